//! What a master knows of a pump's meters from the readings that it has handed over.

use super::PointSession;
use crate::api::Notice;
use crate::domain::{Decimals, Figures, Limit, Meter, Money, Volume};

impl PointSession {
    /// Returns the decimals of the volume meters: those that the site file states, or those that
    /// the sales have shown, or else `usual`.
    pub fn meter_decimals(&self, usual: Decimals) -> Decimals {
        let stated = self.config.format.totals_decimals();
        stated.or(self.proved_meter_decimals).unwrap_or(usual)
    }

    /// Returns true if an order went out and the display cannot show the result. The display may be
    /// lost or empty. The display may also show the last sale's figures, with any run-on, when
    /// there was time for an equal sale.
    pub fn needs_meters_to_tell(&self, shown: &Figures) -> bool {
        let evidence = self.watch.evidence_at(self.presence.last_heard());
        let Some(order) = self.sent.as_ref().filter(|_| !self.last_meters.is_empty()) else {
            return false;
        };
        let run_on = if self.taken {
            Volume::ZERO
        } else {
            Limit::MAX_RUN_ON
        };
        let is_like = |last: Figures| (last.volume..=last.volume + run_on).contains(&shown.volume);
        let is_repeat = !shown.is_empty() && self.last_figures.is_some_and(is_like);
        evidence.display_lost
            || (shown.is_empty() && evidence.saw_flow)
            || (is_repeat && !evidence.saw_flow && evidence.could_hide(shown, order.limit))
    }

    /// Sends a notice when the meters stop answering. The pump goes on selling without them.
    pub fn note_whether_meters_answer(&mut self, they_answer: bool) {
        let was_told = std::mem::replace(&mut self.told_of_silent_meters, !they_answer);
        if !they_answer && !was_told {
            self.notice(Notice::MetersSilent);
        }
    }

    pub(super) fn remember_meters(&mut self, meters: &[Meter]) {
        for meter in meters {
            self.last_meters.insert(meter.hose, meter.volume.value);
            self.last_money_meters
                .extend(meter.money.map(|money| (meter.hose, money.value)));
        }
    }

    /// Returns whether the meter has counted just these amounts since it was last handed over.
    pub fn has_counted(&self, meter: &Meter, volume: Volume, money: Money) -> bool {
        let earlier_volume = self.last_meters.get(&meter.hose);
        let earlier_money = self.last_money_meters.get(&meter.hose);
        earlier_volume.is_some_and(|earlier| meter.volume.moved_by(*earlier, volume))
            && meter.money.is_none_or(|counter| {
                earlier_money.is_some_and(|earlier| counter.moved_by(*earlier, money))
            })
    }
}
