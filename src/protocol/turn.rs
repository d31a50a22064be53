//! One point's use of the wire: waits that adapt to the pump and the line, and give way to a stop.

use std::collections::VecDeque;
use std::time::Duration;

use super::driver::Exchange;
use super::session::PointSession;
use super::{Host, Request, Task};
use crate::line::Wire;

const STOP_CHECK_INTERVAL: Duration = Duration::from_millis(2);
/// A long wait for an answer checks for a stop at this interval.
const WAIT_STEP: Duration = Duration::from_millis(10);
/// Only a command of at least this many bytes can be recognised as an echo, because an answer may
/// equal a shorter command.
const MIN_RECOGNIZABLE_ECHO_BYTES: usize = 4;

/// What a protocol knows of an answer before it comes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Expected {
    /// The time that the manual gives a pump to begin its answer, and between two of its bytes.
    pub usual: Duration,
    /// The time that the slowest pumps of this make need.
    pub long: Duration,
    /// The flag is false where silence is likely or does little harm, so that silence is believed
    /// after the usual time.
    pub is_worth_a_long_wait: bool,
    /// The start of one byte and the start of the next are at most this far apart.
    pub byte_time: Duration,
    pub likely_bytes: usize,
    pub max_bytes: usize,
}

impl Expected {
    fn time_of(&self, bytes: usize) -> Duration {
        self.byte_time
            .saturating_mul(u32::try_from(bytes).unwrap_or(u32::MAX))
    }
}

pub(super) struct Turn<'a, P> {
    pub wire: &'a mut Wire,
    pub session: &'a mut PointSession,
    pub pump: &'a mut P,
    pub(super) host: &'a mut dyn Host,
    pub(super) inbox: &'a mut VecDeque<Request>,
    pub(super) min_gap: Duration,
}

impl<P> Turn<'_, P> {
    pub fn now(&self) -> Duration {
        self.wire.now()
    }

    /// Sends a command after its gap, and receives the answer, which is empty if there is none.
    pub fn ask(
        &mut self,
        gap: Duration,
        command: &[u8],
        expected: Expected,
        is_whole: impl Fn(&[u8]) -> bool,
    ) -> Exchange<Vec<u8>> {
        let (_, longest) = self.waits_for(expected);
        self.wire.ask(self.gap(gap), command, longest)?;
        let answer = self.receive(expected, is_whole)?;
        // A neighbour's late answer can hide an echo, and the echo can then pass for the start of an answer.
        if command.len() >= MIN_RECOGNIZABLE_ECHO_BYTES && answer.starts_with(command) {
            self.wire.wait_out(expected.usual)?;
            self.wire.doubt_echo();
            return Ok(Vec::new());
        }
        Ok(answer)
    }

    /// Returns the protocol's gap, or a longer one for a pump that has needed it.
    pub fn gap(&self, usual: Duration) -> Duration {
        usual + self.session.pace.extra_gap()
    }

    /// Receives the answer to what was last sent.
    pub fn receive(
        &mut self,
        expected: Expected,
        is_whole: impl Fn(&[u8]) -> bool,
    ) -> Exchange<Vec<u8>> {
        let (mut wait, longest) = self.waits_for(expected);
        while !self.wire.hears_pump_within(wait)? && wait < longest && !self.stop_has_come() {
            wait = longest.min(wait + WAIT_STEP);
        }
        if !self.wire.hears_pump_within(Duration::ZERO)? {
            self.wire.wait_out(Duration::ZERO)?;
            self.session.pace.note_silence();
            return Ok(Vec::new());
        }
        let first_byte_after = self.wire.since_sent();
        let between_bytes = expected.usual.max(self.wire.min_reply_wait());
        let frame = self
            .wire
            .receive_frame(between_bytes, expected.max_bytes, is_whole)?;
        let held_back = match self.wire.may_hold_frames_back() {
            true => expected.time_of(frame.len()),
            false => Duration::ZERO,
        };
        self.session
            .pace
            .note_answer(first_byte_after.saturating_sub(held_back));
        Ok(frame)
    }

    /// Returns two times: the wait for the pump in any case, and the wait if no stop comes. A stop
    /// must not be sent into an answer that a converter is holding back.
    fn waits_for(&self, expected: Expected) -> (Duration, Duration) {
        let reply_timeout = self.session.pace.reply_timeout(expected.usual);
        let frame_time = expected.time_of(expected.likely_bytes);
        let held_back = match self.wire.may_hold_frames_back() {
            true => frame_time,
            false => Duration::ZERO,
        };
        let min = reply_timeout + held_back;
        let long = expected.long.max(reply_timeout * 3 / 2);
        match (
            self.session.presence.deserves_long_wait(),
            expected.is_worth_a_long_wait,
        ) {
            // What was learnt of the line may be wrong.
            (true, _) => (min, long + frame_time),
            (false, true) => (min, long + held_back),
            (false, false) => (min, min),
        }
    }

    /// Keeps the gap between two exchanges, and returns true if a stop is waiting.
    pub fn stop_is_waiting(&mut self) -> bool {
        self.wire.keep_gap(self.min_gap);
        self.stop_has_come()
    }

    /// Returns true if someone is waiting for a stop or an authorisation. An optional exchange is
    /// then left out.
    pub fn is_wire_wanted(&mut self) -> bool {
        self.stop_is_waiting() || self.order_has_come()
    }

    /// Returns true if an order for any point of the loop had come by the last check for a stop.
    pub fn order_has_come(&self) -> bool {
        let is_order = |request: &Request| matches!(request, Request::Point(_, Task::Authorize(_)));
        self.inbox.iter().any(is_order)
    }

    /// Waits until the wire has been quiet for `gap`, unless a stop comes first. Returns true if a
    /// stop has come.
    pub fn stop_comes_within(&mut self, gap: Duration) -> bool {
        while !self.stop_has_come() && self.wire.quiet_for() < gap {
            self.wire
                .keep_gap(gap.min(self.wire.quiet_for() + STOP_CHECK_INTERVAL));
        }
        self.stop_has_come()
    }

    fn stop_has_come(&mut self) -> bool {
        self.inbox
            .extend(std::iter::from_fn(|| self.host.next_request()));
        self.inbox.iter().any(Request::is_stop)
    }

    /// Returns true if a stop or a new price has come while an authorisation was prepared. Call
    /// this method last before the authorisation is sent.
    pub fn is_superseded(&mut self) -> bool {
        let number = self.session.config.number;
        let reprices = |request: &Request| matches!(request, Request::Point(point, Task::Prices(_)) if *point == number);
        self.stop_is_waiting() || self.inbox.iter().any(reprices)
    }
}
