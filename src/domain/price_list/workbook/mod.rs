//! What a person sees of a workbook: its visible sheets, without their hidden rows and columns.
//! A small file can describe a huge workbook, so every kind of work here has a limit.

mod grid;
mod ods;
mod outline;
mod package;
mod xlsx;
mod xml;

use self::package::Package;
use super::cells::Row;
use super::{ListError, Remark, WorkbookParts};

const MAX_SHEETS: usize = 32;
/// This counts the hidden sheets too, which are not read.
const MAX_LISTED_SHEETS: usize = 256;
const MAX_MERGED_RANGES: usize = 10_000;
/// A cell of an xlsx file takes up to three elements.
const MAX_ELEMENTS: usize = 1_500_000;

#[derive(Default)]
pub(super) struct Workbook {
    pub sheets: Vec<Sheet>,
    pub hidden_sheets: Vec<String>,
}

pub(super) struct Sheet {
    pub name: String,
    pub rows: Vec<Row>,
    /// These remarks name the hidden rows and columns that held something.
    pub remarks: Vec<Remark>,
}

pub(super) fn read(bytes: &[u8]) -> Result<Workbook, ListError> {
    let package = Package::unpack(bytes)?;
    match package.part("content.xml") {
        Some(content) => ods::read(content),
        None => xlsx::read(bytes, &package),
    }
}

fn damaged(error: impl ToString) -> ListError {
    const MAX_CHARACTERS: usize = 200;
    ListError::Damaged {
        reason: error.to_string().chars().take(MAX_CHARACTERS).collect(),
    }
}

/// Counts things of one kind, and fails once there are too many.
struct Allowance {
    used: usize,
    max: usize,
    parts: WorkbookParts,
}

impl Allowance {
    fn new(max: usize, parts: WorkbookParts) -> Self {
        Self {
            used: 0,
            max,
            parts,
        }
    }

    fn spend(&mut self, count: usize) -> Result<(), ListError> {
        self.used = self.used.saturating_add(count);
        match self.used <= self.max {
            true => Ok(()),
            false => Err(ListError::TooMany {
                max: self.max,
                parts: self.parts,
            }),
        }
    }
}
