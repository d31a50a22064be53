//! Sending prices to the pumps, and following each pump until it has them.

use std::collections::{BTreeMap, BTreeSet};

use crate::api::{AlertKind, Event, Notice, PriceStatus, PriceText};
use crate::domain::{Figures, GradeId, Hose, Level, PointNumber, Price, PriceChange, Sale};
use crate::protocol::{HosePrice, Task};
use crate::station::{Point, Station};

/// What is known of one pump's prices.
#[derive(Default)]
pub(in crate::station) struct PumpPrices {
    held: Vec<HosePrice>,
    /// Those of `held` that neither the pump nor a sale has confirmed.
    unverified: Vec<HosePrice>,
    /// The price of the last sale on each hose, in this run.
    sold_at: BTreeMap<(Hose, Level), Price>,
    failure: Option<Notice>,
    /// The current prices that an event has confirmed.
    reported: BTreeSet<(GradeId, Level)>,
}

impl PumpPrices {
    pub fn holds(&self, price: &HosePrice) -> bool {
        self.held.contains(price)
    }
}

impl Station {
    pub(in crate::station) fn send_price_changes(&mut self, changes: &[PriceChange]) {
        let mut concerned = Vec::new();
        for (number, point) in self.points.iter_mut().filter(|_| !changes.is_empty()) {
            let grades = point.config.distinct_grades();
            if changes.iter().any(|change| grades.contains(&change.grade)) {
                let is_changed = |key: &_| {
                    changes
                        .iter()
                        .any(|change| (change.grade, change.level) == *key)
                };
                point.prices.reported.retain(|key| !is_changed(key));
                point.prices.failure = None;
                concerned.push(*number);
            }
        }
        concerned
            .into_iter()
            .for_each(|number| self.send_prices(number));
    }

    pub(in crate::station) fn send_prices(&mut self, number: PointNumber) {
        let Some(point) = self
            .points
            .get(&number)
            .filter(|point| !self.review.holds_prices_of(point))
        else {
            return;
        };
        let mut prices = Vec::new();
        for (hose, grade) in point.config.hoses() {
            for level in point.levels() {
                let price = self.prices.current.get(&(grade, level));
                prices.extend(price.map(|&price| HosePrice { hose, level, price }));
            }
        }
        self.send(number, Task::Prices(prices));
    }

    /// Says so when a pump with its own prices begins to sell at one that is not the console's.
    pub(in crate::station) fn note_price_of_sale(&mut self, sale: &Sale) {
        let Figures {
            hose, level, price, ..
        } = sale.figures;
        let Some(point) = self.points.get_mut(&sale.point) else {
            return;
        };
        let is_news = point.prices.sold_at.insert((hose, level), price) != Some(price);
        let current = sale
            .grade
            .and_then(|grade| self.prices.current.get(&(grade, level)));
        if let Some(current) = current
            .filter(|current| **current != price && is_news && point.config.format.has_own_prices())
        {
            let [own, current] =
                [price, *current].map(|price| PriceText::new(price, self.notation()));
            self.alert(
                Some(sale.point),
                AlertKind::OwnPrice {
                    grade: sale.grade_name.clone(),
                    own,
                    current,
                },
            );
        }
    }

    pub(in crate::station) fn note_prices(
        &mut self,
        number: PointNumber,
        held: Vec<HosePrice>,
        failure: Option<Notice>,
        is_verified: bool,
    ) {
        let Some(point) = self.points.get_mut(&number) else {
            return;
        };
        let news = failure.clone().filter(|_| failure != point.prices.failure);
        point
            .prices
            .unverified
            .retain(|price| !is_verified && held.contains(price));
        let newly_held = held
            .iter()
            .filter(|price| !is_verified && !point.prices.held.contains(price));
        point.prices.unverified.extend(newly_held);
        point.prices.held = held;
        point.prices.failure = failure;
        let grades = point.config.distinct_grades();
        for (&(grade, level), &price) in self
            .prices
            .current
            .iter()
            .filter(|entry| grades.contains(&entry.0.0))
        {
            if !matches!(
                point.price_status(grade, level, price),
                PriceStatus::Confirmed | PriceStatus::Sent
            ) {
                point.prices.reported.remove(&(grade, level));
            } else if point.prices.reported.insert((grade, level)) {
                self.outbox.push(Event::Price {
                    point: number,
                    grade,
                    level,
                    price: PriceText::new(price, &self.site.facts.notation),
                });
            }
        }
        news.into_iter()
            .for_each(|notice| self.alert(Some(number), AlertKind::Pump { notice }));
    }
}

impl Point {
    pub fn price_status(&self, grade: GradeId, level: Level, price: Price) -> PriceStatus {
        let hoses = self.config.hoses_of(Some(grade));
        let wanted = || hoses.iter().map(|&hose| HosePrice { hose, level, price });
        let is_held = wanted().all(|wanted| self.prices.held.contains(&wanted));
        let is_unverified = |wanted: HosePrice| {
            self.prices.unverified.contains(&wanted)
                && self.prices.sold_at.get(&(wanted.hose, level)) != Some(&price)
        };
        match &self.prices.failure {
            _ if self.config.format.has_own_prices() => PriceStatus::SetAtPump,
            _ if is_held && wanted().any(is_unverified) => PriceStatus::Sent,
            _ if is_held => PriceStatus::Confirmed,
            Some(reason) => PriceStatus::Failed(reason.clone()),
            None => PriceStatus::Waiting,
        }
    }

    /// The price that the pump is known to have.
    pub fn held_price(&self, grade: GradeId, level: Level) -> Option<Price> {
        let is_it = |price: &&HosePrice| {
            price.level == level && self.config.grade_on(price.hose) == Some(grade)
        };
        self.prices.held.iter().find(is_it).map(|price| price.price)
    }
}
