//! Loads on an instrument that is slow, half deaf, out of sight or asks in an unusual order.

use std::time::Duration;

use easy_ext::ext;
use forecourt::api::PumpAction;
use forecourt::sim::Leg;

use super::*;
use crate::bytes;

const ACK: &str = "C0 81 06 87 C0";

fn holds(frame: &[u8], part: &[u8]) -> bool {
    frame.windows(part.len()).any(|bytes| bytes == part)
}

#[ext(BaysRecoveryRig)]
pub impl Rig {
    /// Lets the console answer one question about that compartment, out of the simulator's order.
    fn ask_about(&mut self, stage: Stage, position: u8, compartment: u8) {
        self.instrument(|instrument| {
            instrument.stage = stage;
            instrument.next.position = position;
            instrument.next.compartment = compartment;
            instrument.last_refusal.clear();
        });
        self.run_until("an answer", |rig| {
            rig.instrument(|instrument| instrument.stage != stage)
        });
    }

    fn give_load(&mut self, fillings: &[(PointNumber, &str)]) {
        self.bring_tanker();
        self.await_state(ONE, PointState::Calling);
        self.authorize_load(plan(fillings)).unwrap();
    }

    fn ignore_the_control_room_stop(&mut self) {
        let mut last = 0;
        self.pumps.state().faults.tamper(move |leg, sent| {
            if leg == Leg::ToPumps && [std::mem::replace(&mut last, sent[0]), sent[0]] == *b"CR" {
                sent.clear();
            }
        });
    }

    fn time_to_stop(&mut self) -> Duration {
        let since = self.time();
        self.must(Command::Stop { point: ONE });
        self.run_until("no flow", |rig| {
            rig.instrument(|instrument| instrument.stage != Stage::Flowing)
        });
        self.time() - since
    }
}

#[test]
fn a_compartment_that_was_filled_unseen_is_not_granted_again() {
    for by_cable in [false, true] {
        let mut rig = slip("prompting");
        rig.give_load(&[(ONE, "500"), (ONE, "100")]);
        rig.await_stage(Stage::AwaitsStart);
        rig.run_seconds(1);
        match by_cable {
            true => rig.act(ONE, PumpAction::Cable { plugged: false }),
            false => rig.crash(),
        }
        rig.await_stage(Stage::AsksForArm);
        match by_cable {
            true => rig.act(ONE, PumpAction::Cable { plugged: true }),
            false => rig.start(),
        }
        rig.finish_load();
        assert_eq!(rig.stored_quantities(), ["500", "100"].map(amount));
    }
}

#[test]
fn each_arm_keeps_its_own_granted_compartment() {
    let mut rig = slip("scheduled");
    rig.give_load(THREE);
    rig.await_stage(Stage::AwaitsStart);
    rig.ask_about(Stage::AsksForCompartment, 1, 3);
    let third = rig.instrument(|instrument| instrument.next);
    rig.ask_about(Stage::AsksForCompartment, 2, 2);
    rig.instrument(|instrument| (instrument.next, instrument.stage) = (third, Stage::AwaitsStart));
    rig.await_stage(Stage::Flowing);
    rig.await_stage(Stage::AwaitsStart);

    rig.ask_about(Stage::AsksForCompartment, 1, 1);
    assert_eq!(rig.instrument(|instrument| instrument.next.preset), 500);
    rig.ask_about(Stage::AsksForCompartment, 1, 3);
    assert_eq!(
        rig.instrument(|instrument| instrument.last_refusal.clone()),
        "NOT IN THIS LOAD"
    );
}

#[test]
fn a_compartment_is_not_granted_on_the_recipe_of_another() {
    let mut rig = slip("scheduled");
    rig.give_load(THREE);
    rig.await_stage(Stage::AwaitsStart);
    for (recipe, refusal) in [(1, "RECIPE SET. TRY AGAIN"), (3, "")] {
        rig.ask_about(Stage::AsksForRecipe, 1, 0);
        rig.ask_about(Stage::AsksForCompartment, 1, 3);
        let told =
            rig.instrument(|instrument| (instrument.next.recipe, instrument.last_refusal.clone()));
        assert_eq!(told, (recipe, refusal.into()));
    }
}

#[test]
fn a_stop_ends_a_load_that_was_accepted_unheard_while_the_display_still_asks_for_it() {
    let mut rig = slip("scheduled");
    let mut asking = Vec::new();
    let mut stale_polls = None;
    rig.pumps
        .state()
        .faults
        .tamper(move |leg, sent| match stale_polls {
            _ if leg != Leg::FromPump => {}
            None if holds(sent, b"\x02RL") => asking = sent.clone(),
            None if *sent == bytes(ACK) => (*sent, stale_polls) = (Vec::new(), Some(15)),
            Some(left @ 1..) if holds(sent, b"\x02SS") => {
                *sent = asking.clone();
                stale_polls = Some(left - 1);
            }
            _ => {}
        });
    rig.give_load(SHORT);
    rig.await_stage(Stage::AwaitsStart);
    rig.run_for(Duration::from_millis(600));
    rig.must(Command::Stop { point: ONE });
    rig.finish_load();
    assert_eq!(
        (
            rig.times_sent(b"SC\0"),
            rig.instrument(|instrument| instrument.delivered.len())
        ),
        (1, 0)
    );
    assert_eq!(rig.alerts(), [""; 0]);
}

#[test]
fn a_load_that_may_have_gone_during_a_restart_is_not_given_to_the_next_tanker() {
    on_each_link(|rig| {
        rig.authorize_load(plan(SHORT)).unwrap();
        rig.crash();
        rig.load_alone();
        rig.bring_tanker();
        rig.start();
        rig.run_to_rest();
        rig.assert_alert("The load for truck AB 123 may have been taken");
        assert_eq!(
            rig.instrument(|instrument| instrument.stage),
            Stage::AsksForLoad
        );
        rig.hang_up(ONE);
        rig.run_to_rest();
    });
}

#[test]
fn a_late_answer_is_passed_over_and_the_own_one_taken() {
    for link in LINKS {
        let mut rig = Rig::ready(&bay_site(link, "scheduled"));
        rig.begin_load(SHORT);
        rig.await_stage(Stage::AwaitsDisconnection);
        let mut last = Vec::new();
        rig.pumps.state().faults.tamper(move |leg, sent| {
            if leg == Leg::FromPump {
                let late = std::mem::replace(&mut last, sent.clone());
                // One of the same form cannot be told from the true answer.
                if late.len() != sent.len() && !holds(&late, b"\x02SY") {
                    sent.splice(..0, late);
                }
            }
        });
        rig.finish_load();
        assert_eq!(rig.stored_quantities(), [amount("100")], "{link}");
    }
}

#[test]
fn an_instrument_that_ignores_the_control_room_stop_is_stopped_by_its_key_and_still_read() {
    let mut rig = slip("scheduled");
    rig.ignore_the_control_room_stop();
    rig.begin_load(LONG);
    assert!(rig.time_to_stop() < Duration::from_millis(700));
    rig.must(Command::StopAll);
    rig.run_to_rest();
    rig.assert_alert("does not answer the emergency stop");
    rig.hang_up(ONE);
    rig.run_to_rest();
    assert_eq!(rig.sales().len(), 1);
}

#[test]
fn a_pause_that_is_refused_gives_way_at_once() {
    on_each_link(|rig| {
        rig.act(ONE, PumpAction::ManualMode { on: true });
        rig.bring_tanker();
        rig.await_state(ONE, PointState::Fueling);
        assert!(rig.time_to_stop() < Duration::from_millis(700));
        rig.hang_up(ONE);
        rig.run_to_rest();
    });
}

#[test]
fn a_batch_is_stored_without_additives_that_are_never_told() {
    let mut rig = slip("scheduled");
    rig.pumps.state().faults.tamper(|leg, sent| {
        if leg == Leg::FromPump && holds(sent, b"SY\0IV") {
            sent.clear();
        }
    });
    rig.load(SHORT);
    assert_eq!(rig.stored_quantities(), [amount("100")]);
}
