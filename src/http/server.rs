//! The listening sockets, and the limits on connections.

use std::io;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use axum::{Extension, Router};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use serde::{Deserialize, Serialize};
use socket2::{SockRef, TcpKeepalive};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::runtime::Runtime;
use tokio::task::AbortHandle;
use tokio_rustls::TlsAcceptor;

use super::{Host, till, tls, window};
use crate::api::Refusal;
use crate::store::{ADDRESS_FILE, Readers, StoreError, write_json};

const MAX_CONNECTIONS: usize = 256;
const MAX_HEADER_BYTES: usize = 32 << 10;
/// A client that sends no request, or takes no bytes, for this long is cut off.
const PATIENCE: Duration = Duration::from_secs(15);
const SWEEP_INTERVAL: Duration = Duration::from_millis(250);

#[derive(Debug, thiserror::Error)]
pub enum ServeError {
    #[error(
        "The station cannot listen on {address}: {source}. Give --listen another address or port."
    )]
    Listen {
        address: SocketAddr,
        source: io::Error,
    },
    #[error("The station's certificate cannot be used: {0}")]
    Certificate(String),
    #[error("The server could not be started: {0}")]
    Start(#[from] io::Error),
    #[error(transparent)]
    Store(#[from] StoreError),
}

/// The address file tells windows on this computer how to reach the station.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Address {
    pub url: String,
    pub token: String,
}

/// Where a server listens, and where it says so.
#[derive(Default)]
pub struct Serving {
    /// Without this, the server listens on a free port of the loopback address.
    pub listen: Option<SocketAddr>,
    /// Any address but a loopback one has TLS even without this.
    pub tls: bool,
    /// This folder gets an address file that every user of the computer can read.
    pub announce: Option<PathBuf>,
}

/// The other end of a connection.
#[derive(Clone)]
pub(super) struct Peer {
    pub address: IpAddr,
    pub is_local: bool,
    /// This is the fingerprint of the station's certificate, and is empty without TLS.
    pub fingerprint: String,
    is_trusted: Arc<AtomicBool>,
}

impl Peer {
    pub fn trust(&self) {
        self.is_trusted.store(true, Ordering::Relaxed);
    }
}

/// The connections are in the order of their arrival.
#[derive(Default)]
struct Connections(Vec<(Peer, AbortHandle)>);

impl Connections {
    /// A connection that has shown no token gives way first, so that strangers cannot keep a till
    /// out. After that, the address with the most connections loses its oldest.
    fn make_room(&mut self) {
        self.0.retain(|(_, task)| !task.is_finished());
        if self.0.len() < MAX_CONNECTIONS {
            return;
        }
        let crowd = |address| {
            self.0
                .iter()
                .filter(|(peer, _)| peer.address == address)
                .count()
        };
        let rank = |(peer, _): &&(Peer, AbortHandle)| {
            (
                !peer.is_trusted.load(Ordering::Relaxed),
                crowd(peer.address),
            )
        };
        if let Some((_, task)) = self.0.iter().rev().max_by_key(rank) {
            let id = task.id();
            task.abort();
            self.0.retain(|(_, task)| task.id() != id);
        }
    }
}

/// Dropping the server closes every connection.
pub struct Server {
    /// Tills and windows on other computers use this address.
    pub url: String,
    runtime: Option<Runtime>,
    address_files: Vec<PathBuf>,
}

impl Server {
    pub fn start(host: &Arc<Host>, serving: &Serving) -> Result<Self, ServeError> {
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .worker_threads(2)
            .thread_name("http")
            .enable_all()
            .build()?;
        let router = till::routes()
            .merge(window::routes())
            .fallback(async || Refusal::NoSuchRoute)
            .method_not_allowed_fallback(async || Refusal::WrongMethod)
            .with_state(host.clone());
        let listen = |address: SocketAddr, has_tls: bool| -> Result<String, ServeError> {
            let tls = has_tls.then(|| tls::acceptor(&host.data)).transpose()?;
            let listener = runtime
                .block_on(TcpListener::bind(address))
                .map_err(|source| ServeError::Listen { address, source })?;
            let url = format!(
                "{}://{}",
                if tls.is_some() { "https" } else { "http" },
                listener.local_addr()?
            );
            runtime.spawn(accept(listener, tls, router.clone()));
            Ok(url)
        };
        let loopback = SocketAddr::from((Ipv4Addr::LOCALHOST, 0));
        let asked = serving.listen.unwrap_or(loopback);
        let has_tls = serving.tls || !asked.ip().is_loopback();
        let url = listen(asked, has_tls)?;
        let local_url = if has_tls {
            listen(loopback, false)?
        } else {
            url.clone()
        };
        runtime.spawn(end_claims_of_gone_clients(host.clone()));

        let address = Address {
            url: local_url,
            token: host.local_token.clone(),
        };
        let announced = serving
            .announce
            .iter()
            .map(|folder| (folder, Readers::EveryUser));
        let mut address_files = Vec::new();
        for (folder, readers) in [(&host.data, Readers::Owner)].into_iter().chain(announced) {
            let path = folder.join(ADDRESS_FILE);
            // A full disk must not keep the station from stopping pumps for its own window or a till.
            if let Err(error) = write_json(&path, &address, readers) {
                tracing::warn!("Other windows cannot find the station. {error}");
            }
            address_files.push(path);
        }
        Ok(Self {
            url,
            runtime: Some(runtime),
            address_files,
        })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.address_files
            .iter()
            .for_each(|path| drop(std::fs::remove_file(path)));
        self.runtime
            .take()
            .into_iter()
            .for_each(Runtime::shutdown_background);
    }
}

async fn end_claims_of_gone_clients(host: Arc<Host>) {
    loop {
        tokio::time::sleep(SWEEP_INTERVAL).await;
        for client in host.presence.take_gone(Instant::now()) {
            let station = host.station();
            tokio::task::spawn_blocking(move || station.map(|station| station.client_left(client)));
        }
    }
}

fn tune(stream: &TcpStream) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let socket = SockRef::from(stream);
    #[cfg(target_os = "linux")]
    socket.set_tcp_user_timeout(Some(PATIENCE))?;
    socket.set_tcp_keepalive(&TcpKeepalive::new().with_time(PATIENCE))
}

async fn accept(listener: TcpListener, tls: Option<(TlsAcceptor, String)>, router: Router) {
    let mut connections = Connections::default();
    loop {
        let Ok((stream, from)) = listener.accept().await else {
            // The usual cause is a lack of file handles, which a pause may mend.
            tokio::time::sleep(SWEEP_INTERVAL).await;
            continue;
        };
        let _ = tune(&stream);
        let address = from.ip().to_canonical();
        let peer = Peer {
            address,
            is_local: address.is_loopback()
                || stream.local_addr().is_ok_and(|own| own.ip() == from.ip()),
            fingerprint: tls
                .as_ref()
                .map(|(_, fingerprint)| fingerprint.clone())
                .unwrap_or_default(),
            is_trusted: Arc::default(),
        };
        let router = router.clone().layer(Extension(peer.clone()));
        let acceptor = tls.as_ref().map(|(acceptor, _)| acceptor.clone());
        let task = tokio::spawn(async move {
            let Some(acceptor) = acceptor else {
                return converse(stream, router).await;
            };
            if let Ok(Ok(secured)) = tokio::time::timeout(PATIENCE, acceptor.accept(stream)).await {
                converse(secured, router).await;
            }
        });
        connections.make_room();
        connections.0.push((peer, task.abort_handle()));
    }
}

async fn converse(stream: impl AsyncRead + AsyncWrite + Send + Unpin + 'static, router: Router) {
    let mut builder = hyper::server::conn::http1::Builder::new();
    builder
        .timer(TokioTimer::new())
        .header_read_timeout(PATIENCE)
        .max_buf_size(MAX_HEADER_BYTES);
    // A broken connection is the client's concern.
    let _ = builder
        .serve_connection(TokioIo::new(stream), TowerToHyperService::new(router))
        .await;
}
