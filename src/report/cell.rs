//! One value of an export, typed so that each format can write it in its own way.

use jiff::Timestamp;
use jiff::civil::{Date, DateTime};
use serde_json::Value;

use crate::api::{LOCAL_TIME, UTC_TIME};
use crate::domain::{
    Decimals, EntryId, GradeId, Hose, Level, LoadId, PointNumber, PrepayId, Quantity, SaleId,
    ShiftNumber, SiteInfo, TankNumber,
};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Cell {
    #[default]
    Empty,
    Text(String),
    /// A list in JSON, and elsewhere with spaces between.
    Words(Vec<String>),
    /// A number that names something, and is not for adding up.
    Id(i64),
    Count(i64),
    /// Exact, with a decimal point.
    Decimal(String),
    Flag(bool),
    Date(Date),
    Local(DateTime),
    Utc(Timestamp),
}

impl Cell {
    pub fn local(time: Timestamp, facts: &SiteInfo) -> Self {
        Self::Local(facts.time_zone.to_datetime(time))
    }

    pub fn decimal(text: Option<String>) -> Self {
        text.map_or(Self::Empty, Self::Decimal)
    }

    /// Adds up counts or decimals exactly. The sum has the most places that any of them has.
    pub fn sum<'a>(cells: impl Iterator<Item = &'a Self>) -> Self {
        let mut sum = Self::Empty;
        let mut total = Quantity::ZERO;
        let mut places = 0;
        for cell in cells {
            sum = match (cell, sum) {
                (Self::Count(count), Self::Count(earlier)) => Self::Count(count + earlier),
                (Self::Count(count), _) => Self::Count(*count),
                (Self::Decimal(text), _) => {
                    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
                    total += Quantity::from_raw(
                        format!("{whole}{fraction:0<4}").parse().unwrap_or_default(),
                    );
                    places = places.max(fraction.len() as i8);
                    Self::Decimal(total.text(Decimals::new(places)))
                }
                (_, sum) => sum,
            };
        }
        sum
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Count(_) | Self::Decimal(_))
    }

    pub fn text(&self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Text(text) | Self::Decimal(text) => text.clone(),
            Self::Words(words) => words.join(" "),
            Self::Id(number) | Self::Count(number) => number.to_string(),
            Self::Flag(flag) => flag.to_string(),
            Self::Date(date) => date.to_string(),
            Self::Local(time) => time.strftime(LOCAL_TIME).to_string(),
            Self::Utc(time) => time.strftime(UTC_TIME).to_string(),
        }
    }

    pub fn into_json(self) -> Value {
        match self {
            Self::Empty => Value::Null,
            Self::Text(text) | Self::Decimal(text) => text.into(),
            Self::Words(words) => words.into(),
            Self::Id(number) | Self::Count(number) => number.into(),
            Self::Flag(flag) => flag.into(),
            Self::Date(_) | Self::Local(_) | Self::Utc(_) => self.text().into(),
        }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<Level> for Cell {
    fn from(level: Level) -> Self {
        Self::Id(level.number().into())
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

macro_rules! id_cells {
    ($($type:ty),*) => {
        $(impl From<$type> for Cell {
            fn from(id: $type) -> Self {
                Self::Id(id.0.into())
            }
        })*
    };
}

id_cells!(
    EntryId,
    GradeId,
    Hose,
    LoadId,
    PointNumber,
    PrepayId,
    SaleId,
    ShiftNumber,
    TankNumber
);
