//! The Two-Wire dialogue: what is said to a pump, and when.

mod authorize;
mod digits;
mod identify;
mod link;
mod memo;
mod prices;
mod pump;
mod reading;
mod status;
mod survey;

use std::time::Duration;

use self::link::{BlockTiming, Link};
use self::pump::Pump;
use super::format::Format;
use super::frame::{ALL_STOP, Address, Command, Status};
use crate::api::Found;
use crate::domain::PointConfig;
use crate::line::Wire;
use crate::protocol::driver::{self, Dialogue, Driver, Exchange, Point, Urgency};
use crate::protocol::{Master, RestoredState};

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
pub(super) enum Job {
    /// Withdraws a preset that no delivery has used; a pump that holds a preset takes no other
    /// block.
    ClearPreset,
    Identify,
    Read,
    /// Reads the last sale once more, in case it has grown since it was stored.
    Recheck,
    Prices,
    Authorize,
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
    type Job = Job;

    const JOB_TIME: Duration = Duration::from_millis(400);
    const MAX_CYCLE: Duration = Duration::from_millis(1200);
    const MIN_GAP: Duration = link::TURNAROUND;

    fn restore(point: &mut Point<Pump>, restored: &RestoredState) {
        memo::recall(point, restored.memo.as_deref().unwrap_or_default());
        // The console may have ended between a preset and its authorisation.
        point.pump.preset_pending = restored.order.is_some();
    }

    fn observe_loop(&mut self, points: &[Point<Pump>]) {
        self.has_pump_authorized = points
            .iter()
            .any(|point| point.session.state().is_authorized() || point.session.awaits_start());
    }

    fn begin_cycle(&mut self, wire: &mut Wire, points: &[Point<Pump>]) -> Exchange {
        let mut present = points.iter().filter(|point| point.pump.status.is_some());
        self.all_pumps_fast = present.all(|point| point.pump.takes_fast_blocks());
        // A poll's echo is the same byte as a data error, so the echo is tested at an address where
        // no pump is expected.
        let is_spare =
            |address: &Address| points.iter().all(|point| point.pump.address != *address);
        let silent = |point: &Point<Pump>| {
            point.session.presence.misses() > 0 || point.pump.errors_in_row > 0
        };
        match (1..=16).rev().map(Address::new).find(is_spare) {
            Some(spare) if wire.echo_in_doubt() && points.iter().all(silent) => {
                self.test_echo(wire, spare)
            }
            _ => Ok(()),
        }
    }

    fn poll(&mut self, turn: &mut Turn) -> Exchange {
        if self.is_command_delay_over(turn)
            && self.status(turn)? == Some(Status::Busy)
            && !turn.is_wire_wanted()
        {
            self.read_live(turn)?;
        }
        Ok(())
    }

    fn survey(&mut self, turn: &mut Turn) -> Exchange<Vec<Found>> {
        Ok(self.survey_pump(turn)?.into_iter().collect())
    }

    fn send_stop(&mut self, turn: &mut Turn) -> Exchange {
        self.send_stop_word(turn.wire, Command::Stop.to(turn.pump.address))
    }

    fn broadcast_stop(&mut self, wire: &mut Wire) -> Exchange<bool> {
        self.send_stop_word(wire, ALL_STOP).map(|()| true)
    }

    fn next_job(&self, point: &Point<Pump>, now: Duration) -> Option<(Urgency, Job)> {
        let Point { session, pump } = point;
        let status = pump.status?;
        let sale_waits = session.watch.began || session.watch.evidence.announced;
        let is_quiet = !self.has_pump_authorized;
        let job = match status {
            Status::Authorized if session.repriced && !pump.sale.was_busy => Job::Recall,
            Status::Stopped if !pump.sale.stop_inspected => Job::InspectStop,
            Status::Stopped if session.is_resume_due(now) => Job::Resume,
            _ if !status.is_at_rest() => return None,
            _ if session.has_ignored_order() => Job::TakeBack,
            // The stop that clears a preset would also end a sale that the status does not show.
            _ if session.awaits_start() || (pump.preset_pending && !session.is_sale_over()) => {
                return None;
            }
            _ if pump.preset_pending => Job::ClearPreset,
            _ if !pump.identity.is_known() => Job::Identify,
            _ if session.reading_due && !pump.reading.can_be_put_off(session, is_quiet) => {
                Some(Job::Read).filter(|_| pump.reading.can_go_on(session))?
            }
            _ if pump.reading.is_recheck_due(session, status, is_quiet, now) => Job::Recheck,
            _ if authorize::needs_nozzle(point) => Job::FindNozzle,
            _ if prices::has_work(point, is_quiet) => Job::Prices,
            _ if authorize::is_due(point, is_quiet) => Job::Authorize,
            _ if pump.error_unexplained => Job::ExplainError,
            _ if !session.services.is_empty() => Job::Service,
            _ if pump.can_be_asked_for_nozzle(&session.config) && now >= pump.nozzle.next_try => {
                Job::FindNozzle
            }
            Status::Off if !pump.identity.is_complete() && !session.has_order() => Job::Identify,
            _ if now >= pump.next_audit
                && is_quiet
                && !session.awaits_commit
                && !session.has_order() =>
            {
                Job::Read
            }
            _ => return None,
        };
        let urgency = match job {
            Job::Authorize | Job::TakeBack | Job::Resume | Job::Recall => Urgency::Authorize,
            Job::FindNozzle | Job::Prices | Job::Recheck
                if status == Status::Call
                    && session.order_unblocked().is_some()
                    && !pump.nozzle.is_declined =>
            {
                Urgency::Authorize
            }
            _ if sale_waits => Urgency::Sale,
            Job::FindNozzle if !pump.nozzle.was_asked => Urgency::Asked,
            Job::Prices => Urgency::Price,
            Job::Identify if pump.identity.is_unidentified() => Urgency::Identify,
            _ => Urgency::Routine,
        };
        Some((urgency, job))
    }

    /// Every job opens with a poll, as the application notes ask: the status that chose the job may
    /// be a cycle old.
    fn run_job(&mut self, job: Job, turn: &mut Turn) -> Exchange {
        if !self.is_command_delay_over(turn) {
            return Ok(());
        }
        let chosen_in = turn.pump.status;
        let status = self.status(turn)?;
        let unchanged = status == chosen_in && turn.session.stop.is_none();
        if !unchanged || turn.stop_is_waiting() {
            return Ok(());
        }
        match job {
            Job::Read => self.read_sale_and_totals(turn),
            Job::Recheck => self.recheck_sale(turn),
            // Any command but a poll ends this state, and reading is valid in it.
            _ if status == Some(Status::EndOfTransaction) => {
                self.fetch_transaction(turn).map(|_| ())
            }
            Job::ClearPreset => self.clear_preset(turn),
            Job::Identify => self.identify(turn),
            Job::Prices => self.bring_prices_up_to_date(turn),
            // The opening poll may have shown that the prices have to be looked at first.
            Job::Authorize if turn.pump.price_work.is_check_due => Ok(()),
            Job::Authorize => self.authorize(turn),
            Job::TakeBack => {
                authorize::take_back(turn);
                Ok(())
            }
            Job::Resume => self.resume(turn),
            Job::Recall => self.recall(turn),
            Job::InspectStop => self.inspect_stop(turn),
            Job::FindNozzle => self.find_nozzle(turn),
            Job::ExplainError => self.explain_error(turn),
            Job::Service => self.serve(turn),
        }
    }
}
