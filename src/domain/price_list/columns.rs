//! Which column of a price list holds what, by its heading.

use jiff::Timestamp;

use super::cells::{Cell, Naming, Row, folded};
use crate::domain::{Level, PriceChange, Site, read_instant};

const GRADE: [&str; 16] = [
    "grade",
    "grades",
    "product",
    "fuel",
    "prodotto",
    "carburante",
    "produkt",
    "sorte",
    "kraftstoff",
    "produit",
    "carburant",
    "producto",
    "combustible",
    "produto",
    "paliwo",
    "топливо",
];
const PRICE: [&str; 10] = [
    "price", "prices", "prezzo", "preis", "prix", "precio", "preço", "prijs", "cena", "цена",
];
/// A heading with one of these is of some other price than the one to set.
const OTHER_PRICE: [&str; 11] = [
    "old",
    "previous",
    "prev",
    "last",
    "cost",
    "purchase",
    "wholesale",
    "change",
    "difference",
    "net",
    "list",
];
const TIME: [&str; 16] = [
    "at",
    "time",
    "date",
    "day",
    "datetime",
    "timestamp",
    "when",
    "from",
    "effective",
    "start",
    "starts",
    "valid",
    "datum",
    "data",
    "fecha",
    "ora",
];
/// A heading with one of these is of some other time than the price's start.
const OTHER_TIME: [&str; 9] = [
    "to", "until", "end", "ends", "expiry", "created", "updated", "modified", "changed",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Heading {
    Grade(Option<Naming>),
    /// "id" or "name" alone, which may be of something else where a column says "grade".
    Bare(Naming),
    Price {
        level: Option<Level>,
        is_new: bool,
    },
    Level,
    Time,
}

fn heading_of(cell: &Cell) -> Option<Heading> {
    let text = folded(cell.as_str());
    let words: Vec<_> = text
        .split(|it: char| !it.is_alphanumeric())
        .filter(|it| !it.is_empty())
        .collect();
    let has = |wanted: &[&str]| words.iter().any(|it| wanted.contains(it));
    let naming = match () {
        () if has(&["id", "gradeid", "number", "no", "code"]) => Some(Naming::Id),
        () if has(&["name", "gradename"]) => Some(Naming::Name),
        () => None,
    };
    let level = match () {
        () if has(&["2", "level2", "price2", "credit", "card"]) => Some(Level::Two),
        () if has(&["1", "level1", "price1", "cash"]) => Some(Level::One),
        () => None,
    };
    let is_price = has(&PRICE) || has(&["price1", "price2", "unitprice", "newprice"]);
    Some(match () {
        // A title is no heading.
        () if words.len() > 6 => return None,
        () if has(&["level", "tier", "pricelevel"]) && level.is_none() => Heading::Level,
        () if has(&TIME) => return (!has(&OTHER_TIME)).then_some(Heading::Time),
        () if is_price && has(&OTHER_PRICE) => return None,
        () if is_price || matches!(words[..], ["cash" | "credit"] | ["level", "1" | "2"]) => {
            Heading::Price {
                level,
                is_new: has(&["new", "newprice"]),
            }
        }
        () if (has(&GRADE) || has(&["gradeid", "gradename"])) && words.len() <= 4 => {
            Heading::Grade(naming)
        }
        () => Heading::Bare(naming.filter(|_| words.len() == 1)?),
    })
}

fn headings(row: &Row) -> impl Iterator<Item = (usize, Heading)> + Clone {
    row.cells
        .iter()
        .enumerate()
        .filter_map(|(index, it)| Some((index, heading_of(it)?)))
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Columns {
    count: usize,
    grades: Vec<(usize, Option<Naming>)>,
    prices: Vec<(usize, Option<Level>)>,
    level: Option<usize>,
    /// A date and a time may be apart.
    times: Vec<usize>,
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
        headings(row).any(|it| matches!(it.1, Heading::Grade(_) | Heading::Bare(_)))
            && headings(row).any(|it| matches!(it.1, Heading::Price { .. }))
    }

    pub fn of(header: &Row) -> Result<Self, String> {
        let has_grade = headings(header).any(|it| matches!(it.1, Heading::Grade(_)));
        let has_new =
            headings(header).any(|it| matches!(it.1, Heading::Price { is_new: true, .. }));
        let mut columns = Self {
            count: header.cells.len(),
            ..Self::default()
        };
        let twice =
            |what| format!("two columns could hold the {what}. Remove or rename one of them.");
        for (index, heading) in headings(header) {
            match heading {
                Heading::Grade(naming) => columns.grades.push((index, naming)),
                Heading::Bare(naming) => columns
                    .grades
                    .extend((!has_grade).then_some((index, Some(naming)))),
                Heading::Price { is_new, .. } if is_new != has_new => {}
                Heading::Price { level, .. } => {
                    if columns
                        .prices
                        .iter()
                        .any(|it| it.1.unwrap_or_default() == level.unwrap_or_default())
                    {
                        return Err(twice("price"));
                    }
                    columns.prices.push((index, level));
                }
                Heading::Level if columns.level.is_some() => return Err(twice("level")),
                Heading::Level => columns.level = Some(index),
                Heading::Time => columns.times.push(index),
            }
        }
        match columns.level.is_some() && columns.prices.iter().any(|it| it.1.is_some()) {
            true => Err(twice("level")),
            false => Ok(columns),
        }
    }

    pub fn has_levels(&self) -> bool {
        self.level.is_some() || self.prices.iter().any(|it| it.1.is_some())
    }

    pub fn changes(
        &self,
        row: &Row,
        site: &Site,
        now: Timestamp,
        remarks: &mut Vec<String>,
    ) -> Result<Vec<PriceChange>, String> {
        if row.cells.len() > self.count {
            return Err(
                "it has more cells than the header. Put a price with a decimal comma in quotes."
                    .into(),
            );
        }
        let filled = |index: usize| row.cells.get(index).filter(|it| !it.is_empty());
        let grades = self
            .grades
            .iter()
            .filter_map(|&(index, naming)| Some(filled(index)?.grade(site, naming)));
        let mut grades = grades.collect::<Result<Vec<_>, _>>()?;
        grades.dedup();
        let grade = match grades[..] {
            [] => return Err("the grade is missing.".into()),
            [grade] => grade,
            [one, other, ..] => {
                return Err(format!(
                    "it names both {} and {}.",
                    site.grade_name(one),
                    site.grade_name(other)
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
            .filter_map(|it| Some((filled(it.0)?, it.1)))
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
            true => Err(format!(
                "{} has no price. Give one, or remove the row.",
                site.grade_name(grade)
            )),
            false => Ok(changes),
        }
    }

    fn time(&self, row: &Row, site: &Site, now: Timestamp) -> Result<Option<Timestamp>, String> {
        let cells = self.times.iter().filter_map(|it| row.cells.get(*it));
        let mut parts = Vec::new();
        for cell in cells.filter(|it| !it.is_empty() && folded(it.as_str()) != "now") {
            match cell {
                // Such as 0.25, which is a spreadsheet's six o'clock and not 00:25.
                Cell::Number(number) => {
                    return Err(format!(
                        "{number} is not a time. Format the cell as a date or a time."
                    ));
                }
                Cell::Text(text) => parts.push(text.as_str()),
            }
        }
        parts.sort_by_key(|it| crate::domain::read_time(it).is_ok());
        let read = || read_instant(&parts.join(" "), &site.facts.time_zone, now);
        (!parts.is_empty()).then(read).transpose()
    }
}
