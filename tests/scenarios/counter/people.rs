//! Roles and PINs, as the station enforces them on whatever the window sends.

use forecourt::api::{AuthorizeRequest, ModeChange};
use forecourt::domain::SaleId;

use super::*;

const AUTHORIZE: Command = Command::Authorize(AuthorizeRequest {
    point: ONE,
    limit: None,
    grade: None,
    level: None,
    customer: None,
    vehicle: None,
});

fn staffed() -> Rig {
    let mut rig = Rig::usual();
    rig.add_person("Office", Role::Manager, "9876");
    rig.add_person("Till", Role::Cashier, "1234");
    rig.restart();
    rig.run_to_rest();
    rig
}

fn managers_commands() -> Vec<Command> {
    vec![
        Command::SetPrices {
            changes: Vec::new(),
            confirmed: false,
        },
        Command::pay(SaleId(1), Tender::Test.into()),
        Command::correct_tender(SaleId(1), Tender::Cash, "why"),
        Command::Clear {
            point: ONE,
            reason: "why".into(),
        },
        Command::SetMode(ModeChange::default()),
        Command::SetRules(RuleChange::default()),
        Command::SetPerson {
            name: "Till".into(),
            role: Role::Manager,
            pin: None,
        },
        Command::RemovePerson {
            name: "Office".into(),
        },
    ]
}

#[test]
fn a_real_site_starts_with_nobody_and_sells_but_changes_nothing_until_it_has_a_manager() {
    let mut rig = Rig::usual();
    assert_eq!(rig.station().snapshot().people, []);
    rig.command_by(Actor::own_window(), AUTHORIZE).unwrap();
    assert_eq!(
        rig.command_by(
            Actor::own_window(),
            Command::SetRules(RuleChange::default())
        ),
        Err(Refusal::NoManagerYet)
    );
    let first = |role, pin: &str| Command::SetPerson {
        name: "Office".into(),
        role,
        pin: Some(Pin(pin.into())),
    };
    for invalid in [
        first(Role::Cashier, "1234"),
        first(Role::Manager, "123"),
        first(Role::Manager, "12a4"),
    ] {
        assert!(rig.command_by(Actor::own_window(), invalid).is_err());
    }
    rig.command_by(Actor::own_window(), first(Role::Manager, "1234"))
        .unwrap();
    assert!(
        rig.store().people().unwrap()[0]
            .pin_hash
            .starts_with("$argon2id$")
    );
    assert!(
        rig.command(Command::RemovePerson {
            name: "office".into()
        })
        .is_err()
    );
}

#[test]
fn nobody_can_do_more_than_stop_and_a_cashier_no_more_than_sell() {
    let mut rig = staffed();
    assert_eq!(
        rig.command_by(Actor::own_window(), AUTHORIZE),
        Err(Refusal::NeedsSignIn)
    );
    for stop in [Command::Stop { point: ONE }, Command::StopAll] {
        rig.command_by(Actor::own_window(), stop).unwrap();
    }
    assert_eq!(
        rig.command_by(Actor::own_window(), Command::EndStop),
        Err(Refusal::NeedsSignIn)
    );
    rig.sign_in("till", "1234").unwrap();
    rig.command_by(Actor::own_window(), Command::EndStop)
        .unwrap();
    for command in managers_commands() {
        assert_eq!(
            rig.command_by(Actor::own_window(), command),
            Err(Refusal::NeedsManager)
        );
    }
    assert_eq!(
        rig.audit()[2..],
        [
            "nobody stop point 1",
            "nobody stop_all ",
            "Till sign_in ",
            "Till release_all "
        ]
    );
}

#[test]
fn an_approval_is_for_one_command_and_from_a_manager_only() {
    let mut rig = staffed();
    rig.sign_in("Till", "1234").unwrap();
    let rules = Command::SetRules(RuleChange::default());
    let by = |name: &str, pin: &str| Command::Approved {
        manager: name.into(),
        pin: Pin(pin.into()),
        command: rules.clone().into(),
    };
    assert_eq!(
        rig.command_by(Actor::own_window(), by("Till", "1234")),
        Err(Refusal::NeedsManager)
    );
    assert_eq!(
        rig.command_by(Actor::own_window(), by("Office", "1234")),
        Err(Refusal::WrongPin)
    );
    rig.command_by(Actor::own_window(), by("Office", "9876"))
        .unwrap();
    assert_eq!(
        rig.command_by(Actor::own_window(), rules),
        Err(Refusal::NeedsManager)
    );
    let audit = rig.audit().join("\n");
    assert!(
        audit.contains("Office approve for Till\nOffice set_rules") && !audit.contains("9876"),
        "{audit}"
    );
}

#[test]
fn wrong_pins_are_slowed_more_and_more_also_across_a_restart() {
    let mut rig = staffed();
    (0..2).for_each(|_| assert_eq!(rig.sign_in("Office", "0000"), Err(Refusal::WrongPin)));
    for wait in [5, 10, 20] {
        assert_eq!(rig.sign_in("Office", "0000"), Err(Refusal::WrongPin));
        rig.crash();
        rig.start();
        assert_eq!(
            rig.sign_in("Office", "9876"),
            Err(Refusal::TooManyTries { seconds: wait })
        );
        rig.run_seconds(wait);
    }
    rig.sign_in("Office", "9876").unwrap();
}
