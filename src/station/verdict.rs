//! Is the delivery that a pump shows a new sale, or one that is already stored?
//!
//! Two equal sales look the same on the display, and so does one sale read twice. The meter
//! tells them apart. Where it cannot, what the master saw and the open order have to do.

use crate::domain::{Figures, Meter, Money, Movement, Volume};
use crate::protocol::{Evidence, Reading};
use crate::store::{HoseMemory, MeterChange, PointMemory};

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Verdict {
    pub sale: Option<Figures>,
    /// The meter has not shown all of that sale, or suggests that the display is an old one.
    pub meter_disagrees: bool,
    pub changes: Vec<MeterChange>,
    /// What to remember once this is committed.
    pub memory: PointMemory,
}

/// What a hose's meter says about a delivery on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Witness {
    /// There is no meter or no earlier reading, or the delivery is too small to show.
    Silent,
    Reset,
    Unmoved,
    MovedLess,
    MovedExactly,
    MovedMore,
}

fn witness(before: Option<&HoseMemory>, meter: Option<&Meter>, delivery: &Figures) -> Witness {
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
        .is_some_and(|(it, before)| it.value != before && it.moved_by(before, money));
    if meter.volume.moved_by(before.volume, volume) || money_agrees {
        Witness::MovedExactly
    } else if moved > volume {
        Witness::MovedMore
    } else if behind {
        Witness::Silent
    } else {
        Witness::MovedLess
    }
}

fn is_new(delivery: &Figures, memory: &PointMemory, reading: &Reading) -> bool {
    let Evidence {
        announced,
        saw_flow,
        certain,
        ..
    } = reading.evidence;
    let (ordered, observed) = (reading.concludes.is_some(), announced || saw_flow);
    let differs = memory
        .figures
        .is_none_or(|last| !last.same_amounts(delivery));
    let meter = reading.meters.iter().find(|it| it.hose == delivery.hose);
    match witness(memory.hoses.get(&delivery.hose), meter, delivery) {
        _ if memory.typed_in && !differs => false,
        _ if certain => true,
        Witness::MovedExactly => true,
        // An unchanged display beside moved meters is unexplained fuel, not a sale to charge.
        Witness::MovedMore => differs || ordered || observed,
        Witness::MovedLess => differs || announced,
        Witness::Unmoved => {
            let new_volume = memory
                .figures
                .is_none_or(|last| last.volume != delivery.volume);
            (new_volume && (ordered || observed)) || (ordered && announced && saw_flow)
        }
        // A replaced board brings a last sale of its own.
        Witness::Reset => (differs && (ordered || observed)) || (ordered && observed),
        // What a pump shows when it is first met is history.
        Witness::Silent if memory.figures.is_none() => observed,
        Witness::Silent => differs || (ordered && observed),
    }
}

fn on_the_hose_that_moved(delivery: Figures, memory: &PointMemory, reading: &Reading) -> Figures {
    let with = |wanted| {
        let testifies =
            |it: &&Meter| witness(memory.hoses.get(&it.hose), Some(it), &delivery) == wanted;
        let meters = reading.meters.iter().filter(testifies);
        // The master's own guess, if its meter agrees.
        meters
            .map(|it| it.hose)
            .min_by_key(|hose| *hose != delivery.hose)
    };
    let moved = with(Witness::MovedExactly).or_else(|| with(Witness::MovedMore));
    let hose = moved
        .filter(|_| reading.evidence.hose_guessed)
        .unwrap_or(delivery.hose);
    Figures { hose, ..delivery }
}

pub(super) fn judge(before: &PointMemory, reading: &Reading) -> Verdict {
    let figures = reading
        .figures
        .map(|it| on_the_hose_that_moved(it, before, reading));
    let sale = figures.filter(|it| !it.is_empty() && is_new(it, before, reading));
    let repeated = |it: &Figures| before.figures.is_some_and(|last| last.same_amounts(it));
    let meter = |it: &Figures| reading.meters.iter().find(|meter| meter.hose == it.hose);
    let outrun =
        |it: &Figures| witness(before.hoses.get(&it.hose), meter(it), it) == Witness::MovedMore;
    let mut verdict = Verdict {
        sale,
        meter_disagrees: sale
            .is_some_and(|it| repeated(&it) && outrun(&it) && !reading.evidence.certain),
        changes: Vec::new(),
        memory: before.clone(),
    };
    // A pump may show an empty sale for a while, and then the one before it again.
    verdict.memory.figures = Figures::last_delivered(figures, before.figures);
    verdict.memory.typed_in &= figures.is_none_or(|it| it.is_empty());
    verdict.memory.memo = reading.memo.clone().or(verdict.memory.memo);
    if let Some((sale, hose)) =
        sale.and_then(|it| Some((it, verdict.memory.hoses.get_mut(&it.hose)?)))
    {
        hose.unwitnessed_volume += sale.volume;
        hose.unwitnessed_money += sale.money;
    }
    for meter in &reading.meters {
        verdict.take_meter(meter, sale.filter(|it| it.hose == meter.hose));
    }
    verdict
}

impl Verdict {
    /// Sets the meter's movement against what has been sold on its hose.
    fn take_meter(&mut self, meter: &Meter, sale: Option<Figures>) {
        let mut after = HoseMemory {
            volume: meter.volume.value,
            money: meter.money.map(|it| it.value),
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
            None => change.moved = sale.map_or(Volume::ZERO, |it| it.volume.min(after.volume)),
            Some((_, Movement::Reset)) => change.was_reset = true,
            Some((before, Movement::Forward(moved))) => {
                change.moved = moved;
                let (owed, step) = (before.unwitnessed_volume, meter.volume.step);
                // A meter that shows just this sale has let the earlier shortfall go for good.
                let caught_up =
                    sale.is_some_and(|it| meter.volume.moved_by(before.volume, it.volume));
                if moved > owed + step {
                    change.unexplained = moved - owed;
                } else if owed > moved + step && !caught_up {
                    self.meter_disagrees |= sale.is_some();
                    after.unwitnessed_volume = owed - moved;
                    after.unwitnessed_money =
                        match meter.money.zip(before.money).map(|(it, was)| it.since(was)) {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::{AuthorizationId, Decimals, Hose, Level, Price, Totalizer};

    const HUNDREDTHS: Decimals = Decimals::new(2);
    const NOTHING_SEEN: Evidence = Evidence {
        announced: false,
        saw_flow: false,
        certain: false,
        hose_guessed: false,
    };
    const ANNOUNCED: Evidence = Evidence {
        announced: true,
        ..NOTHING_SEEN
    };

    /// A pump at 2.00 a litre that shows a delivery and a meter, both in hundredths of a litre.
    fn reading(shown: u64, meter: Option<u64>, ordered: bool, evidence: Evidence) -> Reading {
        let meter = meter.map(|digits| Meter {
            hose: Hose(1),
            volume: Totalizer::new(digits, 8, HUNDREDTHS),
            money: Some(Totalizer::new(digits * 2 % 100_000_000, 8, HUNDREDTHS)),
        });
        Reading {
            concludes: ordered.then_some(AuthorizationId(1)),
            figures: Some(Figures {
                hose: Hose(1),
                level: Level::One,
                price: Price::from_digits(200, HUNDREDTHS),
                volume: Volume::from_digits(shown, HUNDREDTHS),
                money: Money::from_digits(shown * 2, HUNDREDTHS),
            }),
            meters: meter.into_iter().collect(),
            evidence,
            pump_error: None,
            asked_for: false,
            memo: None,
        }
    }

    /// For each reading in turn: whether it is a sale, and the unexplained hundredths.
    fn verdicts(readings: &[Reading]) -> Vec<(bool, u64)> {
        let mut memory = PointMemory::default();
        let judge_next = |reading| {
            let verdict = judge(&memory, reading);
            memory = verdict.memory;
            let unexplained: Volume = verdict.changes.iter().map(|it| it.unexplained).sum();
            (
                verdict.sale.is_some(),
                unexplained.digits_rounded_down(HUNDREDTHS),
            )
        };
        readings.iter().map(judge_next).collect()
    }

    /// The same, after a first meeting at which the pump shows 10 litres and a meter of 500.
    fn after_meeting(readings: &[Reading]) -> Vec<(bool, u64)> {
        let meeting = reading(1000, Some(50_000), false, NOTHING_SEEN);
        let mut all = verdicts(&[&[meeting], readings].concat());
        assert_eq!(
            all.remove(0),
            (false, 0),
            "what a pump shows at first is history"
        );
        all
    }

    #[test]
    fn an_equal_sale_is_new_only_if_the_meter_moved() {
        let readings = [
            reading(1000, Some(51_000), true, NOTHING_SEEN),
            reading(1000, Some(51_000), true, ANNOUNCED),
            reading(1000, Some(52_000), false, NOTHING_SEEN),
        ];
        assert_eq!(after_meeting(&readings), [(true, 0), (false, 0), (true, 0)]);
    }

    #[test]
    fn movement_beyond_the_last_sale_is_unexplained() {
        let readings = [
            reading(1000, Some(52_500), false, NOTHING_SEEN),
            reading(700, Some(55_000), false, NOTHING_SEEN),
        ];
        assert_eq!(after_meeting(&readings), [(false, 2500), (true, 1800)]);
    }

    #[test]
    fn a_meter_that_shows_a_sale_late_does_not_double_it() {
        for unread in [None, Some(50_000)] {
            let readings = [
                reading(700, unread, true, ANNOUNCED),
                reading(700, Some(50_700), false, NOTHING_SEEN),
                reading(700, Some(51_400), false, NOTHING_SEEN),
            ];
            assert_eq!(after_meeting(&readings), [(true, 0), (false, 0), (true, 0)]);
        }
    }

    #[test]
    fn a_sale_that_is_shown_again_after_an_empty_one_is_not_new() {
        let readings = [
            reading(0, Some(50_000), true, NOTHING_SEEN),
            reading(1000, Some(50_000), true, NOTHING_SEEN),
        ];
        assert_eq!(after_meeting(&readings), [(false, 0), (false, 0)]);
    }

    #[test]
    fn a_replaced_board_brings_no_sale() {
        let readings = [reading(333, Some(333), false, NOTHING_SEEN)];
        assert_eq!(after_meeting(&readings), [(false, 0)]);
    }

    #[test]
    fn a_sale_that_ends_at_the_first_meeting_is_stored() {
        assert_eq!(
            verdicts(&[reading(1000, Some(50_000), false, ANNOUNCED)]),
            [(true, 0)]
        );
    }

    #[test]
    fn without_meters_an_equal_sale_needs_an_order_and_a_sighting() {
        let readings = [
            reading(1000, None, false, NOTHING_SEEN),
            reading(1000, None, true, NOTHING_SEEN),
            reading(1000, None, true, ANNOUNCED),
            reading(1000, None, false, ANNOUNCED),
            reading(900, None, false, NOTHING_SEEN),
        ];
        let sales: Vec<_> = verdicts(&readings).iter().map(|it| it.0).collect();
        assert_eq!(sales, [false, false, true, false, true]);
    }
}
