//! Checking and making a change of prices.

use std::collections::BTreeMap;

use jiff::SignedDuration;

use crate::api::{NamedPrice, Note, PriceRequest, PriceText, Refusal, Reply};
use crate::domain::{Level, PriceChange, PriceMove, read_instant};
use crate::station::Station;
use crate::station::access::Operator;

/// A time that has only just passed is a slow hand or another clock; any earlier one is a slip.
const LATEST_START: SignedDuration = SignedDuration::from_mins(5);
const FURTHEST_START: SignedDuration = SignedDuration::from_hours(24 * 400);
const MAX_SCHEDULED: usize = 1000;

impl Station {
    pub(in crate::station) fn check_price_fits(&self, change: &PriceChange) -> Result<(), Refusal> {
        let PriceChange {
            grade,
            level,
            price,
            ..
        } = *change;
        self.site
            .grade(grade)
            .ok_or(Refusal::NoSuchGrade { grade })?;
        for (number, point) in &self.points {
            let span = &point.capabilities.price;
            let sells_it = point.config.distinct_grades().contains(&grade)
                && point.levels().any(|other| other == level);
            if sells_it && !span.holds_exactly(price) {
                return Err(Refusal::PriceOutOfRange {
                    point: *number,
                    price: PriceText::new(price, self.notation()),
                    span: *span,
                });
            }
        }
        Ok(())
    }

    fn check_move(&self, change: &PriceChange, beside: &[PriceChange]) -> Result<(), Refusal> {
        let planned = self
            .prices
            .scheduled
            .iter()
            .map(|scheduled| &scheduled.change)
            .chain(beside);
        let moved = PriceMove::of(
            change,
            |level| self.prices.current.get(&(change.grade, level)).copied(),
            planned,
        );
        let notation = &self.site.facts.notation;
        match moved.is_large() {
            true => Err(Refusal::LargePriceMove {
                grade: self.site.grade_name(change.grade),
                old: PriceText::new(moved.old, notation),
                new: PriceText::new(moved.new, notation),
            }),
            false => Ok(()),
        }
    }

    /// After a restore, a price that is overdue must not take the place of the one that a manager sets.
    fn overtakes(&self, new: &PriceChange, old: &PriceChange) -> bool {
        new.at.is_none()
            && old.at <= Some(self.now.utc)
            && (new.grade, new.level) == (old.grade, old.level)
    }

    /// Gives a note for each grade whose first level these changes take above its second, now or at
    /// the time of a later change.
    fn crossed_levels(&self, changes: &[PriceChange]) -> Vec<Note> {
        let waiting: Vec<_> = self
            .prices
            .scheduled
            .iter()
            .map(|scheduled| scheduled.change)
            .collect();
        let all = [&waiting, changes].concat();
        let crossing = |plan: &[PriceChange], moment: &PriceChange| {
            let [first, second] = Level::BOTH.map(|level| {
                let made = plan.iter().filter(|change| {
                    (change.grade, change.level) == (moment.grade, level) && change.at <= moment.at
                });
                made.max_by_key(|change| change.at)
                    .map(|change| change.price)
                    .or(self.prices.current.get(&(moment.grade, level)).copied())
            });
            first.zip(second).filter(|(first, second)| first > second)
        };
        let mut notes = BTreeMap::new();
        for moment in all
            .iter()
            .filter(|moment| crossing(&waiting, moment).is_none())
        {
            if let Some((first, second)) = crossing(&all, moment) {
                let [first, second] =
                    [first, second].map(|price| PriceText::new(price, self.notation()));
                notes.insert(
                    moment.grade,
                    Note::LevelsCrossed {
                        grade: self.site.grade_name(moment.grade),
                        first,
                        second,
                    },
                );
            }
        }
        notes.into_values().collect()
    }

    /// With no time if that is now.
    fn timed(&self, change: PriceChange) -> Result<PriceChange, Refusal> {
        let named = || NamedPrice::new(&change, &self.site);
        match change.at.map(|time| time.duration_since(self.now.utc)) {
            Some(wait) if wait < -LATEST_START => Err(Refusal::TimePassed { change: named() }),
            Some(wait) if wait > FURTHEST_START => Err(Refusal::TimeTooFar { change: named() }),
            _ => Ok(PriceChange {
                at: change.at.filter(|time| *time > self.now.utc),
                ..change
            }),
        }
    }

    pub(in crate::station) fn set_price(
        &mut self,
        operator: &Operator,
        request: PriceRequest,
    ) -> Reply {
        let read_time = |at: String| read_instant(&at, &self.site.facts.time_zone, self.now.utc);
        let change = PriceChange {
            grade: request.grade,
            level: request.level.unwrap_or_default(),
            price: request.price.read(self.notation())?,
            at: request.at.map(read_time).transpose()?,
        };
        self.set_prices(operator, &[change], request.confirm == Some(true))
    }

    pub(in crate::station) fn set_prices(
        &mut self,
        operator: &Operator,
        changes: &[PriceChange],
        confirmed: bool,
    ) -> Reply {
        if self.prices.scheduled.len() + changes.iter().filter(|change| change.at.is_some()).count()
            > MAX_SCHEDULED
        {
            return Err(Refusal::TooManyScheduled { max: MAX_SCHEDULED });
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
        let accepted = operator.question(self.crossed_levels(&changes))?;
        let words: Vec<_> = changes
            .iter()
            .map(|change| NamedPrice::new(change, &self.site).to_string())
            .collect();
        let replaced = self.prices.scheduled.iter().filter(|old| {
            changes.iter().any(|change| {
                change.clashes_with(&old.change) || self.overtakes(change, &old.change)
            })
        });
        let replaced: Vec<_> = replaced.map(|scheduled| scheduled.id).collect();
        let (now, later): (Vec<_>, Vec<_>) =
            changes.into_iter().partition(|change| change.at.is_none());
        let scheduled: Vec<_> = self.commit(&operator.name, |change| {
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
        self.prices
            .scheduled
            .retain(|old| !replaced.contains(&old.id));
        now.iter()
            .for_each(|change| self.review.note_price(change.grade, change.level));
        scheduled
            .into_iter()
            .for_each(|scheduled| self.note_scheduled(scheduled));
        self.prices.current.extend(
            now.iter()
                .map(|change| ((change.grade, change.level), change.price)),
        );
        self.send_price_changes(&now);
        Ok(accepted)
    }
}
