//! Polling: the status and the display, and what follows from them.

use std::time::Duration;

use super::super::frame::{Command, Display, DisplayData, Status, uk_hose};
use super::super::layout::Layout;
use super::super::words;
use super::link::Link;
use super::pump::{Call, Lifted};
use super::{Turn, memo, width};
use crate::api::TokheimNotice;
use crate::domain::{Hose, Level};
use crate::protocol::PumpState;
use crate::protocol::driver::Exchange;
use crate::protocol::watch::RunningFigures;

impl Link {
    /// Makes the short poll, for a point at rest.
    pub fn status(&mut self, turn: &mut Turn, layout: Layout) -> Exchange<Option<Status>> {
        let request = turn.pump.status_request(layout);
        if request == Command::DisplayData {
            return Ok(self.display_data(turn, layout)?.map(|data| data.status));
        }
        let data = self.status_command(turn, &request)?.unwrap_or_default();
        let status = data
            .first()
            .filter(|_| data.len() == layout.status_length());
        let mut status = status.and_then(|byte| Status::of_byte(*byte));
        // A neighbour's late display data begins with what can pass for a status.
        if status.is_some()
            && status != turn.pump.status
            && turn.wire.receive(Duration::ZERO)?.is_some()
        {
            status = None;
        }
        let polled = status.map(|status| DisplayData {
            display: None,
            status,
            extra: data.get(1).copied(),
        });
        self.take_in(turn, layout, polled, false)?;
        Ok(status)
    }

    pub fn display_data(
        &mut self,
        turn: &mut Turn,
        layout: Layout,
    ) -> Exchange<Option<DisplayData>> {
        let data = self.status_command(turn, &Command::DisplayData)?;
        let settings = &turn.pump.settings;
        if let Some(reason) = data
            .as_ref()
            .and_then(|data| width::mismatch_by_figures(settings, data))
        {
            width::refuse(turn, reason);
            return Ok(None);
        }
        let polled = data.and_then(|data| DisplayData::parse(&data, layout, settings.width));
        self.take_in(turn, layout, polled, true)?;
        Ok(polled)
    }

    fn take_in(
        &self,
        turn: &mut Turn,
        layout: Layout,
        polled: Option<DisplayData>,
        has_display: bool,
    ) -> Exchange {
        let Some(polled) = polled else {
            turn.session.missed(turn.wire.now());
            return Self::let_line_clear(turn);
        };
        turn.wire.note_good_answer();
        if turn.session.heard(turn.wire.now()) {
            let pump = &mut *turn.pump;
            pump.reserved = None;
            pump.hose_locked = true;
            pump.call = Call::default();
            pump.sale.is_hose_in_doubt |= pump.sale.lifted.is_some();
            pump.totals.current = None;
            pump.sale.at_rest = None;
        }
        note_status(turn, layout, polled);
        if has_display {
            turn.pump.width_mismatches = 0;
            note_display(turn, polled, self.trusts_answer(turn.now()));
        }
        show(turn);
        Ok(())
    }
}

fn note_status(turn: &mut Turn, layout: Layout, polled: DisplayData) {
    let pump = &mut *turn.pump;
    let status = polled.status;
    let called = pump.call.lifted;
    if pump.status.replace(status) != Some(status) {
        // A sale keeps the hose of the call before it, also when another device authorised the
        // sale.
        if status.is_in_sale() && !turn.session.watch.began {
            pump.sale.lifted = pump.sale.lifted.or(pump.call.lifted);
        }
        pump.call = Call::default();
        pump.failures = 0;
    }
    match (layout, polled.extra) {
        (Layout::Island, Some(byte)) => pump.island_status = byte,
        (Layout::UkBlender, Some(product)) => {
            let lifted = uk_hose(product).map(|hose| Lifted {
                hose,
                credit: false,
            });
            match status {
                Status::Calling { .. } => pump.call.lifted = lifted.or(pump.call.lifted),
                _ if status.is_in_sale() => pump.sale.lifted = lifted.or(pump.sale.lifted),
                _ => {}
            }
        }
        _ => {}
    }
    if !status.is_at_rest() {
        pump.totals.current = None;
        pump.sale.at_rest = None;
    }
    if status == Status::Uninitialised {
        turn.session.reading_due = true;
        turn.session.prices_due = true;
    }
    if pump
        .call
        .lifted
        .is_some_and(|lifted| Some(lifted) != called)
    {
        memo::save(turn);
    }
}

fn note_display(turn: &mut Turn, polled: DisplayData, is_trusted: bool) {
    match (polled.status, polled.display) {
        (status, display) if status.is_at_rest() => {
            note_display_at_rest(turn, display.unwrap_or_default(), is_trusted)
        }
        // The display is usually blank here, but a dispenser with a memory may show more than was
        // last polled.
        (Status::Uninitialised, Some(display))
            if is_trusted && turn.session.watch.evidence.saw_flow =>
        {
            let is_further =
                |seen: &Display| display.price == seen.price && display.volume > seen.volume;
            if turn.pump.display.as_ref().is_some_and(is_further) {
                turn.pump.display = Some(display);
            }
        }
        (status, Some(display)) if status.is_in_sale() && !is_segment_check(display) => {
            note_running_display(turn, display, is_trusted);
        }
        _ => {}
    }
}

fn is_segment_check(display: Display) -> bool {
    matches!(
        display.amounts(),
        (888_888, 888_888) | (88_888_888, 88_888_888)
    )
}

/// The status turns to rest as the valve is switched off, and the display can grow after that.
fn note_display_at_rest(turn: &mut Turn, display: Display, is_trusted: bool) {
    let pump = &mut *turn.pump;
    let session = &mut *turn.session;
    let shown = pump.settings.figures(display, Hose(1), Level::One);
    let is_news = !shown.is_empty()
        && session
            .last_figures
            .is_none_or(|last| !last.same_amounts(&shown));
    let before = pump.sale.at_rest.replace(display);
    let has_changed = before.is_some_and(|before| before.amounts() != display.amounts());
    if is_news && (!session.reading_due || session.awaits_start()) {
        // The pump is delivering though its status does not say so, or its last sale has grown.
        session.end_trial();
        session.reading_due = true;
        session.watch.began = true;
    }
    if has_changed || (is_news && before.is_none()) {
        session.watch.note_activity();
        pump.totals.current = None;
    }
    if is_trusted {
        // This display goes back to a dispenser that loses power, so a stray answer must not be
        // mistaken for the display.
        let has_grown =
            |last: Display| last.price == display.price && last.volume <= display.volume;
        if !is_news
            || before == Some(display)
            || (session.watch.evidence.saw_flow && pump.display.is_some_and(has_grown))
        {
            pump.display = Some(display);
        }
        session.watch.note_no_flow(turn.wire.now());
    }
}

fn note_running_display(turn: &mut Turn, display: Display, is_trusted: bool) {
    let pump = &mut *turn.pump;
    let session = &mut *turn.session;
    let shown = pump.settings.figures(display, Hose(1), Level::One);
    let running = RunningFigures {
        money: Some(shown.money),
        volume: Some(shown.volume),
    };
    session.saw_running(
        pump.sale.lifted.map(|lifted| lifted.hose),
        running,
        is_trusted,
    );
    if !is_trusted || (shown.is_empty() && session.watch.evidence.saw_flow) {
        return;
    }
    // Figures that stand still may be the final ones, so they are saved sooner.
    let stands_still = pump.display.replace(display) == Some(display);
    let early = memo::RUNNING_INTERVAL * 3 / 4 * u32::from(stands_still);
    let now = turn.wire.now();
    let is_unsaved = session.watch.evidence.saw_flow && pump.sale.saved != Some(display);
    if is_unsaved && session.sent.is_some() && now + early >= pump.sale.memo_due {
        pump.sale.saved = Some(display);
        pump.sale.memo_due = now + memo::RUNNING_INTERVAL;
        memo::save(turn);
    }
}

pub(super) fn show(turn: &mut Turn) {
    let pump = &*turn.pump;
    let session = &mut *turn.session;
    let state = match pump.status {
        None => return,
        Some(Status::Idle | Status::HandleUp | Status::Uninitialised) => PumpState::Idle,
        Some(Status::Calling { .. }) => {
            PumpState::Calling(pump.call.lifted.map(|lifted| lifted.hose))
        }
        Some(Status::Authorized) if !session.watch.evidence.saw_flow => PumpState::Authorized,
        Some(Status::Authorized | Status::Delivering | Status::Terminated) => PumpState::Fueling,
        Some(Status::Halted) => PumpState::Stopped,
        Some(Status::Fault(code)) => PumpState::Error(
            TokheimNotice::Fault {
                fault: words::fault(code).into(),
            }
            .into(),
        ),
    };
    session.saw_for_sure(state);
    if matches!(pump.status, Some(Status::Idle | Status::HandleUp)) || pump.call.declined {
        session.hold_for_nozzle();
    }
}
