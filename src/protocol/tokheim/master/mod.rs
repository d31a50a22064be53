//! The Tokheim dialogue: what is said to a dispenser, and when.

mod authorize;
mod identify;
mod link;
mod memo;
mod prices;
mod pump;
mod reading;
mod serve;
mod status;
mod survey;
mod totals;
mod width;

use std::time::Duration;

use self::link::Link;
use self::pump::Pump;
use super::frame::{Command, Status};
use super::layout::{Layout, takes_prices_with_handle_up};
use super::settings::Settings;
use crate::api::Found;
use crate::domain::PointConfig;
use crate::line::Wire;
use crate::protocol::driver::{self, Dialogue, Driver, Exchange, Point, Urgency};
use crate::protocol::{Master, RestoredState};

type Turn<'a> = driver::Turn<'a, Pump>;

pub(super) fn new(points: Vec<(PointConfig, Settings)>) -> Box<dyn Master> {
    let pumps = points
        .into_iter()
        .map(|(point, settings)| (point, Pump::new(settings)));
    Driver::boxed(Link::default(), pumps)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Job {
    /// Gives an uninitialised dispenser its display back.
    Initialise,
    AskMoreIdentity,
    FindAuxBoard,
    Read,
    AcknowledgeHose,
    /// Keeps an island device from starting a sale while an order waits, or allows the device to
    /// start sales again.
    Reserve(bool),
    FindHose,
    Prices,
    Authorize,
    /// Takes back an order that the dispenser has not acted on, and works out why.
    TakeBack,
    Resume,
    Service,
    /// Checks that a dispenser still has the identity that was taken from the memo.
    CheckIdentity,
}

impl Dialogue for Link {
    type Pump = Pump;
    type Job = Job;

    const JOB_TIME: Duration = Duration::from_millis(200);
    const MAX_CYCLE: Duration = Duration::from_millis(480);
    /// Each exchange includes the silence after its answer.
    const MIN_GAP: Duration = Duration::ZERO;

    fn restore(point: &mut Point<Pump>, restored: &RestoredState) {
        memo::recall(point, restored);
    }

    fn begin_cycle(&mut self, wire: &mut Wire, points: &[Point<Pump>]) -> Exchange {
        let online = || {
            points
                .iter()
                .filter(|point| point.session.presence.is_online())
        };
        self.refresh_needed =
            online().any(|point| point.pump.layout.is_some_and(Layout::needs_refresh));
        // A board refreshes its display when it hears a request to another address. If only one
        // dispenser is online, a spare address is asked.
        let is_spare =
            |address: &u8| online().all(|point| point.session.config.address != *address);
        match (1..=16).rev().find(is_spare) {
            Some(spare) if self.refresh_needed && online().count() == 1 => {
                self.prompt_refresh(wire, spare)
            }
            _ => Ok(()),
        }
    }

    fn poll(&mut self, turn: &mut Turn) -> Exchange {
        let presence = &turn.session.presence;
        let is_first_try = turn.pump.is_identity_remembered
            && presence.misses() == 0
            && self.trusts_answer(turn.now());
        let is_known = (presence.is_online() || is_first_try) && !turn.pump.identity_in_doubt;
        let known = turn.pump.layout.filter(|_| is_known);
        let Some(layout) = known else {
            return self.identify(turn);
        };
        let is_display_of_interest = turn.pump.status.is_some_and(Status::is_in_sale)
            || !presence.is_online()
            || turn.session.may_have_sold()
            || turn.pump.width_mismatches > 0
            || turn.now() < turn.pump.watch_display_until;
        if is_display_of_interest {
            self.display_data(turn, layout)?;
            if !self.refresh_needed || turn.is_wire_wanted() || turn.session.presence.misses() > 0 {
                return Ok(());
            }
            // The request only refreshes the neighbours' displays. An old board's status in this
            // answer may lag.
            return self
                .status_command(turn, &turn.pump.status_request(layout))
                .map(|_| ());
        }
        self.status(turn, layout).map(|_| ())
    }

    fn survey(&mut self, turn: &mut Turn) -> Exchange<Vec<Found>> {
        Ok(self.survey_dispenser(turn)?.into_iter().collect())
    }

    fn send_stop(&mut self, turn: &mut Turn) -> Exchange {
        self.status_command(turn, &Command::Halt).map(|_| ())
    }

    fn broadcast_stop(&mut self, wire: &mut Wire) -> Exchange<bool> {
        self.halt_all(wire).map(|()| true)
    }

    fn next_job(&self, point: &Point<Pump>, now: Duration) -> Option<(Urgency, Job)> {
        let Point { session, pump } = point;
        let layout = pump.layout?;
        let status = pump.status?;
        let idle = status == Status::Idle;
        let calling = matches!(status, Status::Calling { .. });
        let takes_prices = idle || pump.id.is_some_and(takes_prices_with_handle_up);
        let wants_reserve = session.has_order();
        let wants_early_totals = idle
            && layout.may_have_meters()
            && pump.totals.current.is_none()
            && !pump.totals.absent
            && now >= pump.totals.next_early_try;
        let wants_prices = session.prices_due || pump.prices_retry_at.is_some_and(|due| now >= due);
        let job = match status {
            Status::Uninitialised if session.awaits_commit => return None,
            Status::Uninitialised => Job::Initialise,
            Status::Halted if session.is_resume_due(now) => Job::Resume,
            _ if !status.is_at_rest() && session.services.is_empty() => return None,
            _ if !status.is_at_rest() => Job::Service,
            _ if !pump.boards_to_try.is_empty() => Job::FindAuxBoard,
            _ if pump.more_identity_due => Job::AskMoreIdentity,
            _ if session.awaits_commit || pump.call.bars_reading => return None,
            _ if session.has_ignored_order() => Job::TakeBack,
            _ if session.awaits_start() => return None,
            // A customer who lifts during a slow reading of the totals would find the old prices.
            _ if idle && session.prices_due && pump.shows_no_new_sale(session) => Job::Prices,
            _ if session.reading_due && (session.is_sale_over() || wants_early_totals) => Job::Read,
            _ if session.reading_due => return None,
            _ if idle && pump.hose_locked => Job::AcknowledgeHose,
            _ if layout == Layout::Island && pump.reserved != Some(wants_reserve) => {
                Job::Reserve(wants_reserve)
            }
            _ if wants_prices && takes_prices => Job::Prices,
            _ if calling && pump.call.lifted.is_none() && now >= pump.call.next_try => {
                Job::FindHose
            }
            _ if calling && pump.call.can_be_authorized(session) => Job::Authorize,
            _ if !session.services.is_empty() => Job::Service,
            _ if idle && (pump.totals.owed || now >= pump.next_audit) => Job::Read,
            _ if idle && pump.is_identity_remembered && !session.has_order() => Job::CheckIdentity,
            _ => return None,
        };
        let urgency = match job {
            Job::Authorize | Job::TakeBack | Job::Resume => Urgency::Authorize,
            Job::FindHose if session.waiting.is_some() => Urgency::Authorize,
            Job::FindHose | Job::AcknowledgeHose | Job::Initialise => Urgency::Sale,
            Job::Prices => Urgency::Price,
            _ if session.watch.began => Urgency::Sale,
            _ => Urgency::Routine,
        };
        Some((urgency, job))
    }

    fn run_job(&mut self, job: Job, turn: &mut Turn) -> Exchange {
        let Some(layout) = turn.pump.layout else {
            return Ok(());
        };
        match job {
            Job::Initialise => self.initialise(turn, layout),
            Job::AskMoreIdentity => self.ask_more_identity(turn),
            Job::FindAuxBoard => self.find_aux_board(turn),
            Job::Read => self.read_sale_and_totals(turn, layout),
            Job::AcknowledgeHose => self.acknowledge_hose(turn),
            Job::Reserve(reserve) => self.reserve(turn, reserve),
            Job::FindHose => self.find_hose(turn, layout),
            Job::Prices => self.send_prices(turn, layout),
            Job::Authorize => self.authorize(turn, layout),
            Job::TakeBack => {
                authorize::take_back(turn, layout);
                Ok(())
            }
            Job::CheckIdentity => {
                turn.pump.identity_in_doubt = true;
                turn.pump.is_identity_remembered = false;
                Ok(())
            }
            Job::Resume => self.resume(turn),
            Job::Service => self.serve(turn, layout),
        }
    }
}
