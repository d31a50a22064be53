//! Reports, receipts and charts' series, and the file formats they are written in.

mod batch;
mod cell;
mod export;
mod file;
mod formats;
mod lading;
mod logs;
mod payments;
mod period;
mod price_file;
mod receipt;
mod sales;
mod support;
pub mod trends;

use std::io;
use std::path::{Path, PathBuf};

pub use cell::Cell;
pub use export::export_close;
pub use file::{write_new, write_whole};
pub use period::{Report, Row, Section, Shape, cash_view, later_counts};
pub use price_file::{PriceFile, PriceFileError};
pub use receipt::{Receipt, ReceiptLine};
pub use support::{Bundle, LOG_FOLDER, save_transcript};

use crate::api::{Cancelled, Refusal};
use crate::domain::SiteInfo;
use crate::store::StoreError;

#[derive(Debug, thiserror::Error)]
pub enum ReportError {
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error("{} could not be written: {source}", .path.display())]
    File { path: PathBuf, source: io::Error },
    #[error("the export could not be written: {0}")]
    Write(#[from] io::Error),
    #[error(transparent)]
    Store(#[from] StoreError),
}

impl From<Cancelled> for ReportError {
    fn from(_: Cancelled) -> Self {
        Refusal::Cancelled.into()
    }
}

impl From<ReportError> for Refusal {
    fn from(error: ReportError) -> Self {
        match error {
            ReportError::Refused(refusal) => refusal,
            ReportError::File { path, source } => Self::NotWritten {
                path: path.display().to_string(),
                reason: source.to_string(),
            },
            ReportError::Write(_) | ReportError::Store(_) => Self::NotRead {
                reason: error.to_string(),
            },
        }
    }
}

pub fn make_folder(folder: &Path) -> Result<(), ReportError> {
    std::fs::create_dir_all(folder).map_err(|source| ReportError::File {
        path: folder.into(),
        source,
    })
}

fn units_of(facts: &SiteInfo) -> String {
    format!(
        "Amounts are in {}, volumes in {}, and times are local.",
        facts.notation.currency,
        facts.notation.unit.symbol()
    )
}
