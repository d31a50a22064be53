//! Plays a simulated loop on a real line, for any controller to talk to.

use std::net::TcpListener;
use std::time::Duration;

use crate::line::{Line, LineError, tcp_line};
use crate::sim::SimulatedLoop;

const MAX_WAIT: Duration = Duration::from_millis(200);

/// Carries bytes both ways until the line fails.
fn bridge(
    line: &mut dyn Line,
    pumps: &mut SimulatedLoop,
) -> Result<std::convert::Infallible, LineError> {
    loop {
        let wait = pumps.next_byte_in().unwrap_or(MAX_WAIT);
        if let Some(byte) = line.read(line.now() + wait)? {
            pumps.write(&[byte])?;
        }
        while let Some(byte) = pumps.read(Duration::ZERO)? {
            line.write(&[byte])?;
        }
    }
}

/// Never returns. A pseudo-terminal that nobody reads fails for a while, and then works again.
#[cfg(unix)]
pub fn serve_line(line: &mut dyn Line, mut pumps: SimulatedLoop) {
    loop {
        let Err(_) = bridge(line, &mut pumps);
        std::thread::sleep(MAX_WAIT);
    }
}

/// Never returns. One controller at a time, as on a serial converter.
pub fn serve_tcp(listener: &TcpListener, mut pumps: SimulatedLoop) {
    for stream in listener.incoming() {
        match stream.and_then(|stream| tcp_line(stream, "controller".into())) {
            Ok(mut line) => drop(bridge(line.as_mut(), &mut pumps)),
            Err(_) => std::thread::sleep(MAX_WAIT),
        }
    }
}
