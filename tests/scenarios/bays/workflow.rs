//! The dialogue with the driver, the commands around a load, and what each link has of its own.

use std::time::Duration;

use forecourt::api::PointState::{Authorized, Calling, Error, Fueling, Idle, Stopped};
use forecourt::api::{Event, Live, PumpAction, Refusal};
use forecourt::protocol::{Request, Task, read_site};
use forecourt::sim::Leg;

use super::*;
use crate::bytes;

fn text(fields: &str) -> Vec<u8> {
    fields.replace('/', "\0").into()
}

#[test]
fn a_load_tells_its_story_and_shows_its_running_figures() {
    on_each_link(|rig| {
        rig.events.clear();
        rig.begin_load(&[(ONE, "500")]);
        rig.run_seconds(3);
        let view = rig.view(ONE);
        let Live {
            gross,
            net,
            rate,
            preset,
            temperature,
        } = view.arm.unwrap().status.live.unwrap();
        assert_eq!(
            (rate, preset, temperature),
            (amount("2400"), Some(amount("500")), Some(amount("21.5")))
        );
        assert!(net < gross && gross > amount("100") && view.volume.unwrap().raw() == gross.raw());
        rig.finish_load();
        let state = |event: &Event| match event {
            Event::State { point: ONE, state } => Some(*state),
            _ => None,
        };
        assert_eq!(
            rig.events.iter().filter_map(state).collect::<Vec<_>>(),
            [Calling, Authorized, Fueling, Idle]
        );
        let mut events = rig.events.iter().rev();
        let last = events.find(|event| matches!(event, Event::Load { .. } | Event::Sale { .. }));
        assert!(matches!(last, Some(Event::Load { point: ONE, sales, .. }) if sales.len() == 1));
    });
}

#[test]
fn a_load_goes_out_in_the_manuals_form() {
    let mut rig = slip("scheduled");
    rig.load(THREE);
    assert_eq!(
        rig.times_sent(&text(
            "\u{2}SC/AB 123/1/1/1/500/2/2/2/300/1/3/3/200/1/\u{3}"
        )),
        1
    );
    ["TC/", "ST/1/", "SY/AA/0/", "SY/M1/2/", "TS/1/"]
        .into_iter()
        .for_each(|command| rig.assert_sent(&text(command)));

    for (order, preset) in [("high_first", "43 FA 00 00"), ("low_first", "00 00 43 FA")] {
        let mut site = bay_site("1010-modbus-tcp", "scheduled");
        site["loops"][0]["word_order"] = order.into();
        let mut rig = Rig::ready(&site);
        rig.load(THREE);
        rig.assert_sent(&bytes("01 10 00 44 00 07 0E 41 42 20 31 32 33 00 00"));
        let compartments = "00 01 00 01 00 01  00 02 00 02 00 02  00 01 00 03 00 03";
        rig.assert_sent(&bytes(&format!(
            "01 10 00 1A 00 2A 54 00 03 00 01 {compartments} {}{preset}",
            "00 ".repeat(30)
        )));
        assert_eq!(rig.times_sent(&bytes("01 06 00 0D 00 01")), 1);
        rig.assert_batches_agree();
    }
}

#[test]
fn a_load_whose_acknowledgement_is_lost_is_not_sent_again_and_one_that_is_lost_is() {
    for (leg, times) in [(Leg::FromPump, 1), (Leg::ToPumps, 2)] {
        let mut rig = slip("scheduled");
        let mut is_lost = false;
        let victim = if leg == Leg::FromPump {
            bytes("C0 81 06 87 C0")
        } else {
            vec![b'B']
        };
        rig.pumps.state().faults.tamper(move |on, sent| {
            if on == leg && *sent == victim && !std::mem::replace(&mut is_lost, true) {
                sent.clear();
            }
        });
        rig.load(SHORT);
        assert_eq!(
            (rig.times_sent(b"SC\0"), rig.sales()[0].operator.as_str()),
            (times, "tester")
        );
    }
}

#[test]
fn a_load_that_the_instrument_refuses_says_why_and_leaves_the_tanker_waiting() {
    on_each_link(|rig| {
        let mut switched_off = plan(SHORT);
        switched_off.compartments[0].recipe = 16;
        rig.authorize_load(switched_off).unwrap();
        rig.bring_tanker();
        rig.run_to_rest();
        let is_slip = rig.site.loops[0].protocol == "1010-slip";
        rig.assert_alert(if is_slip {
            "the recipe is not available (NAK31)"
        } else {
            "(exception 3)"
        });
        rig.load(SHORT);
    });
}

#[test]
fn a_plan_that_cannot_be_loaded_is_refused_with_its_reason() {
    type Spoil = fn(&mut LoadPlan<Preset>);
    let mut rig = slip("scheduled");
    let cases: [(Spoil, &str); 8] = [
        (|plan| plan.truck = "Łódź".into(), "plain letters"),
        (|plan| plan.truck = "X".repeat(15), "1 to 14"),
        (
            |plan| plan.compartments = [plan.compartments[0]; 9].into(),
            "1 to 8 compartments",
        ),
        (|plan| plan.compartments[1].number = 1, "listed twice"),
        (
            |plan| plan.compartments[1].point = PointNumber(3),
            "no arm of this bay",
        ),
        (
            |plan| plan.compartments[1].recipe = 17,
            "recipe from 1 to 16",
        ),
        (
            |plan| plan.compartments[1].preset = Preset::Volume(amount("0.9")),
            "from 1 to 999999 L",
        ),
        (
            |plan| plan.compartments[1].preset = Preset::Mass(amount("5")),
            "Give compartment 2 a volume",
        ),
    ];
    for (spoil, reason) in cases {
        let mut spoilt = plan(THREE);
        spoil(&mut spoilt);
        let refusal = rig.authorize_load(spoilt).unwrap_err().to_string();
        assert!(refusal.contains(reason), "{refusal}");
    }
    let note = rig.authorize_load(plan(&[(ONE, "100.9")])).unwrap().note();
    assert_eq!(
        note.as_deref(),
        Some("Compartment 1 was rounded down to 100 L.")
    );
    rig.must(Command::Cancel { point: ONE });
    rig.act(ONE, PumpAction::ManualMode { on: true });
    rig.run_to_rest();
    assert!(matches!(
        rig.authorize_load(plan(SHORT)),
        Err(Refusal::BayNotFree { .. })
    ));
}

#[test]
fn the_driver_and_each_compartments_arm_quantity_and_recipe_are_answered_from_the_load() {
    let mut rig = slip("prompting");
    rig.bring_tanker();
    rig.await_state(ONE, Calling);
    let prompt = rig.view(ONE).arm.unwrap().status.prompt;
    assert_eq!(
        prompt.map(|prompt| prompt.to_string()).as_deref(),
        Some("A driver asks to come in. Driver 4711. Vehicle 0815.")
    );
    rig.begin_load(THREE);
    rig.restart();
    rig.finish_load();
    ["RA/Y/12/34/0/", "LA/2/2/", "RC/Y/300/300/S/", "AR/3/"]
        .into_iter()
        .for_each(|command| rig.assert_sent(&text(command)));
    assert_eq!(rig.stored_quantities(), ["500", "300", "200"].map(amount));
}

#[test]
fn a_compartment_that_is_filled_already_is_denied() {
    let mut rig = slip("prompting");
    rig.begin_load(SHORT);
    rig.crash();
    rig.await_stage(Stage::AsksForArm);
    rig.instrument(|instrument| instrument.stage = Stage::AsksForCompartment);
    rig.start();
    rig.finish_load();
    assert_eq!(
        (
            rig.instrument(|instrument| instrument.last_refusal.clone()),
            rig.sales().len()
        ),
        ("NOT IN THIS LOAD".into(), 1)
    );
}

#[test]
fn a_load_given_beforehand_lets_no_driver_in_and_a_refused_one_is_told_why() {
    let mut rig = slip("prompting");
    rig.authorize_load(plan(SHORT)).unwrap();
    rig.run_to_rest();
    for (answer, reason, sales) in [("refuse", "LICENCE EXPIRED", 0), ("accept", "", 1)] {
        rig.bring_tanker();
        rig.run_to_rest();
        let view = rig.view(ONE);
        assert_eq!(
            (view.state, view.pending, view.arm.unwrap().status.offers),
            (Calling, None, vec!["accept".into(), "refuse".into()])
        );
        rig.service(ONE, answer, reason);
        rig.finish_load();
        assert_eq!(
            (
                rig.instrument(|instrument| instrument.last_refusal.clone()),
                rig.sales().len()
            ),
            (reason.into(), sales)
        );
    }
}

#[test]
fn a_tanker_that_is_refused_its_load_reads_why_and_is_let_go() {
    on_each_link(|rig| {
        rig.bring_tanker();
        rig.await_state(ONE, Calling);
        assert_eq!(
            rig.service(
                TWO,
                "refuse",
                "No order for this truck today, see the office"
            ),
            ["Result: refused"]
        );
        assert_eq!(
            rig.instrument(|instrument| instrument.overlay.clone().unwrap().text),
            "No order for this truck today, see the office"
        );
        rig.finish_load();
        assert!(
            rig.instrument(|instrument| instrument.overlay.is_none())
                && rig.view(ONE).state == Idle
        );
    });
}

#[test]
fn a_question_is_answered_and_cleared_and_a_message_gives_way_to_a_load() {
    on_each_link(|rig| {
        rig.service(ONE, "question", "SEALS FITTED?");
        rig.run_to_rest();
        rig.assert_alert("The driver answers: YES");
        assert_eq!(
            rig.view(TWO).arm.unwrap().status.answer,
            Some(forecourt::api::Secret::new("YES"))
        );
        assert!(rig.instrument(|instrument| instrument.overlay.is_none()));
        rig.bring_tanker();
        rig.await_state(ONE, Calling);
        rig.service(ONE, "message", "ONE MOMENT");
        rig.run_to_rest();
        assert!(rig.instrument(|instrument| instrument.overlay.is_some()));
        rig.load(SHORT);
    });
}

#[test]
fn a_compartment_or_the_whole_load_can_be_ended_early() {
    on_each_link(|rig| {
        rig.begin_load(&[(ONE, "2000"), (TWO, "2000"), (ONE, "2000")]);
        rig.must(Command::Stop { point: ONE });
        rig.await_state(ONE, Stopped);
        rig.service(ONE, "end_batch", "");
        rig.await_state(TWO, Fueling);
        rig.service(ONE, "terminate", "");
        rig.finish_load();
        let errors: Vec<_> = rig
            .sales()
            .into_iter()
            .flat_map(|sale| sale.pump_error)
            .collect();
        assert_eq!(
            errors,
            [
                "a stop by the computer (error 15)",
                "the load ended by the computer (error 38)"
            ]
        );
    });
}

#[test]
fn alarms_are_told_in_words_and_can_be_reset() {
    on_each_link(|rig| {
        rig.begin_load(LONG);
        rig.hang_up(ONE);
        rig.run_to_rest();
        rig.assert_alert("Alarm. Instrument: overfill disconnected.");
        assert_eq!(
            rig.view(TWO).arm.unwrap().status.alarms,
            ["Instrument: overfill disconnected"]
        );
        assert_eq!(
            rig.service(ONE, "alarms", ""),
            ["Instrument: overfill disconnected"]
        );
        rig.service(ONE, "reset_alarms", "");
        assert_eq!(rig.service(ONE, "alarms", ""), ["Alarms: none"]);
        assert_eq!(rig.view(TWO).arm.unwrap().status.alarms, [""; 0]);
    });
}

#[test]
fn the_clock_is_set_to_the_sites_time_and_the_instrument_is_left_alone_while_it_writes() {
    on_each_link(|rig| {
        rig.service(ONE, "set_clock", "2031-05-06 07:08:09");
        assert_eq!(
            rig.instrument(|instrument| instrument.clock_at_zero.year()),
            2031
        );
        assert_eq!(rig.service(ONE, "set_clock", ""), ["Result: done"]);
        rig.run_to_rest();
        assert_eq!(
            rig.instrument(|instrument| instrument.clock_at_zero.date()),
            jiff::civil::date(2026, 3, 1)
        );
        assert!(!rig.events.contains(&Event::State {
            point: ONE,
            state: PointState::Offline
        }));
    });
}

#[test]
fn arms_are_named_as_the_instrument_numbers_them_and_one_that_it_lacks_is_an_error() {
    for link in LINKS {
        let mut rig = Rig::switched_off(&bay_site(link, "scheduled"));
        rig.instrument(|instrument| instrument.first_arm = 5);
        rig.start();
        rig.run_to_rest();
        rig.load(THREE);
        rig.assert_batches_agree();
        rig.instrument(|instrument| instrument.totals.pop());
        rig.await_state(TWO, Error);
    }
}

#[test]
fn a_slip_command_is_sent_from_the_table_and_its_answer_named() {
    let mut rig = slip("scheduled");
    assert_eq!(
        rig.service(ONE, "AS", "2")[..5],
        [
            "Arm: 2",
            "Type: 1 (straight)",
            "Name: ARM 2",
            "Enabled: 1 (on)",
            "Unit: 0 (L)"
        ]
    );
    assert_eq!(rig.service(ONE, "IV", "1").len(), 30);
    assert_eq!(rig.service(ONE, "AA", "1; NORTH 1"), ["Result: done"]);
    assert_eq!(
        rig.service(ONE, "LV", ""),
        ["The instrument refused it: that option is not fitted (NAK12)."]
    );
    let line = format!("|{}", "X".repeat(30));
    assert_eq!(
        rig.service(ONE, "DM", &[&*line; 8].join(";")),
        ["Result: done"]
    );
    assert_eq!(
        rig.instrument(|instrument| instrument.overlay.take().unwrap().text.len()),
        8 * 31 - 1
    );
    rig.begin_load(LONG);
    assert_eq!(
        rig.service(ONE, "GD", ""),
        ["The instrument is busy. Try again when no tanker is at the bay."]
    );
    assert!(
        rig.service(ONE, "TS", "1")[0]
            .starts_with("Type the number of a transaction that is stored")
    );
    assert_eq!(rig.instrument(|instrument| instrument.breaches.len()), 0);
}

#[test]
fn every_service_of_every_link_goes_out_and_is_answered() {
    for link in LINKS {
        let mut rig = Rig::ready(&bay_site(link, "scheduled"));
        for service in rig.view(ONE).capabilities.services {
            rig.take_sent();
            let answer = rig.service(ONE, &service.name, service.argument.map_or("", |_| "1"));
            assert!(
                !answer.is_empty() && !answer[0].contains("did not answer"),
                "{}: {answer:?}",
                service.name
            );
            if service.name.len() == 2 && service.name != "TS" {
                rig.assert_sent(&[&[2], service.name.as_bytes(), &[0]].concat());
            }
        }
    }
}

#[test]
fn modbus_registers_are_read_by_name() {
    let mut rig = Rig::ready(&bay_site("1010-modbus-rtu", "scheduled"));
    rig.load(THREE);
    assert_eq!(
        rig.service(ONE, "transaction", "1").last().unwrap(),
        "Truck: AB 123"
    );
    assert!(
        rig.service(ONE, "batch", "1")
            .contains(&"Base net: 298.3".into())
    );
    assert!(
        rig.service(ONE, "meter_values", "3")
            .contains(&"Temperature: 21.5".into())
    );
    assert_eq!(
        rig.service(ONE, "recipe", "17"),
        ["Type the number of the recipe (1 to 16)."]
    );
}

#[test]
fn a_stop_does_not_wait_for_an_extended_wait() {
    let mut site = bay_site("1010-slip", "scheduled");
    site["loops"][0]["points"][1] = json!({"number": 2, "address": 2, "grades": [1]});
    let mut rig = Rig::ready(&site);
    rig.begin_load(&[(ONE, "2000")]);
    rig.must(Command::Service {
        point: TWO,
        name: "set_clock".into(),
        argument: None,
    });
    rig.request_at(
        rig.time() + Duration::from_millis(1100),
        Request::Point(ONE, Task::Stop),
    );
    rig.run_for(Duration::from_millis(1400));
    assert_eq!(rig.instrument(|instrument| instrument.stage), Stage::Paused);
    assert!(rig.instrument(|instrument| instrument.batch.gross) < amount("105"));
}

#[test]
fn the_site_file_tells_arms_apart_and_keeps_modbus_tcp_off_a_serial_port() {
    let mut site = bay_site("1010-modbus-tcp", "scheduled");
    site["loops"][0]["port"] = "COM3".into();
    site["loops"][0]["points"][1]["format"] = json!({});
    let faults: Vec<_> = read_site(site.to_string().as_bytes())
        .unwrap_err()
        .into_iter()
        .map(|fault| fault.message)
        .collect();
    assert!(
        faults[0].starts_with("duplicate address 1 and arm 1")
            && faults[1].contains("needs a network port"),
        "{faults:?}"
    );
}
