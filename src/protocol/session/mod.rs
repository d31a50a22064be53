//! What a master must do for one point in any protocol: the point's order, stop, prices and
//! hand-over of sales.

mod meters;
mod order;

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use super::pace::Pace;
use super::presence::Presence;
use super::watch::{RunningFigures, Watch};
use super::{
    HosePrice, Order, Progress, PumpState, Reading, Report, RestoredState, ServiceCall, Task,
    Untaken,
};
use crate::api::{Notice, ServiceAnswer};
use crate::domain::{
    AuthorizationId, Decimals, Figures, Hose, Level, Meter, Money, PointConfig, Price, Volume,
};

/// An exchange is made this many times before it counts as failed: once, and five retries.
pub(super) const TRIES: u32 = 6;
/// An idle pump is read at this interval, in case its prices or meters were changed at the pump.
pub(super) const AUDIT_INTERVAL: Duration = Duration::from_secs(600);
const MAX_WAITING_SERVICES: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct StopRequest {
    /// The stop has gone out, and the next status will tell whether the stop worked.
    pub sent: bool,
    pub failures: u32,
}

/// What a pump at rest has told.
#[derive(Default)]
pub(super) struct Findings {
    pub figures: Option<Figures>,
    /// The value is `None` if the meters come in a reading of their own, and an empty list if they
    /// cannot be read.
    pub meters: Option<Vec<Meter>>,
    pub pump_error: Option<String>,
    pub memo: Option<String>,
    /// The pump delivered without the console, so the reading concludes no order.
    pub made_alone: bool,
}

pub(super) struct PointSession {
    pub config: PointConfig,
    pub presence: Presence,
    pub pace: Pace,
    pub watch: Watch,
    pub begun: bool,
    /// The order that is still to be sent, or to be sent again.
    pub waiting: Option<Order>,
    /// The order that may have reached the pump. Only a reading ends it.
    pub sent: Option<Order>,
    /// The pump has acted on `sent`.
    pub taken: bool,
    /// The order has gone out, and the pump has stayed in sight and at rest since. The order may
    /// then be tried again, but the next delivery spends it even while it is `waiting`.
    is_on_trial: bool,
    /// The reading that ends `sent` will carry this value, unless the pump takes the order after
    /// all.
    untaken: Option<Untaken>,
    /// `sent` has been stopped and not resumed, so a pump that starts late is stopped again.
    is_halted: bool,
    last_order: Option<AuthorizationId>,
    /// The count of failed attempts at `last_order`.
    pub authorize_failures: u32,
    pub stop: Option<StopRequest>,
    pub all_stopped: bool,
    pub resume_wanted: bool,
    resume_attempts: u32,
    next_resume_at: Duration,
    pub prices: Vec<HosePrice>,
    /// The pump is not known to have `prices`, and is not authorised until it has them.
    pub prices_due: bool,
    /// A price of `sent` has changed since it went out.
    pub repriced: bool,
    /// The pump may have a delivery or meter values that the station has not seen.
    pub reading_due: bool,
    pub meters_wanted: bool,
    /// The station has a reading and has not committed it yet.
    pub awaits_commit: bool,
    pub last_figures: Option<Figures>,
    pub last_meters: BTreeMap<Hose, Volume>,
    last_money_meters: BTreeMap<Hose, Money>,
    /// The sales have shown that the volume meters have these decimals.
    proved_meter_decimals: Option<Decimals>,
    pub services: VecDeque<ServiceCall>,
    /// No job is done before this time, so that a failing job cannot starve other points.
    pub resting_until: Duration,
    pub outbox: Vec<Report>,
    state: Option<PumpState>,
    told_held: Option<AuthorizationId>,
    /// The user has been told that the meters do not answer.
    told_of_silent_meters: bool,
}

impl PointSession {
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
            pace: Pace::default(),
            watch: Watch::default(),
            is_on_trial: false,
            untaken: None,
            is_halted: false,
            resume_attempts: 0,
            next_resume_at: Duration::ZERO,
            proved_meter_decimals: None,
            told_of_silent_meters: false,
            awaits_commit: false,
            last_figures: None,
            last_meters: BTreeMap::new(),
            last_money_meters: BTreeMap::new(),
            services: VecDeque::new(),
            resting_until: Duration::ZERO,
            outbox: Vec::new(),
            state: None,
            told_held: None,
            last_order: None,
            authorize_failures: 0,
        }
    }

    pub fn state(&self) -> &PumpState {
        self.state.as_ref().unwrap_or(&PumpState::Offline)
    }

    pub fn report(&mut self, report: Report) {
        self.outbox.push(report);
    }

    pub fn notice(&mut self, notice: impl Into<Notice>) {
        self.report(Report::Notice(notice.into()));
    }

    pub fn accept(&mut self, task: Task) {
        match task {
            Task::Begin(restored) => self.begin(*restored),
            Task::Prices(prices) => self.set_prices(prices),
            Task::Authorize(order) => self.accept_order(order),
            Task::Stop => self.request_stop(),
            Task::Resume if self.all_stopped => self.refuse_resume(Notice::AllStopped),
            Task::Resume => {
                self.resume_wanted = true;
                self.resume_attempts = 0;
                self.next_resume_at = Duration::ZERO;
                self.is_halted = false;
            }
            Task::MeterDecimals {
                decimals,
                rescaled_by,
            } => {
                self.proved_meter_decimals = Some(decimals);
                for volume in self.last_meters.values_mut() {
                    *volume = volume.times_ten_to(rescaled_by);
                }
            }
            Task::ReadMeters => (self.meters_wanted, self.reading_due) = (true, true),
            Task::Acknowledge => self.awaits_commit = false,
            Task::Service(call) if self.services.len() >= MAX_WAITING_SERVICES => {
                self.answer(&call, Err(Notice::TooManyServiceCalls));
            }
            Task::Service(call) => self.services.push_back(call),
            // These tasks concern a whole bay, whose dialogue has taken them.
            Task::Load(_) | Task::LoadStored | Task::BayRecognized => {}
        }
        if self.state == Some(PumpState::Offline) {
            self.give_up_waiting_work();
        }
    }

    fn begin(&mut self, restored: RestoredState) {
        self.begun = true;
        self.last_figures = restored.last_figures;
        self.last_meters = restored.last_meters;
        self.last_money_meters = restored.last_money_meters;
        self.repriced = restored.repriced;
        self.proved_meter_decimals = restored.meter_decimals;
        self.watch.restore_order(restored.order_age);
        self.sent = restored.order;
        self.taken = restored.order_taken;
    }

    fn set_prices(&mut self, prices: Vec<HosePrice>) {
        if let Some(order) = &self.sent {
            let applies = |price: &&HosePrice| {
                price.level == order.level && order.hoses.contains(&price.hose)
            };
            let mut old_prices = self.prices.iter().filter(applies);
            self.repriced |= old_prices.any(|old| !prices.contains(old));
        }
        self.prices = prices;
        self.prices_due = true;
        self.resting_until = Duration::ZERO;
    }

    pub fn price_of(&self, hose: Hose, level: Level) -> Option<Price> {
        let mut prices = self.prices.iter();
        let found = prices.find(|price| (price.hose, price.level) == (hose, level));
        found.map(|price| price.price)
    }

    pub fn request_stop(&mut self) {
        self.stop = Some(StopRequest::default());
        self.resume_wanted = false;
        self.end_waiting(Progress::Withdrawn);
        self.end_trial();
        self.is_halted = self.sent.is_some();
    }

    /// Notes that the pump answered. Returns true if the pump had been away, so that what was known
    /// of the pump may be stale.
    pub fn heard(&mut self, now: Duration) -> bool {
        let was_away = self.presence.heard(now);
        if was_away {
            self.reading_due = true;
            self.prices_due = true;
            self.resting_until = Duration::ZERO;
            self.watch.note_return();
            self.end_trial();
        }
        was_away
    }

    /// Takes a state that the pump has just given.
    pub fn saw(&mut self, state: PumpState) {
        if state.is_in_sale() {
            self.reading_due = true;
            self.watch.began = true;
            self.watch.note_activity();
            self.mark_taken();
        } else {
            self.watch.note_rest(self.presence.last_heard());
        }
        if state == PumpState::Idle && matches!(self.state(), PumpState::Calling(_)) {
            self.end_trial();
        }
        if state != PumpState::Stopped && self.resume_wanted {
            self.resume_wanted = false;
            if !state.is_authorized() {
                self.refuse_resume(Notice::SaleEnded);
            }
        }
        let unsure = state.is_authorized() || matches!(state, PumpState::Error(_));
        let must_stop = (self.all_stopped || self.is_halted) && state.is_authorized();
        if let PumpState::Error(reason) = &state {
            self.refuse_waiting(reason.clone());
        }
        self.show(state);
        match self.stop {
            Some(request) if request.sent && unsure => self.stop_failed(),
            Some(request) if request.sent => self.confirm_stop(),
            None if must_stop => self.request_stop(),
            _ => {}
        }
    }

    /// Works like [`Self::saw`], for a pump that would report a delivery even while it has an
    /// error.
    pub fn saw_for_sure(&mut self, state: PumpState) {
        let has_stopped = self.stop.is_some_and(|stop| stop.sent) && !state.is_authorized();
        self.saw(state);
        if has_stopped && self.stop.is_some() {
            self.confirm_stop();
        }
    }

    /// Takes the running figures, and passes them on if they are new. See [`Watch::note_running`].
    pub fn saw_running(&mut self, hose: Option<Hose>, running: RunningFigures, trusted: bool) {
        let now = self.presence.last_heard();
        if self
            .watch
            .note_running(now, running, self.last_figures.as_ref(), trusted)
        {
            let RunningFigures { money, volume } = running;
            self.report(Report::Flow {
                hose,
                money,
                volume,
            });
        }
    }

    pub fn missed(&mut self, now: Duration) {
        self.watch.note_silence(now);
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

    /// An authorisation that went out minutes later, when a cable is mended, would surprise
    /// everyone.
    fn give_up_waiting_work(&mut self) {
        self.refuse_waiting(Notice::PumpSilent);
        if self.resume_wanted {
            self.refuse_resume(Notice::PumpSilent);
        }
        self.fail_services(&Notice::PumpSilent);
    }

    fn show(&mut self, state: PumpState) {
        if self.state.as_ref() != Some(&state) {
            self.state = Some(state.clone());
            self.report(Report::State(state));
        }
    }

    /// A stop that is not confirmed is sent again as if it were new.
    pub fn renew_stop(&mut self) {
        if let Some(request) = &mut self.stop {
            *request = StopRequest::default();
        }
    }

    /// Notes that the status after a stop did not confirm the stop.
    pub fn stop_failed(&mut self) {
        if let Some(request) = self.stop.as_mut().filter(|request| request.sent) {
            request.sent = false;
            request.failures = request.failures.saturating_add(1);
        }
    }

    pub fn confirm_stop(&mut self) {
        self.stop = None;
        self.report(Report::StopConfirmed);
    }

    /// A stopped pump is told to resume again only once it has had time to show the last try.
    pub fn is_resume_due(&self, now: Duration) -> bool {
        self.resume_wanted && now >= self.next_resume_at
    }

    /// Counts a try at resuming. Returns false if the resume is given up instead.
    pub fn begin_resume(&mut self, now: Duration) -> bool {
        self.resume_attempts += 1;
        self.next_resume_at = now + self.watch.standstill_time();
        if self.resume_attempts > TRIES {
            self.refuse_resume(Notice::StaysStopped);
        }
        self.resume_wanted
    }

    pub fn refuse_resume(&mut self, reason: impl Into<Notice>) {
        self.resume_wanted = false;
        self.report(Report::NotResumed(reason.into()));
    }

    /// Returns true if fuel may have flowed since the last reading, as far as this master has seen.
    pub fn may_have_sold(&self) -> bool {
        self.sent.is_some() || self.watch.began || self.watch.evidence.announced
    }

    /// Returns whether a reading may be handed over: any sale has stood still and stayed at rest.
    pub fn is_sale_over(&self) -> bool {
        !self.may_have_sold() || self.watch.has_stood_still(self.is_change_due())
    }

    fn is_change_due(&self) -> bool {
        self.taken && self.sent.as_ref().is_some_and(|order| order.is_prepaid)
    }

    /// Returns true if a sale has ended at the pump, and has not reached the station yet.
    pub fn is_finishing(&self) -> bool {
        (self.watch.began || self.watch.evidence.announced) && self.state().is_at_rest()
    }

    /// Returns true if the sale's standstill time is over, and only one more poll is needed to
    /// confirm the standstill.
    pub fn awaits_final_poll(&self, now: Duration) -> bool {
        let standstill_ends_at = self.watch.standstill_ends_at(self.is_change_due());
        self.is_finishing()
            && !self.is_sale_over()
            && standstill_ends_at.is_some_and(|at| now >= at)
    }

    pub fn is_calling(&self) -> bool {
        matches!(self.state(), PumpState::Calling(_))
    }

    /// Returns true if a customer has lifted a nozzle and has an order, but the pump has not
    /// started yet.
    pub fn keeps_customer_waiting(&self) -> bool {
        self.is_calling() && self.has_order() && !self.watch.began
    }

    /// Holds the point until this memo is on the disk.
    pub fn checkpoint(&mut self, memo: String) {
        self.awaits_commit = true;
        self.report(Report::Checkpoint(memo));
    }

    /// Gives the station what the pump at rest shows. The point is held until the reading is
    /// committed.
    pub fn hand_over(&mut self, findings: Findings) {
        let meters_follow = findings.meters.is_none();
        if findings.figures.is_some() && !findings.made_alone {
            self.end_trial();
        }
        let is_untaken = !self.taken && !findings.made_alone;
        let reading = Reading {
            concludes: self
                .sent
                .take_if(|_| !findings.made_alone)
                .map(|order| order.id),
            untaken: self.untaken.take_if(|_| is_untaken),
            figures: findings.figures,
            meters: findings.meters.unwrap_or_default(),
            evidence: self.watch.conclude(self.presence.last_heard()),
            pump_error: findings.pump_error,
            asked_for: self.meters_wanted && !meters_follow,
            memo: findings.memo,
        };
        self.last_figures = Figures::last_delivered(findings.figures, self.last_figures);
        self.remember_meters(&reading.meters);
        self.meters_wanted &= meters_follow;
        self.reading_due = meters_follow || self.sent.is_some();
        self.awaits_commit = true;
        self.taken = self.taken && self.sent.is_some();
        self.repriced = false;
        self.is_halted &= self.sent.is_some();
        self.report(Report::Reading(reading));
    }

    /// Returns the hose that has this price, for a pump that does not say which hose delivered.
    pub fn guess_hose(&mut self, price: Price) -> Hose {
        self.watch.evidence.hose_guessed = true;
        let allowed = self
            .sent
            .as_ref()
            .map_or_else(|| self.config.hoses_of(None), |order| order.hoses.clone());
        let mut priced = self
            .prices
            .iter()
            .filter(|hose_price| allowed.contains(&hose_price.hose));
        let by_price = priced
            .find(|hose_price| hose_price.price == price)
            .map(|hose_price| hose_price.hose);
        by_price.or(allowed.first().copied()).unwrap_or(Hose(1))
    }

    /// Reports that the pump has every price that it can sell at. `failure` names any hoses that
    /// the pump lacks.
    pub fn confirm_prices(&mut self, held: Vec<HosePrice>, failure: Option<Notice>) {
        self.prices_due = false;
        self.report(Report::Prices {
            held,
            failure,
            is_verified: true,
        });
    }

    /// Reports that the prices have been sent to a pump that cannot say which prices it has. The
    /// pump's sales will show them.
    pub fn assume_prices(&mut self, held: Vec<HosePrice>, failure: Option<Notice>) {
        self.prices_due = false;
        self.report(Report::Prices {
            held,
            failure,
            is_verified: false,
        });
    }

    /// Reports that the pump does not take its prices, and so does not sell. The prices are tried
    /// again later.
    pub fn fail_prices(&mut self, now: Duration, held: Vec<HosePrice>, reason: impl Into<Notice>) {
        self.resting_until = now + Duration::from_secs(15);
        let reason = reason.into();
        self.refuse_waiting(reason.clone());
        self.fail_services(&reason);
        let failure = Some(reason);
        self.report(Report::Prices {
            held,
            failure,
            is_verified: true,
        });
    }

    fn answer(&mut self, call: &ServiceCall, answer: ServiceAnswer) {
        let ticket = call.ticket;
        self.report(Report::Service { ticket, answer });
    }

    /// Answers the first waiting call, unless that call was already answered when the pump went
    /// offline.
    pub fn finish_service(&mut self, answer: ServiceAnswer) {
        if let Some(call) = self.services.pop_front() {
            self.answer(&call, answer);
        }
    }

    fn fail_services(&mut self, reason: &Notice) {
        while let Some(call) = self.services.pop_front() {
            self.answer(&call, Err(reason.clone()));
        }
    }
}
