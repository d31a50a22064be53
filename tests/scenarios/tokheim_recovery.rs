//! A Tokheim dispenser's display is all the record that it has. These are the moments at which
//! that could lose a sale, double one, or use an authorisation twice.

use forecourt::api::{Command, PointState, PriceStatus, PumpAction};
use forecourt::domain::{GradeId, Level, SaleFlag, Terms};
use forecourt::sim::Leg;
use serde_json::json;

use super::kinds::loop_of;
use super::tokheim::{doubled, rig_of};
use super::{ONE, Rig, amount, money_limit, volume_limit};

fn begin_sale(rig: &mut Rig, hose: u8, demand: &str, terms: Terms) {
    rig.lift(ONE, hose, demand);
    rig.await_state(ONE, PointState::Calling);
    rig.run_seconds(2);
    rig.authorize(ONE, terms).unwrap();
}

fn cut_the_sites_power(rig: &mut Rig) {
    rig.crash();
    rig.act(ONE, PumpAction::Power { on: false });
    rig.hang_up(ONE);
    rig.act(ONE, PumpAction::Power { on: true });
    rig.start();
}

#[test]
fn an_authorisation_that_may_have_made_an_equal_sale_is_not_sent_to_the_next_customer() {
    for kind in ["tcs", "262", "mechanical"] {
        let mut rig = rig_of(kind, &[2]);
        rig.sell(ONE, 1, "50", money_limit("5.00"));
        begin_sale(&mut rig, 1, "50", money_limit("5.00"));
        rig.run_until("the release", |rig| {
            rig.dispenser(ONE, |dispenser| dispenser.sale.is_some())
        });
        rig.crash();
        rig.finish_delivery(ONE);
        rig.lift(ONE, 1, "50");
        rig.start();
        rig.run_to_rest();
        assert!(
            !rig.dispenser(ONE, |dispenser| dispenser.has_delivered()),
            "{kind}"
        );
        if kind == "mechanical" {
            rig.assert_alert("may have made a sale equal to its last one");
            continue;
        }
        rig.assert_alert("Have it hung up for a moment");
        rig.hang_up(ONE);
        rig.run_to_rest();
        rig.assert_books_agree();
    }
}

#[test]
fn a_power_cut_that_takes_the_console_too_keeps_the_last_figures_and_says_so() {
    // The 262's meter bears its last figures out.
    for (kind, flags) in [("262", vec![]), ("mechanical", vec![SaleFlag::PumpError])] {
        let mut rig = rig_of(kind, &[2]);
        begin_sale(&mut rig, 1, "2", Terms::default());
        rig.run_to_rest();
        cut_the_sites_power(&mut rig);
        rig.run_to_rest();
        rig.assert_books_agree();
        assert_eq!(rig.sales()[0].flags, flags, "{kind}");
    }
}

#[test]
fn an_earlier_sale_that_is_put_back_on_the_display_is_not_sold_again_after_a_crash() {
    for step in 1..25 {
        let mut rig = rig_of("mechanical", &[2]);
        rig.sell(ONE, 1, "3", Terms::default());
        begin_sale(&mut rig, 1, "0", Terms::default());
        rig.run_to_rest();
        cut_the_sites_power(&mut rig);
        rig.crash_after(step);
        rig.run_to_rest();
        assert_eq!(rig.sales().len(), 1, "step {step}");
    }
}

#[test]
fn a_neighbours_late_display_data_is_not_taken_for_a_status() {
    let mut rig = rig_of("mechanical", &[2]);
    rig.sell(ONE, 1, "3", Terms::default());
    rig.events.clear();
    let mut polls = 0;
    rig.pumps.state().faults.tamper(move |leg, answer| {
        polls += u32::from(leg == Leg::FromPump);
        if leg == Leg::FromPump && polls % 9 == 0 {
            *answer = doubled("99 14 00 03 00 00 20 00 F0");
        }
    });
    rig.run_to_rest();
    assert_eq!(rig.sales().len(), 1);
    assert_eq!(rig.view(ONE).state, PointState::Idle);
}

#[test]
fn a_taiwan_dispenser_that_the_site_file_does_not_name_gets_no_limit_in_the_wrong_decimals() {
    let mut rig = Rig::ready(&loop_of("tokheim", &[2], &[("taiwan", json!({}))]));
    begin_sale(&mut rig, 1, "50", volume_limit("2"));
    rig.run_to_rest();
    assert_eq!(rig.times_sent(&doubled("F0 B5")), 0);
    rig.assert_alert("needs \"taiwan\"");
}

#[test]
fn a_price_waits_while_the_handle_is_up_with_no_start_button_pressed() {
    let mut rig = rig_of("tcs", &[2]);
    rig.pumps.state().faults.tamper(|leg, answer| {
        if leg == Leg::FromPump
            && answer.ends_with(&doubled("20"))
            && matches!(answer.len(), 2 | 18)
        {
            answer.splice(answer.len() - 2.., doubled("24"));
        }
    });
    rig.run_seconds(1);
    rig.set_price(2, Level::One, "1.499").unwrap();
    rig.run_to_rest();
    assert_eq!(
        (rig.view(ONE).state, &rig.view(ONE).prices[0].2),
        (PointState::Idle, &PriceStatus::Waiting)
    );
    rig.pumps.state().faults.correct();
    rig.run_to_rest();
    assert_eq!(rig.view(ONE).prices[0].2, PriceStatus::Confirmed);
}

#[test]
fn a_uk_blenders_grade_is_remembered_when_its_price_no_longer_tells() {
    let mut rig = rig_of("uk_blender", &[1, 2]);
    begin_sale(&mut rig, 2, "5", Terms::default());
    rig.await_fuel(ONE);
    rig.set_price(2, Level::One, "1.499").unwrap();
    rig.crash();
    rig.finish_delivery(ONE);
    rig.start();
    rig.run_to_rest();
    assert_eq!(rig.sales()[0].grade, Some(GradeId(2)));
}

#[test]
fn a_stop_is_confirmed_by_a_dispenser_in_error_and_a_limit_beyond_its_count_is_said_to_be_cut() {
    let mut rig = Rig::ready(&loop_of(
        "tokheim",
        &[2],
        &[("taiwan", json!({"taiwan": true}))],
    ));
    rig.dispenser(ONE, |dispenser| dispenser.error_code = Some(0x13));
    rig.await_state(ONE, PointState::Error);
    rig.must(Command::Stop { point: ONE });
    rig.service(ONE, "reset", "");
    rig.await_state(ONE, PointState::Idle);

    let mut rig = rig_of("tcs", &[2]);
    rig.sell(ONE, 1, "1", money_limit("3000.00"));
    rig.assert_alert("will end the sale at a volume of 999.999");
    assert_eq!(rig.sales()[0].figures.volume, amount("1"));
}

#[test]
fn each_poll_waits_for_silence_after_the_last_answer() {
    let mut rig = rig_of("tcs", &[1, 2]);
    let polls_in_a_second = |rig: &mut Rig| {
        rig.run_seconds(2);
        rig.take_sent();
        rig.run_seconds(1);
        rig.take_sent().len() / 4
    };
    // Six bytes, the dispenser's 3 ms and 2 ms of silence.
    assert!((88..=90).contains(&polls_in_a_second(&mut rig)));
    rig.pumps.state().faults.tamper(|leg, bytes| {
        if leg == Leg::FromPump {
            bytes.extend([0xF0, 0x0F]);
        }
    });
    // One more byte, 2 ms in which the last is found, and 2 ms of silence.
    assert_eq!(polls_in_a_second(&mut rig), 70);
    assert_eq!(rig.view(ONE).state, PointState::Idle);
}
