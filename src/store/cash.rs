//! The cash that each person and the shared drawer should hold, and how its counts came out.
//!
//! A count is set against the cash that its shift had taken by then. A later correction of that
//! cash changes what the count should have found, and a later count takes its place.

use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;
use rusqlite::{Row, params};

use super::columns::Millis;
use super::{Change, Store, Stored, all_rows, both, one_value};
use crate::domain::{CashCount, EntryKind, Money, ShiftNumber, Shifts, list_in_words};

pub struct CashRecord {
    pub at: Timestamp,
    pub operator: String,
    pub of_shift: ShiftNumber,
    /// A count without a person is of the shared drawer.
    pub person: Option<String>,
    pub count: CashCount,
    /// The books expected this much at the time of the count.
    pub expected: Money,
    last_entry: Option<i64>,
}

/// The last count of one person's cash, or of the drawer, in one shift.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CashStanding {
    pub of_shift: ShiftNumber,
    pub person: Option<String>,
    /// These are the names of those who took the cash.
    pub answerable: String,
    /// The float is taken off.
    pub counted: Money,
    pub expected: Money,
}

const RECORDS: &str =
    "SELECT at, operator, of_shift, person, drawer, float, expected, last_entry FROM cash_counts";

fn read_record(row: &Row) -> rusqlite::Result<CashRecord> {
    let (Millis(at), operator, of_shift, person, drawer, float, expected, last_entry) =
        row.try_into()?;
    Ok(CashRecord {
        at,
        operator,
        of_shift,
        person,
        count: CashCount { drawer, float },
        expected,
        last_entry,
    })
}

impl Store {
    /// Gives the counts that were made in those shifts, oldest first.
    pub fn cash_records(&self, shifts: Shifts) -> Stored<Vec<CashRecord>> {
        all_rows(
            &self.connection,
            &format!("{RECORDS} WHERE shift BETWEEN ? AND ? ORDER BY id"),
            both(shifts),
            read_record,
        )
    }

    pub fn last_float(&self) -> Stored<Money> {
        let sql = "SELECT coalesce((SELECT float FROM cash_counts WHERE person IS NULL ORDER BY id DESC LIMIT 1), 0)";
        one_value(&self.connection, sql, [])
    }

    /// Gives the cash that each person's entries of each kind have brought in those shifts.
    pub fn cash_flows(&self, shifts: Shifts) -> Stored<Vec<(String, EntryKind, Money)>> {
        let sql = "SELECT holder, kind, sum(money) FROM ledger WHERE shift BETWEEN ? AND ? AND +tender = 'cash'
                   GROUP BY holder, kind";
        all_rows(&self.connection, sql, both(shifts), |row| row.try_into())
    }

    /// Gives the people who keep their cash of those shifts apart from the drawer, as known by the
    /// end of `known_by`: the attendants, and whoever has been counted by name.
    pub fn cash_keepers(&self, shifts: Shifts, known_by: ShiftNumber) -> Stored<BTreeSet<String>> {
        let sql = "SELECT person FROM stints WHERE shift BETWEEN ?1 AND ?2
                   UNION SELECT person FROM cash_counts
                   WHERE of_shift BETWEEN ?1 AND ?2 AND +shift <= ?3 AND person IS NOT NULL";
        all_rows(
            &self.connection,
            sql,
            [shifts.first, shifts.last, known_by],
            |row| row.get(0),
        )
    }

    /// Gives each person's cash of one shift up to `last_entry`, with the corrections that were
    /// made by the end of `known_by`.
    pub fn cash_by_holder(
        &self,
        of_shift: ShiftNumber,
        known_by: ShiftNumber,
        last_entry: Option<i64>,
    ) -> Stored<BTreeMap<String, Money>> {
        let sql = "WITH own AS (
                       SELECT * FROM ledger WHERE shift = ?1 AND +of_shift = ?1 AND corrects IS NULL AND +id <= ?3
                       UNION ALL SELECT * FROM ledger INDEXED BY ledger_late_entries
                       WHERE of_shift = ?1 AND of_shift <> shift AND corrects IS NULL AND +id <= ?3 AND shift <= ?2
                       UNION ALL SELECT * FROM ledger INDEXED BY ledger_corrections
                       WHERE of_shift = ?1 AND corrects <= ?3 AND shift <= ?2)
                   SELECT holder, sum(money) FROM own WHERE tender = 'cash' AND money <> 0 GROUP BY holder";
        all_rows(
            &self.connection,
            sql,
            params![of_shift, known_by, last_entry.unwrap_or(i64::MAX)],
            |row| row.try_into(),
        )
    }

    /// Gives the part of [`Self::cash_by_holder`] that a count of the person, or of the drawer, is about.
    pub fn cash_to_count(
        &self,
        of_shift: ShiftNumber,
        person: Option<&str>,
        known_by: ShiftNumber,
        last_entry: Option<i64>,
    ) -> Stored<BTreeMap<String, Money>> {
        let keepers = self.cash_keepers(of_shift.into(), known_by)?;
        let mut cash = self.cash_by_holder(of_shift, known_by, last_entry)?;
        cash.retain(|holder, _| {
            person.map_or(!keepers.contains(holder), |person| person == holder)
        });
        Ok(cash)
    }

    /// Gives the last counts of one shift's cash, as they stood at the end of `known_by`.
    pub fn cash_standings(
        &self,
        of_shift: ShiftNumber,
        known_by: ShiftNumber,
    ) -> Stored<Vec<CashStanding>> {
        let sql = format!(
            "{RECORDS} WHERE id IN (SELECT max(id) FROM cash_counts WHERE of_shift = ? AND +shift <= ? GROUP BY person)"
        );
        let records: Vec<_> = all_rows(&self.connection, &sql, [of_shift, known_by], read_record)?;
        let standing = |record: CashRecord| {
            let cash = self.cash_to_count(
                of_shift,
                record.person.as_deref(),
                known_by,
                record.last_entry,
            )?;
            let takers = (!cash.is_empty()).then(|| list_in_words(cash.keys(), "and"));
            Ok(CashStanding {
                of_shift,
                answerable: record.person.clone().or(takers).unwrap_or(record.operator),
                person: record.person,
                counted: record.count.drawer - record.count.float,
                expected: record
                    .last_entry
                    .map_or(record.expected, |_| cash.into_values().sum()),
            })
        };
        records.into_iter().map(standing).collect()
    }

    /// Gives the counts that those shifts have made or corrected. Where a count stood before the
    /// shifts, its earlier standing comes too, with the opposite sign. The sums over several
    /// periods therefore have each shift's last counts once.
    pub fn cash_changes(&self, shifts: Shifts) -> Stored<Vec<CashStanding>> {
        let sql = "SELECT of_shift FROM cash_counts WHERE shift BETWEEN ?1 AND ?2
                   UNION SELECT of_shift FROM ledger WHERE shift BETWEEN ?1 AND ?2 AND of_shift < ?1";
        let touched: Vec<ShiftNumber> =
            all_rows(&self.connection, sql, both(shifts), |row| row.get(0))?;
        let mut changes = Vec::new();
        for of_shift in touched {
            let after = self.cash_standings(of_shift, shifts.last)?;
            let before =
                self.cash_standings(of_shift, ShiftNumber(shifts.first.0.saturating_sub(1)))?;
            let undone = before
                .iter()
                .filter(|standing| !after.contains(standing))
                .map(|standing| CashStanding {
                    counted: Money::ZERO - standing.counted,
                    expected: Money::ZERO - standing.expected,
                    ..standing.clone()
                });
            changes.extend(undone);
            changes.extend(
                after
                    .into_iter()
                    .filter(|standing| !before.contains(standing)),
            );
        }
        Ok(changes)
    }
}

impl Change<'_> {
    pub fn add_cash_count(
        &self,
        shift: ShiftNumber,
        of_shift: ShiftNumber,
        person: Option<&str>,
        count: CashCount,
        expected: Money,
    ) -> Stored {
        self.run(
            "INSERT INTO cash_counts VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, (SELECT coalesce(max(id), 0) FROM ledger))",
            params![Millis(self.at), shift, of_shift, self.operator, count.drawer, count.float, expected, person],
        )
    }
}
