//! Stopping an arm, and letting it go on.

use std::time::Duration;

use super::instrument::Heard;
use super::order::Stage;
use super::visit::Visit;
use crate::api::BayNotice;
use crate::protocol::PumpState;
use crate::protocol::driver::Exchange;
use crate::protocol::model1010::dialect::{Answered, ArmId, Dialect, Failure, Instruction};

/// If a pause has not worked after this time, the master ends the batch, and then the load.
const TIME_TO_PAUSE: Duration = Duration::from_secs(2);
const TIME_TO_RESUME: Duration = Duration::from_secs(4);

impl<D: Dialect> Visit<'_, '_, D> {
    pub(super) fn stop(&mut self) -> Exchange {
        self.bay.give_way_to_stop(self.turn.session.config.number);
        let now = self.turn.now();
        let was_heard = self.bay.heard != Heard::Missed;
        if self.bay.status.stand_alone && self.bay.heard != Heard::Missed {
            return self.stop_in_stand_alone_mode();
        }
        if self.turn.session.all_stopped && self.bay.emergency_stop_tries > 0 {
            self.emergency_stop()?;
            // An instrument that says nothing must not hold up the stops of others.
            if self.bay.emergency_stop_tries > 0 && !self.turn.session.state().is_authorized() {
                return Ok(());
            }
        }
        self.bay.heard = Heard::Stale;
        let since = self.turn.pump.stopping_since.get_or_insert(now);
        // Time in which the instrument could not hear is no sign that a pause does not work.
        if !was_heard {
            *since = now;
        }
        let tried_for = now.saturating_sub(*since);
        let Some(arm) = self.arm() else { return Ok(()) };
        let may_have_load = self
            .bay
            .order
            .as_ref()
            .is_none_or(|order| order.stage != Stage::Waiting)
            && !self.bay.status.is_idle();
        let first_try = self
            .turn
            .session
            .stop
            .is_some_and(|stop| stop.failures == 0);
        match self.state() {
            PumpState::Fueling if tried_for >= 2 * TIME_TO_PAUSE => self.terminate()?,
            PumpState::Fueling if tried_for >= TIME_TO_PAUSE => self.end_batch(arm)?,
            PumpState::Fueling => self.pause(arm, was_heard)?,
            // The arm's batch may have begun since the last poll, and can then be resumed later.
            PumpState::Authorized if may_have_load && first_try => {
                self.instruct(&Instruction::Pause(arm))?
            }
            // Nothing else keeps a driver from starting a compartment that the instrument has.
            PumpState::Authorized if may_have_load => self.terminate()?,
            _ => Ok(()),
        }
        .ok();
        Ok(())
    }

    /// The instrument ignores the control-room stop in this mode, and Modbus does not say so.
    fn stop_in_stand_alone_mode(&mut self) -> Exchange {
        self.bay.emergency_stop_tries = 0;
        self.bay.heard = Heard::Stale;
        let is_all_stopped = self.turn.session.all_stopped;
        let is_first_try = self
            .turn
            .session
            .stop
            .is_some_and(|stop| stop.failures == 0);
        let state = self.state();
        let can_pause = D::HAS_STOP_KEY && is_first_try && !is_all_stopped;
        match self.arm() {
            Some(arm) if can_pause && state == PumpState::Fueling => {
                self.instruct(&Instruction::PressStop(arm))?
            }
            // The driver could start a paused batch again at the bay.
            _ if state.is_authorized() || (is_all_stopped && state.is_in_sale()) => {
                self.terminate()?
            }
            _ => Ok(()),
        }
        .ok();
        Ok(())
    }

    fn pause(&mut self, arm: ArmId, was_heard: bool) -> Exchange<Answered> {
        let by_key = std::mem::take(&mut self.turn.pump.pause_unanswered) && was_heard;
        let outcome = self.instruct(&if by_key {
            Instruction::PressStop(arm)
        } else {
            Instruction::Pause(arm)
        })?;
        self.turn.pump.pause_unanswered = !by_key && outcome == Err(Failure::Silent);
        match outcome {
            Err(Failure::Refused(_)) => self.end_batch(arm),
            outcome => Ok(outcome),
        }
    }

    fn end_batch(&mut self, arm: ArmId) -> Exchange<Answered> {
        match self.instruct(&Instruction::EndBatch(arm))? {
            Err(Failure::Refused(_)) => self.terminate(),
            outcome => Ok(outcome),
        }
    }

    /// If the instrument refuses the emergency stop, the stop is not sent again, and the instrument
    /// is stopped arm by arm. The same happens if the instrument answers its polls but never the
    /// emergency stop.
    pub(super) fn emergency_stop(&mut self) -> Exchange {
        let was_heard = self.bay.heard == Heard::Answered;
        let is_unanswered = self.instruct(&Instruction::EmergencyStop)? == Err(Failure::Silent);
        let tries = &mut self.bay.emergency_stop_tries;
        *tries = if is_unanswered {
            tries.saturating_sub(was_heard.into())
        } else {
            0
        };
        if is_unanswered && *tries == 0 {
            self.bay.notice(BayNotice::EmergencyStopUnanswered);
        }
        Ok(())
    }

    pub(super) fn terminate(&mut self) -> Exchange<Answered> {
        let outcome = self.instruct(&Instruction::Terminate)?;
        self.bay.ending |= outcome.is_ok();
        Ok(outcome)
    }

    /// A resume is sent again only if it was not acknowledged and the arm is still paused.
    pub(super) fn resume(&mut self) -> Exchange {
        let now = self.turn.now();
        let (since, acknowledged) = *self.turn.pump.resuming.get_or_insert((now, false));
        let Some(arm) = self.arm().filter(|_| now < since + TIME_TO_RESUME) else {
            self.turn.session.refuse_resume(BayNotice::ArmStaysPaused);
            return Ok(());
        };
        if acknowledged || self.turn.stop_is_waiting() {
            self.bay.heard = Heard::Stale;
            return Ok(());
        }
        match self.instruct(&Instruction::Resume(arm))? {
            Ok(()) => self.turn.pump.resuming = Some((since, true)),
            Err(Failure::Silent) => {}
            Err(failure) => self.turn.session.refuse_resume(BayNotice::ResumeFailed {
                cause: Box::new(failure.into()),
            }),
        }
        Ok(())
    }
}
