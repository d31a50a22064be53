//! What one cell of a price list means.

use unicode_normalization::UnicodeNormalization;

use super::RowError;
use crate::domain::{Level, read_date, read_time};

const MAX_CHARACTERS: usize = 200;
/// One huge text can be shared by every cell of a workbook, so only its start is looked at.
const MAX_TEXT_BYTES: usize = 1024;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Cell {
    Text(String),
    /// The value comes from a number cell, so its decimal mark is surely a point.
    Number(String),
}

#[derive(Debug)]
pub(super) struct Row {
    /// This is the number that the spreadsheet or the editor shows for the row.
    pub number: u64,
    /// Empty cells at the end are left out.
    pub cells: Vec<Cell>,
}

impl Row {
    /// `None` if it is empty.
    pub fn new(number: u64, mut cells: Vec<Cell>) -> Option<Self> {
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
        Some(Self { number, cells })
    }

    /// Gives the cell in that column, unless the cell is empty.
    pub fn filled(&self, column: usize) -> Option<&Cell> {
        self.cells.get(column).filter(|cell| !cell.is_empty())
    }

    /// Gives each cell that is not empty, with its column.
    pub fn filled_cells(&self) -> impl Iterator<Item = (usize, &Cell)> + Clone {
        let cells = self.cells.iter().enumerate();
        cells.filter(|(_, cell)| !cell.is_empty())
    }
}

/// Makes texts equal that differ only in letter case, or in how their accents were typed.
pub(super) fn folded(text: &str) -> String {
    let words: Vec<_> = text.split_whitespace().collect();
    if text.is_ascii() {
        return words.join(" ").to_ascii_lowercase();
    }
    words
        .join(" ")
        .nfkc()
        .collect::<String>()
        .to_uppercase()
        .to_lowercase()
}

impl Cell {
    pub const EMPTY: Self = Self::Text(String::new());

    /// A workbook holds 1.459 as the nearest binary fraction. Nine places give it back exactly.
    pub fn number(number: f64) -> Self {
        let text = match number.abs() < 1e15 {
            true => format!("{number:.9}"),
            false => return Self::Number(format!("{number:e}")),
        };
        Self::Number(text.trim_end_matches('0').trim_end_matches('.').into())
    }

    /// Removes the marks that spreadsheets and copying put around a value.
    pub fn text(text: &str) -> Self {
        let is_seen = |character: &char| {
            !matches!(
                character,
                '\0' | '\u{200b}'..='\u{200f}' | '\u{feff}' | '\u{1a}'
            )
        };
        let text: String = text
            .get(..text.floor_char_boundary(MAX_TEXT_BYTES))
            .unwrap_or_default()
            .trim()
            .chars()
            .filter(is_seen)
            .take(MAX_CHARACTERS)
            .collect();
        let text = text.strip_prefix('\'').unwrap_or(&text);
        let unquoted = ["=\"", "\""]
            .iter()
            .find_map(|quote| text.strip_prefix(quote)?.strip_suffix('"'));
        Self::Text(unquoted.unwrap_or(text).trim().into())
    }

    pub fn as_str(&self) -> &str {
        let (Self::Text(text) | Self::Number(text)) = self;
        text
    }

    pub fn is_empty(&self) -> bool {
        self.as_str().is_empty()
    }

    pub fn has_digit(&self) -> bool {
        self.as_str().bytes().any(|byte| byte.is_ascii_digit())
    }

    /// A date, or a time with a colon, anywhere in it.
    pub fn mentions_a_time(&self) -> bool {
        let is_date = |word: &str| {
            word.split(['-', '.', '/'])
                .filter(|part| part.parse::<u16>().is_ok())
                .count()
                == 3
                || read_date(word).is_ok()
        };
        let mut words = self.as_str().split([' ', 'T']).chain([self.as_str()]);
        self.has_digit()
            && words.any(|word| is_date(word) || (word.contains(':') && read_time(word).is_ok()))
    }

    /// A spreadsheet may have made "1.0" of a 1.
    pub fn whole_number(&self) -> Option<u16> {
        let (whole, fraction) = self
            .as_str()
            .split_once(['.', ','])
            .unwrap_or((self.as_str(), ""));
        whole
            .parse()
            .ok()
            .filter(|_| ["", "0", "00"].contains(&fraction))
    }

    pub fn level(&self) -> Result<Level, RowError> {
        let number = self
            .whole_number()
            .and_then(|number| Level::from_number(number.try_into().ok()?));
        match (folded(self.as_str()).as_str(), number) {
            (_, Some(level)) => Ok(level),
            ("" | "cash" | "level 1", _) => Ok(Level::One),
            ("credit" | "card" | "level 2", _) => Ok(Level::Two),
            _ => Err(RowError::UnknownLevel(self.as_str().into())),
        }
    }
}
