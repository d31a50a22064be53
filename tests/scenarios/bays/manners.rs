//! Instruments that are odder than the plainest reading of their manual.

use std::time::Duration;

use forecourt::api::PumpAction;
use forecourt::protocol::{Request, Task};
use forecourt::sim::Instrument;

use super::*;

const MODBUS: [&str; 2] = [LINKS[1], LINKS[2]];

fn rig_with(link: &str, set: impl FnOnce(&mut Instrument)) -> Rig {
    let mut rig = Rig::switched_off(&bay_site(link, "scheduled"));
    rig.instrument(set);
    rig.start();
    rig.run_to_rest();
    rig
}

#[test]
fn presets_arrive_right_in_either_word_order_whatever_the_site_file_says() {
    for link in MODBUS {
        for stated in [None, Some("high_first")] {
            let mut site = bay_site(link, "scheduled");
            stated
                .into_iter()
                .for_each(|order| site["loops"][0]["word_order"] = order.into());
            let mut rig = Rig::switched_off(&site);
            rig.instrument(|instrument| instrument.traits.low_word_first = true);
            rig.start();
            rig.run_to_rest();
            rig.begin_load(&[(ONE, "5000"), (TWO, "5001"), (ONE, "9009")]);
            rig.run_seconds(480);
            rig.finish_load();
            assert_eq!(
                rig.stored_quantities(),
                ["5000", "5001", "9009"].map(amount)
            );
            assert!(rig.instrument(|instrument| instrument.records.transactions[&1].settled));
        }
    }
}

#[test]
fn a_load_whose_preset_reads_back_otherwise_is_not_allowed() {
    let mut rig = rig_with(MODBUS[0], |instrument| {
        instrument.traits.clamps_presets_to = Some(400)
    });
    rig.bring_tanker();
    rig.authorize_load(plan(THREE)).unwrap();
    rig.run_to_rest();
    rig.assert_alert("does not hold the compartments and quantities");
    assert_eq!(
        rig.instrument(|instrument| instrument.stage),
        Stage::AsksForLoad
    );
}

#[test]
fn a_load_that_is_acknowledged_and_turned_down_raises_an_alert() {
    for link in MODBUS {
        let mut rig = rig_with(link, |instrument| instrument.traits.ignores_quietly = true);
        let mut load = plan(SHORT);
        load.compartments[0].recipe = 16;
        rig.bring_tanker();
        rig.authorize_load(load).unwrap();
        rig.run_to_rest();
        rig.assert_alert("Arm 1: The load is not authorised. The instrument has not begun it.");
        rig.load(SHORT);
        rig.assert_batches_agree();
    }
}

#[test]
fn stop_all_terminates_a_stand_alone_load_at_once() {
    for link in LINKS {
        let mut rig = rig_with(link, |instrument| instrument.traits.ignores_quietly = true);
        rig.act(ONE, PumpAction::ManualMode { on: true });
        rig.bring_tanker();
        rig.await_state(ONE, PointState::Fueling);
        rig.must(Command::StopAll);
        rig.run_for(Duration::from_millis(100));
        assert_eq!(
            rig.instrument(|instrument| instrument.stage),
            Stage::AwaitsDisconnection,
            "{link}"
        );
    }
}

#[test]
fn blank_registers_do_not_pass_for_batch_zero() {
    for link in MODBUS {
        let mut rig = rig_with(link, |instrument| {
            instrument.traits.record_delay = Duration::from_millis(900)
        });
        rig.begin_load(&[(ONE, "5000"), (TWO, "3000")]);
        rig.run_seconds(200);
        rig.finish_load();
        assert_eq!(rig.stored_quantities(), ["5000", "3000"].map(amount));
        assert_eq!(rig.alerts(), [""; 0]);
    }
}

#[test]
fn the_question_about_the_safety_buttons_is_answered_on_every_link() {
    for link in LINKS {
        for (choice, must_be_pressed) in [("1", true), ("0", false)] {
            let mut rig = rig_with(link, |instrument| {
                instrument.traits.has_safety_buttons = true
            });
            rig.bring_tanker();
            rig.run_seconds(2);
            assert!(
                rig.view(ONE)
                    .arm
                    .unwrap()
                    .status
                    .offers
                    .contains(&"push_button".into())
            );
            assert_eq!(rig.service(ONE, "push_button", choice), ["Result: done"]);
            assert_eq!(
                rig.instrument(|instrument| instrument.buttons_must_be_pressed),
                Some(must_be_pressed)
            );
            rig.load(SHORT);
        }
    }
}

#[test]
fn any_holding_register_is_written_in_its_own_form_and_read_back() {
    let mut rig = rig_with(MODBUS[0], |instrument| {
        instrument.traits.low_word_first = true
    });
    let mut write = |argument| rig.service(ONE, "write", argument).join("");
    assert_eq!(write("360 12.5"), "Blend percent, recipe 1: 12.5");
    assert_eq!(
        write("Name, recipe 2; Red Diesel"),
        "Name, recipe 2: Red Diesel"
    );
    assert_eq!(write("568=20"), "Contrast: 20");
    assert_eq!(write("599 7"), "Register 599: 7");
    assert!(write("698 40000").contains("is still 999999"));
    assert!(write("361 1").starts_with("Register 361 is inside"));
    assert!(write("568 70000").contains("from 0 to 65535"));
    assert!(write("888 1").starts_with("There is no register 888"));
    assert!(write("20 5").starts_with("Type the number of a transaction"));
    assert_eq!(
        rig.service(ONE, "clear_alarm", "4"),
        ["Result: the instrument has received it"]
    );
    rig.must(Command::StopAll);
    assert!(rig.service(ONE, "write", "13 4")[0].starts_with("All pumps are stopped"));
}

#[test]
fn an_instrument_in_a_state_that_only_the_appendix_lists_is_online() {
    for state in ["GC", "GR", "GP", "FA", "PA", "RS", "ZZ"] {
        let mut rig = rig_with(LINKS[0], |instrument| {
            instrument.traits.idle_state = Some(state)
        });
        assert_ne!(rig.view(ONE).state, PointState::Offline, "{state}");
    }
}

#[test]
fn a_stop_between_the_two_readings_of_a_total_does_not_drop_the_reading() {
    let mut rig = slip("scheduled");
    for millis in (0..300).step_by(10) {
        rig.instrument(|instrument| instrument.totals[0] += amount("7"));
        let total = rig.instrument(|instrument| instrument.totals[0].raw());
        rig.must(Command::ReadTotals { point: ONE });
        rig.request_at(
            rig.time() + Duration::from_millis(millis),
            Request::Point(TWO, Task::Stop),
        );
        rig.run_to_rest();
        assert_eq!(rig.view(ONE).totals[0].volume.raw(), total, "{millis}");
    }
    assert!(
        !rig.alerts()
            .iter()
            .any(|alert| alert.contains("could not be read"))
    );
}

#[test]
fn messages_call_an_arm_an_arm() {
    let mut rig = slip("scheduled");
    let refusal = rig.command(Command::Resume { point: ONE }).unwrap_err();
    assert_eq!(
        refusal.to_string(),
        "Arm 1 is not stopped, so there is nothing to resume."
    );
    rig.act(ONE, PumpAction::Cable { plugged: false });
    rig.must(Command::Service {
        point: ONE,
        name: "alarms".into(),
        argument: None,
    });
    rig.run_to_rest();
    let refusal = rig.authorize_load(plan(SHORT)).unwrap_err();
    assert_eq!(
        refusal.to_string(),
        "Arm 1 does not answer. Check its power and its cable."
    );
    let answer = rig
        .view(ONE)
        .last_service
        .unwrap()
        .1
        .unwrap_err()
        .to_string();
    assert!(!answer.contains("pump"), "{answer}");
}
