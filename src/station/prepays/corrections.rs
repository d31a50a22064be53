//! What becomes of change that nobody collects, and of a prepay that was keyed with the wrong tender.

use crate::api::{Accepted, PrepayCorrection, Refusal, Reply, TextField};
use crate::domain::{Payment, PointNumber, Prepay, PrepayId, PrepayStage, SetAside, Tender};
use crate::station::access::Operator;
use crate::station::{Station, plain_text};
use crate::store::{PrepayEntry, Stored};

impl Station {
    pub(super) fn reload_set_aside(&mut self) -> Stored {
        self.prepays.set_aside = self.store().set_aside_change(self.shifts.open().number)?;
        Ok(())
    }

    /// Change that nobody collects leaves the tile, and stays owed in the books.
    pub(in crate::station) fn set_aside(
        &mut self,
        operator: &str,
        number: PointNumber,
        id: Option<PrepayId>,
        reason: &str,
    ) -> Reply {
        let prepay = Prepay {
            stage: PrepayStage::Closed,
            ..self.owed_at(number, id)?
        };
        let reason = plain_text(TextField::Reason, reason)?;
        let detail = format!(
            "prepay {} at point {number}: {}: {reason}",
            prepay.id,
            self.money(prepay.left())
        );
        let shift = self.shifts.open().number;
        let aside = SetAside { prepay, reason };
        self.commit(operator, |change| {
            change.set_change_aside(shift, &aside)?;
            change.audit("set_aside", &detail)
        })?;
        self.note_prepay(aside.prepay.clone());
        self.prepays.set_aside.push(aside);
        Ok(Accepted::default())
    }

    pub(super) fn set_aside_prepay(&self, id: PrepayId) -> Result<Prepay, Refusal> {
        let mut prepays = self.prepays.set_aside.iter().map(|aside| &aside.prepay);
        prepays
            .find(|prepay| prepay.id == id)
            .cloned()
            .ok_or(Refusal::NotSetAside { prepay: id })
    }

    fn end_set_aside(
        &mut self,
        operator: &str,
        prepay: &Prepay,
        entry: PrepayEntry,
        audit: (&str, String),
    ) -> Reply {
        let accepted = self.change_prepay(operator, prepay, Some(entry), audit)?;
        self.prepays
            .set_aside
            .retain(|aside| aside.prepay.id != prepay.id);
        Ok(accepted)
    }

    pub(super) fn pay_out_set_aside(&mut self, operator: &str, prepay: &Prepay) -> Reply {
        if self.review.is_awaited() {
            return Err(Refusal::AwaitsReview);
        }
        let detail = format!("{} by {}", self.money(prepay.left()), prepay.tender);
        self.end_set_aside(
            operator,
            prepay,
            PrepayEntry::Refunded(prepay.left()),
            ("refund", detail),
        )
    }

    pub(in crate::station) fn write_off(
        &mut self,
        operator: &str,
        id: PrepayId,
        reason: &str,
    ) -> Reply {
        let prepay = self.set_aside_prepay(id)?;
        let detail = format!(
            "{}: {}",
            self.money(prepay.left()),
            plain_text(TextField::Reason, reason)?
        );
        self.end_set_aside(
            operator,
            &prepay,
            PrepayEntry::WrittenOff(prepay.left()),
            ("write_off", detail),
        )
    }

    pub(in crate::station) fn correct_prepay(
        &mut self,
        operator: &Operator,
        request: PrepayCorrection,
    ) -> Reply {
        let id = request.prepay;
        let prepay = self
            .store()
            .prepay(id)?
            .ok_or(Refusal::NoSuchPrepay { prepay: id })?;
        let tender = self.paying_tender(request.tender)?;
        let account = self.read_payer(
            operator,
            tender == Tender::Account,
            request.customer,
            request.vehicle,
        )?;
        if (tender, &account) == (prepay.tender, &prepay.account) {
            return Err(Refusal::PrepayUnchanged { prepay: id });
        }
        let reason = plain_text(TextField::Reason, &request.reason)?;
        let audit = ("correct_prepay", format!("prepay {id}: {tender}: {reason}"));
        let payment = Payment {
            account,
            note: Some(reason),
            ..tender.into()
        };
        self.move_prepay_to_tender(&operator.name, prepay, &payment, audit)
    }

    /// The customer paid the whole prepay by the payment's tender, so any change goes there too.
    pub(in crate::station) fn move_prepay_to_tender(
        &mut self,
        operator: &str,
        stored: Prepay,
        payment: &Payment,
        (action, detail): (&str, String),
    ) -> Reply {
        // A stop changes an open prepay before the disk has the change.
        let open = self
            .prepays
            .open
            .iter()
            .find(|open| open.id == stored.id)
            .cloned();
        let prepay = open.unwrap_or(stored);
        let customer_of =
            |payment: &Payment| payment.account.as_ref().map(|account| account.customer);
        if customer_of(payment) != customer_of(&prepay.payment()) {
            let charge = if prepay.is_live() {
                prepay.paid
            } else {
                prepay.dispensed
            };
            self.check_credit(payment.account.as_ref(), charge)?;
        }
        let sale = prepay.sale.map(|id| self.stored_sale(id)).transpose()?;
        let covered = sale.filter(|sale| !sale.has_overrun());
        let prepay = Prepay {
            tender: payment.tender,
            account: payment.account.clone(),
            ..prepay
        };
        let shift = self.shifts.open().number;
        self.commit(operator, |change| {
            covered
                .iter()
                .try_for_each(|sale| change.correct_payment(sale.id, shift, payment))?;
            change.correct_prepay(shift, &prepay, payment.note.as_deref().unwrap_or_default())?;
            change.audit(action, &detail)
        })?;
        let sale = prepay.sale;
        self.note_prepay(prepay);
        self.reload_set_aside()?;
        sale.map_or(Ok(Accepted::default()), |id| self.note_payment(id))
    }
}
