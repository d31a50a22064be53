//! How fast a hose delivers. A filter that clogs shows as a rate that falls over the weeks.

use std::time::Duration;

use crate::domain::{Figures, Money, Volume};
use crate::protocol::PumpState;

/// Long against a poll cycle, so that the time of a reading hardly matters.
const STRETCH: Duration = Duration::from_secs(4);
const MAX_STRETCHES: usize = 64;
const MINUTE_MS: i64 = 60_000;

#[derive(Clone, Copy, Debug)]
enum Shown {
    Volume(Volume),
    Money(Money),
}

#[derive(Clone, Debug, Default)]
pub(in crate::station) struct FlowGauge {
    mark: Option<(Duration, Shown)>,
    /// What a minute would have added, over each stretch.
    rates: Vec<Shown>,
    /// For a pump without running figures.
    fueling_since: Option<Duration>,
    fueled_for: Duration,
}

fn millis(time: Duration) -> i64 {
    i64::try_from(time.as_millis()).unwrap_or(i64::MAX)
}

impl FlowGauge {
    pub fn note_state(&mut self, now: Duration, state: &PumpState) {
        if let Some(since) = self.fueling_since.take() {
            self.fueled_for += now.saturating_sub(since);
        }
        self.mark = None;
        self.fueling_since = (*state == PumpState::Fueling).then_some(now);
        if *state == PumpState::Offline {
            self.fueled_for = Duration::ZERO;
        }
    }

    pub fn note_flow(&mut self, now: Duration, money: Option<Money>, volume: Option<Volume>) {
        let volume = volume.filter(|volume| !volume.is_zero()).map(Shown::Volume);
        let Some(shown) = volume.or(money.filter(|money| !money.is_zero()).map(Shown::Money))
        else {
            return;
        };
        let (since, before) = *self.mark.get_or_insert((now, shown));
        let time = now.saturating_sub(since);
        if time < STRETCH || self.rates.len() >= MAX_STRETCHES {
            return;
        }
        self.mark = Some((now, shown));
        self.rates.extend(match (before, shown) {
            (Shown::Volume(a), Shown::Volume(b)) if b > a => {
                Some(Shown::Volume((b - a).scaled(MINUTE_MS, millis(time))))
            }
            (Shown::Money(a), Shown::Money(b)) if b > a => {
                Some(Shown::Money((b - a).scaled(MINUTE_MS, millis(time))))
            }
            _ => None,
        });
    }

    /// Volume a minute. The median leaves out pauses, topping up, and a misread figure.
    pub fn rate(&self, sale: &Figures, has_running_figures: bool) -> Option<Volume> {
        if !has_running_figures {
            return (self.fueled_for >= 2 * STRETCH)
                .then(|| sale.volume.scaled(MINUTE_MS, millis(self.fueled_for)));
        }
        let in_volume = |shown: &Shown| match *shown {
            Shown::Volume(volume) => volume,
            Shown::Money(money) => money.buys_at(sale.price),
        };
        let mut rates: Vec<_> = self.rates.iter().map(in_volume).collect();
        rates.sort();
        rates.get(rates.len() / 2).copied()
    }
}
