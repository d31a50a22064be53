//! The line level. The manual gives no reply times, so the times here are what driver programs in
//! the field allow.

use std::time::Duration;

use super::super::frame::{Command, Display, HALT_ALL, double, undouble};
use super::super::layout::Layout;
use super::Turn;
use crate::line::Wire;
use crate::protocol::capabilities::FieldWidth;
use crate::protocol::driver::Exchange;
use crate::protocol::turn::Expected;

const REPLY_TIMEOUT: Duration = Duration::from_millis(50);
const LONG_REPLY_TIMEOUT: Duration = Duration::from_millis(300);
/// An answer has no end mark, so only silence shows that it is over.
const TURNAROUND: Duration = Duration::from_millis(2);
/// An answer does not name its sender. For this long after an answer has failed to come, any answer
/// may be that late answer.
const LATEST_ANSWER: Duration = Duration::from_secs(1);
/// An F8 board needs this time for its display after it has heard a status request.
const REFRESH_TIME: Duration = Duration::from_millis(10);
/// The halt is repeated, because answers from multi-hose dispensers may drown any single halt.
const HALT_ALL_REPEATS: usize = 10;
/// The longest reply is a variable blender's totals, with both status bytes.
pub(super) const MAX_REPLY: usize = 82;

#[derive(Default)]
pub(super) struct Link {
    /// There is an F8 board on the line.
    pub refresh_needed: bool,
    refreshing: bool,
    /// Until this time an answer may be another dispenser's late one.
    late_answers_until: Duration,
}

impl Link {
    fn gap(&mut self) -> Duration {
        match std::mem::take(&mut self.refreshing) && self.refresh_needed {
            true => REFRESH_TIME,
            false => TURNAROUND,
        }
    }

    /// Returns true if the last answer surely came from the dispenser that was asked.
    pub fn trusts_answer(&self, now: Duration) -> bool {
        now >= self.late_answers_until
    }

    /// Returns the answer as received, up to `length` pairs. The result is empty if there is no
    /// answer.
    pub fn ask_raw(
        &mut self,
        turn: &mut Turn,
        command: &Command,
        length: usize,
    ) -> Exchange<Vec<u8>> {
        let is_online = turn.session.presence.is_online();
        // Many dispensers lack these commands, and a dispenser's usual pace is known by the time
        // that they are sent.
        let is_optional = matches!(command, Command::Identify | Command::IdentifyMore)
            || turn.pump.is_being_identified();
        let expected = Expected {
            usual: REPLY_TIMEOUT,
            long: LONG_REPLY_TIMEOUT,
            is_worth_a_long_wait: is_online && turn.session.presence.misses() == 0 && !is_optional,
            byte_time: turn.wire.byte_time() * 2,
            likely_bytes: 2 * length,
            max_bytes: 2 * length,
        };
        let bytes = command.encode(turn.session.config.address, turn.pump.settings.width);
        let answer = turn.ask(self.gap(), &bytes, expected, |_| false)?;
        self.refreshing = matches!(command, Command::Status | Command::StatusWithPrices(_));
        if answer.is_empty() && turn.session.presence.is_polled_every_cycle() {
            self.late_answers_until = turn.now() + LATEST_ANSWER;
        }
        turn.wire.falls_silent(TURNAROUND)?;
        Ok(answer)
    }

    /// Returns the answer without its complements; it may be shorter than `length`. Returns `None`
    /// if there is no answer or it is damaged.
    pub fn ask(
        &mut self,
        turn: &mut Turn,
        command: &Command,
        length: usize,
    ) -> Exchange<Option<Vec<u8>>> {
        let data = undouble(&self.ask_raw(turn, command, length)?).ok();
        if data.as_ref().is_none_or(Vec::is_empty) {
            turn.wire.note_no_good_answer();
        }
        if data.is_none() {
            turn.wire.wait_out(REPLY_TIMEOUT)?;
        }
        Ok(data.filter(|data| !data.is_empty()))
    }

    pub fn set_display(&mut self, turn: &mut Turn, layout: Layout, display: Display) -> Exchange {
        let group_two = layout.is_group_two();
        self.status_command(turn, &Command::SetDisplay { display, group_two })
            .map(drop)
    }

    /// Sends a command that is answered with a status. The status may be from before the command.
    pub fn status_command(
        &mut self,
        turn: &mut Turn,
        command: &Command,
    ) -> Exchange<Option<Vec<u8>>> {
        let length = match (command, turn.pump.layout) {
            (Command::DisplayData, Some(layout)) => layout.display_length(turn.pump.settings.width),
            (_, Some(layout)) => layout.status_length(),
            (_, None) => 1,
        };
        self.ask(turn, command, length)
    }

    /// Waits for silence after an answer that is valid doubletalk and still makes no sense.
    pub fn let_line_clear(turn: &mut Turn) -> Exchange {
        turn.wire.note_no_good_answer();
        turn.wire.wait_out(REPLY_TIMEOUT)
    }

    pub fn prompt_refresh(&mut self, wire: &mut Wire, address: u8) -> Exchange {
        wire.send(
            self.gap(),
            &Command::Status.encode(address, FieldWidth::Standard),
        )?;
        // An address that is not in the site file may still have a dispenser that answers.
        wire.wait_out(REFRESH_TIME)
    }

    pub fn halt_all(&mut self, wire: &mut Wire) -> Exchange {
        wire.send(TURNAROUND, &double(&HALT_ALL))?;
        for _ in 1..HALT_ALL_REPEATS {
            wire.keep_gap(REFRESH_TIME / 2);
            wire.send_more(&double(&HALT_ALL))?;
        }
        wire.wait_out(REFRESH_TIME)
    }
}
