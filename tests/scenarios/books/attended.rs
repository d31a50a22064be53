//! Stations at which attendants fill the tank and take the money.

use super::*;

const ATTENDANT: &str = "name expected counted difference";

#[test]
fn every_lift_is_served_and_booked_as_the_attendants_cash() {
    let mut rig = Rig::attended();
    for litres in ["2", "4", "6", "8"] {
        rig.fill(ONE, litres);
    }
    assert_eq!(
        rig.sale_rows("status tender attendant operator"),
        ["paid cash Early Early"; 4]
    );
    rig.tell(json!({"cmd": "move_cash", "kind": "safe_drop", "money": "20", "person": "Early"}));
    assert_eq!(
        rig.tell(json!({"cmd": "count_cash", "counted": "0"})),
        "The cash agrees."
    );
    rig.tell(json!({"cmd": "count_cash", "person": "Early", "counted": "62", "float": "50"}));
    assert_eq!(
        rows(&rig.whole_report(), "attendants", ATTENDANT),
        ["Early 13.00 12.00 -1.00"]
    );
    rig.assert_books_agree();
}

#[test]
fn a_pump_without_an_attendant_waits_for_the_cashier() {
    let mut rig = Rig::attended();
    assert_eq!(
        rig.ask(json!({"cmd": "remove_person", "name": "Early"})),
        Err("still_assigned")
    );
    assert_eq!(
        rig.ask(json!({"cmd": "assign", "points": [1], "person": "Nobody"})),
        Err("no_such_person")
    );
    rig.tell(json!({"cmd": "assign", "points": [1]}));
    rig.lift(ONE, 1, "5");
    rig.run_to_rest();
    assert_eq!(rig.view(ONE).state, PointState::Calling);
    rig.assert_alert("No attendant has this pump");
}

#[test]
fn a_pump_changes_hands_after_its_sale_with_its_meter_and_stays_so_through_a_close() {
    let mut rig = Rig::attended();
    rig.lift(ONE, 1, "20");
    rig.await_fuel(ONE);
    let note = rig
        .ask_by(
            till(),
            json!({"cmd": "assign", "points": [1, 2], "person": "Late"}),
        )
        .unwrap();
    assert_eq!(
        note,
        "Pump 1 changes hands after the sale that is open there."
    );
    rig.restart();
    rig.finish_delivery(ONE);
    rig.fill(ONE, "10");
    rig.end_shift();
    rig.fill(ONE, "4");
    assert_eq!(rig.sale_rows("attendant"), ["Early", "Late", "Late"]);
    let all = rig.whole_report();
    let stints = all["stints"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|stint| stint["point"] == 1 && stint["hose"] == 1);
    let stints: Vec<_> = stints.collect();
    let figures = rows(
        &json!({"stints": stints}),
        "stints",
        "person metered volume money",
    );
    assert_eq!(
        figures,
        [
            "Early 20.000 20.000 33.00",
            "Late 10.000 10.000 16.50",
            "Late 4.000 4.000 6.60"
        ]
    );
    assert!(
        stints
            .windows(2)
            .all(|pair| pair[0]["closing"] == pair[1]["opening"]
                && pair[1]["opening"] != pair[1]["closing"])
    );
    assert_eq!(
        rows(&rig.report(1), "attendants", "name expected"),
        ["Early 33.00", "Late 16.50"]
    );
}

#[test]
fn a_cashier_moves_a_sale_to_card_until_the_close_even_after_the_count() {
    let mut rig = Rig::attended();
    for litres in ["20", "10", "2"] {
        rig.fill(ONE, litres);
    }
    rig.tell(json!({"cmd": "count_cash", "person": "Early", "counted": "3.30"}));
    let to = |command, sale, tender| json!({"cmd": command, "sale": sale, "tender": tender});
    assert_eq!(
        rig.ask_by(till(), to("pay", 1, "cash")),
        Err("already_paid")
    );
    for (command, tender) in [
        ("correct_tender", "test"),
        ("correct_tender", "drive_off"),
        ("pay", "drive_off"),
    ] {
        assert_eq!(
            rig.ask_by(till(), to(command, 1, tender)),
            Err("needs_manager")
        );
    }
    rig.ask_by(till(), to("correct_tender", 1, "card")).unwrap();
    rig.ask_by(till(), to("pay", 2, "account")).unwrap();
    assert_eq!(
        rig.ask_by(till(), to("pay", 2, "card")),
        Err("already_paid")
    );
    assert_eq!(
        rows(
            &rig.report(1),
            "attendants",
            "name card account expected difference"
        ),
        ["Early 33.00 16.50 3.30 0.00"]
    );
    rig.end_shift();
    assert_eq!(
        rig.ask_by(till(), to("correct_tender", 3, "card")),
        Err("needs_manager")
    );
    assert_eq!(
        rig.ask_by(till(), to("pay", 3, "card")),
        Err("already_paid")
    );
}

#[test]
fn a_sale_after_a_forgotten_handover_moves_to_the_attendant_who_took_it() {
    let mut rig = Rig::attended();
    rig.fill(ONE, "20");
    rig.tell(json!({"cmd": "count_cash", "person": "Early", "counted": "0"}));
    rig.tell(json!({"cmd": "count_cash", "person": "Late", "counted": "33"}));
    rig.end_shift();
    rig.tell(
        json!({"cmd": "correct_attendant", "sale": 1, "person": "Late", "reason": "no handover"}),
    );
    assert_eq!(
        rows(&rig.whole_report(), "attendants", ATTENDANT),
        ["Early 0.00 0.00 0.00", "Late 33.00 33.00 0.00"]
    );
}
