//! What a reading is judged by, and the sale or amendment that its verdict calls for.

use super::amend::Amendment;
use super::meter_scale;
use super::verdict::{Finding, OrderTerms, Verdict};
use crate::api::Refusal;
use crate::domain::{
    Authorization, Figures, GradeId, Hose, Payment, Sale, SaleFlag, SaleId, SaleKind, Tax, Tender,
};
use crate::protocol::Reading;
use crate::station::{CONSOLE, Point, Station};
use crate::store::{MeterOwner, PointMemory};

impl Station {
    /// Puts the reading into the point's own terms. Gives the memory to judge it by, and the power
    /// of ten by which that memory's meters have moved to new decimals.
    pub(in crate::station) fn prepare(
        &self,
        point: &Point,
        reading: &mut Reading,
    ) -> (PointMemory, i8) {
        let site_unit = self.volume_unit();
        if let Some(unit) = point.load_unit(site_unit) {
            for meter in &mut reading.meters {
                *meter = point.counted_meter(*meter, unit, site_unit);
            }
        }
        reading.figures = reading
            .figures
            .map(|figures| self.on_the_hose_of_its_price(point, figures, reading));
        let mut memory = point.memory.clone();
        let can_learn = point.config.format.totals_decimals().is_none() && point.lead().is_none();
        let power = meter_scale::align(&mut memory, reading, can_learn);
        self.recognise_typed(point, &mut memory, reading.figures);
        (memory, power)
    }

    pub(in crate::station) fn terms_of(
        &self,
        point: &Point,
        authorization: &Authorization,
        reading: &Reading,
    ) -> OrderTerms {
        let level = authorization.terms.level;
        let mut prices = Vec::new();
        // They are needed only where the meters may have to give the sale.
        if !reading.meters.is_empty() {
            let when_authorized = self
                .store()
                .prices_at(authorization.opened_at)
                .unwrap_or_default();
            let shown = reading
                .figures
                .filter(|_| reading.evidence.saw_flow)
                .map(|shown| shown.price);
            for (hose, grade) in point.config.hoses() {
                let own = [&when_authorized, self.prices.current()]
                    .map(|list| list.get(&(grade, level)).copied());
                let candidates = own
                    .into_iter()
                    .chain([point.held_price(grade, level), shown]);
                // The order's time picks the wrong price if the clock has been put back since.
                let recent = self.store().recent_prices(grade, level).unwrap_or_default();
                prices.extend(
                    candidates
                        .flatten()
                        .chain(recent)
                        .map(|price| (hose, price)),
                );
            }
        }
        OrderTerms {
            limit: authorization.terms.limit,
            level,
            was_taken: authorization.taken,
            are_meter_decimals_known: point.memory.are_meter_decimals_proved
                || point.config.format.totals_decimals().is_some(),
            prices,
        }
    }

    pub(in crate::station) fn draft_growth(
        &self,
        before: &PointMemory,
        verdict: &Verdict,
        reading: &Reading,
    ) -> Result<Option<Amendment>, Refusal> {
        let (Some(Finding::Growth(grown) | Finding::GrowthFromMeters(grown)), Some(id)) =
            (verdict.finding, before.sale)
        else {
            return Ok(None);
        };
        let meter = reading
            .meters
            .iter()
            .find(|meter| meter.hose == grown.hose && !verdict.meter_disagrees);
        let mut amendment = self.draft_amendment(id, &grown, meter)?;
        let is_from_meters = verdict.finding == Some(Finding::GrowthFromMeters(grown));
        amendment
            .after
            .flags
            .extend(is_from_meters.then_some(SaleFlag::FromMeters));
        Ok(Some(amendment))
    }

    pub(in crate::station) fn draft_sale(
        &self,
        point: &Point,
        verdict: &Verdict,
        reading: &Reading,
        authorization: Option<&Authorization>,
    ) -> Option<Sale> {
        let (figures, is_from_meters) = match verdict.finding? {
            Finding::Sale(figures) => (figures, reading.evidence.was_overwritten),
            Finding::SaleFromMeters(figures) => (figures, true),
            Finding::Growth(_) | Finding::GrowthFromMeters(_) => return None,
        };
        let is_short = reading.evidence.display_lost && !is_from_meters && verdict.doubt.is_some();
        let power_cut =
            is_short.then(|| "a power cut; these are the last figures that the console saw".into());
        let pump_error = reading.pump_error.clone().or(power_cut);
        let meter = reading
            .meters
            .iter()
            .find(|meter| meter.hose == figures.hose);
        let mut flags = self.flags_of(point, &figures, authorization);
        flags.extend(verdict.meter_disagrees.then_some(SaleFlag::MeterMismatch));
        flags.extend(pump_error.is_some().then_some(SaleFlag::PumpError));
        flags.extend(is_from_meters.then_some(SaleFlag::FromMeters));
        let prepay = authorization.and_then(|authorization| self.prepay_of(authorization.id));
        Some(Sale {
            kind: match (authorization, prepay) {
                (None, _) => SaleKind::Manual,
                (Some(_), None) => SaleKind::PostPay,
                (Some(_), Some(_)) => SaleKind::Prepay,
            },
            prepaid: prepay.map(|prepay| (prepay.paid, prepay.tender)),
            payment: match (prepay, authorization.and_then(|open| open.account.clone())) {
                (Some(prepay), _) => (prepay.paid >= figures.money).then(|| prepay.payment()),
                (None, account @ Some(_)) => Some(Payment {
                    account,
                    attendant: self.attendant_of(point).cloned(),
                    ..Tender::Account.into()
                }),
                (None, None) => self.attended_payment(point),
            },
            operator: authorization
                .map_or(CONSOLE, |authorization| &authorization.operator)
                .into(),
            meter_volume: meter.map(|meter| meter.volume.value),
            meter_money: meter
                .and_then(|meter| meter.money)
                .map(|totalizer| totalizer.value),
            flags,
            pump_error,
            ..self.blank_sale(point, figures)
        })
    }

    /// An attendant is taken to have been paid in cash, until a cashier says otherwise.
    pub(super) fn attended_payment(&self, point: &Point) -> Option<Payment> {
        Some(Payment {
            attendant: Some(self.attendant_of(point)?.clone()),
            ..Tender::Cash.into()
        })
    }

    /// A sale made now, with nobody's authorisation and nothing beside its figures.
    pub(in crate::station) fn blank_sale(&self, point: &Point, figures: Figures) -> Sale {
        let grade = point.config.grade_on(figures.hose);
        Sale {
            id: SaleId(0),
            at: self.now.utc,
            shift: self.shifts.open().number,
            business_date: self.shifts.open().business_date,
            point: point.config.number,
            grade,
            grade_name: grade.map_or_else(
                || format!("Hose {}", figures.hose),
                |grade| self.site.grade_name(grade),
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
            amended: None,
        }
    }

    pub(in crate::station) fn tax_on(&self, grade: Option<GradeId>) -> Option<Tax> {
        self.site.grade(grade?)?.tax.clone()
    }

    pub(in crate::station) fn meter_owner(&self, point: &Point, hose: Hose) -> Option<MeterOwner> {
        let grade = point.config.grade_on(hose)?;
        Some(MeterOwner {
            point: point.config.number,
            grade,
            grade_name: self.site.grade_name(grade),
            mass_unit: self.mass_unit(point),
        })
    }
}
