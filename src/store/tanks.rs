//! Tanks and their accounts. A sale draws on them in the commit that stores it.

use jiff::Timestamp;
use rusqlite::params;

use super::columns::Millis;
use super::{Change, Store, Stored, all_rows, both};
use crate::domain::{GradeId, Quantity, ShiftNumber, Shifts, Stock, Tank, TankNumber, Volume};

/// The reasons for which fuel leaves the tanks.
#[derive(Clone, Copy)]
pub(super) enum Draw {
    Sold,
    Unexplained,
}

pub struct TankTotals {
    pub tank: TankNumber,
    pub name: String,
    pub opening: Volume,
    pub delivered: Volume,
    pub sold: Volume,
    pub unexplained: Volume,
    /// Absent if it was not dipped.
    pub variance: Option<Volume>,
    pub closing: Volume,
}

impl Store {
    /// Gives the tanks in the order of their numbers, as they stand in the open shift.
    pub fn stocks(&self, shift: ShiftNumber) -> Stored<Vec<Stock>> {
        let sql = "SELECT number, tanks.name, capacity, low, book FROM tanks
            JOIN tank_shifts ON tank = number AND shift = ? ORDER BY number";
        let mut stocks: Vec<Stock> = all_rows(&self.connection, sql, [shift], |row| {
            let (number, name, capacity, low, book) = row.try_into()?;
            Ok(Stock {
                tank: Tank {
                    number,
                    name,
                    capacity,
                    low,
                    shares: Vec::new(),
                },
                book,
            })
        })?;
        for Stock { tank, .. } in &mut stocks {
            let sql = "SELECT grade, percent FROM tank_shares WHERE tank = ? ORDER BY grade";
            tank.shares = all_rows(&self.connection, sql, [tank.number], |row| row.try_into())?;
        }
        Ok(stocks)
    }

    pub fn tank_totals(&self, shifts: Shifts) -> Stored<Vec<TankTotals>> {
        let sql = "
            WITH span AS (
                SELECT tank, min(shift) AS first, max(shift) AS last, sum(delivered) AS delivered,
                    sum(sold) AS sold, sum(unexplained) AS unexplained, sum(variance) AS variance
                FROM tank_shifts WHERE shift BETWEEN ?1 AND ?2 GROUP BY tank)
            SELECT span.tank, closing.name, opening.opening, span.delivered, span.sold, span.unexplained,
                iif(span.tank IN (SELECT tank FROM tank_entries WHERE shift BETWEEN ?1 AND ?2 AND kind = 'dip'),
                    span.variance, NULL),
                closing.book
            FROM span
            JOIN tank_shifts AS opening ON (opening.shift, opening.tank) = (first, span.tank)
            JOIN tank_shifts AS closing ON (closing.shift, closing.tank) = (last, span.tank)
            ORDER BY span.tank";
        all_rows(&self.connection, sql, both(shifts), |row| {
            let (tank, name, opening, delivered, sold, unexplained, variance, closing) =
                row.try_into()?;
            Ok(TankTotals {
                tank,
                name,
                opening,
                delivered,
                sold,
                unexplained,
                variance,
                closing,
            })
        })
    }
}

impl Change<'_> {
    /// `opening` counts only for a tank that has never had an account.
    pub fn set_tank(&self, shift: ShiftNumber, tank: &Tank, opening: Volume) -> Stored {
        self.remove_tank(tank.number)?;
        self.run(
            "INSERT INTO tanks VALUES (?, ?, ?, ?)",
            params![tank.number, tank.name, tank.capacity, tank.low],
        )?;
        for (grade, percent) in &tank.shares {
            self.run(
                "INSERT INTO tank_shares VALUES (?, ?, ?)",
                params![grade, tank.number, percent],
            )?;
        }
        self.run(
            "INSERT INTO tank_shifts (shift, tank, name, opening) VALUES (?1, ?2, ?3,
                 coalesce((SELECT book FROM tank_shifts WHERE tank = ?2 ORDER BY shift DESC LIMIT 1), ?4))
             ON CONFLICT DO UPDATE SET name = ?3",
            params![shift, tank.number, tank.name, opening],
        )
    }

    /// The tank's accounts stay in the reports.
    pub fn remove_tank(&self, number: TankNumber) -> Stored {
        self.run("DELETE FROM tanks WHERE number = ?", [number])
    }

    /// Below zero, the fuel goes back.
    pub(super) fn draw(
        &self,
        shift: ShiftNumber,
        grade: Option<GradeId>,
        why: Draw,
        volume: Volume,
    ) -> Stored {
        let column = match why {
            Draw::Sold => "sold",
            Draw::Unexplained => "unexplained",
        };
        let parts = self.parts_by_tank(grade, volume)?;
        parts
            .into_iter()
            .try_for_each(|(tank, part)| self.add_to_account(shift, tank, column, part))
    }

    /// Fuel that was drawn by mistake at `drawn_at` has been put back. A dip since then had put it back already.
    pub(super) fn undo_what_dips_made_up_for(
        &self,
        shift: ShiftNumber,
        grade: GradeId,
        drawn_at: Timestamp,
        volume: Volume,
    ) -> Stored {
        let sql = "SELECT tank FROM tank_entries WHERE shift >= ? - 1 AND kind = 'dip' AND coalesce(dated_at, at) > ?";
        let dipped: Vec<TankNumber> = all_rows(
            self.connection,
            sql,
            params![shift, Millis(drawn_at)],
            |row| row.get(0),
        )?;
        let mut parts = self
            .parts_by_tank(Some(grade), volume)?
            .into_iter()
            .filter(|(tank_number, _)| dipped.contains(tank_number));
        parts.try_for_each(|(tank, part)| {
            self.add_to_account(shift, tank, "variance", Volume::ZERO - part)
        })
    }

    fn parts_by_tank(
        &self,
        grade: Option<GradeId>,
        volume: Volume,
    ) -> Stored<Vec<(TankNumber, Volume)>> {
        all_rows(
            self.connection,
            "SELECT tank, percent FROM tank_shares WHERE grade = ?",
            [grade],
            |row| {
                let (tank, percent): (_, Quantity) = row.try_into()?;
                Ok((
                    tank,
                    volume.scaled(percent.raw(), Quantity::ALL_PERCENT.raw()),
                ))
            },
        )
    }

    pub(super) fn add_to_account(
        &self,
        shift: ShiftNumber,
        tank: TankNumber,
        column: &str,
        volume: Volume,
    ) -> Stored {
        let sql =
            format!("UPDATE tank_shifts SET {column} = {column} + ? WHERE shift = ? AND tank = ?");
        self.run(&sql, params![volume, shift, tank])
    }
}
