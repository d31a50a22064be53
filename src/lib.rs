//! Forecourt, a desktop console for fuel stations. `docs/architecture.md` is the map.
//!
//! This library is no public interface, and any release may change it. It exists for the program,
//! its tests and its benchmarks. Other programs use the commands, the files and the HTTP routes.

pub mod api;
pub mod cli;
pub mod domain;
pub mod http;
pub mod line;
pub mod protocol;
pub mod report;
pub mod runtime;
pub mod sim;
pub mod station;
pub mod store;
#[cfg(feature = "test-hooks")]
pub mod testing;
pub mod text;
pub mod ui;
