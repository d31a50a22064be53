//! Corrections of tenders, a site's own tenders, split payments and change that is set aside.

use forecourt::api::Event;

use super::*;

/// 50.00 is prepaid as cash, and 33.00 is used.
fn rig_with_change() -> Rig {
    let mut rig = Rig::at_round_prices();
    rig.tell(json!({"cmd": "prepay", "point": 1, "money": "50.00", "tender": "cash"}));
    rig.fill(ONE, "20");
    rig
}

fn correct(tender: &str) -> Value {
    json!({"cmd": "correct_tender", "sale": 1, "tender": tender, "reason": "miskeyed"})
}

#[test]
fn a_miskeyed_prepay_is_corrected_whole_and_its_change_goes_to_the_card() {
    let mut rig = rig_with_change();
    rig.tell(correct("card"));
    let due = rig
        .events
        .iter()
        .rfind(|event| matches!(event, Event::RefundDue(_)))
        .unwrap()
        .to_json();
    assert_eq!(
        (&due["tender"], &due["money"]),
        (&json!("card"), &json!("17.00"))
    );
    let report = rig.whole_report();
    assert_eq!(report["cash"]["expected"], "0.00");
    assert_eq!(
        rows(&report, "takings", "tender money"),
        ["cash 0.00", "card 50.00"]
    );
    rig.restart();
    rig.tell(json!({"cmd": "refund", "point": 1}));
    let report = rig.whole_report();
    assert_eq!(
        rows(&report, "takings", "tender refunded money"),
        ["cash 0.00 0.00", "card 17.00 33.00"]
    );
    assert_eq!(
        rows(&report, "tenders", "tender sales volume money"),
        ["card 1 20.000 33.00"]
    );
    let payments = json!({"list": rig.export(Export::Payments(Period::All))});
    assert_eq!(
        rows(&payments, "list", "kind tender money sold"),
        [
            "prepay cash 50.00 0.00",
            "prepay_used cash 0.00 33.00",
            "correction cash -50.00 0.00",
            "correction cash 0.00 -33.00",
            "correction card 50.00 0.00",
            "correction card 0.00 33.00",
            "refund card -17.00 0.00"
        ]
    );
}

#[test]
fn change_that_was_handed_out_in_cash_stays_out_of_the_drawer() {
    let mut rig = rig_with_change();
    rig.end_shift();
    let closed = rig.report(1);
    rig.tell(json!({"cmd": "refund", "point": 1}));
    rig.tell(correct("card"));
    assert_eq!(
        rows(&rig.whole_report(), "takings", "tender money"),
        ["cash -17.00", "card 50.00"]
    );
    assert_eq!(rig.report(1), closed);
    rig.tell(correct("cash"));
    assert_eq!(
        rows(&rig.whole_report(), "takings", "tender money"),
        ["cash 33.00", "card 0.00"]
    );
}

#[test]
fn a_prepay_is_corrected_before_its_sale() {
    let mut rig = Rig::at_round_prices();
    rig.tell(json!({"cmd": "prepay", "point": 1, "money": "33.00", "tender": "cash"}));
    rig.tell(json!({"cmd": "correct_prepay", "prepay": 1, "tender": "card", "reason": "miskeyed"}));
    rig.fill(ONE, "30");
    assert_eq!(rig.sale_rows("tender money"), ["card 33.00"]);
    assert_eq!(rig.whole_report()["cash"]["expected"], "0.00");
}

#[test]
fn change_that_is_set_aside_is_listed_until_it_is_paid_out_or_written_off() {
    for (end, expected) in [
        (
            json!({"cmd": "refund", "point": 1, "prepay": 1}),
            "17.00 0.00 0.00 33.00",
        ),
        (
            json!({"cmd": "write_off", "prepay": 1, "reason": "a month has passed"}),
            "0.00 17.00 0.00 50.00",
        ),
    ] {
        let mut rig = rig_with_change();
        rig.tell(json!({"cmd": "set_aside", "point": 1, "reason": "drove away"}));
        rig.end_shift();
        rig.restart();
        assert_eq!(rig.station().snapshot().set_aside.len(), 1);
        rig.tell(end.clone());
        assert!(rig.ask(end).is_err() && rig.station().snapshot().set_aside.is_empty());
        assert_eq!(
            rows(&rig.report(1), "set_aside", "prepay money note"),
            ["1 17.00 drove away"]
        );
        let all = rig.whole_report();
        let figures = [
            rows(&all, "prepays", "refunded written_off owed"),
            rows(&all, "cash", "expected"),
            rows(&all, "set_aside", "prepay"),
        ];
        assert_eq!(figures.concat().join(" "), expected);
    }
}

#[test]
fn a_sale_is_split_between_cash_and_the_sites_own_tender() {
    let mut rig = Rig::at_round_prices();
    rig.sell(ONE, 1, "20", Terms::default());
    let pay = |cash, wallet| json!({"cmd": "pay", "sale": 1, "given": "20", "parts": [{"tender": "cash", "money": cash}, {"tender": "m-pesa", "money": wallet}]});
    assert_eq!(rig.ask(pay("10", "23")), Err("no_such_tender"));
    for taken in [json!(["Card"]), json!(["A", "a"])] {
        assert_eq!(
            rig.ask(json!({"cmd": "set_tenders", "tenders": taken})),
            Err("tender_taken")
        );
    }
    rig.tell(json!({"cmd": "set_tenders", "tenders": ["M-Pesa", "Voucher"]}));
    rig.restart();
    assert_eq!(rig.ask(pay("10", "22.99")), Err("parts_differ"));
    assert_eq!(
        rig.ask(json!({"cmd": "pay", "sale": 1})),
        Err("tender_or_parts")
    );
    assert_eq!(rig.tell(pay("10", "23")), "Change: 10.00 EUR.");
    assert_eq!(
        rows(
            &rig.export(Export::Sales(Period::All))[0],
            "parts",
            "tender money"
        ),
        ["M-Pesa 23.00", "cash 10.00"]
    );
    let report = rig.whole_report();
    assert_eq!(
        rows(&report, "tenders", "tender sales money"),
        ["cash 0 10.00", "M-Pesa 1 23.00"]
    );
    assert_eq!(rows(&report, "cashiers", "cash other"), ["10.00 23.00"]);
    rig.tell(correct("voucher"));
    let report = rig.whole_report();
    assert_eq!(
        rows(&report, "tenders", "tender sales money"),
        ["Voucher 1 33.00"]
    );
    assert_eq!(report["cash"]["expected"], "0.00");
}

#[test]
fn net_sales_leave_out_pump_tests_and_the_tax_column_adds_up() {
    let mut rig = Rig::at_round_prices();
    rig.sell_for("test", "5");
    rig.sell_for("drive_off", "10");
    rig.end_day();
    rig.set_clock("2026-03-02T08:00Z");
    rig.sell_for("cash", "20");
    let all = rig.whole_report();
    assert_eq!(rig.sale_rows("tax"), ["0.00", "1.50", "3.00"]);
    assert_eq!(rows(&all, "taxes", "tax"), ["4.50"]);
    assert_eq!(all["money"], "57.75");
    assert_eq!(
        rows(&all, "net_sales", "sales volume money"),
        ["2 30.000 49.50"]
    );
    assert_eq!(
        rows(&all, "days", "business_date money net_money cash"),
        [
            "2026-03-01 24.75 16.50 0.00",
            "2026-03-02 33.00 33.00 33.00"
        ]
    );
    let page = String::from_utf8(
        rig.export_as(Export::Report(Period::All), forecourt::domain::Format::Html),
    )
    .unwrap();
    assert!(page.contains(r#"<tr class="total"><td>Total</td><td class="number">3</td><td class="number">35.000</td><td class="number">57.75</td>"#.replace("<td>", r#"<td class="">"#).as_str()));
    assert_eq!(
        rows(&rig.report(2), "outstanding_drive_offs", "sale money"),
        ["2 16.50"]
    );
    rig.end_shift();
    rig.tell(json!({"cmd": "pay", "sale": 2, "tender": "cash"}));
    let outstanding =
        [2, 3].map(|shift| rows(&rig.report(shift), "outstanding_drive_offs", "sale").len());
    assert_eq!(outstanding, [1, 0]);
}

#[test]
fn a_first_level_that_passes_the_second_is_remarked_on() {
    let mut rig = Rig::at_round_prices();
    let set = |level, price, at: Option<&str>| json!({"cmd": "set_price", "grade": 1, "level": level, "price": price, "at": at});
    assert_eq!(rig.tell(set(2, "1.700", None)), "");
    assert_eq!(rig.tell(set(1, "1.690", Some("2026-03-05 06:00"))), "");
    assert!(
        rig.tell(set(2, "1.680", None))
            .contains("level 1 (1.690) than at level 2 (1.680)")
    );
    assert!(
        rig.tell(set(1, "1.750", None))
            .contains("level 1 (1.750) than at level 2 (1.680)")
    );
    assert_eq!(rig.tell(set(1, "1.760", None)), "");
}
