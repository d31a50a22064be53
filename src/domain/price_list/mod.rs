//! Reads a price list from a spreadsheet's file. Nothing in it is guessed: a list with any doubtful
//! row is refused whole.

mod cells;
mod columns;
mod delimited;
mod error;
mod headings;
mod workbook;

use jiff::Timestamp;

use self::cells::{Cell, Row};
use self::columns::Columns;
pub use self::error::{ListError, RowError};
use super::{PriceChange, Site, decode_text};

/// A real list is a few kilobytes, or a few hundred with a logo.
pub const MAX_BYTES: usize = 4 << 20;
const MAX_ROWS: usize = 10_000;
const MAX_COLUMNS: usize = 256;
/// Rows with anything in them that may stand above the header.
const MAX_TITLE_ROWS: usize = 50;
const MAX_FAULTS_LISTED: usize = 10;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ImportedPrices {
    pub changes: Vec<PriceChange>,
    /// The file says which level each price is for.
    pub has_levels: bool,
    /// These tell the reader which parts of the file were passed over.
    pub remarks: Vec<String>,
}

/// `now` gives a day to a time that has none.
pub fn read(bytes: &[u8], site: &Site, now: Timestamp) -> Result<ImportedPrices, ListError> {
    match bytes {
        _ if bytes.len() > MAX_BYTES => Err(ListError::TooLarge),
        [b'P', b'K', 3, 4, ..] => read_sheets(workbook::sheets(bytes)?, site, now),
        [0xD0, 0xCF, 0x11, 0xE0, ..] => Err(ListError::OldOrEncrypted),
        _ => match decode_text(bytes) {
            Ok(text) => read_text(&text, site, now),
            Err(_) => read_in_any_code_page(bytes, site, now),
        },
    }
}

/// Nothing in the file names its code page, so it is the one in which the grades are the site's.
fn read_in_any_code_page(
    bytes: &[u8],
    site: &Site,
    now: Timestamp,
) -> Result<ImportedPrices, ListError> {
    let mut outcome = None::<Result<ImportedPrices, ListError>>;
    for text in delimited::in_each_code_page(bytes) {
        outcome = match (outcome, read_text(&text, site, now)) {
            (Some(Ok(one)), Ok(other)) if one.changes != other.changes => {
                return Err(ListError::AmbiguousEncoding);
            }
            (_, Err(error @ ListError::TooManyRows)) => return Err(error),
            (None, next) | (Some(Err(_)), next @ Ok(_)) => Some(next),
            (first, _) => first,
        };
    }
    outcome.unwrap_or(Err(ListError::NoHeader))
}

fn read_text(text: &str, site: &Site, now: Timestamp) -> Result<ImportedPrices, ListError> {
    // Just "grade, price" on each line needs no header.
    let is_bare = |rows: &[Row]| {
        let first = rows
            .first()
            .filter(|row| row.cells.len() == 2)
            .and_then(|row| row.cells.first());
        first.is_some_and(|cell| cell.grade(site, None).is_ok())
    };
    let rows = match delimited::table(text, |rows| header_of(rows).is_some())? {
        None => delimited::table(text, is_bare)?,
        headed => headed,
    };
    read_rows(&rows.ok_or(ListError::NoHeader)?, site, now)
}

fn read_sheets(
    sheets: Vec<(String, Vec<Row>)>,
    site: &Site,
    now: Timestamp,
) -> Result<ImportedPrices, ListError> {
    let lists: Vec<_> = sheets
        .iter()
        .filter(|(_, rows)| header_of(rows).is_some())
        .collect();
    match lists[..] {
        [] => Err(ListError::NoHeader),
        [(_, rows)] => read_rows(rows, site, now),
        [(one, _), (other, _), ..] => Err(ListError::TwoSheets(one.clone(), other.clone())),
    }
}

fn header_of(rows: &[Row]) -> Option<(usize, &Row)> {
    rows.iter()
        .enumerate()
        .take(MAX_TITLE_ROWS)
        .find(|(_, row)| Columns::is_header(row))
}

fn read_rows(rows: &[Row], site: &Site, now: Timestamp) -> Result<ImportedPrices, ListError> {
    let (columns, skipped) = match header_of(rows) {
        Some((index, row)) => (
            Columns::of(row).map_err(|error| ListError::Rows(vec![(row.number, error)]))?,
            index + 1,
        ),
        None => (Columns::bare(), 0),
    };
    let mut list = ImportedPrices {
        has_levels: columns.has_levels(),
        ..Default::default()
    };
    let dated = rows
        .iter()
        .take(skipped.saturating_sub(1))
        .find(|row| row.cells.iter().any(Cell::mentions_a_time));
    list.remarks.extend(dated.map(|row| {
        format!(
            "The date or time in row {} is not used. Only a column \"time\" sets one.",
            row.number
        )
    }));
    list.remarks.extend(columns.remark());
    let mut faults = Vec::new();
    let mut sources = Vec::new();
    for row in rows.iter().skip(skipped) {
        if Columns::of(row).is_ok_and(|other| other == columns) {
            continue;
        }
        if is_a_note(row, site) {
            list.remarks.push(format!(
                "Row {} has no price, and is passed over.",
                row.number
            ));
            continue;
        }
        let read = columns
            .changes(row, site, now, &mut list.remarks)
            .and_then(|changes| {
                changes
                    .into_iter()
                    .try_for_each(|change| add(&mut sources, change, row.number, site))
            });
        faults.extend(read.err().map(|fault| (row.number, fault)));
        if faults.len() == MAX_FAULTS_LISTED {
            break;
        }
    }
    list.changes = sources.into_iter().map(|(change, _)| change).collect();
    list.remarks.dedup();
    list.remarks.truncate(MAX_FAULTS_LISTED);
    match (faults.is_empty(), list.changes.is_empty()) {
        (false, _) => Err(ListError::Rows(faults)),
        (true, true) => Err(ListError::NoPrices),
        (true, false) => Ok(list),
    }
}

/// A note is a row such as "Prices include VAT". A row with a digit could be a misplaced price, so
/// it is not a note.
fn is_a_note(row: &Row, site: &Site) -> bool {
    let mut filled = row.cells.iter().filter(|cell| !cell.is_empty());
    match (filled.next(), filled.next()) {
        (Some(cell), _) if cell.grade(site, None).is_ok() => false,
        (Some(Cell::Text(text)), _) if text.starts_with('#') => true,
        (Some(Cell::Text(text)), None) => !text.contains(|character: char| character.is_numeric()),
        _ => false,
    }
}

fn add(
    sources: &mut Vec<(PriceChange, u64)>,
    change: PriceChange,
    row: u64,
    site: &Site,
) -> Result<(), RowError> {
    match sources
        .iter()
        .find(|(price_change, _)| price_change.clashes_with(&change))
    {
        None => sources.push((change, row)),
        Some((same, _)) if *same == change => {}
        Some((_, earlier)) => {
            return Err(RowError::SecondPrice {
                grade: site.grade_name(change.grade),
                level: change.level,
                row: *earlier,
            });
        }
    }
    Ok(())
}
