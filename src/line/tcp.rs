//! Raw TCP, as a serial-to-Ethernet converter offers it.
//!
//! TCP keeps what the network does not take, and delivers it when the network returns. Old commands
//! must never reach a pump, so a connection that stalls is thrown away with all that it holds.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

use socket2::SockRef;

use super::stream::{Stream, StreamLine, WRITE_TIMEOUT};
use super::{Line, LineError};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
/// Linux ends a connection whose bytes have not been acknowledged for this long.
#[cfg(target_os = "linux")]
const MAX_TIME_UNACKNOWLEDGED: Duration = Duration::from_millis(700);
/// On any system, a connection that has answered nothing for this long is replaced.
const MAX_SILENCE: Duration = Duration::from_millis(1500);
const RECONNECT_TIMEOUT: Duration = Duration::from_secs(1);
/// A converter that takes one connection may need a moment to notice that the last connection has
/// gone.
const RECONNECT_PAUSE: Duration = Duration::from_millis(50);

impl Stream for TcpStream {
    fn read_within(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
        // To a socket, a timeout of zero would mean for ever.
        self.set_nonblocking(timeout.is_zero())?;
        self.set_read_timeout(Some(timeout).filter(|timeout| !timeout.is_zero()))?;
        self.read(buffer)
    }

    fn write_in_time(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.set_nonblocking(false)?;
        self.write_all(bytes)
    }
}

/// The console's connection to a converter or an instrument.
struct Converter {
    /// The stream is absent after a failure to connect again.
    stream: Option<TcpStream>,
    address: SocketAddr,
    /// The loop's `reply_ms`, which lengthens every limit for a slow network.
    slack: Duration,
    /// The first byte that has had no answer went out at this time.
    unanswered_since: Option<Instant>,
}

fn configure(stream: TcpStream) -> io::Result<TcpStream> {
    // The gaps between single bytes are part of a protocol; they must not be batched.
    stream.set_nodelay(true)?;
    stream.set_write_timeout(Some(WRITE_TIMEOUT))?;
    Ok(stream)
}

impl Converter {
    fn connect(&mut self, timeout: Duration) -> io::Result<()> {
        let stream = configure(TcpStream::connect_timeout(
            &self.address,
            timeout + self.slack,
        )?)?;
        #[cfg(target_os = "linux")]
        SockRef::from(&stream).set_tcp_user_timeout(Some(MAX_TIME_UNACKNOWLEDGED + self.slack))?;
        self.stream = Some(stream);
        Ok(())
    }

    /// Pumps that are all switched off are just as silent as a dead connection, so reconnecting is
    /// a fault only if it fails.
    fn reconnect(&mut self) -> io::Result<()> {
        self.unanswered_since = None;
        if let Some(old) = self.stream.take() {
            // Closing then drops what is unsent, instead of sending it on in the background.
            SockRef::from(&old).set_linger(Some(Duration::ZERO))?;
        }
        let deadline = Instant::now() + RECONNECT_TIMEOUT;
        loop {
            match self.connect(RECONNECT_TIMEOUT) {
                Err(error)
                    if error.kind() == ErrorKind::ConnectionRefused
                        && Instant::now() < deadline =>
                {
                    std::thread::sleep(RECONNECT_PAUSE);
                }
                outcome => return outcome,
            }
        }
    }

    fn stream(&mut self) -> io::Result<&mut TcpStream> {
        self.stream.as_mut().ok_or(ErrorKind::NotConnected.into())
    }
}

impl Stream for Converter {
    fn read_within(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
        let count = self
            .stream()?
            .read_within(buffer, timeout)
            .map_err(|error| match error.kind() {
                // Unix reports the end of a wait with another error kind, and uses `TimedOut` to
                // say that the connection is dead.
                ErrorKind::TimedOut if cfg!(unix) => {
                    io::Error::other("the network does not reach it")
                }
                _ => error,
            })?;
        self.unanswered_since = None;
        Ok(count)
    }

    fn write_in_time(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self
            .unanswered_since
            .is_some_and(|since| since.elapsed() > MAX_SILENCE + self.slack * 2)
        {
            self.reconnect()?;
        }
        self.unanswered_since.get_or_insert_with(Instant::now);
        self.stream()?.write_in_time(bytes)
    }
}

pub fn connect_tcp(address: &str, slack: Duration) -> Result<Box<dyn Line>, LineError> {
    let port = format!("tcp://{address}");
    let connect_to = |address| {
        let mut converter = Converter {
            stream: None,
            address,
            slack,
            unanswered_since: None,
        };
        converter.connect(CONNECT_TIMEOUT).map(|()| converter)
    };
    let connect = || {
        let mut outcome = Err(io::Error::from(ErrorKind::AddrNotAvailable));
        for candidate in address.to_socket_addrs()? {
            outcome = outcome.or_else(|_| connect_to(candidate));
        }
        outcome
    };
    match connect() {
        Ok(converter) => Ok(StreamLine::boxed(converter, port)),
        Err(error) => Err(LineError::CannotOpen {
            port,
            reason: error.to_string(),
        }),
    }
}

/// Returns the pumps' end of a connection.
pub fn tcp_line(stream: TcpStream, port: String) -> io::Result<Box<dyn Line>> {
    Ok(StreamLine::boxed(configure(stream)?, port))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_connection_that_stays_silent_is_reset_and_the_next_byte_goes_on_a_new_one() {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let mut line =
            connect_tcp(&listener.local_addr().unwrap().to_string(), Duration::ZERO).unwrap();
        let mut old = listener.accept().unwrap().0;
        let mut byte = [0];
        line.write(&[1]).unwrap();
        old.read_exact(&mut byte).unwrap();
        assert_eq!(
            line.read(line.now() + MAX_SILENCE + RECONNECT_PAUSE),
            Ok(None)
        );

        line.write(&[2]).unwrap();
        assert_eq!(
            old.read(&mut byte).unwrap_err().kind(),
            ErrorKind::ConnectionReset
        );
        listener.accept().unwrap().0.read_exact(&mut byte).unwrap();
        assert_eq!(byte, [2]);
    }
}
