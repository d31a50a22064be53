//! A load from the station's order to its end. It goes out again only when the state read
//! afterwards shows that the instrument does not have it.

use std::time::Duration;

use super::instrument::{Clearing, Instrument};
use super::memo::Progress;
use crate::domain::{Compartment, LoadOrder, PointNumber};
use crate::protocol::duty::{Duty, TRIES};
use crate::protocol::model1010::status::{Screen, Status};
use crate::protocol::{BayReport, LoadProgress, PumpState};

/// An instrument that has accepted a load stops asking for one within this time.
const TIME_TO_MOVE_ON: Duration = Duration::from_secs(5);
const NO_ANSWER: &str = "The instrument does not answer. Check its power and its cable.";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    Waiting,
    /// It may have reached the instrument. A refusal may be of a copy that came too late.
    Sent {
        refusal: Option<String>,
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
                None => Stage::Sent { refusal: None },
            },
            load,
            recovered: true,
            halted: false,
            admits_driver: false,
            failures: 0,
        }
    }

    pub fn is_taken(&self) -> bool {
        matches!(self.stage, Stage::Taken { .. })
    }
}

impl Instrument {
    pub(super) fn take_order(&mut self, load: LoadOrder, duty: &Duty) {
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
        if duty.all_stopped {
            self.halt_order(None);
        } else if *duty.state() == PumpState::Offline {
            self.give_up_waiting_order();
        }
    }

    /// A stop of one of its arms, or of any if none is named, withdraws an order that has not gone.
    pub(super) fn halt_order(&mut self, point: Option<PointNumber>) {
        let concerned =
            |it: &&mut Order| !it.is_taken() && point.is_none_or(|point| it.load.plan.uses(point));
        if let Some(order) = self.order.as_mut().filter(concerned) {
            order.halted = true;
            if order.stage == Stage::Waiting {
                self.end_order(LoadProgress::Withdrawn);
            }
        }
    }

    /// A load that went out minutes later, when a cable is mended, would surprise everyone.
    pub(super) fn give_up_waiting_order(&mut self) {
        if self
            .order
            .as_ref()
            .is_some_and(|it| it.stage == Stage::Waiting)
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
            let (id, after_record) = (order.load.id, order.load.after_record);
            self.report(BayReport::Order(id, LoadProgress::Taken { after_record }));
        }
    }

    pub(super) fn mark_order_acknowledged(&mut self, now: Duration) {
        self.mark_order_taken(now + TIME_TO_MOVE_ON);
    }

    /// Moves the order on by the status that has just been read.
    pub(super) fn follow_order(&mut self, now: Duration) {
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
                self.mark_order_taken(Duration::ZERO);
                return self.follow_order(now);
            }
            Stage::Sent { .. } if !is_free => None,
            Stage::Sent {
                refusal: Some(reason),
            } => refused(&reason),
            Stage::Sent { .. } if order.recovered || matches!(status.screen, Screen::Load(_)) => {
                (order.stage, order.recovered) = (Stage::Waiting, false);
                order.failures += 1;
                return self.follow_order(now);
            }
            Stage::Sent { .. } => refused("The tanker has left. Authorise again when it is back."),
            Stage::Taken { asks_until } if status.is_calling() && now < asks_until => None,
            Stage::Taken { .. } if is_free => Some(LoadProgress::Over),
            Stage::Taken { .. } => {
                order.stage = Stage::Taken {
                    asks_until: Duration::ZERO,
                };
                None
            }
        };
        end.into_iter().for_each(|it| self.end_order(it));
    }

    /// The compartments whose filling has not begun, each with its index in the plan.
    pub(super) fn compartments_left(&self) -> impl Iterator<Item = (usize, &Compartment)> {
        let progress = &self.memo.progress;
        self.order.iter().flat_map(move |order| {
            let is_begun =
                move |index| progress.order == order.load.id.0 && progress.begun.contains(&index);
            order
                .load
                .plan
                .compartments
                .iter()
                .enumerate()
                .filter(move |it| !is_begun(it.0))
        })
    }

    pub(super) fn change_progress(&mut self, change: impl FnOnce(&mut Progress)) {
        let Some(order) = self.order.as_ref().map(|it| it.load.id.0) else {
            return;
        };
        if self.memo.progress.order != order {
            self.memo.progress = Progress {
                order,
                ..Progress::default()
            };
        }
        change(&mut self.memo.progress);
        self.save_memo();
    }

    /// With no status `before`, a running batch may have been counted before a restart.
    pub(super) fn note_batches_begun(&mut self, before: Option<&Status>) {
        for (point, _) in self.listed.clone() {
            let Some(arm) = self
                .arm_of(point)
                .filter(|it| self.status.is_busy(it.position))
            else {
                continue;
            };
            let left: Vec<_> = self
                .compartments_left()
                .filter(|it| it.1.point == point)
                .map(|it| it.0)
                .collect();
            let granted = self.memo.progress.granted.filter(|it| left.contains(it));
            let begun = match before {
                Some(before) if before.is_busy(arm.position) => None,
                Some(_) => granted.or(left.first().copied()),
                None => granted,
            };
            if let Some(index) = begun {
                self.change_progress(|progress| {
                    progress.begun.push(index);
                    progress.granted.take_if(|it| *it == index);
                });
            }
        }
    }
}
