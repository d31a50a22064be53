//! Why a price list is refused.

use super::Question;
use crate::domain::{AmountError, Level, TimeError, list_in_words};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ListError {
    #[error("It is over 4 MiB, which no price list is.")]
    TooLarge,
    #[error("It unpacks to over 32 MiB, which no price list does.")]
    TooLargeUnpacked,
    #[error("It has over 10,000 rows, which no price list has.")]
    TooManyRows,
    #[error("It has over 500,000 cells, which no price list has.")]
    TooManyCells,
    #[error("It has over {max} sheets. Save the one with the prices by itself.")]
    TooManySheets { max: usize },
    #[error("It has over {max} {parts}, which no price list has. Save it as CSV.")]
    TooMany { max: usize, parts: WorkbookParts },
    #[error("It is an old Excel file, or has a password. Save it as xlsx or CSV, without one.")]
    OldOrEncrypted,
    #[error(
        "It is not an xlsx or ods file, or is damaged ({reason}). Save it again as xlsx or CSV."
    )]
    Damaged { reason: String },
    #[error("It cannot be read as CSV: {reason}.")]
    NotCsv { reason: String },
    #[error("Its letters could be read in two ways. Save it as CSV UTF-8.")]
    AmbiguousEncoding,
    #[error("The sheets {0:?} and {1:?} both hold prices. Save the one that is meant by itself.")]
    TwoSheets(String, String),
    #[error("It has no header row with a column \"grade\" and a column \"price\".")]
    NoHeader,
    #[error("It has a header, and no price under it.")]
    NoPrices,
    /// The list can be read once a person has answered.
    #[error("{0}")]
    Unclear(Question),
    #[error("No column is headed {name:?}. The columns are {}.", list_in_words(.columns, "and"))]
    NoSuchColumn { name: String, columns: Vec<String> },
    #[error("Several columns are headed {0:?}. Name the one that is meant by its letter.")]
    RepeatedHeading(String),
    #[error("Column {0} is named for two things. Name it for one.")]
    ColumnNamedTwice(String),
    /// Each fault comes with the number of its row.
    #[error("{}", one_to_a_line(.0))]
    Rows(Vec<(u64, RowError)>),
}

/// The things of which a workbook may hold only so many, as each costs time or memory to read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
pub enum WorkbookParts {
    #[strum(to_string = "files packed in it")]
    Files,
    #[strum(to_string = "XML elements")]
    Elements,
    #[strum(to_string = "merged ranges")]
    MergedRanges,
    #[strum(to_string = "styles")]
    Styles,
    #[strum(to_string = "bytes in one format or link")]
    FormatBytes,
    #[strum(to_string = "bytes of text")]
    TextBytes,
}

fn one_to_a_line(faults: &[(u64, RowError)]) -> String {
    let lines = faults
        .iter()
        .map(|(row, fault)| format!("Row {row}: {fault}"));
    lines.collect::<Vec<_>>().join("\n")
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RowError {
    #[error("a quote is not closed, and takes in the rows after it.")]
    OpenQuote,
    #[error("two columns could hold the {0}. Remove or rename one of them.")]
    TwoColumns(&'static str),
    #[error("another table seems to start here. Save the one that is meant by itself.")]
    SecondHeader,
    #[error(
        "this date or time may be meant for the rows below it. Put it in a column \"time\", or remove it."
    )]
    TimeBetweenRows,
    #[error("its time is before the start in the price's heading. Keep one of the two.")]
    BeforeHeading,
    #[error("{0} and its price are not under their headings.")]
    Misplaced(String),
    #[error("a decimal comma seems to have split the price into two cells. Put it in quotes.")]
    SplitPrice,
    #[error("the grade is missing.")]
    NoGrade,
    #[error("it names both {0} and {1}.")]
    TwoGrades(String, String),
    #[error("{cell:?} is no grade of this site. It has {}.", list_in_words(.known, "and"))]
    UnknownGrade { cell: String, known: Vec<String> },
    #[error("{cell:?} could be {}. Use ids, in a column \"grade id\".", list_in_words(.found, "or"))]
    AmbiguousGrade { cell: String, found: Vec<String> },
    #[error("{0:?} is no price level. Use 1 or 2.")]
    UnknownLevel(String),
    #[error("{grade} has no price. Give one, or remove the row.")]
    NoPrice { grade: String },
    #[error(
        "{grade} has another {}price in row {row}. Keep one of them.",
        if *.level == Level::Two { "level 2 " } else { "" }
    )]
    SecondPrice {
        grade: String,
        level: Level,
        row: u64,
    },
    #[error("{0} is not a time. Format the cell as a date or a time.")]
    NumberAsTime(String),
    #[error("{0:?} could be a time or a day. Write a time with a colon, and a day with its year.")]
    TimeOrDay(String),
    #[error(transparent)]
    Price(#[from] AmountError),
    #[error(transparent)]
    Time(#[from] TimeError),
}
