//! A load from the station's order to its end. It goes out again only when the state read
//! afterwards shows that the instrument does not have it.

use std::time::Duration;

use super::instrument::{Clearing, Instrument};
use super::memo::Progress;
use crate::domain::{LoadOrder, PointNumber};
use crate::protocol::model1010::status::Screen;
use crate::protocol::model1010::words;
use crate::protocol::session::{PointSession, TRIES};
use crate::protocol::{BayReport, LoadProgress, PumpState};

/// An instrument that has accepted a load stops asking for one within this time.
const TIME_TO_MOVE_ON: Duration = Duration::from_secs(5);
/// A load that may have been accepted counts as lost only if it is still asked for after this.
const TIME_TO_SHOW: Duration = Duration::from_secs(3);
const NO_ANSWER: &str = "The instrument does not answer. Check its power and its cable.";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    Waiting,
    /// It may have reached the instrument. A refusal may be of a copy that came too late.
    Sent {
        refusal: Option<String>,
        in_doubt_until: Duration,
    },
    /// Until `asks_until`, the instrument's asking for a load is taken to be for this one.
    Taken {
        asks_until: Duration,
    },
}

pub(super) struct Order {
    pub load: LoadOrder,
    pub stage: Stage,
    /// It is from before a restart.
    recovered: bool,
    /// A stop came before the instrument was known to have it.
    pub halted: bool,
    /// It was given while a driver waited to be let in, and so is the answer to that.
    pub admits_driver: bool,
    failures: u32,
}

impl Order {
    pub fn recovered(load: LoadOrder) -> Self {
        Self {
            stage: match load.taken_at {
                Some(_) => Stage::Taken {
                    asks_until: Duration::ZERO,
                },
                None => Stage::Sent {
                    refusal: None,
                    in_doubt_until: Duration::ZERO,
                },
            },
            load,
            recovered: true,
            halted: false,
            admits_driver: false,
            failures: 0,
        }
    }

    pub fn mark_sent(&mut self, refusal: Option<String>, now: Duration) {
        let is_certain = refusal.is_some() && self.failures == 0;
        let in_doubt_until = if is_certain { now } else { now + TIME_TO_SHOW };
        self.stage = Stage::Sent {
            refusal,
            in_doubt_until,
        };
    }

    pub fn is_taken(&self) -> bool {
        matches!(self.stage, Stage::Taken { .. })
    }
}

impl Instrument {
    pub(super) fn take_order(&mut self, load: LoadOrder, session: &PointSession) {
        self.memo.progress = Progress {
            order: load.id.0,
            ..Progress::default()
        };
        self.order = Some(Order {
            stage: Stage::Waiting,
            recovered: false,
            admits_driver: matches!(self.status.screen, Screen::Driver(_)),
            ..Order::recovered(load)
        });
        self.answer = None;
        if self.status.screen == Screen::Message {
            self.clearing = Some(Clearing {
                at: Duration::ZERO,
                turns_away: false,
            });
        }
        if session.all_stopped {
            self.halt_order(None);
        } else if *session.state() == PumpState::Offline {
            self.give_up_waiting_order();
        }
    }

    /// A stop of one of its arms, or of any if none is named, withdraws an order that has not gone.
    pub(super) fn halt_order(&mut self, point: Option<PointNumber>) {
        let concerned = |order: &&mut Order| {
            !order.is_taken() && point.is_none_or(|point| order.load.plan.uses(point))
        };
        if let Some(order) = self.order.as_mut().filter(concerned) {
            order.halted = true;
            if order.stage == Stage::Waiting {
                self.end_order(LoadProgress::Withdrawn);
            }
        }
    }

    /// An order that came on the heels of an arm's stop would keep that stop from ever being confirmed.
    pub(super) fn give_way_to_stop(&mut self, point: PointNumber) {
        let order = self.order.as_ref();
        if order.is_some_and(|order| order.stage == Stage::Waiting && order.load.plan.uses(point)) {
            self.end_order(LoadProgress::Refused(
                "A stop of its arm was still under way. Authorise it again.".into(),
            ));
        }
    }

    /// A load that went out minutes later, when a cable is mended, would surprise everyone.
    pub(super) fn give_up_waiting_order(&mut self) {
        if self
            .order
            .as_ref()
            .is_some_and(|order| order.stage == Stage::Waiting)
        {
            self.end_order(LoadProgress::Refused(NO_ANSWER.into()));
        }
    }

    fn end_order(&mut self, progress: LoadProgress) {
        if let Some(order) = self.order.take() {
            self.report(BayReport::Order(order.load.id, progress));
        }
    }

    pub(super) fn mark_order_taken(&mut self, asks_until: Duration) {
        if let Some(order) = &mut self.order {
            order.stage = Stage::Taken { asks_until };
            let id = order.load.id;
            let after_record = order.load.after_record;
            self.report(BayReport::Order(id, LoadProgress::Taken { after_record }));
        }
    }

    pub(super) fn mark_order_acknowledged(&mut self, now: Duration) {
        self.mark_order_taken(now + TIME_TO_MOVE_ON);
    }

    /// Moves the order on by the status that has just been read.
    pub(super) fn follow_order(&mut self, now: Duration) {
        let has_begun = !self.memo.progress.begun.is_empty();
        let (status, Some(order)) = (&self.status, &mut self.order) else {
            return;
        };
        let refused = |reason: &str| Some(LoadProgress::Refused(reason.into()));
        let is_recorded = status.last_record != order.load.after_record;
        let is_free = status.is_idle() || status.is_calling();
        let end = match order.stage.clone() {
            Stage::Waiting if order.halted => Some(LoadProgress::Withdrawn),
            Stage::Waiting if status.stand_alone || status.has_open_batch() => {
                refused("The instrument is loading without the console. Set it to load scheduling.")
            }
            Stage::Waiting if order.failures >= TRIES => refused(NO_ANSWER),
            Stage::Waiting => {
                order.load.after_record = status.last_record;
                order.admits_driver &= !status.is_idle();
                None
            }
            Stage::Sent { .. }
                if is_recorded || status.is_loading() || status.screen == Screen::PostLoad =>
            {
                // Some instruments count a transaction as its tanker connects.
                if order.recovered && status.is_calling() {
                    let truck = order.load.plan.truck.clone();
                    self.notice(format!("The load for truck {truck} may have been taken while the console was down, so it is not sent again. If that truck is waiting, authorise it again."));
                }
                self.mark_order_taken(Duration::ZERO);
                return self.follow_order(now);
            }
            Stage::Sent { .. } if !is_free => None,
            Stage::Sent { in_doubt_until, .. } if status.is_calling() && now < in_doubt_until => {
                None
            }
            Stage::Sent { .. } if order.halted => Some(LoadProgress::Withdrawn),
            Stage::Sent {
                refusal: Some(reason),
                ..
            } => refused(&reason),
            Stage::Sent { .. } if order.recovered || matches!(status.screen, Screen::Load(_)) => {
                order.stage = Stage::Waiting;
                order.recovered = false;
                order.failures += 1;
                return self.follow_order(now);
            }
            Stage::Sent { .. } => refused("The tanker has left. Authorise again when it is back."),
            Stage::Taken { asks_until } if status.is_calling() && now < asks_until => None,
            // It acknowledged the load, and was never seen to act on it.
            Stage::Taken { asks_until }
                if (is_free || status.is_ending())
                    && asks_until > Duration::ZERO
                    && !is_recorded
                    && !has_begun =>
            {
                let error = words::error(status.error)
                    .map(|error| format!(" Its display reports {error}."));
                refused(&format!(
                    "The instrument has not begun it.{} Check each compartment's arm, recipe and quantity.",
                    error.unwrap_or_default()
                ))
            }
            Stage::Taken { .. } if is_free => Some(LoadProgress::Over),
            Stage::Taken { .. } if status.is_covered() => None,
            Stage::Taken { .. } => {
                order.stage = Stage::Taken {
                    asks_until: Duration::ZERO,
                };
                None
            }
        };
        end.into_iter()
            .for_each(|progress| self.end_order(progress));
    }
}
