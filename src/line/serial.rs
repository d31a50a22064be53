//! Serial ports and pseudo-terminals.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::Duration;

use serialport::{ClearBuffer, DataBits, SerialPort};

use super::stream::{Stream, StreamLine, WRITE_TIMEOUT};
use super::{Line, LineError, is_same_device, list_ports};
use crate::domain::{LoopConfig, Parity};

/// There is always one stop bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SerialSettings {
    pub baud: u32,
    pub seven_data_bits: bool,
    pub parity: Parity,
}

impl SerialSettings {
    /// These settings, with what the loop sets for itself.
    pub fn adapted_to(self, config: &LoopConfig) -> Self {
        Self {
            baud: config.baud.unwrap_or(self.baud),
            parity: config.parity.unwrap_or(self.parity),
            ..self
        }
    }

    /// How long one byte is on the wire.
    pub fn byte_time(self) -> Duration {
        let bits = 10 - u32::from(self.seven_data_bits) + u32::from(self.parity != Parity::None);
        Duration::from_secs(bits.into()) / self.baud.max(1)
    }
}

impl Stream for Box<dyn SerialPort> {
    fn read_within(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
        self.set_timeout(timeout)?;
        self.read(buffer)
    }

    // No flush: it has no timeout, and hangs on an adapter that was pulled out.
    fn write_in_time(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.set_timeout(WRITE_TIMEOUT)?;
        self.write_all(bytes)
    }
}

pub(crate) fn open_serial(
    device: &str,
    settings: SerialSettings,
) -> Result<Box<dyn Line>, LineError> {
    let data_bits = match settings.seven_data_bits {
        true => DataBits::Seven,
        false => DataBits::Eight,
    };
    let parity = match settings.parity {
        Parity::None => serialport::Parity::None,
        Parity::Even => serialport::Parity::Even,
        Parity::Odd => serialport::Parity::Odd,
    };
    let builder = serialport::new(device, settings.baud);
    let port = builder.data_bits(data_bits).parity(parity).open();
    // Opening does not drop what arrived while nobody was listening.
    let port = port.and_then(|port| port.clear(ClearBuffer::Input).map(|()| port));
    let port = port.map_err(|error| explain(device, &error))?;
    Ok(StreamLine::boxed(port, device.into()))
}

fn explain(device: &str, error: &serialport::Error) -> LineError {
    let port = device.to_owned();
    match error.kind() {
        serialport::ErrorKind::Io(ErrorKind::NotFound) => LineError::Missing(port),
        serialport::ErrorKind::Io(ErrorKind::PermissionDenied) => LineError::Forbidden(port),
        serialport::ErrorKind::NoDevice if is_present(device) => LineError::Busy(port),
        serialport::ErrorKind::NoDevice => LineError::Missing(port),
        _ => LineError::CannotOpen {
            port,
            reason: error.to_string(),
        },
    }
}

fn is_present(device: &str) -> bool {
    Path::new(device).exists()
        || list_ports()
            .iter()
            .any(|it| is_same_device(&it.device, device))
}

/// The pumps' end of a new pseudo-terminal.
#[cfg(unix)]
pub(crate) struct PseudoTerminal {
    pub line: Box<dyn Line>,
    /// What a controller opens.
    pub device: String,
    /// Held open, or the line would hang up whenever no controller is connected.
    _controller_end: serialport::TTYPort,
}

#[cfg(unix)]
pub(crate) fn open_pseudo_terminal() -> io::Result<PseudoTerminal> {
    let (pumps_end, controller_end) = serialport::TTYPort::pair()?;
    let device = controller_end.name().unwrap_or_default();
    let pumps_end: Box<dyn SerialPort> = Box::new(pumps_end);
    Ok(PseudoTerminal {
        line: StreamLine::boxed(pumps_end, device.clone()),
        device,
        _controller_end: controller_end,
    })
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    const SETTINGS: SerialSettings = SerialSettings {
        baud: 5787,
        seven_data_bits: false,
        parity: Parity::Even,
    };

    #[test]
    fn a_byte_of_eleven_bits_takes_1900_microseconds_at_5787_baud() {
        assert_eq!(SETTINGS.byte_time().as_micros(), 1900);
    }

    #[test]
    fn a_missing_a_busy_and_an_unplugged_port_each_say_so() {
        let missing = open_serial("/dev/no-such-port", SETTINGS).err();
        assert_eq!(
            missing,
            Some(LineError::Missing("/dev/no-such-port".into()))
        );

        let terminal = open_pseudo_terminal().unwrap();
        let mut line = open_serial(&terminal.device, SETTINGS).unwrap();
        let busy = open_serial(&terminal.device, SETTINGS).err();
        assert_eq!(busy, Some(LineError::Busy(terminal.device.clone())));

        drop(terminal);
        let unplugged = line.read(line.now() + Duration::from_secs(10));
        assert!(matches!(unplugged, Err(LineError::Lost { .. })));
    }
}
