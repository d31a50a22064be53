//! The prices: those in force, those that wait for their time, and what each pump has.

mod changes;
mod import;
mod pumps;
mod schedule;

pub(super) use pumps::PumpPrices;

use super::Station;
use crate::domain::{PriceList, ScheduledPrice};
use crate::store::Stored;

#[derive(Default)]
pub(super) struct Prices {
    current: PriceList,
    /// The soonest is first.
    scheduled: Vec<ScheduledPrice>,
}

impl Prices {
    pub fn current(&self) -> &PriceList {
        &self.current
    }

    pub fn scheduled(&self) -> &[ScheduledPrice] {
        &self.scheduled
    }
}

impl Station {
    pub(super) fn reload_prices(&mut self) -> Stored {
        self.prices.current = self.store().prices()?;
        Ok(())
    }
}
