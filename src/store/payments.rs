//! Writing a sale's payment: its record, its event, and its entries in the ledger.

use std::collections::VecDeque;

use rusqlite::params;

use super::amendments::{Part, next_to_pay, parts_of};
use super::columns::{Millis, account_columns};
use super::events::MoneyEvent;
use super::tanks::Draw;
use super::{Change, Stored, one_value};
use crate::domain::{
    Entry, EntryKind, GradeId, Money, Payment, SaleId, ShiftNumber, Tally, Tender, Volume,
};

/// Takes shares from the front until they make up `due`. A part of no money still gets a tender.
fn take_shares(shares: &mut VecDeque<(Tender, Money)>, mut due: Money) -> Vec<(Tender, Money)> {
    let mut taken = Vec::new();
    while let Some((tender, left)) = shares.front_mut() {
        let share = due.min(*left);
        taken.push((*tender, share));
        *left = *left - share;
        due = due - share;
        if due.is_zero() && (!left.is_zero() || shares.len() == 1) {
            break;
        }
        shares.pop_front();
        if due.is_zero() {
            break;
        }
    }
    taken
}

impl Change<'_> {
    /// Records money that is taken now.
    pub fn add_payment(&self, sale: SaleId, shift: ShiftNumber, payment: &Payment) -> Stored {
        self.write_payment(sale, shift, payment, false)
    }

    /// Records how the sale was really paid. The money stays with whoever took it at the time,
    /// unless the payment names another attendant.
    pub fn correct_payment(&self, sale: SaleId, shift: ShiftNumber, payment: &Payment) -> Stored {
        self.write_payment(sale, shift, payment, true)
    }

    fn write_payment(
        &self,
        sale: SaleId,
        shift: ShiftNumber,
        payment: &Payment,
        is_correction: bool,
    ) -> Stored {
        let parts = next_to_pay(parts_of(self.connection, sale)?);
        let mut shares = VecDeque::from(payment.shares(parts.iter().map(Part::due).sum()));
        // A sale and its volume count for one tender, which is that of the largest share.
        shares
            .make_contiguous()
            .sort_by_key(|(tender, _)| *tender != payment.tender);
        for part in parts {
            self.add_payment_record(sale, shift, payment, &part)?;
            let condition = "sale = ? AND amendment IS ? AND prepay IS NULL";
            let earlier = self.take_back(
                shift,
                condition,
                params![sale, part.amendment],
                payment.note.as_deref(),
            )?;
            let origin = earlier.first().filter(|_| is_correction);
            let mut count = Tally {
                sales: part.amendment.is_none().into(),
                volume: part.volume,
                money: Money::ZERO,
            };
            for (tender, share) in take_shares(&mut shares, part.due()) {
                self.add_event(MoneyEvent::Payment {
                    sale,
                    tender,
                    money: share,
                    replaces: part.tender,
                })?;
                // A prepay has entries of its own for the money that it covers.
                let sold = if part.is_covered() {
                    Money::ZERO
                } else {
                    share
                };
                let entry = Entry {
                    sold: Tally {
                        money: sold,
                        ..std::mem::take(&mut count)
                    },
                    holder: payment
                        .attendant
                        .clone()
                        .or(origin.and_then(|origin| origin.holder.clone())),
                    sale: Some(sale),
                    amendment: part.amendment,
                    account: payment
                        .account
                        .clone()
                        .filter(|_| tender == Tender::Account),
                    corrects: origin.and_then(|origin| origin.corrects),
                    of_shift: origin.and_then(|origin| origin.of_shift),
                    note: payment.note.clone(),
                    ..Entry::new(
                        EntryKind::Payment,
                        tender,
                        if tender.brings_money() {
                            sold
                        } else {
                            Money::ZERO
                        },
                    )
                };
                if tender != Tender::Void {
                    self.book(shift, &entry)?;
                }
            }
        }
        Ok(())
    }

    fn add_payment_record(
        &self,
        sale: SaleId,
        shift: ShiftNumber,
        payment: &Payment,
        part: &Part,
    ) -> Stored {
        let drawn = match (
            part.tender.is_some_and(Tender::sells_nothing),
            payment.tender.sells_nothing(),
        ) {
            (false, true) => Some(Volume::ZERO - part.volume),
            (true, false) => Some(part.volume),
            _ => None,
        };
        if let Some(volume) = drawn {
            let grade: Option<GradeId> = one_value(
                self.connection,
                "SELECT grade FROM sales WHERE id = ?",
                [sale],
            )?;
            self.draw(shift, grade, Draw::Sold, volume)?;
        }
        let (customer, vehicle) = account_columns(payment.account.as_ref());
        self.run(
            "INSERT INTO payments (sale, amendment, at, shift, tender, operator, given, note, is_split, attendant,
                customer, vehicle)
             VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            params![
                sale, part.amendment, Millis(self.at), shift, payment.tender, self.operator, payment.given,
                payment.note, !payment.parts.is_empty(), payment.attendant, customer, vehicle
            ],
        )
    }
}
