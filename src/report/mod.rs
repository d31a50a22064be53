//! Sales and shift reports, and the file formats they are written in.

mod audit;
mod batch;
mod file;
mod lading;
mod receipt;
mod sales;
mod shift;
mod table;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub(crate) use file::write_whole;
pub(crate) use lading::BillOfLading;
pub(crate) use receipt::{Receipt, ReceiptLine};
pub(crate) use sales::SaleRecord;
pub(crate) use shift::{ShiftReport, Sums};

use crate::domain::{LoadId, Named, ShiftNumber};
use crate::store::{Store, StoreError};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Csv,
    Json,
}

impl Named for Format {
    const ALL: &[Self] = &[Self::Csv, Self::Json];

    fn name(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Json => "json",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Export {
    /// Of one shift, or of all.
    Sales(Option<ShiftNumber>),
    Shift(ShiftNumber),
    Audit,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum ReportError {
    #[error("There is no shift {asked}. The shifts so far are 1 to {latest}.")]
    NoSuchShift { asked: ShiftNumber, latest: u32 },
    #[error("There is no load {asked}. So far there are {latest}.")]
    NoSuchLoad { asked: LoadId, latest: i64 },
    #[error("{} could not be written: {source}", .path.display())]
    File { path: PathBuf, source: io::Error },
    #[error("the export could not be written: {0}")]
    Write(#[from] io::Error),
    #[error(transparent)]
    Store(#[from] StoreError),
}

impl Export {
    pub fn write(
        self,
        store: &Store,
        format: Format,
        out: &mut dyn Write,
    ) -> Result<(), ReportError> {
        match self {
            Self::Sales(shift) => {
                shift.map(|it| shift::find(store, it)).transpose()?;
                sales::write(store, shift, format, out)
            }
            Self::Audit => audit::write(store, format, out),
            Self::Shift(number) => Ok(ShiftReport::read(store, number)?.write(format, out)?),
        }
    }
}

fn make_folder(folder: &Path) -> Result<(), ReportError> {
    std::fs::create_dir_all(folder).map_err(|source| ReportError::File {
        path: folder.into(),
        source,
    })
}

/// Writes a shift's totals and its sales into `folder`, in every format, and names the files.
pub(crate) fn export_shift(
    data: &Path,
    shift: ShiftNumber,
    folder: &Path,
) -> Result<Vec<PathBuf>, ReportError> {
    let store = Store::open_to_read(data)?;
    let date = shift::find(&store, shift)?.business_date;
    make_folder(folder)?;
    let mut paths = Vec::new();
    for (export, name) in [
        (Export::Shift(shift), "totals"),
        (Export::Sales(Some(shift)), "sales"),
    ] {
        for &format in Format::ALL {
            let path = folder.join(format!("{date}-shift-{shift}-{name}.{}", format.name()));
            write_whole(&path, |out| {
                // Without this mark, Excel reads the names in a legacy code page.
                if format == Format::Csv {
                    out.write_all("\u{feff}".as_bytes())?;
                }
                export.write(&store, format, out)
            })?;
            paths.push(path);
        }
    }
    Ok(paths)
}
