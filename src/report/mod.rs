//! Reports, receipts and charts' series, and the file formats they are written in.

mod batch;
mod cell;
mod export;
mod file;
mod formats;
mod lading;
mod logs;
mod period;
mod price_file;
mod progress;
mod receipt;
mod sales;
mod support;
pub mod trends;

use std::io;
use std::path::{Path, PathBuf};

pub use cell::Cell;
pub use export::{Export, Period, export_close};
pub use file::write_whole;
pub use lading::BillOfLading;
pub use period::{Report, Row, Section, Shape, Topic};
pub use price_file::read_price_list;
pub use progress::Progress;
pub use receipt::{Receipt, ReceiptLine};
pub use sales::sale_json;
pub use support::{Bundle, LOG_FOLDER, save_transcript};

use crate::domain::{LoadId, ShiftNumber, SiteInfo};
use crate::store::StoreError;

#[derive(Debug, thiserror::Error)]
pub enum ReportError {
    #[error("There is no shift {asked}. The shifts so far are 1 to {latest}.")]
    NoSuchShift {
        asked: ShiftNumber,
        latest: ShiftNumber,
    },
    #[error("{0}: no shift has such a business date. A shift keeps its date past midnight.")]
    NoShifts(Period),
    #[error("There is no load {asked}. So far there are {latest}.")]
    NoSuchLoad { asked: LoadId, latest: i64 },
    #[error("The export was cancelled, and its file was not written.")]
    Cancelled,
    #[error("{} could not be written: {source}", .path.display())]
    File { path: PathBuf, source: io::Error },
    #[error("the export could not be written: {0}")]
    Write(#[from] io::Error),
    #[error(transparent)]
    Store(#[from] StoreError),
}

fn make_folder(folder: &Path) -> Result<(), ReportError> {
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
