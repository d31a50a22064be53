//! What one cell of a price list means.

use unicode_normalization::UnicodeNormalization;

use super::RowError;
use crate::domain::{GradeId, Level, Named, Notation, Price, Site, read_date, read_time};

const MAX_CHARACTERS: usize = 200;

/// Signs of currencies, each with the codes that it can stand for.
const SIGNS: [(&str, &str); 25] = [
    ("€", "EUR"),
    ("euro", "EUR"),
    ("£", "GBP EGP GIP"),
    ("r$", "BRL"),
    ("us$", "USD"),
    ("$", "USD CAD AUD NZD MXN ARS CLP COP SGD HKD TWD"),
    ("¥", "JPY CNY"),
    ("円", "JPY"),
    ("元", "CNY TWD"),
    ("₽", "RUB"),
    ("руб", "RUB BYN"),
    ("₴", "UAH"),
    ("грн", "UAH"),
    ("₹", "INR"),
    ("₺", "TRY"),
    ("₩", "KRW"),
    ("₪", "ILS"),
    ("₱", "PHP"),
    ("₫", "VND"),
    ("฿", "THB"),
    ("zł", "PLN"),
    ("kč", "CZK"),
    ("ft", "HUF"),
    ("kr", "SEK NOK DKK ISK"),
    ("lei", "RON MDL"),
];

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
}

/// A column's heading can say whether the column holds the ids or the names of grades.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Naming {
    Id,
    Name,
}

/// Makes texts equal that differ only in letter case, or in how their accents were typed.
pub(super) fn folded(text: &str) -> String {
    let words: Vec<_> = text.split_whitespace().collect();
    words
        .join(" ")
        .nfkc()
        .collect::<String>()
        .to_uppercase()
        .to_lowercase()
}

impl Cell {
    /// Removes the marks that spreadsheets and copying put around a value.
    pub fn text(text: &str) -> Self {
        let is_seen = |character: &char| {
            !matches!(character, '\u{200b}'..='\u{200f}' | '\u{feff}' | '\u{1a}')
        };
        let text: String = text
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

    pub fn is_digits(&self) -> bool {
        matches!(self, Self::Text(text) if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()))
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
        words.any(|word| is_date(word) || (word.contains(':') && read_time(word).is_ok()))
    }

    /// A spreadsheet may have made "1.0" of a 1.
    fn whole_number(&self) -> Option<u16> {
        let (whole, fraction) = self
            .as_str()
            .split_once(['.', ','])
            .unwrap_or((self.as_str(), ""));
        whole
            .parse()
            .ok()
            .filter(|_| ["", "0", "00"].contains(&fraction))
    }

    pub fn grade(&self, site: &Site, naming: Option<Naming>) -> Result<GradeId, RowError> {
        let text = self.as_str();
        let name = folded(self.as_str());
        let by_id = self.whole_number().and_then(|id| site.grade(GradeId(id)));
        let mut found: Vec<_> = site
            .grades
            .iter()
            .filter(|grade| folded(&grade.name) == name)
            .collect();
        match (by_id, naming) {
            (Some(grade), Some(Naming::Id)) => found = vec![grade],
            (Some(_), Some(Naming::Name)) if !found.is_empty() => {}
            (Some(grade), _) if !found.contains(&grade) => found.push(grade),
            _ => {}
        }
        let words = |grade: &crate::domain::Grade| format!("{} ({})", grade.name, grade.id);
        match found[..] {
            [grade] => Ok(grade.id),

            [] => Err(RowError::UnknownGrade {
                cell: text.into(),
                known: site.grades.iter().map(words).collect(),
            }),
            _ => Err(RowError::AmbiguousGrade {
                cell: text.into(),
                found: found.into_iter().map(words).collect(),
            }),
        }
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

    /// A sign of another currency gets a remark, as a spreadsheet may have put it there unasked.
    pub fn price(&self, notation: &Notation, remarks: &mut Vec<String>) -> Result<Price, RowError> {
        let Self::Text(text) = self else {
            return Notation::read_written(self.as_str()).map_err(RowError::Price);
        };
        let text = folded(text);
        let is_the_unit = |word: &str| {
            let unit = notation.unit;
            [
                &unit.symbol().to_lowercase(),
                unit.name(),
                &unit.name().replace("tre", "ter"),
            ]
            .contains(&word.trim())
        };
        let text = text
            .rsplit_once('/')
            .filter(|(_, after)| is_the_unit(after))
            .map_or(text.as_str(), |(before, _)| before);
        let code = notation.currency.to_lowercase();
        let mut text = text.trim();
        for (sign, codes) in SIGNS
            .into_iter()
            .chain([(code.as_str(), notation.currency.as_str())])
        {
            let rest = text
                .strip_suffix(sign)
                .or(text.strip_suffix(&format!("{sign}.")))
                .or(text.strip_prefix(sign));
            if let Some(rest) = rest {
                text = rest.trim();
                if !codes.contains(&notation.currency) {
                    remarks.push(format!(
                        "The file has prices in {sign}. They are taken as {}.",
                        notation.currency
                    ));
                }
            }
        }
        let read = match ungrouped(text) {
            Some(plain) => Notation::read_written(&plain),
            None => notation.read_price(text),
        };
        read.map_err(RowError::Price)
    }
}

/// "1 459,50" or "1,459.50" as "1459.50". `None` unless its thousands are surely grouped.
fn ungrouped(text: &str) -> Option<String> {
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let mark = text
        .chars()
        .find(|character| !character.is_ascii_digit())
        .filter(|character| " '’.,".contains(*character))?;
    let (whole, fraction) = text
        .split_once(|character| character != mark && ".,".contains(character))
        .unwrap_or((text, ""));
    let groups: Vec<_> = whole.split(mark).collect();
    let (first, others) = groups.split_first()?;
    let is_sure = !".,".contains(mark) || !fraction.is_empty() || others.len() > 1;
    let is_grouped = (1..=3).contains(&first.len())
        && others
            .iter()
            .all(|other| other.len() == 3 && is_digits(other));
    (is_sure && is_grouped && is_digits(fraction))
        .then(|| format!("{}.{fraction}", groups.concat()))
}
