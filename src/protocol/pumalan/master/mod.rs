//! The PumaLAN dialogue: what is said to a head, and when.

mod credit;
mod deliveries;
mod head;
mod inquire;
mod link;
mod prices;
mod status;
mod survey;

use std::time::Duration;

use self::head::Head;
use self::link::{exchange, select};
use super::frame::Request;
use super::settings::{Enabling, HeadKind, Settings};
use crate::api::Found;
use crate::domain::PointConfig;
use crate::line::Wire;
use crate::protocol::driver::{self, Dialogue, Driver, Exchange, Point, Urgency};
use crate::protocol::{Master, RestoredState};

/// A head that is not polled for five seconds gives up its call. The console knows the length of
/// its own absence to half a second.
const HEAD_CALL_TIMEOUT: Duration = Duration::from_millis(5500);

/// A head waits 30 ms for an acknowledgement before it listens for a new message.
const PAUSE_BEFORE_REPEAT: Duration = Duration::from_millis(40);
/// With more messages in a cycle, a head might not be polled within its five seconds.
const MAX_MESSAGES_IN_A_CYCLE: usize = 36;

type Turn<'a> = driver::Turn<'a, Head>;

pub(super) fn new(points: Vec<(PointConfig, Settings)>) -> Box<dyn Master> {
    let heads = points
        .into_iter()
        .map(|(point, settings)| (point, Head::new(settings)));
    Driver::boxed(PumaLan::default(), heads)
}

#[derive(Default)]
struct PumaLan {
    /// The cycle has room to ask each delivering head both for its figures and for the end of its sale.
    has_room: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Job {
    /// The head is polled out of turn, for a sale that is being handed over or for a customer who
    /// waits.
    Poll,
    Identify,
    Read,
    /// Frees a head that is programmed to stay locked after each sale.
    Enable,
    Prices,
    Credit,
    /// Takes back an order whose credit the head has ignored.
    TakeBack,
    Service,
}

impl Dialogue for PumaLan {
    type Pump = Head;
    type Job = Job;

    /// A head that is not polled for 5 s stops delivering. A cycle of 32 heads takes up to 2.9 s,
    /// and authorisations may add four times this time.
    const JOB_TIME: Duration = Duration::from_millis(200);
    const MAX_CYCLE: Duration = Duration::from_millis(3200);
    const MIN_GAP: Duration = link::POLLING_DELAY;

    fn restore(Point { pump: head, .. }: &mut Point<Head>, restored: &RestoredState) {
        head.recall(restored.memo.as_deref().unwrap_or_default());
        head.sale.credited = restored.order_taken;
        head.has_call_timed_out = restored.console_away_for > HEAD_CALL_TIMEOUT;
    }

    fn begin_cycle(&mut self, _: &mut Wire, points: &[Point<Head>]) -> Exchange {
        let online = points
            .iter()
            .filter(|point| point.session.presence.is_online());
        let messages: usize = online
            .map(|point| 1 + usize::from(point.pump.is_delivering()))
            .sum();
        self.has_room = messages <= MAX_MESSAGES_IN_A_CYCLE;
        Ok(())
    }

    fn poll(&mut self, turn: &mut Turn) -> Exchange {
        if let Some(unanswered) = turn
            .pump
            .link
            .unanswered
            .clone()
            .filter(|_| turn.session.presence.is_online())
        {
            return select(turn, &unanswered).map(|_| ());
        }
        let request = status::next_poll(turn);
        let has_answered = !exchange(turn, &request)?.is_empty();
        let is_delivering = turn.pump.is_delivering() && turn.pump.deliveries.is_clear();
        if has_answered && is_delivering && self.has_room && !turn.is_wire_wanted() {
            let request = status::next_poll(turn);
            exchange(turn, &request)?;
        }
        Ok(())
    }

    fn survey(&mut self, turn: &mut Turn) -> Exchange<Vec<Found>> {
        Ok(survey::survey_head(turn)?.into_iter().collect())
    }

    fn send_stop(&mut self, turn: &mut Turn) -> Exchange {
        // A credit that may not have arrived is not sent again, and the stop must not inherit its
        // number: the head would take the stop for a repeat.
        turn.pump.link.abandon_unanswered();
        let only_calling = turn.pump.call.is_some() && turn.session.sent.is_none();
        let request = if only_calling {
            credit::refusal(turn.pump)
        } else {
            Request::Stop
        };
        if select(turn, &request)? {
            turn.pump.call = None;
            turn.pump.sale.halted = turn.session.sent.is_some();
        }
        turn.pump.link.abandon_unanswered();
        turn.pump.status_due = true;
        Ok(())
    }

    fn broadcast_stop(&mut self, _: &mut Wire) -> Exchange<bool> {
        Ok(false)
    }

    fn next_job(&self, point: &Point<Head>, now: Duration) -> Option<(Urgency, Job)> {
        let Point {
            session,
            pump: head,
        } = point;
        if head.deliveries.awaits_repeat() && !session.awaits_commit {
            let is_listening = now >= session.presence.last_heard() + PAUSE_BEFORE_REPEAT;
            return is_listening.then_some((Urgency::Finish, Job::Poll));
        }
        // Until its last answer is acknowledged, a head only repeats it.
        let kind = head
            .kind
            .filter(|_| head.link.is_in_step() && head.deliveries.is_clear())?;
        let at_rest = head.is_at_rest(session);
        let is_customer_waiting = session.keeps_customer_waiting() && !session.has_order_out();
        let is_serving = is_customer_waiting || session.has_order_out();
        let are_products_known = !kind.has_several_products() || !head.listed_products.is_empty();
        let is_identity_due = kind != HeadKind::Standard && !head.identified;
        let job = match () {
            // A head may ignore the question, which would take the place of the polls that follow its sale.
            _ if is_identity_due && !(is_serving && are_products_known) => Job::Identify,
            _ if is_customer_waiting && (!head.drained || head.status_due) => Job::Poll,
            _ if !at_rest || session.awaits_commit => {
                Some(Job::Service).filter(|_| !session.services.is_empty())?
            }
            _ if session.has_ignored_order() => Job::TakeBack,
            _ if session.awaits_start() => return None,
            _ if session.reading_due && session.is_sale_over() && now >= head.totals_due_at => {
                Job::Read
            }
            _ if session.reading_due => return None,
            _ if head.enable_tries > 0
                && kind != HeadKind::Standard
                && head.settings.enabling != Enabling::Off =>
            {
                Job::Enable
            }
            _ if credit::ready_order(head, session).is_some() => Job::Credit,
            // Only a head with several products takes prices for its manual mode.
            _ if session.prices_due && (!head.is_manual() || kind.has_several_products()) => {
                Job::Prices
            }
            _ if !session.services.is_empty() => Job::Service,
            _ if now >= head.next_audit => Job::Read,
            _ => return None,
        };
        let urgency = match job {
            Job::Credit => Urgency::Authorize,
            Job::Enable | Job::Identify => Urgency::Sale,
            Job::Prices => Urgency::Price,
            _ => Urgency::Routine,
        };
        Some((urgency, job))
    }

    fn run_job(&mut self, job: Job, turn: &mut Turn) -> Exchange {
        match job {
            Job::Poll => self.poll(turn),
            Job::Identify => inquire::identify(turn),
            Job::Read => inquire::read_totals(turn),
            Job::Enable => {
                let clear_display = turn.pump.settings.enabling == Enabling::Clear;
                let was_taken = select(turn, &Request::Enable { clear_display })?;
                let head = &mut *turn.pump;
                head.takes_enabling |= was_taken;
                head.enable_tries = if was_taken {
                    0
                } else {
                    head.enable_tries.saturating_sub(1)
                };
                Ok(())
            }
            Job::Prices => prices::bring_up_to_date(turn),
            Job::Credit => credit::authorize(turn),
            Job::TakeBack => credit::take_back(turn),
            Job::Service => inquire::serve(turn),
        }
    }
}
