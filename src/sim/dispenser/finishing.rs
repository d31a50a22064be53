//! What still moves after a sale has ended: the run-on, and meters that are late to show it.

use std::time::Duration;

use super::{Ceiling, Dispenser};
use crate::domain::{Figures, Hose, Level, Money, Volume};

/// Fuel that has yet to reach the display and the meters of a finished sale.
pub(super) struct RunOn {
    due: Duration,
    before: Figures,
    after: Figures,
}

impl Dispenser {
    /// Lets the sale that has just ended with fuel grow once more, if the display has room.
    pub(in crate::sim) fn start_run_on(&mut self, capacity: Ceiling) {
        if self.traits.run_on.is_zero() {
            return;
        }
        let before = self.last_sale;
        let extra = self.traits.run_on.rounded_down(self.volume_decimals);
        let volume = before.volume + extra.max(Volume::step(self.volume_decimals));
        let money = volume.cost_at(before.price).rounded(self.money_decimals);
        if volume <= capacity.volume && money <= capacity.money {
            self.run_on = Some(RunOn {
                due: self.now + self.traits.run_on_time,
                before,
                after: Figures {
                    volume,
                    money: money.max(before.money),
                    ..before
                },
            });
        }
    }

    /// Makes a pending run-on happen now.
    pub(in crate::sim) fn finish_run_on(&mut self) {
        let Some(RunOn { before, after, .. }) = self.run_on.take() else {
            return;
        };
        let growth = Figures {
            volume: after.volume - before.volume,
            money: after.money - before.money,
            ..after
        };
        self.add_to_meter(growth);
        self.note_metered(growth);
        self.last_sale.volume = after.volume;
        self.last_sale.money = after.money;
        #[cfg(feature = "test-hooks")]
        if let Some((delivery, time)) =
            (self.delivered.last_mut()).zip(self.delivery_times.last_mut())
        {
            *delivery = after;
            time.end = self.since_sale_began.end;
        }
    }

    /// A new lift brings a pending run-on forward, so that it never mixes with the next sale.
    pub(in crate::sim) fn finish_sale(&mut self) {
        let now = self.now;
        let was_out = std::mem::replace(&mut self.nozzle_was_out, self.nozzle.is_some());
        let lifted = self.nozzle.is_some() && !was_out;
        if (self.run_on.as_ref()).is_some_and(|run_on| lifted || run_on.due <= now) {
            self.finish_run_on();
        }
        self.unshown.retain(|(due, _)| *due > now);
    }

    /// Notes which totals include fuel that has just gone onto a meter, and from when.
    pub(super) fn note_metered(&mut self, fuel: Figures) {
        if fuel.level == Level::Two {
            let (volume, money) = self.credit_meters.entry(fuel.hose).or_default();
            *volume += fuel.volume;
            *money += fuel.money;
        }
        if !self.traits.late_meters.is_zero() {
            self.unshown
                .push((self.now + self.traits.late_meters, fuel));
        }
    }

    /// Gives a hose's meter as the totals show it, for one price level or for both together.
    pub(in crate::sim) fn shown_meter(&self, hose: Hose, level: Option<Level>) -> (Volume, Money) {
        let all = self.meter(hose);
        let credit = self.credit_meters.get(&hose).copied().unwrap_or_default();
        let meter = match level {
            None => all,
            Some(Level::One) => (all.0 - credit.0, all.1 - credit.1),
            Some(Level::Two) => credit,
        };
        self.unshown
            .iter()
            .map(|(_, fuel)| fuel)
            .filter(|fuel| fuel.hose == hose && level.is_none_or(|level| level == fuel.level))
            .fold(meter, |(volume, money), fuel| {
                (volume - fuel.volume, money - fuel.money)
            })
    }

    /// Gives the sum of all meters as the totals show them.
    pub(in crate::sim) fn shown_total(&self) -> (Volume, Money) {
        let meters = self.meters.keys().map(|hose| self.shown_meter(*hose, None));
        meters.fold(Default::default(), |(volume, money), meter| {
            (volume + meter.0, money + meter.1)
        })
    }
}
