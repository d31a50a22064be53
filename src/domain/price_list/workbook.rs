//! The visible sheets of an xlsx file.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use calamine::{DataRef, Dimensions, ExcelDateTime, Reader, Sheet, SheetType, SheetVisible, Xlsx};

use super::cells::{Cell, Row};
use super::{ListError, MAX_COLUMNS, MAX_ROWS};

const MAX_UNPACKED_BYTES: u64 = 32 << 20;
const MAX_SHEETS: usize = 32;
/// This counts the cells of all sheets, including the empty cells to the left of each value.
const MAX_CELLS: usize = 500_000;

fn damaged(error: impl ToString) -> ListError {
    ListError::Damaged {
        reason: error.to_string(),
    }
}

/// Unpacks the file to measure it, because the sizes that it states may be false.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), ListError> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut room = MAX_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size =
            std::io::copy(&mut part.take(room + 1), &mut std::io::sink()).map_err(damaged)?;
        room = room.checked_sub(size).ok_or(ListError::TooLargeUnpacked)?;
    }
    Ok(())
}

pub(super) fn sheets(bytes: &[u8]) -> Result<Vec<(String, Vec<Row>)>, ListError> {
    check_unpacked_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let is_shown = |sheet: &&Sheet| {
        (sheet.visible, sheet.typ) == (SheetVisible::Visible, SheetType::WorkSheet)
    };
    let names: Vec<_> = workbook
        .sheets_metadata()
        .iter()
        .filter(is_shown)
        .map(|sheet| sheet.name.clone())
        .collect();
    if names.len() > MAX_SHEETS {
        return Err(ListError::TooManySheets { max: MAX_SHEETS });
    }
    let mut grid = Grid {
        rows: BTreeMap::new(),
        room: MAX_CELLS,
    };
    names
        .into_iter()
        .map(|name| grid.read(&mut workbook, &name).map(|rows| (name, rows)))
        .collect()
}

struct Grid {
    rows: BTreeMap<u32, Vec<Cell>>,
    room: usize,
}

impl Grid {
    fn put(&mut self, (row, column): (u32, u32), cell: Cell) -> Result<(), ListError> {
        let column = column as usize;
        if cell.is_empty() || column >= MAX_COLUMNS {
            return Ok(());
        }
        let cells = self.rows.entry(row).or_default();
        let added = (column + 1).saturating_sub(cells.len());
        self.room = self
            .room
            .checked_sub(added.max(1))
            .ok_or(ListError::TooManyCells)?;
        cells.resize(cells.len() + added, Cell::text(""));
        cells
            .get_mut(column)
            .into_iter()
            .for_each(|other| *other = cell.clone());
        match self.rows.len() > MAX_ROWS {
            true => Err(ListError::TooManyRows),
            false => Ok(()),
        }
    }

    fn read(
        &mut self,
        workbook: &mut Xlsx<Cursor<&[u8]>>,
        name: &str,
    ) -> Result<Vec<Row>, ListError> {
        let merged = workbook.merge_cells_by_sheet_name(name).map_err(damaged)?;
        // Cell by cell: one stray cell far down would make a whole range enormous.
        let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some(found) = reader.next_cell_with_formula().map_err(damaged)? {
            let is_unworked = found.formula.is_some() && found.value == DataRef::Empty;
            self.put(
                found.pos,
                if is_unworked {
                    Cell::text("a formula with no result")
                } else {
                    cell_of(&found.value)
                },
            )?;
        }
        // A time or a level that is merged over several rows holds for each.
        for Dimensions {
            start: (top, column),
            end: (bottom, _),
        } in merged
            .into_iter()
            .filter(|dimensions| dimensions.start.0 < dimensions.end.0)
        {
            let cell = self
                .rows
                .get(&top)
                .and_then(|cells| cells.get(column as usize))
                .cloned();
            let below: Vec<_> = self
                .rows
                .range(top + 1..=bottom)
                .map(|(number, _)| *number)
                .collect();
            below.into_iter().try_for_each(|row| {
                self.put((row, column), cell.clone().unwrap_or(Cell::text("")))
            })?;
        }
        let rows = std::mem::take(&mut self.rows).into_iter();
        Ok(rows
            .filter_map(|(row, cells)| Row::new(u64::from(row) + 1, cells))
            .collect())
    }
}

fn cell_of(value: &DataRef) -> Cell {
    match value {
        DataRef::Int(number) => Cell::Number(number.to_string()),
        // The file holds 1.459 as the nearest binary fraction; nine places give it back exactly.
        DataRef::Float(number) => Cell::Number(
            format!("{number:.9}")
                .trim_end_matches('0')
                .trim_end_matches('.')
                .into(),
        ),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            Cell::text(text)
        }
        DataRef::SharedString(text) => Cell::text(text),
        DataRef::Bool(flag) => Cell::text(&flag.to_string()),
        DataRef::DateTime(time) => Cell::text(&time_text(time)),
        DataRef::Error(error) => Cell::text(&error.to_string()),
        DataRef::Empty => Cell::text(""),
    }
}

fn time_text(time: &ExcelDateTime) -> String {
    const DAYS_TO_THE_YEAR_3000: f64 = 400_000.0;
    let days = time.as_f64();
    if !(0.0..DAYS_TO_THE_YEAR_3000).contains(&days) {
        return "a date that is out of range".into();
    }
    let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
    let date = format!("{year}-{month:02}-{day:02}");
    let clock = format!("{hour:02}:{minute:02}:{second:02}");
    match days {
        ..1.0 => clock,
        _ if days.fract() == 0.0 => date,
        _ => format!("{date} {clock}"),
    }
}
