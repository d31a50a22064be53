//! What the station is told of an arm.

use super::order::Stage;
use super::service::names::*;
use super::visit::Visit;
use crate::api::ArmStatus;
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
            let count = status.arm_count.min(D::MAX_ARMS);
            return PumpState::Error(format!(
                "The instrument has no such arm; it offers {count} on this link. Mend \"arm\" in the site file."
            ));
        };
        let is_awaited = bay
            .compartments_left()
            .any(|(_, compartment)| compartment.point == point);
        let unordered =
            bay.order.is_none() && !status.is_idle() && (status.stand_alone || status.is_loading());
        match () {
            () if status.is_paused(arm.position) => PumpState::Stopped,
            () if status.is_busy(arm.position) => PumpState::Fueling,
            () if status.needs_manager_reset() => PumpState::Error(
                "The instrument needs a manager reset. Make sure that the bay is safe first."
                    .into(),
            ),
            () if status.is_being_programmed() => {
                PumpState::Error("The instrument is being programmed or tested.".into())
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

    fn obstacle(&self) -> Option<&'static str> {
        Some(match () {
            () if self.bay.status.stand_alone => {
                "The instrument is in stand-alone mode, where the driver loads without the console. Set it to load scheduling."
            }
            () if self.is_in_load() => {
                "A load is under way at this bay. Wait until the tanker has disconnected."
            }
            () if self
                .bay
                .clearing
                .is_some_and(|clearing| clearing.turns_away) =>
            {
                "A driver is being turned away. Try again in a moment."
            }
            () => return None,
        })
    }

    fn prompt(&self) -> Option<String> {
        let is_waiting = self
            .bay
            .order
            .as_ref()
            .is_some_and(|order| order.stage == Stage::Waiting);
        let words = match &self.bay.status.screen {
            Screen::Driver(visitor) => {
                return Some(format!("A driver asks to come in.{}", who(visitor)));
            }
            Screen::Load(visitor) => {
                return Some(format!("A tanker is waiting for its load.{}", who(visitor)));
            }
            Screen::Message => {
                "The display shows your message. The driver can do nothing until it is cleared."
            }
            Screen::Question => "The display shows your question.",
            Screen::PushButton => "The instrument asks whether its safety buttons must be pressed.",
            Screen::Unanswerable => "The instrument asks something that this link cannot answer.",
            _ if is_waiting && self.bay.status.is_idle() => {
                "The load is kept until a tanker asks for it."
            }
            _ if self.bay.ending => "Loading is over. The driver has to disconnect.",
            _ => words::prompt(self.bay.status.message).filter(|_| !self.bay.status.is_idle())?,
        };
        Some(words.into())
    }

    fn alarms(&self, arm: Option<ArmId>) -> Vec<String> {
        let status = &self.bay.status;
        let position = arm.map_or(0, |arm| arm.position);
        let is_anothers = |source| matches!(source, Source::Arm(other) if other != position);
        let latched = self
            .bay
            .alarms
            .iter()
            .filter(|alarm| !is_anothers(alarm.source))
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
            obstacle: self.obstacle().map(str::to_owned),
            prompt: self.prompt(),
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

fn who(visitor: &Visitor) -> String {
    let parts = [
        ("Driver", &visitor.driver),
        ("Vehicle", &visitor.vehicle),
        ("Load number", &visitor.load_number),
    ];
    let known = parts.into_iter().filter(|(_, value)| !value.is_empty());
    known
        .map(|(what, value)| format!(" {what} {value}."))
        .collect()
}
