//! Changing prices, and following each pump until it has them.

use super::{Accepted, Event, PriceChange, PriceStanding, Refusal, Reply, Station};
use crate::domain::{Level, PointNumber, Price};
use crate::protocol::{HosePrice, Task};

pub(crate) fn move_in_permille(old: Price, new: Price) -> i64 {
    (new - old).permille_of(old)
}

/// Over a fifth. A slip of the decimal point costs thousands, so such a move must be confirmed.
pub(crate) fn is_large_move(old: Price, new: Price) -> bool {
    old.distance(new).raw().saturating_mul(5) > old.raw()
}

impl Station {
    fn check_price(&self, change: &PriceChange, confirmed: bool) -> Result<(), Refusal> {
        let PriceChange {
            grade,
            level,
            price,
        } = *change;
        let name = self
            .site
            .grade(grade)
            .ok_or(Refusal::NoSuchGrade(grade))?
            .name
            .clone();
        let notation = &self.site.facts.notation;
        for (number, point) in &self.points {
            let span = &point.capabilities.price;
            if point.config.distinct_grades().contains(&grade) && !span.holds_exactly(price) {
                let (point, price, range) = (*number, notation.price(price), span.words());
                return Err(Refusal::PriceOutOfRange {
                    point,
                    price,
                    range,
                });
            }
        }
        // A first level 2 price is measured against level 1.
        let old = [level, Level::One]
            .into_iter()
            .find_map(|it| self.prices.get(&(grade, it)));
        match old {
            Some(old) if is_large_move(*old, price) && !confirmed => Err(Refusal::LargePriceMove {
                grade: name,
                old: notation.price(*old),
                new: notation.price(price),
            }),
            _ => Ok(()),
        }
    }

    pub(super) fn set_prices(
        &mut self,
        operator: &str,
        changes: &[PriceChange],
        confirmed: bool,
    ) -> Reply {
        changes
            .iter()
            .try_for_each(|it| self.check_price(it, confirmed))?;
        self.commit(operator, |change| {
            changes
                .iter()
                .try_for_each(|it| change.set_price(it.grade, it.level, it.price))
        })?;
        self.prices
            .extend(changes.iter().map(|it| ((it.grade, it.level), it.price)));
        for number in self.point_numbers() {
            let point = self.point_mut(number)?;
            let grades = point.config.distinct_grades();
            if changes.iter().any(|it| grades.contains(&it.grade)) {
                let is_changed = |key: &_| changes.iter().any(|it| (it.grade, it.level) == *key);
                point.prices_told.retain(|key| !is_changed(key));
                point.price_failure = None;
                self.send_prices(number);
            }
        }
        Ok(Accepted::default())
    }

    pub(super) fn send_prices(&mut self, number: PointNumber) {
        let Ok(point) = self.point(number) else {
            return;
        };
        let mut prices = Vec::new();
        for (hose, grade) in point.config.hoses() {
            for level in point.levels() {
                let price = self.prices.get(&(grade, level));
                prices.extend(price.map(|&price| HosePrice { hose, level, price }));
            }
        }
        self.send(number, Task::Prices(prices));
    }

    pub(super) fn note_prices(
        &mut self,
        number: PointNumber,
        held: Vec<HosePrice>,
        failure: Option<String>,
    ) {
        let Some(point) = self.points.get_mut(&number) else {
            return;
        };
        let news = failure.clone().filter(|_| failure != point.price_failure);
        (point.held_prices, point.price_failure) = (held, failure);
        let grades = point.config.distinct_grades();
        for (&(grade, level), &price) in self.prices.iter().filter(|it| grades.contains(&it.0.0)) {
            if point.price_standing(grade, level, price) != PriceStanding::Confirmed {
                point.prices_told.remove(&(grade, level));
            } else if point.prices_told.insert((grade, level)) {
                self.events.push(Event::Price {
                    point: number,
                    grade,
                    level,
                    price,
                });
            }
        }
        news.into_iter().for_each(|it| self.alert(Some(number), it));
    }
}
