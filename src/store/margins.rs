//! Net sales, and what their fuel cost. A tank's fuel costs what its latest delivery with a cost did.

use std::collections::BTreeMap;

use rusqlite::{Connection, params};

use super::takings::payments_made;
use super::{Change, Store, Stored, all_rows, both};
use crate::domain::{GradeId, Money, Price, Quantity, ShiftNumber, Shifts, Tally, Volume};

/// The sales of one grade in one shift, without pump tests.
pub struct NetSales {
    pub shift: ShiftNumber,
    pub grade: Option<GradeId>,
    pub tally: Tally,
    /// A unit of the grade cost this much, if that is known.
    pub unit_cost: Option<Price>,
}

/// A grade has a cost only if its tanks give all of it, and each of them has a cost.
fn current_costs(connection: &Connection) -> Stored<BTreeMap<GradeId, Price>> {
    let sql = "SELECT grade, percent, cost, volume FROM tank_shares JOIN tank_entries ON id = (
                   SELECT id FROM tank_entries WHERE tank = tank_shares.tank AND cost IS NOT NULL AND volume > 0
                   ORDER BY coalesce(dated_at, at) DESC, id DESC LIMIT 1)";
    let shares: Vec<(GradeId, Quantity, Money, Volume)> =
        all_rows(connection, sql, [], |row| row.try_into())?;
    let mut costs = BTreeMap::<_, (Quantity, Price)>::new();
    for (grade, percent, cost, volume) in shares {
        let (covered, sum) = costs.entry(grade).or_default();
        *covered += percent;
        // A hundredth of the percentage turns the share of the cost into a price for one unit.
        *sum += cost.scaled(percent.raw(), volume.raw().saturating_mul(100));
    }
    let whole = costs
        .into_iter()
        .filter(|(_, (covered, _))| *covered == Quantity::ALL_PERCENT);
    Ok(whole.map(|(grade, (_, cost))| (grade, cost)).collect())
}

impl Store {
    pub fn net_sales(&self, shifts: Shifts) -> Stored<Vec<NetSales>> {
        let sql = format!(
            "WITH {}, part AS (
                SELECT shift, grade, sales, volume, money, 1 AS sign FROM booked_parts
                WHERE shift BETWEEN ?1 AND ?2
                UNION ALL SELECT shift, grade, sales, volume, due, iif(tender = 'test', -1, 1)
                FROM made WHERE (tender = 'test') <> (replaced IS 'test'))
             SELECT sum(sign * sales), sum(sign * volume), sum(sign * money), shift, grade,
                (SELECT cost FROM grade_costs WHERE (shift, grade) = (part.shift, part.grade)),
                shift = (SELECT max(number) FROM shifts)
             FROM part GROUP BY shift, grade",
            payments_made()
        );
        let current = current_costs(&self.connection)?;
        all_rows(&self.connection, &sql, both(shifts), |row| {
            let grade: Option<GradeId> = row.get(4)?;
            Ok(NetSales {
                tally: Tally::read(row)?,
                shift: row.get(3)?,
                grade,
                unit_cost: match row.get(6)? {
                    true => grade.and_then(|grade| current.get(&grade).copied()),
                    false => row.get(5)?,
                },
            })
        })
    }
}

impl Change<'_> {
    pub(super) fn keep_costs(&self, shift: ShiftNumber) -> Stored {
        let mut costs = current_costs(self.connection)?.into_iter();
        costs.try_for_each(|(grade, cost)| {
            self.run(
                "INSERT INTO grade_costs VALUES (?, ?, ?)",
                params![shift, grade, cost],
            )
        })
    }
}
