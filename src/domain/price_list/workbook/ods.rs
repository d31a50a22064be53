//! Reads the cells of an ods file. `calamine` cannot do it here: it reports neither hidden rows nor
//! merged cells of such a file, and it writes out every repeated cell before a limit can apply.

use std::collections::BTreeSet;

use jiff::SignedDuration;
use jiff::civil::Time;
use quick_xml::Reader;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};

use super::grid::{Appearance, Grid, MergedRange};
use super::xml::{self, attribute, parsed};
use super::{
    Allowance, ListError, MAX_ELEMENTS, MAX_LISTED_SHEETS, MAX_MERGED_RANGES, MAX_SHEETS, Workbook,
    WorkbookParts, damaged,
};
use crate::domain::price_list::MAX_COLUMNS;
use crate::domain::price_list::cells::Cell;

struct OdsReader<'a> {
    xml: Reader<&'a [u8]>,
    elements: Allowance,
    merged: Allowance,
    grid: Grid,
}

/// One element can stand for many equal rows, columns or cells.
fn count(element: &BytesStart, name: &str) -> u32 {
    parsed(element, name).unwrap_or(1).max(1)
}

fn is_hidden(element: &BytesStart) -> bool {
    attribute(element, "visibility").is_some_and(|visibility| visibility != "visible")
}

/// Gives the value of a number, date or time cell, which does not depend on how it is shown.
fn value_of(element: &BytesStart) -> Option<Cell> {
    match &*attribute(element, "value-type")? {
        "float" | "currency" | "percentage" => parsed(element, "value").map(Cell::number),
        "date" => Some(Cell::text(&attribute(element, "date-value")?)),
        "time" => {
            let since_midnight: SignedDuration = parsed(element, "time-value")?;
            let time = Time::MIN.checked_add(since_midnight).ok()?;
            Some(Cell::text(&time.strftime("%T").to_string()))
        }
        _ => None,
    }
}

pub(super) fn read(content: &[u8]) -> Result<Workbook, ListError> {
    let mut reader = OdsReader {
        xml: xml::reader(content),
        elements: Allowance::new(MAX_ELEMENTS, WorkbookParts::Elements),
        merged: Allowance::new(MAX_MERGED_RANGES, WorkbookParts::MergedRanges),
        grid: Grid::new(),
    };
    reader.workbook()
}

impl<'a> OdsReader<'a> {
    fn next(&mut self) -> Result<Event<'a>, ListError> {
        match self.xml.read_event().map_err(damaged)? {
            Event::Eof => Err(damaged("it ends too early")),
            event @ Event::Start(_) => self.elements.spend(1).map(|()| event),
            event => Ok(event),
        }
    }

    /// Gives the next element at any depth, or `None` at the end of the element `parent`.
    fn next_inside(&mut self, parent: &str) -> Result<Option<BytesStart<'a>>, ListError> {
        loop {
            match self.next()? {
                Event::Start(element) => return Ok(Some(element)),
                Event::End(end) if end.local_name().as_ref() == parent => return Ok(None),
                _ => {}
            }
        }
    }

    fn skip(&mut self, element: &BytesStart) -> Result<(), ListError> {
        let skipped = self.xml.read_to_end(element.name());
        skipped.map(drop).map_err(damaged)
    }

    fn workbook(&mut self) -> Result<Workbook, ListError> {
        let mut workbook = Workbook::default();
        let mut hiding_styles = BTreeSet::new();
        let mut style = None;
        while let Some(element) = self.next_inside("document-content")? {
            let text = |name| Cell::text(&attribute(&element, name).unwrap_or_default());
            let text = |name| text(name).as_str().to_owned();
            match element.local_name().as_ref() {
                "style" => style = Some(text("name")),
                "table-properties" if text("display") == "false" => {
                    hiding_styles.extend(style.take());
                }
                "dde-links" => self.skip(&element)?,
                "table" if hiding_styles.contains(&text("style-name")) => {
                    workbook.hidden_sheets.push(text("name"));
                    self.skip(&element)?;
                }
                "table" => {
                    let appearance = self.sheet()?;
                    let sheet = self.grid.finish(text("name"), &appearance)?;
                    workbook.sheets.push(sheet);
                }
                _ => {}
            }
            let shown = workbook.sheets.len();
            let listed = shown + workbook.hidden_sheets.len();
            for (count, max) in [(shown, MAX_SHEETS), (listed, MAX_LISTED_SHEETS)] {
                if count > max {
                    return Err(ListError::TooManySheets { max });
                }
            }
        }
        Ok(workbook)
    }

    fn sheet(&mut self) -> Result<Appearance, ListError> {
        let mut appearance = Appearance::default();
        let mut row = 0_u32;
        let mut column = 0_u32;
        while let Some(element) = self.next_inside("table")? {
            match element.local_name().as_ref() {
                "table-column" => {
                    let end = column.saturating_add(count(&element, "number-columns-repeated"));
                    if is_hidden(&element) {
                        appearance.hide_columns(column, end - 1);
                    }
                    column = end;
                }
                "table-row" => {
                    let end = row.saturating_add(count(&element, "number-rows-repeated"));
                    let cells = self.row(row, &mut appearance)?;
                    let is_hidden = is_hidden(&element);
                    // A sheet ends with a million empty rows, which must cost nothing.
                    for row in (row..end).take_while(|_| !cells.is_empty()) {
                        appearance.hidden_rows.extend(is_hidden.then_some(row));
                        for (column, cell) in &cells {
                            self.grid.put((row, *column), cell.clone())?;
                        }
                    }
                    row = end;
                }
                "shapes" => self.skip(&element)?,
                _ => {}
            }
        }
        Ok(appearance)
    }

    /// Gives the cells that are not empty, each with its column.
    fn row(
        &mut self,
        row: u32,
        appearance: &mut Appearance,
    ) -> Result<Vec<(u32, Cell)>, ListError> {
        let mut cells = Vec::new();
        let mut column = 0_u32;
        while let Some(element) = self.next_inside("table-row")? {
            let end = column.saturating_add(count(&element, "number-columns-repeated"));
            let text = self.text()?;
            let cell = value_of(&element).unwrap_or_else(|| Cell::text(&text));
            // A covered cell lies under a merged cell, so nobody sees its value.
            if element.local_name().as_ref() == "table-cell" && !cell.is_empty() {
                let columns = column..end.min(MAX_COLUMNS as u32);
                cells.extend(columns.map(|column| (column, cell.clone())));
                let last = |first: u32, name| first.saturating_add(count(&element, name) - 1);
                let bottom = last(row, "number-rows-spanned");
                let right = last(column, "number-columns-spanned");
                if (bottom, right) != (row, column) {
                    self.merged.spend(1)?;
                    appearance.merged.push(MergedRange {
                        rows: row..=bottom,
                        columns: column..=right,
                    });
                }
            }
            column = end;
        }
        Ok(cells)
    }

    /// Reads to the end of a cell, and gives its text without its comments and drawings.
    fn text(&mut self) -> Result<String, ListError> {
        let mut text = String::new();
        let mut depth = 0_usize;
        loop {
            match self.next()? {
                Event::Start(element) => match element.local_name().as_ref() {
                    "p" | "s" | "tab" | "line-break" => {
                        text.push(' ');
                        depth += 1;
                    }
                    "span" | "a" => depth += 1,
                    _ => self.skip(&element)?,
                },
                Event::End(_) if depth == 0 => return Ok(text),
                Event::End(_) => depth -= 1,
                Event::Text(part) if depth > 0 => text.push_str(&part.xml10_content()),
                Event::GeneralRef(entity) => match entity.resolve_char_ref().map_err(damaged)? {
                    Some(character) => text.push(character),
                    None => text.extend(resolve_predefined_entity(&entity)),
                },
                _ => {}
            }
        }
    }
}
