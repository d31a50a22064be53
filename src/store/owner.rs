//! Keeps a data folder its owner's, when root works in it under `sudo`.

use std::path::PathBuf;

/// When this is dropped, all that root has made in the folder gets the folder's old owner.
/// Without that, the service could not open its own files.
pub struct Owner {
    #[cfg(unix)]
    kept: Option<(PathBuf, u32, u32)>,
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{MetadataExt, lchown};
    use std::path::Path;

    use super::Owner;
    use crate::store::open::DATABASE_FILE;

    const ROOT: u32 = 0;
    /// The deepest files are those in `backups/replaced-…/`.
    const MAX_DEPTH: u8 = 4;

    impl Owner {
        pub fn keep(folder: &Path) -> Self {
            let owned = [folder.join(DATABASE_FILE), folder.into()]
                .into_iter()
                .filter_map(|path| path.metadata().ok());
            let owner = owned
                .map(|found| (folder.into(), found.uid(), found.gid()))
                .find(|(_, user, _)| *user != ROOT);
            Self { kept: owner }
        }
    }

    /// Links are never followed. Only root may give a file away, so for others this does nothing.
    fn hand_back(folder: &Path, user: u32, group: u32, depth: u8) {
        for entry in folder.read_dir().into_iter().flatten().flatten() {
            let Ok(found) = entry.metadata() else {
                continue;
            };
            if found.uid() == ROOT && (found.is_dir() || found.nlink() == 1) {
                let _ = lchown(entry.path(), Some(user), Some(group));
            }
            if found.is_dir() && depth < MAX_DEPTH {
                hand_back(&entry.path(), user, group, depth + 1);
            }
        }
    }

    impl Drop for Owner {
        fn drop(&mut self) {
            if let Some((folder, user, group)) = &self.kept {
                hand_back(folder, *user, *group, 0);
            }
        }
    }
}

#[cfg(not(unix))]
impl Owner {
    pub fn keep(_: &std::path::Path) -> Self {
        Self {}
    }
}
