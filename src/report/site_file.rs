//! Saving a site's settings.

use std::path::Path;

use super::{ReportError, make_folder, write_whole};
use crate::domain::{Site, site_file};

/// What was there stays beside it as `.previous`: someone may have edited it by hand meanwhile.
pub(crate) fn save_site(path: &Path, site: &Site) -> Result<(), ReportError> {
    // A link to the file stays a link.
    let path = &path.canonicalize().unwrap_or_else(|_| path.into());
    path.parent().map_or(Ok(()), make_folder)?;
    if let Ok(old) = std::fs::read(path) {
        write_whole(&path.with_added_extension("previous"), |out| {
            Ok(out.write_all(&old)?)
        })?;
    }
    write_whole(path, |out| {
        Ok(out.write_all(site_file::write(site).as_bytes())?)
    })
}
