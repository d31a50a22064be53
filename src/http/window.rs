//! The private routes of windows. They carry the `api` types as they are.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::IntoResponse;
use axum::routing::post;
use axum::{Extension, Json, Router};
use json_patch::Patch;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Host;
use super::auth::Caller;
use super::pairing::{self, PairingGrant};
use super::response::{bad_request, blocking, read_body};
use super::server::Peer;
use super::till::call_of;
use crate::api::{Answer, Download, ExportProgress, Queries, Query, Refusal, Reply};
use crate::domain::Site;
use crate::report::ReportError;

/// A command may carry a whole site.
const MAX_BODY_BYTES: usize = 4 << 20;
/// Pairing needs no token, so its request gets far less room.
const MAX_PAIRING_BYTES: usize = 4096;
const HEARTBEAT: Duration = Duration::from_millis(400);
pub(super) const FILE_NAME_HEADER: &str = "forecourt-file";

/// One line of a window's stream. The first patch builds the whole snapshot, and an empty one
/// shows that the station is alive.
#[derive(Serialize, Deserialize)]
pub(super) struct Update {
    pub version: u64,
    pub patch: Patch,
}

#[derive(Serialize, Deserialize)]
pub(super) struct VersionedReply {
    /// The snapshot of this version shows what the command did.
    pub version: u64,
    pub reply: Reply,
}

pub(super) fn routes() -> Router<Arc<Host>> {
    Router::new()
        .route("/window/snapshots", post(snapshots))
        .route("/window/command", post(command))
        .route("/window/query", post(query))
        .route("/window/download", post(download))
        .route("/window/site", post(set_up))
        .route("/window/pair", post(pair))
}

async fn read_json<T: DeserializeOwned>(body: Body, max_bytes: usize) -> Result<T, Refusal> {
    serde_json::from_slice(&read_body(body, max_bytes).await?).map_err(bad_request)
}

async fn snapshots(State(host): State<Arc<Host>>, caller: Caller) -> Result<Body, Refusal> {
    let station = host.station()?;
    let watched = station.clone();
    let mut snapshots = blocking(move || watched.watch()).await?;
    let window = caller.actor.id();
    let open = host.presence.open_stream(window.clone());
    Ok(Body::from_stream(async_stream::stream! {
        let _open = open;
        let mut sent = Value::Null;
        let mut sent_version = None;
        while station.ended().is_none() && !caller.is_revoked(&host).await {
            let latest = snapshots.borrow_and_update().clone();
            let mut patch = Patch::default();
            if sent_version.replace(latest.version) != Some(latest.version) {
                let view = json!(latest.snapshot.for_window(&window));
                patch = json_patch::diff(&sent, &view);
                sent = view;
            }
            yield Ok::<_, Infallible>(Bytes::from(format!("{}\n", json!(Update { version: latest.version, patch }))));
            let _ = tokio::time::timeout(HEARTBEAT, snapshots.changed()).await;
        }
    }))
}

async fn command(
    State(host): State<Arc<Host>>,
    caller: Caller,
    headers: HeaderMap,
    body: Body,
) -> Result<Json<VersionedReply>, Refusal> {
    let call = call_of(caller, read_json(body, MAX_BODY_BYTES).await?, &headers)?;
    blocking(move || {
        let station = host.station()?;
        let reply = station.call(call);
        Ok(Json(VersionedReply {
            version: station.published().version,
            reply,
        }))
    })
    .await
}

async fn query(
    State(host): State<Arc<Host>>,
    caller: Caller,
    body: Body,
) -> Result<Json<Answer>, Refusal> {
    let query: Query = read_json(body, MAX_BODY_BYTES).await?;
    if query.needs_local_window() && !caller.is_local_window() {
        return Err(Refusal::OnlyAtTheStation);
    }
    blocking(move || {
        if matches!(query, Query::Report(_)) {
            host.check_not_blind(&caller.actor)?;
        }
        let mut answer = host.queries().query(query)?;
        if let Answer::Cash(cash) = &mut answer
            && host.is_blind(&caller.actor)?
        {
            cash.blind();
        }
        Ok(Json(answer))
    })
    .await
}

/// The file is written first, so that a slow window keeps no database transaction open.
async fn download(
    State(host): State<Arc<Host>>,
    caller: Caller,
    body: Body,
) -> Result<impl IntoResponse, Refusal> {
    let download = read_json(body, MAX_BODY_BYTES).await?;
    if download == Download::SupportBundle && !caller.is_local_window() {
        return Err(Refusal::OnlyAtTheStation);
    }
    let (folder, path) = blocking(move || {
        if matches!(download, Download::Export(export, _) if export.tells_takings()) {
            host.check_not_blind(&caller.actor)?;
        }
        let folder = tempfile::tempdir().map_err(ReportError::from)?;
        let path = host
            .queries()
            .download(download, folder.path(), &ExportProgress::default())?;
        Ok((folder, path))
    })
    .await?;
    let file = tokio::fs::File::open(&path)
        .await
        .map_err(ReportError::from)?;
    let length = file.metadata().await.map_err(ReportError::from)?.len();
    let name = path.file_name().unwrap_or_default().display().to_string();
    let chunks = async_stream::stream! {
        let _folder = folder;
        for await chunk in tokio_util::io::ReaderStream::new(file) {
            yield chunk;
        }
    };
    Ok((
        [
            (FILE_NAME_HEADER, name),
            ("content-length", length.to_string()),
        ],
        Body::from_stream(chunks),
    ))
}

async fn set_up(
    State(host): State<Arc<Host>>,
    caller: Caller,
    body: Body,
) -> Result<Json<()>, Refusal> {
    if !caller.is_local_window() {
        return Err(Refusal::OnlyAtTheStation);
    }
    let site: Site = read_json(body, MAX_BODY_BYTES).await?;
    blocking(move || host.set_up(&site).map(Json)).await
}

async fn pair(
    State(host): State<Arc<Host>>,
    Extension(peer): Extension<Peer>,
    body: Body,
) -> Result<Json<PairingGrant>, Refusal> {
    let request = read_json(body, MAX_PAIRING_BYTES).await?;
    let data = host.data.clone();
    match blocking(move || pairing::grant(&data, &request, &peer.fingerprint)).await {
        Err(refusal) => Err(host.wrong_tokens.refuse(peer.address, refusal).await),
        Ok(grant) => Ok(Json(grant)),
    }
}
