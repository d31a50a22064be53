//! The sums of a shift. Each uses only that shift's records, so a closed one never changes.

use rusqlite::Row;

use super::{Store, Stored, all_rows};
use crate::domain::{
    GradeId, Hose, LoadUnit, Money, PointNumber, Quantity, ShiftNumber, Tender, Volume,
};

const SUMS: &str = "count(*), coalesce(sum(volume), 0), coalesce(sum(money), 0)";
/// As [`crate::domain::Sale::due`].
const DUE: &str = "iif(prepaid < money, money - prepaid, money)";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tally {
    /// Below zero for a tender from which corrections took more than the shift gave it.
    pub sales: i64,
    pub volume: Volume,
    pub money: Money,
}

impl Tally {
    /// From a row that begins with [`SUMS`].
    fn read(row: &Row) -> rusqlite::Result<Self> {
        Ok(Self {
            sales: row.get(0)?,
            volume: row.get(1)?,
            money: row.get(2)?,
        })
    }
}

/// A hose's meter over one shift.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct HoseTotals {
    pub point: PointNumber,
    pub hose: Hose,
    pub grade: GradeId,
    pub grade_name: String,
    pub opening: Volume,
    pub closing: Volume,
    /// Closing less opening, unless the meter wrapped or was reset.
    pub metered: Volume,
    pub sold: Volume,
    pub unexplained: Volume,
    pub was_reset: bool,
    /// Set if the meter counts a mass, which the volumes here then stand for.
    pub mass_unit: Option<LoadUnit>,
}

/// What was sold of one grade by mass. No volume includes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct MassTally {
    pub grade: Option<GradeId>,
    pub grade_name: String,
    pub unit: LoadUnit,
    pub sales: u32,
    pub mass: Quantity,
    pub money: Money,
}

impl Store {
    pub fn shift_tally(&self, shift: ShiftNumber) -> Stored<Tally> {
        let sql = format!("SELECT {SUMS} FROM sales WHERE shift = ?");
        Ok(self.connection.query_row(&sql, [shift], Tally::read)?)
    }

    pub fn tally_by_grade(
        &self,
        shift: ShiftNumber,
    ) -> Stored<Vec<(Option<GradeId>, String, Tally)>> {
        let sql = format!(
            "SELECT {SUMS}, grade, grade_name, max(id) FROM sales WHERE shift = ? GROUP BY grade"
        );
        all_rows(&self.connection, &sql, [shift], |row| {
            Ok((row.get(3)?, row.get(4)?, Tally::read(row)?))
        })
    }

    pub fn tally_by_point(&self, shift: ShiftNumber) -> Stored<Vec<(PointNumber, Tally)>> {
        let sql = format!("SELECT {SUMS}, point FROM sales WHERE shift = ? GROUP BY point");
        all_rows(&self.connection, &sql, [shift], |row| {
            Ok((row.get(3)?, Tally::read(row)?))
        })
    }

    /// The payments taken in the shift, also for sales of an earlier one. A payment that replaces
    /// another takes that from its tender, and the prepaid part of an overrun has its own.
    pub fn tally_by_tender(&self, shift: ShiftNumber) -> Stored<Vec<(Tender, Tally)>> {
        let sql = format!(
            "WITH made AS (
                SELECT tender, volume, {DUE} AS due,
                    (SELECT tender FROM payments AS old WHERE old.sale = sales.id AND old.id < payments.id
                     ORDER BY old.id DESC LIMIT 1) AS replaced
                FROM payments JOIN sales ON sales.id = payments.sale WHERE payments.shift = ?1),
             part (tender, sales, volume, money) AS (
                SELECT tender, 1, volume, due FROM made
                UNION ALL SELECT replaced, -1, -volume, -due FROM made WHERE replaced IS NOT NULL
                UNION ALL SELECT prepaid_tender, 0, 0, prepaid FROM sales WHERE shift = ?1 AND prepaid < money)
             SELECT sum(sales), sum(volume), sum(money), tender FROM part GROUP BY tender
             HAVING sum(sales) <> 0 OR sum(money) <> 0"
        );
        let mut tenders: Vec<(Tender, Tally)> = all_rows(&self.connection, &sql, [shift], |row| {
            Ok((row.get(3)?, Tally::read(row)?))
        })?;
        tenders.sort_by_key(|(tender, _)| *tender);
        Ok(tenders)
    }

    /// The sales, of this shift or an earlier one, that were unpaid at its end.
    pub fn tally_unpaid(&self, shift: ShiftNumber) -> Stored<Tally> {
        let sql = format!(
            "SELECT count(*), coalesce(sum(volume), 0), coalesce(sum({DUE}), 0) FROM sales WHERE shift <= ?1
             AND id IN (SELECT sale FROM unpaid_sales UNION SELECT sale FROM payments WHERE shift > ?1)
             AND NOT EXISTS (SELECT 1 FROM payments WHERE sale = sales.id AND shift <= ?1)"
        );
        Ok(self.connection.query_row(&sql, [shift], Tally::read)?)
    }

    pub fn tally_by_mass(&self, shift: ShiftNumber) -> Stored<Vec<MassTally>> {
        let sql = "SELECT grade, grade_name, unit, count(*), sum(gross), sum(money), max(sales.id)
                   FROM sales JOIN load_batches ON sale = sales.id WHERE shift = ? AND is_mass GROUP BY grade, unit";
        all_rows(&self.connection, sql, [shift], |row| {
            Ok(MassTally {
                grade: row.get(0)?,
                grade_name: row.get(1)?,
                unit: row.get(2)?,
                sales: row.get(3)?,
                mass: row.get(4)?,
                money: row.get(5)?,
            })
        })
    }

    pub fn hose_totals(&self, shift: ShiftNumber) -> Stored<Vec<HoseTotals>> {
        let sql = "
            WITH span AS (
                SELECT point, hose, min(id) AS first_id, max(id) AS last_id, sum(moved) AS moved,
                       sum(unexplained) AS unexplained, max(was_reset) AS was_reset
                FROM meter_readings WHERE shift = ?1 GROUP BY point, hose),
            sold AS (
                SELECT sales.point, hose, sum(iif(is_mass, gross, volume)) AS volume
                FROM sales LEFT JOIN load_batches ON sale = sales.id
                WHERE shift = ?1 GROUP BY sales.point, hose)
            SELECT span.point, span.hose, closing.grade, closing.grade_name,
                   opening.volume - opening.moved, closing.volume, span.moved,
                   coalesce(sold.volume, 0), span.unexplained, span.was_reset, closing.mass_unit
            FROM span
            JOIN meter_readings AS opening ON opening.id = first_id
            JOIN meter_readings AS closing ON closing.id = last_id
            LEFT JOIN sold ON (sold.point, sold.hose) = (span.point, span.hose)
            ORDER BY span.point, span.hose";
        all_rows(&self.connection, sql, [shift], |row| {
            Ok(HoseTotals {
                point: row.get(0)?,
                hose: row.get(1)?,
                grade: row.get(2)?,
                grade_name: row.get(3)?,
                opening: row.get(4)?,
                closing: row.get(5)?,
                metered: row.get(6)?,
                sold: row.get(7)?,
                unexplained: row.get(8)?,
                was_reset: row.get(9)?,
                mass_unit: row.get(10)?,
            })
        })
    }
}
