//! `GET /v1/events`: the missed events about money, then each point's state, then what happens.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::IntoResponse;
use axum::response::sse::{self, KeepAlive, Sse};
use tokio::sync::broadcast::error::RecvError;

use super::Host;
use super::auth::Caller;
use super::response::{bad_request, blocking, header_text};
use crate::api::{EventId, NumberedEvent, Refusal};
use crate::report::ReportError;
use crate::runtime::{Handle, Subscription};

const STORED_AT_ONCE: u16 = 500;
const CHECK_INTERVAL: Duration = Duration::from_secs(1);
const KEEP_ALIVE: Duration = Duration::from_secs(2);

fn message(numbered: &NumberedEvent) -> Result<sse::Event, Infallible> {
    Ok(sse::Event::default()
        .id(numbered.id.0.to_string())
        .data(numbered.event.to_json().to_string()))
}

async fn subscribe(station: &Handle) -> Result<Subscription, Refusal> {
    let station = station.clone();
    blocking(move || station.subscribe()).await
}

/// Gives the next few stored events after `last`, and none beyond `end`.
async fn stored_between(
    station: &Handle,
    last: EventId,
    end: EventId,
) -> Result<Vec<NumberedEvent>, Refusal> {
    if last.row() >= end.row() {
        return Ok(Vec::new());
    }
    let queries = station.queries();
    blocking(move || {
        let stored = queries
            .store()?
            .events_after(last, STORED_AT_ONCE, &queries.site()?.facts);
        Ok(stored
            .map_err(ReportError::from)?
            .into_iter()
            .filter(|stored| stored.id <= end)
            .collect())
    })
    .await
}

pub(super) async fn stream(
    State(host): State<Arc<Host>>,
    caller: Caller,
    headers: HeaderMap,
) -> Result<impl IntoResponse, Refusal> {
    let resume = header_text(&headers, "last-event-id")
        .map(|id| id.parse().map(EventId))
        .transpose();
    let resume = resume.map_err(|_| bad_request("Last-Event-ID is not the id of an event."))?;
    let station = host.station()?;
    let mut subscription = subscribe(&station).await?;
    let open = host.presence.open_stream(caller.actor.id());
    let events = async_stream::stream! {
        let _open = open;
        let mut last = resume.unwrap_or(subscription.last_event);
        let mut checks = tokio::time::interval(CHECK_INTERVAL);
        loop {
            loop {
                // After an error the stream ends, and the client resumes from its last event.
                let Ok(missed) = stored_between(&station, last, subscription.last_event).await else { return };
                let Some(newest) = missed.last() else { break };
                last = newest.id;
                for numbered in &missed {
                    yield message(numbered);
                }
            }
            last = subscription.last_event;
            for numbered in &subscription.states {
                yield message(numbered);
            }
            loop {
                let next = tokio::select! {
                    next = subscription.live.recv() => Some(next),
                    _ = checks.tick() => None,
                };
                match next {
                    Some(Ok(numbered)) => {
                        last = numbered.id;
                        yield message(&numbered);
                    }
                    Some(Err(RecvError::Lagged(_))) => break,
                    None if station.ended().is_none() && !caller.is_revoked(&host).await => {}
                    Some(Err(RecvError::Closed)) | None => return,
                }
            }
            // A client that has fallen behind starts again as one that resumes.
            let Ok(again) = subscribe(&station).await else { return };
            subscription = again;
        }
    };
    Ok(Sse::new(events).keep_alive(KeepAlive::new().interval(KEEP_ALIVE)))
}
