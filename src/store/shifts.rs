//! Opening and closing shifts. One is always open.

use jiff::Timestamp;
use jiff::civil::Date;
use rusqlite::{OptionalExtension, params};

use super::columns::{IsoDate, Millis};
use super::{Change, MeterOwner, Store, Stored, all_rows, both, one_value};
use crate::domain::{Hose, PointNumber, Shift, ShiftNumber, Shifts};

impl Store {
    fn shift_where(&self, condition: &str, values: impl rusqlite::Params) -> Stored<Option<Shift>> {
        let sql = format!(
            "SELECT number, opened_at, business_date, closed_at, closed_by, ends_day, awaits_day_close
             FROM shifts {condition}"
        );
        let mut shifts: Vec<_> = all_rows(&self.connection, &sql, values, |row| {
            let closed_at = row.get::<_, Option<Millis>>(3)?.map(|millis| millis.0);
            Ok(Shift {
                number: row.get(0)?,
                opened_at: row.get::<_, Millis>(1)?.0,
                business_date: row.get::<_, IsoDate>(2)?.0,
                closed: closed_at.zip(row.get(4)?),
                ends_day: row.get(5)?,
                awaits_day_close: row.get(6)?,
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

    /// The shifts whose business dates are from one to the other.
    pub fn shifts_of_days(&self, from: Date, to: Date) -> Stored<Option<Shifts>> {
        let sql = "SELECT min(number), max(number) FROM shifts WHERE business_date BETWEEN ? AND ?";
        let (first, last) =
            self.connection
                .query_row(sql, [IsoDate(from), IsoDate(to)], |row| row.try_into())?;
        Ok(Option::zip(first, last).map(|(first, last)| Shifts { first, last }))
    }

    /// Gives each business day of those shifts, with its own shifts.
    pub fn days_of(&self, shifts: Shifts) -> Stored<Vec<(Date, Shifts)>> {
        let sql =
            "SELECT business_date, number FROM shifts WHERE number BETWEEN ? AND ? ORDER BY number";
        let dated: Vec<(IsoDate, ShiftNumber)> =
            all_rows(&self.connection, sql, both(shifts), |row| row.try_into())?;
        let days = dated.chunk_by(|(one, _), (other, _)| one.0 == other.0);
        Ok(days
            .filter_map(|day| {
                let (IsoDate(date), first) = day.first()?;
                Some((
                    *date,
                    Shifts {
                        first: *first,
                        last: day.last()?.1,
                    },
                ))
            })
            .collect())
    }

    /// Gives the last shift up to that business day, or shift 0 if there is none.
    pub fn last_shift_by(&self, date: Date) -> Stored<ShiftNumber> {
        one_value(
            &self.connection,
            "SELECT coalesce(max(number), 0) FROM shifts WHERE business_date <= ?",
            [IsoDate(date)],
        )
    }

    pub fn latest_business_date(&self) -> Stored<Date> {
        one_value(
            &self.connection,
            "SELECT max(business_date) FROM shifts",
            [],
        )
        .map(|IsoDate(date)| date)
    }

    /// Gives the time of the station's newest record.
    pub fn last_record_time(&self) -> Stored<Option<Timestamp>> {
        let sql = "SELECT coalesce((SELECT at FROM audit ORDER BY id DESC LIMIT 1),
                   (SELECT opened_at FROM shifts ORDER BY number DESC LIMIT 1))";
        Ok(one_value::<Option<Millis>>(&self.connection, sql, [])?.map(|millis| millis.0))
    }

    /// Says whether the books have sales on at least so many days after that time.
    pub fn has_trade_after(&self, time: Timestamp, days: u8) -> Stored<bool> {
        let sql = "SELECT count(*) = ?2 FROM (SELECT DISTINCT at / 86400000 FROM sales WHERE at > ?1 LIMIT ?2)";
        one_value(&self.connection, sql, params![Millis(time), days])
    }

    /// Gives the name of who asked for the shift's close, and whether that close ends the day.
    pub fn close_asked_for(&self, shift: ShiftNumber) -> Stored<Option<(String, bool)>> {
        let sql =
            "SELECT closing_by, ends_day FROM shifts WHERE number = ? AND closing_by IS NOT NULL";
        Ok(self
            .connection
            .query_row(sql, [shift], |row| row.try_into())
            .optional()?)
    }

    pub fn unread_points(&self, shift: ShiftNumber) -> Stored<Vec<PointNumber>> {
        let sql = "SELECT point FROM unread_points WHERE shift = ? ORDER BY point";
        all_rows(&self.connection, sql, [shift], |row| row.get(0))
    }
}

impl Change<'_> {
    pub fn open_shift(
        &self,
        number: ShiftNumber,
        (business_date, awaits_day_close): (Date, bool),
    ) -> Stored<Shift> {
        self.run(
            "INSERT INTO shifts (number, opened_at, business_date, awaits_day_close, prepays_held)
             VALUES (?1, ?2, ?3, ?4,
                 coalesce((SELECT prepays_held FROM shifts WHERE number = ?1 - 1), 0)
                 + (SELECT coalesce(sum(iif(kind = 'taken', money, -money)), 0)
                    FROM prepay_entries WHERE shift = ?1 - 1))",
            params![
                number,
                Millis(self.at),
                IsoDate(business_date),
                awaits_day_close
            ],
        )?;
        self.run(
            "INSERT INTO tank_shifts (shift, tank, name, opening)
             SELECT ?1, tank, tanks.name, book FROM tank_shifts JOIN tanks ON number = tank WHERE shift = ?1 - 1",
            [number],
        )?;
        Ok(Shift {
            number,
            opened_at: self.at,
            business_date,
            closed: None,
            ends_day: false,
            awaits_day_close,
        })
    }

    /// Gives that date to the last of the shifts, and to each other one of them that has a later date.
    pub fn set_business_date(&self, shifts: Shifts, date: Date) -> Stored {
        let sql = "UPDATE shifts SET business_date = ?3
                   WHERE number BETWEEN ?1 AND ?2 AND (number = ?2 OR business_date > ?3)";
        self.run(sql, params![shifts.first, shifts.last, IsoDate(date)])
    }

    pub fn ask_for_close(&self, number: ShiftNumber, ends_day: bool) -> Stored {
        self.run(
            "UPDATE shifts SET closing_by = ?, ends_day = ? WHERE number = ?",
            params![self.operator, ends_day, number],
        )
    }

    /// Keeps all that its report needs and that could change afterwards.
    pub fn close_shift(&self, number: ShiftNumber, unread: &[PointNumber]) -> Stored {
        for point in unread {
            self.run(
                "INSERT INTO unread_points VALUES (?, ?)",
                params![number, point],
            )?;
        }
        for sql in [
            "INSERT INTO shift_sites
             SELECT ?, name, currency, volume_unit, money_decimals, price_decimals, time_zone FROM site",
            "INSERT INTO carried_sales SELECT ?, sale FROM unpaid_sales",
            "INSERT INTO carried_prepays SELECT ?, id, point, paid - dispensed FROM prepays WHERE stage <> 'closed'",
        ] {
            self.run(sql, [number])?; }
        self.keep_costs(number)?;
        self.run(
            "UPDATE shifts SET closed_at = ?, closed_by = ? WHERE number = ?",
            params![Millis(self.at), self.operator, number],
        )
    }

    /// Makes a hose's last reading of the shift before `shift` the first of `shift`.
    pub fn carry_meter_into(&self, shift: ShiftNumber, owner: &MeterOwner, hose: Hose) -> Stored {
        self.run(
            "INSERT INTO meter_readings (at, shift, point, hose, grade, grade_name, volume, money,
                 moved, unexplained, was_reset, mass_unit)
             SELECT ?1, ?2, point, hose, ?5, ?6, volume, money, 0, 0, 0, mass_unit
             FROM meter_readings WHERE shift = ?2 - 1 AND point = ?3 AND hose = ?4 ORDER BY id DESC LIMIT 1",
            params![Millis(self.at), shift, owner.point, hose, owner.grade, owner.grade_name],
        )
    }
}
