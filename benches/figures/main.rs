//! Measurements, each against a floor or a twin taken in the same run. They print and do not judge.
//! `cargo bench -- NAME` runs those whose name contains NAME. `docs/figures.md` has the results.
#![allow(
    clippy::indexing_slicing,
    clippy::panic,
    clippy::unwrap_used,
    reason = "a benchmark that cannot measure ends with a panic"
)]

mod customers;
mod floors;
mod history;
mod latency;
mod loops;
mod station;
mod subscribers;
mod window;
mod wire;

use std::time::Duration;

const BENCHMARKS: [(&str, fn()); 8] = [
    ("customers_waits", customers::customers_waits),
    ("poll_cycles", loops::poll_cycles),
    ("dead_ones", loops::dead_ones),
    ("authorize_and_stop", latency::authorize_and_stop),
    ("many_loops", loops::many_loops),
    ("subscribers", subscribers::subscribers),
    ("frames", window::frames),
    ("a_million_sales", history::a_million_sales),
];

fn main() {
    // `cargo test --all-targets` also starts this program, but without that flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    let wanted = std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with('-'));
    for (name, measure) in BENCHMARKS {
        if name.contains(wanted.as_deref().unwrap_or_default()) {
            measure();
        }
    }
}

pub(crate) fn millis(time: Duration) -> f64 {
    time.as_secs_f64() * 1000.0
}

/// The value that this share of them does not exceed.
pub(crate) fn percentile(times: &mut [Duration], percent: usize) -> Duration {
    times.sort();
    times[(times.len() * percent).div_ceil(100) - 1]
}

fn program() -> std::process::Command {
    std::process::Command::new(env!("CARGO_BIN_EXE_forecourt"))
}

/// A line of Linux's status of a process, such as its peak memory, in megabytes.
fn megabytes(process: u32, name: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    Some(
        status
            .lines()
            .find_map(|line| line.strip_prefix(name))?
            .split_whitespace()
            .nth(1)?
            .parse::<f64>()
            .ok()?
            / 1024.0,
    )
}
