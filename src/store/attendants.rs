//! Which attendant has which point, and what its meters and sales were meanwhile.

use std::collections::BTreeMap;

use jiff::Timestamp;
use rusqlite::params;

use super::columns::Millis;
use super::{Change, Store, Stored, all_rows, both};
use crate::domain::{Hose, PointNumber, ShiftNumber, Shifts, Tally, Volume};

const NEWEST: &str =
    "(SELECT coalesce(max(id), 0) FROM sales), (SELECT coalesce(max(id), 0) FROM meter_readings)";

/// One hose, for as long as one attendant had its point.
pub struct StintTotals {
    pub person: String,
    pub point: PointNumber,
    pub hose: Hose,
    pub grade_name: String,
    pub from: Timestamp,
    pub until: Option<Timestamp>,
    /// The meter at the start, at the end, and its movement. A pump may have no meter.
    pub meter: Option<[Volume; 3]>,
    pub sold: Tally,
}

impl Store {
    /// Gives the attendant that each point is to have.
    pub fn assigned_attendants(&self) -> Stored<BTreeMap<PointNumber, String>> {
        all_rows(
            &self.connection,
            "SELECT * FROM point_attendants",
            [],
            |row| row.try_into(),
        )
    }

    /// Gives the attendant that each point has now.
    pub fn serving_attendants(&self) -> Stored<BTreeMap<PointNumber, String>> {
        all_rows(
            &self.connection,
            "SELECT point, person FROM stints WHERE until_at IS NULL",
            [],
            |row| row.try_into(),
        )
    }

    pub fn stint_totals(&self, shifts: Shifts) -> Stored<Vec<StintTotals>> {
        let sql = "
            WITH own AS MATERIALIZED (SELECT * FROM stints WHERE shift BETWEEN ?1 AND ?2),
            parts AS MATERIALIZED (
                SELECT shift, point, hose, grade_name, sale, sales, volume, money FROM booked_parts
                WHERE shift BETWEEN ?1 AND ?2 AND shift IN (SELECT shift FROM own)),
            line AS (
                SELECT own.id AS stint, hose, grade_name, reading.id AS reading, reading.id > from_reading AS is_own,
                    moved, 0 AS sales, 0 AS volume, 0 AS money
                FROM own CROSS JOIN meter_readings AS reading ON (reading.shift, reading.point) = (own.shift, own.point)
                WHERE reading.id <= coalesce(until_reading, reading.id)
                UNION ALL SELECT own.id, hose, grade_name, NULL, 1, 0, sales, volume, money
                FROM parts CROSS JOIN own ON (parts.shift, parts.point) = (own.shift, own.point)
                WHERE sale > from_sale AND sale <= coalesce(until_sale, sale)),
            total AS (
                SELECT stint, hose, max(grade_name) AS grade_name, sum(sales) AS sales, sum(volume) AS volume,
                    sum(money) AS money, sum(moved * is_own) AS moved, min(reading) AS first,
                    max(iif(is_own, NULL, reading)) AS before, max(reading) AS last
                FROM line GROUP BY stint, hose)
            SELECT total.sales, total.volume, total.money, person, own.point, total.hose, total.grade_name, from_at,
                until_at, opening.volume - iif(before IS NULL, opening.moved, 0), closing.volume, total.moved
            FROM total JOIN own ON own.id = stint
            LEFT JOIN meter_readings AS opening ON opening.id = coalesce(before, first)
            LEFT JOIN meter_readings AS closing ON closing.id = last
            ORDER BY own.shift, person, stint, total.hose";
        all_rows(&self.connection, sql, both(shifts), |row| {
            let moved = row.get(11)?;
            Ok(StintTotals {
                sold: Tally::read(row)?,
                person: row.get(3)?,
                point: row.get(4)?,
                hose: row.get(5)?,
                grade_name: row.get(6)?,
                from: row.get::<_, Millis>(7)?.0,
                until: row.get::<_, Option<Millis>>(8)?.map(|millis| millis.0),
                meter: Option::zip(row.get(9)?, row.get(10)?)
                    .map(|(opening, closing)| [opening, closing, moved]),
            })
        })
    }
}

impl Change<'_> {
    pub fn assign(&self, point: PointNumber, person: Option<&str>) -> Stored {
        match person {
            Some(person) => self.run(
                "REPLACE INTO point_attendants VALUES (?, ?)",
                params![point, person],
            ),
            None => self.run("DELETE FROM point_attendants WHERE point = ?", [point]),
        }
    }

    pub fn end_stint(&self, point: PointNumber) -> Stored {
        let sql = format!(
            "UPDATE stints SET (until_at, until_sale, until_reading) = (?, {NEWEST}) WHERE point = ? AND until_at IS NULL"
        );
        self.run(&sql, params![Millis(self.at), point])
    }

    pub fn begin_stint(&self, shift: ShiftNumber, point: PointNumber, person: &str) -> Stored {
        let sql =
            format!("INSERT INTO stints VALUES (NULL, ?, ?, ?, ?, {NEWEST}, NULL, NULL, NULL)");
        self.run(&sql, params![shift, point, person, Millis(self.at)])
    }
}
