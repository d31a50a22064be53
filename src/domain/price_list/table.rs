//! Finds the table of prices in a file, and the header of that table.

use super::amounts::looks_like_a_price;
use super::cells::{Cell, Row, folded};
use super::grades::Grades;
use super::heading_date::HeadingDate;
use super::headings::is_header;
use super::workbook::Workbook;
use super::{
    ChosenColumns, Layout, ListError, MAX_BYTES, MAX_CELLS_JUDGED, Remark, code_page,
    column_letters, delimited, workbook,
};
use crate::domain::{Notation, Site, decode_text};

/// Rows with anything in them that may stand above the header.
const MAX_TITLE_ROWS: usize = 50;

/// The cells of a price list, before it is settled what each column holds.
#[derive(Debug)]
pub struct Table {
    pub(super) titles: Vec<Row>,
    /// Text with just a grade and a price on each line has no header.
    pub(super) header: Option<Row>,
    pub(super) rows: Vec<Row>,
    /// These remarks name the hidden parts of a workbook.
    pub(super) remarks: Vec<Remark>,
}

struct HeaderSearch<'a> {
    grades: Grades<'a>,
    notation: &'a Notation,
}

impl HeaderSearch<'_> {
    fn by_words(rows: &[Row]) -> Option<usize> {
        rows.iter()
            .take(MAX_TITLE_ROWS)
            .position(|row| is_header(row.filled_cells().map(|(_, cell)| cell)))
    }

    /// A header in unknown words is the last row of texts above the first grade with a price.
    fn by_place(&self, rows: &[Row]) -> Option<usize> {
        let mut header = None;
        for (index, row) in rows.iter().enumerate().take(MAX_TITLE_ROWS + 1) {
            let cells = row.filled_cells().take(MAX_CELLS_JUDGED);
            if cells.clone().count() < 2 {
                continue;
            }
            let grade = cells.clone().find(|(_, cell)| self.grades.knows(cell));
            let grade = grade.map(|(column, _)| column);
            let mut others = cells.filter(|(column, _)| Some(*column) != grade);
            let has_price = others.any(|(_, cell)| looks_like_a_price(cell, self.notation));
            match (grade, has_price) {
                (Some(_), true) if header.is_some() => return header,
                (None, false) => header = Some(index),
                _ => {}
            }
        }
        None
    }

    fn needs_no_header(&self, rows: &[Row]) -> bool {
        let has_grade = |row: &Row| row.filled(0).is_some_and(|cell| self.grades.knows(cell));
        rows.first().is_some_and(|first| match &first.cells[..] {
            [_, price] if looks_like_a_price(price, self.notation) => rows.iter().any(has_grade),
            [_, _] => has_grade(first),
            _ => false,
        })
    }

    fn in_text(&self, text: &str) -> Result<Table, ListError> {
        let (header, rows) =
            if let Some(rows) = delimited::table(text, |rows| Self::by_words(rows).is_some())? {
                (Self::by_words(&rows), rows)
            } else if let Some(rows) = delimited::table(text, |rows| self.needs_no_header(rows))? {
                (None, rows)
            } else {
                let rows = delimited::table(text, |rows| self.by_place(rows).is_some())?;
                let rows = rows.ok_or(ListError::NoHeader)?;
                (Some(self.by_place(&rows).ok_or(ListError::NoHeader)?), rows)
            };
        Ok(Table::new(rows, header, Vec::new()))
    }

    fn in_workbook(&self, workbook: Workbook) -> Result<Table, ListError> {
        let sheets = workbook.sheets;
        let mut headers: Vec<_> = sheets
            .iter()
            .map(|sheet| Self::by_words(&sheet.rows))
            .collect();
        if headers.iter().all(Option::is_none) {
            headers = sheets
                .iter()
                .map(|sheet| self.by_place(&sheet.rows))
                .collect();
        }
        let mut lists = sheets
            .into_iter()
            .zip(headers)
            .filter(|(_, header)| header.is_some());
        let (mut sheet, header) = lists.next().ok_or(ListError::NoHeader)?;
        if let Some((other, _)) = lists.next() {
            return Err(ListError::TwoSheets(sheet.name, other.name));
        }
        let hidden = workbook.hidden_sheets.into_iter();
        sheet
            .remarks
            .extend(hidden.map(|name| Remark::HiddenSheet { name }));
        Ok(Table::new(sheet.rows, header, sheet.remarks))
    }
}

impl Table {
    pub fn open(bytes: &[u8], site: &Site) -> Result<Self, ListError> {
        let search = HeaderSearch {
            grades: Grades::of(site),
            notation: &site.facts.notation,
        };
        match bytes {
            _ if bytes.len() > MAX_BYTES => Err(ListError::TooLarge),
            [b'P', b'K', 3, 4, ..] => search.in_workbook(workbook::read(bytes)?),
            [0xD0, 0xCF, 0x11, 0xE0, ..] => Err(ListError::OldOrEncrypted),
            _ => {
                let text = decode_text(bytes)
                    .or_else(|_| code_page::decode(bytes, &search.grades, search.notation))?;
                search.in_text(&text)
            }
        }
    }

    fn new(mut rows: Vec<Row>, header: Option<usize>, remarks: Vec<Remark>) -> Self {
        let above = header.map_or(0, |index| index + 1).min(rows.len());
        let mut titles: Vec<_> = rows.drain(..above).collect();
        Self {
            header: titles.pop(),
            titles,
            rows,
            remarks,
        }
    }

    pub(super) fn headings(&self) -> &[Cell] {
        self.header.as_ref().map_or(&[], |header| &header.cells)
    }

    /// A column without a heading gets an empty one.
    pub(super) fn heading(&self, column: usize) -> Cell {
        self.headings().get(column).cloned().unwrap_or(Cell::EMPTY)
    }

    pub(super) fn width(&self) -> usize {
        let rows = self.rows.iter().chain(&self.header);
        rows.map(|row| row.cells.len()).max().unwrap_or(0)
    }

    /// Finds the column that a person names by its heading, its letters or its number from 1.
    pub fn column_named(&self, name: &str) -> Result<usize, ListError> {
        let wanted = folded(name);
        let headed: Vec<_> = (0..self.width())
            .filter(|column| folded(self.heading(*column).as_str()) == wanted)
            .collect();
        let is_meant = |column: &usize| {
            column_letters(*column).eq_ignore_ascii_case(&wanted)
                || wanted.parse() == Ok(column + 1)
        };
        let described = |column| {
            let heading = self.heading(column);
            format!("{:?} ({})", heading.as_str(), column_letters(column))
        };
        match headed[..] {
            [column] => Ok(column),
            [_, _, ..] => Err(ListError::RepeatedHeading(name.into())),
            [] => (0..self.width())
                .find(is_meant)
                .ok_or_else(|| ListError::NoSuchColumn {
                    name: name.into(),
                    columns: (0..self.width()).map(described).collect(),
                }),
        }
    }

    /// The date in a heading changes from one list to the next, so it is no part of the layout,
    /// unless only their dates tell two columns apart.
    fn layout_headings(&self) -> Vec<String> {
        let undated: Vec<_> = self
            .headings()
            .iter()
            .map(|cell| match HeadingDate::of(cell) {
                date if date.dates.is_empty() => folded(cell.as_str()),
                date => format!("{} <date>", date.rest),
            })
            .collect();
        let is_repeated = |text: &String| undated.iter().filter(|other| *other == text).count() > 1;
        let pairs = undated.iter().zip(self.headings());
        pairs
            .map(|(text, cell)| match is_repeated(text) {
                true => folded(cell.as_str()),
                false => text.clone(),
            })
            .collect()
    }

    /// Gives what is to be remembered of these choices. A list without a header has no layout.
    pub fn layout(&self, columns: &ChosenColumns) -> Option<Layout> {
        (self.header.is_some() && !columns.is_empty()).then(|| Layout {
            headings: self.layout_headings(),
            columns: columns.clone(),
        })
    }

    /// Gives the columns that were chosen for an earlier list with the same headings.
    pub fn remembered(&self, layouts: &[Layout]) -> ChosenColumns {
        let headings = self.layout_headings();
        let found = layouts.iter().find(|layout| layout.headings == headings);
        found
            .map(|layout| layout.columns.clone())
            .unwrap_or_default()
    }
}
