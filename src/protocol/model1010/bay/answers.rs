//! Answering what the instrument's display is waiting for.

use std::time::Duration;

use super::instrument::Instrument;
use super::memo::Grant;
use super::order::Stage;
use super::progress::Totals;
use super::visit::Visit;
use crate::api::BayNotice;
use crate::domain::{Compartment, PointNumber};
use crate::protocol::driver::Exchange;
use crate::protocol::model1010::dialect::{Dialect, Failure, Filling, Instruction};
use crate::protocol::model1010::numbers;
use crate::protocol::model1010::status::Screen;
use crate::protocol::session::PointSession;

/// The pause before an answer that the instrument has refused is given again.
const AFTER_REFUSAL: Duration = Duration::from_secs(2);

pub(super) struct Answer {
    instruction: Instruction,
    /// The answer is about the compartment at this point, which has this index in the plan.
    names: Option<(PointNumber, usize)>,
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

    /// Returns the compartment that is asked about, if it is in the load and not filled. A number
    /// that is not given fits any compartment, and then a compartment that has been named already
    /// comes first.
    fn compartment(&self, arm: Option<u8>, number: u8) -> Option<(usize, &Compartment)> {
        self.order
            .as_ref()
            .filter(|order| order.is_taken() && !order.halted)?;
        let fits = |(_, compartment): &(usize, &Compartment)| {
            arm.is_none_or(|arm| self.point_of(arm) == Some(compartment.point))
                && [0, compartment.number].contains(&number)
        };
        let left = self.compartments_left().filter(fits);
        left.min_by_key(|(index, compartment)| {
            self.grant_at(compartment.point).map(|grant| grant.index) != Some(*index)
        })
    }

    /// The instrument's question about the recipe does not name a compartment, and may come before
    /// the question about the compartment.
    fn has_other_compartments_recipe(&self, asked: &Compartment) -> bool {
        let told = self.grant_at(asked.point).filter(|grant| grant.has_recipe);
        self.compartments_left().any(|(index, compartment)| {
            told.is_some_and(|grant| grant.index == index) && compartment.recipe != asked.recipe
        })
    }

    pub(super) fn answer_due(&self, session: &PointSession, now: Duration) -> Option<Answer> {
        let plain = |instruction| {
            Some(Answer {
                instruction,
                names: None,
            })
        };
        let about = |(index, compartment): (usize, &Compartment), instruction| {
            Some(Answer {
                instruction,
                names: Some((compartment.point, index)),
            })
        };
        if let Some(clearing) = self.clearing {
            return plain(Instruction::ClearMessage).filter(|_| now >= clearing.at);
        }
        let waiting = self
            .order
            .as_ref()
            .filter(|order| order.stage == Stage::Waiting);
        match &self.status.screen {
            Screen::Answered(_) => plain(Instruction::ClearMessage),
            Screen::PostLoad => plain(Instruction::Complete),
            _ if session.all_stopped || self.ledger.awaits_commit() => None,
            Screen::Driver(visitor) => plain(Instruction::AcceptDriver(visitor.indexes))
                .filter(|_| waiting.is_some_and(|order| order.admits_driver)),
            Screen::Load(_) => {
                let plan = &waiting?.load.plan;
                let fillings = plan
                    .compartments
                    .iter()
                    .map(|compartment| self.filling(compartment))
                    .collect::<Option<_>>()?;
                plain(Instruction::Load {
                    truck: plan.truck.clone(),
                    loading: plan.loading,
                    fillings,
                })
            }
            Screen::Compartment { arm, number } => match self.compartment(Some(*arm), *number) {
                Some(found) if self.has_other_compartments_recipe(found.1) => {
                    about(found, Instruction::Deny("RECIPE SET. TRY AGAIN".into()))
                }
                Some(found) => about(
                    found,
                    Instruction::Grant {
                        preset: numbers::whole(found.1.preset),
                    },
                ),
                None => plain(Instruction::Deny("NOT IN THIS LOAD".into())),
            },
            Screen::Recipe { arm } => match self.compartment(Some(*arm), 0) {
                Some(found) => about(found, Instruction::Recipe(found.1.recipe)),
                None => plain(Instruction::Recipe(0)),
            },
            Screen::Arm { compartment } => match self
                .compartment(None, *compartment)
                .or(self.compartment(None, 0))
            {
                Some(found) => about(found, Instruction::Next(self.filling(found.1)?)),
                // The protocol has no answer that says that no compartment is left.
                None => plain(Instruction::Terminate).filter(|_| !self.status.has_open_batch()),
            },
            _ => None,
        }
    }
}

impl<D: Dialect> Visit<'_, '_, D> {
    fn totals_of_the_arms(&mut self) -> Exchange<Totals> {
        let mut totals = Totals::new();
        for (point, _) in self.bay.listed.clone() {
            if let Some(arm) = self
                .bay
                .arm_of(point)
                .filter(|_| !self.turn.stop_is_waiting())
            {
                let total = self.talk(|dialect, port| dialect.total(port, arm))?;
                totals.extend(total.map(|quantity| (point, quantity)));
            }
        }
        Ok(totals)
    }

    /// On a long line the last status may be seconds old, so the status is read once more first.
    pub(super) fn answer(&mut self) -> Exchange {
        let is_about_a_compartment = self.bay.status.is_asking_for_a_compartment();
        let totals = match is_about_a_compartment {
            true => self.totals_of_the_arms()?,
            false => Totals::new(),
        };
        if !self.refresh()?
            || self.turn.stop_is_waiting()
            || self.bay.status.is_asking_for_a_compartment() != is_about_a_compartment
        {
            return Ok(());
        }
        self.bay.note_batches_missed(&totals);
        let Some(Answer { instruction, names }) =
            self.bay.answer_due(self.turn.session, self.turn.now())
        else {
            return Ok(());
        };
        let is_denial = matches!(instruction, Instruction::Deny(_));
        let grant = names.map(|(point, index)| {
            let had_recipe = self
                .bay
                .grant_at(point)
                .is_some_and(|grant| grant.has_recipe && grant.index == index);
            let grant = Grant {
                index,
                total: totals.get(&point).map(|quantity| quantity.raw()),
                has_recipe: had_recipe || matches!(instruction, Instruction::Recipe(_)),
            };
            (point, grant)
        });
        // The grant is noted before the answer is written, because the line may fail in the middle
        // of the answer.
        if let Some((point, grant)) = grant.filter(|_| !is_denial) {
            self.bay.note_grant(point, grant);
        }
        if let (Instruction::Load { .. }, Some(order)) = (&instruction, &mut self.bay.order) {
            order.mark_sent(None, self.turn.now());
        }
        let outcome = self.instruct(&instruction)?;
        // If a compartment was denied because of its recipe, its recipe is the next to be sent.
        if let Some((point, grant)) = grant.filter(|_| is_denial && outcome.is_ok()) {
            self.bay.note_grant(point, grant);
        }
        match (instruction, outcome, &mut self.bay.order) {
            (_, Err(Failure::Silent), _) => {}
            (Instruction::Load { .. }, Ok(()), _) => {
                self.bay.mark_order_acknowledged(self.turn.now())
            }
            (Instruction::Load { .. }, Err(failure), Some(order)) => {
                let refusal = Some(match failure {
                    Failure::Invalid(reason) => reason.into(),
                    _ => BayNotice::LoadRefused {
                        cause: Box::new(failure.into()),
                    }
                    .into(),
                });
                order.mark_sent(refusal, self.turn.now());
            }
            (Instruction::AcceptDriver(_), Ok(()), Some(order)) => order.admits_driver = false,
            (Instruction::ClearMessage, ..) if self.bay.clearing.is_some() => {
                let turns_away = self
                    .bay
                    .clearing
                    .take()
                    .is_some_and(|clearing| clearing.turns_away);
                // The transaction is not ended if a load has begun in it in the meantime.
                if turns_away && !self.bay.status.is_loading() {
                    self.terminate()?.ok();
                }
            }
            (instruction, Err(failure), _) => {
                self.turn.session.resting_until = self.turn.now() + AFTER_REFUSAL;
                if grant.is_some()
                    || matches!(
                        instruction,
                        Instruction::Recipe(_) | Instruction::AcceptDriver(_)
                    )
                {
                    self.bay.notice(BayNotice::LoadCannotGoOn {
                        cause: Box::new(failure.into()),
                    });
                }
            }
            _ => {}
        }
        Ok(())
    }
}
