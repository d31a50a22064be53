//! What a person is asked about a list, and the answers.

use std::collections::BTreeMap;
use std::fmt;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::domain::{GradeId, PriceMove, list_in_words};

/// What a column can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Field {
    Grade,
    Price,
    Level2Price,
    Level,
    Time,
}

/// Each field that a person has settled comes with its column, or with `None` if no column holds it.
pub type ChosenColumns = BTreeMap<Field, Option<usize>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    AtOnce,
    At(Timestamp),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Answers {
    pub columns: ChosenColumns,
    /// Every price starts then, whatever the file says.
    pub start: Option<Start>,
}

/// The columns that were chosen for lists with these headings.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Layout {
    pub headings: Vec<String>,
    pub columns: ChosenColumns,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Question {
    Column {
        field: Field,
        candidates: Vec<Candidate>,
        /// "No column" is a possible answer too.
        is_optional: bool,
    },
    /// The heading hints at a start, which may be one of these times.
    Start {
        heading: String,
        times: Vec<Timestamp>,
    },
}

/// A column that could be the answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Candidate {
    pub column: usize,
    pub heading: String,
    pub samples: Vec<Sample>,
}

/// One of the first cells of a column, by which a person can recognise the column.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sample {
    pub cell: String,
    pub grade: Option<GradeId>,
    /// The price in force would move so, if the cell were taken as the price.
    pub moved: Option<PriceMove>,
}

/// Gives the letters by which a spreadsheet shows the column: "A" for 0 and "AA" for 26.
pub fn column_letters(column: usize) -> String {
    const LETTERS: usize = 26;
    let mut letters = (column / LETTERS)
        .checked_sub(1)
        .map(column_letters)
        .unwrap_or_default();
    letters.extend(('A'..='Z').nth(column % LETTERS));
    letters
}

impl Question {
    /// Gives the question without its possible answers.
    pub fn sentence(&self) -> String {
        let field = match self {
            Self::Column { field, .. } => field,
            Self::Start { heading, .. } => {
                return format!("When do the prices under {heading:?} start?");
            }
        };
        let sentence = match field {
            Field::Grade => "Which column names the grade?",
            Field::Price => "Which column holds the price for the pumps?",
            Field::Level2Price => "Which column holds the level 2 price?",
            Field::Level => "Which column says the level of each price?",
            Field::Time => "Which column says when each price starts?",
        };
        sentence.into()
    }
}

impl fmt::Display for Question {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.sentence())?;
        let Self::Column {
            candidates,
            is_optional,
            ..
        } = self
        else {
            return Ok(());
        };
        let names = candidates.iter().map(|candidate| {
            let letters = column_letters(candidate.column);
            format!("{:?} ({letters})", candidate.heading)
        });
        let names = names.chain(is_optional.then(|| "none".into()));
        write!(formatter, " It could be {}.", list_in_words(names, "or"))
    }
}
