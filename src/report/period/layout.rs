//! What a report is made of. Each value is declared once, with its name in every format.

use crate::api::{TableView, Topic};
use crate::report::Cell;

/// An empty name leaves the value out of that format.
#[derive(Clone, Debug)]
pub struct Entry {
    /// JSON uses this name.
    pub key: &'static str,
    /// CSV uses this name.
    pub column: &'static str,
    /// People see this name in the window, the workbook and the page.
    pub title: &'static str,
    pub cell: Cell,
}

#[derive(Clone, Debug, Default)]
pub struct Row {
    pub entries: Vec<Entry>,
    pub needs_attention: bool,
}

impl Row {
    pub(super) fn named(
        mut self,
        [key, column, title]: [&'static str; 3],
        cell: impl Into<Cell>,
    ) -> Self {
        self.entries.push(Entry {
            key,
            column,
            title,
            cell: cell.into(),
        });
        self
    }

    /// Under one name in JSON and CSV.
    pub(super) fn with(
        self,
        key: &'static str,
        title: &'static str,
        cell: impl Into<Cell>,
    ) -> Self {
        self.named([key, key, title], cell)
    }

    pub(super) fn marked(self, needs_attention: bool) -> Self {
        Self {
            needs_attention,
            ..self
        }
    }

    pub fn shown(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| !entry.title.is_empty())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// One row, whose values JSON has at its top.
    Total,
    One,
    /// One row of money, of which CSV makes a row for each value.
    Sums {
        is_blank: bool,
    },
    List,
    /// Rows of one value.
    Values,
}

#[derive(Clone, Debug)]
pub struct Section {
    /// JSON uses this name.
    pub key: &'static str,
    /// CSV has this name in its `section` column.
    pub row_name: &'static str,
    pub title: &'static str,
    pub topic: Topic,
    pub shape: Shape,
    pub rows: Vec<Row>,
    /// People get a last row with the sums of the columns that have these keys.
    summed: &'static [&'static str],
}

impl Section {
    pub(super) fn list(
        topic: Topic,
        [key, row_name, title]: [&'static str; 3],
        rows: impl IntoIterator<Item = Row>,
    ) -> Self {
        Self {
            key,
            row_name,
            title,
            topic,
            shape: Shape::List,
            rows: rows.into_iter().collect(),
            summed: &[],
        }
    }

    pub(super) fn shaped(self, shape: Shape) -> Self {
        Self { shape, ..self }
    }

    pub(super) fn summing(self, summed: &'static [&'static str]) -> Self {
        Self { summed, ..self }
    }

    /// Gives a cell for each column that people see. A single row is its own total.
    pub fn totals(&self) -> Option<Vec<Cell>> {
        let first = self
            .rows
            .first()
            .filter(|_| self.rows.len() > 1 && !self.summed.is_empty())?;
        let total = |(index, entry): (usize, &Entry)| match self.summed.contains(&entry.key) {
            true => Cell::sum(
                self.rows
                    .iter()
                    .filter_map(|row| Some(&row.shown().nth(index)?.cell)),
            ),
            false => (index == 0).then_some("Total").into(),
        };
        Some(first.shown().enumerate().map(total).collect())
    }

    pub(super) fn view(&self) -> TableView {
        let text = |entry: &Entry| match &entry.cell {
            Cell::Local(time) => time.strftime("%m-%d %H:%M").to_string(),
            other => other.text(),
        };
        let columns = self.columns().into_iter();
        TableView {
            topic: self.topic,
            title: self.title.into(),
            totals: self
                .totals()
                .map(|cells| cells.iter().map(Cell::text).collect()),
            columns: columns
                .map(|(title, is_number)| (title.into(), is_number))
                .collect(),
            rows: self
                .rows
                .iter()
                .map(|row| (row.shown().map(text).collect(), row.needs_attention))
                .collect(),
        }
    }

    pub fn is_shown(&self) -> bool {
        !(self.title.is_empty()
            || self.rows.is_empty()
            || self.shape == Shape::Sums { is_blank: true })
    }

    /// The title of each column that people see, and whether it holds numbers.
    pub fn columns(&self) -> Vec<(&'static str, bool)> {
        let holds_numbers = |index| {
            self.rows
                .iter()
                .filter_map(|row| row.shown().nth(index))
                .any(|entry| entry.cell.is_number())
        };
        let titles = self
            .rows
            .first()
            .into_iter()
            .flat_map(Row::shown)
            .enumerate();
        titles
            .map(|(index, entry)| (entry.title, holds_numbers(index)))
            .collect()
    }
}
