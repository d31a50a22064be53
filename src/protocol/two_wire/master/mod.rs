//! The Two-Wire dialogue: what is said to a pump, and when.

mod digits;
mod identify;
mod link;
mod memo;
mod prices;
mod pump;
mod reading;
mod release;
mod status;
mod survey;

use std::time::Duration;

use self::link::{BlockTiming, Link};
use self::pump::Pump;
use super::format::Format;
use super::frame::{ALL_STOP, Address, Command, Status};
use crate::domain::PointConfig;
use crate::line::Wire;
use crate::protocol::driver::{self, Dialogue, Driver, Exchange, Point, Urgency};
use crate::protocol::{Found, Master, Recollection};

type Turn<'a> = driver::Turn<'a, Pump>;

pub(super) fn new(
    timing: Option<BlockTiming>,
    formats: Vec<(PointConfig, Format)>,
) -> Box<dyn Master> {
    let pumps = formats.into_iter().map(|(point, format)| {
        let pump = Pump::new(Address::new(point.address), format);
        (point, pump)
    });
    Driver::boxed(Link::new(timing), pumps)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Chore {
    /// Withdraws a preset that no delivery has used; a pump that holds one takes no other block.
    ClearPreset,
    Identify,
    Read,
    /// Reads the last sale once more, in case it has grown since it was stored.
    Recheck,
    Prices,
    Release,
    /// Takes back an order that the pump has not acted on.
    TakeBack,
    Resume,
    /// Takes back an authorisation whose price has changed before the customer began.
    Recall,
    /// Reads why a pump has stopped, and whether it had delivered anything.
    InspectStop,
    FindNozzle,
    ExplainError,
    Service,
}

impl Dialogue for Link {
    type Pump = Pump;
    type Chore = Chore;

    const CHORE_TIME: Duration = Duration::from_millis(400);
    const LONGEST_CYCLE: Duration = Duration::from_millis(1200);
    const LEAST_GAP: Duration = link::TURNAROUND;

    fn recollect(point: &mut Point<Pump>, recollection: &Recollection) {
        memo::recall(point, recollection.memo.as_deref().unwrap_or_default());
        // The console may have ended between a preset and its authorisation.
        point.pump.preset_pending = recollection.order.is_some();
    }

    fn look_at_loop(&mut self, points: &[Point<Pump>]) {
        self.has_pump_released = points
            .iter()
            .any(|point| point.duty.state().is_released() || point.duty.awaits_start());
    }

    fn begin_cycle(&mut self, wire: &mut Wire, points: &[Point<Pump>]) -> Exchange {
        let mut present = points.iter().filter(|it| it.pump.status.is_some());
        self.all_pumps_fast = present.all(|it| it.pump.takes_fast_blocks());
        // A poll's echo is the same byte as a data error, so the doubt is settled at an address
        // where no pump is expected.
        let is_spare = |address: &Address| points.iter().all(|it| it.pump.address != *address);
        let silent = |it: &Point<Pump>| it.duty.presence.misses() > 0 || it.pump.errors_in_row > 0;
        match (1..=16).rev().map(Address::new).find(is_spare) {
            Some(spare) if wire.echo_in_doubt() && points.iter().all(silent) => {
                self.test_echo(wire, spare)
            }
            _ => Ok(()),
        }
    }

    fn poll(&mut self, turn: &mut Turn) -> Exchange {
        if self.has_settled(turn)
            && self.status(turn)? == Some(Status::Busy)
            && !turn.is_wire_wanted()
        {
            self.read_live(turn)?;
        }
        Ok(())
    }

    fn survey(&mut self, turn: &mut Turn) -> Exchange<Vec<Found>> {
        Ok(self.look_at_pump(turn)?.into_iter().collect())
    }

    fn send_stop(&mut self, turn: &mut Turn) -> Exchange {
        self.send_stop_word(turn.wire, Command::Stop.to(turn.pump.address))
    }

    fn broadcast_stop(&mut self, wire: &mut Wire) -> Exchange<bool> {
        self.send_stop_word(wire, ALL_STOP).map(|()| true)
    }

    fn next_chore(&self, point: &Point<Pump>, now: Duration) -> Option<(Urgency, Chore)> {
        let Point { duty, pump } = point;
        let status = pump.status?;
        let sale_waits = duty.watch.began || duty.watch.evidence.announced;
        let is_quiet = !self.has_pump_released;
        let chore = match status {
            Status::Authorized if duty.repriced && !pump.sale.was_busy => Chore::Recall,
            Status::Stopped if !pump.sale.stop_inspected => Chore::InspectStop,
            Status::Stopped if duty.is_resume_due(now) => Chore::Resume,
            _ if !status.is_at_rest() => return None,
            _ if duty.has_ignored_order() => Chore::TakeBack,
            // The stop that clears a preset would also end a sale that the status does not show.
            _ if duty.awaits_start() || (pump.preset_pending && !duty.is_sale_over()) => {
                return None;
            }
            _ if pump.preset_pending => Chore::ClearPreset,
            _ if !pump.identity.is_known() => Chore::Identify,
            _ if duty.reading_due && !pump.reading.can_be_put_off(duty, is_quiet) => {
                Some(Chore::Read).filter(|_| pump.reading.can_go_on(duty))?
            }
            _ if pump.reading.is_recheck_due(duty, status, is_quiet, now) => Chore::Recheck,
            _ if release::needs_nozzle(point) => Chore::FindNozzle,
            _ if prices::has_work(point, is_quiet) => Chore::Prices,
            _ if release::is_due(point, is_quiet) => Chore::Release,
            _ if pump.error_unexplained => Chore::ExplainError,
            _ if !duty.services.is_empty() => Chore::Service,
            _ if pump.can_be_asked_for_nozzle(&duty.config) && now >= pump.nozzle.next_try => {
                Chore::FindNozzle
            }
            Status::Off if !pump.identity.is_complete() && !duty.has_order() => Chore::Identify,
            _ if now >= pump.next_audit && is_quiet && !duty.unsettled && !duty.has_order() => {
                Chore::Read
            }
            _ => return None,
        };
        let urgency = match chore {
            Chore::Release | Chore::TakeBack | Chore::Resume | Chore::Recall => Urgency::Release,
            Chore::FindNozzle | Chore::Prices | Chore::Recheck
                if status == Status::Call
                    && duty.order_unblocked().is_some()
                    && !pump.nozzle.is_declined =>
            {
                Urgency::Release
            }
            _ if sale_waits => Urgency::Sale,
            Chore::FindNozzle if !pump.nozzle.was_asked => Urgency::Asked,
            Chore::Prices => Urgency::Price,
            Chore::Identify if pump.identity.is_a_stranger() => Urgency::Identify,
            _ => Urgency::Routine,
        };
        Some((urgency, chore))
    }

    /// Every chore opens with a poll, as the application notes ask: the status that chose the
    /// chore may be a cycle old.
    fn do_chore(&mut self, chore: Chore, turn: &mut Turn) -> Exchange {
        if !self.has_settled(turn) {
            return Ok(());
        }
        let chosen_in = turn.pump.status;
        let status = self.status(turn)?;
        let unchanged = status == chosen_in && turn.duty.stop.is_none();
        if !unchanged || turn.stop_is_waiting() {
            return Ok(());
        }
        match chore {
            Chore::Read => self.read_sale_and_totals(turn),
            Chore::Recheck => self.recheck_sale(turn),
            // Any command but a poll ends this state, and reading is valid in it.
            _ if status == Some(Status::EndOfTransaction) => {
                self.fetch_transaction(turn).map(|_| ())
            }
            Chore::ClearPreset => self.clear_preset(turn),
            Chore::Identify => self.identify(turn),
            Chore::Prices => self.bring_prices_up_to_date(turn),
            // The opening poll may have shown that the prices have to be looked at first.
            Chore::Release if turn.pump.price_work.is_check_due => Ok(()),
            Chore::Release => self.release(turn),
            Chore::TakeBack => {
                release::take_back(turn);
                Ok(())
            }
            Chore::Resume => self.resume(turn),
            Chore::Recall => self.recall(turn),
            Chore::InspectStop => self.inspect_stop(turn),
            Chore::FindNozzle => self.find_nozzle(turn),
            Chore::ExplainError => self.explain_error(turn),
            Chore::Service => self.serve(turn),
        }
    }
}
