//! Refusals as HTTP answers, and the reading of requests within limits.

use std::time::Duration;

use axum::Json;
use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};

use crate::api::{Refusal, ReplyRecord};
use crate::domain::AmountError;

const BODY_TIMEOUT: Duration = Duration::from_secs(10);

/// 400 is only for what the OpenAPI document rules out. What the station's rules or state refuse is 409.
pub(super) fn status_of(refusal: &Refusal) -> StatusCode {
    use Refusal::*;
    match refusal.cause() {
        BadRequest { .. } | UnknownCommand { .. } | TooLarge { .. } => StatusCode::BAD_REQUEST,
        BadAmount {
            error: AmountError::NotANumber { .. } | AmountError::Empty,
        } => StatusCode::BAD_REQUEST,
        NoToken | WrongToken | TooManyWrongTokens | WrongCode => StatusCode::UNAUTHORIZED,
        NotAllowed | OnlyAtTheStation | NeedsSignIn | NeedsManager | NoManagerYet | BlindCount => {
            StatusCode::FORBIDDEN
        }
        NoSuchRoute
        | NoSuchPoint { .. }
        | NoSuchGrade { .. }
        | NoSuchSale { .. }
        | NoSuchShift { .. }
        | NoSuchTank { .. }
        | NoSuchPerson { .. }
        | NoSuchSchedule { .. }
        | NoSuchLoad { .. }
        | NoSuchCustomer { .. }
        | NoSuchPrepay { .. }
        | NoSuchEntry { .. }
        | NoSuchService { .. } => StatusCode::NOT_FOUND,
        WrongMethod => StatusCode::METHOD_NOT_ALLOWED,
        Busy | NotSetUp | NotRunning { .. } | NotRead { .. } => StatusCode::SERVICE_UNAVAILABLE,
        _ => StatusCode::CONFLICT,
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let status = status_of(&self);
        let mut response = (status, Json(ReplyRecord::new(None, &Err(self)))).into_response();
        if status == StatusCode::UNAUTHORIZED {
            response
                .headers_mut()
                .insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response
    }
}

pub(super) fn bad_request(reason: impl ToString) -> Refusal {
    Refusal::BadRequest {
        reason: reason.to_string(),
    }
}

/// Work that waits for the station or the disk must not hold one of the server's own threads.
pub(super) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Refusal> + Send + 'static,
) -> Result<T, Refusal> {
    tokio::task::spawn_blocking(work)
        .await
        .map_err(|error| Refusal::NotRead {
            reason: error.to_string(),
        })?
}

pub(super) async fn read_body(body: Body, max_bytes: usize) -> Result<Bytes, Refusal> {
    let read = tokio::time::timeout(BODY_TIMEOUT, axum::body::to_bytes(body, max_bytes)).await;
    read.map_err(|_| bad_request("The body did not arrive in time."))?
        .map_err(|_| Refusal::TooLarge { max_bytes })
}

/// An empty header counts as none.
pub(super) fn header_text(headers: &HeaderMap, name: &str) -> Option<String> {
    let text: String = headers
        .get(name)?
        .as_bytes()
        .iter()
        .map(|byte| char::from(*byte))
        .collect();
    Some(text).filter(|text| !text.is_empty())
}
