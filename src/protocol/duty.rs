//! What a master owes one point, whatever the protocol: its order, stop, prices and hand-over.

use std::collections::VecDeque;
use std::time::Duration;

use super::presence::Presence;
use super::{
    Answer, Evidence, HosePrice, Order, Progress, PumpState, Reading, Recollection, Report,
    ServiceCall, Task,
};
use crate::domain::{Figures, Hose, Level, Meter, PointConfig, Price};

/// How often an exchange is made before it counts as failed: once, and five retries.
pub(super) const TRIES: u32 = 6;
const MOST_WAITING_SERVICES: usize = 8;
const NO_ANSWER: &str = "The pump does not answer. Check its power and its cable.";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct StopWish {
    /// It has gone out, and the next status will tell whether it worked.
    pub sent: bool,
    pub failures: u32,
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
    pub services: VecDeque<ServiceCall>,
    /// No chore is done before this time, so that a failing one cannot starve other points.
    pub resting_until: Duration,
    pub outbox: Vec<Report>,
    state: Option<PumpState>,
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
            services: VecDeque::new(),
            resting_until: Duration::ZERO,
            outbox: Vec::new(),
            state: None,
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
            Task::Begin(recollection) => self.begin(recollection),
            Task::Prices(prices) => self.set_prices(prices),
            Task::Authorize(order) => {
                self.waiting = Some(order);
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
        }
        if self.state == Some(PumpState::Offline) {
            self.give_up_waiting_work();
        }
    }

    fn begin(&mut self, recollection: Recollection) {
        self.begun = true;
        self.last_figures = recollection.last_figures;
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

    fn confirm_stop(&mut self) {
        self.stop = None;
        self.report(Report::StopConfirmed);
    }

    /// The order, if nothing stands in its way: the last sale is stored and the prices are right.
    pub fn order_ready(&self) -> Option<&Order> {
        let held = self.reading_due || self.unsettled || self.prices_due || self.stop.is_some();
        self.waiting.as_ref().filter(|_| !held)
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
    pub fn hand_over(
        &mut self,
        figures: Option<Figures>,
        meters: Vec<Meter>,
        pump_error: Option<String>,
    ) {
        let reading = Reading {
            concludes: self.sent.take().map(|order| order.id),
            figures,
            meters,
            evidence: std::mem::take(&mut self.evidence),
            pump_error,
            asked_for: std::mem::take(&mut self.meters_wanted),
        };
        self.last_figures = figures.or(self.last_figures);
        (self.reading_due, self.unsettled) = (false, true);
        (self.taken, self.repriced) = (false, false);
        self.report(Report::Reading(reading));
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

    pub fn answer(&mut self, call: &ServiceCall, answer: Answer) {
        let ticket = call.ticket;
        self.report(Report::Service { ticket, answer });
    }

    fn fail_services(&mut self, reason: &str) {
        while let Some(call) = self.services.pop_front() {
            self.answer(&call, Err(reason.into()));
        }
    }
}
