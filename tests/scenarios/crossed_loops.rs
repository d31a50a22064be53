//! Loops that are on one device, or whose plugs are swapped.

use forecourt::api::{Command, PointState, PumpAction, Refusal};
use forecourt::domain::{Compartment, LoadPlan, Loading, PointNumber, Preset, Terms};
use forecourt::testing::LINKS;
use serde_json::{Value, json};

use super::kinds::loop_of;
use super::{ONE, Rig, amount, bay_site};
use crate::bays::BaysRig;
use crate::counter::CounterRig;

const NINE: PointNumber = PointNumber(9);
const MAKES: [(&str, &str); 3] = [
    ("two-wire", "modern"),
    ("tokheim", "tcs"),
    ("pumalan", "multi"),
];

/// Loop B is a copy of loop A, with its points numbered from 9.
fn with_twin_loop(mut site: Value) -> Value {
    let mut twin = site["loops"][0].clone();
    twin["name"] = "B".into();
    for (number, point) in (9..).zip(twin["points"].as_array_mut().unwrap()) {
        point["number"] = number.into();
    }
    site["loops"].as_array_mut().unwrap().push(twin);
    site
}

/// Pumps 1 and 9 have each made a sale.
fn two_loops((protocol, kind): (&str, &str)) -> Rig {
    let mut rig = Rig::ready(&with_twin_loop(loop_of(
        protocol,
        &[1, 2],
        &[(kind, json!({}))],
    )));
    rig.sell(ONE, 1, "12", Terms::default());
    rig.sell(NINE, 1, "17", Terms::default());
    rig.pay_all();
    rig
}

fn swap_wires(rig: &Rig) {
    let [mut one, mut other] = [0, 1].map(|index| rig.loops[index].pumps.state());
    std::mem::swap(&mut one.pumps, &mut other.pumps);
    std::mem::swap(&mut one.bays, &mut other.bays);
}

fn swap_plugs(rig: &mut Rig) {
    rig.crash();
    swap_wires(rig);
    rig.start();
}

#[track_caller]
fn assert_held(rig: &mut Rig, reason: &str) {
    for number in [ONE, NINE] {
        let refusal = rig.authorize(number, Terms::default()).unwrap_err();
        assert!(
            refusal.to_string().starts_with(reason) || rig.view(number).arm.is_some(),
            "{refusal}"
        );
        assert_eq!(rig.view(number).state, PointState::Error);
    }
    rig.assert_alert(reason);
}

#[test]
fn swapped_loops_are_held_store_nothing_and_sell_again_once_they_are_swapped_back() {
    for make in MAKES {
        for is_calling in [false, true] {
            let mut rig = two_loops(make);
            if is_calling {
                [ONE, NINE]
                    .into_iter()
                    .for_each(|number| rig.lift(number, 1, "5"));
            }
            let totals = rig.view(ONE).totals;
            swap_plugs(&mut rig);
            rig.run_seconds(60);
            assert_held(&mut rig, "Loops A and B seem to be swapped");
            assert_eq!((rig.sales().len(), rig.view(ONE).totals), (2, totals));

            [ONE, NINE]
                .into_iter()
                .for_each(|number| rig.hang_up(number));
            swap_wires(&rig);
            rig.run_seconds(60);
            rig.sell(ONE, 1, "3", Terms::default());
            assert_eq!(rig.sales().len(), 3);
            assert_eq!(
                rig.alerts()
                    .iter()
                    .filter(|alert| alert.contains("meter"))
                    .count(),
                1
            );
            rig.assert_books_agree();
        }
    }
}

#[test]
fn a_prepay_that_waits_over_a_restart_does_not_release_the_other_loops_pump() {
    for make in MAKES {
        let mut rig = two_loops(make);
        rig.prepay(ONE, "20.00").unwrap();
        swap_plugs(&mut rig);
        rig.lift(NINE, 1, "40");
        rig.run_seconds(60);
        assert_eq!(rig.dispenser(NINE, |dispenser| dispenser.sale), None);
        assert_eq!(rig.change_owed(ONE), []);
    }
}

#[test]
fn a_manager_can_say_that_the_pumps_have_really_changed_places() {
    let mut rig = two_loops(MAKES[0]);
    swap_plugs(&mut rig);
    rig.run_to_rest();
    rig.must(Command::ReplaceBoard {
        point: ONE,
        reason: "Rewired".into(),
    });
    rig.run_to_rest();
    assert_eq!((rig.view(ONE).authorize, rig.sales().len()), (Ok(()), 2));
}

#[test]
fn a_new_board_is_no_reason_to_hold_a_loop() {
    let mut rig = two_loops(MAKES[0]);
    rig.crash();
    rig.dispenser(ONE, |dispenser| {
        dispenser
            .meters
            .values_mut()
            .for_each(|meter| *meter = (amount("0"), amount("0")))
    });
    rig.start();
    rig.run_to_rest();
    assert_eq!(rig.view(ONE).authorize, Ok(()));
}

#[test]
fn swapped_bays_store_none_of_each_others_loads() {
    let mut rig = Rig::ready(&with_twin_loop(bay_site("1010-slip", "scheduled")));
    rig.act(ONE, PumpAction::ManualMode { on: true });
    rig.bring_tanker();
    rig.finish_load();
    swap_plugs(&mut rig);
    rig.run_seconds(60);
    assert_held(&mut rig, "Loops A and B seem to be swapped");
    assert_eq!(rig.sales().len(), 2);
}

#[test]
fn a_swapped_bay_is_held_before_it_gets_the_load_of_the_other() {
    for link in LINKS {
        let mut rig = Rig::switched_off(&with_twin_loop(bay_site(link, "scheduled")));
        rig.instrument(|instrument| instrument.totals[0] += amount("70000"));
        rig.start();
        rig.run_to_rest();
        rig.bring_tanker();
        swap_plugs(&mut rig);
        let compartments = vec![Compartment {
            point: NINE,
            number: 1,
            recipe: 1,
            preset: Preset::Volume(amount("500")),
        }];
        let plan = LoadPlan {
            truck: "T1".into(),
            loading: Loading::Top,
            compartments,
        };
        rig.run_until("the bay answers", |rig| {
            rig.view(NINE).state != PointState::Connecting
        });
        // The hold may have come first, and then refuses this.
        let _ = rig.command(Command::authorize_load(NINE, plan));
        rig.run_seconds(60);
        assert_held(&mut rig, "Loops A and B seem to be swapped");
        assert!(
            rig.loops[1].pumps.state().bays[0]
                .instrument
                .delivered
                .is_empty(),
            "{link}"
        );
    }
}

#[test]
fn a_swap_is_accepted_once_the_order_that_it_held_up_is_cancelled() {
    let mut rig = two_loops(MAKES[0]);
    swap_plugs(&mut rig);
    rig.run_until("the pump answers", |rig| rig.view(ONE).authorize.is_ok());
    rig.prepay(ONE, "20.00").unwrap();
    rig.run_seconds(30);
    let accept = Command::ReplaceBoard {
        point: ONE,
        reason: "Rewired".into(),
    };
    assert!(rig.command(accept.clone()).is_err());
    rig.must(Command::Cancel { point: ONE });
    rig.must(accept);
    rig.run_to_rest();
    assert_eq!(rig.change_owed(ONE), [amount("20.00")]);
    assert_eq!(rig.view(ONE).authorize, Ok(()));
}

#[test]
fn two_loops_on_one_device_release_nothing_and_still_stop() {
    let mut rig = two_loops(MAKES[0]);
    rig.lift(ONE, 1, "90");
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.await_fuel(ONE);
    let plug = |rig: &mut Rig, index, device: &str| {
        let now = rig.now();
        rig.station().note_devices(now, index, vec![device.into()]);
        rig.run_seconds(3);
    };
    plug(&mut rig, 0, "/dev/ttyUSB0");
    plug(&mut rig, 1, "/dev/ttyUSB0");
    assert_held(&mut rig, "Loops A and B are on one device");
    assert!(matches!(
        rig.prepay(NINE, "20.00"),
        Err(Refusal::LoopHeld { .. })
    ));
    rig.must(Command::Stop { point: ONE });
    rig.run_seconds(2);
    assert!(!rig.dispenser(ONE, |dispenser| dispenser.valve_open));

    rig.hang_up(ONE);
    plug(&mut rig, 1, "/dev/ttyUSB1");
    rig.run_to_rest();
    assert_eq!((rig.view(NINE).authorize, rig.sales().len()), (Ok(()), 3));
    rig.assert_books_agree();
}
