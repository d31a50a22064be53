//! Sales that are typed in: knowing them again, questioning them, and voiding them.

use super::*;
use crate::office::OfficeRig;

fn typed(volume: &str, money: &str) -> Value {
    json!({"cmd": "enter_sale", "point": 1, "grade": 1, "volume": volume, "money": money})
}

/// The pump delivers 20.004 L for 33.01 while its cable is out.
fn rig_with_an_unread_sale() -> Rig {
    let mut rig = Rig::at_round_prices();
    rig.add_tank(1, &[(1, "100")], "1000");
    rig.lift(ONE, 1, "20.004");
    rig.await_state(ONE, PointState::Calling);
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.await_fuel(ONE);
    rig.act(ONE, PumpAction::Cable { plugged: false });
    rig.finish_delivery(ONE);
    rig.tell(json!({"cmd": "clear", "point": 1, "reason": "cable cut"}));
    rig
}

fn plug_in(rig: &mut Rig) {
    rig.act(ONE, PumpAction::Cable { plugged: true });
    rig.run_seconds(50);
}

#[test]
fn a_sale_typed_without_its_last_digits_is_not_stored_again() {
    for money in ["33.00", "33.01"] {
        let mut rig = rig_with_an_unread_sale();
        assert_eq!(rig.tell(typed("20.00", money)), "");
        rig.restart();
        plug_in(&mut rig);
        assert_eq!(rig.sale_rows("kind money"), [format!("entered {money}")]);
        assert_eq!(
            rows(&rig.whole_report(), "meters", "unexplained")[0],
            "0.000"
        );
    }
}

#[test]
fn the_pumps_sale_need_not_be_the_one_that_was_typed_last() {
    let mut rig = rig_with_an_unread_sale();
    rig.tell(typed("20.00", "33.00"));
    rig.tell(typed("2.00", "3.30"));
    plug_in(&mut rig);
    assert_eq!(rig.sale_rows("kind"), ["entered", "entered"]);
}

#[test]
fn a_mistyped_sale_is_questioned_and_a_manager_voids_it() {
    let mut rig = rig_with_an_unread_sale();
    assert_eq!(
        rig.tell(typed("20", "2200.00")),
        "20.000 L at 1.650 comes to 33.00 EUR, and not to 2200.00 EUR."
    );
    rig.tell(json!({"cmd": "pay", "sale": 1, "tender": "cash"}));
    plug_in(&mut rig);
    rig.assert_alert("If typed sale 1 is the same delivery");
    rig.end_shift();
    let closed = rig.report(1);

    let void = |sale| json!({"cmd": "void", "sale": sale, "reason": "mistyped"});
    assert_eq!(rig.ask_by(till(), void(1)), Err("needs_manager"));
    assert_eq!(rig.ask(void(2)), Err("not_typed"));
    rig.tell(void(1));
    for again in [void(1), json!({"cmd": "pay", "sale": 1, "tender": "cash"})] {
        assert_eq!(rig.ask(again), Err("voided"));
    }
    assert_eq!(
        rig.ask(json!({"cmd": "pay", "sale": 2, "tender": "void"})),
        Err("no_such_tender")
    );
    rig.tell(json!({"cmd": "pay", "sale": 2, "tender": "cash"}));
    let all = rig.whole_report();
    assert_eq!(
        (&all["sales"], &all["money"], &all["cash"]["expected"]),
        (&json!(1), &json!("33.01"), &json!("33.01"))
    );
    assert_eq!(rows(&all, "taxes", "money tax"), ["33.01 3.00"]);
    assert_eq!(
        rows(&all, "voids", "sale money note"),
        ["1 2200.00 mistyped"]
    );
    assert_eq!(
        [&closed, &all].map(|report| rows(report, "typed_sales", "sale").len()),
        [1, 0]
    );
    assert_eq!(rows(&all, "meters", "sold unexplained")[0], "20.004 0.000");
    assert_eq!(rig.sale_rows("status tax"), ["void 0.00", "paid 3.00"]);
    assert_eq!(rig.books(), [amount("979.996")]);
    assert_eq!(rig.report(1), closed);
}

#[test]
fn a_sale_voided_while_its_pump_is_away_no_longer_hides_the_pumps_own() {
    let mut rig = rig_with_an_unread_sale();
    rig.tell(typed("20.00", "33.00"));
    rig.tell(json!({"cmd": "void", "sale": 1, "reason": "wrong pump"}));
    plug_in(&mut rig);
    assert_eq!(
        rig.sale_rows("status volume flags"),
        ["void 20.000 []", "unpaid 20.004 []"]
    );
}

#[test]
fn the_fuel_of_a_voided_sale_is_unexplained_until_it_is_typed_again() {
    let mut rig = rig_with_an_unread_sale();
    rig.tell(typed("20.00", "33.00"));
    plug_in(&mut rig);
    rig.tell(json!({"cmd": "void", "sale": 1, "reason": "wrong price"}));
    assert_eq!(
        rows(&rig.whole_report(), "tanks", "sold unexplained closing"),
        ["0.000 20.000 980.000"]
    );
    assert_eq!(rig.tell(typed("20.00", "33.00")), "");
    assert_eq!(
        rows(&rig.whole_report(), "tanks", "sold unexplained closing"),
        ["20.000 0.000 980.000"]
    );
}

#[test]
fn a_sale_that_is_stored_already_is_questioned_and_a_window_is_asked_first() {
    let mut rig = Rig::at_round_prices();
    rig.sell_for("cash", "20");
    assert_eq!(
        rig.ask_by(Actor::own_window(), typed("20", "33")),
        Err("unconfirmed")
    );
    assert_eq!(rig.sales().len(), 1);
    assert!(
        rig.tell(typed("20", "33"))
            .starts_with("Sale 1 on this pump has the same figures")
    );
    assert!(
        rig.tell(typed("10", "16.50"))
            .starts_with("The pump's meter shows only 0.000 L")
    );
}

#[test]
fn a_void_leaves_a_real_sale_explained_that_the_meter_has_not_shown_yet() {
    let mut kinds = crate::kinds::KINDS.iter();
    let mut rig = Rig::ready(&kinds.find(|kind| kind.simulate == "mmd").unwrap().site());
    rig.sell_for("cash", "3");
    rig.dispenser(ONE, |dispenser| dispenser.traits.ignores_totals = true);
    rig.sell_for("cash", "2");
    assert_eq!(rig.sale_rows("meter_volume")[1], "null");
    rig.tell(typed("2", "2.92"));
    rig.tell(json!({"cmd": "void", "sale": 3, "reason": "typed twice"}));
    rig.dispenser(ONE, |dispenser| dispenser.traits.ignores_totals = false);
    rig.restart();
    rig.run_to_rest();
    assert_eq!(
        rows(&rig.whole_report(), "meters", "metered sold unexplained")[0],
        "5.000 5.000 0.000"
    );
}

#[test]
fn a_void_makes_no_fuel_of_the_last_digit_of_a_meter_that_counts_whole_litres() {
    let mut kinds = crate::kinds::KINDS.iter();
    let mut rig = Rig::ready(&kinds.find(|kind| kind.simulate == "multi").unwrap().site());
    // The meter moves by 2 L for one of these sales, whatever it stood at before.
    for sale in [2, 4] {
        rig.sell_for("cash", "1.5");
        rig.tell(typed("1.5", "2.19"));
        rig.tell(json!({"cmd": "void", "sale": sale, "reason": "typed twice"}));
        rig.end_shift();
    }
    assert_eq!(
        rows(&rig.whole_report(), "meters", "metered sold unexplained")[0],
        "3.000 3.000 0.000"
    );
}

#[test]
fn the_void_of_an_earlier_shifts_sale_makes_no_fuel_for_the_next_void() {
    let mut rig = Rig::at_round_prices();
    let void = |sale| json!({"cmd": "void", "sale": sale, "reason": "typed twice"});
    rig.sell_for("cash", "20");
    rig.tell(typed("20", "33"));
    rig.end_shift();
    rig.tell(void(2));
    rig.sell_for("cash", "10");
    rig.tell(typed("10", "16.50"));
    rig.tell(void(4));
    assert_eq!(
        rows(&rig.whole_report(), "meters", "metered sold unexplained")[0],
        "30.000 30.000 0.000"
    );
}

#[test]
fn a_void_makes_no_fuel_of_an_earlier_shifts_sale_that_the_meter_showed_late() {
    let mut kinds = crate::kinds::KINDS.iter();
    let mut rig = Rig::ready(&kinds.find(|kind| kind.simulate == "mmd").unwrap().site());
    rig.sell_for("cash", "3");
    rig.dispenser(ONE, |dispenser| dispenser.traits.ignores_totals = true);
    rig.sell_for("cash", "2");
    rig.end_shift();
    rig.dispenser(ONE, |dispenser| dispenser.traits.ignores_totals = false);
    rig.restart();
    rig.run_to_rest();
    rig.tell(typed("20", "29.18"));
    rig.tell(json!({"cmd": "void", "sale": 3, "reason": "wrong pump"}));
    assert_eq!(
        rows(&rig.whole_report(), "meters", "metered sold unexplained")[0],
        "5.000 5.000 0.000"
    );
}
