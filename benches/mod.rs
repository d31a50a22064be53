//! Measurements, each against a floor or a twin taken in the same run. They print and do not judge.
//! `cargo build && cargo test benches -- --ignored --nocapture` runs them; `docs/figures.md` has the results.

mod customers;
mod floors;
mod history;
mod latency;
mod loops;
mod station;
mod wire;

use std::time::Duration;

pub(crate) fn millis(time: Duration) -> f64 {
    time.as_secs_f64() * 1000.0
}

/// The value that this share of them does not exceed.
pub(crate) fn percentile(times: &mut [Duration], percent: usize) -> Duration {
    times.sort();
    times[(times.len() * percent).div_ceil(100) - 1]
}

/// The built program, beside the folder of this test.
fn program() -> std::process::Command {
    std::process::Command::new(
        std::env::current_exe()
            .unwrap()
            .parent()
            .unwrap()
            .with_file_name("forecourt"),
    )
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
