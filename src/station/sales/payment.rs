//! Paying for sales, correcting how they were paid, entering one by hand, and their receipts.

use crate::api::{Accepted, EnteredSale, Note, PointState, Refusal, Reply, TextField};
use crate::domain::{Figures, Halt, Named, Payment, Sale, SaleId, SaleKind, Tender};
use crate::station::{Station, plain_text};

impl Station {
    pub(in crate::station) fn stored_sale(&self, id: SaleId) -> Result<Sale, Refusal> {
        self.store()
            .sale(id)?
            .ok_or(Refusal::NoSuchSale { sale: id })
    }

    /// Also for a drive-off whose customer comes back.
    pub(in crate::station) fn pay(
        &mut self,
        operator: &str,
        id: SaleId,
        payment: Payment,
    ) -> Reply {
        let sale = self.stored_sale(id)?;
        match sale.tender() {
            None => {}
            Some(Tender::DriveOff) if payment.tender.brings_money() => {}
            Some(_) => return Err(Refusal::AlreadyPaid { sale: id }),
        }
        self.add_payment(operator, "pay", &sale, payment)
    }

    pub(in crate::station) fn correct_tender(
        &mut self,
        operator: &str,
        id: SaleId,
        tender: Tender,
        reason: &str,
    ) -> Reply {
        let sale = self.stored_sale(id)?;
        match sale.tender() {
            None => return Err(Refusal::SaleUnpaid { sale: id }),
            Some(old) if old == tender => return Err(Refusal::SameTender { sale: id }),
            Some(_) if sale.prepaid.is_some() && !sale.has_overrun() && !tender.brings_money() => {
                return Err(Refusal::PaidInAdvance { sale: id });
            }
            Some(_) => {}
        }
        let note = Some(plain_text(TextField::Reason, reason)?);
        self.add_payment(
            operator,
            "correct_tender",
            &sale,
            Payment {
                note,
                ..tender.into()
            },
        )
    }

    fn add_payment(
        &mut self,
        operator: &str,
        action: &str,
        sale: &Sale,
        mut payment: Payment,
    ) -> Reply {
        let id = sale.id;
        let shift = self.shifts.open().number;
        let note = match payment.given {
            None => None,
            Some(_) if payment.tender != Tender::Cash => {
                return Err(Refusal::GivenNeedsCash);
            }
            Some(given) if given < sale.due() => {
                let short = self.money(sale.due() - given);
                return Err(Refusal::TooLittleGiven { short });
            }
            Some(given) => Some(Note::Change {
                money: self.money(given - sale.due()),
            }),
        };
        payment.note = payment
            .note
            .map(|note| plain_text(TextField::Note, &note))
            .transpose()?;
        let remark = payment
            .note
            .as_ref()
            .map(|note| format!(": {note}"))
            .unwrap_or_default();
        self.commit(operator, |change| {
            change.add_payment(id, shift, &payment)?;
            change.audit(
                action,
                &format!("sale {id}: {}{remark}", payment.tender.name()),
            )
        })?;
        self.sales.unpaid.retain(|sale| sale.id != id);
        let paid = self.stored_sale(id)?;
        let listed = self.sales.latest.iter_mut().filter(|sale| sale.id == id);
        listed.for_each(|sale| sale.clone_from(&paid));
        self.end_lock(id);
        Ok(Accepted::with(note))
    }

    pub(in crate::station) fn enter_sale(&mut self, operator: &str, entered: EnteredSale) -> Reply {
        let EnteredSale {
            point: number,
            grade,
            volume,
            money,
            price,
        } = entered;
        let volume = volume.read()?;
        let money = money.read(self.notation())?;
        let price = price.map(|price| price.read(self.notation())).transpose()?;
        let point = self.point(number)?;
        if point.lead().is_some() {
            return Err(Refusal::BayKeepsRecords);
        }
        if point.authorization.as_ref().is_some_and(|authorization| {
            authorization.halt != Some(Halt::Cancel) || self.prepay_of(authorization.id).is_some()
        }) {
            return Err(Refusal::SaleStillOpen { point: number });
        }
        let level = point.modes.level;
        let hose = point.config.hoses_of(Some(grade)).first().copied();
        let (hose, price) = hose
            .zip(price.or(self.price_on(point, grade, level)))
            .ok_or_else(|| Refusal::GradeNotHere {
                point: number,
                grade: self.site.grade_name(grade),
            })?;
        let figures = Figures {
            hose,
            level,
            price,
            volume,
            money,
        };
        let sale = Sale {
            kind: SaleKind::Entered,
            operator: operator.into(),
            flags: self.flags_of(point, &figures, None),
            ..self.blank_sale(point, figures)
        };
        // So that the pump's display and meter, when they are next read, show nothing new.
        let mut memory = point.memory.clone();
        let is_away = matches!(point.state(), PointState::Offline | PointState::Connecting);
        let shift = self.shifts.open().number;
        let meter = self.meter_owner(point, hose).filter(|_| !is_away);
        if is_away {
            memory.figures = Some(figures);
            memory.typed_in = true;
            memory.sale = None;
            memory.hoses.entry(hose).and_modify(|memory| {
                memory.unwitnessed_volume += volume;
                memory.unwitnessed_money += money;
            });
        }
        let sale = self.commit(operator, |change| {
            change.remember(number, &memory)?;
            meter
                .iter()
                .try_for_each(|owner| change.explain_meter(shift, owner, hose, volume))?;
            let sale = change.add_sale(&sale, None)?;
            change.audit("enter_sale", &format!("sale {} at point {number}", sale.id))?;
            Ok(sale)
        })?;
        self.point_mut(number)?.memory = memory;
        self.note_sale(sale);
        Ok(Accepted::default())
    }

    /// It counts as issued even if the printer then fails, as nobody can tell how much came out.
    pub(in crate::station) fn issue_receipt(
        &mut self,
        operator: &str,
        id: SaleId,
        to_printer: bool,
    ) -> Reply {
        let sale = self.stored_sale(id)?;
        if to_printer && self.site.receipts.printer.is_none() {
            return Err(Refusal::NoPrinter);
        }
        self.commit(operator, |change| {
            change.add_receipt(id)?;
            change.audit("receipt", &format!("sale {id}"))
        })?;
        self.sales
            .latest
            .iter_mut()
            .filter(|sale| sale.id == id)
            .for_each(|sale| sale.receipts += 1);
        self.sales.to_print.extend(to_printer.then_some(sale));
        Ok(Accepted::default())
    }

    /// Each as it was before its receipt was issued.
    pub fn take_receipts_to_print(&mut self) -> Vec<Sale> {
        std::mem::take(&mut self.sales.to_print)
    }
}
