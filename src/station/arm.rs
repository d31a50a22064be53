//! What a point that is a loading arm has beyond a pump.

use super::point::{Flow, PendingWrite, Point};
use super::{Event, Pending, PointState, Refusal, Station};
use crate::api::{ArmStatus, Bay};
use crate::domain::{
    Level, LoadId, LoadOrder, LoadPlan, LoadUnit, Meter, PointNumber, Quantity, Totalizer, Volume,
    VolumeUnit,
};
use crate::protocol::{BayReport, PumpState, Reading, Task};

/// Kept for each bay, under its lead arm.
#[derive(Default)]
pub(super) struct BayState {
    pub order: Option<LoadOrder>,
    /// Fuel has been seen to flow under the order.
    pub has_delivered: bool,
    pub last_load: Option<LoadId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ArmView {
    pub bay: Bay,
    pub unit: LoadUnit,
    pub status: ArmStatus,
    /// The bay's open order, which need not use this arm.
    pub plan: Option<LoadPlan>,
    pub authorize: Result<(), Refusal>,
    pub last_load: Option<LoadId>,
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

    pub(super) fn bay_of(&self, point: &Point) -> Option<&BayState> {
        self.bays.get(&point.lead()?)
    }

    pub(super) fn mass_unit(&self, point: &Point) -> Option<LoadUnit> {
        point
            .load_unit(self.volume_unit())
            .filter(|unit| unit.is_mass())
    }

    /// As [`Point::pending`], also for an arm whose bay's order has not reached its master.
    pub(super) fn pending(&self, point: &Point) -> Option<Pending> {
        let order = self.bay_of(point).and_then(|bay| bay.order.as_ref());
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
            let prompt = status.prompt.clone();
            let alarms = status.alarms.clone();
            self.events.push(Event::Arm {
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
        self.events.push(Event::Flow {
            point: number,
            money,
            volume,
        });
        if let Ok(point) = self.point_mut(number) {
            point.flow.money = money;
            point.flow.volume = volume;
        }
        if let Some(bay) = lead.and_then(|number| self.bays.get_mut(&number)) {
            bay.has_delivered |= !gross.is_zero();
        }
    }
}
