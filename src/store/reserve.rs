//! A file that holds disk space back. When the disk fills up, the station lives on this space, so
//! that it can still start, stop pumps and store the sales that are open.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

pub(super) const RESERVE_FILE: &str = "reserve";
const MAX_BYTES: u64 = 8 << 20;
/// The reserve is given up a piece at a time, or whatever filled the disk would take all of it.
const PIECE_BYTES: u64 = 384 << 10;
/// A disk with less room than this is full. Two pieces are less, so a piece does not end that state.
const FULL_BELOW_BYTES: u64 = 1 << 20;

pub(super) struct Reserve {
    folder: PathBuf,
}

pub(super) fn is_disk_full(folder: &Path) -> bool {
    fs4::available_space(folder).is_ok_and(|free| free < FULL_BELOW_BYTES)
}

/// Gives the size that the reserve should have, given its size now and the disk's free space.
fn grown_size(size: u64, free: u64) -> u64 {
    let spare = free.saturating_sub(2 * FULL_BELOW_BYTES);
    ((size + free) / 4).clamp(size, size + spare).min(MAX_BYTES)
}

impl Reserve {
    pub fn of(folder: &Path) -> Self {
        Self {
            folder: folder.into(),
        }
    }

    fn open(&self) -> io::Result<(File, u64)> {
        let file = File::options()
            .write(true)
            .create(true)
            .truncate(false)
            .open(self.folder.join(RESERVE_FILE))?;
        let size = file.metadata()?.len();
        Ok((file, size))
    }

    /// Frees a piece if the next write may not fit. If that fails, the write reports the full disk.
    pub fn make_room(&self) {
        if fs4::available_space(&self.folder).is_ok_and(|free| free < PIECE_BYTES) {
            let _ = self
                .open()
                .and_then(|(file, size)| file.set_len(size.saturating_sub(PIECE_BYTES)));
        }
    }

    /// Takes space back as far as the disk can spare it. A failure only leaves the reserve smaller.
    pub fn refill(&self) {
        let _ = self.open().and_then(|(mut file, size)| {
            let wanted = grown_size(size, fs4::available_space(&self.folder)?);
            if wanted < size + PIECE_BYTES {
                return Ok(());
            }
            // A file system may compress zeros, or keep them as a hole, and then hold nothing back.
            let mut noise = vec![0; PIECE_BYTES as usize];
            fastrand::Rng::with_seed(size).fill(&mut noise);
            file.seek(SeekFrom::End(0))?;
            (0..(wanted - size) / PIECE_BYTES).try_for_each(|_| file.write_all(&noise))
        });
    }
}

impl super::Store {
    /// Says whether the disk is full. If it is not, the reserve grows back.
    pub fn look_at_disk(&self) -> bool {
        self.reserve.as_ref().is_some_and(|reserve| {
            reserve.refill();
            is_disk_full(&reserve.folder)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reserve_never_fills_the_disk_itself() {
        const MIB: u64 = 1 << 20;
        for (size, free, wanted) in [
            (0, 1000 * MIB, 8 * MIB),
            (0, 8 * MIB, 2 * MIB),
            (0, 2 * MIB, 0),
            (3 * MIB, 0, 3 * MIB),
        ] {
            assert_eq!(grown_size(size, free), wanted);
        }
    }
}
