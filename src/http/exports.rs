//! The routes that give an export as JSON: a shift's report and payments, and the customers' accounts.

use std::sync::Arc;

use axum::extract::rejection::{PathRejection, QueryRejection};
use axum::extract::{Path, Query, State};
use axum::http::header;
use axum::response::{IntoResponse, Response};
use jiff::civil::Date;
use schemars::JsonSchema;
use serde::Deserialize;

use super::Host;
use super::auth::Caller;
use super::response::{bad_request, blocking};
use super::sales::unreadable_query;
use crate::api::{Export, ExportProgress, Period, Refusal};
use crate::domain::{CustomerId, Format, ShiftNumber};

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct StatementRequest {
    /// The first business date.
    #[schemars(with = "Option<String>", extend("format" = "date"))]
    from: Option<Date>,
    /// The last business date.
    #[schemars(with = "Option<String>", extend("format" = "date"))]
    to: Option<Date>,
}

async fn answer(host: Arc<Host>, caller: Caller, export: Export) -> Result<Response, Refusal> {
    blocking(move || {
        if export.tells_takings() {
            host.check_not_blind(&caller.actor)?;
        }
        let mut json = Vec::new();
        export.write(
            &host.station()?.queries().store()?,
            Format::Json,
            &mut json,
            &ExportProgress::default(),
        )?;
        Ok(([(header::CONTENT_TYPE, "application/json")], json).into_response())
    })
    .await
}

fn period_of(shift: Result<Path<ShiftNumber>, PathRejection>) -> Result<Period, Refusal> {
    let Path(shift) = shift
        .map_err(|_| bad_request("The path needs the number of a shift, as in /v1/shifts/1."))?;
    Ok(Period::Shift(shift))
}

pub(super) async fn shift_report(
    State(host): State<Arc<Host>>,
    caller: Caller,
    shift: Result<Path<ShiftNumber>, PathRejection>,
) -> Result<Response, Refusal> {
    answer(host, caller, Export::Report(period_of(shift)?)).await
}

pub(super) async fn payments(
    State(host): State<Arc<Host>>,
    caller: Caller,
    shift: Result<Path<ShiftNumber>, PathRejection>,
) -> Result<Response, Refusal> {
    answer(host, caller, Export::Payments(period_of(shift)?)).await
}

pub(super) async fn customers(
    State(host): State<Arc<Host>>,
    caller: Caller,
) -> Result<Response, Refusal> {
    answer(host, caller, Export::Debts).await
}

pub(super) async fn statement(
    State(host): State<Arc<Host>>,
    caller: Caller,
    customer: Result<Path<String>, PathRejection>,
    request: Result<Query<StatementRequest>, QueryRejection>,
) -> Result<Response, Refusal> {
    let Query(StatementRequest { from, to }) =
        request.map_err(|rejection| bad_request(unreadable_query(&rejection)))?;
    let customer = customer.map(|Path(id)| id).unwrap_or_default();
    let id =
        CustomerId::try_from(customer.clone()).or(Err(Refusal::NoSuchCustomer { customer }))?;
    let period = match from.or(to) {
        Some(_) => Period::days(from.unwrap_or_default(), to.unwrap_or(Date::MAX))?,
        None => Period::All,
    };
    answer(host, caller, Export::Statement(id, period)).await
}
