//! Prices and decimals on Two-Wire.

use std::time::Duration;

use forecourt::api::{PointState, PriceStatus, PumpAction, Refusal};
use forecourt::domain::{Hose, Level, Terms};
use forecourt::protocol::{HosePrice, Request, Task};
use serde_json::json;

use super::two_wire::{replace_after, rig_of, site_of};
use super::{ONE, Rig, amount, bytes, money_limit, volume_limit};

#[test]
fn a_station_whose_displays_drop_a_zero_gets_the_sequence_of_note_5() {
    let mut site = site_of(&[(
        "modern",
        json!({"price_decimals": -1, "money_decimals": -1}),
    )]);
    site["currency"] = json!({"code": "UZS", "decimals": 0});
    site["grades"][0]["price"] = "11300".into();
    site["grades"][1]["price"] = "14300".into();
    let mut rig = Rig::ready(&site);
    rig.sell(ONE, 2, "50", money_limit("429000"));
    rig.assert_sent(&bytes(
        "01 21 FF E5 F2 F8 E0 E0 E9 E2 E4 E0 FB E8 F0 01 11 01",
    ));
    let sale = rig.sales()[0].figures;
    assert_eq!(
        (sale.price, sale.volume, sale.money),
        (amount("14300"), amount("30"), amount("429000"))
    );
}

#[test]
fn each_decimal_family_of_note_8_sells_what_its_display_shows() {
    let families = ["advantage", "sandpiper", "tulip", "china", "epsilon"];
    let displays = [(2, 3, 5), (3, 3, 5), (1, 2, 5), (0, 2, 6), (3, 2, 6)];
    for (family, (money, volume, digits)) in families
        .into_iter()
        .flat_map(|family| displays.map(|display| (family, display)))
    {
        let format = json!({"family": family, "money_decimals": money, "volume_decimals": volume, "money_digits": digits});
        println!("{format}");
        let mut rig = rig_of("modern", format);
        rig.sell(ONE, 1, "50", money_limit("12"));
        rig.sell(ONE, 2, "50", volume_limit("7.7"));
        rig.assert_books_agree();
        let sales = rig.sales();
        assert_eq!(
            (sales[0].figures.money, sales[1].figures.volume),
            (amount("12"), amount("7.7"))
        );
        assert_eq!(rig.alerts(), [""; 0]);
    }
}

#[test]
fn a_five_digit_pump_takes_five_digit_limits_and_says_so() {
    let mut rig = rig_of("classic", json!({"money_digits": 5}));
    let refusal = rig.authorize(ONE, money_limit("1000")).unwrap_err();
    assert_eq!(
        refusal.to_string(),
        "Pump 1 cannot hold that limit. It takes money from 0.10 to 999.99 in steps of 0.01."
    );
    rig.sell(ONE, 1, "50", money_limit("20"));
    rig.assert_sent(&bytes("FF E6 F2 F8 E0 E0 E0 E2 E0 FB E4 F0"));
}

#[test]
fn the_second_level_is_used_when_asked_for_and_only_then() {
    let mut rig = rig_of("modern", json!({}));
    let credit = Terms {
        level: Level::Two,
        ..Terms::default()
    };
    assert_eq!(
        rig.authorize(ONE, credit),
        Err(Refusal::NoSecondPrice {
            grade: "Unleaded".into()
        })
    );
    rig.set_price(1, Level::Two, "1.509").unwrap();
    rig.sell(ONE, 1, "2", credit);
    rig.assert_sent(&bytes("21 FF EC F5 FB E5 F0 01 11"));
    rig.restart();
    rig.sell(ONE, 1, "2", Terms::default());
    let sold: Vec<_> = rig
        .sales()
        .iter()
        .map(|sale| (sale.figures.level, sale.figures.price))
        .collect();
    assert_eq!(
        sold,
        [(Level::Two, amount("1.509")), (Level::One, amount("1.459"))]
    );
}

#[test]
fn a_price_that_does_not_read_back_fails_and_the_pump_does_not_sell() {
    let mut rig = rig_of("modern", json!({}));
    // The block stays valid, and the pump gets 1.949.
    replace_after(&mut rig, 0xF7, "E9 E4 E9 E1");
    rig.set_price(1, Level::One, "1.499").unwrap();
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.run_seconds(12);
    assert!(matches!(rig.view(ONE).prices[0].2, PriceStatus::Failed(_)));
    rig.assert_alert("Not authorised. The pump does not take the price");
    rig.pumps.state().faults.correct();
    rig.run_to_rest();
    assert_eq!(rig.view(ONE).prices[0].2, PriceStatus::Confirmed);
}

#[test]
fn a_price_changed_at_the_pump_is_not_sold() {
    for lifts_first in [true, false] {
        let mut rig = rig_of("modern", json!({}));
        rig.dispenser(ONE, |dispenser| {
            dispenser
                .prices
                .insert((Hose(1), Level::One), amount("0.100"))
        });
        if !lifts_first {
            rig.authorize(ONE, Terms::default()).unwrap();
            rig.await_state(ONE, PointState::Authorized);
        }
        rig.lift(ONE, 1, "2");
        rig.run_seconds(2);
        assert_eq!(rig.authorize(ONE, Terms::default()).is_ok(), lifts_first);
        rig.await_fuel(ONE);
        assert_eq!(rig.display(ONE).price, amount("1.459"));
    }
}

#[test]
fn a_price_changed_during_a_slow_preset_or_an_outage_reaches_the_sale() {
    let mut rig = rig_of("classic", json!({}));
    rig.authorize(ONE, money_limit("5.00")).unwrap();
    rig.await_state(ONE, PointState::Authorized);
    rig.act(ONE, PumpAction::Cable { plugged: false });
    rig.set_price(1, Level::One, "1.600").unwrap();
    rig.restart();
    rig.act(ONE, PumpAction::Cable { plugged: true });
    rig.run_to_rest();
    rig.lift(ONE, 1, "50");
    rig.await_fuel(ONE);
    rig.finish_delivery(ONE);
    assert_eq!(
        (rig.sales()[0].figures.price, rig.sales()[0].figures.money),
        (amount("1.600"), amount("5.00"))
    );

    rig.lift(ONE, 1, "50");
    rig.run_to_rest();
    rig.authorize(ONE, money_limit("5.00")).unwrap();
    let prices = vec![HosePrice {
        hose: Hose(1),
        level: Level::One,
        price: amount("1.700"),
    }];
    rig.request_at(
        rig.time() + Duration::from_millis(600),
        Request::Point(ONE, Task::Prices(prices)),
    );
    rig.await_fuel(ONE);
    assert_eq!(rig.display(ONE).price, amount("1.700"));
}

#[test]
fn a_price_changed_at_the_pump_is_put_back() {
    let mut rig = rig_of("modern", json!({}));
    rig.dispenser(ONE, |dispenser| {
        dispenser
            .prices
            .insert((Hose(1), Level::One), amount("0.100"))
    });
    rig.run_seconds(610);
    assert_eq!(
        rig.dispenser(ONE, |dispenser| dispenser.price(Hose(1), Level::One)),
        amount("1.459")
    );
}
