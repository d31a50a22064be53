//! Files that are written whole or not at all.

use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::ReportError;

/// Puts the file's name into an error of writing.
fn named(path: &Path) -> impl Fn(ReportError) -> ReportError {
    |error| match error {
        ReportError::Write(source) => ReportError::File {
            path: path.into(),
            source,
        },
        other => other,
    }
}

/// Gives the whole content on the disk, beside `path` and not yet under its name.
fn draft(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<(), ReportError>,
) -> Result<NamedTempFile, ReportError> {
    let folder = path.parent().filter(|path| !path.as_os_str().is_empty());
    #[cfg_attr(not(unix), allow(unused_mut))]
    let mut builder = tempfile::Builder::new();
    // The file gets an ordinary file's permissions, and not a temporary one's.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let draft = builder.tempfile_in(folder.unwrap_or(Path::new(".")));
    // The draft's random name would only puzzle the reader of the error.
    let draft = draft.map_err(|error| io::Error::from(error.kind()))?;
    fill(draft.as_file(), write)?;
    draft.as_file().sync_all()?;
    Ok(draft)
}

/// An existing file is replaced only once the new one is complete and on the disk.
pub fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<(), ReportError>,
) -> Result<(), ReportError> {
    let replace = || {
        // A device or a pipe is written to, never replaced.
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return fill(&std::fs::File::options().write(true).open(path)?, write);
        }
        draft(path, write)?
            .persist(path)
            .map_err(|error| error.error)?;
        Ok(())
    };
    replace().map_err(named(path))
}

/// Never replaces a file, because after a restore that may be the only record of a lost shift.
/// If the name is taken by other content, the new file gets a number. Gives the file's path.
pub fn write_new(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<(), ReportError>,
) -> Result<PathBuf, ReportError> {
    let save = || {
        let mut draft = draft(path, write)?;
        let mut free = path.to_owned();
        let mut number = 1;
        while !has_same_content(draft.path(), &free) {
            match draft.persist_noclobber(&free) {
                Ok(_) => break,
                Err(taken) if taken.error.kind() == io::ErrorKind::AlreadyExists => {
                    draft = taken.file
                }
                Err(failed) => return Err(failed.error.into()),
            }
            number += 1;
            let stem = path.file_stem().unwrap_or_default().display();
            free.set_file_name(format!(
                "{stem}-{number}.{}",
                path.extension().unwrap_or_default().display()
            ));
        }
        Ok(free)
    };
    save().map_err(named(path))
}

fn has_same_content(one: &Path, other: &Path) -> bool {
    let bytes =
        |path| std::fs::File::open(path).map(|file| BufReader::new(file).bytes().map(Result::ok));
    let size = |path: &Path| path.metadata().ok().map(|metadata| metadata.len());
    size(one) == size(other)
        && bytes(one).is_ok_and(|one| bytes(other).is_ok_and(|other| one.eq(other)))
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
