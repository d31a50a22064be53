//! What a restored station holds back until a manager has looked at it.

use super::{Point, Station};
use crate::api::{Accepted, Refusal, Reply};
use crate::domain::{GradeId, Level, SaleId};
use crate::store::RestoreHold;

pub(super) struct Review(Option<RestoreHold>);

impl Review {
    pub fn new(hold: Option<RestoreHold>) -> Self {
        Self(hold)
    }

    pub fn is_awaited(&self) -> bool {
        self.0.is_some()
    }

    /// A sale that was unpaid at the backup has most likely been paid since.
    pub fn holds_sale(&self, sale: SaleId) -> bool {
        self.0.as_ref().is_some_and(|hold| sale <= hold.last_sale)
    }

    /// A point that has a held price is given no prices, and sells nothing.
    pub fn holds_prices_of(&self, point: &Point) -> bool {
        let is_sold_here = |(grade, level): &(GradeId, Level)| {
            point.config.grades.contains(&Some(*grade)) && point.levels().any(|own| own == *level)
        };
        self.0
            .as_ref()
            .is_some_and(|hold| hold.prices.iter().any(is_sold_here))
    }

    /// A manager who sets a price has reviewed it.
    pub fn note_price(&mut self, grade: GradeId, level: Level) {
        if let Some(hold) = &mut self.0 {
            hold.prices.remove(&(grade, level));
        }
    }
}

impl Station {
    pub(super) fn confirm_restore(&mut self, operator: &str) -> Reply {
        self.review.0.as_ref().ok_or(Refusal::NothingToReview)?;
        self.commit(operator, |change| {
            change.end_restore_hold()?;
            change.audit("confirm_restore", "")
        })?;
        self.review.0 = None;
        // A price that fell due meanwhile comes first, so that no pump is given one that is over.
        self.apply_due_prices();
        self.point_numbers()
            .into_iter()
            .for_each(|number| self.send_prices(number));
        Ok(Accepted::default())
    }
}
