//! Polling: the status and the display, and what follows from them.

use std::time::Duration;

use super::super::frame::{Command, Display, DisplayData, Status, uk_hose};
use super::super::layout::Layout;
use super::super::words;
use super::link::Link;
use super::pump::{Call, Lifted};
use super::{Turn, memo};
use crate::domain::{Hose, Level};
use crate::protocol::driver::Exchange;
use crate::protocol::{PumpState, Report};

impl Link {
    /// The short poll, for a point at rest.
    pub fn status(&mut self, turn: &mut Turn, layout: Layout) -> Exchange<Option<Status>> {
        let request = turn.pump.status_request(layout);
        if request == Command::DisplayData {
            return Ok(self.display_data(turn, layout)?.map(|it| it.status));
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
        Self::take_in(turn, layout, polled)?;
        Ok(status)
    }

    pub fn display_data(
        &mut self,
        turn: &mut Turn,
        layout: Layout,
    ) -> Exchange<Option<DisplayData>> {
        let data = self.status_command(turn, &Command::DisplayData)?;
        let polled = data.and_then(|it| DisplayData::parse(&it, layout));
        Self::take_in(turn, layout, polled)?;
        Ok(polled)
    }

    fn take_in(turn: &mut Turn, layout: Layout, polled: Option<DisplayData>) -> Exchange {
        let Some(polled) = polled else {
            turn.duty.missed(turn.wire.now());
            return Self::let_line_clear(turn);
        };
        turn.wire.note_good_answer();
        if turn.duty.heard(turn.wire.now()) {
            let pump = &mut *turn.pump;
            (pump.reserved, pump.hose_locked, pump.call) = (None, true, Call::default());
            pump.sale.is_hose_in_doubt |= pump.sale.lifted.is_some();
            pump.totals.forget();
        }
        note_status(turn, layout, polled);
        if let Some(display) = polled.display {
            note_display(turn, polled.status, display);
        }
        show(turn);
        Ok(())
    }
}

fn note_status(turn: &mut Turn, layout: Layout, polled: DisplayData) {
    let (pump, status) = (&mut *turn.pump, polled.status);
    let called = pump.call.lifted;
    if pump.status.replace(status) != Some(status) {
        // A sale keeps the hose of the call before it, also when another device released it.
        if status.is_in_sale() && !pump.sale.began {
            pump.sale.lifted = pump.sale.lifted.or(pump.call.lifted);
        }
        (pump.call, pump.failures, pump.sale.at_rest) = (Call::default(), 0, None);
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
    if status.is_in_sale() {
        (pump.sale.began, pump.sale.sightings) = (true, pump.sale.sightings.saturating_add(1));
        pump.sale.display_cleared |= status == Status::Delivering;
        pump.totals.forget();
    }
    if status == Status::Uninitialised {
        (turn.duty.reading_due, turn.duty.prices_due) = (true, true);
    }
    if let Some(lifted) = pump.call.lifted.filter(|it| Some(*it) != called) {
        memo::save(turn, Some(lifted));
    }
}

fn note_display(turn: &mut Turn, status: Status, display: Display) {
    let (pump, duty) = (&mut *turn.pump, &mut *turn.duty);
    let last_sale = duty
        .last_figures
        .map(|it| pump.settings.display_of(&it).amounts());
    if status == Status::Uninitialised {
        // Usually blank; but a dispenser with a memory may show more than was last polled.
        let further = |seen: Display| display.price == seen.price && display.volume > seen.volume;
        let is_this_sale = pump.sale.display_cleared && Some(display.amounts()) != last_sale;
        if is_this_sale && display.volume > 0 && pump.display.is_none_or(further) {
            pump.display = Some(display);
        }
        return;
    }
    // During its segment check a dispenser may show all eights, or the last sale.
    if status.is_in_sale() && display.amounts() == (888_888, 888_888) {
        return;
    }
    (pump.display, pump.sale.is_recalled) = (Some(display), false);
    pump.sale.was_seen_to_end = status.is_at_rest();
    if !status.is_in_sale() {
        return;
    }
    pump.sale.display_cleared |=
        last_sale.is_some_and(|it| it != display.amounts()) || display.volume == 0;
    let stands_still = pump.sale.last_told == Some(display);
    if pump.sale.display_cleared && pump.sale.last_told.replace(display) != Some(display) {
        let figures = pump.settings.figures(display, Hose(1), Level::One);
        duty.evidence.saw_flow |= !figures.is_empty();
        let (hose, money, volume) = (
            pump.sale.lifted.map(|it| it.hose),
            Some(figures.money),
            Some(figures.volume),
        );
        duty.report(Report::Flow {
            hose,
            money,
            volume,
        });
        pump.sale.is_unsaved = !figures.is_empty();
    }
    let now = turn.wire.now();
    // Figures that stand still may be the final ones, so they wait less.
    let early = memo::RUNNING_INTERVAL * 3 / 4 * u32::from(stands_still);
    if pump.sale.is_unsaved && duty.sent.is_some() && now + early >= pump.sale.memo_due {
        (pump.sale.is_unsaved, pump.sale.memo_due) = (false, now + memo::RUNNING_INTERVAL);
        memo::save(turn, turn.pump.sale.lifted);
    }
}

pub(super) fn show(turn: &mut Turn) {
    let (pump, duty) = (&*turn.pump, &mut *turn.duty);
    let state = match pump.status {
        None => return,
        Some(Status::Idle | Status::HandleUp | Status::Uninitialised) => PumpState::Idle,
        Some(Status::Calling { .. }) => PumpState::Calling(pump.call.lifted.map(|it| it.hose)),
        Some(Status::Authorized) if !duty.evidence.saw_flow => PumpState::Authorized,
        Some(Status::Authorized | Status::Delivering | Status::Terminated) => PumpState::Fueling,
        Some(Status::Halted) => PumpState::Stopped,
        Some(Status::Fault(code)) => PumpState::Error(format!(
            "The pump reports: {}. Reset it from the service panel.",
            words::fault(code)
        )),
    };
    duty.saw_for_sure(state);
    if matches!(pump.status, Some(Status::Idle | Status::HandleUp)) || pump.call.declined {
        duty.hold_for_nozzle();
    }
}
