//! The Two-Wire dialogue: what is said to a pump, and when.

mod identify;
mod link;
mod prices;
mod pump;
mod reading;
mod release;
mod status;
mod survey;

use std::time::Duration;

use self::link::{BlockTiming, Link};
use self::pump::Pump;
use super::format::{Format, MoneyDigits};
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
    Prices,
    Release,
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
    const LEAST_GAP: Duration = link::TURNAROUND;

    fn recollect(pump: &mut Pump, recollection: &Recollection) {
        let count = recollection.memo.as_ref().and_then(|it| it.parse().ok());
        pump.identity.asked_digits = count.and_then(MoneyDigits::from_count);
        // The console may have ended between a preset and its authorisation.
        pump.preset_pending = recollection.order.is_some();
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
        let sale_waits = pump.sale.began || duty.evidence.announced;
        let chore = match status {
            Status::Authorized if duty.repriced && !pump.sale.began => Chore::Recall,
            Status::Stopped if !pump.sale.stop_inspected => Chore::InspectStop,
            Status::Stopped if duty.resume_wanted => Chore::Resume,
            _ if !status.is_at_rest() => return None,
            _ if pump.preset_pending => Chore::ClearPreset,
            _ if !pump.identity.is_complete() => Chore::Identify,
            _ if duty.reading_due && (duty.unsettled || pump.reading.awaits_hang_up) => {
                return None;
            }
            _ if duty.reading_due => Chore::Read,
            _ if duty.prices_due => Chore::Prices,
            _ if duty.order_ready().is_some() => Chore::Release,
            _ if duty.waiting.is_some() => return None,
            _ if pump.error_unexplained => Chore::ExplainError,
            _ if !duty.services.is_empty() => Chore::Service,
            Status::Call if pump.wants_nozzle(&duty.config, now) => Chore::FindNozzle,
            _ if now >= pump.next_audit && !duty.unsettled => Chore::Read,
            _ => return None,
        };
        let urgency = match chore {
            Chore::Release | Chore::Resume | Chore::Recall => Urgency::Release,
            _ if sale_waits => Urgency::Sale,
            Chore::FindNozzle => Urgency::Asked,
            Chore::Prices => Urgency::Price,
            Chore::Identify if !pump.identity.version_asked() => Urgency::Identify,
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
            // Any command but a poll ends this state, and reading is valid in it.
            _ if status == Some(Status::EndOfTransaction) => {
                self.fetch_transaction(turn).map(|_| ())
            }
            Chore::ClearPreset => self.clear_preset(turn),
            Chore::Identify => self.identify(turn),
            Chore::Prices => self.bring_prices_up_to_date(turn),
            Chore::Release => self.release(turn),
            Chore::Resume => self.resume(turn),
            Chore::Recall => self.recall(turn),
            Chore::InspectStop => self.inspect_stop(turn),
            Chore::FindNozzle => self.find_nozzle(turn),
            Chore::ExplainError => self.explain_error(turn),
            Chore::Service => self.serve(turn),
        }
    }
}
