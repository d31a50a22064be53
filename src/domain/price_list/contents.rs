//! What the cells under a heading say about their column.

use super::amounts::{Expected, looks_like_a_price, read_price};
use super::cells::{Cell, Row};
use super::grades::{Grades, Naming};
use super::headings::hundredths_in;
use super::{Candidate, Context, Field, Question, Sample, Table};
use crate::domain::{GradeId, Level, Price, PriceMove};

/// This many rows are enough to judge a column by, and they bound the work on a huge file.
const MAX_ROWS_JUDGED: usize = 100;
const MAX_SAMPLES: usize = 3;

pub(super) struct Contents<'a> {
    table: &'a Table,
    context: &'a Context<'a>,
    grades: &'a Grades<'a>,
    /// These are the rows of the site's grades. Notes and other products say nothing of a column.
    grade_rows: Vec<(&'a Row, GradeId)>,
}

/// A tax or a margin keeps two prices of one fuel within a half of each other.
fn is_similar(one: Price, other: Price) -> bool {
    one.distance(other).raw() <= one.min(other).raw() / 2
}

impl<'a> Contents<'a> {
    pub fn new(table: &'a Table, context: &'a Context, grades: &'a Grades) -> Self {
        Self {
            table,
            context,
            grades,
            grade_rows: Vec::new(),
        }
    }

    pub fn find_grade_rows(&mut self, columns: &[(usize, Option<Naming>)]) {
        let grade_of = |row: &Row| {
            let mut columns = columns.iter();
            columns.find_map(|(column, naming)| {
                self.grades.find(row.filled(*column)?, *naming).ok()?
            })
        };
        let rows = self.table.rows.iter();
        self.grade_rows = rows.filter_map(|row| Some((row, grade_of(row)?))).collect();
    }

    fn first_cells(&self, column: usize) -> impl Iterator<Item = &'a Cell> + use<'a> {
        let rows = self.table.rows.iter().take(MAX_ROWS_JUDGED);
        rows.filter_map(move |row| row.filled(column))
    }

    /// Gives the column's first filled cells in the rows of the site's grades.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &'a Cell> {
        let rows = self.grade_rows.iter();
        rows.filter_map(move |(row, _)| row.filled(column))
            .take(MAX_ROWS_JUDGED)
    }

    pub fn holds_grade_names(&self, column: usize) -> bool {
        let mut cells = self.first_cells(column);
        cells.any(|cell| self.grades.named(cell).is_some())
    }

    pub fn holds_grades(&self, column: usize) -> bool {
        self.first_cells(column).any(|cell| self.grades.knows(cell))
    }

    /// Says whether these columns name the same grade in each row.
    pub fn agree(&self, columns: &[(usize, Option<Naming>)]) -> bool {
        self.table.rows.iter().take(MAX_ROWS_JUDGED).all(|row| {
            let mut found = columns.iter().filter_map(|(column, naming)| {
                Some(self.grades.find(row.filled(*column)?, *naming))
            });
            let first = found.next();
            found.all(|other| Some(other) == first)
        })
    }

    pub fn holds_prices(&self, column: usize) -> bool {
        let mut cells = self.cells(column);
        cells.any(|cell| looks_like_a_price(cell, self.context.notation()))
    }

    /// Gives, for each of the first grade rows, the move that the column's cell would make.
    fn moves(&self, column: usize, level: Level) -> impl Iterator<Item = Option<PriceMove>> {
        let notation = self.context.notation();
        let heading_sign = hundredths_in(&self.table.heading(column), notation);
        let rows = self.grade_rows.iter().take(MAX_ROWS_JUDGED);
        rows.map(move |(row, grade)| {
            let in_force = self.context.price_in_force(*grade, level);
            let expected = Expected {
                notation,
                in_force,
                heading_sign,
            };
            let new = read_price(row.filled(column)?, expected, &mut Vec::new()).ok()?;
            Some(PriceMove {
                old: in_force.unwrap_or(new),
                new,
            })
        })
    }

    /// Says whether the column's numbers could be other prices of the fuels that `prices` is for.
    pub fn are_alike(&self, column: usize, prices: usize) -> bool {
        let is_whole = |column| self.cells(column).all(|cell| cell.whole_number().is_some());
        // The numbers of tanks and pumps are as small as some prices.
        let is_small = |cell: &Cell| cell.whole_number().is_some_and(|number| number < 10);
        if self.cells(column).all(is_small) && !is_whole(prices) {
            return false;
        }
        let pairs = self
            .moves(column, Level::One)
            .zip(self.moves(prices, Level::One));
        is_mostly(pairs.filter_map(|(one, other)| Some(is_similar(one?.new, other?.new))))
    }

    /// Says whether the column's numbers are about as large as the prices in force.
    pub fn is_like_the_prices(&self, column: usize) -> bool {
        let moves = self.moves(column, Level::One).flatten();
        is_mostly(moves.map(|moved| is_similar(moved.old, moved.new)))
    }

    fn samples(&self, field: Field, column: usize) -> Vec<Sample> {
        let sample = |cell: &Cell, grade, moved| Sample {
            cell: cell.as_str().into(),
            grade,
            moved,
        };
        let level = match field {
            Field::Grade => {
                let cells = self.first_cells(column).take(MAX_SAMPLES);
                return cells.map(|cell| sample(cell, None, None)).collect();
            }
            Field::Price => Some(Level::One),
            Field::Level2Price => Some(Level::Two),
            Field::Level | Field::Time => None,
        };
        let moves = self.moves(column, level.unwrap_or_default());
        let rows = self.grade_rows.iter().zip(moves);
        rows.filter_map(|((row, grade), moved)| {
            Some(sample(row.filled(column)?, Some(*grade), level.and(moved)))
        })
        .take(MAX_SAMPLES)
        .collect()
    }

    pub fn question(&self, field: Field, columns: &[usize], is_optional: bool) -> Question {
        let candidate = |column: &usize| Candidate {
            column: *column,
            heading: self.table.heading(*column).as_str().into(),
            samples: self.samples(field, *column),
        };
        Question::Column {
            field,
            candidates: columns.iter().map(candidate).collect(),
            is_optional,
        }
    }
}

/// Says whether there are findings, and at least half of them are true.
fn is_mostly(findings: impl Iterator<Item = bool>) -> bool {
    let (yes, no): (Vec<_>, Vec<_>) = findings.partition(|finding| *finding);
    !yes.is_empty() && yes.len() >= no.len()
}
