//! Prices that wait for their time.

use super::{Accepted, CONSOLE, Event, Refusal, Reply, Station};
use crate::domain::{PriceChange, ScheduleId, ScheduledPrice};

impl Station {
    pub(super) fn note_scheduled(&mut self, scheduled: ScheduledPrice) {
        self.events.push(Event::PriceScheduled(scheduled.clone()));
        self.scheduled
            .retain(|planned| !planned.change.clashes_with(&scheduled.change));
        self.scheduled.push(scheduled);
        self.scheduled
            .sort_by_key(|scheduled| (scheduled.change.at, scheduled.id));
    }

    pub(super) fn cancel_price(&mut self, operator: &str, id: ScheduleId) -> Reply {
        let found = self.scheduled.iter().find(|scheduled| scheduled.id == id);
        let unknown = || {
            Refusal::Invalid(format!(
                "No price {id} is waiting. It may have taken effect."
            ))
        };
        let words = self.price_words(&found.ok_or_else(unknown)?.change);
        self.commit(operator, |change| {
            change.close_scheduled_price(id)?;
            change.audit("cancel_price", &words)
        })?;
        self.scheduled.retain(|scheduled| scheduled.id != id);
        Ok(Accepted::default())
    }

    /// Also those whose time came while the console was off. Gives the changes that were made, for
    /// the pumps to be told of them together.
    pub(super) fn apply_due_prices(&mut self) -> Vec<PriceChange> {
        let mut made = Vec::new();
        while let Some(due) = self
            .scheduled
            .first()
            .filter(|scheduled| scheduled.change.at <= Some(self.now.utc))
        {
            let ScheduledPrice {
                id,
                change: price_change,
                operator,
            } = due.clone();
            // The site file, or what is known of a pump, may have changed since it was decided.
            let fit = self.check_price_fits(&price_change);
            let words = self.price_words(&price_change);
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
            self.scheduled.remove(0);
            match fit {
                Ok(()) => {
                    self.prices
                        .insert((price_change.grade, price_change.level), price_change.price);
                    made.push(price_change);
                    self.alert(
                        None,
                        format!("A set price has taken effect: {words}. Check the price sign."),
                    );
                }
                Err(refusal) => {
                    self.alert(None, format!("A set price was dropped: {words}. {refusal}"))
                }
            }
        }
        made
    }

    pub(super) fn follow_schedule(&mut self) {
        let made = self.apply_due_prices();
        self.send_price_changes(&made);
    }
}
