//! Prices that wait for their time.

use crate::api::{Accepted, AlertKind, Event, NamedPrice, PriceText, Refusal, Reply};
use crate::domain::{PriceChange, ScheduleId, ScheduledPrice};
use crate::station::{CONSOLE, Station};

impl Station {
    pub(in crate::station) fn note_scheduled(&mut self, scheduled: ScheduledPrice) {
        self.outbox.push(Event::PriceScheduled {
            schedule: scheduled.id,
            grade: scheduled.change.grade,
            level: scheduled.change.level,
            price: PriceText::new(scheduled.change.price, &self.site.facts.notation),
            at: scheduled.change.at,
        });
        self.prices
            .scheduled
            .retain(|planned| !planned.change.clashes_with(&scheduled.change));
        self.prices.scheduled.push(scheduled);
        self.prices
            .scheduled
            .sort_by_key(|scheduled| (scheduled.change.at, scheduled.id));
    }

    pub(in crate::station) fn cancel_price(&mut self, operator: &str, id: ScheduleId) -> Reply {
        let found = self
            .prices
            .scheduled
            .iter()
            .find(|scheduled| scheduled.id == id);
        let found = found.ok_or(Refusal::NoSuchSchedule { schedule: id })?;
        let words = NamedPrice::new(&found.change, &self.site).to_string();
        self.commit(operator, |change| {
            change.close_scheduled_price(id)?;
            change.audit("cancel_price", &words)
        })?;
        self.prices.scheduled.retain(|scheduled| scheduled.id != id);
        Ok(Accepted::default())
    }

    /// Also those whose time came while the console was off. Gives the changes that were made, for
    /// the pumps to be told of them together.
    pub(in crate::station) fn apply_due_prices(&mut self) -> Vec<PriceChange> {
        let mut made = Vec::new();
        while let Some(due) = self.prices.scheduled.first().filter(|scheduled| {
            scheduled.change.at <= Some(self.now.utc) && !self.review.is_awaited()
        }) {
            let ScheduledPrice {
                id,
                change: price_change,
                operator,
            } = due.clone();
            // The site file, or what is known of a pump, may have changed since it was decided.
            let fit = self.check_price_fits(&price_change);
            let named = NamedPrice::new(&price_change, &self.site);
            let words = named.to_string();
            let written = self.commit(if fit.is_ok() { &operator } else { CONSOLE }, |change| {
                change.close_scheduled_price(id)?;
                match &fit {
                    Ok(()) => {
                        change.set_price(
                            price_change.grade,
                            price_change.level,
                            price_change.price,
                        )?;
                        change.audit("apply_price", &words)
                    }
                    Err(refusal) => change.audit("cancel_price", &format!("{words}: {refusal}")),
                }
            });
            if written.is_err() {
                break;
            }
            self.prices.scheduled.remove(0);
            match fit {
                Ok(()) => {
                    self.prices
                        .current
                        .insert((price_change.grade, price_change.level), price_change.price);
                    made.push(price_change);
                    self.alert(None, AlertKind::PriceApplied { change: named });
                }
                Err(refusal) => self.alert(
                    None,
                    AlertKind::PriceDropped {
                        change: named,
                        refusal,
                    },
                ),
            }
        }
        made
    }

    pub(in crate::station) fn follow_schedule(&mut self) {
        let made = self.apply_due_prices();
        self.send_price_changes(&made);
    }
}
