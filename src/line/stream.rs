//! A [`Line`] over anything that reads and writes in real time.

use std::collections::VecDeque;
use std::io::{self, ErrorKind};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use super::{Line, LineError};

/// A port that takes no byte for this long is treated as lost.
pub(super) const WRITE_TIMEOUT: Duration = Duration::from_secs(1);

/// All lines share this start, so that a master's times stay valid when its port is reopened.
static START: LazyLock<Instant> = LazyLock::new(Instant::now);

pub(super) trait Stream: Send {
    /// Reads with a timeout, which may be zero.
    fn read_within(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize>;

    fn write_in_time(&mut self, bytes: &[u8]) -> io::Result<()>;
}

pub(super) struct StreamLine<S> {
    stream: S,
    port: String,
    received: VecDeque<u8>,
}

impl<S: Stream + 'static> StreamLine<S> {
    pub fn boxed(stream: S, port: String) -> Box<dyn Line> {
        let received = VecDeque::new();
        Box::new(Self {
            stream,
            port,
            received,
        })
    }
}

impl<S> StreamLine<S> {
    fn lost(&self, reason: impl ToString) -> LineError {
        LineError::Lost {
            port: self.port.clone(),
            reason: reason.to_string(),
        }
    }
}

impl<S: Stream> Line for StreamLine<S> {
    fn now(&self) -> Duration {
        START.elapsed()
    }

    fn sleep_until(&mut self, time: Duration) {
        std::thread::sleep(time.saturating_sub(self.now()));
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), LineError> {
        let written = self.stream.write_in_time(bytes);
        written.map_err(|error| self.lost(error))
    }

    fn read(&mut self, deadline: Duration) -> Result<Option<u8>, LineError> {
        let mut buffer = [0; 256];
        while self.received.is_empty() {
            let timeout = deadline.saturating_sub(self.now());
            match self.stream.read_within(&mut buffer, timeout) {
                Ok(0) => return Err(self.lost("closed at the far end")),
                Ok(count) => self.received.extend(buffer.iter().take(count)),
                Err(error) => match error.kind() {
                    ErrorKind::TimedOut | ErrorKind::WouldBlock if timeout.is_zero() => break,
                    // The loop reads once more, in case this thread was not running when the byte
                    // came.
                    ErrorKind::TimedOut | ErrorKind::WouldBlock | ErrorKind::Interrupted => {}
                    _ => return Err(self.lost(error)),
                },
            }
        }
        Ok(self.received.pop_front())
    }
}
