//! The line level. The manual gives no reply times, so these are the ones its own controllers allow.

use std::time::Duration;

use super::super::frame::{Command, Display, HALT_ALL, double, undouble};
use super::super::layout::Layout;
use super::Turn;
use crate::line::Wire;
use crate::protocol::driver::Exchange;

const PATIENCE: Duration = Duration::from_millis(50);
/// An answer has no end mark, so only silence shows that it is over.
const TURNAROUND: Duration = Duration::from_millis(2);
/// After this many polls whose answers ended where they should, that silence is not waited for.
/// It is several for each point of a full line.
const CLEAN_POLLS_FOR_TRUST: u32 = 64;
/// What an F8 board needs for its display after it has heard a status request.
const REFRESH_TIME: Duration = Duration::from_millis(10);
/// Answers from multi-hose dispensers may drown any one of them.
const HALT_ALL_REPEATS: usize = 10;
/// A variable blender's totals, with both status bytes.
pub(super) const LONGEST_REPLY: usize = 82;

#[derive(Default)]
pub(super) struct Link {
    /// There is an F8 board on the line.
    pub refresh_needed: bool,
    refreshing: bool,
    clean_polls: u32,
    /// The last answer is trusted to be over.
    follows_at_once: bool,
}

impl Link {
    fn gap(&mut self) -> Duration {
        let follows_at_once = std::mem::take(&mut self.follows_at_once);
        match std::mem::take(&mut self.refreshing) && self.refresh_needed {
            true => REFRESH_TIME,
            false if follows_at_once => Duration::ZERO,
            false => TURNAROUND,
        }
    }

    /// Waits for the silence after an answer, unless the line has earned trust. A damaged answer, a
    /// missing one or a newcomer's ends that trust.
    fn await_end(
        &mut self,
        turn: &mut Turn,
        is_poll: bool,
        answer: &[u8],
        length: usize,
    ) -> Exchange {
        let is_clean = is_poll && answer.len() == 2 * length && undouble(answer).is_ok();
        if (is_poll && !is_clean) || answer.is_empty() == turn.duty.presence.is_online() {
            self.clean_polls = 0;
        }
        self.follows_at_once = is_clean && self.clean_polls >= CLEAN_POLLS_FOR_TRUST;
        if !self.follows_at_once {
            self.clean_polls = match turn.wire.falls_silent(TURNAROUND)? {
                true => self.clean_polls + u32::from(is_clean),
                false => 0,
            };
        }
        Ok(())
    }

    /// The answer as received, up to `length` pairs. Empty if there is none.
    pub fn ask_raw(
        &mut self,
        turn: &mut Turn,
        command: &Command,
        length: usize,
    ) -> Exchange<Vec<u8>> {
        turn.wire.ask(
            self.gap(),
            &command.encode(turn.duty.config.address),
            PATIENCE,
        )?;
        self.refreshing = matches!(command, Command::Status | Command::StatusWithPrices(_));
        let answer = turn.wire.receive_frame(PATIENCE, 2 * length, |_| false)?;
        let is_poll = self.refreshing || *command == Command::DisplayData;
        self.await_end(turn, is_poll, &answer, length)?;
        Ok(answer)
    }

    /// The answer without its complements; it may be shorter than `length`. `None` if there is no
    /// answer or it is damaged.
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
            turn.wire.wait_out(PATIENCE)?;
        }
        Ok(data.filter(|it| !it.is_empty()))
    }

    pub fn set_display(&mut self, turn: &mut Turn, layout: Layout, display: Display) -> Exchange {
        let group_two = layout.is_group_two();
        self.status_command(turn, &Command::SetDisplay { display, group_two })
            .map(drop)
    }

    /// A command that is answered with a status, which may be the one from before the command.
    pub fn status_command(
        &mut self,
        turn: &mut Turn,
        command: &Command,
    ) -> Exchange<Option<Vec<u8>>> {
        let length = match (command, turn.pump.layout) {
            (Command::DisplayData, Some(layout)) => layout.display_length(),
            (_, Some(layout)) => layout.status_length(),
            (_, None) => 1,
        };
        self.ask(turn, command, length)
    }

    /// After an answer that is valid doubletalk and still makes no sense.
    pub fn let_line_clear(turn: &mut Turn) -> Exchange {
        turn.wire.note_no_good_answer();
        turn.wire.wait_out(PATIENCE)
    }

    pub fn prompt_refresh(&mut self, wire: &mut Wire, address: u8) -> Exchange {
        wire.send(self.gap(), &Command::Status.encode(address))?;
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
