//! From a pump's reading to a committed sale.

use std::time::Duration;

use super::point::{Flow, Point, Unwritten};
use super::verdict::{Verdict, judge};
use super::{CONSOLE, Event, LATEST_SALES, Refusal, Station};
use crate::domain::{
    Authorization, AuthorizationId, Figures, GradeId, Halt, Hose, Limit, PointNumber, Sale,
    SaleFlag, SaleId, SaleKind, Tax, list_in_words,
};
use crate::protocol::{PumpState, Reading, Task};
use crate::store::{MeterChange, MeterOwner, Outcome, PointMemory};

/// An authorisation that a restart kept from its pump is sent afterwards only while the same
/// customer can be assumed to be waiting.
const RESEND_WITHIN: Duration = Duration::from_secs(15 * 60);

/// With no meter to say otherwise, an unchanged display may show an equal sale made under this
/// very authorisation: one that went out at once, or whose limit gives just these figures.
fn may_hide_its_sale(authorization: &Authorization, reading: &Reading) -> bool {
    let Some(shown) = reading
        .figures
        .filter(|it| !it.is_empty() && reading.meters.is_empty())
    else {
        return false;
    };
    let is_near = |permille| (980..=1000).contains(&permille);
    authorization.was_calling
        || match authorization.terms.limit {
            Some(Limit::Money(most)) => is_near(shown.money.permille_of(most)),
            Some(Limit::Volume(most)) => is_near(shown.volume.permille_of(most)),
            None => false,
        }
}

impl Station {
    pub(super) fn write_down(&mut self, number: PointNumber, unwritten: Unwritten) {
        if let Ok(point) = self.point_mut(number) {
            point.backlog.push_back(unwritten);
            self.settle_backlog(number);
        }
    }

    /// What cannot be written stays in the backlog, and the pump stays held.
    pub(super) fn settle_backlog(&mut self, number: PointNumber) {
        while let Some(next) = self
            .points
            .get(&number)
            .and_then(|it| it.backlog.front().cloned())
        {
            let written = match next {
                Unwritten::Reading(reading) => self.settle_reading(number, reading),
                Unwritten::Load(fetched) => self.settle_load(number, &fetched),
                Unwritten::LoadEnded(outcome) => self.end_load_order(number, outcome),
                Unwritten::Memo(memo) => self.keep_memo(number, memo),
                Unwritten::Ended(id, outcome) => self.end_unsent(number, id, outcome),
            };
            match (written, self.points.get_mut(&number)) {
                (Ok(()), Some(point)) => point.backlog.pop_front(),
                _ => return,
            };
        }
    }

    fn keep_memo(&mut self, number: PointNumber, memo: String) -> Result<(), Refusal> {
        let memory = PointMemory {
            memo: Some(memo),
            ..self.point(number)?.memory.clone()
        };
        self.commit(CONSOLE, |change| change.remember(number, &memory))?;
        self.point_mut(number)?.memory = memory;
        Ok(())
    }

    fn end_unsent(
        &mut self,
        number: PointNumber,
        id: AuthorizationId,
        outcome: Outcome,
    ) -> Result<(), Refusal> {
        let spent = self.spend_prepay(id, None);
        self.commit(CONSOLE, |change| {
            change.close_authorization(id, outcome)?;
            spent.iter().try_for_each(|it| it.write(change, None))
        })?;
        self.point_mut(number)?.end_authorization(outcome);
        spent.into_iter().for_each(|it| self.note_spent(number, it));
        Ok(())
    }

    fn settle_reading(&mut self, number: PointNumber, mut reading: Reading) -> Result<(), Refusal> {
        let (point, site_unit) = (self.point(number)?, self.volume_unit());
        if let Some(unit) = point.load_unit(site_unit) {
            reading
                .meters
                .iter_mut()
                .for_each(|it| *it = point.counted_meter(*it, unit, site_unit));
        }
        reading.figures = reading
            .figures
            .map(|it| self.on_the_hose_of_its_price(point, it, &reading));
        let reading = &reading;
        let verdict = judge(&point.memory, reading);
        let concluded = point
            .authorization
            .clone()
            .filter(|it| Some(it.id) == reading.concludes);
        let sale = self.draft_sale(point, &verdict, reading, concluded.as_ref());
        let resend = sale.is_none()
            && concluded
                .as_ref()
                .is_some_and(|it| self.is_owed(point, it, reading));
        let closes = concluded
            .as_ref()
            .filter(|_| !resend)
            .map(|it| match it.halt {
                _ if sale.is_some() => (it.id, Outcome::Sold),
                Some(_) => (it.id, Outcome::Withdrawn),
                None => (it.id, Outcome::Unused),
            });
        let owned = |it: &MeterChange| Some((self.meter_owner(point, it.meter.hose)?, *it));
        let changes: Vec<_> = verdict.changes.iter().filter_map(owned).collect();

        let spent = closes.and_then(|it| self.spend_prepay(it.0, sale.as_ref()));
        let shift = self.shift.number;
        let rate = sale.as_ref().and_then(|it| {
            point
                .gauge
                .rate(&it.figures, point.capabilities.live_figures)
        });
        let sale = self.commit(CONSOLE, |change| {
            closes.map_or(Ok(()), |(id, outcome)| {
                change.close_authorization(id, outcome)
            })?;
            change.remember(number, &verdict.memory)?;
            for (owner, meter) in &changes {
                change.add_meter_reading(shift, owner, meter)?;
            }
            let sale = sale
                .map(|sale| change.add_sale(&sale, closes.map(|it| it.0)))
                .transpose()?;
            spent
                .iter()
                .try_for_each(|it| it.write(change, sale.as_ref()))?;
            sale.iter()
                .zip(rate)
                .try_for_each(|(it, rate)| change.add_flow_rate(it.id, rate))?;
            Ok(sale)
        })?;

        self.send(number, Task::Settle);
        let read_at = (!reading.meters.is_empty()).then_some(self.now.utc);
        let point = self.point_mut(number)?;
        (point.memory, point.recovering) = (verdict.memory, false);
        point.meters_read_at = read_at.or(point.meters_read_at);
        (point.flow, point.gauge) = Default::default();
        closes
            .into_iter()
            .for_each(|(_, outcome)| point.end_authorization(outcome));
        if resend {
            self.send_order(number);
        } else if sale.is_none() && concluded.is_some_and(|it| !it.taken && it.halt.is_none()) {
            self.alert(
                Some(number),
                "Not authorised. The pump was not seen to take it. Check its display, then authorise again.",
            );
        }
        match (sale, &reading.pump_error) {
            (Some(sale), _) => self.note_sale(sale),
            (None, Some(error)) => self.alert(Some(number), format!("The pump reports {error}.")),
            (None, None) => {}
        }
        spent.into_iter().for_each(|it| self.note_spent(number, it));
        for (owner, change) in &changes {
            self.note_meter(owner, change);
        }
        if reading.asked_for {
            self.note_totals(number, read_at.is_some());
        }
        Ok(())
    }

    /// The console ended after storing this authorisation and before the pump had it.
    fn is_owed(&self, point: &Point, authorization: &Authorization, reading: &Reading) -> bool {
        let age = self
            .now
            .utc
            .duration_since(authorization.opened_at)
            .unsigned_abs();
        let unused = !authorization.taken && authorization.halt.is_none();
        let customer_left =
            authorization.was_calling && !matches!(point.pump, Some(PumpState::Calling(_)));
        point.recovering
            && unused
            && !customer_left
            && age < RESEND_WITHIN
            && !may_hide_its_sale(authorization, reading)
    }

    fn draft_sale(
        &self,
        point: &Point,
        verdict: &Verdict,
        reading: &Reading,
        authorization: Option<&Authorization>,
    ) -> Option<Sale> {
        let figures = verdict.sale?;
        let meter = reading.meters.iter().find(|it| it.hose == figures.hose);
        let mut flags = self.flags_of(point, &figures, authorization);
        flags.extend(verdict.meter_disagrees.then_some(SaleFlag::MeterMismatch));
        flags.extend(reading.pump_error.is_some().then_some(SaleFlag::PumpError));
        let prepay = authorization.and_then(|it| self.prepay_of(it.id));
        Some(Sale {
            kind: match (authorization, prepay) {
                (None, _) => SaleKind::Manual,
                (Some(_), None) => SaleKind::PostPay,
                (Some(_), Some(_)) => SaleKind::Prepay,
            },
            prepaid: prepay.map(|it| (it.paid, it.tender)),
            payment: prepay
                .filter(|it| it.paid >= figures.money)
                .map(|it| it.tender.into()),
            operator: authorization.map_or(CONSOLE, |it| &it.operator).into(),
            meter_volume: meter.map(|it| it.volume.value),
            meter_money: meter.and_then(|it| it.money).map(|it| it.value),
            flags,
            pump_error: reading.pump_error.clone(),
            ..self.blank_sale(point, figures)
        })
    }

    /// A sale made now, with nobody's authorisation and nothing beside its figures.
    pub(super) fn blank_sale(&self, point: &Point, figures: Figures) -> Sale {
        let grade = point.config.grade_on(figures.hose);
        Sale {
            id: SaleId(0),
            at: self.now.utc,
            shift: self.shift.number,
            business_date: self.shift.business_date,
            point: point.config.number,
            grade,
            grade_name: grade.map_or_else(
                || format!("Hose {}", figures.hose),
                |it| self.site.grade_name(it),
            ),
            figures,
            kind: SaleKind::Manual,
            operator: CONSOLE.into(),
            meter_volume: None,
            meter_money: None,
            flags: Vec::new(),
            pump_error: None,
            payment: None,
            prepaid: None,
            tax: self.tax_on(grade),
            receipts: 0,
            batch: None,
        }
    }

    pub(super) fn tax_on(&self, grade: Option<GradeId>) -> Option<Tax> {
        self.site.grade(grade?)?.tax.clone()
    }

    pub(super) fn meter_owner(&self, point: &Point, hose: Hose) -> Option<MeterOwner> {
        let grade = point.config.grade_on(hose)?;
        Some(MeterOwner {
            point: point.config.number,
            grade,
            grade_name: self.site.grade_name(grade),
            mass_unit: self.mass_unit(point),
        })
    }

    pub(super) fn note_sale(&mut self, sale: Sale) {
        self.shift_tally.sales += 1;
        self.shift_tally.volume += sale.figures.volume;
        self.shift_tally.money += sale.figures.money;
        self.unpaid
            .extend(Some(sale.clone()).filter(|it| it.payment.is_none()));
        self.latest.push_front(sale.clone());
        self.latest.truncate(LATEST_SALES.into());
        self.events.push(Event::Sale(Box::new(sale.clone())));
        let oddities = sale.oddities();
        if !oddities.is_empty() {
            let message = format!(
                "Check sale {}: {}.",
                sale.id,
                list_in_words(oddities, "and")
            );
            self.alert(Some(sale.point), message);
        }
    }

    pub(super) fn note_meter(&mut self, owner: &MeterOwner, change: &MeterChange) {
        let (number, grade_name) = (owner.point, &owner.grade_name);
        if change.was_reset {
            let message = format!(
                "The {grade_name} meter has gone back. Its board may have been cleared or replaced."
            );
            self.alert(Some(number), message);
        } else if !change.unexplained.is_zero() {
            let notation = &self.site.facts.notation;
            let unit = owner
                .mass_unit
                .map_or(notation.unit.symbol(), |it| it.symbol());
            let volume = notation.volume(change.unexplained);
            let message =
                format!("The {grade_name} meter moved by {volume} {unit} that no sale explains.");
            self.alert(Some(number), message);
        }
    }

    fn note_totals(&mut self, number: PointNumber, were_read: bool) {
        if let Some(closing) = &mut self.closing {
            closing.note_reading(number, were_read);
        }
        let mass_unit = self.point(number).ok().and_then(|it| self.mass_unit(it));
        let Ok(point) = self.point_mut(number) else {
            return;
        };
        match (std::mem::take(&mut point.totals_wanted), were_read) {
            (true, true) => {
                let totals = point.totals(mass_unit);
                self.events.push(Event::Totals(number, totals));
            }
            (true, false) => self.alert(Some(number), "The totals could not be read. Try again."),
            (false, _) => {}
        }
    }
}

impl Point {
    fn end_authorization(&mut self, outcome: Outcome) {
        let ended = self.authorization.take();
        self.held = false;
        let nozzle_out = matches!(self.pump, Some(PumpState::Calling(_)));
        let paused =
            |it: &Authorization| outcome == Outcome::Withdrawn && it.halt == Some(Halt::Stop);
        self.resumable = ended
            .filter(|it| nozzle_out && paused(it))
            .map(|it| it.terms);
        self.flow = Flow::default();
    }
}
