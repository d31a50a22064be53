//! The money of some shifts: how sales were paid, and what came into the till.

use jiff::Timestamp;

use super::columns::Millis;
use super::{Store, Stored, all_rows, both};
use crate::domain::{
    Decimals, GradeId, Money, PointNumber, SaleId, ShiftNumber, Shifts, Tally, Tax, Tender, Volume,
};

/// This is [`crate::domain::Sale::due`] in SQL.
const DUE: &str = "iif(prepaid < money, money - prepaid, money)";

/// The payments made in shifts ?1 to ?2, each with the tender that it replaced. The index is named,
/// or SQLite answers a question about tenders by reading every payment ever made in them.
pub(super) fn payments_made() -> String {
    format!(
        "paid AS (
            SELECT payments.id, payments.shift, payments.at, payments.operator, tender, note, is_split, attendant,
                payments.sale, point, grade, grade_name,
                grown.id IS NULL AS sales, coalesce(added_volume, sales.volume) AS volume,
                coalesce(added_money, sales.money) AS money, coalesce(grown.money - added_money, 0) AS earlier_money,
                iif(grown.id IS NULL, sales.prepaid, grown.prepaid) AS prepaid, tax_name, tax_percent,
                (SELECT tender FROM payments AS old
                 WHERE old.sale = sales.id AND old.amendment IS payments.amendment AND old.id < payments.id
                 ORDER BY old.id DESC LIMIT 1) AS replaced
            FROM payments INDEXED BY payments_by_shift JOIN sales ON sales.id = payments.sale
            LEFT JOIN amendments AS grown ON grown.id = payments.amendment
            WHERE payments.shift BETWEEN ?1 AND ?2),
         made AS (SELECT *, {DUE} AS due FROM paid)"
    )
}

/// The money that one person took by one tender, prepays included, and the money that they handed
/// back.
pub struct Taking {
    pub holder: String,
    pub tender: Tender,
    pub received: Money,
    pub refunds: i64,
    pub refunded: Money,
}

impl Taking {
    pub fn kept(&self) -> Money {
        self.received - self.refunded
    }
}

/// The number of sales that have one grade, one tax and one amount.
pub struct TaxedAmount {
    pub grade: Option<GradeId>,
    pub tax: Tax,
    pub money: Money,
    pub sales: i64,
}

impl TaxedAmount {
    pub fn included_tax(&self, decimals: Decimals) -> Money {
        self.tax
            .included_in(self.money, decimals)
            .scaled(self.sales, 1)
    }
}

/// A sale that a manager should see by itself.
pub struct SaleMention {
    pub sale: SaleId,
    pub at: Timestamp,
    pub operator: String,
    pub point: PointNumber,
    pub grade_name: String,
    pub volume: Volume,
    pub due: Money,
}

impl SaleMention {
    pub(super) fn read(row: &rusqlite::Row) -> rusqlite::Result<Self> {
        Ok(Self {
            sale: row.get(0)?,
            at: row.get::<_, Millis>(1)?.0,
            operator: row.get(2)?,
            point: row.get(3)?,
            grade_name: row.get(4)?,
            volume: row.get(5)?,
            due: row.get(6)?,
        })
    }
}

/// A drive-off, a pump test, a void, or a payment that replaced another.
pub struct OddPayment {
    /// The time and the operator here are those of the payment.
    pub sale: SaleMention,
    pub tender: Tender,
    pub is_split: bool,
    pub replaced: Option<Tender>,
    pub note: Option<String>,
}

impl Store {
    /// The payments taken in the shifts, also for sales of an earlier one. A payment that replaces
    /// another takes that from its tender.
    pub fn tally_by_tender(&self, shifts: Shifts) -> Stored<Vec<(Tender, Tally)>> {
        let sql = "SELECT sum(sales), sum(volume), sum(sold), tender FROM ledger WHERE shift BETWEEN ? AND ?
                   GROUP BY tender HAVING sum(sales) <> 0 OR sum(volume) <> 0 OR sum(sold) <> 0";
        let mut tenders: Vec<(Tender, Tally)> =
            all_rows(&self.connection, sql, both(shifts), |row| {
                Ok((row.get(3)?, Tally::read(row)?))
            })?;
        tenders.sort_by_key(|(tender, _)| *tender);
        Ok(tenders)
    }

    /// A prepay counts when it is taken, and so its sale does not count again.
    pub fn takings(&self, shifts: Shifts) -> Stored<Vec<Taking>> {
        let sql =
            "SELECT holder, tender, sum(iif(kind = 'refund', 0, money)), sum(kind = 'refund'),
                       -sum(iif(kind = 'refund', money, 0))
                   FROM ledger WHERE shift BETWEEN ? AND ? AND money <> 0
                       AND kind NOT IN ('adjustment', 'safe_drop', 'paid_in', 'paid_out')
                   GROUP BY holder, tender";
        all_rows(&self.connection, sql, both(shifts), |row| {
            let (holder, tender, received, refunds, refunded) = row.try_into()?;
            Ok(Taking {
                holder,
                tender,
                received,
                refunds,
                refunded,
            })
        })
    }

    /// Gives the drive-offs, of this shift or an earlier one, that were still unpaid at its end.
    pub fn open_drive_offs(
        &self,
        shift: ShiftNumber,
    ) -> Stored<Vec<(SaleMention, Option<String>)>> {
        let sql = "SELECT sale, sales.at, ledger.operator, point, grade_name, sum(ledger.volume), sum(sold), note,
                       max(ledger.id)
                   FROM ledger INDEXED BY ledger_drive_offs CROSS JOIN sales ON sales.id = sale
                   WHERE tender = 'drive_off' AND sale IS NOT NULL AND ledger.shift <= ?
                   GROUP BY sale HAVING sum(sold) > 0";
        all_rows(&self.connection, sql, [shift], |row| {
            Ok((SaleMention::read(row)?, row.get(7)?))
        })
    }

    /// Counts the sales of each amount, because tax is rounded on each receipt. A pump test or a void counts
    /// against them in the shift where it is recorded. An amendment takes its sale's earlier amount
    /// out, and puts the new one in.
    pub fn taxed_amounts(&self, shifts: Shifts) -> Stored<Vec<TaxedAmount>> {
        let sql = format!(
            "WITH {}, growth (grade, name, percent, earlier, added, sales) AS (
                SELECT grade, tax_name, tax_percent, earlier_money, money, 1 FROM sale_parts WHERE shift BETWEEN ?1 AND ?2
                UNION ALL SELECT grade, tax_name, tax_percent, earlier_money, due, iif(tender IN ('test', 'void'), -1, 1)
                FROM made WHERE (tender IN ('test', 'void')) <> (replaced IS 'test')),
             part (grade, name, percent, money, sales) AS (
                SELECT grade, name, percent, earlier + added, sales FROM growth
                UNION ALL SELECT grade, name, percent, earlier, -sales FROM growth WHERE earlier <> 0)
             SELECT grade, name, percent, money, sum(sales) FROM part WHERE name IS NOT NULL
             GROUP BY grade, name, percent, money",
            payments_made()
        );
        all_rows(&self.connection, &sql, both(shifts), |row| {
            let (grade, name, percent, money, sales) = row.try_into()?;
            Ok(TaxedAmount {
                grade,
                tax: Tax { name, percent },
                money,
                sales,
            })
        })
    }

    /// It is everyday work to move an attendant's sale, so only a move with a reason is listed.
    pub fn odd_payments(&self, shifts: Shifts) -> Stored<Vec<OddPayment>> {
        let sql = format!(
            "WITH {} SELECT sale, at, operator, point, grade_name, volume, due, tender, replaced, note, is_split
             FROM made
             WHERE tender IN ('drive_off', 'test', 'void') OR replaced IS NOT NULL AND (attendant IS NULL OR note IS NOT NULL)
             ORDER BY id",
            payments_made()
        );
        all_rows(&self.connection, &sql, both(shifts), |row| {
            let sale = SaleMention::read(row)?;
            Ok(OddPayment {
                sale,
                tender: row.get(7)?,
                replaced: row.get(8)?,
                note: row.get(9)?,
                is_split: row.get(10)?,
            })
        })
    }

    /// The sales, of this shift or an earlier one, that were unpaid at its end; for the open one, now.
    pub fn carried_sales(&self, shift: ShiftNumber) -> Stored<Vec<SaleMention>> {
        let sql = format!(
            "WITH carried AS MATERIALIZED (
                 SELECT sale FROM carried_sales WHERE shift = ?1
                 UNION ALL SELECT sale FROM unpaid_sales WHERE ?1 = (SELECT max(number) FROM shifts)),
             part (sale, amendment, volume, money, prepaid) AS (
                 SELECT id, NULL, volume, money, prepaid FROM sales WHERE id IN carried
                 UNION ALL SELECT sale, id, added_volume, added_money, prepaid FROM amendments
                     WHERE sale IN carried AND shift <= ?1),
             unpaid AS (
                 SELECT sale, sum(volume) AS volume, sum({DUE}) AS due FROM part
                 WHERE NOT EXISTS (
                     SELECT 1 FROM payments WHERE sale = part.sale AND amendment IS part.amendment AND +shift <= ?1)
                 GROUP BY sale)
             SELECT id, at, operator, point, grade_name, unpaid.volume, due
             FROM unpaid CROSS JOIN sales ON id = sale ORDER BY id"
        );
        all_rows(&self.connection, &sql, [shift], SaleMention::read)
    }
}
