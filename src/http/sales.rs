//! The route that gives pages of sales.

use std::sync::Arc;

use axum::Json;
use axum::extract::rejection::QueryRejection;
use axum::extract::{Query, State};
use jiff::Timestamp;
use jiff::civil::Date;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Host;
use super::auth::Caller;
use super::response::{bad_request, blocking};
use super::state::ListedSale;
use crate::api::{MoneyText, PaymentFilter, Refusal, SaleFilter};
use crate::domain::{AmountError, GradeId, Money, PointNumber, SaleId, SiteInfo, Tender};
use crate::report::ReportError;

const DEFAULT_PAGE: u16 = 100;
const MAX_PAGE: u16 = 1000;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct SalesRequest {
    /// The first local date.
    #[schemars(with = "Option<String>", extend("format" = "date"))]
    from: Option<Date>,
    /// The last local date.
    #[schemars(with = "Option<String>", extend("format" = "date"))]
    to: Option<Date>,
    point: Option<PointNumber>,
    grade: Option<GradeId>,
    min_money: Option<MoneyText>,
    max_money: Option<MoneyText>,
    tender: Option<Tender>,
    /// True gives only the sales that have no payment.
    unpaid: Option<bool>,
    /// The start of the name of whoever authorised the sale or took its payment.
    operator: Option<String>,
    /// The `next` of the page before.
    before: Option<SaleId>,
    /// The size of a page, which is 100 by default.
    #[schemars(range(min = 1, max = MAX_PAGE))]
    limit: Option<u16>,
}

#[derive(Serialize, JsonSchema)]
pub(super) struct SalesPage {
    /// The newest sale comes first.
    sales: Vec<ListedSale>,
    /// As `before`, this gives the next page. It is null on the last page.
    next: Option<SaleId>,
}

impl SalesRequest {
    fn filter(self, facts: &SiteInfo) -> Result<SaleFilter, Refusal> {
        let midnight = |date: Date| facts.time_zone.to_timestamp(date.at(0, 0, 0, 0)).ok();
        let start = self
            .from
            .map_or(Some(Timestamp::MIN), midnight)
            .unwrap_or(Timestamp::MAX);
        let end = self
            .to
            .and_then(|date| midnight(date.tomorrow().ok()?))
            .unwrap_or(Timestamp::MAX);
        let money = |text: &Option<MoneyText>, absent| match text
            .as_ref()
            .map(|text| text.read(&facts.notation))
        {
            None => Ok(Money::from_raw(absent)),
            Some(Err(AmountError::Zero)) => Ok(Money::ZERO),
            Some(read) => read,
        };
        let range = (
            money(&self.min_money, 0)?,
            money(&self.max_money, i64::MAX)?,
        );
        let unpaid = self
            .unpaid
            .filter(|unpaid| *unpaid)
            .map(|_| PaymentFilter::Unpaid);
        Ok(SaleFilter {
            time: self.from.or(self.to).map(|_| (start, end)),
            point: self.point,
            grade: self.grade,
            money: self.min_money.or(self.max_money).map(|_| range),
            payment: unpaid.or(self.tender.map(PaymentFilter::By)),
            operator: self.operator,
            before: self.before,
        })
    }
}

/// Keeps the name of the parameter, and leaves out the names of Rust's types.
pub(super) fn unreadable_query(rejection: &QueryRejection) -> String {
    let text = rejection.body_text();
    let parameter = text.split(": ").nth(1).unwrap_or_default();
    format!(
        "The parameter \"{parameter}\" is unknown, repeated or has a bad value. /v1/openapi.json lists the parameters."
    )
}

pub(super) async fn page(
    State(host): State<Arc<Host>>,
    _: Caller,
    request: Result<Query<SalesRequest>, QueryRejection>,
) -> Result<Json<SalesPage>, Refusal> {
    let Query(request) = request.map_err(|rejection| bad_request(unreadable_query(&rejection)))?;
    let limit = request.limit.unwrap_or(DEFAULT_PAGE);
    if !(1..=MAX_PAGE).contains(&limit) {
        return Err(bad_request(format!("The limit is from 1 to {MAX_PAGE}.")));
    }
    blocking(move || {
        let (snapshot, _) = host.station()?.standing()?;
        let filter = request.filter(&snapshot.site.facts)?;
        let mut sales = host
            .queries()
            .store()?
            .search_sales(&filter, limit + 1)
            .map_err(ReportError::from)?;
        let has_more = sales.len() > limit.into();
        sales.truncate(limit.into());
        Ok(Json(SalesPage {
            next: sales.last().filter(|_| has_more).map(|sale| sale.id),
            sales: sales
                .iter()
                .map(|sale| ListedSale::new(sale, &snapshot))
                .collect(),
        }))
    })
    .await
}
