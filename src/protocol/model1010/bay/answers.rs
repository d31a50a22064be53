//! Answering what the instrument's display is waiting for.

use std::time::Duration;

use super::instrument::Instrument;
use super::order::Stage;
use super::visit::Visit;
use crate::domain::Compartment;
use crate::protocol::driver::Exchange;
use crate::protocol::duty::Duty;
use crate::protocol::model1010::dialect::{Dialect, Failure, Filling, Instruction};
use crate::protocol::model1010::numbers;
use crate::protocol::model1010::status::Screen;

/// The pause before an answer that the instrument has refused is given again.
const AFTER_REFUSAL: Duration = Duration::from_secs(2);

pub(super) struct Answer {
    instruction: Instruction,
    /// The index of the compartment that it names.
    grants: Option<usize>,
}

impl Instrument {
    fn filling(&self, compartment: &Compartment) -> Option<Filling> {
        Some(Filling {
            arm: self.arm_of(compartment.point)?.number,
            recipe: compartment.recipe,
            compartment: compartment.number,
            preset: numbers::whole(compartment.preset),
        })
    }

    /// The compartment that is asked about, if it is in the load and not filled. A number that is
    /// not given fits any, and then the one last named comes first.
    fn compartment(&self, arm: Option<u8>, number: u8) -> Option<(usize, Filling)> {
        self.order
            .as_ref()
            .filter(|it| it.is_taken() && !it.halted)?;
        let fits = |(_, it): &(usize, &Compartment)| {
            arm.is_none_or(|arm| self.point_of(arm) == Some(it.point))
                && [0, it.number].contains(&number)
        };
        let left = self.compartments_left().filter(fits);
        let (index, compartment) =
            left.min_by_key(|it| Some(it.0) != self.memo.progress.granted)?;
        Some((index, self.filling(compartment)?))
    }

    pub(super) fn answer_due(&self, duty: &Duty, now: Duration) -> Option<Answer> {
        let plain = |instruction| {
            Some(Answer {
                instruction,
                grants: None,
            })
        };
        let granting = |index, instruction| {
            Some(Answer {
                instruction,
                grants: Some(index),
            })
        };
        if let Some(clearing) = self.clearing {
            return plain(Instruction::ClearMessage).filter(|_| now >= clearing.at);
        }
        let waiting = self.order.as_ref().filter(|it| it.stage == Stage::Waiting);
        match &self.status.screen {
            Screen::Answered(_) => plain(Instruction::ClearMessage),
            Screen::PostLoad => plain(Instruction::Complete),
            _ if duty.all_stopped || self.ledger.awaits_commit() => None,
            Screen::Driver(visitor) => plain(Instruction::AcceptDriver(visitor.indexes))
                .filter(|_| waiting.is_some_and(|it| it.admits_driver)),
            Screen::Load(_) => {
                let plan = &waiting?.load.plan;
                let fillings = plan
                    .compartments
                    .iter()
                    .map(|it| self.filling(it))
                    .collect::<Option<_>>()?;
                plain(Instruction::Load {
                    truck: plan.truck.clone(),
                    loading: plan.loading,
                    fillings,
                })
            }
            Screen::Compartment { arm, number } => match self.compartment(Some(*arm), *number) {
                Some((index, filling)) => granting(
                    index,
                    Instruction::Grant {
                        preset: filling.preset,
                    },
                ),
                None => plain(Instruction::Deny("NOT IN THIS LOAD".into())),
            },
            Screen::Recipe { arm } => plain(Instruction::Recipe(
                self.compartment(Some(*arm), 0).map_or(0, |it| it.1.recipe),
            )),
            Screen::Arm { compartment } => match self
                .compartment(None, *compartment)
                .or(self.compartment(None, 0))
            {
                Some((index, filling)) => granting(index, Instruction::Next(filling)),
                // There is no way to say that nothing is left.
                None => plain(Instruction::Terminate).filter(|_| !self.status.has_open_batch()),
            },
            _ => None,
        }
    }
}

impl<D: Dialect> Visit<'_, '_, D> {
    /// On a long line the last status may be seconds old, so it is read once more first.
    pub(super) fn answer(&mut self) -> Exchange {
        if !self.refresh()? || self.turn.stop_is_waiting() {
            return Ok(());
        }
        let Some(Answer {
            instruction,
            grants,
        }) = self.bay.answer_due(self.turn.duty, self.turn.now())
        else {
            return Ok(());
        };
        if grants.is_some() && grants != self.bay.memo.progress.granted {
            self.bay.change_progress(|it| it.granted = grants);
        }
        let is_load = matches!(instruction, Instruction::Load { .. });
        // Before it is written: the line may fail in the middle of it.
        if let Some(order) = self.bay.order.as_mut().filter(|_| is_load) {
            order.stage = Stage::Sent { refusal: None };
        }
        let outcome = self.instruct(&instruction)?;
        match (instruction, outcome, &mut self.bay.order) {
            (_, Err(Failure::Silent), _) => {}
            (Instruction::Load { .. }, Ok(()), _) => {
                self.bay.mark_order_acknowledged(self.turn.now())
            }
            (Instruction::Load { .. }, Err(failure), Some(order)) => {
                let refusal = Some(format!(
                    "{failure} Check each compartment's arm and recipe."
                ));
                order.stage = Stage::Sent { refusal };
            }
            (Instruction::AcceptDriver(_), Ok(()), Some(order)) => order.admits_driver = false,
            (Instruction::ClearMessage, ..) if self.bay.clearing.is_some() => {
                let turns_away = self.bay.clearing.take().is_some_and(|it| it.turns_away);
                // Unless a load has begun on it in the meantime.
                if turns_away && !self.bay.status.is_loading() {
                    self.terminate()?.ok();
                }
            }
            (instruction, Err(failure), _) => {
                self.turn.duty.resting_until = self.turn.now() + AFTER_REFUSAL;
                if grants.is_some()
                    || matches!(
                        instruction,
                        Instruction::Recipe(_) | Instruction::AcceptDriver(_)
                    )
                {
                    self.bay.notice(format!(
                        "The load cannot go on. {failure} Mend that, or end the load."
                    ));
                }
            }
            _ => {}
        }
        Ok(())
    }
}
