//! Account customers: their credit, their payments, statements and the age of their debts.

use forecourt::domain::{CustomerId, Format};

use super::*;

fn rig_with_customer() -> Rig {
    let mut rig = Rig::at_round_prices();
    rig.tell(json!({"cmd": "set_customer", "customer": 7, "name": "=Haulage", "credit_limit": "50", "vehicles": ["AB 123 CD"]}));
    rig
}

fn statement(period: Period) -> Export {
    Export::Statement(CustomerId::try_from("7".to_owned()).unwrap(), period)
}

fn days(from: &str, to: &str) -> Period {
    Period::Days(from.parse().unwrap(), to.parse().unwrap())
}

#[test]
fn credit_caps_an_authorisation_and_two_pumps_cannot_share_it() {
    let mut rig = rig_with_customer();
    let authorize =
        |point| json!({"cmd": "authorize", "point": point, "customer": "7", "vehicle": "ab123cd"});
    assert!(
        rig.tell(authorize(1))
            .starts_with("The sale is limited to 50.00 EUR")
    );
    assert_eq!(rig.ask(authorize(2)), Err("over_credit_limit"));
    rig.restart();
    rig.run_to_rest();
    rig.fill(ONE, "20");
    let prepay =
        json!({"cmd": "prepay", "point": 2, "money": "100", "tender": "account", "customer": 7});
    assert!(
        rig.tell(prepay)
            .starts_with("The sale is limited to 17.00 EUR")
    );
    assert_eq!(
        rig.ask(json!({"cmd": "top_up", "point": 2, "money": "1"})),
        Err("over_credit_limit")
    );
    rig.fill(TWO, "100");
    assert_eq!(
        rig.sale_rows("money tender customer vehicle"),
        ["33.00 account 7 AB 123 CD", "17.00 account 7 null"]
    );
    assert_eq!(rig.export(statement(Period::All))["closing"], "50.00");
}

#[test]
fn a_sale_on_account_that_was_paid_in_cash_goes_to_the_drawer_of_who_authorised_it() {
    let mut rig = rig_with_customer();
    let authorize = json!({"cmd": "authorize", "point": 1, "customer": 7});
    rig.ask_by(till(), authorize).unwrap();
    rig.fill(ONE, "20");
    rig.tell(json!({"cmd": "correct_tender", "sale": 1, "tender": "cash", "reason": "Paid"}));
    assert_eq!(
        rig.tell(json!({"cmd": "count_cash", "person": "till", "counted": "32"})),
        "The cash is 1.00 EUR short."
    );
}

#[test]
fn the_credit_beside_a_volume_limit_is_whole_cents() {
    let mut rig = rig_with_customer();
    rig.tell(json!({"cmd": "authorize", "point": 1, "customer": 7, "limit": {"volume": "10.1"}}));
    let prepay =
        json!({"cmd": "prepay", "point": 2, "money": "100", "tender": "account", "customer": 7});
    let note = rig.tell(prepay);
    assert!(
        note.starts_with("The sale is limited to 33.33 EUR"),
        "{note}"
    );
}

#[test]
fn a_payment_on_account_is_checked_and_only_a_program_may_name_no_customer() {
    let mut rig = rig_with_customer();
    rig.sell(ONE, 1, "40", Terms::default());
    for (keys, code) in [
        (
            json!({"tender": "account", "customer": 7}),
            "over_credit_limit",
        ),
        (
            json!({"tender": "account", "customer": 8}),
            "no_such_customer",
        ),
        (
            json!({"tender": "account", "customer": 7, "vehicle": "XY 1"}),
            "no_such_vehicle",
        ),
        (
            json!({"tender": "cash", "customer": 7}),
            "customer_needs_account",
        ),
        (json!({"tender": "account"}), "customer_needed"),
    ] {
        let mut pay = json!({"cmd": "pay", "sale": 1});
        json_patch::merge(&mut pay, &keys);
        assert_eq!(rig.ask_by(Actor::own_window(), pay), Err(code));
    }
    rig.tell(json!({"cmd": "pay", "sale": 1, "tender": "account"}));
    let parts = json!([{"tender": "account", "money": "50"}, {"tender": "cash", "money": "16"}]);
    rig.tell(json!({"cmd": "correct_tender", "sale": 1, "parts": parts, "customer": 7, "reason": "late"}));
    assert_eq!(
        rows(
            &rig.whole_report(),
            "customers",
            "customer opening charged paid closing"
        ),
        ["7 0.00 50.00 0.00 50.00"]
    );
}

#[test]
fn a_statement_carries_its_balance_through_days_without_trade_and_debts_age() {
    let mut rig = rig_with_customer();
    let charge = |rig: &mut Rig, litres| {
        rig.tell(json!({"cmd": "authorize", "point": 1, "customer": 7}));
        rig.fill(ONE, litres);
        rig.end_day();
    };
    charge(&mut rig, "20");
    rig.set_clock("2026-04-10T08:00Z");
    charge(&mut rig, "10");
    let pay =
        |money| json!({"cmd": "customer_payment", "customer": 7, "money": money, "tender": "cash"});
    assert_eq!(
        rig.tell(pay("30")),
        "The balance of =Haulage is now 19.50 EUR."
    );
    rig.tell(pay("300"));
    rig.tell(json!({"cmd": "reverse", "entry": 4, "reason": "typed twice"}));
    rig.tell(json!({"cmd": "set_customer", "customer": 7, "name": "=Haulage Ltd"}));

    for (period, expected) in [
        (days("2026-01-01", "2026-01-31"), "0.00 0.00"),
        (days("2026-03-01", "2026-03-01"), "0.00 33.00"),
        (days("2026-03-05", "2026-03-31"), "33.00 33.00"),
        (days("2026-04-01", "2026-04-30"), "33.00 19.50"),
    ] {
        assert_eq!(
            rows(
                &json!({"it": rig.export(statement(period))}),
                "it",
                "opening closing"
            ),
            [expected]
        );
    }
    let april = statement(days("2026-04-01", "2026-04-30"));
    assert_eq!(
        rows(&rig.export(april), "entries", "money balance"),
        [
            "16.50 49.50",
            "-30.00 19.50",
            "-300.00 -280.50",
            "300.00 19.50"
        ]
    );
    let csv = String::from_utf8(rig.export_as(april, Format::Csv)).unwrap();
    assert!(
        csv.lines().count() == 7 && csv.ends_with(",,closing,,,,,,,19.50,,\r\n"),
        "{csv}"
    );
    let debts = String::from_utf8(rig.export_as(Export::Debts, Format::Csv)).unwrap();
    assert_eq!(
        debts.lines().last(),
        Some("7,'=Haulage Ltd,50.00,19.50,16.50,3.00,0.00,0.00")
    );
    assert_eq!(rig.whole_report()["cash"]["expected"], "30.00");
}

#[test]
fn an_opening_balance_uses_credit_and_is_neither_a_sale_nor_money_taken() {
    let mut rig = rig_with_customer();
    let adjust = |kind, money| json!({"cmd": "adjust_account", "customer": 7, "kind": kind, "money": money, "reason": "old book"});
    assert_eq!(
        rig.ask_by(till(), adjust("credit", "1")),
        Err("needs_manager")
    );
    rig.tell(adjust("charge", "60"));
    assert_eq!(
        rig.ask(json!({"cmd": "authorize", "point": 1, "customer": 7})),
        Err("over_credit_limit")
    );
    rig.set_clock("2026-04-10T08:00Z");
    rig.end_shift();
    assert_eq!(
        rig.tell(adjust("credit", "15")),
        "The balance of =Haulage is now 45.00 EUR."
    );
    let all = rig.whole_report();
    assert_eq!([&all["takings"], &all["tenders"]], [&json!([]); 2]);
    assert_eq!(rows(&all, "customers", "closing"), ["45.00"]);
}
