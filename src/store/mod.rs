//! SQLite. All SQL is in this folder and in `migrations/`.

mod amendments;
mod attendants;
mod authorizations;
mod backup;
mod cash;
mod columns;
#[cfg(feature = "test-hooks")]
mod crash_injection;
mod customers;
mod doubts;
mod events;
mod journal;
mod ledger;
mod load_orders;
mod loads;
mod margins;
mod memory;
mod meters;
mod moving;
mod open;
mod owner;
mod payments;
mod people;
mod prepays;
mod price_layouts;
mod prices;
mod private_file;
mod proofs;
mod requests;
mod reserve;
mod restore;
mod routine;
mod rules;
mod sales;
mod shifts;
mod site;
mod takings;
mod tank_entries;
mod tanks;
mod tokens;
mod totals;
mod trends;
mod verify;

use std::fs::File;
use std::path::PathBuf;

pub use authorizations::Outcome;
pub use cash::CashStanding;
pub use customers::CustomerTotals;
use jiff::Timestamp;
pub use ledger::ListedEntry;
pub use loads::Load;
pub use margins::NetSales;
pub use memory::{HoseMemory, PointMemory};
pub use meters::{HoseTotals, MeterChange, MeterOwner};
pub use moving::{ADDRESS_FILE, refuse_if_moved};
pub use owner::Owner;
pub use prepays::PrepayEntry;
pub use price_layouts::price_layouts;
pub use private_file::{Readers, read_json, replace_file, update_json, write_json};
pub use requests::{KeyedRequest, RequestKey};
pub use restore::RestoreHold;
pub use routine::StoredRoutine;
use rusqlite::{Connection, TransactionBehavior, params};
pub use takings::{SaleMention, Taking, TaxedAmount};
pub use tokens::{Token, Tokens, new_secret, random_bytes, sha256_hex};
pub use totals::SalesGroup;

use self::columns::Millis;
use self::reserve::Reserve;
use crate::api::Refusal;
use crate::domain::{ShiftNumber, Shifts};

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("Another Forecourt station is already using the data folder {}. Close its window, or stop its service, first.", .0.display())]
    InUse(PathBuf),
    #[error("There is no Forecourt data in {}. Check the folder's name.", .0.display())]
    NoData(PathBuf),
    #[error("The data folder {} cannot be used: {source}", .folder.display())]
    Folder {
        folder: PathBuf,
        source: std::io::Error,
    },
    #[error("{} is not a Forecourt database, or is damaged ({reason}). It was left as it is. `forecourt restore` brings back a backup.", .path.display())]
    NotOurs { path: PathBuf, reason: String },
    #[error("The disk that holds {} is full. The data is unharmed, so do not restore a backup. Free some space, and start again.", .0.display())]
    DiskFull(PathBuf),
    #[error("{} cannot be read or written ({reason}). Check the disk, its free space and the rights to the folder. The file was left as it is.", .path.display())]
    Unreachable { path: PathBuf, reason: String },
    #[error("{} was written by a newer Forecourt, and was left as it is. Use that version.", .0.display())]
    TooNew(PathBuf),
    #[error("{} could not be written: {source}.", .path.display())]
    Copy {
        path: PathBuf,
        source: std::io::Error,
    },
    #[error("{} cannot be used: {source}.", .path.display())]
    File {
        path: PathBuf,
        source: std::io::Error,
    },
    #[error("The station in {} has moved to {}, and runs only there now.", .from.display(), .to.display())]
    Moved { from: PathBuf, to: PathBuf },
    #[error("A move of a station into {} was cut short. Run `forecourt move-to-service` again; nothing is lost.", .0.display())]
    MoveUnfinished(PathBuf),
    #[error("{} has a station already, so nothing was moved.", .0.display())]
    Occupied(PathBuf),
    #[error("There is a token named {0:?} already. Revoke it, or choose another name.")]
    TokenExists(String),
    #[error("No token is named {0:?}. `forecourt token list` shows the names.")]
    NoSuchToken(String),
    #[error("There are {0} tokens already. Revoke those that are not used.")]
    TooManyTokens(usize),
    #[error("The system gives no random numbers.")]
    NoRandomNumbers,
    /// The request does not suit this data. The text says why.
    #[error("{0}")]
    Mismatch(String),
    #[error("the database could not be brought up to date: {0}")]
    Migration(#[from] rusqlite_migration::Error),
    #[error("database error: {0}")]
    Sql(#[from] rusqlite::Error),
}

impl From<StoreError> for Refusal {
    fn from(error: StoreError) -> Self {
        Self::Storage {
            reason: error.to_string(),
        }
    }
}

pub type Stored<T = ()> = Result<T, StoreError>;

pub struct Store {
    connection: Connection,
    /// Held by the one console that may write. The system frees it however the process ends.
    lock: Option<File>,
    /// See [`Store::note_alive`].
    last_alive: Option<Timestamp>,
    /// A store that only reads has no reserve.
    reserve: Option<Reserve>,
    #[cfg(feature = "test-hooks")]
    crash_countdown: crash_injection::CrashCountdown,
}

/// The writes of one transaction, all at one time and by one operator.
pub struct Change<'a> {
    connection: &'a Connection,
    at: Timestamp,
    operator: &'a str,
}

impl Store {
    /// When this returns `Ok`, all that `write` did is on the disk; otherwise none of it is.
    pub fn commit<T>(
        &mut self,
        at: Timestamp,
        operator: &str,
        write: impl FnOnce(&Change) -> Stored<T>,
    ) -> Stored<T> {
        self.reserve.iter().for_each(Reserve::make_room);
        let transaction =
            (self.connection).transaction_with_behavior(TransactionBehavior::Immediate)?;
        let connection = &transaction;
        let written = write(&Change {
            connection,
            at,
            operator,
        })?;
        #[cfg(feature = "test-hooks")]
        self.crash_countdown.spend()?;
        transaction.commit()?;
        #[cfg(feature = "test-hooks")]
        self.crash_countdown.spend()?;
        Ok(written)
    }
}

impl Change<'_> {
    pub fn audit(&self, action: &str, detail: &str) -> Stored {
        self.run(
            "INSERT INTO audit (at, operator, action, detail) VALUES (?, ?, ?, ?)",
            params![Millis(self.at), self.operator, action, detail],
        )
    }

    fn run(&self, sql: &str, values: impl rusqlite::Params) -> Stored {
        self.connection.prepare_cached(sql)?.execute(values)?;
        Ok(())
    }
}

/// The values for "BETWEEN ? AND ?".
fn both(shifts: Shifts) -> [ShiftNumber; 2] {
    [shifts.first, shifts.last]
}

fn one_value<T: rusqlite::types::FromSql>(
    connection: &Connection,
    sql: &str,
    values: impl rusqlite::Params,
) -> Stored<T> {
    Ok(connection
        .prepare_cached(sql)?
        .query_row(values, |row| row.get(0))?)
}

fn all_rows<T, Rows: FromIterator<T>>(
    connection: &Connection,
    sql: &str,
    values: impl rusqlite::Params,
    read: impl FnMut(&rusqlite::Row) -> rusqlite::Result<T>,
) -> Stored<Rows> {
    let mut statement = connection.prepare_cached(sql)?;
    let rows = statement.query_map(values, read)?;
    Ok(rows.collect::<Result<_, _>>()?)
}
