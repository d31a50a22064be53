//! Raw TCP, as a serial-to-Ethernet converter offers it.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

use super::stream::{Stream, StreamLine, WRITE_TIMEOUT};
use super::{Line, LineError};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);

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

pub(crate) fn connect_tcp(address: &str) -> Result<Box<dyn Line>, LineError> {
    let port = format!("tcp://{address}");
    let connect = || {
        let mut outcome = Err(io::Error::from(ErrorKind::AddrNotAvailable));
        for candidate in address.to_socket_addrs()? {
            outcome = outcome.or_else(|_| TcpStream::connect_timeout(&candidate, CONNECT_TIMEOUT));
        }
        tcp_line(outcome?, port.clone())
    };
    connect().map_err(|error| LineError::CannotOpen {
        port: port.clone(),
        reason: error.to_string(),
    })
}

pub(crate) fn tcp_line(stream: TcpStream, port: String) -> io::Result<Box<dyn Line>> {
    // The gaps between single bytes are part of a protocol; they must not be batched.
    stream.set_nodelay(true)?;
    stream.set_write_timeout(Some(WRITE_TIMEOUT))?;
    Ok(StreamLine::boxed(stream, port))
}
