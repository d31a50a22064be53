//! What each role of a program may do, and what each window's own person may do.

use forecourt::api::{ModeChange, RuleChange};

use super::*;

fn set_rules() -> Command {
    Command::SetRules(RuleChange::default())
}

#[test]
fn a_viewer_changes_nothing_and_cannot_stop_a_pump() {
    let mut rig = rig_with_a_sale();
    let audit = rig.audit();
    for command in [
        Command::fill_up(TWO),
        Command::Stop { point: ONE },
        Command::StopAll,
        Command::Reserve { point: ONE },
        Command::LockSale { sale: FIRST },
        pay(Tender::Cash),
        prepay("20"),
        set_rules(),
    ] {
        let reply = rig.command_by(program("board", ProgramRole::Viewer), command.clone());
        assert_eq!(reply, Err(Refusal::NotAllowed), "{command:?}");
    }
    assert_eq!(
        (rig.audit(), rig.station().snapshot().all_stopped),
        (audit, false)
    );
}

#[test]
fn a_till_sells_in_its_own_name_and_leaves_the_rest_to_a_manager() {
    let mut rig = rig_with_a_sale();
    rig.command_by(till("till 1"), Command::fill_up(TWO))
        .unwrap();
    assert!(
        rig.audit()
            .last()
            .unwrap()
            .starts_with("till 1 authorize point 2")
    );
    for command in [
        pay(Tender::Test),
        Command::correct_tender(FIRST, Tender::Card, "wrong key"),
        Command::SetMode(ModeChange::default()),
        Command::SetPerson {
            name: "Mia".into(),
            role: Role::Manager,
            pin: Some(Pin("9876".into())),
        },
        Command::UnlockSale {
            sale: FIRST,
            force: Some(true),
        },
        Command::Free {
            point: ONE,
            force: Some(true),
        },
        set_rules(),
    ] {
        assert_eq!(
            rig.command_by(till("till 1"), command.clone()),
            Err(Refusal::NeedsManager),
            "{command:?}"
        );
        rig.command_by(office(), command).unwrap();
    }
}

#[test]
fn each_window_has_the_rights_and_the_name_of_its_own_person() {
    let mut rig = rig_with_a_sale();
    staff_two_windows(&mut rig);
    assert_eq!(
        rig.command_by(window("front"), set_rules()),
        Err(Refusal::NeedsManager)
    );
    assert_eq!(
        rig.command_by(window("third"), pay(Tender::Cash)),
        Err(Refusal::NeedsSignIn)
    );
    rig.command_by(window("back"), set_rules()).unwrap();
    let snapshot = rig.station().snapshot();
    assert_eq!(
        ["back", "front", "third"].map(|id| snapshot.for_window(&window(id).id()).signed_in),
        [
            Some(("Mia".into(), Role::Manager)),
            Some(("Carl".into(), Role::Cashier)),
            None
        ]
    );

    rig.command_by(window("back"), Command::SignOut).unwrap();
    assert_eq!(
        rig.command_by(window("back"), set_rules()),
        Err(Refusal::NeedsSignIn)
    );
    rig.command_by(window("front"), pay(Tender::Cash)).unwrap();
    assert!(rig.audit().last().unwrap().starts_with("Carl pay sale 1"));
}

#[test]
fn a_person_who_is_removed_has_no_rights_at_the_window_where_they_signed_in() {
    let mut rig = rig_with_a_sale();
    staff_two_windows(&mut rig);
    rig.command_by(
        window("back"),
        Command::RemovePerson {
            name: "Carl".into(),
        },
    )
    .unwrap();
    assert_eq!(
        rig.command_by(window("front"), pay(Tender::Cash)),
        Err(Refusal::NeedsSignIn)
    );
}

#[test]
fn a_window_on_another_computer_cannot_change_the_set_up() {
    let mut rig = Rig::usual();
    staff_two_windows(&mut rig);
    let site = Box::new(rig.site.clone());
    assert_eq!(
        rig.command_by(window("back"), Command::ChangeSite { site }),
        Err(Refusal::OnlyAtTheStation)
    );
}
