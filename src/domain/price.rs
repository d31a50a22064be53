//! A change of price, and what makes one suspect.

use std::collections::BTreeMap;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{GradeId, Level, Price, ScheduleId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PriceChange {
    pub grade: GradeId,
    pub level: Level,
    pub price: Price,
    /// Absent for at once.
    pub at: Option<Timestamp>,
}

impl PriceChange {
    /// Both would set the same price at the same time.
    pub fn clashes_with(&self, other: &Self) -> bool {
        (self.grade, self.level, self.at) == (other.grade, other.level, other.at)
    }
}

/// A change that waits for its time.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ScheduledPrice {
    pub id: ScheduleId,
    pub change: PriceChange,
    pub operator: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PriceMove {
    pub old: Price,
    pub new: Price,
}

impl PriceMove {
    /// Measures from the price that holds just before `change`, once the earlier `planned` changes
    /// are made. A first level 2 price is measured against level 1.
    pub fn of<'a>(
        change: &PriceChange,
        current: impl Fn(Level) -> Option<Price>,
        planned: impl Iterator<Item = &'a PriceChange> + Clone,
    ) -> Self {
        let before = |level| {
            let earlier = planned.clone().filter(|price_change| {
                (price_change.grade, price_change.level) == (change.grade, level)
                    && price_change.at < change.at
            });
            earlier
                .max_by_key(|change| change.at)
                .map(|change| change.price)
                .or(current(level))
        };
        Self {
            old: before(change.level)
                .or_else(|| before(Level::One))
                .unwrap_or_default(),
            new: change.price,
        }
    }

    /// Over a fifth. A slip of the decimal point costs thousands, so such a move must be confirmed.
    pub fn is_large(self) -> bool {
        self.old.distance(self.new).raw().saturating_mul(5) > self.old.raw()
    }

    /// "−90.1 %"
    pub fn percent(self) -> String {
        let sign = if self.new < self.old { "−" } else { "+" };
        let halves: Price = self.old.distance(self.new).scaled(2000, self.old.raw());
        let permille = halves.raw().unsigned_abs().div_ceil(2);
        format!("{sign}{}.{} %", permille / 10, permille % 10)
    }
}

pub type PriceList = BTreeMap<(GradeId, Level), Price>;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PriceRecord {
    pub at: Timestamp,
    pub operator: String,
    pub grade: GradeId,
    pub level: Level,
    /// Absent for a grade's first price at that level.
    pub old: Option<Price>,
    pub price: Price,
}
