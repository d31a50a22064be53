//! Saving a site's settings.

use std::fs;
use std::path::{Path, PathBuf};

use crate::api::Refusal;
use crate::domain::{Site, site_file};
use crate::report::write_whole;

/// The file and its forerunner. A link to the file stays a link.
fn paths(path: &Path) -> [PathBuf; 2] {
    let path = path.canonicalize().unwrap_or_else(|_| path.into());
    [path.clone(), path.with_added_extension("previous")]
}

/// What was there stays beside it: someone may have edited it by hand meanwhile.
pub fn save_site(path: &Path, site: &Site) -> Result<(), Refusal> {
    let [path, previous] = paths(path);
    let write = |path: &Path, bytes: &[u8]| {
        write_whole(path, |out| Ok(out.write_all(bytes)?)).map_err(Refusal::from)
    };
    // If the folder cannot be made, the writing says so.
    let _ = path.parent().map(fs::create_dir_all);
    fs::read(&path)
        .iter()
        .try_for_each(|old| write(&previous, old))?;
    write(&path, site_file::write(site).as_bytes())
}

pub(super) fn undo_save(path: &Path) -> std::io::Result<()> {
    let [path, previous] = paths(path);
    fs::rename(previous, path)
}
