//! Reads the cells of an xlsx file.

use std::collections::BTreeSet;
use std::io::Cursor;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};

use super::grid::Grid;
use super::outline::Outline;
use super::package::Package;
use super::{ListError, MAX_SHEETS, Workbook, damaged};
use crate::domain::price_list::cells::Cell;

pub(super) fn read(bytes: &[u8], package: &Package) -> Result<Workbook, ListError> {
    // The outline comes first, because it checks the limits that `calamine` does not have.
    let mut outline = Outline::of(package)?;
    let mut file = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let (shown, hidden): (Vec<_>, Vec<_>) = file
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
        .cloned()
        .partition(|sheet| sheet.visible == SheetVisible::Visible);
    if shown.len() > MAX_SHEETS {
        return Err(ListError::TooManySheets { max: MAX_SHEETS });
    }
    let names: BTreeSet<_> = shown
        .iter()
        .chain(&hidden)
        .map(|sheet| &sheet.name)
        .collect();
    if names.len() < shown.len() + hidden.len() {
        return Err(damaged("two sheets have one name"));
    }
    let shortened = |name: &str| Cell::text(name).as_str().to_owned();
    let mut workbook = Workbook {
        sheets: Vec::new(),
        hidden_sheets: hidden.iter().map(|sheet| shortened(&sheet.name)).collect(),
    };
    let mut grid = Grid::new();
    for sheet in shown {
        let appearance = outline.take_appearance(&sheet.name)?;
        // Cell by cell: one stray cell far down would make a whole range enormous.
        let mut reader = file.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
        // This call does not write out a shared formula for each of its cells, which could be slow.
        while let Some(found) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
            let cell = match found.formula.is_some() && found.value == DataRef::Empty {
                true => Cell::text("a formula with no result"),
                false => cell_of(&found.value),
            };
            grid.put(found.pos, cell)?;
        }
        let sheet = grid.finish(shortened(&sheet.name), &appearance)?;
        workbook.sheets.push(sheet);
    }
    Ok(workbook)
}

fn cell_of(value: &DataRef) -> Cell {
    match value {
        DataRef::Int(number) => Cell::Number(number.to_string()),
        DataRef::Float(number) => Cell::number(*number),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            Cell::text(text)
        }
        DataRef::SharedString(text) => Cell::text(text),
        DataRef::Bool(flag) => Cell::text(&flag.to_string()),
        DataRef::DateTime(time) => Cell::text(&time_text(time)),
        DataRef::Error(error) => Cell::text(&error.to_string()),
        DataRef::Empty => Cell::EMPTY,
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
