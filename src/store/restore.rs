//! Bringing a backup back. The station has traded since the backup, so its prices and open money
//! may be out of date, and its next numbers may have been used.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use jiff::Timestamp;
use rusqlite::{Connection, OptionalExtension, params};
use strum::{IntoStaticStr, VariantArray};

use super::backup::{FOLDER, at, draft};
use super::columns::Millis;
use super::open::{DATABASE_FILE, lock, migrate, open_untouched};
use super::{Change, Owner, Store, StoreError, Stored, all_rows, one_value};
use crate::api::CONSOLE;
use crate::domain::{GradeId, Level, Named, SaleId};
use crate::text::PREPAY_FROM_A_BACKUP;

/// No station makes this many sales or payments in a day.
const IDS_A_DAY: i64 = 20_000;

/// The tables whose ids are on receipts and bills, in exports and in tills.
#[derive(Clone, Copy, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub(super) enum Numbered {
    Sales,
    Prepays,
    Loads,
    Ledger,
}

/// A restore that no manager has reviewed yet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RestoreHold {
    /// The sales up to this one are from the backup.
    pub last_sale: SaleId,
    /// Nobody has set these prices since the restore.
    pub prices: BTreeSet<(GradeId, Level)>,
}

/// Gives the highest id that the database has used or skipped.
fn last_id(connection: &Connection, records: Numbered) -> Stored<i64> {
    let table = records.name();
    let used = one_value(
        connection,
        &format!("SELECT coalesce(max(id), 0) FROM {table}"),
        [],
    )?;
    // A database of an earlier release has no such table, and has skipped nothing.
    let skipped = one_value(
        connection,
        "SELECT coalesce(max(last), 0) FROM skipped_ids WHERE records = ?",
        [table],
    );
    Ok(skipped.unwrap_or(0).max(used))
}

/// The opening of the first shift tells one station's books from another's.
fn birth(connection: &Connection) -> Option<i64> {
    one_value(
        connection,
        "SELECT opened_at FROM shifts WHERE number = 1",
        [],
    )
    .ok()
}

/// Opens whatever can be read of the databases that are kept beside the live one.
fn kept_databases(data: &Path) -> Vec<Connection> {
    let entries = fs::read_dir(data.join(FOLDER))
        .into_iter()
        .flatten()
        .flatten();
    let files = entries.map(|entry| match entry.path() {
        folder if folder.is_dir() => folder.join(DATABASE_FILE),
        file => file,
    });
    files
        .filter_map(|file| Some(open_untouched(&file).ok()??.0))
        .collect()
}

/// Skips every id that the lost records may have had. The replaced database knows them. If that is
/// gone or unreadable, the days since the backup give a bound.
fn skip_lost_ids(change: &Change, data: &Path, last_record: Timestamp) -> Stored {
    let own = change.connection;
    let live = open_untouched(&data.join(DATABASE_FILE))
        .ok()
        .flatten()
        .map(|(live, _)| live);
    let kept = kept_databases(data);
    let days = change.at.duration_since(last_record).as_hours().abs() / 24 + 1;
    for &records in Numbered::ALL {
        let last = last_id(own, records)?;
        let last_in = |other: &Connection| last_id(other, records).ok();
        let exact = live
            .as_ref()
            .filter(|live| birth(live) == birth(own))
            .and_then(last_in);
        let bound = exact
            .filter(|exact| *exact >= last)
            .unwrap_or(last + days * IDS_A_DAY);
        let highest = kept
            .iter()
            .chain(&live)
            .filter_map(last_in)
            .fold(bound, i64::max);
        if highest > last {
            change.run(
                "INSERT INTO skipped_ids VALUES (?, ?, ?)",
                params![records.name(), last + 1, highest],
            )?;
        }
    }
    Ok(())
}

fn hold_for_review(change: &Change) -> Stored {
    // An order that was waiting at the backup may have been delivered since. It is withdrawn,
    // and a stranger's sale must not be set against its prepay or its customer.
    change.run("UPDATE authorizations SET taken = 1, halt = 'cancel', is_restored = 1, customer = NULL, vehicle = NULL
         WHERE closed_at IS NULL", [])?;
    change.run(
        "UPDATE prepays SET stage = 'in_doubt', doubt = ?, authorization = NULL, next_point = NULL WHERE stage <> 'closed'",
        [PREPAY_FROM_A_BACKUP],
    )?;
    change.run(
        "UPDATE point_memory SET sale = NULL, typed_since = NULL",
        [],
    )?;
    change.run(
        "INSERT INTO restores VALUES (NULL, ?, (SELECT coalesce(max(id), 0) FROM sales),
            (SELECT coalesce(max(id), 0) FROM prices), NULL)",
        [Millis(change.at)],
    )?;
    change.audit("restore", "")
}

impl Store {
    /// Gives the folder into which the database that was there has been put.
    pub fn restore(data: &Path, backup: &Path, now: Timestamp) -> Stored<Option<PathBuf>> {
        let _owner = Owner::keep(data);
        let (from, _) = open_untouched(backup)?.ok_or(StoreError::NoData(backup.into()))?;
        let _lock = lock(data)?;
        let path = data.join(DATABASE_FILE);
        let draft = draft(&from, &path)?;
        drop(from);
        let mut connection = Connection::open(&draft)?;
        migrate(&mut connection)?;
        let mut restored = Self::new(connection, None);
        let last_record = restored.last_record_time()?.unwrap_or(now);
        restored.commit(now, CONSOLE, |change| {
            skip_lost_ids(change, data, last_record)?;
            hold_for_review(change)
        })?;
        drop(restored);
        let aside = data
            .join(FOLDER)
            .join(now.strftime("replaced-%Y-%m-%dT%H%M%S%.3fZ").to_string());
        for name in ["", "-wal", "-shm"].map(|suffix| format!("{DATABASE_FILE}{suffix}")) {
            if data.join(&name).exists() {
                fs::create_dir_all(&aside)
                    .and_then(|()| fs::rename(data.join(&name), aside.join(&name)))
                    .map_err(at(&aside))?;
            }
        }
        draft
            .persist(&path)
            .map_err(|error| at(&path)(error.error))?;
        Ok(aside.exists().then_some(aside))
    }

    pub fn restore_hold(&self) -> Stored<Option<RestoreHold>> {
        let sql = "SELECT last_sale, last_price FROM restores WHERE reviewed_at IS NULL ORDER BY id DESC LIMIT 1";
        let Some((last_sale, last_price)) = self
            .connection
            .query_row(sql, [], |row| <(SaleId, i64)>::try_from(row))
            .optional()?
        else {
            return Ok(None);
        };
        let sql = "SELECT grade, level FROM prices GROUP BY grade, level HAVING max(id) <= ?";
        let prices = all_rows(&self.connection, sql, [last_price], |row| row.try_into())?;
        Ok(Some(RestoreHold { last_sale, prices }))
    }
}

impl Change<'_> {
    pub(super) fn next_id(&self, records: Numbered) -> Stored<i64> {
        Ok(last_id(self.connection, records)?.saturating_add(1))
    }

    pub fn end_restore_hold(&self) -> Stored {
        self.run(
            "UPDATE restores SET reviewed_at = ? WHERE reviewed_at IS NULL",
            [Millis(self.at)],
        )
    }
}
