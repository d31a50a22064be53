//! Polling: the status and the running figure, and what follows from them.

use std::time::Duration;

use super::super::frame::{Command, Status, parse_live};
use super::Turn;
use super::authorize::waits_for_customer;
use super::link::Link;
use super::pump::Nozzle;
use crate::api::TwoWireNotice;
use crate::domain::Hose;
use crate::protocol::PumpState;
use crate::protocol::capabilities::FieldWidth;
use crate::protocol::driver::Exchange;
use crate::protocol::session::TRIES;
use crate::protocol::watch::RunningFigures;

/// A poll clears a data error, so a data error that lasts is a fault of the pump.
const ERRORS_BEFORE_FAULT: u32 = 3;
/// A resumed pump is busy again once its motor has started. A pump that stays authorised for longer
/// than this has been hung up in between, and took the resume for a new authorisation with no
/// limit.
const RESUME_TIME: Duration = Duration::from_secs(10);
/// Running figures are unchecked, so fewer figures than this can be noise.
const FIGURES_THAT_PROVE_A_SECOND_SALE: u32 = 3;
/// Totals younger than this are trusted to hold the pump's prices.
const FRESH_TOTALS: Duration = Duration::from_secs(2);

impl Link {
    /// Polls, and takes in the answer.
    pub fn status(&mut self, turn: &mut Turn) -> Exchange<Option<Status>> {
        let mut status = self.ask_status(turn, Command::Poll)?;
        let was_at_rest = matches!(turn.pump.status, Some(Status::Off | Status::Call));
        if status == Some(Status::EndOfTransaction) && was_at_rest && !turn.session.watch.began {
            // Two flipped bits turn a call into the end of a sale. A pump repeats a true end when
            // it is polled again at once. The reading covers a pump that says it only once.
            turn.session.reading_due = true;
            status = self.ask_status(turn, Command::Poll)?;
        }
        let status = status.filter(|status| *status != Status::SendData);
        let now = turn.now();
        match status {
            None => turn.session.missed(now),
            Some(Status::DataError) => note_error(turn),
            Some(status) => {
                self.catch_misdirected_authorization(turn, status);
                note_status(turn, status);
            }
        }
        Ok(status)
    }

    /// A single word has only its parity, so noise can authorise a neighbour of the intended pump.
    fn catch_misdirected_authorization(&self, turn: &mut Turn, status: Status) {
        let was_at_rest = turn.pump.status.is_some_and(Status::is_at_rest);
        let authorized = matches!(status, Status::Authorized | Status::Busy);
        let since_last_look = self
            .authorized_at
            .is_some_and(|at| at >= turn.pump.polled_at);
        if was_at_rest && authorized && since_last_look && !turn.session.has_order_out() {
            turn.session.request_stop();
            turn.session.notice(TwoWireNotice::StartedUnauthorized);
        }
    }

    pub fn read_live(&mut self, turn: &mut Turn) -> Exchange {
        let pump = &turn.pump;
        let worth_asking = pump.format.has_live_figures() && pump.sale.live_misses < TRIES;
        if !worth_asking {
            return Ok(());
        }
        // The width of the running figure is not known for certain with wide fields, so both widths
        // are accepted there.
        let width = pump.format.width;
        let parse = |words: &[u8]| {
            parse_live(words, width)
                .or(parse_live(words, FieldWidth::Standard))
                .ok()
        };
        let raw = self
            .fetch(turn, Command::Live, width.sale_digits() as usize, parse)?
            .data();
        let sale = &mut turn.pump.sale;
        sale.has_given_live |= raw.is_some();
        // A pump that has answered once is worth asking for the rest of the sale.
        sale.live_misses += u32::from(!sale.has_given_live);
        if let Some(raw) = raw {
            let running = turn.pump.format.live(raw, turn.pump.money_digits());
            stop_a_second_sale(turn, running, raw);
            turn.session.saw_running(hose_in_use(turn), running, true);
        }
        Ok(())
    }
}

/// A pump whose figures go back after a resume was hung up in between, and has begun another sale.
fn stop_a_second_sale(turn: &mut Turn, running: RunningFigures, raw: u64) {
    let pump = &mut *turn.pump;
    let earlier = pump.sale.went_on_from.map(|earlier| pump.figures(&earlier));
    let has_gone_back = raw > 0 && earlier.is_some_and(|earlier| running.is_below(&earlier));
    pump.sale.figures_gone_back = if has_gone_back {
        pump.sale.figures_gone_back.saturating_add(1)
    } else {
        0
    };
    if pump.sale.figures_gone_back == FIGURES_THAT_PROVE_A_SECOND_SALE {
        turn.session.request_stop();
        turn.session.notice(TwoWireNotice::StartedUnauthorized);
    }
}

fn hose_in_use(turn: &Turn) -> Option<Hose> {
    let only_allowed = || match turn.session.sent.as_ref()?.hoses.as_slice() {
        [hose] => Some(*hose),
        _ => None,
    };
    only_allowed().or(turn.pump.nozzle.hose)
}

fn note_heard(turn: &mut Turn) {
    if !turn.session.presence.is_online() {
        turn.pump.identity.ask_again();
        turn.pump.needs_lift = false;
    }
    if turn.session.heard(turn.wire.now()) {
        turn.pump.forget();
    }
}

fn note_error(turn: &mut Turn) {
    turn.pump.errors_in_row += u32::from(turn.pump.errors_in_row < ERRORS_BEFORE_FAULT);
    if turn.pump.errors_in_row < ERRORS_BEFORE_FAULT {
        return turn.session.stop_failed();
    }
    note_heard(turn);
    turn.pump.status = None;
    turn.session.reading_due = true;
    let reason = TwoWireNotice::KeepsAnsweringWithError;
    turn.session.saw(PumpState::Error(reason.into()));
}

fn note_status(turn: &mut Turn, status: Status) {
    if matches!(status, Status::Authorized | Status::Busy) {
        super::reading::note_going_on(turn);
    }
    note_heard(turn);
    let now = turn.now();
    let pump = &mut *turn.pump;
    let session = &mut *turn.session;
    let before = pump.status.replace(status);
    pump.errors_in_row = 0;
    pump.polled_at = now;
    let called_anew = status == Status::Call && before != Some(Status::Call);
    if called_anew || matches!(status, Status::Off | Status::EndOfTransaction) {
        pump.nozzle = Nozzle::default();
    }
    // Someone may have changed a price at the pump. The price is checked while the cashier is still
    // deciding, or else just before an order that comes ahead of the nozzle.
    let early_order = session
        .waiting
        .as_ref()
        .map(|order| order.id)
        .filter(|_| status == Status::Off && !pump.needs_lift);
    let order_is_new = early_order.is_some()
        && std::mem::replace(&mut pump.prices_checked_for, early_order) != early_order;
    if (called_anew && session.sent.is_none() || order_is_new)
        && now > pump.totals_at + FRESH_TOTALS
    {
        pump.price_work.is_check_due = true;
    }
    if status != Status::Call {
        pump.preset_lingers = false;
        pump.reading.awaits_hang_up = false;
    }
    if status != Status::Stopped {
        pump.sale.stop_inspected = false;
    }
    if !status.is_at_rest() {
        pump.reading.start_again();
    }
    let resumed_too_late = |at| now.saturating_sub(at) > RESUME_TIME;
    match status {
        Status::Busy => (pump.sale.was_busy, pump.sale.resumed_at) = (true, None),
        Status::Off | Status::Call
            if std::mem::take(&mut pump.sale.is_being_recalled)
                && !pump.sale.was_busy
                && session.sent.is_some() =>
        {
            session.take_back();
            session.read_first_if_unwatched();
        }
        Status::EndOfTransaction if before != Some(status) => {
            // The delivery has used up the preset.
            session.watch.evidence.announced = true;
            session.reading_due = true;
            pump.preset_pending = false;
            pump.reading.start_again();
            session.mark_taken();
        }
        Status::Authorized if pump.sale.resumed_at.is_some_and(resumed_too_late) => {
            pump.sale.resumed_at = None;
            session.request_stop();
            session.notice(TwoWireNotice::StoppedAgainAfterResume);
        }
        _ => {}
    }
    session.saw(match status {
        Status::Call => PumpState::Calling(pump.nozzle.hose),
        Status::Authorized => PumpState::Authorized,
        Status::Busy => PumpState::Fueling,
        Status::Stopped => PumpState::Stopped,
        _ => PumpState::Idle,
    });
    if status != Status::Busy {
        session.watch.note_no_flow(now);
    }
    if status.takes_orders() && waits_for_customer(pump, session) {
        session.hold_for_nozzle();
    }
    pump.preset_pending &= !session.watch.evidence.saw_flow;
}
