//! Files that are written whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::ReportError;

/// An existing file is replaced only once the new one is complete and on the disk.
pub fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<(), ReportError>,
) -> Result<(), ReportError> {
    let named = |error| match error {
        ReportError::Write(source) => ReportError::File {
            path: path.into(),
            source,
        },
        other => other,
    };
    // A device or a pipe is written to, never replaced.
    if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        let opened = std::fs::File::options().write(true).open(path);
        return opened
            .map_err(ReportError::from)
            .and_then(|file| fill(&file, write))
            .map_err(named);
    }
    let replace = || {
        let folder = path.parent().filter(|path| !path.as_os_str().is_empty());
        #[cfg_attr(not(unix), allow(unused_mut))]
        let mut builder = tempfile::Builder::new();
        // An ordinary file's permissions, not a temporary one's.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let draft = builder.tempfile_in(folder.unwrap_or(Path::new(".")));
        // The draft's random name would only puzzle the reader of the error.
        let draft = draft.map_err(|error| io::Error::from(error.kind()))?;
        fill(draft.as_file(), write)?;
        draft.as_file().sync_all()?;
        draft.persist(path).map_err(|error| error.error)?;
        Ok(())
    };
    replace().map_err(named)
}

fn fill(
    file: &std::fs::File,
    write: impl FnOnce(&mut dyn Write) -> Result<(), ReportError>,
) -> Result<(), ReportError> {
    let mut out = BufWriter::new(file);
    write(&mut out)?;
    Ok(out.flush()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_export_leaves_the_old_file_and_no_draft() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("sales.csv");
        write_whole(&path, |out| Ok(out.write_all(b"old")?)).unwrap();
        let failed = write_whole(&path, |out| {
            out.write_all(b"half")?;
            Err(io::Error::from(io::ErrorKind::StorageFull).into())
        });
        assert!(matches!(failed, Err(ReportError::File { .. })));
        assert_eq!(std::fs::read(&path).unwrap(), b"old");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
