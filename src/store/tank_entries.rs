//! Deliveries, dips and removals. One that is dated back is set against the book stock of its time.

use jiff::Timestamp;
use rusqlite::{OptionalExtension, Row, params};

use super::columns::Millis;
use super::{Change, Store, Stored, all_rows, both, one_value};
use crate::domain::{Quantity, ShiftNumber, Shifts, TankEntry, TankEntryKind, TankNumber, Volume};

pub struct TankRecord {
    /// The entry was typed in at this time.
    pub at: Timestamp,
    pub operator: String,
    pub entry: TankEntry,
    /// The book stock just before the entry.
    pub book: Volume,
}

const RECORDS: &str =
    "SELECT at, operator, tank, kind, volume, note, book, dated_at, cost FROM tank_entries";

fn read_record(row: &Row) -> rusqlite::Result<TankRecord> {
    let (Millis(at), operator, tank, kind, volume, note, book, dated_at, cost) = row.try_into()?;
    let dated_at = Option::map(dated_at, |Millis(time)| time);
    Ok(TankRecord {
        at,
        operator,
        entry: TankEntry {
            tank,
            kind,
            volume,
            note,
            dated_at,
            cost,
        },
        book,
    })
}

impl Store {
    pub fn tank_records(&self, shifts: Shifts) -> Stored<Vec<TankRecord>> {
        all_rows(
            &self.connection,
            &format!("{RECORDS} WHERE shift BETWEEN ? AND ? ORDER BY id"),
            both(shifts),
            read_record,
        )
    }

    /// Gives the tank's deliveries since that time, newest first.
    pub fn deliveries_since(&self, tank: TankNumber, since: Timestamp) -> Stored<Vec<TankRecord>> {
        let sql = format!(
            "{RECORDS} WHERE tank = ? AND coalesce(dated_at, at) >= ? AND kind = 'delivery' ORDER BY id DESC"
        );
        all_rows(
            &self.connection,
            &sql,
            params![tank, Millis(since)],
            read_record,
        )
    }
}

impl Change<'_> {
    /// Gives the book stock from just before the entry.
    pub fn add_tank_entry(&self, shift: ShiftNumber, entry: &TankEntry) -> Stored<Volume> {
        let sql = "SELECT book FROM tank_shifts WHERE shift = ? AND tank = ?";
        let mut book = one_value(self.connection, sql, params![shift, entry.tank])?;
        let mut is_dipped_since = false;
        if let Some(time) = entry.dated_at {
            let sql = "SELECT id, coalesce(dated_at, at), book FROM tank_entries
                       WHERE tank = ? AND coalesce(dated_at, at) > ? AND kind = 'dip'
                       ORDER BY coalesce(dated_at, at), id LIMIT 1";
            let dip = self
                .connection
                .query_row(sql, params![entry.tank, Millis(time)], |row| row.try_into())
                .optional()?;
            is_dipped_since = dip.is_some();
            let (id, Millis(until), later_book) = dip.unwrap_or((i64::MAX, Millis(self.at), book));
            book = later_book - self.net_inflow(entry.tank, time, until, id)?;
        }
        self.run(
            "INSERT INTO tank_entries VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            params![
                Millis(self.at),
                shift,
                self.operator,
                entry.tank,
                entry.kind,
                entry.volume,
                book,
                entry.note,
                entry.dated_at.map(Millis),
                entry.cost
            ],
        )?;
        let (column, volume) = match entry.kind {
            TankEntryKind::Delivery => ("delivered", entry.volume),
            TankEntryKind::Removal => ("delivered", Volume::ZERO - entry.volume),
            TankEntryKind::Dip => ("variance", entry.volume - book),
        };
        self.add_to_account(shift, entry.tank, column, volume)?;
        // A later dip has measured this fuel already, and has counted it as a variance.
        if is_dipped_since {
            self.add_to_account(shift, entry.tank, "variance", Volume::ZERO - volume)?;
        }
        Ok(book)
    }

    /// Gives what the books added to the tank between two times, less what they drew. Only the
    /// entries before `before_entry` count.
    fn net_inflow(
        &self,
        tank: TankNumber,
        from: Timestamp,
        until: Timestamp,
        before_entry: i64,
    ) -> Stored<Volume> {
        let sql = "SELECT coalesce(sum(iif(kind = 'delivery', volume, -volume)), 0) FROM tank_entries
                   WHERE tank = ? AND coalesce(dated_at, at) > ? AND coalesce(dated_at, at) <= ? AND id < ? AND kind <> 'dip'";
        let delivered: Volume = one_value(
            self.connection,
            sql,
            params![tank, Millis(from), Millis(until), before_entry],
        )?;
        let sql = "WITH drawn AS (
                       SELECT grade, volume FROM sale_parts AS part WHERE at > ?2 AND at <= ?3 AND coalesce(
                           (SELECT tender FROM payments WHERE sale = part.sale ORDER BY id DESC LIMIT 1), '')
                           NOT IN ('test', 'void')
                       UNION ALL SELECT grade, unexplained FROM meter_readings
                       WHERE unexplained <> 0 AND at > ?2 AND at <= ?3 AND mass_unit IS NULL)
                   SELECT percent, sum(volume) FROM drawn JOIN tank_shares USING (grade) WHERE tank = ?1 GROUP BY grade";
        let drawn: Vec<(Quantity, Volume)> = all_rows(
            self.connection,
            sql,
            params![tank, Millis(from), Millis(until)],
            |row| row.try_into(),
        )?;
        let share = |(percent, volume): (Quantity, Volume)| -> Volume {
            volume.scaled(percent.raw(), Quantity::ALL_PERCENT.raw())
        };
        Ok(delivered - drawn.into_iter().map(share).sum())
    }
}
