//! Locked sales and reserved points.

use forecourt::api::PointState;

use super::*;

const LOCK: Command = Command::LockSale { sale: FIRST };
const RESERVE: Command = Command::Reserve { point: ONE };

fn unlock(force: bool) -> Command {
    Command::UnlockSale {
        sale: FIRST,
        force: Some(force),
    }
}

fn free(force: bool) -> Command {
    Command::Free {
        point: ONE,
        force: Some(force),
    }
}

fn locked_by(holder: &str) -> Refusal {
    Refusal::SaleLocked {
        sale: FIRST,
        holder: holder.into(),
    }
}

#[test]
fn only_the_holder_of_a_lock_takes_payment_and_the_others_learn_who_that_is() {
    let mut rig = rig_with_a_sale();
    rig.command_by(till("till 1"), LOCK).unwrap();
    for other in [till("till 2"), office(), window("front")] {
        for command in [LOCK, pay(Tender::Cash), unlock(false)] {
            assert_eq!(
                rig.command_by(other.clone(), command),
                Err(locked_by("till 1"))
            );
        }
    }
    rig.command_by(till("till 1"), LOCK).unwrap();
    rig.command_by(till("till 1"), pay(Tender::Card)).unwrap();
    assert!(rig.station().snapshot().locks.is_empty());
    assert_eq!(
        rig.command_by(till("till 2"), LOCK),
        Err(Refusal::AlreadyPaid { sale: FIRST })
    );
}

#[test]
fn a_lock_of_a_window_has_the_name_of_its_person_and_shows_only_at_the_others() {
    let mut rig = rig_with_a_sale();
    staff_two_windows(&mut rig);
    rig.command_by(window("front"), LOCK).unwrap();
    assert_eq!(
        rig.command_by(window("back"), pay(Tender::Cash)),
        Err(locked_by("Carl"))
    );
    let snapshot = rig.station().snapshot();
    assert_eq!(
        ["front", "back"].map(|id| snapshot.for_window(&window(id).id()).locks.len()),
        [0, 1]
    );
}

#[test]
fn claims_end_by_their_holder_by_a_manager_and_when_their_client_or_the_console_goes() {
    let endings: [fn(&mut Rig); 4] = [
        |rig| {
            for command in [unlock(false), free(false)] {
                rig.command_by(till("till 1"), command).unwrap();
            }
        },
        |rig| {
            for command in [unlock(true), free(true)] {
                rig.command_by(office(), command).unwrap();
            }
            assert!(rig.audit().ends_with(&[
                "office unlock_sale sale 1".into(),
                "office free point 1".into()
            ]));
        },
        |rig| rig.station().client_left(&till("till 1").id()),
        |rig| {
            rig.restart();
            rig.run_to_rest();
        },
    ];
    for end in endings {
        let mut rig = rig_with_a_sale();
        for claim in [LOCK, RESERVE] {
            rig.command_by(till("till 1"), claim).unwrap();
        }
        rig.station().client_left(&till("till 2").id());
        assert_eq!(
            rig.command_by(till("till 2"), pay(Tender::Cash)),
            Err(locked_by("till 1"))
        );
        assert_eq!(rig.view(ONE).reserved_by.unwrap().name, "till 1");
        end(&mut rig);
        for command in [pay(Tender::Cash), Command::fill_up(ONE)] {
            rig.command_by(till("till 2"), command).unwrap();
        }
    }
}

#[test]
fn only_the_holder_of_a_reservation_authorises_the_point() {
    let mut rig = Rig::usual();
    rig.command_by(till("till 1"), RESERVE).unwrap();
    rig.prepay(TWO, "10").unwrap();
    rig.lift(ONE, 1, "5");
    rig.await_state(ONE, PointState::Calling);
    let reserved = Refusal::PointReserved {
        point: ONE,
        holder: "till 1".into(),
    };
    let move_here = Command::MovePrepay {
        point: TWO,
        prepay: None,
        to: ONE,
    };
    for command in [
        RESERVE,
        free(false),
        Command::fill_up(ONE),
        prepay("20"),
        move_here,
    ] {
        assert_eq!(
            rig.command_by(till("till 2"), command),
            Err(reserved.clone())
        );
    }
    assert!(
        rig.command_by(till("till 2"), Command::AuthorizeCalling)
            .is_err()
    );
    assert_eq!(rig.view(ONE).terms, None);
    rig.command_by(till("till 1"), Command::fill_up(ONE))
        .unwrap();
    rig.await_fuel(ONE);
}

#[test]
fn a_reservation_never_blocks_a_stop() {
    for stop in [Command::Stop { point: ONE }, Command::StopAll] {
        let mut rig = Rig::usual();
        rig.lift(ONE, 1, "100");
        for command in [RESERVE, Command::fill_up(ONE)] {
            rig.command_by(till("till 1"), command).unwrap();
        }
        rig.await_fuel(ONE);
        rig.command_by(till("till 2"), stop).unwrap();
        rig.run_seconds(2);
        assert!(!rig.dispenser(ONE, |dispenser| dispenser.valve_open));
    }
}
