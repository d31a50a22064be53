//! The loading bays: what a point that is an arm has beyond a pump, and each bay's open load.

mod load_order;
mod load_record;

use std::collections::BTreeMap;

use super::points::Flow;
use super::{CONSOLE, PendingWrite, Point, Station};
use crate::api::{AlertKind, ArmStatus, ArmView, Event, Pending, PointState};
use crate::domain::{
    Compartment, Level, LoadId, LoadOrder, LoadUnit, Meter, PointNumber, Quantity, Totalizer,
    Volume, VolumeUnit,
};
use crate::protocol::{BayReport, PumpState, Reading, Task};
use crate::store::{Outcome, Stored};

#[derive(Default)]
pub(super) struct Bays {
    by_lead: BTreeMap<PointNumber, BayState>,
}

#[derive(Default)]
struct BayState {
    order: Option<LoadOrder>,
    /// Fuel has been seen to flow under the order.
    has_delivered: bool,
    last_load: Option<LoadId>,
}

impl Bays {
    pub fn is_lead(&self, point: PointNumber) -> bool {
        self.by_lead.contains_key(&point)
    }

    /// Gives the open order of the bay to which this arm belongs.
    pub fn order_of(&self, arm: &Point) -> Option<&LoadOrder> {
        self.by_lead.get(&arm.lead()?)?.order.as_ref()
    }

    pub fn forget(&mut self, lead: PointNumber) {
        self.by_lead.remove(&lead);
    }
}

impl Point {
    pub(super) fn lead(&self) -> Option<PointNumber> {
        self.capabilities.bay.as_ref().map(|bay| bay.lead)
    }

    /// `None` for a pump.
    pub(super) fn load_unit(&self, site: VolumeUnit) -> Option<LoadUnit> {
        let bay = self.capabilities.bay.as_ref()?;
        Some(self.arm.unit.or(bay.unit).unwrap_or(LoadUnit::Volume(site)))
    }

    /// An accumulated total, as the station keeps meters. The totals of a blend's two meters are
    /// each cut to a whole unit, so their sum can seem to go back by one.
    pub(super) fn counted_meter(&self, meter: Meter, unit: LoadUnit, site: VolumeUnit) -> Meter {
        let counted = |volume: Volume| unit.counted(Quantity::from_raw(volume.raw()), site);
        let Totalizer {
            value,
            step,
            decimals,
            wraps_at,
        } = meter.volume.with_decimals(
            self.config
                .format
                .totals_decimals()
                .unwrap_or(meter.volume.decimals),
        );
        let value = counted(value);
        let step = counted(step);
        let known = self
            .memory
            .hoses
            .get(&meter.hose)
            .map(|memory| memory.volume);
        let value = known
            .filter(|known| *known > value && *known <= value + step)
            .unwrap_or(value);
        Meter {
            volume: Totalizer {
                value,
                step: step + step,
                decimals,
                wraps_at: counted(wraps_at),
            },
            ..meter
        }
    }
}

impl Station {
    pub(super) fn volume_unit(&self) -> VolumeUnit {
        self.site.facts.notation.unit
    }

    fn bay_of(&self, point: &Point) -> Option<&BayState> {
        self.bays.by_lead.get(&point.lead()?)
    }

    pub(super) fn mass_unit(&self, point: &Point) -> Option<LoadUnit> {
        point
            .load_unit(self.volume_unit())
            .filter(|unit| unit.is_mass())
    }

    /// As [`Point::pending`], also for an arm whose bay's order has not reached its master.
    pub(super) fn pending(&self, point: &Point) -> Option<Pending> {
        let order = self.bays.order_of(point);
        let is_new = order
            .is_some_and(|order| order.taken_at.is_none() && order.plan.uses(point.config.number));
        let awaits_driver = point.state() == PointState::Calling && point.arm.asks_for_driver;
        let is_on_its_way =
            is_new && !awaits_driver && point.pump.as_ref().is_some_and(PumpState::is_at_rest);
        point
            .pending()
            .or(is_on_its_way.then_some(Pending::Authorize))
    }

    pub(super) fn arm_view(&self, point: &Point) -> Option<ArmView> {
        let state = self.bay_of(point)?;
        Some(ArmView {
            bay: point.capabilities.bay.clone()?,
            unit: point.load_unit(self.volume_unit())?,
            status: point.arm.clone(),
            plan: state.order.as_ref().map(|order| order.plan.clone()),
            authorize: self.check_bay_free(point),
            last_load: state.last_load,
        })
    }

    pub(super) fn note_bay(&mut self, number: PointNumber, report: BayReport) {
        let Some(lead) = self.points.get(&number).and_then(Point::lead) else {
            return;
        };
        match report {
            BayReport::Arrived(meter) => {
                let reading = Reading {
                    meters: meter.into_iter().collect(),
                    ..Reading::default()
                };
                if self.admits(lead, &PendingWrite::Reading(reading)) {
                    self.send(lead, Task::BayRecognized);
                }
            }
            BayReport::Order(id, progress) => self.note_load_progress(lead, id, progress),
            BayReport::Record(fetched) => {
                self.queue_write(lead, PendingWrite::Load(Box::new(fetched)))
            }
            BayReport::Memo(memo) => self.queue_write(lead, PendingWrite::Memo(memo)),
        }
    }

    pub(super) fn note_arm(&mut self, number: PointNumber, status: ArmStatus) {
        let gross_of = |status: &ArmStatus| status.live.map(|live| live.gross);
        let Some(point) = self.points.get_mut(&number) else {
            return;
        };
        let gross = gross_of(&status);
        if (&status.prompt, &status.alarms) != (&point.arm.prompt, &point.arm.alarms) {
            let prompt = status.prompt.as_ref().map(ToString::to_string);
            let alarms = status.alarms.clone();
            self.outbox.push(Event::Arm {
                point: number,
                prompt,
                alarms,
            });
        }
        if gross_of(&std::mem::replace(&mut point.arm, status)) == gross {
            return;
        }
        point.flow = Flow::default();
        let (Some(gross), Ok(point)) = (gross, self.point(number)) else {
            return;
        };
        let notation = &self.site.facts.notation;
        let lead = point.lead();
        let unit = point.load_unit(notation.unit);
        // Of an arm with several grades, only the record tells which one is flowing.
        let price = match *point.config.distinct_grades() {
            [grade] => self.price_on(point, grade, Level::One),
            _ => None,
        };
        let money = unit
            .zip(price)
            .map(|(unit, price)| unit.cost(gross, price, notation));
        let volume = unit.and_then(|unit| unit.to_volume(gross, notation.unit));
        self.announce_flow(number, money, volume);
        if let Ok(point) = self.point_mut(number) {
            point.flow.money = money;
            point.flow.volume = volume;
        }
        if let Some(bay) = lead.and_then(|number| self.bays.by_lead.get_mut(&number)) {
            bay.has_delivered |= !gross.is_zero();
        }
    }

    pub(super) fn recover_bays(&mut self, kept: &[PointNumber]) -> Stored {
        for lead in self.points.values().filter_map(Point::lead) {
            self.bays.by_lead.entry(lead).or_default().last_load =
                self.storage.store().last_load(Some(lead))?;
        }
        for (lead, order) in self
            .store()
            .open_load_orders()?
            .into_iter()
            .filter(|(number, _)| !kept.contains(number))
        {
            let is_its_arm = |compartment: &Compartment| {
                self.points.get(&compartment.point).and_then(Point::lead) == Some(lead)
            };
            if order.plan.compartments.iter().all(is_its_arm) {
                let bay = self.bays.by_lead.entry(lead).or_default();
                bay.has_delivered = order.taken_at.is_some();
                bay.order = Some(order);
                continue;
            }
            self.write(CONSOLE, |change| {
                change.close_load_order(order.id, Outcome::Withdrawn)
            })?;
            self.alert(Some(lead), AlertKind::ArmsRemoved);
        }
        Ok(())
    }
}
