//! A sale that grows after it was stored: the pump went on, or a manager adds fuel to it.

use crate::api::{AlertKind, Refusal};
use crate::domain::{Figures, Meter, Money, Prepay, Sale, SaleFlag, SaleId, ShiftNumber, Tally};
use crate::station::Station;
use crate::store::{Change, PrepayEntry, Stored};

/// An amendment that is ready to be committed.
pub(in crate::station) struct Amendment {
    before: Sale,
    pub after: Sale,
    /// The sale's prepay, if that still holds change.
    prepay: Option<Prepay>,
}

impl Amendment {
    fn added_money(&self) -> Money {
        self.after.figures.money - self.before.figures.money
    }

    fn prepay_after(&self) -> Option<Prepay> {
        let prepay = self
            .prepay
            .as_ref()
            .filter(|_| !self.added_money().is_zero())?;
        Some(prepay.after_growth(self.added_money()))
    }

    /// Gives the sale as it then stands.
    pub fn write(&self, change: &Change, shift: ShiftNumber) -> Stored<Sale> {
        let held = self.prepay.as_ref().map(Prepay::left);
        let sale = change.amend_sale(shift, &self.before, &self.after, held)?;
        if let Some(prepay) = self.prepay_after() {
            let dispensed = self.added_money().min(held.unwrap_or_default());
            change.save_prepay(
                &prepay,
                Some((shift, PrepayEntry::Dispensed(dispensed, sale.id))),
            )?;
        }
        Ok(sale)
    }
}

impl Station {
    /// `meter` is that of the sale's hose, if it has been read and agrees with `grown`.
    pub(in crate::station) fn draft_amendment(
        &self,
        id: SaleId,
        grown: &Figures,
        meter: Option<&Meter>,
    ) -> Result<Amendment, Refusal> {
        let before = self.stored_sale(id)?;
        let mut after = Sale {
            figures: Figures {
                volume: grown.volume,
                money: grown.money,
                ..before.figures
            },
            meter_volume: meter
                .map(|meter| meter.volume.value)
                .or(before.meter_volume),
            meter_money: meter
                .and_then(|meter| Some(meter.money?.value))
                .or(before.meter_money),
            ..before.clone()
        };
        after.flags.retain(|flag| {
            *flag != SaleFlag::OverLimit && (*flag != SaleFlag::MeterMismatch || meter.is_none())
        });
        let limit = self.store().limit_of_sale(id)?;
        if limit.is_some_and(|limit| limit.is_exceeded_by(Some(grown.money), Some(grown.volume))) {
            after.flags.push(SaleFlag::OverLimit);
        }
        let prepay = self
            .prepays
            .open()
            .iter()
            .find(|prepay| prepay.sale == Some(id))
            .cloned();
        Ok(Amendment {
            before,
            after,
            prepay,
        })
    }

    /// After the commit, which gave `sale`.
    pub(in crate::station) fn note_amendment(&mut self, amendment: &Amendment, sale: Sale) {
        let volume = sale.figures.volume - amendment.before.figures.volume;
        let money = amendment.added_money();
        self.shifts.count(Tally {
            sales: 0,
            volume,
            money,
        });
        self.sales.unpaid.retain(|unpaid| unpaid.id != sale.id);
        self.sales
            .unpaid
            .extend(sale.payment.is_none().then(|| sale.clone()));
        self.sales.unpaid.sort_by_key(|unpaid| unpaid.id);
        for listed in self
            .sales
            .latest
            .iter_mut()
            .filter(|listed| listed.id == sale.id)
        {
            listed.clone_from(&sale);
        }
        if amendment.before.payment.is_some() && sale.payment.is_none() {
            let due = self.money(sale.due());
            self.alert(Some(sale.point), AlertKind::MoreDue { sale: sale.id, due });
        }
        if let Some(prepay) = amendment.prepay_after() {
            self.note_prepay(prepay);
        }
    }
}
