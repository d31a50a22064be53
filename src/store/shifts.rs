//! Opening and closing shifts. One is always open.

use jiff::Timestamp;
use jiff::civil::Date;
use rusqlite::params;

use super::columns::{IsoDate, Millis};
use super::{Change, Store, Stored, all_rows};
use crate::domain::{Hose, PointNumber, ShiftNumber};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Shift {
    pub number: ShiftNumber,
    pub opened_at: Timestamp,
    /// The site's date when the shift opened; a night shift keeps it past midnight.
    pub business_date: Date,
    /// When, and by whom.
    pub closed: Option<(Timestamp, String)>,
}

impl Store {
    fn shift_where(&self, condition: &str, values: impl rusqlite::Params) -> Stored<Option<Shift>> {
        let sql = format!(
            "SELECT number, opened_at, business_date, closed_at, closed_by FROM shifts {condition}"
        );
        let mut shifts: Vec<_> = all_rows(&self.connection, &sql, values, |row| {
            let closed_at = row.get::<_, Option<Millis>>(3)?.map(|it| it.0);
            Ok(Shift {
                number: row.get(0)?,
                opened_at: row.get::<_, Millis>(1)?.0,
                business_date: row.get::<_, IsoDate>(2)?.0,
                closed: closed_at.zip(row.get(4)?),
            })
        })?;
        Ok(shifts.pop())
    }

    pub fn shift(&self, number: ShiftNumber) -> Stored<Option<Shift>> {
        self.shift_where("WHERE number = ?", [number])
    }

    /// `None` only in a database that no station has started on.
    pub fn current_shift(&self) -> Stored<Option<Shift>> {
        self.shift_where("ORDER BY number DESC LIMIT 1", [])
    }

    pub fn unread_points(&self, shift: ShiftNumber) -> Stored<Vec<PointNumber>> {
        let sql = "SELECT point FROM unread_points WHERE shift = ? ORDER BY point";
        all_rows(&self.connection, sql, [shift], |row| row.get(0))
    }
}

impl Change<'_> {
    pub fn open_shift(&self, number: ShiftNumber, business_date: Date) -> Stored<Shift> {
        self.run(
            "INSERT INTO shifts (number, opened_at, business_date) VALUES (?, ?, ?)",
            params![number, Millis(self.at), IsoDate(business_date)],
        )?;
        Ok(Shift {
            number,
            opened_at: self.at,
            business_date,
            closed: None,
        })
    }

    pub fn close_shift(&self, number: ShiftNumber, unread: &[PointNumber]) -> Stored {
        for point in unread {
            self.run(
                "INSERT INTO unread_points VALUES (?, ?)",
                params![number, point],
            )?;
        }
        self.run(
            "UPDATE shifts SET closed_at = ?, closed_by = ? WHERE number = ?",
            params![Millis(self.at), self.operator, number],
        )
    }

    /// Makes a hose's last reading of the shift before `shift` the first of `shift`.
    pub fn carry_meter_into(&self, shift: ShiftNumber, point: PointNumber, hose: Hose) -> Stored {
        self.run(
            "INSERT INTO meter_readings (at, shift, point, hose, grade, grade_name, volume, money,
                 moved, unexplained, was_reset, mass_unit)
             SELECT ?1, ?2, point, hose, grade, grade_name, volume, money, 0, 0, 0, mass_unit FROM meter_readings
             WHERE shift = ?2 - 1 AND point = ?3 AND hose = ?4 ORDER BY id DESC LIMIT 1",
            params![Millis(self.at), shift, point, hose],
        )
    }
}
