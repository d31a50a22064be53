//! What was sold over some shifts. Each sum uses only their records, so a closed one never changes.

use rusqlite::Row;

use super::{Store, Stored, all_rows, both};
use crate::domain::{
    GradeId, Hose, Level, LoadUnit, Money, PointNumber, Price, Quantity, Shifts, Tally,
};

const SUMS: &str = "coalesce(sum(sales), 0), coalesce(sum(volume), 0), coalesce(sum(money), 0)";

impl Tally {
    /// Reads a row that begins with the three fields of a tally.
    pub(super) fn read(row: &Row) -> rusqlite::Result<Self> {
        Ok(Self {
            sales: row.get(0)?,
            volume: row.get(1)?,
            money: row.get(2)?,
        })
    }
}

/// The sales that are alike in all that a report sorts them by.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SalesGroup {
    pub point: PointNumber,
    pub hose: Hose,
    pub grade: Option<GradeId>,
    pub grade_name: String,
    pub level: Level,
    pub price: Price,
    pub operator: String,
    pub tally: Tally,
}

/// The sales of one grade by mass. No volume includes them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MassTally {
    pub grade: Option<GradeId>,
    pub grade_name: String,
    pub unit: LoadUnit,
    pub sales: u32,
    pub mass: Quantity,
    pub money: Money,
}

impl Store {
    pub fn tally(&self, shifts: Shifts) -> Stored<Tally> {
        let sql = format!("SELECT {SUMS} FROM booked_parts WHERE shift BETWEEN ? AND ?");
        Ok(self.connection.query_row(&sql, both(shifts), Tally::read)?)
    }

    pub fn count_sales(&self, shifts: Shifts) -> Stored<u64> {
        let sql = "SELECT count(*) FROM sales WHERE shift BETWEEN ? AND ?";
        Ok(self
            .connection
            .query_row(sql, both(shifts), |row| row.get(0).map(i64::unsigned_abs))?)
    }

    /// The groups come in the order of their last sales, so that a grade's newest name comes last.
    pub fn sales_groups(&self, shifts: Shifts) -> Stored<Vec<SalesGroup>> {
        let sql = format!(
            "SELECT {SUMS}, point, hose, grade, grade_name, level, price, operator, max(sale) AS last FROM booked_parts
             WHERE shift BETWEEN ? AND ? GROUP BY point, hose, grade, level, price, operator ORDER BY last"
        );
        all_rows(&self.connection, &sql, both(shifts), |row| {
            Ok(SalesGroup {
                tally: Tally::read(row)?,
                point: row.get(3)?,
                hose: row.get(4)?,
                grade: row.get(5)?,
                grade_name: row.get(6)?,
                level: row.get(7)?,
                price: row.get(8)?,
                operator: row.get(9)?,
            })
        })
    }

    pub fn tally_by_mass(&self, shifts: Shifts) -> Stored<Vec<MassTally>> {
        let sql = "SELECT grade, grade_name, unit, count(*), sum(gross), sum(money), max(sales.id)
            FROM sales CROSS JOIN load_batches ON sale = sales.id
            WHERE shift BETWEEN ? AND ? AND is_mass GROUP BY grade, unit";
        all_rows(&self.connection, sql, both(shifts), |row| {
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
}
