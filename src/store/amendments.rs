//! Sales that grow after they are stored. The sale and each amendment are parts with their own
//! payments, so that what was paid or reported before the growth stays as it was.

use jiff::Timestamp;
use rusqlite::{Connection, params};

use super::columns::Millis;
use super::events::MoneyEvent;
use super::sales::{flag_names, sales_where};
use super::tanks::Draw;
use super::{Change, Store, Stored, all_rows, both};
use crate::domain::{
    Amended, Limit, Money, Payment, PointNumber, Sale, SaleId, ShiftNumber, Shifts, Tender, Volume,
};

/// A sale as it was first stored, or what one amendment added to it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Part {
    pub amendment: Option<i64>,
    pub volume: Volume,
    money: Money,
    /// The prepay held this money when the part was delivered.
    prepaid: Option<Money>,
    /// This is the tender of the part's newest payment.
    pub tender: Option<Tender>,
}

impl Part {
    pub fn is_covered(&self) -> bool {
        self.prepaid.is_some_and(|held| held >= self.money)
    }

    fn covered(&self) -> Money {
        self.prepaid.unwrap_or_default().min(self.money)
    }

    /// Gives the amount that the part's payment is for: the whole part, or only what the prepay
    /// does not cover.
    pub fn due(&self) -> Money {
        match self.is_covered() {
            true => self.money,
            false => self.money - self.covered(),
        }
    }
}

pub struct AmendmentRecord {
    pub sale: SaleId,
    pub at: Timestamp,
    pub operator: String,
    pub point: PointNumber,
    pub grade_name: String,
    pub added_volume: Volume,
    pub added_money: Money,
}

/// Gives the parts of a sale, oldest first.
pub(super) fn parts_of(connection: &Connection, sale: SaleId) -> Stored<Vec<Part>> {
    let sql = "SELECT amendment, volume, money, prepaid,
            (SELECT tender FROM payments WHERE sale = ?1 AND amendment IS part.amendment ORDER BY id DESC LIMIT 1)
        FROM sale_parts AS part WHERE sale = ?1 ORDER BY amendment";
    all_rows(connection, sql, [sale], |row| {
        let (amendment, volume, money, prepaid, tender) = row.try_into()?;
        Ok(Part {
            amendment,
            volume,
            money,
            prepaid,
            tender,
        })
    })
}

/// Gives the parts that a new payment is for: the unpaid ones, or else those of the last tender.
/// Money from a prepay is corrected only in a sale that the prepay covers whole.
pub(super) fn next_to_pay(mut parts: Vec<Part>) -> Vec<Part> {
    if parts.iter().any(|part| part.tender.is_none()) {
        parts.retain(|part| part.tender.is_none());
        return parts;
    }
    if !parts.iter().all(Part::is_covered) {
        parts.retain(|part| !part.is_covered());
    }
    let last_tender = parts.last().and_then(|part| part.tender);
    parts.retain(|part| part.tender == last_tender);
    parts
}

/// Fills in what the amendments of a sale mean for its payment.
pub(super) fn apply_amendments(connection: &Connection, sale: &mut Sale) -> Stored {
    let parts = parts_of(connection, sale.id)?;
    let added = || parts.iter().filter(|part| part.amendment.is_some());
    let next = next_to_pay(parts.clone());
    sale.payment
        .take_if(|_| next.iter().any(|part| part.tender.is_none()));
    sale.amended = Some(Amended {
        volume: added().map(|part| part.volume).sum(),
        money: added().map(|part| part.money).sum(),
        due: next.iter().map(Part::due).sum(),
        covered: parts.iter().map(Part::covered).sum(),
    });
    Ok(())
}

impl Store {
    /// The limit under which the sale was delivered.
    pub fn limit_of_sale(&self, sale: SaleId) -> Stored<Option<Limit>> {
        let sql = "SELECT money_limit, volume_limit FROM sales
            LEFT JOIN authorizations ON authorizations.id = authorization WHERE sales.id = ?";
        let (money, volume): (Option<Money>, Option<Volume>) =
            self.connection
                .query_row(sql, [sale], |row| row.try_into())?;
        Ok(money.map(Limit::Money).or(volume.map(Limit::Volume)))
    }

    /// Gives the amendments of those shifts, oldest first.
    pub fn amendments(&self, shifts: Shifts) -> Stored<Vec<AmendmentRecord>> {
        let sql = "SELECT sale, amendments.at, amendments.operator, point, grade_name, added_volume, added_money
            FROM amendments CROSS JOIN sales ON sales.id = sale
            WHERE amendments.shift BETWEEN ? AND ? ORDER BY amendments.id";
        all_rows(&self.connection, sql, both(shifts), |row| {
            let (sale, Millis(at), operator, point, grade_name, added_volume, added_money) =
                row.try_into()?;
            Ok(AmendmentRecord {
                sale,
                at,
                operator,
                point,
                grade_name,
                added_volume,
                added_money,
            })
        })
    }
}

impl Change<'_> {
    /// `after` is `before` with its new figures, meters and flags, and `held` is what its prepay
    /// still holds. Gives the sale as it then stands.
    pub fn amend_sale(
        &self,
        shift: ShiftNumber,
        before: &Sale,
        after: &Sale,
        held: Option<Money>,
    ) -> Stored<Sale> {
        let volume = after.figures.volume - before.figures.volume;
        let money = after.figures.money - before.figures.money;
        let is_all_prepaid = before.prepaid.is_some() && !before.has_overrun();
        let prepaid = is_all_prepaid.then_some(held.unwrap_or_default());
        self.run(
            "INSERT INTO amendments VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            params![
                before.id,
                Millis(self.at),
                shift,
                self.operator,
                volume,
                money,
                prepaid,
                after.figures.volume,
                after.figures.money,
                after.meter_volume,
                after.meter_money,
                flag_names(&after.flags)
            ],
        )?;
        self.add_event(MoneyEvent::Amendment(before.id, volume, money))?;
        self.draw(shift, before.grade, Draw::Sold, volume)?;
        // More of a drive-off, a pump test, a customer's sale or an attendant's sale is booked like
        // the rest of it, and so is what a prepay covers.
        let is_booked_alike = |payment: &&Payment| {
            let is_charged = payment.tender == Tender::Account && payment.account.is_some();
            !payment.tender.brings_money()
                || money <= prepaid.unwrap_or_default()
                || before.prepaid.is_none() && (is_charged || payment.attendant.is_some())
        };
        if let Some(payment) = before.payment.as_ref().filter(is_booked_alike) {
            self.add_payment(
                before.id,
                shift,
                &Payment {
                    parts: Vec::new(),
                    given: None,
                    ..payment.clone()
                },
            )?;
        }
        let stored = sales_where(self.connection, "WHERE sales.id = ?", [before.id])?.pop();
        Ok(stored.unwrap_or_else(|| after.clone()))
    }
}
