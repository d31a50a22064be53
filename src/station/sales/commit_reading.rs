//! From a pump's reading to a committed sale.

use std::time::Duration;

use super::LATEST_SALES;
use super::verdict::{judge, overwritten_reading};
use crate::api::{AlertKind, Event, Measure, Refusal, TotalRecord};
use crate::domain::{
    Authorization, AuthorizationId, Doubt, DoubtKind, Halt, PointNumber, PrepayStage, Sale,
    SaleFlag, SaleKind, Tally,
};
use crate::protocol::{PumpState, Reading, Task, Untaken};
use crate::station::points::Flow;
use crate::station::{CONSOLE, PendingWrite, Point, Station};
use crate::store::{MeterChange, MeterOwner, Outcome, PointMemory};

/// An authorisation that a restart kept from its pump is sent afterwards only while the same
/// customer can be assumed to be waiting.
const RESEND_WITHIN: Duration = Duration::from_secs(15 * 60);

impl Station {
    pub(in crate::station) fn queue_write(
        &mut self,
        number: PointNumber,
        pending_write: PendingWrite,
    ) {
        if self.admits(number, &pending_write)
            && let Ok(point) = self.point_mut(number)
        {
            point.backlog.push_back(pending_write);
            self.commit_backlog(number);
        }
    }

    /// What cannot be written stays in the backlog, and the pump stays held.
    pub(in crate::station) fn commit_backlog(&mut self, number: PointNumber) {
        while let Some(next) = self
            .points
            .get(&number)
            .and_then(|point| point.backlog.front().cloned())
        {
            let written = match next {
                PendingWrite::Reading(reading) => self.commit_reading(number, reading),
                PendingWrite::Load(fetched) => self.commit_load(number, &fetched),
                PendingWrite::LoadEnded(outcome) => self.end_load_order(number, outcome),
                PendingWrite::Memo(memo) => self.commit_memo(number, memo),
                PendingWrite::Checkpoint(memo) => self
                    .commit_memo(number, memo)
                    .map(|()| self.send(number, Task::Acknowledge)),
                PendingWrite::Ended(id, outcome) => self.end_unsent(number, id, outcome),
            };
            match (written, self.points.get_mut(&number)) {
                (Ok(()), Some(point)) => point.backlog.pop_front(),
                _ => return,
            };
        }
    }

    fn commit_memo(&mut self, number: PointNumber, memo: String) -> Result<(), Refusal> {
        let memory = PointMemory {
            memo: Some(memo),
            ..self.point(number)?.memory.clone()
        };
        self.commit(CONSOLE, |change| change.remember(number, &memory))?;
        self.point_mut(number)?.memory = memory;
        Ok(())
    }

    pub(in crate::station) fn end_unsent(
        &mut self,
        number: PointNumber,
        id: AuthorizationId,
        outcome: Outcome,
    ) -> Result<(), Refusal> {
        let mut spent = self.spend_prepay(id, None, None);
        self.commit(CONSOLE, |change| {
            change.close_authorization(id, outcome)?;
            spent
                .iter_mut()
                .try_for_each(|spent| spent.write(change, None))
        })?;
        self.point_mut(number)?.end_authorization(outcome);
        spent
            .into_iter()
            .for_each(|spent| self.note_spent(number, spent));
        Ok(())
    }

    fn commit_reading(&mut self, number: PointNumber, mut reading: Reading) -> Result<(), Refusal> {
        let point = self.point(number)?;
        let (before, rescaled_by) = self.prepare(point, &mut reading);
        let reading = &reading;
        let concluded = point
            .authorization
            .clone()
            .filter(|open| Some(open.id) == reading.concludes);
        let order = concluded.as_ref().filter(|open| !open.is_restored);
        let terms = order.map(|open| self.terms_of(point, open, reading));
        let money_decimals = point.config.format.money_decimals;
        let overwritten = overwritten_reading(&before, reading, terms.as_ref(), money_decimals);
        if let Some(first) = overwritten.filter(|_| rescaled_by == 0) {
            self.commit_reading(number, first)?;
            return self.commit_reading(
                number,
                Reading {
                    concludes: None,
                    ..reading.clone()
                },
            );
        }
        let verdict = judge(&before, reading, terms.as_ref(), money_decimals);
        let sale = self.draft_sale(point, &verdict, reading, order);
        let amendment = self.draft_growth(&before, &verdict, reading)?;
        let is_unproved =
            |sale: &Sale| sale.prepaid.is_some() && sale.flags.contains(&SaleFlag::MoneyMismatch);
        let doubt = verdict.doubt.or(sale
            .as_ref()
            .is_some_and(is_unproved)
            .then_some(DoubtKind::MoneyMismatch));
        let doubt =
            doubt.map(|kind| (kind, self.evidence_in_words(kind, point, reading, &verdict)));
        let is_unused = sale.is_none() && doubt.is_none();
        let resend = is_unused
            && concluded
                .as_ref()
                .is_some_and(|open| self.is_owed(point, open, reading));
        let closes = concluded.as_ref().filter(|_| !resend).map(|open| {
            match (open.halt, &reading.untaken) {
                _ if sale.is_some() => (open.id, Outcome::Sold),
                (Some(_), _) => (open.id, Outcome::Withdrawn),
                (None, Some(Untaken::Refused(_))) => (open.id, Outcome::Refused),
                (None, _) => (open.id, Outcome::Unused),
            }
        });
        let owned =
            |change: &MeterChange| Some((self.meter_owner(point, change.meter.hose)?, *change));
        let changes: Vec<_> = verdict.changes.iter().filter_map(owned).collect();
        let evidence = doubt.as_ref().map(|(_, evidence)| evidence.as_str());
        let mut spent = closes.and_then(|(id, _)| self.spend_prepay(id, sale.as_ref(), evidence));
        let held = spent
            .as_ref()
            .map(|spent| &spent.0)
            .filter(|prepay| prepay.stage == PrepayStage::InDoubt);
        let change_held = held.map(|prepay| (prepay.id, prepay.left()));
        let mut doubt = doubt.map(|(kind, note)| Doubt {
            point: number,
            kind,
            sale: None,
            change: change_held,
            note,
        });
        let rate = sale.as_ref().and_then(|sale| {
            point
                .gauge
                .rate(&sale.figures, point.capabilities.live_figures)
        });
        let moved = verdict.changes.iter().map(|change| change.moved).sum();
        let typed = sale
            .as_ref()
            .map(|sale| self.typed_like(point, &sale.figures, moved));
        let shift = self.shifts.open().number;
        let mut memory = verdict.memory;

        let (sale, amended) = self.commit(CONSOLE, |change| {
            closes.map_or(Ok(()), |(id, outcome)| {
                change.close_authorization(id, outcome)
            })?;
            for (hose, remembered) in before.hoses.iter().filter(|_| rescaled_by != 0) {
                change.rescale_meter(shift, number, *hose, rescaled_by, remembered.volume)?;
            }
            for (owner, meter) in &changes {
                change.add_meter_reading(shift, owner, meter)?;
            }
            let sale = sale
                .map(|sale| change.add_sale(&sale, closes.map(|(id, _)| id)))
                .transpose()?;
            let amended = amendment
                .as_ref()
                .map(|amendment| amendment.write(change, shift))
                .transpose()?;
            memory.sale = sale.as_ref().map(|sale| sale.id).or(memory.sale);
            change.remember(number, &memory)?;
            spent
                .iter_mut()
                .try_for_each(|spent| spent.write(change, sale.as_ref()))?;
            if let Some(doubt) = &mut doubt {
                doubt.sale = sale.as_ref().map(|sale| sale.id);
                change.add_doubt(shift, doubt)?;
            }
            sale.iter()
                .zip(rate)
                .try_for_each(|(sale, rate)| change.add_flow_rate(sale.id, rate))?;
            Ok((sale, amended))
        })?;

        if let Some(decimals) = memory.proved_meter_decimals().filter(|_| rescaled_by != 0) {
            self.send(
                number,
                Task::MeterDecimals {
                    decimals,
                    rescaled_by,
                },
            );
        }
        self.send(number, Task::Acknowledge);
        let read_at = (!reading.meters.is_empty()).then_some(self.now.utc);
        let point = self.point_mut(number)?;
        point.memory = memory;
        point.recovering = false;
        point.meters_read_at = read_at.or(point.meters_read_at);
        (point.flow, point.gauge) = Default::default();
        closes
            .into_iter()
            .for_each(|(_, outcome)| point.end_authorization(outcome));
        if resend {
            self.send_order(number);
        } else if sale.is_none() && concluded.is_some_and(|open| !open.taken && open.halt.is_none())
        {
            let kind = match &reading.untaken {
                Some(Untaken::Refused(notice)) => AlertKind::OrderRefused {
                    notice: notice.clone(),
                },
                _ => AlertKind::OrderNotTaken,
            };
            self.alert(Some(number), kind);
        }
        if let Some((amendment, sale)) = amendment.zip(amended) {
            self.note_amendment(&amendment, sale);
        }
        match (sale, &reading.pump_error) {
            (Some(sale), _) => {
                self.note_price_of_sale(&sale);
                self.ask_about_typed(&sale, typed.unwrap_or_default());
                self.note_sale(sale);
            }
            (None, Some(error)) => self.alert(
                Some(number),
                AlertKind::PumpError {
                    error: error.clone(),
                },
            ),
            (None, None) => {}
        }
        doubt.into_iter().for_each(|doubt| self.note_doubt(doubt));
        spent
            .into_iter()
            .for_each(|spent| self.note_spent(number, spent));
        for (owner, change) in &changes {
            self.note_meter(owner, change);
        }
        if reading.asked_for {
            self.note_totals(number, read_at.is_some());
        }
        Ok(())
    }

    /// No fuel has flowed under this authorisation, and its customer may still want it: the pump
    /// ignored it, or the console ended before the pump had it.
    fn is_owed(&self, point: &Point, authorization: &Authorization, reading: &Reading) -> bool {
        let age = self
            .now
            .utc
            .duration_since(authorization.opened_at)
            .unsigned_abs();
        let customer_left =
            authorization.was_calling && !matches!(point.pump, Some(PumpState::Calling(_)));
        let was_ignored = reading.untaken == Some(Untaken::Ignored) && !reading.evidence.was_away;
        let was_kept_back = point.recovering && !customer_left && age < RESEND_WITHIN;
        !authorization.taken && authorization.halt.is_none() && (was_ignored || was_kept_back)
    }

    pub(in crate::station) fn note_sale(&mut self, sale: Sale) {
        self.shifts.count(Tally {
            sales: 1,
            volume: sale.figures.volume,
            money: sale.figures.money,
        });
        self.sales
            .unpaid
            .extend(Some(sale.clone()).filter(|sale| sale.payment.is_none()));
        self.sales.latest.push_front(sale.clone());
        self.sales.latest.truncate(LATEST_SALES.into());
        if sale.kind == SaleKind::Manual || !sale.flags.is_empty() {
            self.alert(
                Some(sale.point),
                AlertKind::CheckSale {
                    sale: sale.id,
                    kind: sale.kind,
                    flags: sale.flags,
                    pump_error: sale.pump_error,
                },
            );
        }
    }

    pub(in crate::station) fn note_meter(&mut self, owner: &MeterOwner, change: &MeterChange) {
        let number = owner.point;
        let grade_name = &owner.grade_name;
        if change.was_reset {
            self.alert(
                Some(number),
                AlertKind::MeterWentBack {
                    grade: grade_name.clone(),
                },
            );
        } else if !change.unexplained.is_zero() {
            let notation = &self.site.facts.notation;
            let unit = owner
                .mass_unit
                .map_or(notation.unit.symbol(), |unit| unit.symbol());
            let volume = notation.volume(change.unexplained);
            self.alert(
                Some(number),
                AlertKind::MeterUnexplained {
                    grade: grade_name.clone(),
                    moved: Measure::new(volume, unit),
                },
            );
        }
    }

    fn note_totals(&mut self, number: PointNumber, were_read: bool) {
        self.shifts.note_reading(number, were_read);
        let mass_unit = self
            .point(number)
            .ok()
            .and_then(|point| self.mass_unit(point));
        let Ok(point) = self.point_mut(number) else {
            return;
        };
        match (std::mem::take(&mut point.totals_wanted), were_read) {
            (true, true) => {
                let totals = point.totals(mass_unit);
                let totals = totals
                    .iter()
                    .map(|total| TotalRecord::new(total, self.notation()))
                    .collect();
                self.outbox.push(Event::Totals {
                    point: number,
                    totals,
                });
            }
            (true, false) => self.alert(Some(number), AlertKind::TotalsNotRead),
            (false, _) => {}
        }
    }
}

impl Point {
    fn end_authorization(&mut self, outcome: Outcome) {
        let ended = self.authorization.take();
        self.held = false;
        let nozzle_out = matches!(self.pump, Some(PumpState::Calling(_)));
        let paused = |authorization: &Authorization| {
            outcome == Outcome::Withdrawn && authorization.halt == Some(Halt::Stop)
        };
        self.resumable = ended.filter(|authorization| nozzle_out && paused(authorization));
        self.flow = Flow::default();
    }
}
