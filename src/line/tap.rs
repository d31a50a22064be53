//! Listens in on a wire, for its monitor and its trace file.

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use super::symptom::Outcome;
use super::{Monitor, RollingFile};
use crate::api::{Direction, Traffic};
use crate::domain::PointNumber;

const MAX_TRACE_BYTES: u64 = 16 << 20;
const MAX_RUN_BYTES: usize = 1024;
/// A shorter answer with no echo before it tells nothing of how bytes are held.
const SHORTEST_TIMED_ANSWER: usize = 6;

/// The last message sent, and all that has come since, echo too.
#[derive(Default)]
struct Message {
    sent: Vec<u8>,
    heard: Vec<u8>,
    heard_at: Duration,
    /// The latest bytes that came all at once would have taken this long on the wire.
    lump: Duration,
    longest_held: Duration,
    is_judged: bool,
}

impl Message {
    fn has_echo(&self) -> bool {
        self.heard.starts_with(&self.sent)
    }
}

pub struct Tap {
    monitor: Monitor,
    trace: Option<RollingFile>,
    point: Option<PointNumber>,
    run: Option<Traffic>,
    message: Message,
}

impl Tap {
    pub fn new(monitor: Monitor, trace: Option<RollingFile>, now: Duration) -> Self {
        monitor.begin(now);
        Self {
            monitor,
            trace,
            point: None,
            run: None,
            message: Message {
                is_judged: true,
                ..Message::default()
            },
        }
    }

    pub fn open_trace(path: PathBuf) -> io::Result<RollingFile> {
        RollingFile::append_to(path, MAX_TRACE_BYTES, 1)
    }

    pub(super) fn begin_turn(&mut self, point: Option<PointNumber>) {
        self.point = point;
    }

    pub(super) fn note_poll(&self, now: Duration) {
        self.monitor.count_poll(self.point, now);
    }

    pub(super) fn begin_message(&mut self) {
        self.end_run();
        self.message = Message::default();
        self.monitor.count_message(self.point);
    }

    pub(super) fn note_sent(&mut self, now: Duration, bytes: &[u8]) {
        self.message.sent.extend(bytes);
        self.record(now, Direction::ToPump, bytes);
    }

    /// Notes a byte from the line, which came `since_sent` after the message had left.
    pub(super) fn note_heard(&mut self, byte: u8, since_sent: Duration, byte_time: Duration) {
        let message = &mut self.message;
        let came_at_once = !message.heard.is_empty()
            && since_sent.saturating_sub(message.heard_at) < byte_time / 2;
        message.lump = if came_at_once {
            message.lump + byte_time
        } else {
            Duration::ZERO
        };
        message.heard_at = since_sent;
        if message.heard.len() < MAX_RUN_BYTES {
            message.heard.push(byte);
        }
        // An echo is complete as the message ends, so all its lateness is the adapter's.
        let held = if message.heard == message.sent {
            since_sent
        } else {
            message.lump.min(since_sent)
        };
        message.longest_held = message.longest_held.max(held);
    }

    /// A message is counted once, by the master's first verdict on the answer.
    pub(super) fn judge(&mut self, is_good: bool) {
        let message = &mut self.message;
        if std::mem::replace(&mut message.is_judged, true) {
            return;
        }
        let is_timed = message.has_echo() || message.heard.len() >= SHORTEST_TIMED_ANSWER;
        let outcome = match () {
            _ if is_good => Outcome::Answered(is_timed.then_some(message.longest_held)),
            _ if message.heard.is_empty() => Outcome::Silence,
            _ if message.heard == message.sent => Outcome::EchoOnly,
            _ => Outcome::Garbled,
        };
        self.monitor.count_outcome(self.point, outcome);
    }

    /// Records traffic. Echo is left out of the record.
    pub(super) fn record(&mut self, at: Duration, direction: Direction, bytes: &[u8]) {
        if self.run.as_ref().is_some_and(|traffic| {
            traffic.direction != direction || traffic.bytes.len() >= MAX_RUN_BYTES
        }) {
            self.end_run();
        }
        let point = self.point;
        self.run
            .get_or_insert(Traffic {
                at,
                direction,
                point,
                bytes: Vec::new(),
            })
            .bytes
            .extend(bytes);
    }

    fn end_run(&mut self) {
        let Some(run) = self.run.take() else { return };
        if let Some(trace) = &mut self.trace {
            // A trace that cannot be written must not stop the selling.
            let _ = trace.write_line(&run.trace_line());
        }
        self.monitor.add_traffic(run);
    }
}

impl Drop for Tap {
    fn drop(&mut self) {
        self.end_run();
    }
}
