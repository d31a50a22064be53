//! What the meters say: of the delivery on the display, and of fuel that no sale explains.

use super::Verdict;
use crate::domain::{Figures, Meter, Money, Movement, Volume};
use crate::store::{HoseMemory, MeterChange};

/// What a hose's meter says about a delivery on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Witness {
    /// There is no meter or no earlier reading, or the delivery is too small to show.
    Silent,
    Reset,
    Unmoved,
    MovedLess,
    MovedExactly,
    MovedMore,
}

pub(super) fn witness(
    before: Option<&HoseMemory>,
    meter: Option<&Meter>,
    delivery: &Figures,
) -> Witness {
    let Some((before, meter)) = before.zip(meter) else {
        return Witness::Silent;
    };
    let Movement::Forward(moved) = meter.volume.since(before.volume) else {
        return Witness::Reset;
    };
    let behind = !before.unwitnessed_volume.is_zero();
    if moved.is_zero() {
        let could_show = !behind && delivery.volume >= meter.volume.step;
        return if could_show {
            Witness::Unmoved
        } else {
            Witness::Silent
        };
    }
    let volume = before.unwitnessed_volume + delivery.volume;
    let money = before.unwitnessed_money + delivery.money;
    // Money is a second witness, for a point whose volume decimals are set wrong.
    let money_agrees = meter
        .money
        .zip(before.money)
        .is_some_and(|(totalizer, before)| {
            totalizer.value != before && totalizer.moved_by(before, money)
        });
    let volume_agrees = meter.volume.moved_by(before.volume, volume);
    // The delivery may be so small that the earlier sales, or their run-on, explain the movement.
    let is_too_small = meter
        .volume
        .moved_by(before.volume, before.unwitnessed_volume)
        || delivery.volume < meter.volume.step + meter.volume.step;
    if money_agrees || (volume_agrees && !is_too_small) {
        Witness::MovedExactly
    } else if volume_agrees {
        Witness::Silent
    } else if moved > volume {
        Witness::MovedMore
    } else if behind {
        Witness::Silent
    } else {
        Witness::MovedLess
    }
}

/// The money meter has counted another amount than this delivery, which a coarse volume meter may not show.
pub(super) fn has_counted_otherwise(
    before: Option<&HoseMemory>,
    meter: Option<&Meter>,
    delivery: &Figures,
) -> bool {
    let counted = before
        .zip(meter)
        .and_then(|(before, meter)| excess(Some(before), meter)?.1);
    counted.is_some_and(|money| money != delivery.money)
}

/// The same as [`surplus`], but `None` unless the volume is at least the meter's last digit.
pub(super) fn excess(
    before: Option<&HoseMemory>,
    meter: &Meter,
) -> Option<(Volume, Option<Money>)> {
    surplus(before, meter).filter(|(volume, _)| *volume >= meter.volume.step)
}

/// How much further the meter has moved than the sales stored so far explain, in volume and, where
/// the pump counts it, in money.
pub(super) fn surplus(
    before: Option<&HoseMemory>,
    meter: &Meter,
) -> Option<(Volume, Option<Money>)> {
    let before = before?;
    let Movement::Forward(moved) = meter.volume.since(before.volume) else {
        return None;
    };
    let money = match meter
        .money
        .zip(before.money)
        .map(|(now, earlier)| now.since(earlier))
    {
        Some(Movement::Forward(moved)) => Some(moved - before.unwitnessed_money),
        _ => None,
    };
    Some((moved - before.unwitnessed_volume, money))
}

impl Verdict {
    /// Sets the meter's movement against what has been sold on its hose.
    pub(super) fn take_meter(&mut self, meter: &Meter, sale: Option<Figures>) {
        let mut after = HoseMemory {
            volume: meter.volume.value,
            money: meter.money.map(|totalizer| totalizer.value),
            ..HoseMemory::default()
        };
        let mut change = MeterChange {
            meter: *meter,
            moved: Volume::ZERO,
            unexplained: Volume::ZERO,
            was_reset: false,
            is_first: !self.memory.hoses.contains_key(&meter.hose),
        };
        let before = self.memory.hoses.get(&meter.hose).copied();
        match before.map(|before| (before, meter.volume.since(before.volume))) {
            // Met in the middle of a sale: the reading before it is taken to be that much lower.
            None => {
                change.moved = sale.map_or(Volume::ZERO, |figures| figures.volume.min(after.volume))
            }
            Some((_, Movement::Reset)) => change.was_reset = true,
            Some((before, Movement::Forward(moved))) => {
                change.moved = moved;
                let owed = before.unwitnessed_volume;
                let step = meter.volume.step;
                // A meter that shows just this sale has let the earlier shortfall go for good,
                // unless it may as well be showing that shortfall, and be late with this sale.
                let shows = |volume| meter.volume.moved_by(before.volume, volume);
                let is_late =
                    sale.is_some_and(|sale| owed > sale.volume && shows(owed - sale.volume));
                let caught_up = !is_late && sale.is_some_and(|sale| shows(sale.volume));
                if moved > owed + step {
                    change.unexplained = moved - owed;
                } else if owed > moved + step && !caught_up {
                    self.meter_disagrees |= sale.is_some_and(|sale| !shows(sale.volume));
                    after.unwitnessed_volume = owed - moved;
                    after.unwitnessed_money = match meter
                        .money
                        .zip(before.money)
                        .map(|(totalizer, was)| totalizer.since(was))
                    {
                        Some(Movement::Forward(moved)) => {
                            (before.unwitnessed_money - moved).max(Money::ZERO)
                        }
                        _ => Money::ZERO,
                    };
                }
            }
        }
        if before.is_none_or(|before| (before.volume, before.money) != (after.volume, after.money))
        {
            self.changes.push(change);
        }
        self.memory.hoses.insert(meter.hose, after);
    }
}
