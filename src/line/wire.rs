//! A line as a master uses it: with its echo removed and the gaps between messages kept.

use std::collections::VecDeque;
use std::time::Duration;

use super::{Line, LineError, Tap};
use crate::api::Direction;
use crate::domain::{EchoSetting, LoopConfig, PointNumber};

/// A USB adapter holds input for up to 16 ms; a converter and a busy computer add a little.
const LATENCY: Duration = Duration::from_millis(30);

/// A slow network can raise the learnt latency up to this limit.
const MAX_LATENCY: Duration = Duration::from_millis(500);

/// A shorter frame cannot show whether the line holds frames back.
const MIN_BYTES_TO_TIME: u32 = 12;

/// After this many messages with no good answer, what was learnt about echo is doubted.
const UNANSWERED_BEFORE_DOUBT: u32 = 8;

/// Bounds the time spent on a line that never falls silent.
const MAX_DISCARDED_BYTES: usize = 512;

pub struct Wire {
    line: Box<dyn Line>,
    byte_time: Duration,
    tap: Option<Tap>,
    min_reply_wait: Duration,
    min_gap: Duration,
    /// A message has gone out, and no pump has been heard since.
    awaits_answer: bool,
    /// The latest echoes took these times to come back.
    echo_delays: [Duration; 4],
    /// The flag is true until a long frame has been seen to arrive byte by byte.
    may_hold_frames_back: bool,
    setting: EchoSetting,
    echoes: bool,
    /// A good answer has confirmed `echoes`.
    echo_proven: bool,
    unanswered: u32,
    /// This many sent bytes have yet to come back. Echo is removed by count, because an answer can
    /// equal the echo.
    echo_owed: usize,
    /// These bytes were read while looking for echo or silence, and turned out to be from a pump.
    put_back: VecDeque<u8>,
    /// The last byte, sent or received, left the wire at this time.
    quiet_since: Duration,
    /// The last sent byte left the wire at this time.
    sent_at: Duration,
}

impl Wire {
    pub fn new(
        line: Box<dyn Line>,
        byte_time: Duration,
        config: &LoopConfig,
        tap: Option<Tap>,
    ) -> Self {
        let setting = config.echo;
        Self {
            quiet_since: line.now(),
            sent_at: line.now(),
            line,
            byte_time,
            tap,
            min_reply_wait: config.min_reply_wait(),
            min_gap: config.min_gap(),
            awaits_answer: false,
            echo_delays: Default::default(),
            may_hold_frames_back: true,
            setting,
            echoes: setting != EchoSetting::Off,
            echo_proven: false,
            unanswered: 0,
            echo_owed: 0,
            put_back: VecDeque::new(),
        }
    }

    pub fn now(&self) -> Duration {
        self.line.now()
    }

    pub fn byte_time(&self) -> Duration {
        self.byte_time
    }

    pub fn pause(&mut self, time: Duration) {
        self.line.sleep_until(self.now() + time);
    }

    /// Returns how long ago the last byte, sent or received, left the wire.
    pub fn quiet_for(&self) -> Duration {
        self.now().saturating_sub(self.quiet_since)
    }

    pub fn since_sent(&self) -> Duration {
        self.now().saturating_sub(self.sent_at)
    }

    /// Waits until the wire has been quiet for `gap`.
    pub fn keep_gap(&mut self, gap: Duration) {
        self.line.sleep_until(self.quiet_since + gap);
    }

    /// Returns the loop's `reply_ms`.
    pub fn min_reply_wait(&self) -> Duration {
        self.min_reply_wait
    }

    /// Some converters forward a frame only once it is complete.
    pub fn may_hold_frames_back(&self) -> bool {
        self.may_hold_frames_back
    }

    /// Begins a new message, at least `gap` after the last byte. Input left from earlier is dropped.
    pub fn send(&mut self, gap: Duration, bytes: &[u8]) -> Result<(), LineError> {
        self.respond(gap.max(self.min_gap), bytes)
    }

    /// Sends a word that the pump is waiting for, so the loop's `gap_ms` does not apply.
    pub fn respond(&mut self, gap: Duration, bytes: &[u8]) -> Result<(), LineError> {
        self.keep_gap(gap);
        self.discard_input(gap)?;
        self.unanswered = self.unanswered.saturating_add(1);
        if self.unanswered == UNANSWERED_BEFORE_DOUBT {
            self.doubt_echo();
        }
        self.tell_tap(Tap::begin_message);
        self.send_more(bytes)
    }

    /// Continues a message.
    pub fn send_more(&mut self, bytes: &[u8]) -> Result<(), LineError> {
        let now = self.now();
        self.line.write(bytes)?;
        let count = u32::try_from(bytes.len()).unwrap_or(u32::MAX);
        // A line that steers its driver by RTS returns only when the bytes have left.
        self.quiet_since = (now.max(self.quiet_since) + self.byte_time * count).max(self.now());
        self.sent_at = self.quiet_since;
        self.awaits_answer = true;
        if self.echoes {
            self.echo_owed += bytes.len();
        }
        self.tell_tap(|tap| tap.note_sent(now, bytes));
        Ok(())
    }

    /// Sends a message that is answered within `timeout`. While echo is in doubt, the answer also
    /// shows whether the line echoes.
    pub fn ask(&mut self, gap: Duration, bytes: &[u8], timeout: Duration) -> Result<(), LineError> {
        self.send(gap, bytes)?;
        if !self.echo_in_doubt() {
            return Ok(());
        }
        let mut heard = Vec::new();
        let mut since_sent_at_echo = Duration::ZERO;
        while heard.len() <= bytes.len() && bytes.starts_with(&heard) {
            match self.read_raw(timeout)? {
                Some(byte) => heard.push(byte),
                None => break,
            }
            if heard.len() == bytes.len() {
                since_sent_at_echo = self.since_sent();
            }
        }
        // Silence proves nothing, and nor does a bare copy: the copy may be an echo or may be the
        // answer.
        if !heard.is_empty() && heard != bytes {
            self.echoes = heard.starts_with(bytes);
        }
        let echo = if self.echoes { bytes.len() } else { 0 };
        if echo > 0 && heard.len() > echo {
            self.note_echo(since_sent_at_echo);
        }
        self.put_back = heard.into_iter().skip(echo).collect();
        self.echo_owed = 0;
        Ok(())
    }

    /// Finds out whether the line echoes, with a message that nothing on the line answers with a
    /// copy.
    pub fn test_echo(&mut self, gap: Duration, bytes: &[u8]) -> Result<(), LineError> {
        self.send(gap, bytes)?;
        self.echo_owed = 0;
        self.echoes = self.read_raw(Duration::ZERO)? == bytes.first().copied();
        Ok(())
    }

    pub fn doubt_echo(&mut self) {
        if self.setting == EchoSetting::Auto {
            self.echoes = true;
            self.echo_proven = false;
        }
    }

    pub fn echo_in_doubt(&self) -> bool {
        self.setting == EchoSetting::Auto && !self.echo_proven
    }

    /// The master got an answer that could not have been its own echo.
    pub fn note_good_answer(&mut self) {
        self.echo_proven = true;
        self.unanswered = 0;
        self.tell_tap(|tap| tap.judge(true));
    }

    /// Returns true if at most one message, such as an acknowledgement, has gone out since the last
    /// good answer.
    pub fn was_last_answered(&self) -> bool {
        self.unanswered <= 1
    }

    /// An answer was due, and none came that the master can use.
    pub fn note_no_good_answer(&mut self) {
        self.tell_tap(|tap| tap.judge(false));
    }

    /// The traffic that follows is counted for `point`.
    pub fn begin_turn(&mut self, point: Option<PointNumber>) {
        self.tell_tap(|tap| tap.begin_turn(point));
    }

    pub fn note_poll(&mut self) {
        let now = self.now();
        self.tell_tap(|tap| tap.note_poll(now));
    }

    fn tell_tap(&mut self, tell: impl FnOnce(&mut Tap)) {
        if let Some(tap) = &mut self.tap {
            tell(tap);
        }
    }

    /// Returns whether a pump's byte comes before the wire has been quiet for `timeout`. That byte
    /// can still be received, and a wait that ends without one can be taken up again.
    pub fn hears_pump_within(&mut self, timeout: Duration) -> Result<bool, LineError> {
        while self.put_back.is_empty() {
            let Some(byte) = self.read_raw(timeout)? else {
                return Ok(false);
            };
            match self.echo_owed {
                0 => self.put_back.push_back(byte),
                _ => self.count_echo(),
            }
        }
        Ok(true)
    }

    fn count_echo(&mut self) {
        self.echo_owed = self.echo_owed.saturating_sub(1);
        if self.echo_owed == 0 {
            self.note_echo(self.since_sent());
        }
    }

    fn note_echo(&mut self, delay: Duration) {
        self.echo_delays.rotate_left(1);
        let [.., newest] = &mut self.echo_delays;
        *newest = delay;
    }

    /// Returns how long bytes take on their way in. An echo can be held back with the answer behind
    /// it, so the quickest of the latest echoes is used.
    fn latency(&self) -> Duration {
        let quickest = self.echo_delays.into_iter().min().unwrap_or_default();
        (quickest * 3 / 2).clamp(LATENCY, MAX_LATENCY)
    }

    /// Returns the next byte from a pump, or `None` once the wire has been quiet for `timeout`.
    pub fn receive(&mut self, timeout: Duration) -> Result<Option<u8>, LineError> {
        let was_heard = self.hears_pump_within(timeout)?;
        self.awaits_answer = false;
        if !was_heard {
            self.echo_owed = 0;
            return Ok(None);
        }
        let byte = self.put_back.pop_front();
        let now = self.now();
        self.tell_tap(|tap| tap.record(now, Direction::FromPump, byte.as_slice()));
        Ok(byte)
    }

    /// Receives until `is_whole` says so, `max` bytes have come, or the wire falls quiet.
    pub fn receive_frame(
        &mut self,
        timeout: Duration,
        max: usize,
        is_whole: impl Fn(&[u8]) -> bool,
    ) -> Result<Vec<u8>, LineError> {
        let mut frame = Vec::new();
        let mut began = None;
        while frame.len() < max && (frame.is_empty() || !is_whole(&frame)) {
            match self.receive(timeout)? {
                Some(byte) => frame.push(byte),
                None => break,
            }
            began.get_or_insert(self.now());
        }
        let count = u32::try_from(frame.len()).unwrap_or(u32::MAX);
        if let Some(began) = began.filter(|_| count >= MIN_BYTES_TO_TIME) {
            let half_its_time = self.byte_time * count / 2;
            self.may_hold_frames_back =
                began > self.sent_at + half_its_time && self.quiet_since < began + half_its_time;
        }
        Ok(frame)
    }

    /// Returns true if nothing follows an answer within `gap`. Any byte that does follow can still
    /// be received.
    pub fn falls_silent(&mut self, gap: Duration) -> Result<bool, LineError> {
        if let Some(byte) = self.line.read(self.quiet_since + gap)? {
            self.quiet_since = self.now();
            self.put_back.push_back(byte);
        }
        Ok(self.put_back.is_empty())
    }

    /// Lets a pump finish whatever it is sending, so that the next message does not collide.
    pub fn wait_out(&mut self, timeout: Duration) -> Result<(), LineError> {
        self.awaits_answer = false;
        self.receive_frame(timeout, MAX_DISCARDED_BYTES, |_| false)?;
        Ok(())
    }

    fn read_raw(&mut self, timeout: Duration) -> Result<Option<u8>, LineError> {
        let timeout = match self.awaits_answer {
            true => timeout.max(self.min_reply_wait),
            false => timeout,
        };
        let deadline = self.quiet_since + timeout + self.byte_time + self.latency();
        let byte = self.line.read(deadline)?;
        if let Some(byte) = byte {
            let now = self.now();
            let byte_time = self.byte_time;
            let since_sent = now.saturating_sub(self.sent_at);
            self.quiet_since = self.quiet_since.max(now);
            self.tell_tap(|tap| tap.note_heard(byte, since_sent, byte_time));
        }
        Ok(byte)
    }

    fn discard_input(&mut self, gap: Duration) -> Result<(), LineError> {
        let now = self.now();
        let unread = Vec::from(std::mem::take(&mut self.put_back));
        if !unread.is_empty() {
            self.tell_tap(|tap| tap.record(now, Direction::FromPump, &unread));
        }
        while self.echo_owed > 0 {
            match self.line.read(self.quiet_since + self.latency())? {
                Some(_) => self.echo_owed -= 1,
                None => self.echo_owed = 0,
            }
        }
        for _ in 0..MAX_DISCARDED_BYTES {
            let Some(stray) = self.line.read(self.quiet_since + gap)? else {
                break;
            };
            // Something is still talking, so the gap starts again.
            self.quiet_since = self.now();
            let now = self.quiet_since;
            self.tell_tap(|tap| tap.record(now, Direction::FromPump, &[stray]));
        }
        Ok(())
    }
}
