//! The routes that are promised to other programs.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode};
use axum::routing::{get, post};
use axum::{Json, Router};

use super::auth::Caller;
use super::response::{bad_request, blocking, header_text, read_body, status_of};
use super::state::StationState;
use super::{Host, KEY_HEADER, events, exports, openapi, sales};
use crate::api::{Call, Command, MAX_COMMAND_BYTES, Refusal, ReplyRecord, parse_command};

pub(super) const MAX_KEY_CHARACTERS: usize = 255;

pub(super) fn routes() -> Router<Arc<Host>> {
    Router::new()
        .route("/v1/commands", post(command))
        .route("/v1/state", get(state))
        .route("/v1/events", get(events::stream))
        .route("/v1/sales", get(sales::page))
        .route("/v1/shifts/{shift}", get(exports::shift_report))
        .route("/v1/shifts/{shift}/payments", get(exports::payments))
        .route("/v1/customers", get(exports::customers))
        .route(
            "/v1/customers/{customer}/statement",
            get(exports::statement),
        )
        .route("/v1/openapi.json", get(async || Json(openapi::document())))
}

/// A stop with a bad key goes ahead without the key, as nothing may keep a pump running.
pub(super) fn call_of(
    caller: Caller,
    command: Command,
    headers: &HeaderMap,
) -> Result<Call, Refusal> {
    let idempotency_key = match header_text(headers, KEY_HEADER) {
        Some(key) if key.chars().count() <= MAX_KEY_CHARACTERS => Some(key),
        Some(_) if !command.is_stop() => {
            return Err(bad_request(format!(
                "An Idempotency-Key has at most {MAX_KEY_CHARACTERS} characters."
            )));
        }
        _ => None,
    };
    Ok(Call {
        actor: caller.actor,
        command,
        idempotency_key,
    })
}

async fn command(
    State(host): State<Arc<Host>>,
    caller: Caller,
    headers: HeaderMap,
    body: Body,
) -> Result<(StatusCode, Json<ReplyRecord>), Refusal> {
    let bytes = read_body(body, MAX_COMMAND_BYTES).await?;
    let text = str::from_utf8(&bytes).map_err(|_| bad_request("The body is not UTF-8."))?;
    let (id, command) = parse_command(text.trim_start_matches('\u{feff}'));
    let reply = blocking(move || host.station()?.call(call_of(caller, command?, &headers)?)).await;
    let status = reply.as_ref().map_or_else(status_of, |_| StatusCode::OK);
    Ok((status, Json(ReplyRecord::new(id, &reply))))
}

async fn state(State(host): State<Arc<Host>>, _: Caller) -> Result<Json<StationState>, Refusal> {
    let (snapshot, last_event) = blocking(move || host.station()?.standing()).await?;
    Ok(Json(StationState::new(&snapshot, last_event)))
}
