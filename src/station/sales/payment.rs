//! Paying for sales, and correcting how they were paid.

use crate::api::{
    Accepted, Note, PayRequest, Refusal, Reply, TenderCorrection, Tenders, TextField,
};
use crate::domain::{Money, Payment, Sale, SaleId, Tender};
use crate::station::access::Operator;
use crate::station::{Station, plain_text};

fn in_words(sale: SaleId, payment: &Payment) -> String {
    let parts = payment
        .parts
        .iter()
        .map(|(tender, money)| format!("{money:?} {tender}"));
    let tenders = match payment.parts.is_empty() {
        true => payment.tender.to_string(),
        false => parts.collect::<Vec<_>>().join(" + "),
    };
    let customer = payment
        .account
        .iter()
        .map(|account| format!(" of {}", account.customer));
    let note = payment.note.iter().map(|note| format!(": {note}"));
    format!(
        "sale {sale}: {tenders}{}",
        customer.chain(note).collect::<String>()
    )
}

impl Station {
    pub(in crate::station) fn stored_sale(&self, id: SaleId) -> Result<Sale, Refusal> {
        self.store()
            .sale(id)?
            .ok_or(Refusal::NoSuchSale { sale: id })
    }

    /// Gives a sale whose payment this operator may change.
    pub(super) fn sale_to_change(&self, operator: &Operator, id: SaleId) -> Result<Sale, Refusal> {
        self.check_not_locked(id, operator)?;
        let sale = self.stored_sale(id)?;
        match sale.tender() {
            Some(Tender::Void) => Err(Refusal::Voided { sale: id }),
            _ => Ok(sale),
        }
    }

    /// A cashier must not be able to hide a shortage, so money that is booked can only move to
    /// another tender that brings money, and only in an attendant's sale of the open shift.
    pub(in crate::station) fn may_cashier_record(
        &self,
        id: SaleId,
        tenders: &Tenders,
        is_correction: bool,
    ) -> bool {
        let is_open = self
            .stored_sale(id)
            .is_ok_and(|sale| sale.is_open_to_cashier(self.shifts.open().number));
        match tenders.tender {
            _ if self.review.holds_sale(id) => false,
            Some(Tender::Test) => false,
            Some(Tender::DriveOff) => !is_correction && !is_open,
            _ => !is_correction || is_open,
        }
    }

    /// A payment is also for a drive-off whose customer comes back, and for an attendant's sale
    /// that was not paid in cash.
    pub(in crate::station) fn take_payment(
        &mut self,
        operator: &Operator,
        request: PayRequest,
    ) -> Reply {
        let sale = self.sale_to_change(operator, request.sale)?;
        let already_paid = Err(Refusal::AlreadyPaid { sale: sale.id });
        if !sale.is_payable(self.shifts.open().number) {
            return already_paid;
        }
        let payment = Payment {
            given: request
                .given
                .map(|given| given.read(self.notation()))
                .transpose()?,
            note: request
                .note
                .map(|note| plain_text(TextField::Note, &note))
                .transpose()?,
            ..self.read_payment(operator, request.tenders, sale.due())?
        };
        let change = self.change_for(&payment, sale.due())?;
        self.check_charge(&sale, &payment)?;
        match sale.tender() {
            None => self.pay(&operator.name, sale.id, &payment),
            Some(Tender::DriveOff) if payment.tender.brings_money() => {
                self.pay(&operator.name, sale.id, &payment)
            }
            Some(Tender::Cash) if payment.shares(sale.due()) != [(Tender::Cash, sale.due())] => {
                self.correct_payment(&operator.name, &sale, payment)
            }
            Some(_) => already_paid,
        }?;
        Ok(Accepted::with(change))
    }

    pub(in crate::station) fn correct_tender(
        &mut self,
        operator: &Operator,
        request: TenderCorrection,
    ) -> Reply {
        let sale = self.sale_to_change(operator, request.sale)?;
        let old = sale
            .payment
            .as_ref()
            .ok_or(Refusal::SaleUnpaid { sale: sale.id })?;
        let mut payment = self.read_payment(operator, request.tenders, sale.due())?;
        let is_prepaid = sale.prepaid.is_some() && !sale.has_overrun();
        if (old.tender, &old.parts, &old.account)
            == (payment.tender, &payment.parts, &payment.account)
        {
            return Err(Refusal::SameTender { sale: sale.id });
        } else if is_prepaid && !payment.tender.brings_money() {
            return Err(Refusal::PaidInAdvance { sale: sale.id });
        }
        let reason = request.reason.unwrap_or_default();
        if !reason.trim().is_empty() || !sale.is_open_to_cashier(self.shifts.open().number) {
            payment.note = Some(plain_text(TextField::Reason, &reason)?);
        }
        match self.store().prepay_of_sale(sale.id)?.filter(|_| is_prepaid) {
            Some(_) if !payment.parts.is_empty() => Err(Refusal::PrepayNotSplit),
            Some(prepay) => self.move_prepay_to_tender(
                &operator.name,
                prepay,
                &payment,
                ("correct_tender", in_words(sale.id, &payment)),
            ),
            None => {
                self.check_charge(&sale, &payment)?;
                self.correct_payment(&operator.name, &sale, payment)
            }
        }
    }

    /// The money of the sale moves to the person who really took it.
    pub(in crate::station) fn correct_attendant(
        &mut self,
        operator: &Operator,
        id: SaleId,
        person: &str,
        reason: &str,
    ) -> Reply {
        let sale = self.sale_to_change(operator, id)?;
        let person = self.access.name_of(person)?;
        let old = sale
            .payment
            .filter(|payment| payment.attendant.is_some())
            .ok_or(Refusal::NotAttended { sale: id })?;
        let reason = plain_text(TextField::Reason, reason)?;
        let detail = format!("sale {id}: {person}: {reason}");
        let payment = Payment {
            attendant: Some(person),
            note: Some(reason),
            ..old
        };
        let shift = self.shifts.open().number;
        self.commit(&operator.name, |change| {
            change.correct_payment(id, shift, &payment)?;
            change.audit("correct_attendant", &detail)
        })?;
        self.note_payment(id)
    }

    fn change_for(&self, payment: &Payment, due: Money) -> Result<Option<Note>, Refusal> {
        let Some(given) = payment.given else {
            let cash = payment
                .share_of(Tender::Cash, due)
                .filter(|_| !payment.parts.is_empty());
            return Ok(cash.map(|cash| Note::CashPart {
                money: self.money(cash),
            }));
        };
        match payment
            .share_of(Tender::Cash, due)
            .ok_or(Refusal::GivenNeedsCash)?
        {
            cash if given < cash => Err(Refusal::TooLittleGiven {
                short: self.money(cash - given),
            }),
            cash => Ok(Some(Note::Change {
                money: self.money(given - cash),
            })),
        }
    }

    /// What the same customer is charged for this sale already does not count again.
    fn check_charge(&self, sale: &Sale, payment: &Payment) -> Result<(), Refusal> {
        let customer = |payment: &Payment| payment.account.as_ref().map(|account| account.customer);
        let charge = |payment: &Payment| {
            payment
                .share_of(Tender::Account, sale.due())
                .unwrap_or_default()
        };
        let earlier = sale
            .payment
            .as_ref()
            .filter(|old| customer(old) == customer(payment));
        self.check_credit(
            payment.account.as_ref(),
            charge(payment) - earlier.map(charge).unwrap_or_default(),
        )
    }

    pub(in crate::station) fn pay(
        &mut self,
        operator: &str,
        id: SaleId,
        payment: &Payment,
    ) -> Reply {
        let shift = self.shifts.open().number;
        self.commit(operator, |change| {
            change.add_payment(id, shift, payment)?;
            change.audit("pay", &in_words(id, payment))
        })?;
        self.note_payment(id)
    }

    fn correct_payment(&mut self, operator: &str, sale: &Sale, payment: Payment) -> Reply {
        let shift = self.shifts.open().number;
        let payment = Payment {
            attendant: sale.attendant().map(String::from),
            ..payment
        };
        self.commit(operator, |change| {
            change.correct_payment(sale.id, shift, &payment)?;
            change.audit("correct_tender", &in_words(sale.id, &payment))
        })?;
        self.note_payment(sale.id)
    }

    pub(in crate::station) fn note_payment(&mut self, id: SaleId) -> Reply {
        let paid = self.stored_sale(id)?;
        self.sales
            .unpaid
            .retain(|sale| sale.id != id || paid.payment.is_none());
        let listed = self.sales.latest.iter_mut().chain(&mut self.sales.unpaid);
        listed
            .filter(|sale| sale.id == id)
            .for_each(|sale| sale.clone_from(&paid));
        self.end_lock(id);
        Ok(Accepted::default())
    }
}
