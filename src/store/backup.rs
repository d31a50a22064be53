//! Copies of the database: making them while the console runs, keeping some, and bringing one back.

use std::fs;
use std::path::{Path, PathBuf};

use jiff::Timestamp;
use jiff::civil::Date;
use rusqlite::Connection;
use rusqlite::backup::{Backup, StepResult};

use super::open::{DATABASE_FILE, lock, open_untouched};
use super::{Owner, Store, StoreError, Stored, verify};

const FOLDER: &str = "backups";
const DAILY: &str = "daily-";
const DAILIES_KEPT: usize = 14;
const DRAFT: &str = ".draft-";
/// A copy must leave this much of the disk free, so that it never takes the room of a sale.
const SPARE_BYTES: u64 = 64 << 20;

fn at(path: &Path) -> impl Fn(std::io::Error) -> StoreError {
    |source| StoreError::Copy {
        path: path.into(),
        source,
    }
}

/// Copies in one step, so that the copy shows one moment.
pub(super) fn copy_pages(from: &Connection, to: &mut Connection) -> Stored {
    match Backup::new(from, to)?.step(-1)? {
        StepResult::Done => Ok(()),
        _ => Err(StoreError::Mismatch(
            "The database is busy. Try again.".into(),
        )),
    }
}

/// A checked copy in one file, which is not yet under its name.
fn draft(from: &Connection, path: &Path) -> Stored<tempfile::TempPath> {
    let folder = path
        .parent()
        .filter(|path| !path.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let size: i64 = from.query_row(
        "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size",
        [],
        |row| row.get(0),
    )?;
    if fs4::available_space(folder).map_err(at(path))? < size.unsigned_abs() + SPARE_BYTES {
        return Err(at(path)(std::io::ErrorKind::StorageFull.into()));
    }
    let draft = tempfile::Builder::new()
        .prefix(DRAFT)
        .tempfile_in(folder)
        .map_err(at(path))?
        .into_temp_path();
    let mut copy = Connection::open(&draft)?;
    copy_pages(from, &mut copy)?;
    copy.pragma_update(None, "journal_mode", "DELETE")?;
    verify::check_pages(&copy, Path::new(from.path().unwrap_or_default()))?;
    Ok(draft)
}

fn save(from: &Connection, path: &Path) -> Stored {
    draft(from, path)?
        .persist(path)
        .map_err(|error| at(path)(error.error))
}

pub(super) fn save_before_upgrade(from: &Connection, data: &Path, version: usize) -> Stored {
    let folder = data.join(FOLDER);
    fs::create_dir_all(&folder).map_err(at(&folder))?;
    save(
        from,
        &folder.join(format!("before-upgrade-from-{version}.sqlite")),
    )
}

impl Store {
    /// An existing file is replaced only by a whole and checked copy.
    pub fn back_up(data: &Path, path: &Path) -> Stored {
        if Self::owns_file(data, path) || path.metadata().is_ok_and(|metadata| !metadata.is_file())
        {
            return Err(StoreError::Mismatch(format!(
                "A backup cannot take the place of {}. Name another file.",
                path.display()
            )));
        }
        let file = data.join(DATABASE_FILE);
        save(
            &open_untouched(&file)?
                .ok_or(StoreError::NoData(data.into()))?
                .0,
            path,
        )
    }

    /// Unless that day has one. The oldest go only once a new one is there, and is sound.
    pub fn back_up_daily(data: &Path, today: Date) -> Stored {
        let folder = data.join(FOLDER);
        let path = folder.join(format!("{DAILY}{today}.sqlite"));
        if path.exists() {
            return Ok(());
        }
        fs::create_dir_all(&folder).map_err(at(&folder))?;
        let named = |prefix| {
            let entries = fs::read_dir(&folder).into_iter().flatten().flatten();
            let mut paths: Vec<_> = entries
                .filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix))
                .map(|entry| entry.path())
                .collect();
            paths.sort();
            paths
        };
        // Left by a console that ended in the middle of one.
        named(DRAFT)
            .iter()
            .try_for_each(|path| fs::remove_file(path).map_err(at(path)))?;
        Self::back_up(data, &path)?;
        let others = named(DAILY)
            .into_iter()
            .rev()
            .filter(|folder| *folder != path);
        others
            .skip(DAILIES_KEPT - 1)
            .try_for_each(|path| fs::remove_file(&path).map_err(at(&path)))
    }

    /// Gives the folder into which the database that was there has been put.
    pub fn restore(data: &Path, backup: &Path, now: Timestamp) -> Stored<Option<PathBuf>> {
        let _owner = Owner::keep(data);
        let (from, _) = open_untouched(backup)?.ok_or(StoreError::NoData(backup.into()))?;
        let _lock = lock(data)?;
        let path = data.join(DATABASE_FILE);
        let draft = draft(&from, &path)?;
        drop(from);
        // An order that was waiting at the backup may have been delivered since, and must not go
        // out again.
        Connection::open(&draft)?.execute_batch(&format!(
            "UPDATE authorizations SET taken = 1 WHERE closed_at IS NULL;
             INSERT INTO audit VALUES (NULL, {}, 'console', 'restore', '')",
            now.as_millisecond()
        ))?;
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
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fortnight_of_dailies_is_kept_and_a_damaged_database_pushes_none_out() {
        let data = tempfile::tempdir().unwrap();
        drop(Store::open(data.path()).unwrap());
        let day = |day| jiff::civil::date(2026, 3, day);
        (1..=16).for_each(|number| Store::back_up_daily(data.path(), day(number)).unwrap());
        let file = data.path().join(DATABASE_FILE);
        let mut bytes = fs::read(&file).unwrap();
        bytes[8192..16384].fill(7);
        fs::write(&file, bytes).unwrap();
        assert!(matches!(
            Store::back_up_daily(data.path(), day(17)),
            Err(StoreError::NotOurs { .. })
        ));
        let mut names: Vec<_> = fs::read_dir(data.path().join(FOLDER))
            .unwrap()
            .map(|result| result.unwrap().file_name())
            .collect();
        names.sort();
        assert_eq!(
            names,
            (3..=16)
                .map(|number| format!("daily-{}.sqlite", day(number)).into())
                .collect::<Vec<std::ffi::OsString>>()
        );
    }
}
