//! Opens a price list's file, the same for the window and the command line.

use std::io::Read;
use std::path::{Path, PathBuf};

use crate::domain::Site;
use crate::domain::price_list::{self, ListError, Table};

#[derive(Debug, thiserror::Error)]
pub enum PriceFileError {
    #[error("{} cannot be read: {source}", .path.display())]
    Unreadable {
        path: PathBuf,
        source: std::io::Error,
    },
    #[error("No price was taken from {}.\n{error}", .path.display())]
    Refused { path: PathBuf, error: ListError },
}

/// The file is read once, however many questions follow.
pub struct PriceFile {
    path: PathBuf,
    pub table: Table,
}

impl PriceFile {
    pub fn open(path: &Path, site: &Site) -> Result<Self, PriceFileError> {
        let path = path.to_owned();
        let mut bytes = Vec::new();
        let max = price_list::MAX_BYTES as u64 + 1;
        let read =
            std::fs::File::open(&path).and_then(|file| file.take(max).read_to_end(&mut bytes));
        if let Err(source) = read {
            return Err(PriceFileError::Unreadable { path, source });
        }
        match Table::open(&bytes, site) {
            Ok(table) => Ok(Self { path, table }),
            Err(error) => Err(PriceFileError::Refused { path, error }),
        }
    }

    /// Adds the file's name to an error.
    pub fn refused(&self, error: ListError) -> PriceFileError {
        PriceFileError::Refused {
            path: self.path.clone(),
            error,
        }
    }
}
