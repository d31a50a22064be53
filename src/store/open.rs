//! Opening a data folder: the lock, the checks and the migrations.

use std::fs::{self, File, TryLockError};
use std::path::Path;
use std::time::Duration;

use jiff::Timestamp;
use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags};
use rusqlite_migration::{M, Migrations};

use super::moving::refuse_if_moved;
use super::reserve::{RESERVE_FILE, Reserve, is_disk_full};
use super::{Store, StoreError, Stored, backup, verify};

pub(super) const DATABASE_FILE: &str = "forecourt.sqlite";
pub(super) const LOCK_FILE: &str = "console.lock";
const ALIVE_INTERVAL: Duration = Duration::from_millis(500);

/// A larger one would delay the start, and is checked by its daily backup.
const MAX_BYTES_CHECKED_AT_START: u64 = 16 << 20;
/// The write-ahead log grows while a report is being read, and is cut back to this.
const LOG_BYTES_KEPT: i64 = 16 << 20;

/// A released migration is never edited; a change is a new file at the end.
const MIGRATIONS: &[&str] = &[
    include_str!("../../migrations/0001_sales.sql"),
    include_str!("../../migrations/0002_loads.sql"),
    include_str!("../../migrations/0003_counter.sql"),
    include_str!("../../migrations/0004_office.sql"),
    include_str!("../../migrations/0005_proofs.sql"),
    include_str!("../../migrations/0006_evidence.sql"),
    include_str!("../../migrations/0007_clients.sql"),
    include_str!("../../migrations/0008_ledger.sql"),
];

impl Store {
    pub(super) fn new(connection: Connection, lock: Option<File>) -> Self {
        Self {
            connection,
            lock,
            last_alive: None,
            reserve: None,
            #[cfg(feature = "test-hooks")]
            crash_countdown: Default::default(),
        }
    }

    /// Opens the database for the console. Creates the folder and the database if they are not
    /// there.
    pub fn open(folder: &Path) -> Stored<Self> {
        refuse_if_moved(folder)?;
        Self::open_with_reserve(folder).map_err(|error| match error {
            StoreError::Folder { .. }
            | StoreError::Unreachable { .. }
            | StoreError::Migration(_)
            | StoreError::Sql(_)
                if is_disk_full(folder) =>
            {
                StoreError::DiskFull(folder.into())
            }
            StoreError::Sql(error) => unreadable(&folder.join(DATABASE_FILE), &error),
            other => other,
        })
    }

    fn open_with_reserve(folder: &Path) -> Stored<Self> {
        let modified = fs::metadata(folder.join(LOCK_FILE)).and_then(|file| file.modified());
        let last_alive = modified.ok().and_then(|time| time.try_into().ok());
        let lock = lock(folder)?;
        let reserve = Reserve::of(folder);
        reserve.make_room();
        let path = folder.join(DATABASE_FILE);
        if let Some((found, version)) = open_untouched(&path)? {
            if version < MIGRATIONS.len() {
                backup::save_before_upgrade(&found, folder, version)?;
            } else if path
                .metadata()
                .is_ok_and(|metadata| metadata.len() <= MAX_BYTES_CHECKED_AT_START)
            {
                verify::check_pages(&found, &path)?;
            }
        }
        let mut connection = Connection::open(&path)?;
        connection.pragma_update(None, "journal_mode", "WAL")?;
        connection.pragma_update(None, "synchronous", "FULL")?;
        connection.pragma_update(None, "foreign_keys", true)?;
        connection.pragma_update(None, "journal_size_limit", LOG_BYTES_KEPT)?;
        connection.set_prepared_statement_cache_capacity(128);
        // Without this, SQLite compiles many a cached statement again for each new value.
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
        migrate(&mut connection)?;
        reserve.refill();
        Ok(Self {
            last_alive,
            reserve: Some(reserve),
            ..Self::new(connection, Some(lock))
        })
    }

    /// Keeps the time at which the console last ran, as the date of its lock file. That costs no
    /// commit, and a date that is lost only makes the console seem to have been away for longer.
    pub fn note_alive(&mut self, now: Timestamp) {
        if self.time_since_alive(now) >= ALIVE_INTERVAL {
            self.last_alive = Some(now);
            if let Some((lock, now)) = self.lock.as_ref().zip(now.try_into().ok()) {
                let _ = lock.set_modified(now);
            }
        }
    }

    pub fn time_since_alive(&self, now: Timestamp) -> Duration {
        self.last_alive.map_or(Duration::MAX, |then| {
            now.duration_since(then).unsigned_abs()
        })
    }

    /// Says whether writing to `path` would overwrite the database in `folder`, or its journal or
    /// lock.
    pub fn owns_file(folder: &Path, path: &Path) -> bool {
        let real = |path: &Path| path.canonicalize().ok();
        let is_ours = |name: &str| {
            name.starts_with(DATABASE_FILE) || [LOCK_FILE, RESERVE_FILE].contains(&name)
        };
        real(path).is_some_and(|path| {
            path.parent() == real(folder).as_deref()
                && path
                    .file_name()
                    .and_then(|name| name.to_str())
                    .is_some_and(is_ours)
        })
    }

    /// Opens the database for reports, also while the console runs. Every query sees the data as it
    /// was on opening.
    pub fn open_to_read(folder: &Path) -> Stored<Self> {
        Self::open_file_to_read(&folder.join(DATABASE_FILE))?
            .ok_or(StoreError::NoData(folder.into()))
    }

    pub(super) fn open_file_to_read(path: &Path) -> Stored<Option<Self>> {
        let Some((mut connection, version)) = open_untouched(path)? else {
            return Ok(None);
        };
        // An older console may be running on it, so a temporary copy is brought up to date.
        if version < MIGRATIONS.len() {
            let mut copy = Connection::open("")?;
            backup::copy_pages(&connection, &mut copy)?;
            migrate(&mut copy)?;
            connection = copy;
        }
        Ok(Some(Self::new(connection, None)))
    }
}

pub(super) fn lock(folder: &Path) -> Stored<File> {
    let folder_error = |source| StoreError::Folder {
        folder: folder.into(),
        source,
    };
    fs::create_dir_all(folder).map_err(folder_error)?;
    let lock = File::create(folder.join(LOCK_FILE)).map_err(folder_error)?;
    // A console that has just been killed holds its lock for a moment longer.
    let give_up = std::time::Instant::now() + Duration::from_secs(1);
    let mut outcome = lock.try_lock();
    while matches!(outcome, Err(TryLockError::WouldBlock)) && std::time::Instant::now() < give_up {
        std::thread::sleep(Duration::from_millis(20));
        outcome = lock.try_lock();
    }
    outcome.map_err(|error| match error {
        TryLockError::WouldBlock => StoreError::InUse(folder.into()),
        TryLockError::Error(source) => folder_error(source),
    })?;
    Ok(lock)
}

/// Gives a connection that only reads, and the database's version, or `None` if there is no
/// database yet. Even closing a connection that may write would change a file that is to be
/// refused.
pub(super) fn open_untouched(path: &Path) -> Stored<Option<(Connection, usize)>> {
    // A first start that was cut short while it chose the kind of journal leaves no data.
    let was_never_ready = || {
        path.with_extension("sqlite-journal").exists()
            && path.metadata().is_ok_and(|metadata| metadata.len() <= 4096)
    };
    if !path.is_file() || was_never_ready() {
        return Ok(None);
    }
    let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
    connection.execute_batch("BEGIN")?;
    let version = version_of(&connection, path)?;
    Ok((version > 0).then_some((connection, version)))
}

pub(super) fn migrate(connection: &mut Connection) -> Stored {
    let steps = MIGRATIONS.iter().map(|sql| M::up(sql)).collect();
    Ok(Migrations::new(steps).to_latest(connection)?)
}

/// Names the real cause. The advice to restore is only for damage, as a restore loses sales.
pub(super) fn unreadable(path: &Path, error: &rusqlite::Error) -> StoreError {
    use rusqlite::ErrorCode::{DatabaseCorrupt, DiskFull, NotADatabase, Unknown};
    let reason = error.to_string();
    let folder = path.parent().unwrap_or(path);
    match error.sqlite_error_code() {
        None | Some(DatabaseCorrupt | NotADatabase | Unknown) => StoreError::NotOurs {
            path: path.into(),
            reason,
        },
        Some(code) if code == DiskFull || is_disk_full(folder) => {
            StoreError::DiskFull(folder.into())
        }
        Some(_) => StoreError::Unreachable {
            path: path.into(),
            reason,
        },
    }
}

/// Gives the number of migrations that the file has had.
fn version_of(connection: &Connection, path: &Path) -> Stored<usize> {
    let not_ours = |reason: String| StoreError::NotOurs {
        path: path.into(),
        reason,
    };
    let sql = "SELECT user_version, (SELECT count(*) FROM sqlite_schema) FROM pragma_user_version";
    let found = connection.query_row(sql, [], |row| <(u32, u32)>::try_from(row));
    match found.map_err(|error| unreadable(path, &error))? {
        (0, 1..) => Err(not_ours("it holds other tables".into())),
        (version, _) if version as usize > MIGRATIONS.len() => Err(StoreError::TooNew(path.into())),
        (version, _) => Ok(version as usize),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_console_is_refused_until_the_first_has_gone() {
        let folder = tempfile::tempdir().unwrap();
        let first = Store::open(folder.path()).unwrap();
        assert!(matches!(
            Store::open(folder.path()),
            Err(StoreError::InUse(_))
        ));
        assert!(Store::open_to_read(folder.path()).is_ok());
        drop(first);
        assert!(Store::open(folder.path()).is_ok());
    }

    #[test]
    fn commits_are_synced_to_a_write_ahead_log() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(folder.path()).unwrap();
        let sql = "SELECT * FROM pragma_journal_mode, pragma_synchronous";
        let modes = store
            .connection
            .query_row(sql, [], |row| <(String, u8)>::try_from(row));
        assert_eq!(modes, Ok(("wal".into(), 2)));
    }

    #[test]
    fn a_newer_or_foreign_file_is_refused_and_left_as_it_is() {
        let refusal = |make: &dyn Fn(&Path)| {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join(DATABASE_FILE);
            make(&path);
            let before = fs::read(&path).unwrap();
            let error = Store::open(folder.path()).err().unwrap();
            assert_eq!(fs::read(&path).unwrap(), before);
            error
        };
        let run =
            |sql| move |path: &Path| Connection::open(path).unwrap().execute_batch(sql).unwrap();
        let newer = refusal(&run("PRAGMA user_version = 999"));
        assert!(matches!(newer, StoreError::TooNew(_)));
        let foreign = refusal(&run("CREATE TABLE recipes (name)"));
        assert!(matches!(foreign, StoreError::NotOurs { .. }));
        let garbage = refusal(&|path| fs::write(path, [7; 4096]).unwrap());
        assert!(matches!(garbage, StoreError::NotOurs { .. }));
    }

    #[test]
    fn money_records_cannot_be_changed_or_removed() {
        let folder = tempfile::tempdir().unwrap();
        let connection = Store::open(folder.path()).unwrap().connection;
        let rows = "INSERT INTO shifts VALUES (1, 0, '2026-01-01', NULL, NULL, NULL, 0, 0, 0);
            INSERT INTO cash_counts VALUES (1, 0, 1, 1, '', 1, 1, 1, NULL, NULL);
            INSERT INTO tank_entries VALUES (1, 0, 1, '', 1, '', 1, 1, NULL, NULL, NULL);

            INSERT INTO sales VALUES (1, 0, 1, '', 1, 1, 1, '', 1, 1, 1, 1, '', '', NULL, 1, 1, '', '', 1, '', '', 1);
            INSERT INTO payments VALUES (1, 1, 0, 1, 'cash', '', 1, '', NULL, 0, NULL, NULL, NULL);
            INSERT INTO ledger VALUES (1, 0, 1, 1, NULL, '', '', '', '', 0, 0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
            INSERT INTO amendments VALUES (1, 1, 0, 1, '', 1, 1, NULL, 2, 2, NULL, NULL, '');
            INSERT INTO doubts VALUES (1, 0, 1, '', 1, '', NULL, NULL, NULL, '');
            INSERT INTO prepays VALUES (1, 1, '', '', 1, 1, 1, 1, 0, '', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
            INSERT INTO prepay_entries VALUES (1, 1, 0, 1, '', '', 1, 1);
            INSERT INTO prices VALUES (1, 0, 1, 1, 1, '');
            INSERT INTO meter_readings VALUES (1, 0, 1, 1, 1, 1, '', 1, 1, 0, 0, 0, NULL, 0);
            INSERT INTO loads VALUES (1, 0, 1, NULL, 1, '', '', NULL, NULL, 0, 0, NULL, 0, 0);
            INSERT INTO audit VALUES (1, 0, '', '', '');";
        connection.execute_batch(rows).unwrap();
        for table in [
            "sales",
            "payments",
            "ledger",
            "amendments",
            "doubts",
            "prepay_entries",
            "prices",
            "meter_readings",
            "loads",
            "cash_counts",
            "tank_entries",
            "audit",
        ] {
            for sql in [
                format!("UPDATE {table} SET at = 5"),
                format!("DELETE FROM {table}"),
            ] {
                let error = connection.execute_batch(&sql).unwrap_err();
                assert_eq!(error.to_string(), format!("{table} is append-only"));
            }
        }
    }
}
