//! Bytes and time. All of a master's waiting goes through here, so that the same master runs
//! on a serial port or on virtual time.

mod monitor;
mod ports;
mod rolling_file;
mod serial;
mod stream;
mod symptom;
mod tap;
mod tcp;
mod trace;
mod wire;

use std::time::Duration;

pub use monitor::{Monitor, Monitors};
pub use ports::{ListedPort, devices_behind, is_same_device, list_ports};
pub use rolling_file::RollingFile;
#[cfg(unix)]
pub use serial::open_pseudo_terminal;
pub use serial::{SerialSettings, open_serial};
pub use tap::Tap;
pub use tcp::{connect_tcp, tcp_line};
pub use trace::{NotHex, hex, parse_trace_line};
pub use wire::Wire;

/// Times are counted from any fixed start, and never go back.
pub trait Line: Send {
    fn now(&self) -> Duration;

    fn sleep_until(&mut self, time: Duration);

    /// Returns once the bytes are queued, which may be before they have left.
    fn write(&mut self, bytes: &[u8]) -> Result<(), LineError>;

    /// Returns the next byte, or `None` at `deadline`. A deadline in the past gives what has
    /// arrived.
    fn read(&mut self, deadline: Duration) -> Result<Option<u8>, LineError>;
}

/// Why a line cannot be used. Silence and noise are not errors of the line.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LineError {
    #[error("Port {0} was not found. Check that its adapter is plugged in.")]
    Missing(String),
    #[error("Port {0} is in use by another program. Close that program.")]
    Busy(String),
    #[error("This user has no permission for port {0}. On Linux, add the user to group dialout.")]
    Forbidden(String),
    #[error("Port {port} cannot be opened: {reason}. Check the port's name and its cable.")]
    CannotOpen { port: String, reason: String },
    #[error(
        "Port {port} runs at {actual} baud, and the pumps need {wanted}. Its adapter cannot make that rate; the installer's guide names some that can."
    )]
    WrongRate {
        port: String,
        wanted: u32,
        actual: u32,
    },
    /// The port was open, and was then unplugged or closed at the far end.
    #[error("Port {port} was disconnected: {reason}. Check its cable.")]
    Lost { port: String, reason: String },
}
