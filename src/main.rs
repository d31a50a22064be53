//! Forecourt, a desktop console for fuel stations. `docs/architecture.md` is the map.

mod cli;
mod domain;
mod line;
mod protocol;
mod report;
mod runtime;
mod sim;
mod station;
mod store;
mod ui;

// Nothing in the crate is public, so the scenarios and benchmarks are compiled into it.
#[cfg(test)]
#[path = "../tests/scenarios/mod.rs"]
mod scenarios;

#[cfg(test)]
#[path = "../benches/mod.rs"]
mod benches;

fn main() -> std::process::ExitCode {
    cli::run()
}
