//! Decisions to let a bay load a tanker. Each is on the disk before it is on the wire.

use crate::api::{
    Accepted, AlertKind, Bay, CompartmentRequest, LoadRequest, Measure, Note, PointState, Refusal,
    Reply,
};
use crate::domain::{
    Compartment, Decimals, Halt, LoadOrder, LoadOrderId, LoadPlan, PointNumber, Preset, Quantity,
};
use crate::protocol::{LoadProgress, PumpState, Task};
use crate::station::access::Operator;
use crate::station::{CONSOLE, PendingWrite, Point, Station};
use crate::store::Outcome;

fn read_plan(request: LoadRequest) -> Result<LoadPlan<Preset>, Refusal> {
    let compartment = |asked: &CompartmentRequest| {
        let preset = match (&asked.volume, &asked.mass) {
            (Some(volume), None) => Preset::Volume(volume.read()?),
            (None, Some(mass)) => Preset::Mass(mass.read()?),
            _ => {
                return Err(Refusal::VolumeOrMass {
                    compartment: asked.compartment,
                });
            }
        };
        Ok(Compartment {
            point: asked.point.unwrap_or(request.point),
            number: asked.compartment,
            recipe: asked.recipe.unwrap_or(1),
            preset,
        })
    };
    Ok(LoadPlan {
        compartments: request
            .compartments
            .iter()
            .map(compartment)
            .collect::<Result<_, _>>()?,
        truck: request.truck.text().trim().into(),
        loading: request.loading.unwrap_or_default(),
    })
}

fn check_plan(bay: &Bay, plan: &LoadPlan<Preset>) -> Result<(), Refusal> {
    let max = LoadPlan::<Preset>::MAX_COMPARTMENTS;
    let characters = bay.max_truck_characters;
    let is_plain = plan.truck.bytes().all(|byte| (b' '..=b'~').contains(&byte));
    if !(1..=characters).contains(&plan.truck.len()) || !is_plain {
        return Err(Refusal::BadTruck {
            max_characters: characters,
        });
    }
    if !(1..=max).contains(&plan.compartments.len()) {
        return Err(Refusal::CompartmentCount { max });
    }
    for other in &plan.compartments {
        let number = other.number;
        let point = other.point;
        if !bay.arms.contains(&point) {
            return Err(Refusal::NotThisBay {
                point,
                compartment: number,
            });
        } else if !(1..=bay.max_compartment).contains(&number) {
            return Err(Refusal::CompartmentNumber {
                max: bay.max_compartment,
            });
        } else if !(1..=bay.max_recipe).contains(&other.recipe) {
            return Err(Refusal::RecipeOutOfRange {
                compartment: number,
                max: bay.max_recipe,
            });
        } else if plan
            .compartments
            .iter()
            .filter(|compartment| compartment.number == number)
            .count()
            > 1
        {
            return Err(Refusal::CompartmentTwice {
                compartment: number,
            });
        }
    }
    Ok(())
}

impl Station {
    /// Loads are billed afterwards, so unpaid ones do not hold a bay.
    pub(in crate::station) fn check_bay_free(&self, point: &Point) -> Result<(), Refusal> {
        let number = point.config.number;
        let lead = self.point(point.lead().ok_or(Refusal::NotAnArm { point: number })?)?;
        if self.all_stopped {
            return Err(Refusal::AllStopped);
        }
        point.check_reachable()?;
        self.check_may_sell(point)?;
        let order = self.bays.order_of(point);
        Err(match (&point.pump, &point.arm.obstacle) {
            (Some(PumpState::Error(reason)), _) => Refusal::PumpError {
                point: number,
                notice: reason.clone(),
            },
            _ if !lead.backlog.is_empty() => Refusal::Finishing { point: number },
            _ if order.is_some_and(|order| order.taken_at.is_none()) => {
                Refusal::AlreadyAuthorized { point: number }
            }
            (_, Some(obstacle)) => Refusal::BayNotFree {
                notice: obstacle.clone(),
            },
            _ if order.is_some() => Refusal::AlreadyAuthorized { point: number },
            _ => return Ok(()),
        })
    }

    /// In the arm's own unit, and not yet rounded.
    fn preset_of(&self, asked: &Compartment<Preset>) -> Result<Quantity, Refusal> {
        let arm = self.point(asked.point)?;
        let site = self.volume_unit();
        self.check_bay_free(arm)?;
        let unit = arm
            .load_unit(site)
            .ok_or(Refusal::NotAnArm { point: asked.point })?;
        let preset = match asked.preset {
            Preset::Volume(volume) => unit.quantity_of(volume, site),
            Preset::Mass(mass) => unit.is_mass().then_some(mass),
        };
        preset.ok_or(Refusal::WrongKindOfQuantity {
            point: asked.point,
            compartment: asked.number,
            unit,
        })
    }

    pub(in crate::station) fn authorize_load(
        &mut self,
        operator: &Operator,
        request: LoadRequest,
    ) -> Reply {
        let number = request.point;
        let asked = read_plan(request)?;
        let arms = asked
            .compartments
            .iter()
            .map(|compartment| compartment.point);
        arms.chain([number])
            .try_for_each(|arm| self.check_not_reserved(arm, operator))?;
        let point = self.point(number)?;
        self.check_bay_free(point)?;
        let bay = point
            .capabilities
            .bay
            .as_ref()
            .ok_or(Refusal::NotAnArm { point: number })?;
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
                return Err(Refusal::PresetOutOfRange {
                    compartment: number,
                    max: Measure::new(bay.max_preset, symbol),
                });
            }
            rounded.extend((preset != exact).then(|| Note::PresetRounded {
                compartment: number,
                preset: Measure::new(units, symbol),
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
        let order = self.commit(&operator.name, |change| {
            change.open_load_order(lead, plan, after_record)
        })?;
        let state = self.bays.by_lead.entry(lead).or_default();
        state.order = Some(order.clone());
        state.has_delivered = false;
        self.send(lead, Task::Load(order));
        Ok(self.accept_rounded(number, rounded))
    }

    /// The arms of the order, if no fuel has flowed under it.
    pub(in crate::station) fn cancellable_arms(
        &self,
        point: &Point,
    ) -> Result<Vec<PointNumber>, Refusal> {
        let number = point.config.number;
        let bay = self.bay_of(point);
        let order = bay
            .and_then(|bay| bay.order.as_ref())
            .ok_or(Refusal::NothingToCancel { point: number })?;
        let arms: Vec<_> = self
            .points
            .iter()
            .filter(|(number, _)| order.plan.uses(**number))
            .collect();
        let has_begun = arms
            .iter()
            .any(|(_, point)| matches!(point.state(), PointState::Fueling | PointState::Stopped));
        match has_begun || bay.is_some_and(|bay| bay.has_delivered) {
            true => Err(Refusal::AlreadyDelivering { point: number }),
            false => Ok(arms.into_iter().map(|(number, _)| *number).collect()),
        }
    }

    pub(in crate::station) fn cancel_load(&mut self, operator: &str, number: PointNumber) -> Reply {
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
    pub(in crate::station) fn open_load_orders(&self) -> Vec<LoadOrder> {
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
            .by_lead
            .values()
            .flat_map(|bay| &bay.order)
            .map(with_halts)
            .collect()
    }

    pub(in crate::station) fn note_load_progress(
        &mut self,
        lead: PointNumber,
        id: LoadOrderId,
        progress: LoadProgress,
    ) {
        let order = self
            .bays
            .by_lead
            .get_mut(&lead)
            .and_then(|bay| bay.order.as_mut());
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
                self.alert(Some(lead), AlertKind::LoadRefused { notice: reason });
                Outcome::Refused
            }
        };
        self.queue_write(lead, PendingWrite::LoadEnded(outcome));
    }

    pub(in crate::station) fn end_load_order(
        &mut self,
        lead: PointNumber,
        outcome: Outcome,
    ) -> Result<(), Refusal> {
        if let Some(order) = self
            .bays
            .by_lead
            .get(&lead)
            .and_then(|bay| bay.order.clone())
        {
            self.commit(CONSOLE, |change| {
                change.update_load_order(&order)?;
                change.close_load_order(order.id, outcome)
            })?;
            self.bays.by_lead.entry(lead).or_default().order = None;
        }
        Ok(())
    }
}
