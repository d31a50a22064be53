//! Following a delivery by its figures, in any protocol. A status is only a hint: it may come
//! late, and it may show rest for a moment in the middle of a sale.

use std::time::Duration;

use super::Evidence;
use crate::domain::{Figures, Money, Volume};

/// A pump has to stay at rest for this long, with unchanged figures, before the rest is believed.
/// The time covers a status that lags by a second, and three polls of the slowest of the makers'
/// controllers.
const STANDSTILL_TIME: Duration = Duration::from_millis(1500);
/// A pump that announces the end of its sale has made its figures final.
const STANDSTILL_TIME_AFTER_ANNOUNCEMENT: Duration = Duration::from_millis(500);
/// Change cannot be taken back, and the customer still has to walk to the counter for it.
const STANDSTILL_TIME_BEFORE_CHANGE: Duration = Duration::from_millis(3500);
/// A pump that goes on after a rest lengthens its standstill time, but only up to this limit.
const MAX_STANDSTILL_TIME: Duration = Duration::from_secs(6);
const STANDSTILL_POLLS: u32 = 3;
/// Fuel is believed after this many running figures, because one figure may be noise or the late
/// answer of another pump.
const FIGURES_THAT_PROVE_FUEL: u32 = 2;

/// The running figures, as far as the pump gives them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct RunningFigures {
    pub money: Option<Money>,
    pub volume: Option<Volume>,
}

impl RunningFigures {
    fn shows_fuel(self) -> bool {
        self.money.is_some_and(|money| !money.is_zero())
            || self.volume.is_some_and(|volume| !volume.is_zero())
    }

    fn equals(self, sale: &Figures) -> bool {
        self.money.is_none_or(|money| money == sale.money)
            && self.volume.is_none_or(|volume| volume == sale.volume)
    }

    pub fn is_below(self, sale: &Figures) -> bool {
        self.money.is_none_or(|money| money < sale.money)
            && self.volume.is_none_or(|volume| volume < sale.volume)
    }
}

/// A time for which the pump has shown rest at every poll, with figures that did not change.
#[derive(Clone, Copy, Debug)]
struct Rest {
    since: Duration,
    until: Duration,
    polls: u32,
}

#[derive(Debug, Default)]
pub(super) struct Watch {
    pub evidence: Evidence,
    /// The pump has shown a sale since the last reading.
    pub began: bool,
    /// The pump has said that it takes the order, and has not shown a sale yet.
    has_accepted_order: bool,
    rest: Option<Rest>,
    /// The longest rest after which this pump went on with the same order or the same sale.
    longest_false_rest: Duration,
    /// The pump last showed at this time that no fuel had flowed.
    no_flow_seen_at: Option<Duration>,
    /// The pump had been out of sight for this long before this master began to watch.
    unseen_before: Duration,
    /// The count of running figures in a row that showed new fuel.
    fuel_figures_in_row: u32,
    zeros_in_row: u32,
    last_told: Option<RunningFigures>,
}

impl Watch {
    /// Goes on watching after a restart, with an order that was given `order_age` ago.
    pub fn restore_order(&mut self, order_age: Duration) {
        self.unseen_before = order_age;
    }

    /// Notes that an order goes out. The pump then has its standstill time to show that it has
    /// taken the order.
    pub fn begin_order(&mut self, now: Duration) {
        self.rest = None;
        self.has_accepted_order = false;
        self.no_flow_seen_at = Some(now);
        self.unseen_before = Duration::ZERO;
        self.evidence.unseen_for = Duration::ZERO;
    }

    /// The pump has said that it takes the order, so it is given the longest time to show that.
    pub fn note_order_accepted(&mut self) {
        self.has_accepted_order = true;
    }

    /// Notes that the pump was asked and did not answer.
    pub fn note_silence(&mut self, now: Duration) {
        self.no_flow_seen_at.get_or_insert(now);
    }

    pub fn note_return(&mut self) {
        self.evidence.was_away = true;
        self.rest = None;
    }

    pub fn note_rest(&mut self, now: Duration) {
        let rest = self.rest.get_or_insert(Rest {
            since: now,
            until: now,
            polls: 0,
        });
        rest.until = now;
        rest.polls = rest.polls.saturating_add(1);
    }

    /// Notes that the pump shows a sale, or that its figures have changed. Any rest before this
    /// moment was a false rest.
    pub fn note_activity(&mut self) {
        let length = self
            .rest
            .take()
            .map(|rest| rest.until.saturating_sub(rest.since));
        if let Some(length) = length.filter(|length| *length < MAX_STANDSTILL_TIME) {
            self.longest_false_rest = self.longest_false_rest.max(length);
        }
    }

    /// Returns how long this pump may take to show the effect of a command.
    pub fn standstill_time(&self) -> Duration {
        (self.longest_false_rest * 2).clamp(STANDSTILL_TIME, MAX_STANDSTILL_TIME)
    }

    /// Returns the time when the present rest will have lasted long enough to be believed.
    pub fn standstill_ends_at(&self, is_change_due: bool) -> Option<Duration> {
        let needed = match (self.evidence.announced, is_change_due) {
            (true, _) => STANDSTILL_TIME_AFTER_ANNOUNCEMENT,
            _ if self.has_accepted_order && !self.began => MAX_STANDSTILL_TIME,
            (_, true) => self.standstill_time().max(STANDSTILL_TIME_BEFORE_CHANGE),
            _ => self.standstill_time(),
        };
        self.rest.map(|rest| rest.since + needed)
    }

    /// Returns whether the pump has been at rest, with still figures, for long enough to believe
    /// it.
    pub fn has_stood_still(&self, is_change_due: bool) -> bool {
        self.rest.is_some_and(|rest| {
            rest.polls >= STANDSTILL_POLLS
                && Some(rest.until) >= self.standstill_ends_at(is_change_due)
        })
    }

    /// Returns the evidence as it would be if the pump were read now.
    pub fn evidence_at(&self, now: Duration) -> Evidence {
        let unseen = now
            .saturating_sub(self.no_flow_seen_at.unwrap_or(now))
            .saturating_add(self.unseen_before);
        Evidence {
            unseen_for: self.evidence.unseen_for.max(unseen),
            ..self.evidence
        }
    }

    /// The pump has shown that no fuel has flowed since the last look.
    pub fn note_no_flow(&mut self, now: Duration) {
        self.evidence = self.evidence_at(now);
        self.no_flow_seen_at = Some(now);
        self.unseen_before = Duration::ZERO;
    }

    /// Takes the figures of a pump that says that it is in a sale. The figures prove nothing unless
    /// they are `trusted` to be this pump's. Returns true if the screen has not shown these figures
    /// yet.
    pub fn note_running(
        &mut self,
        now: Duration,
        running: RunningFigures,
        last_sale: Option<&Figures>,
        trusted: bool,
    ) -> bool {
        // Some pumps keep the last sale on display until the first pulse.
        let is_old = running.shows_fuel() && last_sale.is_some_and(|sale| running.equals(sale));
        let is_new_fuel = running.shows_fuel() && !is_old;
        self.zeros_in_row = match running.shows_fuel() {
            true => 0,
            false => self.zeros_in_row.saturating_add(1),
        };
        if is_new_fuel {
            self.evidence.unseen_for = Duration::MAX;
        }
        if trusted {
            self.fuel_figures_in_row = if is_new_fuel {
                self.fuel_figures_in_row.saturating_add(1)
            } else {
                0
            };
            self.evidence.saw_flow |= self.fuel_figures_in_row >= FIGURES_THAT_PROVE_FUEL;
            self.evidence.began_anew |= last_sale.is_some_and(|sale| running.is_below(sale));
            if !is_new_fuel {
                self.note_no_flow(now);
            }
        }
        // The last running figure of a sale can be zero, and takes no fuel back.
        let has_told_of_fuel = self.last_told.is_some_and(RunningFigures::shows_fuel);
        let is_false_zero = !running.shows_fuel()
            && has_told_of_fuel
            && (self.evidence.saw_flow || self.zeros_in_row < FIGURES_THAT_PROVE_FUEL);
        let is_of_this_sale = !is_false_zero && (!is_old || self.evidence.saw_flow);
        is_of_this_sale && self.last_told.replace(running) != Some(running)
    }

    /// Gives the evidence for a reading, and begins again. What was learnt of the pump stays.
    pub fn conclude(&mut self, now: Duration) -> Evidence {
        self.note_no_flow(now);
        let evidence = self.evidence;
        *self = Self {
            rest: self.rest,
            // The learnt time fades, because noise can also make a rest look false.
            longest_false_rest: self.longest_false_rest * 15 / 16,
            no_flow_seen_at: Some(now),
            ..Self::default()
        };
        evidence
    }
}
