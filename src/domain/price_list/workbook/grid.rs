//! Gathers the cells of a sheet, spreads its merged cells and leaves out what is hidden.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use super::{Allowance, ListError, Sheet, WorkbookParts};
use crate::domain::price_list::cells::{Cell, Row};
use crate::domain::price_list::{MAX_CELLS, MAX_COLUMNS, MAX_ROWS, Remark, column_letters};

/// A workbook may hold no more text than the largest CSV file.
const MAX_TEXT_BYTES: usize = crate::domain::price_list::MAX_BYTES;

pub(super) struct MergedRange {
    pub rows: RangeInclusive<u32>,
    pub columns: RangeInclusive<u32>,
}

/// How a sheet shows its cells. Rows and columns count from 0.
#[derive(Default)]
pub(super) struct Appearance {
    pub hidden_rows: BTreeSet<u32>,
    hidden_columns: Vec<bool>,
    pub merged: Vec<MergedRange>,
}

impl Appearance {
    pub fn hide_columns(&mut self, first: u32, last: u32) {
        let end = (last as usize).saturating_add(1).min(MAX_COLUMNS);
        self.hidden_columns.resize(MAX_COLUMNS, false);
        if let Some(columns) = self.hidden_columns.get_mut(first as usize..end) {
            columns.fill(true);
        }
    }

    fn hides_column(&self, column: u32) -> bool {
        self.hidden_columns.get(column as usize) == Some(&true)
    }
}

/// One grid reads all sheets in turn, because the limits are for the whole workbook.
pub(super) struct Grid {
    rows: BTreeMap<u32, Vec<Cell>>,
    room: usize,
    text: Allowance,
}

impl Grid {
    pub fn new() -> Self {
        Self {
            rows: BTreeMap::new(),
            room: MAX_CELLS,
            text: Allowance::new(MAX_TEXT_BYTES, WorkbookParts::TextBytes),
        }
    }

    fn spend(&mut self, cells: usize) -> Result<(), ListError> {
        let room = self.room.checked_sub(cells);
        self.room = room.ok_or(ListError::TooManyCells)?;
        Ok(())
    }

    pub fn put(&mut self, (row, column): (u32, u32), cell: Cell) -> Result<(), ListError> {
        let column = column as usize;
        if cell.is_empty() || column >= MAX_COLUMNS {
            return Ok(());
        }
        self.text.spend(cell.as_str().len())?;
        let cells = self.rows.entry(row).or_default();
        let added = (column + 1).saturating_sub(cells.len());
        cells.resize(cells.len() + added, Cell::EMPTY);
        if let Some(place) = cells.get_mut(column) {
            *place = cell;
        }
        self.spend(added.max(1))?;
        match self.rows.len() > MAX_ROWS {
            true => Err(ListError::TooManyRows),
            false => Ok(()),
        }
    }

    /// A merged cell holds for each of its rows. It shows even if its first row or column is hidden.
    fn spread(&mut self, range: &MergedRange, appearance: &Appearance) -> Result<(), ListError> {
        let top = self.rows.get(range.rows.start());
        let cell = top.and_then(|cells| cells.get(*range.columns.start() as usize));
        let Some(cell) = cell.filter(|cell| !cell.is_empty()).cloned() else {
            return Ok(());
        };
        let mut columns = range.columns.clone();
        let column = columns.find(|column| !appearance.hides_column(*column));
        let Some(column) = column.filter(|_| !range.rows.is_empty()) else {
            return Ok(());
        };
        let rows = self.rows.range(range.rows.clone());
        let rows: Vec<_> = rows.map(|(row, _)| *row).collect();
        if column as usize >= MAX_COLUMNS {
            return self.spend(rows.len());
        }
        rows.into_iter()
            .try_for_each(|row| self.put((row, column), cell.clone()))
    }

    /// Takes the cells that were put since the last sheet.
    pub fn finish(&mut self, name: String, appearance: &Appearance) -> Result<Sheet, ListError> {
        for range in &appearance.merged {
            self.spread(range, appearance)?;
        }
        let mut rows = Vec::new();
        let mut remarks = Vec::new();
        let mut hidden_columns = BTreeSet::new();
        for (index, mut cells) in std::mem::take(&mut self.rows) {
            let row = u64::from(index) + 1;
            if appearance.hidden_rows.contains(&index) {
                remarks.push(Remark::HiddenRow { row });
                continue;
            }
            for (column, cell) in (0..).zip(&mut cells) {
                if appearance.hides_column(column) && !cell.is_empty() {
                    *cell = Cell::EMPTY;
                    hidden_columns.insert(column as usize);
                }
            }
            rows.extend(Row::new(row, cells));
        }
        let letters = hidden_columns.into_iter().map(column_letters);
        remarks.extend(letters.map(|letters| Remark::HiddenColumn { letters }));
        Ok(Sheet {
            name,
            rows,
            remarks,
        })
    }
}
