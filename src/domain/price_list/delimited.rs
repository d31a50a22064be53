//! CSV as spreadsheets and editors save it.

use encoding_rs::*;

use super::cells::{Cell, Row};
use super::{MOST_COLUMNS, MOST_ROWS, TOO_MANY_ROWS};

/// The comma is last, as it may be a decimal mark between any of the others.
const SEPARATORS: [u8; 4] = *b"\t;|,";

static CODE_PAGES: [&Encoding; 16] = [
    WINDOWS_1252,
    WINDOWS_1250,
    WINDOWS_1251,
    WINDOWS_1253,
    WINDOWS_1254,
    WINDOWS_1255,
    WINDOWS_1256,
    WINDOWS_1257,
    WINDOWS_1258,
    WINDOWS_874,
    SHIFT_JIS,
    GBK,
    BIG5,
    EUC_KR,
    IBM866,
    MACINTOSH,
];

pub(super) fn in_each_code_page(bytes: &[u8]) -> impl Iterator<Item = String> {
    let decode =
        |it: &&'static Encoding| it.decode_without_bom_handling_and_without_replacement(bytes);
    CODE_PAGES.iter().filter_map(decode).map(String::from)
}

/// The text as each separator would split it; only one way if a `sep=` line says which.
pub(super) fn tables(text: &str) -> Result<Vec<Vec<Row>>, String> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let first = text
        .lines()
        .next()
        .unwrap_or_default()
        .replace('"', "")
        .to_lowercase();
    match first
        .trim_start()
        .strip_prefix("sep=")
        .and_then(|it| it.bytes().next())
    {
        Some(separator) if separator.is_ascii() => {
            let mut rows = split(&text, separator)?;
            rows.retain(|it| it.number > 1);
            Ok(vec![rows])
        }
        _ => SEPARATORS.into_iter().map(|it| split(&text, it)).collect(),
    }
}

fn split(text: &str, separator: u8) -> Result<Vec<Row>, String> {
    let mut builder = csv::ReaderBuilder::new();
    let mut reader = builder
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut rows = Vec::new();
    for record in reader.records() {
        let record = record.map_err(|it| format!("It cannot be read as CSV: {it}."))?;
        let (line, byte) = record
            .position()
            .map_or((0, 0), |it| (it.line(), it.byte()));
        // The reader's position is from before the empty lines that it skipped.
        let rest = text.as_bytes().get(byte as usize..).unwrap_or_default();
        let number = line + rest.iter().take_while(|it| **it == b'\n').count() as u64;
        rows.extend(Row::new(
            number,
            record.iter().take(MOST_COLUMNS).map(Cell::text).collect(),
        ));
        if rows.len() > MOST_ROWS {
            return Err(TOO_MANY_ROWS.into());
        }
    }
    Ok(rows)
}
