//! Reads one row under the header, once it is settled what each column holds.

use jiff::Timestamp;

use super::amounts::{Expected, looks_like_a_price, read_price};
use super::cells::{Cell, Row, folded};
use super::columns::{Columns, PriceColumn};
use super::grades::Grades;
use super::headings::{Heading, heading_of, is_header};
use super::{Context, MAX_CELLS_JUDGED, Remark, RowError, Start, Table};
use crate::domain::{GradeId, Level, PriceChange, instant_of, read_date, read_instant, read_time};

pub(super) enum RowKind {
    Prices(Vec<PriceChange>),
    /// A list that was printed on several pages has its header on each.
    RepeatedHeader,
    /// The row reads like a header, and is not that of this table.
    OtherHeader,
    /// The row gives a price for this product, which the site does not sell.
    NotSold(String),
    /// The row is a note or a footer, such as "Prices include VAT".
    Note {
        mentions_a_time: bool,
    },
}

pub(super) struct RowReader<'a> {
    pub table: &'a Table,
    pub context: &'a Context<'a>,
    pub grades: &'a Grades<'a>,
    pub columns: &'a Columns,
    pub start: Option<Start>,
}

impl RowReader<'_> {
    pub fn read(&self, row: &Row, remarks: &mut Vec<Remark>) -> Result<RowKind, RowError> {
        let text = |cell: &Cell| folded(cell.as_str());
        let headings = self.table.headings().iter().map(text);
        if row.cells.iter().map(text).eq(headings) {
            return Ok(RowKind::RepeatedHeader);
        }
        let first = row.filled_cells().next().map(|(_, cell)| cell);
        let is_comment = first.is_some_and(|cell| {
            matches!(cell.as_str().strip_prefix('#'), Some(rest) if !is_error_value(rest))
                && !self.grades.knows(cell)
        });
        if is_comment {
            return Ok(RowKind::Note {
                mentions_a_time: false,
            });
        }
        match self.grade(row)? {
            Some(grade) => self.changes(row, grade, remarks).map(RowKind::Prices),
            None => self.without_grade(row),
        }
    }

    fn grade_cells<'r>(&self, row: &'r Row) -> impl Iterator<Item = &'r Cell> {
        let columns = self.columns.grades.iter();
        columns.filter_map(|(column, _)| row.filled(*column))
    }

    fn grade(&self, row: &Row) -> Result<Option<GradeId>, RowError> {
        let mut found = Vec::new();
        let mut unknown = None;
        for (column, naming) in &self.columns.grades {
            let Some(cell) = row.filled(*column) else {
                continue;
            };
            match self.grades.find(cell, *naming)? {
                Some(grade) => found.push(grade),
                None => unknown = Some(cell),
            }
        }
        found.dedup();
        let name = |grade| self.context.site.grade_name(grade);
        match (&found[..], unknown) {
            ([], _) => Ok(None),
            ([grade], None) => Ok(Some(*grade)),
            ([_], Some(cell)) => Err(self.grades.unknown(cell.as_str())),
            ([one, other, ..], _) => Err(RowError::TwoGrades(name(*one), name(*other))),
        }
    }

    fn is_price(&self, cell: &Cell) -> bool {
        looks_like_a_price(cell, self.context.notation())
    }

    /// Says whether a cell such as "Diesel;1.389" is a whole row with the wrong separator.
    fn is_unsplit_row(&self, cell: &Cell) -> bool {
        let text = cell.as_str();
        const MAX_WORDS_IN_A_NAME: usize = 6;
        let mut cuts = text
            .match_indices([';', ',', '\t', '|', ':', '=', ' '])
            .take(MAX_WORDS_IN_A_NAME);
        cell.has_digit()
            && cuts.any(|(at, separator)| {
                let name = Cell::text(text.get(..at).unwrap_or_default());
                let rest = text.get(at + 1..).unwrap_or_default();
                let price = Cell::text(rest.split([';', '\t', '|']).next().unwrap_or_default());
                // "Diesel 50" is another product, and "Diesel 1.389" is a price.
                let is_cut = separator != " " || rest.contains(['.', ',']);
                is_cut && self.grades.knows(&name) && self.is_price(&price)
            })
    }

    /// Such a row is passed over, unless it could hide a price of one of the site's grades.
    fn without_grade(&self, row: &Row) -> Result<RowKind, RowError> {
        let price_cells = || {
            let columns = self.columns.prices.iter();
            columns.filter_map(|price| row.filled(price.index))
        };
        let is_price_heading = |cell: &Cell| {
            let heading = heading_of(cell, self.context.notation());
            matches!(heading, Heading::Price { .. } | Heading::OtherPrice)
        };
        let product = self.grade_cells(row).last();
        let cells = || {
            row.filled_cells()
                .take(MAX_CELLS_JUDGED)
                .map(|(_, cell)| cell)
        };
        if is_header(cells()) || (product.is_some() && price_cells().any(is_price_heading)) {
            return Ok(RowKind::OtherHeader);
        }
        if let Some(cell) = cells().next().filter(|cell| self.is_unsplit_row(cell)) {
            return Err(self.grades.unknown(cell.as_str()));
        }
        let has_price = price_cells().any(|cell| self.is_price(cell));
        if let Some(product) = product.filter(|_| has_price) {
            return match product
                .as_str()
                .strip_prefix('#')
                .is_some_and(is_error_value)
            {
                true => Err(self.grades.unknown(product.as_str())),
                false => Ok(RowKind::NotSold(product.as_str().into())),
            };
        }
        let misplaced = cells().find_map(|cell| self.grades.named(cell));
        if let Some(grade) = misplaced.filter(|_| cells().any(|cell| self.is_price(cell))) {
            return Err(RowError::Misplaced(self.context.site.grade_name(grade)));
        }
        if has_price {
            return Err(RowError::NoGrade);
        }
        // A product without a price may still have its own time.
        let is_own_time = |column| product.is_some() && self.columns.times.contains(&column);
        let mut cells = row.filled_cells().take(MAX_CELLS_JUDGED);
        Ok(RowKind::Note {
            mentions_a_time: cells
                .any(|(column, cell)| !is_own_time(column) && cell.mentions_a_time()),
        })
    }

    /// A decimal comma without quotes makes two cells of a price, and each looks like a number.
    fn check_not_split(&self, row: &Row, grade: GradeId) -> Result<(), RowError> {
        let is_part = |cell: &&Cell| {
            matches!(cell, Cell::Text(text) if !text.contains(['.', ',']))
                && (self.is_price(cell) || cell.whole_number().is_some())
        };
        let is_split = |column: &PriceColumn| {
            let Some(whole) = row.filled(column.index).filter(is_part) else {
                return false;
            };
            let next = column.index + 1;
            let expected = self.expected(column, grade, Level::One);
            let is_whole_price = expected.notation.price_decimals.places() <= 0
                && read_price(whole, expected, &mut Vec::new())
                    .is_ok_and(|price| expected.is_near(price));
            !is_whole_price
                && !self.columns.uses(next)
                && row.filled(next).filter(is_part).is_some()
        };
        let headed = self.table.headings().len().max(2);
        let mut beyond = row.filled_cells().filter(|(column, _)| *column >= headed);
        let has_surplus = beyond.any(|(column, cell)| !self.columns.uses(column) && is_part(&cell));
        match has_surplus || self.columns.prices.iter().any(is_split) {
            true => Err(RowError::SplitPrice),
            false => Ok(()),
        }
    }

    fn expected(&self, column: &PriceColumn, grade: GradeId, level: Level) -> Expected<'_> {
        Expected {
            notation: self.context.notation(),
            in_force: self.context.price_in_force(grade, level),
            heading_sign: column.heading_sign,
        }
    }

    fn changes(
        &self,
        row: &Row,
        grade: GradeId,
        remarks: &mut Vec<Remark>,
    ) -> Result<Vec<PriceChange>, RowError> {
        self.check_not_split(row, grade)?;
        let level = self.columns.level.and_then(|column| row.filled(column));
        let level = level.map_or(Ok(Level::One), Cell::level)?;
        let mut changes = Vec::new();
        for column in &self.columns.prices {
            let Some(cell) = row.filled(column.index) else {
                continue;
            };
            let level = column.level.unwrap_or(level);
            changes.push(PriceChange {
                grade,
                level,
                price: read_price(cell, self.expected(column, grade, level), remarks)?,
                at: match self.start {
                    Some(Start::AtOnce) => None,
                    Some(Start::At(time)) => Some(time),
                    None => self.time(row, column.start)?,
                },
            });
        }
        match changes.is_empty() {
            true => Err(RowError::NoPrice {
                grade: self.context.site.grade_name(grade),
            }),
            false => Ok(changes),
        }
    }

    fn time(&self, row: &Row, heading: Option<Timestamp>) -> Result<Option<Timestamp>, RowError> {
        let zone = &self.context.site.facts.time_zone;
        let mut parts = Vec::new();
        let columns = self.columns.times.iter();
        for cell in columns.filter_map(|column| row.filled(*column)) {
            match cell {
                // A spreadsheet's 0.25 means six o'clock, and not 00:25.
                Cell::Number(number) => return Err(RowError::NumberAsTime(number.clone())),
                Cell::Text(text) => parts.push(text.as_str()),
            }
        }
        if parts.is_empty() {
            return Ok(heading);
        }
        parts.retain(|part| folded(part) != "now");
        if let [only] = parts[..] {
            if read_date(&format!("{only}.2000")).is_ok() {
                return Err(RowError::TimeOrDay(only.into()));
            }
            if let (Some(day), Ok(time)) = (heading, read_time(only)) {
                let local = zone.to_datetime(day).date().to_datetime(time);
                return Ok(Some(instant_of(local, zone)?));
            }
        }
        parts.sort_by_key(|part| read_time(part).is_ok());
        let read = || read_instant(&parts.join(" "), zone, self.context.now);
        let at = (!parts.is_empty()).then(read).transpose()?;
        // The column may hold the day on which the list was written.
        match at < heading {
            true => Err(RowError::BeforeHeading),
            false => Ok(at),
        }
    }
}

/// A formula that failed shows one of these after a "#". Its row may be of any grade.
fn is_error_value(text: &str) -> bool {
    ["N/A", "REF!", "VALUE!", "NAME?", "DIV/0!"].contains(&text)
}
