//! Reads a price list from a spreadsheet's file. Nothing in it is guessed: a doubtful column leads
//! to a question, and a list with any doubtful row is refused whole.

mod amounts;
mod cells;
mod code_page;
mod columns;
mod contents;
mod currency;
mod delimited;
mod error;
mod findings;
mod grades;
mod heading_date;
mod headings;
mod question;
mod remark;
mod rows;
mod start;
mod table;
mod words;
mod workbook;

use jiff::Timestamp;

use self::cells::Cell;
use self::columns::ColumnSearch;
pub use self::error::{ListError, RowError, WorkbookParts};
use self::findings::Findings;
use self::grades::Grades;
pub use self::question::{
    Answers, Candidate, ChosenColumns, Field, Layout, Question, Sample, Start, column_letters,
};
pub use self::remark::Remark;
use self::rows::RowReader;
pub use self::table::Table;
use super::{GradeId, Level, Notation, Price, PriceChange, PriceList, Site};

const MAX_TITLE_CHARACTERS: usize = 120;

/// A real list is a few kilobytes, or a few hundred with a logo.
pub const MAX_BYTES: usize = 4 << 20;
const MAX_ROWS: usize = 10_000;
const MAX_COLUMNS: usize = 256;
/// This counts the cells of all sheets, including the empty cells to the left of each value.
const MAX_CELLS: usize = 500_000;
/// Only this many filled cells tell what kind of row a row is, which bounds the work on a huge file.
const MAX_CELLS_JUDGED: usize = 24;
const MAX_FAULTS_LISTED: usize = 10;

/// What the station knows when a list is read.
pub struct Context<'a> {
    pub site: &'a Site,
    /// The prices in force decide whether "12.950" is about thirteen or about thirteen thousand.
    pub prices: &'a PriceList,
    /// This gives a day to a time that has none.
    pub now: Timestamp,
}

impl Context<'_> {
    fn notation(&self) -> &Notation {
        &self.site.facts.notation
    }

    /// Falls back on level 1, and then on the site file's price.
    pub fn price_in_force(&self, grade: GradeId, level: Level) -> Option<Price> {
        let at = |level| self.prices.get(&(grade, level)).copied();
        let opening = || {
            let grade = self.site.grade(grade)?;
            let level2 = grade.opening_level2_price.filter(|_| level == Level::Two);
            level2.or(Some(grade.opening_price))
        };
        at(level).or_else(|| at(Level::One)).or_else(opening)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ImportedPrices {
    pub changes: Vec<PriceChange>,
    /// The file says which level each price is for.
    pub has_levels: bool,
    /// The prices were taken from the columns with these headings.
    pub price_headings: Vec<String>,
    pub remarks: Vec<Remark>,
}

impl Table {
    /// Fails with [`ListError::Unclear`] for each question that `answers` leaves open.
    pub fn prices(
        &self,
        context: &Context,
        answers: &Answers,
    ) -> Result<ImportedPrices, ListError> {
        let grades = Grades::of(context.site);
        let columns = ColumnSearch::new(self, context, &grades, answers).columns()?;
        let reader = RowReader {
            table: self,
            context,
            grades: &grades,
            columns: &columns,
            start: answers.start,
        };
        let mut found = Findings::default();
        let mut titles = self.titles.iter();
        let dated = titles.find(|row| row.cells.iter().any(Cell::mentions_a_time));
        found
            .remarks
            .extend(dated.map(|row| Remark::UnusedTime { row: row.number }));
        let words = self
            .titles
            .iter()
            .flat_map(|row| row.filled_cells())
            .map(|(_, cell)| cell.as_str());
        let title: String = words
            .collect::<Vec<_>>()
            .join(" ")
            .chars()
            .take(MAX_TITLE_CHARACTERS)
            .collect();
        found
            .remarks
            .extend((!title.is_empty()).then_some(Remark::Title { text: title }));
        found.remarks.extend(columns.remarks.iter().cloned());
        for row in &self.rows {
            let added = reader
                .read(row, &mut found.remarks)
                .and_then(|kind| found.add_row(kind, row.number, context.site));
            found
                .faults
                .extend(added.err().map(|fault| (row.number, fault)));
            if found.faults.len() >= MAX_FAULTS_LISTED {
                break;
            }
        }
        found.check(&grades)?;
        found.remarks.extend(found.unpriced(context.site));
        found.remarks.extend(self.remarks.iter().cloned());
        if answers.start.is_some() {
            found
                .remarks
                .retain(|remark| !matches!(remark, Remark::UnusedTime { .. }));
        }
        let headings = columns.prices.iter().map(|price| self.heading(price.index));
        Ok(ImportedPrices {
            changes: found.changes,
            has_levels: columns.has_levels(),
            price_headings: headings
                .filter(|heading| !heading.is_empty())
                .map(|heading| heading.as_str().into())
                .collect(),
            remarks: remark::shortened(found.remarks),
        })
    }

    /// Gives the first question for a person who wants to choose the columns anew.
    pub fn first_question(&self, context: &Context) -> Result<Question, ListError> {
        let grades = Grades::of(context.site);
        match ColumnSearch::new(self, context, &grades, &Answers::default()).price_question() {
            ListError::Unclear(question) => Ok(question),
            error => Err(error),
        }
    }
}
