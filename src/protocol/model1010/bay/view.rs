//! What the station is told of an arm.

use super::order::Stage;
use super::service::names::*;
use super::visit::Visit;
use crate::api::{ArmStatus, BayNotice, BayPrompt, BayVisitor, Notice};
use crate::protocol::model1010::alarms::Source;
use crate::protocol::model1010::dialect::{ArmId, Dialect};
use crate::protocol::model1010::status::{Screen, Visitor};
use crate::protocol::model1010::words;
use crate::protocol::{PumpState, Report};

impl<D: Dialect> Visit<'_, '_, D> {
    pub(super) fn state(&self) -> PumpState {
        let bay = &*self.bay;
        let status = &self.bay.status;
        let point = self.turn.session.config.number;
        let Some(arm) = self.arm() else {
            let arm_count = status.arm_count.min(D::MAX_ARMS);
            return PumpState::Error(BayNotice::NoSuchArm { arm_count }.into());
        };
        let is_awaited = bay
            .compartments_left()
            .any(|(_, compartment)| compartment.point == point);
        let unordered =
            bay.order.is_none() && !status.is_idle() && (status.stand_alone || status.is_loading());
        match () {
            () if status.is_paused(arm.position) => PumpState::Stopped,
            () if status.is_busy(arm.position) => PumpState::Fueling,
            () if status.needs_manager_reset() => {
                PumpState::Error(BayNotice::NeedsManagerReset.into())
            }
            () if status.is_being_programmed() => {
                PumpState::Error(BayNotice::BeingProgrammed.into())
            }
            () if bay.ending => PumpState::Idle,
            () if self.driver_needs_a_decision() => PumpState::Calling(None),
            () if is_awaited => PumpState::Authorized,
            () if bay.calling && bay.order.is_none() => PumpState::Calling(None),
            () if unordered => PumpState::Authorized,
            () => PumpState::Idle,
        }
    }

    /// A load that was given beforehand does not say who may take it.
    fn driver_needs_a_decision(&self) -> bool {
        matches!(self.bay.status.screen, Screen::Driver(_))
            && !self
                .bay
                .order
                .as_ref()
                .is_some_and(|order| order.admits_driver)
    }

    fn is_in_load(&self) -> bool {
        let bay = &*self.bay;
        let status = &self.bay.status;
        let is_ordered = bay
            .order
            .as_ref()
            .is_some_and(|order| order.stage != Stage::Waiting);
        is_ordered || bay.ending || status.is_loading() || (status.stand_alone && !status.is_idle())
    }

    fn obstacle(&self) -> Option<BayNotice> {
        Some(match () {
            () if self.bay.status.stand_alone => BayNotice::StandAlone,
            () if self.is_in_load() => BayNotice::LoadUnderWay,
            () if self
                .bay
                .clearing
                .is_some_and(|clearing| clearing.turns_away) =>
            {
                BayNotice::TurningDriverAway
            }
            () => return None,
        })
    }

    fn prompt(&self) -> Option<BayPrompt> {
        let is_waiting = self
            .bay
            .order
            .as_ref()
            .is_some_and(|order| order.stage == Stage::Waiting);
        Some(match &self.bay.status.screen {
            Screen::Driver(visitor) => BayPrompt::DriverAsks {
                visitor: shown(visitor),
            },
            Screen::Load(visitor) => BayPrompt::TankerWaits {
                visitor: shown(visitor),
            },
            Screen::Message => BayPrompt::ShowsMessage,
            Screen::Question => BayPrompt::ShowsQuestion,
            Screen::PushButton => BayPrompt::AsksAboutSafetyButtons,
            Screen::Unanswerable => BayPrompt::AsksUnanswerable,
            _ if is_waiting && self.bay.status.is_idle() => BayPrompt::LoadKept,
            _ if self.bay.ending => BayPrompt::LoadingOver,
            _ if self.bay.status.is_idle() => return None,
            _ => BayPrompt::OwnPrompt {
                prompt: words::prompt(self.bay.status.message)?.into(),
            },
        })
    }

    fn alarms(&self, arm: Option<ArmId>) -> Vec<String> {
        let status = &self.bay.status;
        let position = arm.map_or(0, |arm| arm.position);
        let is_of_other_arm = |source| matches!(source, Source::Arm(other) if other != position);
        let latched = self
            .bay
            .alarms
            .iter()
            .filter(|alarm| !is_of_other_arm(alarm.source))
            .map(|alarm| alarm.words());
        let shown = words::error(status.error).map(|error| format!("The display reports {error}"));
        let flags = [
            (
                status.has_batch_error(position) && shown.is_none() && !status.is_idle(),
                "The batch has an error",
            ),
            (
                status.has_unauthorised_flow(),
                "Fuel is flowing outside a batch",
            ),
            (status.power_failed(), "The power has failed"),
        ];
        let flagged = flags
            .into_iter()
            .filter(|(is_set, _)| *is_set)
            .map(|(_, words)| words.into());
        shown
            .into_iter()
            .chain(latched)
            .chain(flagged)
            .chain(self.bay.ring_warning())
            .collect()
    }

    fn offers(&self, state: &PumpState) -> Vec<&'static str> {
        let status = &self.bay.status;
        let offers = [
            (ACCEPT, self.driver_needs_a_decision()),
            (
                REFUSE,
                status.is_calling() && matches!(state, PumpState::Calling(_)),
            ),
            (PUSH_BUTTON, status.screen == Screen::PushButton),
            (STORE_LOAD, self.bay.ring_warning().is_some()),
            (SETTLE, self.bay.ring_warning().is_some()),
            (MANAGER_RESET, status.needs_manager_reset()),
            (END_BATCH, *state == PumpState::Stopped),
            (
                TERMINATE,
                !self.bay.ending && (self.is_in_load() || status.screen == Screen::Unanswerable),
            ),
            (CLEAR_MESSAGE, status.is_covered()),
            (RESET_ALARMS, status.has_alarm()),
            (CLEAR_POWER_FLAG, status.power_failed()),
        ];
        offers
            .into_iter()
            .filter(|(_, applies)| *applies)
            .map(|(name, _)| name)
            .collect()
    }

    pub(super) fn show(&mut self) {
        let state = self.state();
        let arm = self.arm();
        let status = ArmStatus {
            unit: arm.and_then(|arm| self.bay.unit_of(arm)),
            last_record: self.bay.status.last_record,
            in_load: self.is_in_load(),
            asks_for_driver: self.driver_needs_a_decision(),
            obstacle: self.obstacle().map(Notice::from),
            prompt: self.prompt().map(Notice::from),
            answer: self.bay.answer.clone(),
            alarms: self.alarms(arm),
            offers: self.offers(&state).into_iter().map(String::from).collect(),
            live: self.turn.pump.live,
        };
        // A load keeps its price until its record is stored.
        let takes_prices = !status.in_load && self.bay.ledger_is_current();
        let session = &mut *self.turn.session;
        let known = &mut *self.turn.pump;
        if known.told.as_ref() != Some(&status) {
            known.told = Some(status.clone());
            session.report(Report::Arm(status));
        }
        session.saw_for_sure(state);
        known.stopping_since.take_if(|_| session.stop.is_none());
        known.pause_unanswered &= session.stop.is_some();
        known.resuming.take_if(|_| !session.resume_wanted);
        if session.prices_due && takes_prices {
            session.confirm_prices(session.prices.clone(), None);
        }
    }
}

fn shown(visitor: &Visitor) -> Box<BayVisitor> {
    Box::new(BayVisitor {
        driver: visitor.driver.clone(),
        vehicle: visitor.vehicle.clone(),
        load_number: visitor.load_number.clone(),
    })
}
