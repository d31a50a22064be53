//! Selling again after a restart, without asking each pump all over again.

use forecourt::api::PointState;
use forecourt::domain::{Level, PointNumber, Terms};
use serde_json::json;

use super::kinds::{loop_of, with_each_kind};
use super::{ONE, Rig, TWO, amount};

/// Sixteen known pumps of one kind call, and are released as the console comes back.
fn restart_under_calls(protocol: &str, kind: &str) -> Rig {
    let mut rig = Rig::ready(&loop_of(protocol, &[1, 2], &vec![(kind, json!({})); 16]));
    let numbers = || (1..=16).map(PointNumber);
    rig.run_seconds(60);
    numbers().for_each(|number| rig.lift(number, 1, "90"));
    rig.run_seconds(5);
    rig.restart();
    rig.take_sent();
    rig.run_until("every pump is released", |rig| {
        for number in numbers() {
            let view = rig.view(number);
            if view.state == PointState::Calling && view.authorize.is_ok() {
                rig.authorize(number, Terms::default()).unwrap();
            }
        }
        numbers().all(|number| rig.dispenser(number, |dispenser| dispenser.sale.is_some()))
    });
    rig
}

#[test]
fn known_two_wire_pumps_are_released_after_one_reading_and_no_block() {
    let rig = restart_under_calls("two-wire", "modern");
    // The commands for the sale, for the totals and for a block, to pump 16.
    assert_eq!(
        [0x40, 0x50, 0x20].map(|word| rig.times_sent(&[word])),
        [1, 1, 0]
    );
}

#[test]
fn known_tokheim_pumps_are_released_without_being_asked_what_they_are() {
    assert_eq!(
        restart_under_calls("tokheim", "tcs").times_sent(&[0xA0, 0x5F]),
        0
    );
}

#[test]
fn pumalan_heads_are_released_ahead_of_their_display_prices() {
    assert_eq!(
        restart_under_calls("pumalan", "multi").times_sent(b"X1459"),
        0
    );
}

#[test]
fn a_price_change_sends_a_pumalan_head_only_the_price_that_differs() {
    let mut rig = Rig::ready(&loop_of("pumalan", &[1, 2], &[("multi", json!({}))]));
    rig.take_sent();
    rig.set_price(1, Level::One, "1.499").unwrap();
    rig.run_to_rest();
    assert_eq!(
        [b"X1499", b"X1389"].map(|price| rig.times_sent(price)),
        [1, 0]
    );
}

#[test]
fn a_price_that_was_lost_while_the_console_was_down_is_not_sold_at() {
    with_each_kind(|rig, kind| {
        rig.crash();
        rig.dispenser(ONE, |dispenser| {
            let prices = dispenser.prices.values_mut();
            prices.for_each(|price| *price = amount("1.111"));
            dispenser.last_sale.price = amount("1.111");
        });
        rig.start();
        rig.run_to_rest();
        rig.sell(ONE, kind.diesel_hose(), "2", Terms::default());
        assert_eq!(rig.sales()[0].figures.price, kind.price("1.389"));
    });
}

#[test]
fn a_pump_that_was_replaced_by_another_kind_while_the_console_was_down_sells() {
    for (protocol, kinds) in [
        ("two-wire", ["modern", "classic"]),
        ("tokheim", ["tcs", "mmd"]),
        ("tokheim", ["electronic_blender", "162"]),
    ] {
        let mut rig = Rig::ready(&loop_of(
            protocol,
            &[1, 2],
            &kinds.map(|kind| (kind, json!({}))),
        ));
        rig.crash();
        let mut swapped = kinds;
        swapped.reverse();
        let others = Rig::switched_off(&loop_of(
            protocol,
            &[1, 2],
            &swapped.map(|kind| (kind, json!({}))),
        ));
        std::mem::swap(
            &mut rig.pumps.state().pumps,
            &mut others.pumps.state().pumps,
        );
        rig.start();
        rig.run_to_rest();
        for number in [ONE, TWO] {
            rig.sell(number, 2, "2", Terms::default());
        }
        rig.assert_books_agree();
    }
}
