//! Serial ports and pseudo-terminals.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::{Duration, Instant};

use serialport::{ClearBuffer, DataBits, SerialPort};

use super::stream::{Stream, StreamLine, WRITE_TIMEOUT};
use super::{Line, LineError, is_same_device, list_ports};
use crate::domain::{DirectionControl, LoopConfig, Parity};

/// A receiver finds the middle of each bit only while the two rates differ by less than this.
const MAX_RATE_ERROR_PERCENT: u64 = 3;
/// A USB adapter begins to send up to this long after the write.
const USB_DELAY: Duration = Duration::from_millis(1);

/// There is always one stop bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SerialSettings {
    pub baud: u32,
    pub seven_data_bits: bool,
    pub parity: Parity,
}

impl SerialSettings {
    /// Returns these settings, changed by whatever the loop sets for itself.
    pub fn adapted_to(self, config: &LoopConfig) -> Self {
        Self {
            baud: config.baud.unwrap_or(self.baud),
            parity: config.parity.unwrap_or(self.parity),
            ..self
        }
    }

    /// Returns how long one byte is on the wire.
    pub fn byte_time(self) -> Duration {
        let bits = 10 - u32::from(self.seven_data_bits) + u32::from(self.parity != Parity::None);
        Duration::from_secs(bits.into()) / self.baud.max(1)
    }
}

/// The part of a serial port that is used once it is open.
trait Uart: Stream {
    fn rate(&self) -> Option<u32>;
    fn raise_dtr(&mut self) -> io::Result<()>;
    fn set_rts(&mut self, is_on: bool) -> io::Result<()>;
    fn has_bytes_to_send(&self) -> bool;
}

impl Stream for Box<dyn SerialPort> {
    fn read_within(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
        self.set_timeout(timeout)?;
        self.read(buffer)
    }

    // The port is not flushed, because a flush has no timeout and hangs on an adapter that was
    // pulled out.
    fn write_in_time(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.set_timeout(WRITE_TIMEOUT)?;
        self.write_all(bytes)
    }
}

impl Uart for Box<dyn SerialPort> {
    fn rate(&self) -> Option<u32> {
        self.baud_rate().ok().filter(|rate| *rate > 0)
    }

    fn raise_dtr(&mut self) -> io::Result<()> {
        Ok(self.write_data_terminal_ready(true)?)
    }

    fn set_rts(&mut self, is_on: bool) -> io::Result<()> {
        Ok(self.write_request_to_send(is_on)?)
    }

    fn has_bytes_to_send(&self) -> bool {
        self.bytes_to_write().is_ok_and(|count| count > 0)
    }
}

/// A port whose RS-485 driver is switched on by RTS.
struct HalfDuplex<U> {
    uart: U,
    rts_while_sending: bool,
    byte_time: Duration,
}

impl<U: Uart> Stream for HalfDuplex<U> {
    fn read_within(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
        self.uart.read_within(buffer, timeout)
    }

    fn write_in_time(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.uart.set_rts(self.rts_while_sending)?;
        let written = self.uart.write_in_time(bytes);
        // The system does not count the bytes inside the adapter, so their time on the wire is waited out.
        let count = u32::try_from(bytes.len()).unwrap_or(u32::MAX);
        std::thread::sleep(self.byte_time * count + USB_DELAY);
        let deadline = Instant::now() + WRITE_TIMEOUT;
        while self.uart.has_bytes_to_send() && Instant::now() < deadline {
            std::thread::sleep(self.byte_time + USB_DELAY);
        }
        written.and(self.uart.set_rts(!self.rts_while_sending))
    }
}

fn line_over(
    mut uart: impl Uart + 'static,
    device: &str,
    settings: SerialSettings,
    direction: DirectionControl,
) -> Result<Box<dyn Line>, LineError> {
    let port = device.to_owned();
    let wanted = settings.baud;
    let is_wrong = |actual: &u32| {
        u64::from(actual.abs_diff(wanted)) * 100 > u64::from(wanted) * MAX_RATE_ERROR_PERCENT
    };
    if let Some(actual) = uart.rate().filter(is_wrong) {
        return Err(LineError::WrongRate {
            port,
            wanted,
            actual,
        });
    }
    // Some converters take their power from DTR and RTS. A port that lacks these signals works all
    // the same.
    let _ = uart.raise_dtr();
    if direction == DirectionControl::Auto {
        let _ = uart.set_rts(true);
        return Ok(StreamLine::boxed(uart, port));
    }
    let rts_while_sending = direction == DirectionControl::Rts;
    if uart.set_rts(!rts_while_sending).is_err() {
        let reason = "it has no RTS signal, which the loop's \"direction\" asks for".into();
        return Err(LineError::CannotOpen { port, reason });
    }
    let byte_time = settings.byte_time();
    Ok(StreamLine::boxed(
        HalfDuplex {
            uart,
            rts_while_sending,
            byte_time,
        },
        port,
    ))
}

pub fn open_serial(
    device: &str,
    settings: SerialSettings,
    direction: DirectionControl,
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
    line_over(port, device, settings, direction)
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
            .any(|port| is_same_device(&port.device, device))
}

/// The pumps' end of a new pseudo-terminal.
#[cfg(unix)]
pub struct PseudoTerminal {
    pub line: Box<dyn Line>,
    /// A controller opens this device.
    pub device: String,
    /// The controller's end is held open, because the line would otherwise hang up whenever no
    /// controller is connected.
    _controller_end: serialport::TTYPort,
}

#[cfg(unix)]
pub fn open_pseudo_terminal() -> io::Result<PseudoTerminal> {
    let (pumps_end, controller_end) = serialport::TTYPort::pair()?;
    let device = controller_end.name().unwrap_or_default();
    let pumps_end: Box<dyn SerialPort> = Box::new(pumps_end);
    Ok(PseudoTerminal {
        line: StreamLine::boxed(pumps_end, device.clone()),
        device,
        _controller_end: controller_end,
    })
}

#[cfg(test)]
#[cfg(unix)]
mod tests {
    use super::*;

    const SETTINGS: SerialSettings = SerialSettings {
        baud: 5787,
        seven_data_bits: false,
        parity: Parity::Even,
    };

    /// An adapter that runs at this rate whatever it is asked for, and notes what is done to it.
    struct Adapter(u32, std::sync::mpsc::SyncSender<String>);

    impl Stream for Adapter {
        fn read_within(&mut self, _: &mut [u8], _: Duration) -> io::Result<usize> {
            Err(ErrorKind::TimedOut.into())
        }

        fn write_in_time(&mut self, bytes: &[u8]) -> io::Result<()> {
            self.1
                .send(format!("{} bytes", bytes.len()))
                .map_err(io::Error::other)
        }
    }

    impl Uart for Adapter {
        fn rate(&self) -> Option<u32> {
            Some(self.0)
        }

        fn raise_dtr(&mut self) -> io::Result<()> {
            self.1.send("DTR".into()).map_err(io::Error::other)
        }

        fn set_rts(&mut self, is_on: bool) -> io::Result<()> {
            self.1
                .send(format!("RTS {is_on}"))
                .map_err(io::Error::other)
        }

        fn has_bytes_to_send(&self) -> bool {
            false
        }
    }

    fn open_and_write(rate: u32, direction: DirectionControl) -> Result<Vec<String>, LineError> {
        let (notes, noted) = std::sync::mpsc::sync_channel(16);
        line_over(Adapter(rate, notes), "P", SETTINGS, direction)?.write(&[1, 2])?;
        Ok(noted.iter().collect())
    }

    #[test]
    fn an_adapter_that_makes_another_rate_is_refused_with_both_rates() {
        let refusal = open_and_write(7200, DirectionControl::Auto)
            .unwrap_err()
            .to_string();
        assert!(refusal.starts_with("Port P runs at 7200 baud, and the pumps need 5787."));
        assert!(open_and_write(5760, DirectionControl::Auto).is_ok());
    }

    #[test]
    fn dtr_and_rts_are_raised_unless_rts_steers_the_driver() {
        let signals = |direction| open_and_write(5787, direction).unwrap().join(", ");
        assert_eq!(signals(DirectionControl::Auto), "DTR, RTS true, 2 bytes");
        assert_eq!(
            signals(DirectionControl::Rts),
            "DTR, RTS false, RTS true, 2 bytes, RTS false"
        );
        assert_eq!(
            signals(DirectionControl::RtsInverted),
            "DTR, RTS true, RTS false, 2 bytes, RTS true"
        );
    }

    #[test]
    fn a_byte_of_eleven_bits_takes_1900_microseconds_at_5787_baud() {
        assert_eq!(SETTINGS.byte_time().as_micros(), 1900);
    }

    #[test]
    fn a_missing_a_busy_and_an_unplugged_port_each_say_so() {
        let missing = open_serial("/dev/no-such-port", SETTINGS, DirectionControl::Auto).err();
        assert_eq!(
            missing,
            Some(LineError::Missing("/dev/no-such-port".into()))
        );

        let terminal = open_pseudo_terminal().unwrap();
        let mut line = open_serial(&terminal.device, SETTINGS, DirectionControl::Auto).unwrap();
        let busy = open_serial(&terminal.device, SETTINGS, DirectionControl::Auto).err();
        assert_eq!(busy, Some(LineError::Busy(terminal.device.clone())));

        drop(terminal);
        let unplugged = line.read(line.now() + Duration::from_secs(10));
        assert!(matches!(unplugged, Err(LineError::Lost { .. })));
    }
}
