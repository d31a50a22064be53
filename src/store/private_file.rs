//! Small JSON files beside the database that hold secrets, or that another process changes.

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::{fs, io};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use super::{Owner, StoreError, Stored};

/// The people who may read a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Readers {
    Owner,
    EveryUser,
}

pub(super) fn file_error(path: &Path) -> impl Fn(io::Error) -> StoreError {
    |source| StoreError::File {
        path: path.into(),
        source,
    }
}

/// Gives nothing if the file is not there.
pub fn read_json<T: DeserializeOwned>(path: &Path) -> Stored<Option<T>> {
    match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        read => read
            .and_then(|bytes| Ok(serde_json::from_slice(&bytes)?))
            .map_err(file_error(path)),
    }
}

/// A reader sees the old file or the new one, and never a part.
pub fn replace_file(path: &Path, bytes: &[u8], readers: Readers) -> Stored {
    let replace = || {
        let folder = path.parent().unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let mut draft = tempfile::NamedTempFile::new_in(folder)?;
        draft.write_all(bytes)?;
        #[cfg(unix)]
        if readers == Readers::EveryUser {
            let readable = std::os::unix::fs::PermissionsExt::from_mode(0o644);
            draft.as_file().set_permissions(readable)?;
        }
        draft.as_file().sync_all()?;
        draft.persist(path).map(drop).map_err(|error| error.error)
    };
    let _owner = Owner::keep(path.parent().unwrap_or(path));
    replace().map_err(file_error(path))
}

pub fn write_json(path: &Path, value: &impl Serialize, readers: Readers) -> Stored {
    replace_file(path, format!("{:#}\n", json!(value)).as_bytes(), readers)
}

/// Changes a file under a lock, so that two processes lose none of each other's changes.
pub fn update_json<T, Outcome>(
    path: &Path,
    change: impl FnOnce(&mut T) -> Stored<Outcome>,
) -> Stored<Outcome>
where
    T: Default + Serialize + DeserializeOwned,
{
    let folder = path.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder).map_err(file_error(folder))?;
    let _owner = Owner::keep(folder);
    let lock = File::create(path.with_extension("lock")).map_err(file_error(path))?;
    lock.lock().map_err(file_error(path))?;
    let mut value = read_json(path)?.unwrap_or_default();
    let outcome = change(&mut value)?;
    write_json(path, &value, Readers::Owner)?;
    Ok(outcome)
}
