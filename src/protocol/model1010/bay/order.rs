//! A load, from the station's order to its end. A load is sent again only if the state that is read
//! afterwards shows that the instrument does not have the load.

use std::time::Duration;

use super::instrument::{Clearing, Instrument};
use super::memo::Progress;
use crate::api::{BayNotice, Notice};
use crate::domain::{LoadOrder, PointNumber};
use crate::protocol::model1010::status::Screen;
use crate::protocol::model1010::words;
use crate::protocol::session::{PointSession, TRIES};
use crate::protocol::{BayReport, LoadProgress, PumpState};

/// An instrument that has accepted a load stops asking for one within this time.
const TIME_TO_MOVE_ON: Duration = Duration::from_secs(5);
/// A load that may have been accepted counts as lost only if the instrument still asks for a load
/// after this time.
const TIME_TO_SHOW: Duration = Duration::from_secs(3);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    Waiting,
    /// The load may have reached the instrument. A refusal may concern only a second copy that came
    /// too late.
    Sent {
        refusal: Option<Notice>,
        in_doubt_until: Duration,
    },
    /// Until `asks_until`, any request of the instrument for a load is taken to be a request for
    /// this load.
    Taken {
        asks_until: Duration,
    },
}

pub(super) struct Order {
    pub load: LoadOrder,
    pub stage: Stage,
    /// The order is from before a restart.
    recovered: bool,
    /// A stop came before the instrument was known to have the order.
    pub halted: bool,
    /// The order was given while a driver waited to be let in, so the order also lets the driver
    /// in.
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

    pub fn mark_sent(&mut self, refusal: Option<Notice>, now: Duration) {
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

    /// Withdraws an order that has not been sent, if the order uses the stopped `point`. With no
    /// `point`, any such order is withdrawn.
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

    /// An order that came just after an arm's stop would keep that stop from ever being confirmed.
    pub(super) fn give_way_to_stop(&mut self, point: PointNumber) {
        let order = self.order.as_ref();
        if order.is_some_and(|order| order.stage == Stage::Waiting && order.load.plan.uses(point)) {
            self.end_order(LoadProgress::Refused(BayNotice::StopUnderWay.into()));
        }
    }

    /// A load that went out minutes later, when a cable is mended, would surprise everyone.
    pub(super) fn give_up_waiting_order(&mut self) {
        if self
            .order
            .as_ref()
            .is_some_and(|order| order.stage == Stage::Waiting)
        {
            self.end_order(LoadProgress::Refused(BayNotice::Offline.into()));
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
        let refused = |reason: BayNotice| Some(LoadProgress::Refused(reason.into()));
        let is_recorded = status.last_record != order.load.after_record;
        let is_free = status.is_idle() || status.is_calling();
        let end = match order.stage.clone() {
            Stage::Waiting if order.halted => Some(LoadProgress::Withdrawn),
            Stage::Waiting if status.stand_alone || status.has_open_batch() => {
                refused(BayNotice::LoadingWithoutConsole)
            }
            Stage::Waiting if order.failures >= TRIES => refused(BayNotice::Offline),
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
                    self.notice(BayNotice::LoadMayBeTaken { truck });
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
            } => Some(LoadProgress::Refused(reason)),
            Stage::Sent { .. } if order.recovered || matches!(status.screen, Screen::Load(_)) => {
                order.stage = Stage::Waiting;
                order.recovered = false;
                order.failures += 1;
                return self.follow_order(now);
            }
            Stage::Sent { .. } => refused(BayNotice::TankerLeft),
            Stage::Taken { asks_until } if status.is_calling() && now < asks_until => None,
            // The instrument acknowledged the load, and was never seen to act on it.
            Stage::Taken { asks_until }
                if (is_free || status.is_ending())
                    && asks_until > Duration::ZERO
                    && !is_recorded
                    && !has_begun =>
            {
                let error = words::error(status.error);
                refused(BayNotice::LoadNotBegun { error })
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
