//! Changing prices, and following each pump until it has them.

use jiff::SignedDuration;

use super::{Accepted, Event, PriceStatus, Refusal, Reply, Station};
use crate::domain::{Figures, PointNumber, PriceChange, PriceMove, Sale};
use crate::protocol::{HosePrice, Task};

/// A time that has only just passed is a slow hand or another clock; any earlier one is a slip.
const LATEST_START: SignedDuration = SignedDuration::from_mins(5);
const FURTHEST_START: SignedDuration = SignedDuration::from_hours(24 * 400);
const MAX_SCHEDULED: usize = 1000;

impl Station {
    pub(super) fn check_price_fits(&self, change: &PriceChange) -> Result<(), Refusal> {
        let PriceChange {
            grade,
            level,
            price,
            ..
        } = *change;
        self.site.grade(grade).ok_or(Refusal::NoSuchGrade(grade))?;
        for (number, point) in &self.points {
            let span = &point.capabilities.price;
            let sells_it = point.config.distinct_grades().contains(&grade)
                && point.levels().any(|other| other == level);
            if sells_it && !span.holds_exactly(price) {
                let point = *number;
                let price = self.site.facts.notation.price(price);
                let range = span.words();
                return Err(Refusal::PriceOutOfRange {
                    point,
                    price,
                    range,
                });
            }
        }
        Ok(())
    }

    fn check_move(&self, change: &PriceChange, beside: &[PriceChange]) -> Result<(), Refusal> {
        let planned = self
            .scheduled
            .iter()
            .map(|scheduled| &scheduled.change)
            .chain(beside);
        let moved = PriceMove::of(
            change,
            |level| self.prices.get(&(change.grade, level)).copied(),
            planned,
        );
        let notation = &self.site.facts.notation;
        match moved.is_large() {
            true => Err(Refusal::LargePriceMove {
                grade: self.site.grade_name(change.grade),
                old: notation.price(moved.old),
                new: notation.price(moved.new),
            }),
            false => Ok(()),
        }
    }

    /// With no time if that is now.
    fn timed(&self, change: PriceChange) -> Result<PriceChange, Refusal> {
        let invalid = |words| {
            Err(Refusal::Invalid(format!(
                "{}: {words}",
                self.price_words(&change)
            )))
        };
        match change.at.map(|time| time.duration_since(self.now.utc)) {
            Some(wait) if wait < -LATEST_START => {
                invalid("that time has passed. Give a later one, or none for now.")
            }
            Some(wait) if wait > FURTHEST_START => {
                invalid("that is over a year away. Check the date.")
            }
            _ => Ok(PriceChange {
                at: change.at.filter(|time| *time > self.now.utc),
                ..change
            }),
        }
    }

    pub(super) fn price_words(&self, change: &PriceChange) -> String {
        let facts = &self.site.facts;
        let at = change.at.map(|time| {
            facts
                .time_zone
                .to_datetime(time)
                .strftime(" from %F %H:%M")
                .to_string()
        });
        format!(
            "{}, level {}, {}{}",
            self.site.grade_name(change.grade),
            change.level.number(),
            facts.notation.price(change.price),
            at.unwrap_or_default()
        )
    }

    pub(super) fn set_prices(
        &mut self,
        operator: &str,
        changes: &[PriceChange],
        confirmed: bool,
    ) -> Reply {
        if self.scheduled.len() + changes.iter().filter(|change| change.at.is_some()).count()
            > MAX_SCHEDULED
        {
            return Err(Refusal::Invalid(format!(
                "At most {MAX_SCHEDULED} prices can wait for their time."
            )));
        }
        let changes = changes
            .iter()
            .map(|change| self.timed(*change))
            .collect::<Result<Vec<_>, _>>()?;
        changes
            .iter()
            .try_for_each(|change| self.check_price_fits(change))?;
        changes
            .iter()
            .filter(|_| !confirmed)
            .try_for_each(|change| self.check_move(change, &changes))?;
        let words: Vec<_> = changes
            .iter()
            .map(|change| self.price_words(change))
            .collect();
        let replaced = self.scheduled.iter().filter(|old| {
            changes
                .iter()
                .any(|change| change.clashes_with(&old.change))
        });
        let replaced: Vec<_> = replaced.map(|scheduled| scheduled.id).collect();
        let (now, later): (Vec<_>, Vec<_>) =
            changes.into_iter().partition(|change| change.at.is_none());
        let scheduled: Vec<_> = self.commit(operator, |change| {
            words
                .iter()
                .try_for_each(|word| change.audit("set_price", word))?;
            replaced
                .iter()
                .try_for_each(|id| change.close_scheduled_price(*id))?;
            now.iter().try_for_each(|price_change| {
                change.set_price(price_change.grade, price_change.level, price_change.price)
            })?;
            later
                .iter()
                .map(|price_change| change.schedule_price(*price_change))
                .collect()
        })?;
        scheduled
            .into_iter()
            .for_each(|scheduled| self.note_scheduled(scheduled));
        self.prices.extend(
            now.iter()
                .map(|change| ((change.grade, change.level), change.price)),
        );
        self.send_price_changes(&now);
        Ok(Accepted::default())
    }

    pub(super) fn send_price_changes(&mut self, changes: &[PriceChange]) {
        let mut concerned = Vec::new();
        for (number, point) in self.points.iter_mut().filter(|_| !changes.is_empty()) {
            let grades = point.config.distinct_grades();
            if changes.iter().any(|change| grades.contains(&change.grade)) {
                let is_changed = |key: &_| {
                    changes
                        .iter()
                        .any(|change| (change.grade, change.level) == *key)
                };
                point.reported_prices.retain(|key| !is_changed(key));
                point.price_failure = None;
                concerned.push(*number);
            }
        }
        concerned
            .into_iter()
            .for_each(|number| self.send_prices(number));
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

    /// Says so when a pump with its own prices begins to sell at one that is not the console's.
    pub(super) fn note_price_of_sale(&mut self, sale: &Sale) {
        let Figures {
            hose, level, price, ..
        } = sale.figures;
        let Some(point) = self.points.get_mut(&sale.point) else {
            return;
        };
        let is_news = point.prices_sold_at.insert((hose, level), price) != Some(price);
        let current = sale
            .grade
            .and_then(|grade| self.prices.get(&(grade, level)));
        if let Some(current) = current
            .filter(|current| **current != price && is_news && point.config.format.has_own_prices())
        {
            let [own, current] =
                [price, *current].map(|price| self.site.facts.notation.price(price));
            let message = format!(
                "The pump sells {} at its own price of {own}, and the console's is {current}. If they should agree, set the price at the pump.",
                sale.grade_name
            );
            self.alert(Some(sale.point), message);
        }
    }

    pub(super) fn note_prices(
        &mut self,
        number: PointNumber,
        held: Vec<HosePrice>,
        failure: Option<String>,
        is_verified: bool,
    ) {
        let Some(point) = self.points.get_mut(&number) else {
            return;
        };
        let news = failure.clone().filter(|_| failure != point.price_failure);
        point
            .unverified_prices
            .retain(|price| !is_verified && held.contains(price));
        let newly_held = held
            .iter()
            .filter(|price| !is_verified && !point.held_prices.contains(price));
        point.unverified_prices.extend(newly_held);
        point.held_prices = held;
        point.price_failure = failure;
        let grades = point.config.distinct_grades();
        for (&(grade, level), &price) in self
            .prices
            .iter()
            .filter(|entry| grades.contains(&entry.0.0))
        {
            if !matches!(
                point.price_status(grade, level, price),
                PriceStatus::Confirmed | PriceStatus::Sent
            ) {
                point.reported_prices.remove(&(grade, level));
            } else if point.reported_prices.insert((grade, level)) {
                self.events.push(Event::Price {
                    point: number,
                    grade,
                    level,
                    price,
                });
            }
        }
        news.into_iter()
            .for_each(|new| self.alert(Some(number), new));
    }
}
