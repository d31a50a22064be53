//! Two-Wire pumps that answer less, later or otherwise than the manual's newest.

use forecourt::api::PriceStatus;
use forecourt::domain::{Figures, Level};
use forecourt::protocol::Request;

use super::*;
use crate::counter::CounterRig;
use crate::{bytes, volume_limit};

fn site(kind: &str, hoses: usize) -> Value {
    site_of("two-wire", kind, hoses, json!({}))
}

#[test]
fn volume_times_price_shows_six_digits_on_a_pump_that_will_not_say() {
    let mut site = site_of(
        "two-wire",
        "modern",
        1,
        json!({"price_decimals": -1, "money_decimals": -1}),
    );
    site["currency"] = json!({"code": "UZS", "decimals": 0});
    for grade in 0..2 {
        site["grades"][grade]["price"] = "11000".into();
    }
    for takes_either in [true, false] {
        let mut rig = rig_with(&site, |traits| {
            (traits.ignores_identity, traits.takes_either_preset_width) = (true, takes_either)
        });
        rig.sell_prepaid(ONE, "110000", "40");
        assert_eq!(rig.sold(), ["10.000 110000"]);
        assert_eq!(rig.view(ONE).prepays, []);
        rig.assert_books_agree();
    }
}

#[test]
fn stop_all_reaches_a_fuelling_pump_soon_whenever_a_neighbour_lifts() {
    for after_lift in (0..1500).step_by(50) {
        let mut rig = rig_with(&site("modern", 6), |traits| traits.paced_words = true);
        rig.lift(ONE, 1, "90");
        rig.authorize(ONE, Terms::default()).unwrap();
        rig.await_fuel(ONE);
        rig.run_seconds(1);
        rig.lift(TWO, 1, "10");
        rig.authorize(TWO, Terms::default()).unwrap();
        let pressed = rig.time() + ms(after_lift);
        rig.request_at(pressed, Request::StopAll);
        rig.take_sent();
        rig.run_seconds(4);
        let (stopped, _) = rig
            .take_sent()
            .into_iter()
            .find(|(_, word)| *word == 0xFC)
            .unwrap();
        assert!(
            stopped - pressed < ms(300),
            "{after_lift}: {:?}",
            stopped - pressed
        );
        assert!(!rig.dispenser(ONE, |dispenser| dispenser.valve_open));
    }
}

#[test]
fn a_pump_whose_totals_stop_answering_goes_on_selling() {
    let mut rig = rig_with(&site("modern", 2), |_| {});
    rig.dispenser(ONE, |dispenser| dispenser.traits.ignores_totals = true);
    for _ in 0..2 {
        rig.sell(ONE, 1, "8", Terms::default());
        rig.pay_all();
    }
    rig.assert_alert("does not give its totals");
    rig.dispenser(ONE, |dispenser| dispenser.traits.ignores_totals = false);
    rig.must(Command::ReadTotals { point: ONE });
    rig.run_to_rest();
    assert_eq!(rig.sold(), ["8.000 10.00"; 2]);
    rig.assert_clean();
}

#[test]
fn extended_fields_are_told_by_the_length_of_the_frame() {
    let mut rig = rig_with(&site("modern", 2), |traits| traits.wide = true);
    rig.set_price(1, Level::One, "1.300").unwrap();
    rig.run_to_rest();
    rig.sell_prepaid(ONE, "13.00", "40");
    assert_eq!(rig.sold(), ["10.000 13.00"]);
    rig.assert_clean();
}

#[test]
fn an_early_prepay_waits_for_the_lift_where_authorize_only_clears_the_display() {
    let mut rig = rig_with(&site("modern", 2), |traits| {
        traits.authorize_in_off_clears = true
    });
    rig.prepay(ONE, "20.00").unwrap();
    rig.run_seconds(60);
    assert_eq!(rig.change_owed(ONE), []);
    rig.assert_next_lift_gets_the_prepay();
}

#[test]
fn a_pump_that_spends_two_seconds_in_auth_is_resumed() {
    let mut rig = rig_with(&site("modern", 2), |traits| traits.time_in_auth = ms(2000));
    rig.lift(ONE, 1, "16");
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.await_fuel(ONE);
    rig.run_seconds(2);
    rig.must(Command::Stop { point: ONE });
    rig.await_state(ONE, PointState::Stopped);
    rig.must(Command::Resume { point: ONE });
    rig.run_seconds(4);
    rig.finish_delivery(ONE);
    assert_eq!(rig.sold(), ["16.000 20.00"]);
    assert_eq!(rig.alerts(), [""; 0]);
}

#[test]
fn a_last_running_figure_of_zero_takes_no_fuel_back() {
    let mut rig = rig_with(&site("modern", 2), |traits| traits.last_running_zero = true);
    rig.lift(ONE, 1, "30");
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.run_seconds(90);
    assert!(rig.view(ONE).money > Some(amount("37.00")));
    assert!(rig.command(Command::Cancel { point: ONE }).is_err());
    rig.restart();
    rig.await_state(ONE, PointState::Fueling);
    assert!(rig.command(Command::Cancel { point: ONE }).is_err());
    rig.finish_delivery(ONE);
    assert_eq!(rig.sold(), ["30.000 37.50"]);
}

#[test]
fn a_volume_limit_given_at_the_lift_names_the_hose_that_function_010_gives() {
    for ignores_identity in [false, true] {
        let mut rig = rig_with(&site("modern", 2), |traits| {
            traits.ignores_identity = ignores_identity
        });
        rig.lift(ONE, 2, "40");
        rig.await_state(ONE, PointState::Calling);
        rig.authorize(ONE, volume_limit("8")).unwrap();
        rig.await_fuel(ONE);
        rig.finish_delivery(ONE);
        rig.assert_sent(&bytes("F1 F4 F6 E1 F8"));
        assert_eq!(rig.sold(), ["8.000 10.00"]);
        rig.assert_clean();
    }
}

#[test]
fn a_sale_whose_header_lacks_the_pumps_number_is_stored() {
    let mut rig = rig_with(&site("modern", 2), |traits| traits.anonymous_header = true);
    for point in [ONE, TWO] {
        rig.sell(point, 1, "8", Terms::default());
    }
    assert_eq!(rig.sold(), ["8.000 10.00"; 2]);
    rig.assert_clean();
}

#[test]
fn a_price_that_cannot_be_read_back_is_checked_against_the_next_sale() {
    let mut rig = rig_with(&site("modern", 2), |traits| traits.ignores_totals = true);
    let standing = |rig: &mut Rig| rig.view(ONE).prices[0].2.clone();
    assert_eq!(standing(&mut rig), PriceStatus::Sent);
    rig.sell(ONE, 1, "8", Terms::default());
    assert_eq!(standing(&mut rig), PriceStatus::Confirmed);
}

#[test]
fn a_sale_that_the_next_delivery_overwrites_unread_comes_from_the_meters() {
    let mut rig = rig_with(&site("modern", 2), |_| {});
    rig.lift(ONE, 1, "8");
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.await_fuel(ONE);
    rig.crash();
    rig.finish_delivery(ONE);
    let second = Figures {
        volume: amount("4"),
        money: amount("5.00"),
        ..rig.display(ONE)
    };
    rig.dispenser(ONE, |dispenser| dispenser.record(second));
    rig.start();
    rig.run_to_rest();
    assert_eq!(rig.sold(), ["8.000 10.00", "4.000 5.00"]);
    let kinds: Vec<_> = rig.sales().iter().map(|sale| sale.kind).collect();
    assert_eq!(kinds, [SaleKind::PostPay, SaleKind::Manual]);
    assert_eq!(
        rows(&rig.report(1), "doubts", "kind sale"),
        ["overwritten_sale 1"]
    );
}

#[test]
fn an_empty_display_after_an_absence_proves_no_change_without_a_meter() {
    let mut rig = rig_with(&site("modern", 2), |traits| traits.ignores_totals = true);
    rig.dispenser(ONE, |dispenser| dispenser.forgetful = true);
    rig.lift(ONE, 1, "24");
    rig.prepay(ONE, "50.00").unwrap();
    rig.await_fuel(ONE);
    rig.run_seconds(2);
    rig.black_out();
    assert_eq!(rig.change_owed(ONE), []);
    assert_eq!(
        rows(&rig.report(1), "doubts", "kind money"),
        ["lost_sale 50.00"]
    );
}

#[test]
fn a_call_that_noise_turns_into_the_end_of_a_sale_does_not_repeat_the_last_sale() {
    let mut rig = rig_with(&site("modular", 2), |traits| traits.ignores_totals = true);
    rig.sell(ONE, 1, "2", Terms::default());
    rig.lift(ONE, 1, "0");
    rig.await_state(ONE, PointState::Calling);
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.downtime = Duration::from_secs(10);
    rig.restart();
    rig.await_state(ONE, PointState::Calling);
    let mut is_due = true;
    rig.pumps.state().faults.tamper(move |leg, bytes| {
        if leg == forecourt::sim::Leg::FromPump
            && bytes[..] == [0x71]
            && std::mem::take(&mut is_due)
        {
            bytes[0] = 0xB1;
        }
    });
    rig.run_to_rest();
    assert_eq!(rig.sold(), ["2.000 2.50"]);
}
