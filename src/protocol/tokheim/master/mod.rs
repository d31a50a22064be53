//! The Tokheim dialogue: what is said to a dispenser, and when.

mod identify;
mod link;
mod memo;
mod prices;
mod pump;
mod reading;
mod release;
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
use crate::domain::PointConfig;
use crate::line::Wire;
use crate::protocol::driver::{self, Dialogue, Driver, Exchange, Point, Urgency};
use crate::protocol::{Found, Master, Recollection};

type Turn<'a> = driver::Turn<'a, Pump>;

pub(super) fn new(points: Vec<(PointConfig, Settings)>) -> Box<dyn Master> {
    let pumps = points
        .into_iter()
        .map(|(point, settings)| (point, Pump::new(settings)));
    Driver::boxed(Link::default(), pumps)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Chore {
    /// Gives an uninitialised dispenser its display back.
    Initialise,
    AskMoreIdentity,
    FindAuxBoard,
    Read,
    AcknowledgeHose,
    /// Keeps an island device from starting a sale while an order waits, or lets it again.
    Reserve(bool),
    FindHose,
    Prices,
    Release,
    /// Takes back an order that the dispenser has not acted on, and works out why.
    TakeBack,
    Resume,
    Service,
    /// Asks a dispenser that was taken for what the memo says whether it still is that.
    CheckIdentity,
}

impl Dialogue for Link {
    type Pump = Pump;
    type Chore = Chore;

    const CHORE_TIME: Duration = Duration::from_millis(200);
    const LONGEST_CYCLE: Duration = Duration::from_millis(480);
    /// Each exchange includes the silence after its answer.
    const LEAST_GAP: Duration = Duration::ZERO;

    fn recollect(point: &mut Point<Pump>, recollection: &Recollection) {
        memo::recall(point, recollection);
    }

    fn begin_cycle(&mut self, wire: &mut Wire, points: &[Point<Pump>]) -> Exchange {
        let online = || points.iter().filter(|it| it.duty.presence.is_online());
        self.refresh_needed = online().any(|it| it.pump.layout.is_some_and(Layout::needs_refresh));
        // A board refreshes when it hears another address asked, so one alone needs a stand-in.
        let is_spare = |address: &u8| online().all(|it| it.duty.config.address != *address);
        match (1..=16).rev().find(is_spare) {
            Some(spare) if self.refresh_needed && online().count() == 1 => {
                self.prompt_refresh(wire, spare)
            }
            _ => Ok(()),
        }
    }

    fn poll(&mut self, turn: &mut Turn) -> Exchange {
        let presence = &turn.duty.presence;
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
            || turn.duty.may_have_sold()
            || turn.pump.misfits > 0
            || turn.now() < turn.pump.watch_display_until;
        if is_display_of_interest {
            self.display_data(turn, layout)?;
            if !self.refresh_needed || turn.is_wire_wanted() || turn.duty.presence.misses() > 0 {
                return Ok(());
            }
            // Only for the neighbours' displays; an old board's status here may lag.
            return self
                .status_command(turn, &turn.pump.status_request(layout))
                .map(|_| ());
        }
        self.status(turn, layout).map(|_| ())
    }

    fn survey(&mut self, turn: &mut Turn) -> Exchange<Vec<Found>> {
        Ok(self.look_at_dispenser(turn)?.into_iter().collect())
    }

    fn send_stop(&mut self, turn: &mut Turn) -> Exchange {
        self.status_command(turn, &Command::Halt).map(|_| ())
    }

    fn broadcast_stop(&mut self, wire: &mut Wire) -> Exchange<bool> {
        self.halt_all(wire).map(|()| true)
    }

    fn next_chore(&self, point: &Point<Pump>, now: Duration) -> Option<(Urgency, Chore)> {
        let Point { duty, pump } = point;
        let (layout, status) = (pump.layout?, pump.status?);
        let (idle, calling) = (
            status == Status::Idle,
            matches!(status, Status::Calling { .. }),
        );
        let takes_prices = idle || pump.id.is_some_and(takes_prices_with_handle_up);
        let wants_reserve = duty.has_order();
        let wants_early_totals = idle
            && layout.may_have_meters()
            && pump.totals.current.is_none()
            && !pump.totals.absent
            && now >= pump.totals.next_early_try;
        let wants_prices = duty.prices_due || pump.prices_retry_at.is_some_and(|due| now >= due);
        let chore = match status {
            Status::Uninitialised if duty.unsettled => return None,
            Status::Uninitialised => Chore::Initialise,
            Status::Halted if duty.is_resume_due(now) => Chore::Resume,
            _ if !status.is_at_rest() && duty.services.is_empty() => return None,
            _ if !status.is_at_rest() => Chore::Service,
            _ if !pump.boards_to_try.is_empty() => Chore::FindAuxBoard,
            _ if pump.more_identity_due => Chore::AskMoreIdentity,
            _ if duty.unsettled || pump.call.bars_reading => return None,
            _ if duty.has_ignored_order() => Chore::TakeBack,
            _ if duty.awaits_start() => return None,
            // A customer who lifts during a slow reading of the totals would find the old prices.
            _ if idle && duty.prices_due && pump.shows_no_news(duty) => Chore::Prices,
            _ if duty.reading_due && (duty.is_sale_over() || wants_early_totals) => Chore::Read,
            _ if duty.reading_due => return None,
            _ if idle && pump.hose_locked => Chore::AcknowledgeHose,
            _ if layout == Layout::Island && pump.reserved != Some(wants_reserve) => {
                Chore::Reserve(wants_reserve)
            }
            _ if wants_prices && takes_prices => Chore::Prices,
            _ if calling && pump.call.lifted.is_none() && now >= pump.call.next_try => {
                Chore::FindHose
            }
            _ if calling && pump.call.can_be_released(duty) => Chore::Release,
            _ if !duty.services.is_empty() => Chore::Service,
            _ if idle && (pump.totals.owed || now >= pump.next_audit) => Chore::Read,
            _ if idle && pump.is_identity_remembered && !duty.has_order() => Chore::CheckIdentity,
            _ => return None,
        };
        let urgency = match chore {
            Chore::Release | Chore::TakeBack | Chore::Resume => Urgency::Release,
            Chore::FindHose if duty.waiting.is_some() => Urgency::Release,
            Chore::FindHose | Chore::AcknowledgeHose | Chore::Initialise => Urgency::Sale,
            Chore::Prices => Urgency::Price,
            _ if duty.watch.began => Urgency::Sale,
            _ => Urgency::Routine,
        };
        Some((urgency, chore))
    }

    fn do_chore(&mut self, chore: Chore, turn: &mut Turn) -> Exchange {
        let Some(layout) = turn.pump.layout else {
            return Ok(());
        };
        match chore {
            Chore::Initialise => self.initialise(turn, layout),
            Chore::AskMoreIdentity => self.ask_more_identity(turn),
            Chore::FindAuxBoard => self.find_aux_board(turn),
            Chore::Read => self.read_sale_and_totals(turn, layout),
            Chore::AcknowledgeHose => self.acknowledge_hose(turn),
            Chore::Reserve(reserve) => self.reserve(turn, reserve),
            Chore::FindHose => self.find_hose(turn, layout),
            Chore::Prices => self.send_prices(turn, layout),
            Chore::Release => self.release(turn, layout),
            Chore::TakeBack => {
                release::take_back(turn, layout);
                Ok(())
            }
            Chore::CheckIdentity => {
                turn.pump.identity_in_doubt = true;
                turn.pump.is_identity_remembered = false;
                Ok(())
            }
            Chore::Resume => self.resume(turn),
            Chore::Service => self.serve(turn, layout),
        }
    }
}
