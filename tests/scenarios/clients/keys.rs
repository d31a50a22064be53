//! Idempotency keys, which make it safe to send a command again.

use forecourt::api::{Call, PointState, Reply};
use forecourt::domain::Payment;

use super::*;

fn send(rig: &mut Rig, key: &str, command: Command) -> Reply {
    rig.call(Call {
        actor: till("till 1"),
        command,
        idempotency_key: Some(key.into()),
    })
}

fn prepays_taken(rig: &Rig) -> serde_json::Value {
    rig.report(1)["prepays"]["taken"].clone()
}

#[test]
fn a_repeat_gets_the_first_answer_and_does_nothing_also_after_a_restart() {
    let mut rig = rig_with_a_sale();
    let payment = Payment {
        given: Some(amount("20")),
        ..Tender::Cash.into()
    };
    let top_up = Command::TopUp {
        point: ONE,
        money: "5".into(),
    };
    let commands = [
        ("a", Command::pay(FIRST, payment)),
        ("b", prepay("20")),
        ("c", top_up),
    ];
    let send_all = |rig: &mut Rig| {
        commands.clone().map(|(key, command)| {
            rig.run_to_rest();
            send(rig, key, command).unwrap()
        })
    };
    let first = send_all(&mut rig);
    assert_eq!(first[0].note().unwrap(), "Change: 6.11 EUR.");
    rig.run_to_rest();
    let audit = rig.audit();
    assert_eq!(send_all(&mut rig), first);
    rig.restart();
    assert_eq!(send_all(&mut rig), first);
    assert_eq!((rig.audit(), prepays_taken(&rig)), (audit, "25.00".into()));
}

#[test]
fn a_late_repeat_of_an_authorisation_does_not_serve_the_next_customer() {
    let mut rig = Rig::usual();
    send(&mut rig, "a", Command::fill_up(ONE)).unwrap();
    rig.lift(ONE, 1, "5");
    rig.await_fuel(ONE);
    rig.finish_delivery(ONE);
    send(&mut rig, "a", Command::fill_up(ONE)).unwrap();
    rig.lift(ONE, 1, "5");
    rig.run_to_rest();
    assert_eq!(rig.view(ONE).state, PointState::Calling);
}

#[test]
fn a_prepay_is_taken_once_at_whichever_commit_the_console_crashes() {
    for half_commits in 1..=2 {
        let mut rig = Rig::usual();
        let started_at = rig.started_at;
        rig.station().store().crash_after(half_commits);
        let _lost = send(&mut rig, "a", prepay("20"));
        assert_ne!(rig.started_at, started_at);
        rig.run_to_rest();
        send(&mut rig, "a", prepay("20")).unwrap();
        assert_eq!(prepays_taken(&rig), "20.00");
    }
}

#[test]
fn a_refusal_is_repeated_even_when_the_command_would_now_pass() {
    let mut rig = Rig::usual();
    let refused = Err(Refusal::NoSuchSale { sale: FIRST });
    assert_eq!(send(&mut rig, "a", pay(Tender::Cash)), refused);
    rig.sell(ONE, 1, "5", Terms::default());
    rig.restart();
    assert_eq!(send(&mut rig, "a", pay(Tender::Cash)), refused);
    send(&mut rig, "b", pay(Tender::Cash)).unwrap();
}

#[test]
fn a_command_that_a_full_disk_refused_can_be_sent_again_under_its_key() {
    let mut rig = rig_with_a_sale();
    rig.station().store().refuse_writes(true);
    assert!(matches!(
        send(&mut rig, "a", pay(Tender::Cash)),
        Err(Refusal::Storage { .. })
    ));
    rig.station().store().refuse_writes(false);
    rig.run_to_rest();
    send(&mut rig, "a", pay(Tender::Cash)).unwrap();
    assert_eq!(rig.tenders(1), ["cash 13.89"]);
}

#[test]
fn a_key_is_for_one_command_of_one_client() {
    let mut rig = rig_with_a_sale();
    send(&mut rig, "a", Command::fill_up(TWO)).unwrap();
    assert_eq!(
        send(&mut rig, "a", pay(Tender::Cash)),
        Err(Refusal::KeyReused)
    );
    assert_eq!(rig.sales()[0].tender(), None);
    rig.call(Call {
        actor: till("till 2"),
        command: pay(Tender::Cash),
        idempotency_key: Some("a".into()),
    })
    .unwrap();
    assert_eq!(rig.sales()[0].tender(), Some(Tender::Cash));
}

#[test]
fn a_repeated_stop_does_not_stop_what_was_resumed_since() {
    let mut rig = Rig::usual();
    rig.lift(ONE, 1, "100");
    rig.must(Command::fill_up(ONE));
    rig.await_fuel(ONE);
    send(&mut rig, "a", Command::Stop { point: ONE }).unwrap();
    rig.await_state(ONE, PointState::Stopped);
    rig.run_seconds(2);
    rig.must(Command::Resume { point: ONE });
    rig.await_state(ONE, PointState::Fueling);
    send(&mut rig, "a", Command::Stop { point: ONE }).unwrap();
    rig.run_seconds(2);
    assert_eq!(rig.view(ONE).state, PointState::Fueling);
}

#[test]
fn a_stop_passes_even_under_the_key_of_another_command() {
    let mut rig = Rig::usual();
    send(&mut rig, "a", Command::fill_up(ONE)).unwrap();
    send(&mut rig, "a", Command::StopAll).unwrap();
    assert!(rig.station().snapshot().all_stopped);
}
