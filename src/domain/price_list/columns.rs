//! Which column of a price list holds what, by its heading.

use jiff::Timestamp;

use super::RowError;
use super::cells::{Cell, Naming, Row, folded};
use super::headings::{Heading, heading_of};
use crate::domain::{Level, PriceChange, Site, list_in_words, read_instant, read_time};

fn headings(row: &Row) -> impl Iterator<Item = (usize, Heading)> + Clone {
    row.cells
        .iter()
        .enumerate()
        .filter_map(|(index, cell)| Some((index, heading_of(cell)?)))
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Columns {
    count: usize,
    grades: Vec<(usize, Option<Naming>)>,
    prices: Vec<(usize, Option<Level>)>,
    level: Option<usize>,
    /// A date and a time may be apart.
    times: Vec<usize>,
    /// Each unknown column comes with its heading.
    unknown: Vec<(usize, String)>,
}

impl Columns {
    pub fn bare() -> Self {
        Self {
            count: 2,
            grades: vec![(0, None)],
            prices: vec![(1, None)],
            ..Self::default()
        }
    }

    pub fn is_header(row: &Row) -> bool {
        headings(row)
            .any(|(_, heading)| matches!(heading, Heading::Grade(_) | Heading::MaybeGrade(_)))
            && headings(row).any(|(_, heading)| matches!(heading, Heading::Price(..)))
    }

    pub fn of(header: &Row) -> Result<Self, RowError> {
        let has_grade = headings(header).any(|(_, heading)| matches!(heading, Heading::Grade(_)));
        let is_outranked = |level: Option<Level>, standing| {
            headings(header).any(|(_, heading)| matches!(heading, Heading::Price(other, its) if other.unwrap_or_default() == level.unwrap_or_default() && its > standing))
        };
        let mut columns = Self {
            count: header.cells.len(),
            ..Self::default()
        };
        for (index, heading) in headings(header) {
            match heading {
                Heading::Grade(naming) => columns.grades.push((index, naming)),
                Heading::MaybeGrade(naming) => columns
                    .grades
                    .extend((!has_grade).then_some((index, Some(naming)))),
                Heading::Price(level, standing) if is_outranked(level, standing) => {}
                Heading::OtherTime => {}
                Heading::Price(level, _) => {
                    if columns
                        .prices
                        .iter()
                        .any(|(_, known)| known.unwrap_or_default() == level.unwrap_or_default())
                    {
                        return Err(RowError::TwoColumns("price"));
                    }
                    columns.prices.push((index, level));
                }
                Heading::Level if columns.level.is_some() => {
                    return Err(RowError::TwoColumns("level"));
                }
                Heading::Level => columns.level = Some(index),
                Heading::Time => columns.times.push(index),
            }
        }
        let unknown = header
            .cells
            .iter()
            .enumerate()
            .filter(|(_, cell)| heading_of(cell).is_none());
        columns.unknown = unknown
            .map(|(index, cell)| (index, cell.as_str().into()))
            .collect();
        match columns.level.is_some() && columns.prices.iter().any(|(_, level)| level.is_some()) {
            true => Err(RowError::TwoColumns("level")),
            false => Ok(columns),
        }
    }

    pub fn remark(&self) -> Option<String> {
        let names: Vec<_> = self
            .unknown
            .iter()
            .filter(|(_, heading)| !heading.is_empty())
            .map(|(_, heading)| format!("{:?}", *heading))
            .collect();
        (!names.is_empty()).then(|| format!("Not used: {}.", list_in_words(names, "and")))
    }

    /// A time or a level that is passed over would set the price too early, or the wrong one.
    fn check_unused(&self, row: &Row) -> Result<(), RowError> {
        for (cell, heading) in self
            .unknown
            .iter()
            .filter_map(|(index, heading)| Some((row.cells.get(*index)?, heading)))
        {
            let is_time = cell.mentions_a_time() && cell.as_str().split(' ').count() <= 3;
            if is_time || ["cash", "credit"].contains(&folded(cell.as_str()).as_str()) {
                let name = if is_time { "time" } else { "level" };
                return Err(RowError::UnderUnknownHeading {
                    cell: cell.as_str().into(),
                    name,
                    heading: heading.clone(),
                });
            }
        }
        let is_unused =
            |index| index >= self.count || self.unknown.iter().any(|(column, _)| *column == index);
        let is_split = |&(index, _): &(usize, _)| {
            row.cells
                .get(index..=index + 1)
                .is_some_and(|cells| cells.iter().all(Cell::is_digits))
                && is_unused(index + 1)
        };
        match self.prices.iter().any(is_split)
            || row.cells.iter().skip(self.count).any(Cell::is_digits)
        {
            true => Err(RowError::SplitPrice),
            false => Ok(()),
        }
    }

    pub fn has_levels(&self) -> bool {
        self.level.is_some() || self.prices.iter().any(|(_, level)| level.is_some())
    }

    pub fn changes(
        &self,
        row: &Row,
        site: &Site,
        now: Timestamp,
        remarks: &mut Vec<String>,
    ) -> Result<Vec<PriceChange>, RowError> {
        self.check_unused(row)?;
        let filled = |index: usize| row.cells.get(index).filter(|cell| !cell.is_empty());
        let grades = self
            .grades
            .iter()
            .filter_map(|&(index, naming)| Some(filled(index)?.grade(site, naming)));
        let mut grades = grades.collect::<Result<Vec<_>, _>>()?;
        grades.dedup();
        let grade = match grades[..] {
            [] => return Err(RowError::NoGrade),
            [grade] => grade,
            [one, other, ..] => {
                return Err(RowError::TwoGrades(
                    site.grade_name(one),
                    site.grade_name(other),
                ));
            }
        };
        let level = self
            .level
            .and_then(filled)
            .map_or(Ok(Level::One), Cell::level)?;
        let at = self.time(row, site, now)?;
        let mut changes = Vec::new();
        for (cell, own_level) in self
            .prices
            .iter()
            .filter_map(|(index, level)| Some((filled(*index)?, *level)))
        {
            let price = cell.price(&site.facts.notation, remarks)?;
            changes.push(PriceChange {
                grade,
                level: own_level.unwrap_or(level),
                price,
                at,
            });
        }
        match changes.is_empty() {
            true => Err(RowError::NoPrice {
                grade: site.grade_name(grade),
            }),
            false => Ok(changes),
        }
    }

    fn time(&self, row: &Row, site: &Site, now: Timestamp) -> Result<Option<Timestamp>, RowError> {
        let cells = self.times.iter().filter_map(|time| row.cells.get(*time));
        let mut parts = Vec::new();
        for cell in cells.filter(|cell| !cell.is_empty() && folded(cell.as_str()) != "now") {
            match cell {
                // A spreadsheet's 0.25 means six o'clock, and not 00:25.
                Cell::Number(number) => {
                    return Err(RowError::NumberAsTime(number.clone()));
                }
                Cell::Text(text) => parts.push(text.as_str()),
            }
        }
        if let [only] = parts[..]
            && crate::domain::read_date(&format!("{only}.2000")).is_ok()
        {
            return Err(RowError::TimeOrDay(only.into()));
        }
        parts.sort_by_key(|part| read_time(part).is_ok());
        let read = || read_instant(&parts.join(" "), &site.facts.time_zone, now);
        Ok((!parts.is_empty()).then(read).transpose()?)
    }
}
