//! What the PumaLAN manual asks of a master, checked on the bytes that it sends.

use std::time::Duration;

use forecourt::api::{Command, PointState, PumpAction, Refusal};
use forecourt::domain::{GradeId, Hose, Level, PointNumber, SaleKind, Terms};
use forecourt::sim::Leg;
use serde_json::{Value, json};

use super::kinds::loop_of;
use super::{ONE, Rig, amount, money_limit};

const ACK: u8 = 0x06;

fn rig_of(kind: &str, grades: &[u8], format: Value) -> Rig {
    Rig::ready(&loop_of("pumalan", grades, &[(kind, format)]))
}

/// A message's body with the ETX after it.
fn message(body: &str) -> Vec<u8> {
    format!("{body}\x03").into_bytes()
}

/// Loses the next `count` of what `is_lost` picks out on that leg.
fn lose(rig: &mut Rig, on: Leg, mut count: u32, is_lost: fn(&[u8]) -> bool) {
    rig.pumps.state().faults.tamper(move |leg, bytes| {
        if leg == on && count > 0 && is_lost(bytes) {
            count -= 1;
            bytes.clear();
        }
    });
}

#[test]
fn a_money_limit_goes_as_an_amount_in_whole_steps_and_else_as_a_volume_rounded_down() {
    let mut rig = rig_of("standard", &[2], json!({}));
    rig.sell(ONE, 1, "50", money_limit("20.00"));
    rig.assert_sent(&message("E00002138900000@"));
    assert_eq!(rig.alerts(), [""; 0]);
    rig.sell(ONE, 1, "50", money_limit("25.00"));
    rig.assert_sent(&message("E00000138901790@"));
    rig.assert_alert("the limit was rounded down to a volume of 17.9, about 24.86");
}

#[test]
fn an_extended_credit_lists_the_heads_products_and_shuts_those_not_allowed() {
    let mut rig = rig_of("multi", &[1, 2], json!({"credit_mode": "prepaid_keep"}));
    rig.sell(ONE, 2, "1", Terms::default());
    rig.assert_sent(&message("G099900004145931389@"));
    rig.sell(
        ONE,
        2,
        "1",
        Terms {
            grade: Some(GradeId(2)),
            ..money_limit("10.00")
        },
    );
    rig.assert_sent(&message("G000100000145931389C"));
    rig.assert_sent(&message("H0"));
}

#[test]
fn a_mixer_takes_whole_steps_only_and_its_own_price_is_not_flagged() {
    let mut rig = rig_of("mixer", &[2], json!({}));
    rig.sell(ONE, 1, "50", money_limit("15.00"));
    let sale = &rig.sales()[0];
    assert_eq!(
        (sale.figures.money, sale.figures.price, sale.flags.len()),
        (amount("10"), amount("1.449"), 0)
    );
    rig.lift(ONE, 1, "50");
    rig.authorize(ONE, money_limit("5.00")).unwrap();
    rig.run_to_rest();
    rig.assert_alert("Not authorised. The limit is too small for this pump");
}

#[test]
fn a_stop_at_a_calling_head_is_a_refusal() {
    let mut rig = rig_of("standard", &[2], json!({}));
    rig.lift(ONE, 1, "5");
    rig.await_state(ONE, PointState::Calling);
    rig.must(Command::Stop { point: ONE });
    rig.await_state(ONE, PointState::Idle);
    rig.assert_sent(&message("E00000000000000@"));
}

#[test]
fn an_end_of_delivery_is_not_acknowledged_before_its_commit() {
    let mut rig = rig_of("standard", &[2], json!({}));
    rig.lift(ONE, 1, "2");
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.run_to_rest();
    rig.station().store().refuse_writes(true);
    rig.hang_up(ONE);
    rig.run_seconds(2);
    rig.take_sent();
    rig.run_seconds(10);
    assert!(rig.times_sent(&message("P")) > 50 && rig.times_sent(&[ACK]) == 0);
    rig.restart();
    rig.run_to_rest();
    rig.assert_books_agree();
}

#[test]
fn equal_manual_sales_are_each_stored_once_and_marked_though_acknowledgements_are_lost() {
    let mut rig = rig_of("standard", &[2], json!({}));
    rig.act(ONE, PumpAction::ManualMode { on: true });
    let mut turn = 0;
    rig.pumps.state().faults.tamper(move |leg, bytes| {
        turn += u32::from(leg == Leg::ToPumps && bytes[0] == ACK);
        bytes.retain(|byte| leg != Leg::ToPumps || *byte != ACK || turn % 3 == 0);
    });
    for restart in [false, false, true] {
        rig.lift(ONE, 1, "2");
        rig.await_fuel(ONE);
        rig.finish_delivery(ONE);
        if restart {
            rig.restart();
        }
    }
    rig.run_to_rest();
    rig.assert_books_agree();
    assert_eq!(
        rig.sales().iter().map(|sale| sale.kind).collect::<Vec<_>>(),
        [SaleKind::Manual; 3]
    );
    rig.pay_all();
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.run_to_rest();
    rig.assert_alert("Not authorised. The pump is in manual mode");
}

#[test]
fn equal_sales_linked_in_one_answer_are_each_stored_once_across_a_crash_at_any_step() {
    for step in 1..30 {
        let mut rig = rig_of("multi", &[1, 2], json!({}));
        rig.crash();
        rig.act(ONE, PumpAction::ManualMode { on: true });
        for hose in [2, 2, 1] {
            rig.lift(ONE, hose, "2");
            rig.finish_delivery(ONE);
        }
        rig.start();
        rig.crash_after(step);
        rig.run_to_rest();
        rig.assert_books_agree();
        assert!(
            rig.alerts()
                .iter()
                .all(|alert| !alert.contains("no sale explains")),
            "step {step}"
        );
    }
}

#[test]
fn a_lost_acknowledgement_of_a_credit_is_asked_for_and_the_credit_is_used_once() {
    let mut rig = rig_of("standard", &[2], json!({}));
    lose(&mut rig, Leg::FromPump, 5, |bytes| bytes == [ACK]);
    rig.sell(ONE, 1, "50", money_limit("10.00"));
    rig.assert_sent(&[0x05]);
    assert_eq!(
        (rig.sales()[0].figures.money, rig.sales()[0].kind),
        (amount("10"), SaleKind::PostPay)
    );
    rig.assert_books_agree();
}

#[test]
fn a_stop_after_a_message_in_doubt_is_not_taken_for_its_repeat() {
    let mut rig = rig_of("multi", &[1, 2], json!({}));
    rig.lift(ONE, 1, "50");
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.await_fuel(ONE);
    lose(&mut rig, Leg::FromPump, u32::MAX, |_| true);
    rig.run_for(Duration::from_millis(200));
    rig.must(Command::Stop { point: ONE });
    rig.run_for(Duration::from_millis(300));
    assert!(!rig.dispenser(ONE, |dispenser| dispenser.valve_open));
}

#[test]
fn prices_return_after_a_power_cut_and_the_manual_ones_are_written_only_when_they_differ() {
    for (kind, grades, sent) in [
        ("standard", &[2][..], "U1499"),
        ("multi", &[1, 2], "X14993"),
    ] {
        let mut rig = rig_of(kind, grades, json!({}));
        rig.set_price(2, Level::One, "1.499").unwrap();
        rig.run_to_rest();
        let manual_writes = rig.times_sent(&message("M14993")) + rig.times_sent(&message("N14993"));
        assert_eq!(manual_writes, if kind == "multi" { 2 } else { 0 });
        rig.take_sent();
        rig.act(ONE, PumpAction::Power { on: false });
        rig.act(ONE, PumpAction::Power { on: true });
        rig.run_to_rest();
        assert_eq!(
            (
                rig.times_sent(&message(sent)),
                rig.times_sent(&message("M14993"))
            ),
            (1, 0)
        );
        assert_eq!(
            rig.dispenser(ONE, |dispenser| dispenser
                .price(Hose(grades.len() as u8), Level::One)),
            amount("1.499")
        );
    }
}

#[test]
fn a_head_that_has_lost_its_data_raises_an_alert_and_its_meter_shows_the_fuel() {
    for seconds_off in [0, 10] {
        let mut rig = rig_of("multi", &[1, 2], json!({}));
        rig.lift(ONE, 1, "2");
        rig.authorize(ONE, Terms::default()).unwrap();
        rig.run_to_rest();
        rig.dispenser(ONE, |dispenser| dispenser.forgetful = true);
        rig.act(ONE, PumpAction::Power { on: false });
        rig.run_seconds(seconds_off);
        rig.hang_up(ONE);
        rig.act(ONE, PumpAction::Power { on: true });
        rig.run_to_rest();
        assert_eq!(
            rig.alerts()
                .iter()
                .filter(|alert| alert.contains("has lost its data"))
                .count(),
            1
        );
        assert_eq!(
            rig.sales()[0].flags,
            [forecourt::domain::SaleFlag::FromMeters]
        );
        rig.assert_alert("too coarse or too uncertain to give the money exactly");
        rig.assert_books_agree();
        assert_eq!(rig.view(ONE).authorize, Ok(()));
    }
}

#[test]
fn an_error_is_put_into_words_and_holds_the_head_while_it_lasts() {
    let mut rig = rig_of("standard", &[2], json!({}));
    rig.dispenser(ONE, |dispenser| dispenser.error_code = Some(43));
    rig.await_state(ONE, PointState::Error);
    let refusal = rig.authorize(ONE, Terms::default());
    let Err(Refusal::PumpError { point: ONE, notice }) = refusal else {
        panic!("{refusal:?}")
    };
    assert_eq!(
        notice.to_string(),
        "The pump reports error 43: the tank is low."
    );
    rig.must(Command::StopAll);
    rig.run_seconds(1);
    assert_eq!(rig.station().snapshot().unconfirmed_stops(), []);
    rig.dispenser(ONE, |dispenser| dispenser.error_code = None);
    rig.await_state(ONE, PointState::Idle);
}

#[test]
fn no_head_of_a_full_and_busy_loop_waits_five_seconds_for_a_poll() {
    let mut rig = Rig::ready(&loop_of(
        "pumalan",
        &[1, 2],
        &vec![("multi", json!({})); 31],
    ));
    rig.run_seconds(200);
    rig.take_sent();
    let live = (1..=27).map(PointNumber);
    let dead = (28..=31).map(PointNumber);
    for point in live.clone() {
        rig.lift(point, 2, "100");
        rig.authorize(point, money_limit("130.00")).unwrap();
    }
    rig.run_seconds(60);
    dead.for_each(|point| rig.act(point, PumpAction::Cable { plugged: false }));
    rig.set_price(1, Level::One, "1.499").unwrap();
    rig.run_seconds(240);
    assert_eq!(
        rig.sales()
            .iter()
            .map(|sale| sale.figures.money)
            .collect::<Vec<_>>(),
        [amount("130.00"); 27]
    );
    let sent = rig.take_sent();
    for address in live.map(|number| 0x2F + number.0 as u8) {
        let polls: Vec<_> = sent
            .windows(3)
            .filter(|three| [three[0].1, three[1].1, three[2].1] == [4, b'0', address])
            .collect();
        let longest = polls
            .windows(2)
            .map(|pair| pair[1][0].0 - pair[0][0].0)
            .max()
            .unwrap();
        assert!(longest < Duration::from_millis(4500), "{longest:?}");
    }
    rig.assert_books_agree();
}

#[test]
fn service_commands_answer_in_words() {
    let mut rig = rig_of("multi", &[1, 2], json!({"totals_decimals": 0}));
    rig.dispenser(ONE, |dispenser| {
        dispenser
            .meters
            .insert(Hose(2), (amount("1234.5"), amount("1700")))
    });
    for (name, argument, expected) in [
        ("red_lamp", "1", "Result: the head has received it"),
        ("status", "", "Red lamp: yes"),
        ("identity", "", "Hose 2: 3 (diesel)"),
        ("version", "", "Version: 104"),
        (
            "parameter",
            "77",
            "Parameter 77: the head has no such parameter",
        ),
        ("test", "3", "Nozzle contact: off"),
        ("totals", "3", "Volume: 1234"),
        ("totals", "9", "Type the product code, 0 to 8."),
        ("running", "", "Money: 0.00"),
        ("cash_price", "3 1379", "Result: the head has received it"),
        ("local_prices", "3", "Cash price: 1.379"),
    ] {
        let answer = rig.service(ONE, name, argument);
        assert!(
            answer.iter().any(|line| line == expected),
            "{name}: {answer:?}"
        );
    }
    let refusal = rig_of("standard", &[2], json!({}))
        .service(ONE, "version", "")
        .remove(0);
    assert_eq!(
        refusal,
        "Pump 1 has no service command \"version\". It has status, red_lamp and green_lamp."
    );
}

/// Changes the flags and the two digits of error in every status that a head gives.
fn alter_status(rig: &mut Rig, alter: fn(&mut [u8])) {
    rig.pumps.state().faults.tamper(move |leg, answer| {
        if let (Leg::FromPump, [_, _, b'S', _, _, _, fields @ .., _]) = (leg, &mut answer[..]) {
            alter(fields);
            let last = answer.len() - 1;
            answer[last] = answer[..last].iter().fold(0, |check, byte| check ^ byte);
        }
    });
}

#[test]
fn a_head_that_goes_on_reporting_lost_data_is_still_polled_for_its_calls() {
    let mut rig = rig_of("standard", &[2], json!({}));
    alter_status(&mut rig, |fields| fields[1..3].copy_from_slice(b"33"));
    rig.run_to_rest();
    rig.sell(ONE, 1, "2", Terms::default());
    rig.assert_books_agree();
}

#[test]
fn a_head_that_never_shows_its_nozzle_in_its_status_gets_its_credit() {
    let mut rig = rig_of("standard", &[2], json!({}));
    alter_status(&mut rig, |fields| fields[0] &= !1);
    rig.sell(ONE, 1, "2", Terms::default());
    assert_eq!(rig.sales()[0].kind, SaleKind::PostPay);
}

#[test]
fn a_head_that_does_not_tell_its_manual_prices_still_sells() {
    let mut rig = Rig::switched_off(&loop_of("pumalan", &[1, 2], &[("multi", json!({}))]));
    let mut last = [0; 2];
    // The request's letter is replaced by one that the head does not know; its check byte follows.
    let mut is_altered = false;
    rig.pumps.state().faults.tamper(move |leg, bytes| {
        if leg == Leg::ToPumps {
            let is_letter = last[0] == 0x02 && bytes[0] == b'F';
            let is_check = last[1] == 0x03 && is_altered;
            last = [last[1], bytes[0]];
            if is_letter || is_check {
                bytes[0] = bytes[0] ^ b'F' ^ b'Z';
                is_altered = is_letter;
            }
        }
    });
    rig.start();
    rig.run_to_rest();
    rig.assert_alert("does not confirm its prices for manual mode");
    rig.sell(ONE, 2, "2", Terms::default());
    assert_eq!(rig.sales().len(), 1);
}

#[test]
fn a_new_price_reaches_a_head_in_manual_mode() {
    let mut rig = rig_of("multi", &[1, 2], json!({}));
    rig.act(ONE, PumpAction::ManualMode { on: true });
    rig.run_to_rest();
    rig.set_price(2, Level::One, "1.499").unwrap();
    rig.run_to_rest();
    rig.lift(ONE, 2, "2");
    rig.finish_delivery(ONE);
    assert_eq!(rig.sales()[0].figures.price, amount("1.499"));
}

#[test]
fn dead_addresses_do_not_delay_the_repeat_of_a_lost_stop() {
    let mut rig = Rig::ready(&loop_of(
        "pumalan",
        &[2],
        &vec![("standard", json!({})); 31],
    ));
    (2..=31).for_each(|point| rig.act(PointNumber(point), PumpAction::Cable { plugged: false }));
    rig.await_state(PointNumber(31), PointState::Offline);
    rig.run_to_rest();
    rig.lift(ONE, 1, "50");
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.await_state(ONE, PointState::Fueling);
    lose(&mut rig, Leg::ToPumps, 2, |bytes| bytes == b"T");
    rig.must(Command::StopAll);
    rig.run_seconds(1);
    assert!(!rig.dispenser(ONE, |dispenser| dispenser.valve_open));
}
