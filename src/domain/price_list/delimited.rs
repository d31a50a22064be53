//! CSV as spreadsheets and editors save it.

use super::cells::{Cell, Row};
use super::{ListError, MAX_CELLS, MAX_COLUMNS, MAX_ROWS, RowError};

/// The comma is last, as it may be a decimal mark between any of the others.
pub(super) const SEPARATORS: [u8; 4] = *b"\t;|,";

/// This many bytes hold any header.
pub(super) const SAMPLE_BYTES: usize = 32 << 10;

/// Split by the separator that a `sep=` line names, or else by the first that gives a table which `fits`.
pub(super) fn table(
    text: &str,
    fits: impl Fn(&[Row]) -> bool,
) -> Result<Option<Vec<Row>>, ListError> {
    let sample = text
        .get(..text.floor_char_boundary(SAMPLE_BYTES))
        .unwrap_or_default();
    let first = sample
        .split(['\r', '\n'])
        .next()
        .unwrap_or_default()
        .replace('"', "")
        .to_lowercase();
    let named = first
        .trim_start()
        .strip_prefix("sep=")
        .and_then(|named| named.bytes().next())
        .filter(u8::is_ascii);
    let without_sep_line = |separator, text| {
        split(text, separator).map(|rows| {
            rows.into_iter()
                .filter(|row| named.is_none() || row.number > 1)
                .collect::<Vec<_>>()
        })
    };
    let mut candidates = named
        .map_or(SEPARATORS.into(), |separator| vec![separator])
        .into_iter();
    let Some(separator) = candidates
        .find(|separator| without_sep_line(*separator, sample).is_ok_and(|rows| fits(&rows)))
    else {
        return Ok(None);
    };
    let rows = without_sep_line(separator, text)?;
    let swallows = |row: &&Row| row.cells.iter().any(|cell| cell.as_str().contains('\n'));
    match rows
        .last()
        .filter(swallows)
        .filter(|_| text.matches('"').count() % 2 == 1)
    {
        Some(row) => Err(ListError::Rows(vec![(row.number, RowError::OpenQuote)])),
        None => Ok(Some(rows)),
    }
}

fn split(text: &str, separator: u8) -> Result<Vec<Row>, ListError> {
    // The CSV reader does not recognise a quote that follows a space.
    let spaced = format!("{} \"", char::from(separator));
    let tight = format!("{}\"", char::from(separator));
    let text = text
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(&spaced, &tight);
    let mut builder = csv::ReaderBuilder::new();
    let mut reader = builder
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut rows = Vec::new();
    let mut room = MAX_CELLS;
    for record in reader.records() {
        let record = record.map_err(|error| ListError::NotCsv {
            reason: error.to_string(),
        })?;
        let (line, byte) = record
            .position()
            .map_or((0, 0), |position| (position.line(), position.byte()));
        // The reader's position is from before the empty lines that it skipped.
        let rest = text.as_bytes().get(byte as usize..).unwrap_or_default();
        let number = line + rest.iter().take_while(|byte| **byte == b'\n').count() as u64;
        let cells = record.iter().take(MAX_COLUMNS).map(Cell::text).collect();
        if let Some(row) = Row::new(number, cells) {
            room = room
                .checked_sub(row.cells.len())
                .ok_or(ListError::TooManyCells)?;
            rows.push(row);
        }
        if rows.len() > MAX_ROWS {
            return Err(ListError::TooManyRows);
        }
    }
    Ok(rows)
}
