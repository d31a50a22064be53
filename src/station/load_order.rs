//! Decisions to let a bay load a tanker. Each is on the disk before it is on the wire.

use super::point::{PendingWrite, Point};
use super::{Accepted, CONSOLE, PointState, Preset, Refusal, Reply, Station};
use crate::api::Bay;
use crate::domain::{
    Compartment, Decimals, Halt, LoadOrder, LoadOrderId, LoadPlan, PointNumber, Quantity,
};
use crate::protocol::{LoadProgress, PumpState, Task};
use crate::store::Outcome;

fn invalid<T>(reason: String) -> Result<T, Refusal> {
    Err(Refusal::Invalid(reason))
}

fn check_plan(bay: &Bay, plan: &LoadPlan<Preset>) -> Result<(), Refusal> {
    let max = LoadPlan::<Preset>::MAX_COMPARTMENTS;
    let characters = bay.max_truck_characters;
    let is_plain = plan.truck.bytes().all(|byte| (b' '..=b'~').contains(&byte));
    if !(1..=characters).contains(&plan.truck.len()) || !is_plain {
        return invalid(format!(
            "Give the truck's number in 1 to {characters} plain letters and digits."
        ));
    }
    if !(1..=max).contains(&plan.compartments.len()) {
        return invalid(format!("A load has 1 to {max} compartments."));
    }
    for other in &plan.compartments {
        let number = other.number;
        let point = other.point;
        if !bay.arms.contains(&point) {
            return invalid(format!(
                "Point {point} is no arm of this bay. Choose another for compartment {number}."
            ));
        } else if !(1..=bay.max_compartment).contains(&number) {
            return invalid(format!(
                "Compartments are numbered from 1 to {}.",
                bay.max_compartment
            ));
        } else if !(1..=bay.max_recipe).contains(&other.recipe) {
            return invalid(format!(
                "Give compartment {number} a recipe from 1 to {}.",
                bay.max_recipe
            ));
        } else if plan
            .compartments
            .iter()
            .filter(|compartment| compartment.number == number)
            .count()
            > 1
        {
            return invalid(format!(
                "Compartment {number} is listed twice. Give each its own number."
            ));
        }
    }
    Ok(())
}

impl Station {
    /// Loads are billed afterwards, so unpaid ones do not hold a bay.
    pub(super) fn check_bay_free(&self, point: &Point) -> Result<(), Refusal> {
        let number = point.config.number;
        let lead = self.point(point.lead().ok_or(Refusal::NotAnArm(number))?)?;
        if self.all_stopped {
            return Err(Refusal::AllStopped);
        }
        point.check_reachable()?;
        let order = self.bay_of(point).and_then(|bay| bay.order.as_ref());
        Err(match (&point.pump, &point.arm.obstacle) {
            (Some(PumpState::Error(reason)), _) => Refusal::PumpError(number, reason.clone()),
            _ if !lead.backlog.is_empty() => Refusal::Finishing(number),
            _ if order.is_some_and(|order| order.taken_at.is_none()) => {
                Refusal::AlreadyAuthorized(number)
            }
            (_, Some(obstacle)) => Refusal::BayNotFree(obstacle.clone()),
            _ if order.is_some() => Refusal::AlreadyAuthorized(number),
            _ => return Ok(()),
        })
    }

    /// In the arm's own unit, and not yet rounded.
    fn preset_of(&self, asked: &Compartment<Preset>) -> Result<Quantity, Refusal> {
        let arm = self.point(asked.point)?;
        let site = self.volume_unit();
        self.check_bay_free(arm)?;
        let unit = arm.load_unit(site).ok_or(Refusal::NotAnArm(asked.point))?;
        let preset = match asked.preset {
            Preset::Volume(volume) => unit.quantity_of(volume, site),
            Preset::Mass(mass) => unit.is_mass().then_some(mass),
        };
        let wanted = if unit.is_mass() { "mass" } else { "volume" };
        let symbol = unit.symbol();
        preset.map_or_else(
            || {
                invalid(format!(
                    "Arm {} counts in {symbol}. Give compartment {} a {wanted}.",
                    asked.point, asked.number
                ))
            },
            Ok,
        )
    }

    pub(super) fn authorize_load(
        &mut self,
        operator: &str,
        number: PointNumber,
        asked: LoadPlan<Preset>,
    ) -> Reply {
        let point = self.point(number)?;
        self.check_bay_free(point)?;
        let bay = point
            .capabilities
            .bay
            .as_ref()
            .ok_or(Refusal::NotAnArm(number))?;
        check_plan(bay, &asked)?;
        let mut compartments = Vec::new();
        let mut rounded = Vec::new();
        for compartment @ &Compartment {
            point,
            number,
            recipe,
            ..
        } in &asked.compartments
        {
            let exact = self.preset_of(compartment)?;
            let preset = exact.rounded_down(Decimals::new(0));
            let units = exact.digits_rounded_down(Decimals::new(0));
            let symbol = self
                .point(point)?
                .load_unit(self.volume_unit())
                .map_or("", |unit| unit.symbol());
            if !(1..=bay.max_preset.into()).contains(&units) {
                return invalid(format!(
                    "Compartment {number} can take from 1 to {} {symbol}.",
                    bay.max_preset
                ));
            }
            rounded
                .extend((preset != exact).then(|| {
                    format!("Compartment {number} was rounded down to {units} {symbol}.")
                }));
            compartments.push(Compartment {
                point,
                number,
                recipe,
                preset,
            });
        }
        let lead = bay.lead;
        let after_record = point.arm.last_record;
        let plan = LoadPlan {
            truck: asked.truck,
            loading: asked.loading,
            compartments,
        };
        let order = self.commit(operator, |change| {
            change.open_load_order(lead, plan, after_record)
        })?;
        let state = self.bays.entry(lead).or_default();
        state.order = Some(order.clone());
        state.has_delivered = false;
        self.send(lead, Task::Load(order));
        let note = (!rounded.is_empty()).then(|| rounded.join(" "));
        note.iter().for_each(|note| self.alert(Some(number), note));
        Ok(Accepted { note })
    }

    /// The arms of the order, if no fuel has flowed under it.
    pub(super) fn cancellable_arms(&self, point: &Point) -> Result<Vec<PointNumber>, Refusal> {
        let number = point.config.number;
        let bay = self.bay_of(point);
        let order = bay
            .and_then(|bay| bay.order.as_ref())
            .ok_or(Refusal::NothingToCancel(number))?;
        let arms: Vec<_> = self
            .points
            .iter()
            .filter(|(number, _)| order.plan.uses(**number))
            .collect();
        let has_begun = arms
            .iter()
            .any(|(_, point)| matches!(point.state(), PointState::Fueling | PointState::Stopped));
        match has_begun || bay.is_some_and(|bay| bay.has_delivered) {
            true => Err(Refusal::AlreadyDelivering(number)),
            false => Ok(arms.into_iter().map(|(number, _)| *number).collect()),
        }
    }

    pub(super) fn cancel_load(&mut self, operator: &str, number: PointNumber) -> Reply {
        for arm in self.cancellable_arms(self.point(number)?)? {
            self.halt(arm, Halt::Cancel);
        }
        self.save_state(
            operator,
            Some(("cancel", format!("load at point {number}"))),
        );
        Ok(Accepted::default())
    }

    /// The open orders as they should be on the disk.
    pub(super) fn open_load_orders(&self) -> Vec<LoadOrder> {
        let is_halted = |number: &PointNumber| {
            self.points
                .get(number)
                .is_some_and(|point| point.stop.is_some())
        };
        let with_halts = |order: &LoadOrder| LoadOrder {
            halted: order
                .plan
                .compartments
                .iter()
                .map(|compartment| compartment.point)
                .filter(is_halted)
                .collect(),
            ..order.clone()
        };
        self.bays
            .values()
            .flat_map(|bay| &bay.order)
            .map(with_halts)
            .collect()
    }

    pub(super) fn note_load_progress(
        &mut self,
        lead: PointNumber,
        id: LoadOrderId,
        progress: LoadProgress,
    ) {
        let order = self.bays.get_mut(&lead).and_then(|bay| bay.order.as_mut());
        let Some(order) = order.filter(|order| order.id == id) else {
            return;
        };
        let outcome = match progress {
            LoadProgress::Taken { after_record } => {
                order.after_record = after_record;
                order.taken_at = Some(self.now.utc);
                self.save_state(CONSOLE, None);
                return;
            }
            LoadProgress::Over => Outcome::Over,
            LoadProgress::Withdrawn => Outcome::Withdrawn,
            LoadProgress::Refused(reason) => {
                self.alert(Some(lead), format!("The load is not authorised. {reason}"));
                Outcome::Refused
            }
        };
        self.queue_write(lead, PendingWrite::LoadEnded(outcome));
    }

    pub(super) fn end_load_order(
        &mut self,
        lead: PointNumber,
        outcome: Outcome,
    ) -> Result<(), Refusal> {
        if let Some(order) = self.bays.get(&lead).and_then(|bay| bay.order.clone()) {
            self.commit(CONSOLE, |change| {
                change.update_load_order(&order)?;
                change.close_load_order(order.id, outcome)
            })?;
            self.bays.entry(lead).or_default().order = None;
        }
        Ok(())
    }
}
