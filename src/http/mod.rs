//! The station's HTTP interface, and the client with which a window reaches it.
//!
//! The routes under `/v1` are promised to other programs. Those under `/window` are private: a
//! window and its station must be the same release.

mod auth;
mod client;
mod events;
mod exports;
mod host;
mod openapi;
mod pairing;
mod presence;
mod response;
mod sales;
mod server;
mod state;
mod till;
mod tls;
mod window;

pub use client::{Link, RemoteClient, Target};
pub use host::Host;
pub use pairing::{CODE_MINUTES, begin_pairing};
pub use server::{Address, ServeError, Server, Serving};

const VERSION: &str = env!("CARGO_PKG_VERSION");
/// A window names its release in this header.
const VERSION_HEADER: &str = "forecourt-version";
/// Each run of a window makes up a secret, and sends it in this header.
const WINDOW_HEADER: &str = "forecourt-window";
const KEY_HEADER: &str = "idempotency-key";
