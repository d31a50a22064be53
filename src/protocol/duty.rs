//! What a master owes one point, whatever the protocol: its order, stop, prices and hand-over.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use super::presence::Presence;
use super::{
    Answer, Evidence, HosePrice, Order, Progress, PumpState, Reading, Recollection, Report,
    ServiceCall, Task,
};
use crate::domain::{AuthorizationId, Figures, Hose, Level, Meter, PointConfig, Price, Volume};

/// How often an exchange is made before it counts as failed: once, and five retries.
pub(super) const TRIES: u32 = 6;
/// How often an idle pump is read, in case its prices or meters were changed at the pump.
pub(super) const AUDIT_INTERVAL: Duration = Duration::from_secs(600);
pub(super) const WRONG_NOZZLE: &str =
    "The lifted nozzle is not the one that is authorised. Have it hung up.";
const MOST_WAITING_SERVICES: usize = 8;
const NO_ANSWER: &str = "The pump does not answer. Check its power and its cable.";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct StopWish {
    /// It has gone out, and the next status will tell whether it worked.
    pub sent: bool,
    pub failures: u32,
}

/// What a pump at rest has told.
#[derive(Default)]
pub(super) struct Findings {
    pub figures: Option<Figures>,
    /// `None` if they come in a reading of their own; empty if they cannot be had.
    pub meters: Option<Vec<Meter>>,
    pub pump_error: Option<String>,
    pub memo: Option<String>,
    /// The pump delivered without the console, so this concludes no order.
    pub made_alone: bool,
}

pub(super) struct Duty {
    pub config: PointConfig,
    pub presence: Presence,
    pub begun: bool,
    /// Not yet sent to the pump.
    pub waiting: Option<Order>,
    /// May have reached the pump, and so is never sent again.
    pub sent: Option<Order>,
    /// The pump has acted on `sent`.
    pub taken: bool,
    /// Failed attempts at `waiting`.
    pub release_failures: u32,
    pub stop: Option<StopWish>,
    pub all_stopped: bool,
    pub resume_wanted: bool,
    pub prices: Vec<HosePrice>,
    /// The pump is not known to have `prices`. It is not released until it is.
    pub prices_due: bool,
    /// A price of `sent` has changed since it went out.
    pub repriced: bool,
    /// The pump may have a delivery or meter values that the station has not seen.
    pub reading_due: bool,
    pub meters_wanted: bool,
    pub evidence: Evidence,
    /// The station has a reading and has not committed it yet.
    pub unsettled: bool,
    pub last_figures: Option<Figures>,
    pub last_meters: BTreeMap<Hose, Volume>,
    pub services: VecDeque<ServiceCall>,
    /// No chore is done before this time, so that a failing one cannot starve other points.
    pub resting_until: Duration,
    pub outbox: Vec<Report>,
    state: Option<PumpState>,
    told_held: Option<AuthorizationId>,
}

impl Duty {
    pub fn new(config: PointConfig) -> Self {
        Self {
            config,
            presence: Presence::default(),
            begun: false,
            waiting: None,
            sent: None,
            taken: false,
            stop: None,
            all_stopped: false,
            resume_wanted: false,
            prices: Vec::new(),
            prices_due: true,
            repriced: false,
            reading_due: true,
            meters_wanted: false,
            evidence: Evidence::default(),
            unsettled: false,
            last_figures: None,
            last_meters: BTreeMap::new(),
            services: VecDeque::new(),
            resting_until: Duration::ZERO,
            outbox: Vec::new(),
            state: None,
            told_held: None,
            release_failures: 0,
        }
    }

    pub fn state(&self) -> &PumpState {
        self.state.as_ref().unwrap_or(&PumpState::Offline)
    }

    pub fn report(&mut self, report: Report) {
        self.outbox.push(report);
    }

    pub fn notice(&mut self, message: impl Into<String>) {
        self.report(Report::Notice(message.into()));
    }

    pub fn accept(&mut self, task: Task) {
        match task {
            Task::Begin(recollection) => self.begin(*recollection),
            Task::Prices(prices) => self.set_prices(prices),
            Task::Authorize(order) => {
                (self.waiting, self.release_failures) = (Some(order), 0);
                self.resting_until = Duration::ZERO;
                if self.all_stopped {
                    self.end_waiting(Progress::Withdrawn);
                }
            }
            Task::Stop => self.wish_stop(),
            Task::Resume if self.all_stopped => self.refuse_resume("All pumps are stopped."),
            Task::Resume => self.resume_wanted = true,
            Task::ReadMeters => (self.meters_wanted, self.reading_due) = (true, true),
            Task::Settle => self.unsettled = false,
            Task::Service(call) if self.services.len() >= MOST_WAITING_SERVICES => {
                self.answer(&call, Err("Too many service commands are waiting.".into()));
            }
            Task::Service(call) => self.services.push_back(call),
            // These concern a whole bay, whose dialogue has taken them.
            Task::Load(_) | Task::LoadStored => {}
        }
        if self.state == Some(PumpState::Offline) {
            self.give_up_waiting_work();
        }
    }

    fn begin(&mut self, recollection: Recollection) {
        self.begun = true;
        (self.last_figures, self.last_meters) =
            (recollection.last_figures, recollection.last_meters);
        self.repriced = recollection.repriced;
        (self.sent, self.taken) = (recollection.order, recollection.order_taken);
    }

    fn set_prices(&mut self, prices: Vec<HosePrice>) {
        if let Some(order) = &self.sent {
            let applies =
                |it: &&HosePrice| it.level == order.level && order.hoses.contains(&it.hose);
            let mut old_prices = self.prices.iter().filter(applies);
            self.repriced |= old_prices.any(|old| !prices.contains(old));
        }
        (self.prices, self.prices_due) = (prices, true);
        self.resting_until = Duration::ZERO;
    }

    pub fn price_of(&self, hose: Hose, level: Level) -> Option<Price> {
        let mut prices = self.prices.iter();
        let found = prices.find(|it| (it.hose, it.level) == (hose, level));
        found.map(|it| it.price)
    }

    pub fn wish_stop(&mut self) {
        self.stop = Some(StopWish {
            sent: false,
            failures: 0,
        });
        self.resume_wanted = false;
        self.end_waiting(Progress::Withdrawn);
    }

    /// The pump answered. True if it had been away, so that what was known of it may be stale.
    pub fn heard(&mut self, now: Duration) -> bool {
        let was_away = self.presence.heard(now);
        if was_away {
            (self.reading_due, self.prices_due) = (true, true);
            self.resting_until = Duration::ZERO;
        }
        was_away
    }

    /// Takes a state that the pump has just given.
    pub fn saw(&mut self, state: PumpState) {
        if state.is_in_sale() {
            self.reading_due = true;
            self.mark_taken();
        }
        if state != PumpState::Stopped && self.resume_wanted {
            self.resume_wanted = false;
            if !state.is_released() {
                self.refuse_resume("The sale has ended.");
            }
        }
        let unsure = state.is_released() || matches!(state, PumpState::Error(_));
        let must_stop = self.all_stopped && state.is_released();
        if let PumpState::Error(reason) = &state {
            self.refuse_waiting(reason.clone());
        }
        self.show(state);
        match self.stop {
            Some(wish) if wish.sent && unsure => self.stop_failed(),
            Some(wish) if wish.sent => self.confirm_stop(),
            None if must_stop => self.wish_stop(),
            _ => {}
        }
    }

    /// The same, from a pump that would say that it is delivering even with an error.
    pub fn saw_for_sure(&mut self, state: PumpState) {
        let has_stopped = self.stop.is_some_and(|it| it.sent) && !state.is_released();
        self.saw(state);
        if has_stopped && self.stop.is_some() {
            self.confirm_stop();
        }
    }

    pub fn missed(&mut self, now: Duration) {
        self.stop_failed();
        if self.presence.missed(now) {
            self.go_offline();
        }
    }

    pub fn line_lost(&mut self) {
        self.presence.line_lost();
        self.go_offline();
    }

    fn go_offline(&mut self) {
        self.show(PumpState::Offline);
        self.give_up_waiting_work();
    }

    /// A release that went out minutes later, when a cable is mended, would surprise everyone.
    fn give_up_waiting_work(&mut self) {
        self.refuse_waiting(NO_ANSWER);
        if self.resume_wanted {
            self.refuse_resume(NO_ANSWER);
        }
        self.fail_services(NO_ANSWER);
    }

    fn show(&mut self, state: PumpState) {
        if self.state.as_ref() != Some(&state) {
            self.state = Some(state.clone());
            self.report(Report::State(state));
        }
    }

    /// The status that should have confirmed a stop did not.
    pub fn stop_failed(&mut self) {
        if let Some(wish) = self.stop.as_mut().filter(|wish| wish.sent) {
            (wish.sent, wish.failures) = (false, wish.failures.saturating_add(1));
        }
    }

    pub fn confirm_stop(&mut self) {
        self.stop = None;
        self.report(Report::StopConfirmed);
    }

    /// The order, if the last sale is stored and no stop is under way.
    pub fn order_unblocked(&self) -> Option<&Order> {
        let blocked = self.reading_due || self.unsettled || self.stop.is_some();
        self.waiting.as_ref().filter(|_| !blocked)
    }

    /// The order, if the pump also has its prices.
    pub fn order_ready(&self) -> Option<&Order> {
        self.order_unblocked().filter(|_| !self.prices_due)
    }

    /// Says, once, that the order waits for nothing but the customer.
    pub fn hold_for_nozzle(&mut self) {
        let id = self.order_unblocked().map(|order| order.id);
        if let Some(id) = id.filter(|_| self.told_held != id) {
            self.told_held = Some(id);
            self.report(Report::Order(id, Progress::Held));
        }
    }

    /// Counts a failed attempt at the waiting order, and refuses it after the last.
    pub fn fail_release(&mut self, reason: &str) {
        self.release_failures += 1;
        if self.release_failures >= TRIES {
            self.refuse_waiting(reason);
        }
    }

    /// Call before the releasing byte is written: the line may fail in the middle of it.
    pub fn mark_sent(&mut self) {
        (self.sent, self.taken, self.repriced) = (self.waiting.take(), false, false);
        self.reading_due = true;
    }

    pub fn mark_taken(&mut self) {
        if let Some(order) = self.sent.as_ref().filter(|_| !self.taken) {
            self.outbox.push(Report::Order(order.id, Progress::Taken));
            self.taken = true;
        }
    }

    /// The pump has shown that it does not have the order and delivered nothing under it.
    pub fn take_back(&mut self) {
        self.waiting = self.sent.take();
        self.reading_due = self.meters_wanted;
        if let Some(order) = self.waiting.as_ref().filter(|_| self.taken) {
            self.outbox
                .push(Report::Order(order.id, Progress::Recalled));
        }
        (self.taken, self.repriced) = (false, false);
    }

    pub fn refuse_waiting(&mut self, reason: impl Into<String>) {
        self.end_waiting(Progress::Refused(reason.into()));
    }

    fn end_waiting(&mut self, progress: Progress) {
        if let Some(order) = self.waiting.take() {
            self.report(Report::Order(order.id, progress));
        }
    }

    pub fn refuse_resume(&mut self, reason: &str) {
        self.resume_wanted = false;
        self.report(Report::NotResumed(reason.into()));
    }

    /// Gives the station what the pump at rest shows. The point is held until it is settled.
    pub fn hand_over(&mut self, findings: Findings) {
        let meters_follow = findings.meters.is_none();
        let reading = Reading {
            concludes: self
                .sent
                .take_if(|_| !findings.made_alone)
                .map(|order| order.id),
            figures: findings.figures,
            meters: findings.meters.unwrap_or_default(),
            evidence: std::mem::take(&mut self.evidence),
            pump_error: findings.pump_error,
            asked_for: self.meters_wanted && !meters_follow,
            memo: findings.memo,
        };
        self.last_figures = Figures::last_delivered(findings.figures, self.last_figures);
        self.last_meters
            .extend(reading.meters.iter().map(|it| (it.hose, it.volume.value)));
        self.meters_wanted &= meters_follow;
        (self.reading_due, self.unsettled) = (meters_follow || self.sent.is_some(), true);
        (self.taken, self.repriced) = (self.taken && self.sent.is_some(), false);
        self.report(Report::Reading(reading));
    }

    /// The hose whose price this is, for a pump that does not say which one delivered.
    pub fn guess_hose(&mut self, price: Price) -> Hose {
        self.evidence.hose_guessed = true;
        let allowed = self
            .sent
            .as_ref()
            .map_or_else(|| self.config.hoses_of(None), |it| it.hoses.clone());
        let mut priced = self.prices.iter().filter(|it| allowed.contains(&it.hose));
        let by_price = priced.find(|it| it.price == price).map(|it| it.hose);
        by_price.or(allowed.first().copied()).unwrap_or(Hose(1))
    }

    /// The pump has every price that it can sell at. `failure` tells of hoses that it lacks.
    pub fn confirm_prices(&mut self, held: Vec<HosePrice>, failure: Option<String>) {
        self.prices_due = false;
        self.report(Report::Prices { held, failure });
    }

    /// The pump will not take its prices, and so does not sell. They are tried again later.
    pub fn fail_prices(&mut self, now: Duration, held: Vec<HosePrice>, reason: &str) {
        self.resting_until = now + Duration::from_secs(15);
        self.refuse_waiting(reason);
        self.fail_services(reason);
        let failure = Some(reason.to_owned());
        self.report(Report::Prices { held, failure });
    }

    fn answer(&mut self, call: &ServiceCall, answer: Answer) {
        let ticket = call.ticket;
        self.report(Report::Service { ticket, answer });
    }

    /// Answers the call at the front, unless the pump's going offline has done so already.
    pub fn finish_service(&mut self, answer: Answer) {
        if let Some(call) = self.services.pop_front() {
            self.answer(&call, answer);
        }
    }

    fn fail_services(&mut self, reason: &str) {
        while let Some(call) = self.services.pop_front() {
            self.answer(&call, Err(reason.into()));
        }
    }
}
