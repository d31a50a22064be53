//! The visible sheets of an xlsx file.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};

use super::cells::{Cell, Row};
use super::{MOST_COLUMNS, MOST_ROWS, TOO_MANY_ROWS};

const MOST_UNPACKED_BYTES: u64 = 32 << 20;

fn damaged(error: impl ToString) -> String {
    format!(
        "It is not an xlsx file, or is damaged ({}). Save it again as xlsx or CSV.",
        error.to_string()
    )
}

/// By unpacking it, as the sizes that the file states may be false.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut room = MOST_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size =
            std::io::copy(&mut part.take(room + 1), &mut std::io::sink()).map_err(damaged)?;
        room = room
            .checked_sub(size)
            .ok_or("It unpacks to over 32 MiB, which no price list does.")?;
    }
    Ok(())
}

pub(super) fn sheets(bytes: &[u8]) -> Result<Vec<(String, Vec<Row>)>, String> {
    check_unpacked_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut sheets = Vec::new();
    for sheet in workbook.sheets_metadata().to_vec() {
        if (sheet.visible, sheet.typ) != (SheetVisible::Visible, SheetType::WorkSheet) {
            continue;
        }
        // Cell by cell: one stray cell far down would make a whole range enormous.
        let mut reader = workbook
            .worksheet_cells_reader(&sheet.name)
            .map_err(damaged)?;
        let mut rows = BTreeMap::<u32, Vec<Cell>>::new();
        while let Some(found) = reader.next_cell().map_err(damaged)? {
            let ((row, column), cell) = (found.get_position(), cell_of(found.get_value()));
            if cell.is_empty() || column as usize >= MOST_COLUMNS {
                continue;
            }
            let cells = rows.entry(row).or_default();
            cells.resize(column as usize, Cell::text(""));
            cells.push(cell);
            if rows.len() > MOST_ROWS {
                return Err(TOO_MANY_ROWS.into());
            }
        }
        let rows = rows
            .into_iter()
            .filter_map(|(row, cells)| Row::new(u64::from(row) + 1, cells));
        sheets.push((sheet.name, rows.collect()));
    }
    Ok(sheets)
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
    let (date, clock) = (
        format!("{year}-{month:02}-{day:02}"),
        format!("{hour:02}:{minute:02}:{second:02}"),
    );
    match days {
        ..1.0 => clock,
        _ if days.fract() == 0.0 => date,
        _ => format!("{date} {clock}"),
    }
}
