//! A window's requests to its station. Each request has a connection of its own.

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use http_body_util::{BodyExt, Full, Limited};
use hyper::body::{Bytes, Incoming};
use hyper::client::conn::http1::{SendRequest, handshake};
use hyper::{Request, Response};
use hyper_util::rt::TokioIo;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio::runtime::Runtime;
use tokio::time::timeout;

use super::target::{Credentials, Endpoint, Target};
use crate::api::{Answer, Download, ExportProgress, Queries, Query, Refusal, StationPlace};
use crate::domain::Site;
use crate::http::pairing::{CodeKey, PairingGrant, PairingRequest, Side};
use crate::http::response::header_text;
use crate::http::window::FILE_NAME_HEADER;
use crate::http::{KEY_HEADER, VERSION, VERSION_HEADER, WINDOW_HEADER, tls};
use crate::report::{make_folder, write_new};
use crate::store::{new_secret, sha256_hex};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
const QUERY_TIMEOUT: Duration = Duration::from_secs(120);
const DOWNLOAD_TIMEOUT: Duration = Duration::from_secs(1800);
const MAX_ANSWER_BYTES: usize = 64 << 20;

pub(super) fn unreachable(reason: impl ToString) -> Refusal {
    Refusal::Unreachable {
        reason: reason.to_string(),
    }
}

pub(super) fn runtime() -> Result<&'static Runtime, Refusal> {
    static RUNTIME: LazyLock<std::io::Result<Runtime>> = LazyLock::new(|| {
        tokio::runtime::Builder::new_multi_thread()
            .worker_threads(1)
            .thread_name("client")
            .enable_all()
            .build()
    });
    RUNTIME.as_ref().map_err(unreachable)
}

fn wait<T>(limit: Duration, work: impl Future<Output = Result<T, Refusal>>) -> Result<T, Refusal> {
    runtime()?.block_on(async {
        timeout(limit, work)
            .await
            .map_err(|_| unreachable("no answer came in time"))?
    })
}

type Connection = SendRequest<Full<Bytes>>;

async fn begin(
    stream: impl AsyncRead + AsyncWrite + Send + Unpin + 'static,
) -> Result<Connection, Refusal> {
    let (connection, driver) = handshake(TokioIo::new(stream)).await.map_err(unreachable)?;
    tokio::spawn(driver);
    Ok(connection)
}

/// Gives the connection with the fingerprint of the certificate that the other side has shown.
async fn connect(endpoint: &Endpoint) -> Result<(Connection, String), Refusal> {
    let open = async {
        let stream = TcpStream::connect((endpoint.host.as_str(), endpoint.port))
            .await
            .map_err(|error| unreachable(error.kind()))?;
        stream.set_nodelay(true).map_err(unreachable)?;
        if !endpoint.has_tls {
            return Ok((begin(stream).await?, String::new()));
        }
        let name = "forecourt".try_into().map_err(unreachable)?;
        let stream = tls::connector()
            .map_err(unreachable)?
            .connect(name, stream)
            .await
            .map_err(unreachable)?;
        let certificate = stream
            .get_ref()
            .1
            .peer_certificates()
            .and_then(<[_]>::first);
        let fingerprint = sha256_hex(certificate.ok_or(Refusal::WrongCertificate)?);
        Ok((begin(stream).await?, fingerprint))
    };
    timeout(CONNECT_TIMEOUT, open)
        .await
        .map_err(|_| unreachable("no connection could be made"))?
}

async fn read_json<T: DeserializeOwned>(response: Response<Incoming>) -> Result<T, Refusal> {
    let body = Limited::new(response.into_body(), MAX_ANSWER_BYTES)
        .collect()
        .await
        .map_err(unreachable)?;
    serde_json::from_slice(&body.to_bytes())
        .map_err(|_| unreachable("what answers there is no Forecourt station"))
}

/// All clones of a link are the same window to the station.
#[derive(Clone)]
pub struct Link {
    target: Arc<Target>,
    secret: String,
}

impl Link {
    pub fn new(target: Target) -> Result<Self, Refusal> {
        Ok(Self {
            target: Arc::new(target),
            secret: new_secret().map_err(unreachable)?,
        })
    }

    pub fn place(&self) -> StationPlace {
        match *self.target {
            Target::OnThisComputer(_) => StationPlace::OnThisComputer,
            Target::Paired { .. } => StationPlace::Elsewhere,
        }
    }

    async fn exchange(
        &self,
        mut connection: Connection,
        path: &str,
        token: &str,
        body: &impl Serialize,
        key: Option<&str>,
    ) -> Result<Response<Incoming>, Refusal> {
        let request = Request::post(path)
            .header("host", "forecourt")
            .header("authorization", format!("Bearer {token}"))
            .header(VERSION_HEADER, VERSION)
            .header(WINDOW_HEADER, &self.secret)
            .header(KEY_HEADER, key.unwrap_or_default())
            .body(Full::from(json!(body).to_string()))
            .map_err(unreachable)?;
        let response = connection
            .send_request(request)
            .await
            .map_err(unreachable)?;
        match response.status().is_success() {
            true => Ok(response),
            false => Err(read_json(response).await?),
        }
    }

    pub(super) async fn post(
        &self,
        path: &str,
        body: &impl Serialize,
        key: Option<&str>,
    ) -> Result<Response<Incoming>, Refusal> {
        let (endpoint, credentials) = self.target.resolve()?;
        let (connection, fingerprint) = connect(&endpoint).await?;
        let credentials = credentials.ok_or(Refusal::NoToken)?;
        if fingerprint != credentials.fingerprint {
            return Err(Refusal::WrongCertificate);
        }
        match self
            .exchange(connection, path, &credentials.token, body, key)
            .await
        {
            Err(Refusal::TooManyWrongTokens) => Err(Refusal::WrongToken),
            other => other,
        }
    }

    pub(super) async fn ask<T: DeserializeOwned>(
        &self,
        path: &str,
        body: &impl Serialize,
        key: Option<&str>,
    ) -> Result<T, Refusal> {
        read_json(self.post(path, body, key).await?).await
    }

    /// Gives a service its first site.
    pub fn set_up(&self, site: &Site) -> Result<(), Refusal> {
        wait(QUERY_TIMEOUT, self.ask("/window/site", site, None))
    }

    pub fn pair(&self, code: &str) -> Result<(), Refusal> {
        let key = CodeKey::of(code).ok_or(Refusal::WrongCode)?;
        wait(QUERY_TIMEOUT, async {
            let (connection, fingerprint) = connect(&self.target.resolve()?.0).await?;
            let request = PairingRequest {
                computer: gethostname::gethostname().display().to_string(),
                proof: key.prove(Side::Window, &fingerprint),
            };
            let grant: PairingGrant = read_json(
                self.exchange(connection, "/window/pair", "", &request, None)
                    .await?,
            )
            .await?;
            if !key.accepts(Side::Station, &fingerprint, &grant.proof) {
                return Err(Refusal::WrongCertificate);
            }
            self.target.remember(Credentials {
                token: grant.token,
                fingerprint,
            })
        })
    }
}

impl Queries for Link {
    fn query(&self, query: Query) -> Result<Answer, Refusal> {
        wait(QUERY_TIMEOUT, self.ask("/window/query", &query, None))
    }

    fn download(
        &self,
        download: Download,
        folder: &Path,
        progress: &ExportProgress,
    ) -> Result<PathBuf, Refusal> {
        let cancelled = async {
            while progress.advance(0).is_ok() {
                tokio::time::sleep(Duration::from_millis(100)).await;
            }
            Err(Refusal::Cancelled)
        };
        let response = wait(DOWNLOAD_TIMEOUT, async {
            tokio::select! {
                response = self.post("/window/download", &download, None) => response,
                cancelled = cancelled => cancelled,
            }
        })?;
        let header = |name| header_text(response.headers(), name).unwrap_or_default();
        // Only the last part of the name counts, so that the file stays in the chosen folder.
        let path = folder.join(
            Path::new(&header(FILE_NAME_HEADER))
                .file_name()
                .ok_or_else(|| unreachable("the file has no name"))?,
        );
        progress.begin(header("content-length").parse().unwrap_or_default());
        let mut body = response.into_body();
        make_folder(folder)?;
        let saved = write_new(&path, |out| {
            while let Some(frame) = wait(QUERY_TIMEOUT, async {
                body.frame().await.transpose().map_err(unreachable)
            })? {
                let bytes = frame.into_data().unwrap_or_default();
                out.write_all(&bytes)?;
                progress.advance(bytes.len() as u64)?;
            }
            Ok(())
        });
        Ok(saved?)
    }
}
