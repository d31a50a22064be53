//! Moving a whole data folder to another place, such as the service's.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::open::{DATABASE_FILE, LOCK_FILE, lock};
use super::private_file::{file_error, read_json, write_json};
use super::reserve::RESERVE_FILE;
use super::{Owner, Readers, Store, StoreError, Stored};

/// This file is left in the old folder, and names the new one.
const MARKER: &str = "moved.json";
/// The database has this name in its new folder until the move is complete.
const ARRIVING_FILE: &str = "moving.sqlite";
/// A running station writes this file, to tell its windows where it listens.
pub const ADDRESS_FILE: &str = "station.json";

#[derive(Serialize, Deserialize)]
struct Moved {
    to: PathBuf,
}

/// Two copies of one station would each store the same pumps' sales, and an empty station must
/// not take the place of one that is on its way.
pub fn refuse_if_moved(folder: &Path) -> Stored {
    match Store::moved_to(folder)? {
        Some(to) => Err(StoreError::Moved {
            from: folder.into(),
            to,
        }),
        None if folder.join(ARRIVING_FILE).exists() => {
            Err(StoreError::MoveUnfinished(folder.into()))
        }
        None => Ok(()),
    }
}

fn copy_tree(from: &Path, to: &Path) -> Stored {
    if from.is_dir() {
        fs::create_dir_all(to).map_err(file_error(to))?;
        for entry in from.read_dir().map_err(file_error(from))? {
            let name = entry.map_err(file_error(from))?.file_name();
            copy_tree(&from.join(&name), &to.join(&name))?;
        }
    } else if from.is_file() {
        let copied = fs::copy(from, to).and_then(|_| fs::File::open(to)?.sync_all());
        copied.map_err(file_error(to))?;
    }
    Ok(())
}

impl Store {
    pub fn moved_to(folder: &Path) -> Stored<Option<PathBuf>> {
        Ok(read_json::<Moved>(&folder.join(MARKER))?.map(|moved| moved.to))
    }

    /// Copies everything, checks the copy, and then marks the old folder as moved. Nothing is
    /// deleted. A move that was cut short can be made again. Gives the number of sales.
    pub fn move_folder(from: &Path, to: &Path) -> Stored<i64> {
        let sales = Self::verify(from)?;
        let _owners = [Owner::keep(from), Owner::keep(to)];
        // The service may be running on a move that was finished earlier.
        if to.join(DATABASE_FILE).exists()
            && Self::moved_to(from)?
                .is_some_and(|moved| to.canonicalize().is_ok_and(|to| to == moved))
        {
            return Self::verify(to);
        }
        let _locks = [lock(from)?, lock(to)?];
        let real = |folder: &Path| folder.canonicalize().map_err(file_error(folder));
        let (from, to) = (&real(from)?, &real(to)?);
        let database = to.join(DATABASE_FILE);
        match Self::moved_to(from)? {
            Some(moved_to) if moved_to != *to => {
                return Err(StoreError::Moved {
                    from: from.into(),
                    to: moved_to,
                });
            }
            _ if database.exists() || to.starts_with(from) => {
                return Err(StoreError::Occupied(to.into()));
            }
            _ => {}
        }
        for entry in from.read_dir().map_err(file_error(from))? {
            let name = entry.map_err(file_error(from))?.file_name();
            let text = name.to_string_lossy();
            if !text.starts_with(DATABASE_FILE)
                && ![LOCK_FILE, ADDRESS_FILE, MARKER, RESERVE_FILE].contains(&&*text)
            {
                copy_tree(&from.join(&name), &to.join(&name))?;
            }
        }
        // The old folder must be marked before the new one can run, so the copy gets its name last.
        super::backup::remove_drafts(to)?;
        let draft = to.join(ARRIVING_FILE);
        Self::back_up(from, &draft)?;
        write_json(
            &from.join(MARKER),
            &Moved { to: to.into() },
            Readers::EveryUser,
        )?;
        fs::rename(&draft, &database).map_err(file_error(&database))?;
        Ok(sales)
    }
}
