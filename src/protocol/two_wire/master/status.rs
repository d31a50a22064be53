//! Polling: the status and the running figure, and what follows from them.

use std::time::Duration;

use super::super::frame::{Command, LIVE_WORDS, Status, parse_live};
use super::Turn;
use super::link::Link;
use super::pump::Nozzle;
use crate::domain::Hose;
use crate::protocol::driver::Exchange;
use crate::protocol::duty::TRIES;
use crate::protocol::{PumpState, Report};

/// A poll clears a data error, so one that lasts is a fault of the pump.
const ERRORS_BEFORE_FAULT: u32 = 3;
/// A resumed pump is soon busy. One that only stays authorised has been hung up in between, and
/// took the word for a new authorisation with no limit.
const RESUME_TIME: Duration = Duration::from_secs(1);
/// Totals younger than this are trusted to hold the pump's prices.
const FRESH_TOTALS: Duration = Duration::from_secs(2);

impl Link {
    /// Polls, and takes in the answer.
    pub fn status(&mut self, turn: &mut Turn) -> Exchange<Option<Status>> {
        let status = self.ask_status(turn, Command::Poll)?;
        let status = status.filter(|status| *status != Status::SendData);
        let now = turn.now();
        match status {
            None => turn.duty.missed(now),
            Some(Status::DataError) => note_error(turn),
            Some(status) => {
                self.catch_misdirected_release(turn, status);
                note_status(turn, status);
            }
        }
        Ok(status)
    }

    /// A single word has only its parity, so noise can release a neighbour of the pump meant.
    fn catch_misdirected_release(&self, turn: &mut Turn, status: Status) {
        let was_at_rest = turn.pump.status.is_some_and(Status::is_at_rest);
        let released = matches!(status, Status::Authorized | Status::Busy);
        let since_last_look = self
            .authorized_at
            .is_some_and(|at| at >= turn.pump.polled_at);
        if was_at_rest && released && since_last_look && turn.duty.sent.is_none() {
            turn.duty.wish_stop();
            turn.duty
                .notice("The pump started without being authorised, and is being stopped.");
        }
    }

    pub fn read_live(&mut self, turn: &mut Turn) -> Exchange {
        let pump = &turn.pump;
        let worth_asking = pump.format.has_live_figures() && pump.sale.live_misses < TRIES;
        if !worth_asking {
            return Ok(());
        }
        let is_whole = |words: &[u8]| words.len() >= LIVE_WORDS;
        let raw = self.fetch(turn, Command::Live, is_whole, |it| parse_live(it).ok())?;
        let Some(raw) = raw else {
            // A pump that has answered once is worth asking for the rest of the sale.
            let sale = &mut turn.pump.sale;
            sale.live_misses += u32::from(sale.last_live.is_none());
            return Ok(());
        };
        let (money, volume) = turn.pump.format.live(raw, turn.pump.digits());
        let sale = &mut turn.pump.sale;
        // During its lamp test a pump may still give the last sale's figure.
        let is_last_sale = turn.duty.last_figures.is_some_and(|last| {
            raw > 0 && (money == Some(last.money) || volume == Some(last.volume))
        });
        sale.display_cleared |= !is_last_sale;
        let changed = sale.last_live.replace(raw) != Some(raw);
        if !sale.display_cleared {
            return Ok(());
        }
        let some_fuel =
            money.is_some_and(|it| !it.is_zero()) || volume.is_some_and(|it| !it.is_zero());
        sale.live_with_fuel = if some_fuel {
            sale.live_with_fuel.saturating_add(1)
        } else {
            0
        };
        turn.duty.evidence.saw_flow =
            some_fuel && (turn.duty.evidence.saw_flow || sale.live_with_fuel >= 2);
        // Until the digits are known, the figure could be ten times off.
        if changed && turn.pump.known_digits().is_some() {
            let hose = hose_in_use(turn);
            turn.duty.report(Report::Flow {
                hose,
                money,
                volume,
            });
        }
        Ok(())
    }
}

fn hose_in_use(turn: &Turn) -> Option<Hose> {
    let only_allowed = || match turn.duty.sent.as_ref()?.hoses.as_slice() {
        [hose] => Some(*hose),
        _ => None,
    };
    only_allowed().or(turn.pump.nozzle.hose)
}

fn note_heard(turn: &mut Turn) {
    if !turn.duty.presence.is_online() {
        turn.pump.identity.ask_again();
    }
    if turn.duty.heard(turn.wire.now()) {
        turn.pump.forget();
    }
}

fn note_error(turn: &mut Turn) {
    turn.pump.errors_in_row += u32::from(turn.pump.errors_in_row < ERRORS_BEFORE_FAULT);
    if turn.pump.errors_in_row < ERRORS_BEFORE_FAULT {
        return turn.duty.stop_failed();
    }
    note_heard(turn);
    turn.pump.status = None;
    turn.duty.reading_due = true;
    let reason = "The pump keeps answering with an error. Look at its display.";
    turn.duty.saw(PumpState::Error(reason.into()));
}

fn note_status(turn: &mut Turn, status: Status) {
    if !status.is_at_rest() {
        super::reading::save_overtaken_sale(turn);
    }
    note_heard(turn);
    let now = turn.now();
    let (pump, duty) = (&mut *turn.pump, &mut *turn.duty);
    let before = pump.status.replace(status);
    (pump.errors_in_row, pump.polled_at) = (0, now);
    let called_anew = status == Status::Call && before != Some(Status::Call);
    if called_anew || matches!(status, Status::Off | Status::EndOfTransaction) {
        pump.nozzle = Nozzle::default();
    }
    // Someone may have changed a price at the pump. It is looked at while the cashier is still
    // deciding, or else just before an order that comes ahead of the nozzle.
    let early_order = duty
        .waiting
        .as_ref()
        .map(|it| it.id)
        .filter(|_| status == Status::Off);
    let order_is_new = early_order.is_some()
        && std::mem::replace(&mut pump.prices_checked_for, early_order) != early_order;
    if (called_anew && duty.sent.is_none() || order_is_new) && now > pump.totals_at + FRESH_TOTALS {
        (pump.totals, duty.prices_due) = (None, true);
    }
    if status != Status::Call {
        (pump.preset_lingers, pump.reading.awaits_hang_up) = (false, false);
    }
    if status != Status::Stopped {
        pump.sale.stop_inspected = false;
    }
    if !status.is_at_rest() {
        pump.reading.start_again();
    }
    let resumed_too_late = |at| now.saturating_sub(at) > RESUME_TIME;
    match status {
        Status::Busy => (pump.sale.began, pump.sale.resumed_at) = (true, None),
        Status::EndOfTransaction if before != Some(status) => {
            // The delivery has used up the preset.
            (
                duty.evidence.announced,
                duty.reading_due,
                pump.preset_pending,
            ) = (true, true, false);
            pump.reading.start_again();
            duty.mark_taken();
        }
        Status::Authorized if pump.sale.resumed_at.is_some_and(resumed_too_late) => {
            pump.sale.resumed_at = None;
            duty.wish_stop();
            duty.notice("The pump did not go on after the resume, and was stopped again.");
        }
        _ => {}
    }
    duty.saw(match status {
        Status::Call => PumpState::Calling(pump.nozzle.hose),
        Status::Authorized => PumpState::Authorized,
        Status::Busy => PumpState::Fueling,
        Status::Stopped => PumpState::Stopped,
        _ => PumpState::Idle,
    });
    pump.preset_pending &= !duty.evidence.saw_flow;
}
