//! What the charts are drawn from.

use jiff::Timestamp;
use rusqlite::params;

use super::columns::Millis;
use super::{Change, Store, Stored, all_rows, both};
use crate::domain::{Hose, PointNumber, SaleId, ShiftNumber, Shifts, Volume};

pub struct FlowRate {
    pub shift: ShiftNumber,
    pub point: PointNumber,
    pub hose: Hose,
    pub grade_name: String,
    pub per_minute: Volume,
}

impl Store {
    /// Sums by grade name and quarter of an hour. In every time zone, a quarter lies within one
    /// hour.
    pub fn volume_by_quarter(&self, from: Timestamp) -> Stored<Vec<(String, Timestamp, Volume)>> {
        let sql =
            "SELECT grade_name, at / 900000 * 900000 AS quarter, sum(volume) FROM booked_parts
            WHERE at >= ? GROUP BY grade_name, quarter";
        all_rows(&self.connection, sql, [Millis(from)], |row| {
            let (grade_name, Millis(at), volume) = row.try_into()?;
            Ok((grade_name, at, volume))
        })
    }

    pub fn flow_rates(&self, shifts: Shifts) -> Stored<Vec<FlowRate>> {
        let sql = "SELECT shift, point, hose, grade_name, rate FROM sales CROSS JOIN flow_rates ON sale = id
            WHERE shift BETWEEN ? AND ? ORDER BY id";
        all_rows(&self.connection, sql, both(shifts), |row| {
            let (shift, point, hose, grade_name, per_minute) = row.try_into()?;
            Ok(FlowRate {
                shift,
                point,
                hose,
                grade_name,
                per_minute,
            })
        })
    }
}

impl Change<'_> {
    pub fn add_flow_rate(&self, sale: SaleId, per_minute: Volume) -> Stored {
        self.run(
            "INSERT INTO flow_rates VALUES (?, ?)",
            params![sale, per_minute],
        )
    }
}
