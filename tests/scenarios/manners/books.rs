//! What the books say of a sale that grows, and of change that nothing proves.

use forecourt::api::{Actor, ChangeDecision};
use forecourt::domain::{Close, Role, SaleId, Tender};

use super::*;
use crate::counter::CounterRig;

/// The pump's display and meter grow by 0.08 L long after the sale has ended.
pub fn rig_with_late_run_on() -> Rig {
    rig_with(&site_of("tokheim", "tcs", 1, json!({})), |traits| {
        (traits.run_on, traits.run_on_time) = (amount("0.080"), ms(60_000))
    })
}

pub fn let_it_run_on(rig: &mut Rig) {
    rig.run_seconds(60);
    rig.must(Command::ReadTotals { point: ONE });
    rig.run_to_rest();
}

#[test]
fn a_paid_sale_that_grows_is_amended_and_the_rest_is_due_in_the_new_shift() {
    let mut rig = rig_with_late_run_on();
    rig.sell(ONE, 1, "16", Terms::default());
    rig.pay_all();
    rig.close(Close::default());
    let first = rig.report(1);
    let_it_run_on(&mut rig);
    assert_eq!(rig.sold(), ["16.080 20.10"]);
    assert_eq!(rig.view(ONE).unpaid[0].due(), amount("0.10"));
    rig.must(Command::pay(SaleId(1), Tender::Card.into()));
    rig.restart();
    rig.run_to_rest();
    let second = rig.report(2);
    assert_eq!(rig.report(1), first);
    assert_eq!(
        (&first["money"], &second["money"]),
        (&json!("20.00"), &json!("0.10"))
    );
    assert_eq!(rows(&first, "tenders", "tender money"), ["cash 20.00"]);
    assert_eq!(rows(&second, "tenders", "tender money"), ["card 0.10"]);
    assert_eq!(
        rows(&second, "amendments", "sale volume money"),
        ["1 0.080 0.10"]
    );
    assert_eq!(
        rows(&second, "meters", "sold unexplained")[0],
        "0.080 0.000"
    );
    assert_eq!(rig.view(ONE).unpaid, []);
    rig.assert_books_agree();
}

#[test]
fn an_amendment_lowers_change_that_is_still_owed() {
    let mut rig = rig_with_late_run_on();
    rig.sell_prepaid(ONE, "50.00", "16");
    assert_eq!(rig.change_owed(ONE), [amount("30.00")]);
    let_it_run_on(&mut rig);
    assert_eq!(
        (rig.change_owed(ONE), rig.view(ONE).unpaid),
        (vec![amount("29.90")], vec![])
    );
    assert_eq!(
        rows(&rig.report(1), "tenders", "tender money"),
        ["cash 20.10"]
    );
}

/// A pump with no meter loses its display under a prepay of 50.00, after 24 L for 30.00.
pub fn rig_in_doubt(seconds_seen: u64) -> Rig {
    let mut rig = rig_with(&site_of("tokheim", "mechanical", 1, json!({})), |_| {});
    rig.lift(ONE, 1, "24");
    rig.await_state(ONE, PointState::Calling);
    rig.prepay(ONE, "50.00").unwrap();
    rig.run_until("the valve opens", |rig| {
        rig.dispenser(ONE, |dispenser| dispenser.valve_open)
    });
    rig.run_seconds(seconds_seen);
    rig.black_out();
    rig
}

fn decision(change: &str) -> Command {
    Command::DecideChange(ChangeDecision {
        point: ONE,
        prepay: None,
        change: change.into(),
        grade: None,
        reason: "The camera shows 24 L.".into(),
        refunded: None,
    })
}

#[test]
fn change_that_nothing_proves_waits_for_a_manager_and_is_in_the_report() {
    for (seconds_seen, kind) in [(10, "short_sale"), (0, "lost_sale")] {
        let mut rig = rig_in_doubt(seconds_seen);
        rig.events.clear();
        rig.restart();
        rig.run_to_rest();
        assert_eq!(rig.change_owed(ONE), []);
        assert!(
            rig.command(Command::Refund {
                point: ONE,
                prepay: None
            })
            .is_err()
        );
        rig.assert_alert("A manager has to decide the change");
        assert!(rig.command(decision("50.01")).is_err());
        rig.must(decision("20.00"));
        assert_eq!(rig.change_owed(ONE), [amount("20.00")]);
        rig.must(Command::Refund {
            point: ONE,
            prepay: None,
        });
        let report = rig.report(1);
        assert_eq!(rows(&report, "doubts", "kind"), [kind, "decided"]);
        assert_eq!(rows(&report, "tenders", "tender money"), ["cash 30.00"]);
        assert_eq!((rig.sales().len(), &report["money"]), (1, &json!("30.00")));
    }
}

#[test]
fn a_cashier_cannot_decide_change() {
    let mut rig = rig_in_doubt(10);
    rig.add_person("Office", Role::Manager, "9876");
    rig.add_person("Till", Role::Cashier, "1234");
    rig.sign_in("Till", "1234").unwrap();
    let refusal = rig
        .command_by(Actor::own_window(), decision("20.00"))
        .unwrap_err();
    assert!(refusal.to_string().contains("manager"), "{refusal}");
    assert_eq!(rig.view(ONE).change_in_doubt().count(), 1);
}
