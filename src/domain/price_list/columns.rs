//! Settles which column holds what. Where the headings leave a doubt, the result is a question.

use jiff::Timestamp;

use super::cells::folded;
use super::contents::Contents;
use super::currency::Sign;
use super::grades::{Grades, Naming};
use super::headings::{Heading, heading_of, hundredths_in};
use super::start::start_of;
use super::{Answers, Context, Field, ListError, Remark, RowError, Table, column_letters};
use crate::domain::Level;

#[derive(Debug)]
pub(super) struct PriceColumn {
    pub index: usize,
    /// The level is absent if the heading names none.
    pub level: Option<Level>,
    pub heading_sign: Option<Sign>,
    /// The heading says that the prices start then.
    pub start: Option<Timestamp>,
}

#[derive(Debug)]
pub(super) struct Columns {
    pub grades: Vec<(usize, Option<Naming>)>,
    pub prices: Vec<PriceColumn>,
    pub level: Option<usize>,
    /// A date and a time may be apart.
    pub times: Vec<usize>,
    pub remarks: Vec<Remark>,
}

impl Columns {
    pub fn has_levels(&self) -> bool {
        self.level.is_some() || self.prices.iter().any(|price| price.level.is_some())
    }

    pub fn uses(&self, column: usize) -> bool {
        self.grades.iter().any(|(index, _)| *index == column)
            || self.prices.iter().any(|price| price.index == column)
            || self.level == Some(column)
            || self.times.contains(&column)
    }
}

pub(super) struct ColumnSearch<'a> {
    table: &'a Table,
    context: &'a Context<'a>,
    answers: &'a Answers,
    contents: Contents<'a>,
    /// These columns have no use yet.
    free: Vec<(usize, Heading)>,
}

impl<'a> ColumnSearch<'a> {
    pub fn new(
        table: &'a Table,
        context: &'a Context,
        grades: &'a Grades,
        answers: &'a Answers,
    ) -> Self {
        let heading = |column| match (&table.header, column) {
            (None, 0) => Heading::Grade(None),
            (None, 1) => Heading::Price {
                level: None,
                is_new: true,
            },
            _ => heading_of(&table.heading(column), context.notation()),
        };
        let is_chosen = |column: &usize| {
            answers
                .columns
                .values()
                .any(|chosen| *chosen == Some(*column))
        };
        Self {
            table,
            context,
            answers,
            contents: Contents::new(table, context, grades),
            free: (0..table.width())
                .filter(|column| !is_chosen(column))
                .map(|column| (column, heading(column)))
                .collect(),
        }
    }

    pub fn columns(mut self) -> Result<Columns, ListError> {
        self.check_answers()?;
        let grades = self.grade_columns()?;
        let prices = self.price_columns()?;
        let level = self.level_column()?;
        if level.is_some() && prices.iter().any(|(_, level)| level.is_some()) {
            return Err(self.fault(RowError::TwoColumns("level")));
        }
        let times = self.time_columns()?;
        let prices = prices
            .into_iter()
            .map(|(index, level)| self.price_column(index, level))
            .collect::<Result<Vec<_>, _>>()?;
        Ok(Columns {
            remarks: self.remarks(&prices),
            grades,
            prices,
            level,
            times,
        })
    }

    /// Gives the question about the price, also where the headings leave no doubt.
    pub fn price_question(mut self) -> ListError {
        match self.grade_columns() {
            Ok(_) => self.ask_for_price(Field::Price),
            Err(error) => error,
        }
    }

    fn check_answers(&self) -> Result<(), ListError> {
        let mut chosen: Vec<_> = self.answers.columns.values().flatten().collect();
        chosen.sort();
        match chosen.chunk_by(PartialEq::eq).find(|same| same.len() > 1) {
            Some([column, ..]) => Err(ListError::ColumnNamedTwice(column_letters(**column))),
            _ => Ok(()),
        }
    }

    fn fault(&self, error: RowError) -> ListError {
        let row = self.table.header.as_ref().map_or(1, |header| header.number);
        ListError::Rows(vec![(row, error)])
    }

    fn answer(&self, field: Field) -> Option<Option<usize>> {
        self.answers.columns.get(&field).copied()
    }

    fn heading(&self, column: usize) -> Heading {
        heading_of(&self.table.heading(column), self.context.notation())
    }

    fn free_where(&self, is_wanted: impl Fn(usize, Heading) -> bool) -> Vec<usize> {
        let found = self.free.iter().copied();
        found
            .filter(|(column, heading)| is_wanted(*column, *heading))
            .map(|(column, _)| column)
            .collect()
    }

    fn take(&mut self, columns: &[usize]) {
        self.free.retain(|(column, _)| !columns.contains(column));
    }

    fn ask(&self, field: Field, columns: &[usize], is_optional: bool) -> ListError {
        match columns {
            [] if self.table.rows.is_empty() => ListError::NoPrices,
            [] => ListError::NoHeader,
            _ => ListError::Unclear(self.contents.question(field, columns, is_optional)),
        }
    }

    fn with_namings(&self, columns: &[usize]) -> Vec<(usize, Option<Naming>)> {
        let naming = |column: usize| match self.heading(column) {
            Heading::Grade(naming) => naming,
            Heading::MaybeGrade(naming) => Some(naming),
            _ => None,
        };
        let columns = columns.iter();
        columns.map(|column| (*column, naming(*column))).collect()
    }

    fn grade_columns(&mut self) -> Result<Vec<(usize, Option<Naming>)>, ListError> {
        let mut columns = match self.answer(Field::Grade).flatten() {
            Some(column) => vec![column],
            None => self.free_where(|_, heading| matches!(heading, Heading::Grade(_))),
        };
        if columns.is_empty() {
            columns = self.unheaded_grade_columns()?;
        }
        self.take(&columns);
        let columns = self.with_namings(&columns);
        self.contents.find_grade_rows(&columns);
        Ok(columns)
    }

    /// A column "code" or "no" may hold the supplier's own numbers, so it must agree with any
    /// column that holds the names of grades.
    fn unheaded_grade_columns(&self) -> Result<Vec<usize>, ListError> {
        let maybe = self.free_where(|_, heading| matches!(heading, Heading::MaybeGrade(_)));
        let named = self.free_where(|column, heading| {
            !heading.is_known() && self.contents.holds_grade_names(column)
        });
        if named.is_empty() && !maybe.is_empty() {
            return Ok(maybe);
        }
        let mut columns = [maybe, named.clone()].concat();
        columns.retain(|column| self.contents.holds_grades(*column));
        if !named.is_empty() && self.contents.agree(&self.with_namings(&columns)) {
            return Ok(columns);
        }
        let candidates = self.free_where(|column, _| self.contents.holds_grades(column));
        Err(self.ask(Field::Grade, &candidates, false))
    }

    fn price_candidates(&self) -> Vec<usize> {
        self.free_where(|column, heading| {
            !matches!(heading, Heading::Level | Heading::MaybeGrade(_))
                && self.contents.holds_prices(column)
        })
    }

    fn ask_for_price(&self, field: Field) -> ListError {
        let has_level2 = !self.headed_prices(Level::Two).is_empty();
        let is_optional = field == Field::Level2Price || has_level2;
        self.ask(field, &self.price_candidates(), is_optional)
    }

    /// Gives the columns whose headings say, in known words, that they are prices at this level.
    fn headed_prices(&self, wanted: Level) -> Vec<usize> {
        let find = |must_be_new: bool| {
            self.free_where(|_, heading| {
                matches!(heading, Heading::Price { level, is_new }
                    if level.unwrap_or_default() == wanted && (is_new || !must_be_new))
            })
        };
        Some(find(true))
            .filter(|new| !new.is_empty())
            .unwrap_or_else(|| find(false))
    }

    /// Gives the level's column if it is beyond doubt, and `None` if no column could be it.
    fn price_at(&self, level: Level, field: Field) -> Result<Option<usize>, ListError> {
        if let Some(answer) = self.answer(field) {
            return Ok(answer);
        }
        let headed = self.headed_prices(level);
        let rivals = self.free_where(|column, heading| match heading {
            Heading::MaybePrice(its) => {
                its.unwrap_or_default() == level && self.contents.holds_prices(column)
            }
            Heading::Unknown
            | Heading::MaybeLevel
            | Heading::MaybeTime
            | Heading::Time
            | Heading::OtherTime => {
                let is_like = |other: &usize| self.contents.are_alike(column, *other);
                level == Level::One && headed.iter().any(is_like)
            }
            _ => false,
        });
        match (&headed[..], &rivals[..]) {
            ([], []) => Ok(None),
            ([column], []) => Ok(Some(*column)),
            _ => Err(self.ask_for_price(field)),
        }
    }

    fn price_columns(&mut self) -> Result<Vec<(usize, Option<Level>)>, ListError> {
        let first = self.price_at(Level::One, Field::Price)?;
        self.take(first.as_slice());
        let second = self.price_at(Level::Two, Field::Level2Price)?;
        self.take(second.as_slice());
        let is_answered = |field| self.answer(field).is_some();
        if first.is_none() && second.is_none() {
            return Err(match is_answered(Field::Price) {
                true => ListError::NoPrices,
                false => self.ask_for_price(Field::Price),
            });
        }
        // Headings that did not say which is the price cannot be trusted to name level 2 either.
        let mut levels = self.context.prices.keys().map(|(_, level)| *level);
        if second.is_none()
            && is_answered(Field::Price)
            && !is_answered(Field::Level2Price)
            && levels.any(|level| level == Level::Two)
            && !self.price_candidates().is_empty()
        {
            return Err(self.ask_for_price(Field::Level2Price));
        }
        let first = first.map(|column| match self.heading(column) {
            Heading::Price { level, .. } | Heading::MaybePrice(level) => {
                (column, level.map(|_| Level::One))
            }
            _ => (column, None),
        });
        let second = second.map(|column| (column, Some(Level::Two)));
        let mut columns: Vec<_> = first.into_iter().chain(second).collect();
        columns.sort();
        Ok(columns)
    }

    fn price_column(&self, index: usize, level: Option<Level>) -> Result<PriceColumn, ListError> {
        let heading = self.table.heading(index);
        let start = match self.answers.start {
            Some(_) => None,
            None => start_of(&heading, self.context).map_err(ListError::Unclear)?,
        };
        Ok(PriceColumn {
            index,
            level,
            heading_sign: hundredths_in(&heading, self.context.notation()),
            start,
        })
    }

    /// A level that is passed over would set the wrong price.
    fn level_column(&mut self) -> Result<Option<usize>, ListError> {
        if let Some(answer) = self.answer(Field::Level) {
            return Ok(answer);
        }
        let headed = self.free_where(|_, heading| heading == Heading::Level);
        let rivals = self.free_where(|column, heading| {
            let mut cells = self.contents.cells(column).peekable();
            match heading {
                Heading::MaybeLevel => {
                    cells.peek().is_some() && cells.all(|cell| cell.level().is_ok())
                }
                Heading::Unknown => {
                    cells.any(|cell| ["cash", "credit", "card"].contains(&&*folded(cell.as_str())))
                }
                _ => false,
            }
        });
        if headed.len() > 1 || !rivals.is_empty() {
            return Err(self.ask(Field::Level, &[headed, rivals].concat(), true));
        }
        self.take(&headed);
        Ok(headed.first().copied())
    }

    /// A time that is passed over would set the price too early.
    fn time_columns(&mut self) -> Result<Vec<usize>, ListError> {
        if self.answers.start.is_some() {
            return Ok(Vec::new());
        }
        let answer = self.answer(Field::Time);
        // A column "from" that holds prices was among the candidates for the price.
        let was_asked = self.answer(Field::Price).is_some();
        let mut columns = self.free_where(|column, heading| {
            heading == Heading::Time && !(was_asked && self.contents.is_like_the_prices(column))
        });
        let rivals = self.free_where(|column, heading| {
            let mut cells = self.contents.cells(column);
            match heading {
                Heading::MaybeTime => cells.any(|cell| cell.has_digit()),
                Heading::Unknown | Heading::MaybePrice(_) => cells
                    .any(|cell| cell.as_str().split(' ').count() <= 4 && cell.mentions_a_time()),
                _ => false,
            }
        });
        if answer.is_none() && !rivals.is_empty() {
            return Err(self.ask(Field::Time, &rivals, true));
        }
        self.take(&columns);
        columns.extend(answer.flatten());
        Ok(columns)
    }

    fn remarks(&self, prices: &[PriceColumn]) -> Vec<Remark> {
        let text = |column| self.table.heading(column).as_str().to_owned();
        let unused = self.free_where(|_, heading| {
            !matches!(heading, Heading::MaybeGrade(_) | Heading::OtherTime)
        });
        let mut headings: Vec<_> = unused.into_iter().map(text).collect();
        headings.retain(|heading| !heading.is_empty());
        let dated = prices.iter().filter(|price| price.start.is_some());
        dated
            .map(|price| Remark::StartInHeading {
                heading: text(price.index),
            })
            .chain((!headings.is_empty()).then_some(Remark::UnusedColumns { headings }))
            .collect()
    }
}
