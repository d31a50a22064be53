//! The verdict on sequences of readings.

use super::*;
use crate::domain::{
    AuthorizationId, Decimals, Hose, Level, Meter, Money, Price, SaleId, Totalizer, Volume,
};

const HUNDREDTHS: Decimals = Decimals::new(2);
const NOTHING_SEEN: Evidence = Evidence {
    announced: false,
    saw_flow: false,
    began_anew: false,
    display_lost: false,
    was_away: true,
    unseen_for: std::time::Duration::MAX,
    certain: false,
    hose_guessed: false,
    was_overwritten: false,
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
        ..Reading::default()
    }
}

/// For each reading in turn: whether it is a sale, and the unexplained hundredths.
fn verdicts(readings: &[Reading]) -> Vec<(bool, u64)> {
    let mut memory = PointMemory::default();
    let judge_next = |reading: &Reading| {
        let order = OrderTerms {
            limit: None,
            level: Level::One,
            was_taken: false,
            are_meter_decimals_known: true,
            prices: Vec::new(),
        };
        let verdict = judge(
            &memory,
            reading,
            reading.concludes.map(|_| &order),
            HUNDREDTHS,
        );
        memory = verdict.memory;
        let unexplained: Volume = verdict
            .changes
            .iter()
            .map(|change| change.unexplained)
            .sum();
        (
            matches!(verdict.finding, Some(Finding::Sale(_))),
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
    let sales: Vec<_> = verdicts(&readings)
        .iter()
        .map(|(is_new, _)| *is_new)
        .collect();
    assert_eq!(sales, [false, false, true, false, true]);
}

#[test]
fn a_run_on_that_is_first_seen_under_the_next_order_is_no_second_sale() {
    let order = OrderTerms {
        limit: None,
        level: Level::One,
        was_taken: false,
        are_meter_decimals_known: true,
        prices: Vec::new(),
    };
    let stored = PointMemory {
        figures: reading(1000, None, false, ANNOUNCED).figures,
        sale: Some(SaleId(1)),
        ..PointMemory::default()
    };
    let grown = reading(1002, None, true, NOTHING_SEEN);
    let verdict = judge(&stored, &grown, Some(&order), HUNDREDTHS);
    assert_eq!(verdict.finding, None);
    assert_eq!(verdict.doubt, Some(DoubtKind::UnseenSale));
}

#[test]
fn an_equal_sale_below_the_volume_meters_last_digit_is_shown_by_the_money_meter() {
    let at = |cents, is_ordered| {
        let mut reading = reading(1, None, is_ordered, NOTHING_SEEN);
        reading.meters.push(Meter {
            hose: Hose(1),
            volume: Totalizer::new(5000, 8, Decimals::new(1)),
            money: Some(Totalizer::new(cents, 8, HUNDREDTHS)),
        });
        reading
    };
    let readings = [at(100_000, false), at(100_002, true), at(100_002, true)];
    assert_eq!(verdicts(&readings), [(false, 0), (true, 0), (false, 0)]);
}

#[test]
fn one_digit_of_a_coarse_meter_does_not_repeat_a_tiny_sale() {
    let at = |tenths, cents| {
        let mut reading = reading(16, None, false, NOTHING_SEEN);
        reading.meters.push(Meter {
            hose: Hose(1),
            volume: Totalizer::new(tenths, 8, Decimals::new(1)),
            money: Some(Totalizer::new(cents, 8, HUNDREDTHS)),
        });
        reading
    };
    let readings = [at(5000, 100_000), at(5001, 100_002), at(5002, 100_034)];
    assert_eq!(verdicts(&readings), [(false, 0), (false, 0), (true, 0)]);
}
