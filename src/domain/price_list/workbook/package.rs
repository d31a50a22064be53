//! The files inside a workbook, which is a zip archive.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use super::{Allowance, ListError, WorkbookParts, damaged};

const MAX_UNPACKED_BYTES: u64 = 32 << 20;
const MAX_FILES: usize = 2_000;

/// The files are kept under their [`part_key`].
pub(super) struct Package(BTreeMap<String, Vec<u8>>);

/// Programs differ in the letter case and the slashes with which they name the same file.
pub(super) fn part_key(name: &str) -> String {
    name.replace('\\', "/")
        .trim_start_matches('/')
        .to_ascii_lowercase()
}

impl Package {
    /// Unpacks every file to measure it, because the sizes that the archive states may be false.
    pub fn unpack(bytes: &[u8]) -> Result<Self, ListError> {
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        Allowance::new(MAX_FILES, WorkbookParts::Files).spend(archive.len())?;
        let mut packed_room = bytes.len() as u64;
        let mut room = MAX_UNPACKED_BYTES;
        let mut parts = BTreeMap::new();
        for index in 0..archive.len() {
            let part = archive.by_index(index).map_err(damaged)?;
            // Files that share their packed bytes would have those bytes unpacked again and again.
            packed_room = packed_room
                .checked_sub(part.compressed_size())
                .ok_or_else(|| damaged("its files overlap"))?;
            let key = part_key(&String::from_utf8_lossy(part.name_raw()));
            let mut content = Vec::new();
            part.take(room + 1)
                .read_to_end(&mut content)
                .map_err(damaged)?;
            room = room
                .checked_sub(content.len() as u64)
                .ok_or(ListError::TooLargeUnpacked)?;
            if parts.insert(key, content).is_some() {
                return Err(damaged("two of its files have one name"));
            }
        }
        Ok(Self(parts))
    }

    pub fn part(&self, key: &str) -> Option<&[u8]> {
        self.0.get(key).map(Vec::as_slice)
    }

    pub fn parts(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.0.iter().map(|(key, part)| (key.as_str(), &part[..]))
    }
}
