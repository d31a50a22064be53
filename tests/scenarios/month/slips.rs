//! The slips and mishaps of a sale, each with its correction.

use forecourt::api::{PointState, PumpAction};
use forecourt::domain::PointNumber;
use serde_json::json;

use super::sales::{self, PREPAY, TENDERS};
use super::station::{ATTENDED, DESK, Episode, RELIEF, SELF_SERVICE, Station};
use super::truth::Fill;
use crate::figures::UNIT;

pub const REASON: &str = "It was a slip.";
pub const YEAR: i64 = 365 * 24;

pub const ALL: &[Episode] = &[
    ("slip: wrong tender", wrong_tender),
    ("slip: wrong tender, found next day", card_left_as_cash),
    ("slip: wrong customer", wrong_customer),
    ("slip: wrong attendant", wrong_attendant),
    ("slip: card prepay keyed as cash", card_prepay_keyed_as_cash),
    ("slip: sale typed while the cable is out", typed_while_away),
    ("slip: sale typed twice, voided next day", typed_twice),
    ("slip: clock a year ahead", clock_a_year_ahead),
    ("change set aside", change_set_aside),
    ("drive-off", drive_off),
    ("pump test", pump_test),
];

fn correct(station: &mut Station, sale: i64, tender: &str) {
    station.manager(
        json!({"cmd": "correct_tender", "sale": sale, "tender": tender, "reason": REASON}),
    );
}

fn void(station: &mut Station, sale: i64) {
    station.manager(json!({"cmd": "void", "sale": sale, "reason": REASON}));
}

fn wrong_tender(station: &mut Station) {
    let point = station.random.u16(1..=SELF_SERVICE);
    let fill = station.fill(point);
    let mut tenders = TENDERS;
    station.random.shuffle(&mut tenders);
    station.key_tender(&fill, tenders[0]);
    correct(station, fill.sale, tenders[1]);
    let person = station.person_at(point);
    station.truth.pay(person, tenders[1], fill.money);
}

/// The attendant is short at the count, until the correction on the next day.
fn card_left_as_cash(station: &mut Station) {
    let (Fill { sale, money, .. }, person) = station.attended_fill();
    station.truth.pay(person, "card", money);
    station.truth.overbooked.add(person, money);
    station.truth.day().add("card", -money);
    station.truth.day().add("cash", money);
    station.errands.push(Box::new(move |station| {
        correct(station, sale, "card");
        station.truth.day().add("card", money);
        station.truth.day().add("cash", -money);
        station.truth.day().add("difference", money);
    }));
}

fn wrong_customer(station: &mut Station) {
    let (fill, person) = station.attended_fill();
    for (name, customer) in [("pay", "BUS"), ("correct_tender", "TAXI")] {
        station.cashier(
            json!({"cmd": name, "sale": fill.sale, "tender": "account", "customer": customer}),
        );
    }
    station.truth.pay(person, "account", fill.money);
    station.truth.charge("TAXI", fill.money);
}

/// Another person serves the first pump, and nobody has handed it over.
fn wrong_attendant(station: &mut Station) {
    let fill = station.fill(ATTENDED[0]);
    let tender = station.pick(&TENDERS);
    station.key_tender(&fill, tender);
    station.manager(
        json!({"cmd": "correct_attendant", "sale": fill.sale, "person": RELIEF, "reason": REASON}),
    );
    station.truth.pay(RELIEF, tender, fill.money);
}

fn card_prepay_keyed_as_cash(station: &mut Station) {
    let prepay = station.prepay(PREPAY, "cash", None);
    let is_found_early = station.random.bool();
    if is_found_early {
        station.manager(
            json!({"cmd": "correct_prepay", "prepay": prepay, "tender": "card", "reason": REASON}),
        );
    }
    let fill = station.fill(SELF_SERVICE);
    if !is_found_early {
        correct(station, fill.sale, "card");
    }
    station.cashier(json!({"cmd": "refund", "point": SELF_SERVICE}));
    station.truth.pay(DESK, "card", fill.money);
}

/// The sale is typed without its last digit, or with a wild amount, or first so and then right.
fn typed_while_away(station: &mut Station) {
    let point = station.random.u16(1..=SELF_SERVICE);
    let number = PointNumber(point);
    station.begin_fill(point);
    station
        .rig
        .act(number, PumpAction::Cable { plugged: false });
    let fill = station.end_fill(point);
    station.rig.await_state(number, PointState::Offline);
    station.manager(json!({"cmd": "clear", "point": point, "reason": "The cable is cut."}));
    station.cleared.insert(point);
    let [is_mistyped, is_typed_right] = station.pick(&[[false, true], [true, true], [true, false]]);
    let mut mistyped = None;
    if is_mistyped {
        let question = station.type_sale(&Fill {
            money: 2200 * UNIT,
            ..fill
        });
        assert!(question.contains("2200.00"), "{question}");
        mistyped = Some(station.last_sale());
    }
    if is_typed_right {
        if let Some(sale) = mistyped.take() {
            void(station, sale);
        }
        // The books keep the typed volume.
        let cut = fill.volume % 100;
        station.truth.day().add("volume", -cut);
        station.truth.fills.last_mut().unwrap().1.volume -= cut;
        station.type_sale(&Fill {
            volume: fill.volume - cut,
            ..fill
        });
    }
    station.rig.act(number, PumpAction::Cable { plugged: true });
    station.rig.await_state(number, PointState::Idle);
    station.rig.run_to_rest();
    let fill = station.number_fill();
    if let Some(sale) = mistyped {
        void(station, sale);
    }
    let tender = station.pick(&TENDERS);
    station.settle(&fill, tender);
}

/// The station has stored the sale already, so its attendant is short until the void.
fn typed_twice(station: &mut Station) {
    let (fill, person) = station.attended_fill();
    station.settle(&fill, "cash");
    assert_ne!(station.type_sale(&fill), "", "no question: {fill:?}");
    let sale = station.last_sale();
    station.truth.count_sale(&fill, 1);
    station.truth.day().add("cash", fill.money);
    station.truth.overbooked.add(person, fill.money);
    station.errands.push(Box::new(move |station| {
        void(station, sale);
        station.truth.count_sale(&fill, -1);
        station.truth.day().add("cash", -fill.money);
        station.truth.day().add("difference", fill.money);
    }));
}

fn clock_a_year_ahead(station: &mut Station) {
    station.rig.jump_clock(YEAR);
    if station.random.bool() {
        station.rig.restart();
        station.rig.run_to_rest();
    }
    sales::cash(station);
    station.rig.jump_clock(-YEAR);
    station.rig.run_seconds(1);
}

/// On the next day the change is paid out, or is written off, or stays owed.
fn change_set_aside(station: &mut Station) {
    let tender = station.pick(&TENDERS);
    let prepay = station.prepay(PREPAY, tender, None);
    let fill = station.fill(SELF_SERVICE);
    let change = PREPAY - fill.money;
    station.manager(
        json!({"cmd": "set_aside", "point": SELF_SERVICE, "reason": "The customer has left."}),
    );
    station.truth.pay(DESK, tender, fill.money);
    station.truth.take(DESK, tender, change);
    station.truth.change.add("owed", change);
    let ending = station.counts.of("change set aside") % 3;
    station.errands.push(Box::new(move |station| {
        match ending {
            0 => return,
            1 => {
                station.cashier(json!({"cmd": "refund", "point": SELF_SERVICE, "prepay": prepay}));
                station.truth.take(DESK, tender, -change);
            }
            _ => {
                station.manager(
                    json!({"cmd": "write_off", "prepay": prepay, "reason": "Nobody came."}),
                );
                station.truth.change.add("written_off", change);
            }
        }
        station.truth.change.add("owed", -change);
    }));
}

/// Every second customer comes back, and pays the cashier.
fn drive_off(station: &mut Station) {
    let (Fill { sale, money, .. }, _) = station.attended_fill();
    correct(station, sale, "drive_off");
    station.truth.sold.add("drive_off", money);
    if station.counts.of("drive-off") % 2 == 0 {
        station.errands.push(Box::new(move |station| {
            let tender = station.pick(&TENDERS);
            station.cashier(json!({"cmd": "pay", "sale": sale, "tender": tender}));
            station.truth.sold.add("drive_off", -money);
            station.truth.pay(DESK, tender, money);
        }));
    }
}

fn pump_test(station: &mut Station) {
    let (fill, _) = station.attended_fill();
    correct(station, fill.sale, "test");
    station.truth.sold.add("test", fill.money);
    station.truth.tests.push(fill.sale);
}
