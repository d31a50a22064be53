//! From an instrument's record to a committed load, in which each batch is a sale.

use std::collections::BTreeMap;

use crate::api::{AlertKind, Event, Refusal};
use crate::domain::{
    Batch, Decimals, Figures, GradeId, Hose, Level, LoadId, LoadOrder, LoadRecord, LoadUnit, Meter,
    PointNumber, Price, Quantity, Sale, SaleFlag, SaleKind, SoldBatch,
};
use crate::protocol::{Evidence, FetchedLoad, Reading, Task, arm_totalizer};
use crate::station::sales::judge;
use crate::station::{CONSOLE, Point, Station};
use crate::store::{MeterChange, MeterOwner, PointMemory, Stored};

/// A valve that closes on thousands of litres a minute runs on a little.
const OVERRUN_PERMILLE: i64 = 1005;

/// One batch, ready to be written.
struct Draft {
    point: PointNumber,
    sold: SoldBatch,
    sale: Option<Sale>,
    meter: Option<(MeterOwner, MeterChange)>,
}

/// What the drafts of one load share.
struct Drafting<'a> {
    record: &'a LoadRecord,
    order: Option<&'a LoadOrder>,
    has_current_meters: bool,
    memories: BTreeMap<PointNumber, PointMemory>,
}

/// The preset may be of the gross or of the net quantity.
fn passes_its_limit(batch: &Batch, order: &LoadOrder) -> bool {
    let planned = order
        .plan
        .compartments
        .iter()
        .filter(|compartment| Some(compartment.point) == batch.point);
    let named = planned
        .clone()
        .find(|compartment| compartment.number == batch.compartment);
    let limit = named
        .or(planned.max_by_key(|compartment| compartment.preset))
        .map(|compartment| compartment.preset);
    let min = if batch.net.is_zero() {
        batch.gross
    } else {
        batch.gross.min(batch.net)
    };
    limit.is_none_or(|limit| {
        min.permille_of(limit) > OVERRUN_PERMILLE && min - limit > Quantity::step(Decimals::new(0))
    })
}

/// Every batch has the arm and the preset of one of the order's compartments.
fn has_the_presets(record: &LoadRecord, order: &LoadOrder) -> bool {
    let is_planned = |batch: &Batch| {
        let mut planned = order.plan.compartments.iter();
        planned.any(|compartment| {
            Some(compartment.point) == batch.point && compartment.preset == batch.preset
        })
    };
    !record.batches.is_empty() && record.batches.iter().all(is_planned)
}

impl Station {
    /// Some instruments count a transaction from its start, so that it is the last one already
    /// when its order goes out. On the others, that order is the next load's.
    fn order_of(&self, lead: PointNumber, fetched: &FetchedLoad) -> Stored<Option<LoadOrder>> {
        let record = &fetched.record;
        if record.stand_alone {
            return Ok(None);
        }
        let is_named = |order: &LoadOrder| order.plan.truck == record.reference;
        let before = self
            .store()
            .load_order_after(lead, record.number.saturating_sub(1))?;
        let during = self.store().load_order_after(lead, record.number)?;
        let is_its_own = |order: &LoadOrder| match &before {
            Some(before) => is_named(order) && !is_named(before),
            None => fetched.is_latest || is_named(order) || has_the_presets(record, order),
        };
        Ok(during.filter(is_its_own).or(before))
    }

    pub(in crate::station) fn commit_load(
        &mut self,
        lead: PointNumber,
        fetched: &FetchedLoad,
    ) -> Result<(), Refusal> {
        // Inside a commit, so that a failure to read is retried like a failure to write.
        let known = self
            .store()
            .load_of_record(lead, &fetched.record)
            .and_then(|stored| {
                let order = match &stored {
                    Some(stored) => self.store().load_order(stored.order)?,
                    None => self.order_of(lead, fetched)?,
                };
                Ok((stored, order))
            });
        let (stored, order) = self.commit(CONSOLE, |_| known)?;
        let mut record = fetched.record.clone();
        if let Some(order) = &order {
            record.reference.clone_from(&order.plan.truck);
            record.loading = record.loading.or(Some(order.plan.loading));
        }
        let mut drafting = Drafting {
            record: &record,
            order: order.as_ref(),
            has_current_meters: fetched.memo.is_some(),
            memories: [(lead, self.point(lead)?.memory.clone())].into(),
        };
        // A batch that could not be read the first time joins its load later.
        let is_new = |batch: &&Batch| {
            stored
                .as_ref()
                .is_none_or(|record| !batch.damaged && !record.batches.contains(&batch.number))
        };
        let batches = record.batches.iter().filter(is_new);
        let mut drafts = batches
            .map(|batch| self.draft_batch(lead, batch, &mut drafting))
            .collect::<Result<Vec<_>, _>>()?;
        let mut memories = drafting.memories;
        if let Some((memory, memo)) = memories.get_mut(&lead).zip(fetched.memo.clone()) {
            memory.memo = Some(memo);
        }

        let shift = self.shifts.open().number;
        let load = self.commit(CONSOLE, |change| {
            memories
                .iter()
                .try_for_each(|(point, memory)| change.remember(*point, memory))?;
            let load = match &stored {
                Some(_) if drafts.is_empty() => return Ok(None),
                Some(stored) => stored.load,
                None => change.add_load(lead, order.as_ref().map(|order| order.id), &record)?,
            };
            for draft in &mut drafts {
                draft.sold.load = load;
                draft.sale = draft
                    .sale
                    .as_ref()
                    .map(|sale| change.add_sale(sale, None))
                    .transpose()?;
                change.add_batch(&draft.sold, draft.sale.as_ref().map(|sale| sale.id))?;
                draft
                    .meter
                    .iter()
                    .try_for_each(|(owner, meter)| change.add_meter_reading(shift, owner, meter))?;
            }
            Ok(Some(load))
        })?;

        self.send(lead, Task::LoadStored);
        for (number, memory) in memories {
            self.point_mut(number)?.memory = memory;
        }
        if let Some(load) = load {
            self.note_load(lead, load, &record, drafts);
        }
        Ok(())
    }

    fn note_load(
        &mut self,
        lead: PointNumber,
        load: LoadId,
        record: &LoadRecord,
        drafts: Vec<Draft>,
    ) {
        let mut sales = Vec::new();
        let is_unsold_and_damaged = drafts
            .iter()
            .any(|draft| draft.sale.is_none() && draft.sold.batch.damaged);
        for Draft {
            point,
            sold,
            sale,
            meter,
        } in drafts
        {
            if let Some(sale) = sale {
                sales.push(sale.id);
                self.note_sale(Sale {
                    batch: Some(Box::new(sold)),
                    ..sale
                });
            }
            if let Some((owner, change)) = meter {
                self.note_meter(&owner, &change);
                self.points
                    .entry(point)
                    .and_modify(|point| point.meters_read_at = Some(self.now.utc));
            }
        }
        if is_unsold_and_damaged || record.damaged {
            let number = record.number;
            self.alert(
                Some(lead),
                AlertKind::DamagedLoad {
                    load,
                    record: number,
                },
            );
        }
        self.bays.by_lead.entry(lead).or_default().last_load = Some(load);
        self.outbox.push(Event::Load {
            point: lead,
            load,
            truck: record.reference.clone(),
            sales,
        });
    }

    /// The price when the instrument took the order; without one, the price that the arm last had.
    fn load_price(
        &self,
        point: &Point,
        grade: GradeId,
        order: Option<&LoadOrder>,
    ) -> Option<Price> {
        let ordered = order.and_then(|order| {
            self.store()
                .prices_at(order.taken_at?)
                .ok()?
                .remove(&(grade, Level::One))
        });
        ordered.or(point.held_price(grade, Level::One)).or(self
            .prices
            .current()
            .get(&(grade, Level::One))
            .copied())
    }

    fn draft_batch(
        &self,
        lead: PointNumber,
        batch: &Batch,
        drafting: &mut Drafting,
    ) -> Result<Draft, Refusal> {
        let notation = &self.site.facts.notation;
        let Drafting { record, order, .. } = &*drafting;
        let record = *record;
        let order = *order;
        // A batch of an arm that the site file lacks is kept under the lead arm, with no grade.
        let arm = batch.point.and_then(|number| self.points.get(&number));
        let point = arm.map_or(self.point(lead), Ok)?;
        let unit = batch
            .unit
            .or(point.load_unit(notation.unit))
            .unwrap_or(LoadUnit::Volume(notation.unit));
        let grade = arm.and_then(|point| point.config.grade_of_recipe(batch.recipe));
        let price = grade
            .and_then(|grade| self.load_price(point, grade, order))
            .unwrap_or_default();
        let figures = Figures {
            hose: arm.map_or(Hose(0), |point| point.config.first_hose()),
            level: Level::One,
            price,
            volume: unit
                .to_volume(batch.gross, notation.unit)
                .unwrap_or_default(),
            money: unit.cost(batch.gross, price, notation),
        };
        let (meter, meter_disagrees) = match arm.filter(|_| drafting.has_current_meters) {
            Some(arm) => self.witness_batch(arm, batch, unit, figures, drafting),
            None => (None, false),
        };
        let flags = [
            (SaleFlag::MeterMismatch, meter_disagrees),
            (
                SaleFlag::OverLimit,
                order.is_some_and(|order| passes_its_limit(batch, order)),
            ),
            (SaleFlag::WrongGrade, grade.is_none()),
            (SaleFlag::PumpError, batch.error.is_some()),
            (SaleFlag::DamagedRecord, batch.damaged || record.damaged),
        ];
        let sale = Sale {
            grade,
            tax: self.tax_on(grade),
            grade_name: grade.map_or_else(
                || format!("Arm {}", batch.arm),
                |grade| self.site.grade_name(grade),
            ),
            kind: order.map_or(SaleKind::Manual, |_| SaleKind::PostPay),
            operator: order.map_or(CONSOLE, |order| &order.operator).into(),
            meter_volume: unit.to_volume(batch.gross_meter.1, notation.unit),
            flags: flags
                .into_iter()
                .filter(|(_, is_raised)| *is_raised)
                .map(|(flag, _)| flag)
                .collect(),
            pump_error: batch.error.clone(),
            ..self.blank_sale(point, figures)
        };
        let batch = Batch {
            unit: Some(unit),
            ..batch.clone()
        };
        Ok(Draft {
            point: point.config.number,
            sale: Some(sale).filter(|_| !batch.gross.is_zero()),
            sold: SoldBatch {
                load: LoadId(0),
                truck: record.reference.clone(),
                unit,
                batch,
            },
            meter,
        })
    }

    /// Sets the total after the batch against the arm's last reading. A damaged batch's total is
    /// not trusted; the next good reading takes its place.
    fn witness_batch(
        &self,
        arm: &Point,
        batch: &Batch,
        unit: LoadUnit,
        figures: Figures,
        drafting: &mut Drafting,
    ) -> (Option<(MeterOwner, MeterChange)>, bool) {
        let site = self.volume_unit();
        let volume = arm_totalizer(batch.gross_meter.1);
        let meter = arm.counted_meter(
            Meter {
                hose: figures.hose,
                volume,
                money: None,
            },
            unit,
            site,
        );
        let reading = Reading {
            figures: Some(Figures {
                volume: unit.counted(batch.gross, site),
                ..figures
            }),
            meters: Some(meter).into_iter().filter(|_| !batch.damaged).collect(),
            evidence: Evidence {
                certain: true,
                ..Evidence::default()
            },
            ..Reading::default()
        };
        let memory = drafting
            .memories
            .entry(arm.config.number)
            .or_insert_with(|| arm.memory.clone());
        let verdict = judge(memory, &reading, None, arm.config.format.money_decimals);
        *memory = verdict.memory;
        let owner = self.meter_owner(arm, figures.hose).map(|owner| MeterOwner {
            mass_unit: unit.is_mass().then_some(unit),
            ..owner
        });
        (
            owner.zip(verdict.changes.first().copied()),
            verdict.meter_disagrees,
        )
    }
}
