//! What the Tokheim manual asks of a master, checked on the bytes that it sends.

use forecourt::api::{Command, Event, PointState, PriceStatus, PumpAction};
use forecourt::domain::{GradeId, Hose, Level, SaleKind, Terms};
use forecourt::sim::Leg;
use serde_json::json;

use super::kinds::loop_of;
use super::{ONE, Rig, amount, bytes, money_limit, volume_limit};

pub(super) fn rig_of(kind: &str, grades: &[u8]) -> Rig {
    Rig::ready(&loop_of("tokheim", grades, &[(kind, json!({}))]))
}

pub(super) fn doubled(hex: &str) -> Vec<u8> {
    bytes(hex)
        .into_iter()
        .flat_map(|byte| [byte, !byte])
        .collect()
}

#[test]
fn each_kind_is_identified_and_shown_with_or_without_a_meter() {
    for (kind, layout, has_meter) in [
        ("mechanical", "mechanical", false),
        ("162", "f8", false),
        ("262", "single", true),
        ("euro", "euro", true),
        ("uk_blender", "uk_blender", false),
        ("mmd", "mmd", true),
        ("island", "island", true),
        ("electronic_blender", "electronic_blender", true),
    ] {
        let mut rig = rig_of(kind, &[2]);
        assert_eq!(
            rig.service(ONE, "identity", "")[1],
            format!("Layout: {layout}")
        );
        assert_eq!(
            (rig.view(ONE).capabilities.meters, rig.alerts()),
            (has_meter, vec![]),
            "{kind}"
        );
    }
}

#[test]
fn both_maximums_are_filled_and_the_one_obeyed_is_never_above_the_limit() {
    for (kind, terms, expected) in [
        (
            "tcs",
            money_limit("20.00"),
            "F0 A5 05 89 13 00 20 00 98 43 01",
        ),
        (
            "tcs",
            volume_limit("5.5"),
            "F0 A5 05 89 13 64 07 00 00 55 00",
        ),
        (
            "mechanical",
            volume_limit("5.5"),
            "F0 A5 05 89 13 63 07 00 00 55 00",
        ),
        (
            "euro",
            money_limit("20.00"),
            "F0 A5 05 89 13 00 20 00 98 43 01 C5 00 00",
        ),
        ("tcs", Terms::default(), "F0 A5 05 89 13 99 88 13 99 99 99"),
    ] {
        let mut rig = rig_of(kind, &[2]);
        rig.sell(ONE, 1, "1", terms);
        assert_eq!(rig.times_sent(&doubled(expected)), 1, "{expected}");
    }
}

#[test]
fn a_taiwan_dispenser_is_known_by_its_decimals_and_gets_b5() {
    let format = json!({"price_decimals": 1, "money_decimals": 0, "volume_decimals": 2});
    let mut site = loop_of("tokheim", &[1], &[("taiwan", format)]);
    site["currency"] = json!({"code": "TWD", "decimals": 0});
    site["grades"][0]["price"] = "31.2".into();
    site["grades"][1]["price"] = "28.0".into();
    let mut rig = Rig::ready(&site);
    rig.sell(ONE, 1, "50", money_limit("312"));
    rig.assert_sent(&doubled("F0 B5 05 12 03 12 03 00 00 10 00"));
    assert_eq!(rig.sales()[0].figures.volume, amount("10"));

    rig.dispenser(ONE, |dispenser| dispenser.error_code = Some(0x13));
    rig.await_state(ONE, PointState::Error);
    rig.assert_alert("pulser error");
    rig.service(ONE, "reset", "");
    rig.await_state(ONE, PointState::Idle);
}

#[test]
fn an_authorisation_whose_answer_is_lost_is_not_repeated() {
    let mut rig = rig_of("162", &[1, 2]);
    let mut last = 0;
    let mut lost = 0;
    rig.pumps
        .state()
        .faults
        .tamper(move |leg, bytes| match leg {
            Leg::ToPumps if bytes[0] == 0xA5 && last == 0x0F => lost = 3,
            Leg::ToPumps => last = bytes[0],
            Leg::FromPump if lost > 0 => (lost, *bytes) = (lost - 1, vec![]),
            _ => {}
        });
    rig.sell(ONE, 2, "50", money_limit("5.00"));
    assert_eq!(
        (rig.times_sent(&doubled("F0 A5")), rig.sales()[0].kind),
        (1, SaleKind::PostPay)
    );
    rig.assert_books_agree();
}

#[test]
fn an_order_for_one_grade_waits_for_that_nozzle() {
    let mut rig = rig_of("162", &[1, 2]);
    rig.authorize(
        ONE,
        Terms {
            grade: Some(GradeId(2)),
            ..Terms::default()
        },
    )
    .unwrap();
    rig.lift(ONE, 1, "5");
    rig.run_to_rest();
    rig.assert_alert("not the one that is authorised");
    rig.lift(ONE, 2, "5");
    rig.await_fuel(ONE);
    rig.finish_delivery(ONE);
    assert_eq!(
        (rig.sales()[0].grade, rig.times_sent(&doubled("F0 A5"))),
        (Some(GradeId(2)), 1)
    );
}

#[test]
fn a_price_that_cannot_be_taken_with_the_handle_up_holds_the_sale_until_it_has_been_down() {
    let mut rig = rig_of("tcs", &[1, 2]);
    rig.lift(ONE, 2, "5");
    rig.await_state(ONE, PointState::Calling);
    rig.set_price(2, Level::One, "1.499").unwrap();
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.run_to_rest();
    rig.assert_alert("still shows the old price");
    assert_eq!(rig.view(ONE).prices[1].2, PriceStatus::Waiting);
    rig.hang_up(ONE);
    rig.run_seconds(1);
    rig.lift(ONE, 2, "5");
    rig.await_fuel(ONE);
    assert_eq!(rig.display(ONE).price, amount("1.499"));
}

#[test]
fn cash_and_credit_prices_and_blends_go_out_and_a_credit_sale_is_on_the_meter() {
    let format = json!({"blends": [100, 25]});
    let mut rig = Rig::ready(&loop_of(
        "tokheim",
        &[1, 2],
        &[("variable_blender", format)],
    ));
    rig.set_price(2, Level::Two, "1.409").unwrap();
    rig.sell(
        ONE,
        2,
        "10",
        Terms {
            level: Level::Two,
            ..Terms::default()
        },
    );
    let unused = "14 59 ".repeat(12);
    rig.assert_sent(&doubled(&format!(
        "C0 A3 14 59 14 59 13 89 14 09 {unused} A0 25 B0 B0 B0 B0 B0 B0"
    )));
    rig.assert_sent(&doubled("F0 AE 01 21"));
    let sale = &rig.sales()[0];
    assert_eq!(
        (sale.figures.level, sale.figures.money),
        (Level::Two, amount("14.09"))
    );
    assert_eq!(
        sale.meter_volume,
        Some(rig.dispenser(ONE, |dispenser| dispenser.meter(Hose(2)).0))
    );
}

#[test]
fn an_uninitialised_point_gets_its_last_sale_back_and_that_is_not_sold_again() {
    let mut rig = rig_of("262", &[2]);
    rig.sell(ONE, 1, "10", Terms::default());
    for restart in [false, true] {
        rig.take_sent();
        rig.act(ONE, PumpAction::Power { on: false });
        rig.act(ONE, PumpAction::Power { on: true });
        if restart {
            rig.restart();
        }
        rig.run_to_rest();
        rig.assert_sent(&doubled("F0 A6 89 13 89 13 00 00 00 01"));
        rig.assert_books_agree();
    }
}

#[test]
fn totals_that_the_next_customer_delays_are_read_later_and_nothing_is_unexplained() {
    let mut rig = rig_of("tcs", &[1, 2]);
    for _ in 0..2 {
        rig.lift(ONE, 2, "3");
        rig.run_until("the pump is free", |rig| rig.view(ONE).authorize.is_ok());
        rig.authorize(ONE, Terms::default()).unwrap();
        rig.run_to_rest();
        rig.lift(ONE, 2, "3");
        rig.run_to_rest();
    }
    rig.hang_up(ONE);
    rig.run_to_rest();
    rig.assert_books_agree();
    assert_eq!((rig.sales().len(), rig.alerts()), (2, vec![]));
    assert_eq!(
        rig.view(ONE).totals[1].volume,
        rig.dispenser(ONE, |dispenser| dispenser.meter(Hose(2)).0)
    );
}

#[test]
fn the_meters_name_the_hose_of_a_sale_made_while_the_console_was_away() {
    let mut rig = Rig::ready(&loop_of("tokheim", &[1, 1], &[("tcs", json!({}))]));
    rig.sell(ONE, 1, "3", Terms::default());
    rig.crash();
    let sale = forecourt::domain::Figures {
        hose: Hose(2),
        ..rig.display(ONE)
    };
    rig.dispenser(ONE, |dispenser| dispenser.record(sale));
    rig.start();
    rig.run_to_rest();
    rig.assert_books_agree();
}

#[test]
fn halt_all_is_repeated_and_an_f8_board_alone_hears_another_address_asked() {
    let mut rig = rig_of("162", &[1, 2]);
    rig.assert_sent(&doubled("FF A2"));
    rig.must(Command::StopAll);
    rig.run_seconds(1);
    assert_eq!(rig.times_sent(&doubled("ED A3")), 10);
    assert_eq!(rig_of("tcs", &[1]).times_sent(&doubled("FF A2")), 0);
}

#[test]
fn an_island_point_is_reserved_for_an_order_and_freed_after_it() {
    let mut rig = rig_of("island", &[1, 2]);
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.run_to_rest();
    assert_eq!(
        rig.service(ONE, "status", "")[1],
        "Island: reserved by the console and island device present"
    );
    rig.must(Command::Cancel { point: ONE });
    rig.run_to_rest();
    assert_eq!(
        rig.service(ONE, "status", "")[1],
        "Island: island device present"
    );
}

#[test]
fn service_commands_answer_in_words() {
    let mut rig = rig_of("variable_blender", &[1, 2]);
    rig.assert_alert("has no \"blends\"");
    rig.dispenser(ONE, |dispenser| {
        (dispenser.error_code, _) = (
            Some(0x31),
            dispenser
                .meters
                .insert(Hose(2), (amount("1234.5"), amount("1700"))),
        )
    });
    for (name, argument, expected) in [
        ("identity", "", "Model: Premier with lift lever"),
        ("totals", "", "Hose 2: volume 1234.500, money 1700.00"),
        (
            "credit_shift_totals",
            "",
            "Hose 8: volume 0.000, money 0.00",
        ),
        (
            "hose_totals",
            "2",
            "The hose: volume 1234.500, money 1700.00",
        ),
        ("hose_totals", "9", "Type the hose, 1 to 8."),
        ("blend_meters", "", "Blend meter 2: 1234.500"),
        ("blend_ratios", "", "Hose 1: not blended"),
        ("formats", "", "Money display: 6 digits, 4 before the point"),
        ("clear_errors", "", "Error: 31; see the dispenser's manual"),
        ("errors", "", "Error: none"),
        ("attendant_key", "", "Encoded key: 1890"),
        ("restrict", "0 3 1 2", "Status: 20, idle"),
        ("display", "3 2 3 1", "Sent: the pump does not answer this"),
    ] {
        let answer = rig.service(ONE, name, argument);
        assert!(
            answer.iter().any(|line| line == expected),
            "{name}: {answer:?}"
        );
    }
    rig.assert_sent(&doubled("F0 AA 04"));
}

#[test]
fn a_running_sales_limit_can_be_lowered_and_not_raised() {
    let mut rig = rig_of("tcs", &[1, 2]);
    rig.lift(ONE, 2, "50");
    rig.authorize(ONE, money_limit("20.00")).unwrap();
    rig.await_fuel(ONE);
    assert!(rig.service(ONE, "lower_limit", "25")[0].contains("within the sale's limit"));
    rig.service(ONE, "lower_limit", "10");
    rig.finish_delivery(ONE);
    assert!(
        rig.events
            .iter()
            .any(|event| matches!(event, Event::Sale { sale } if sale.money == "10.00".into()))
    );
}

#[test]
fn a_possible_32_f8_is_never_reset() {
    let mut rig = rig_of("262", &[2]);
    assert!(rig.service(ONE, "reset", "")[0].contains("32-F8"));
    assert_eq!(rig.times_sent(&doubled("F0 A7")), 0);
}
