//! Copies of the database: making them while the console runs, and keeping some.

use std::fs;
use std::path::{Path, PathBuf};

use jiff::civil::Date;
use rusqlite::Connection;
use rusqlite::backup::{Backup, StepResult};

use super::open::{DATABASE_FILE, open_untouched};
use super::{Store, StoreError, Stored, verify};

pub(super) const FOLDER: &str = "backups";
const DAILY: &str = "daily-";
const DAILIES_KEPT: usize = 14;
const DRAFT: &str = ".draft-";
/// A copy must leave this much of the disk free, so that it never takes the room of a sale.
const SPARE_BYTES: u64 = 64 << 20;

pub(super) fn at(path: &Path) -> impl Fn(std::io::Error) -> StoreError {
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
pub(super) fn draft(from: &Connection, path: &Path) -> Stored<tempfile::TempPath> {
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

fn named(folder: &Path, prefix: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries
        .filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix))
        .map(|entry| entry.path())
        .collect();
    paths.sort();
    paths
}

/// Removes what a program has left that ended in the middle of a copy.
pub(super) fn remove_drafts(folder: &Path) -> Stored {
    named(folder, DRAFT)
        .iter()
        .try_for_each(|path| fs::remove_file(path).map_err(at(path)))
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
        remove_drafts(&folder)?;
        Self::back_up(data, &path)?;
        let others = named(&folder, DAILY)
            .into_iter()
            .rev()
            .filter(|folder| *folder != path);
        others
            .skip(DAILIES_KEPT - 1)
            .try_for_each(|path| fs::remove_file(&path).map_err(at(&path)))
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
