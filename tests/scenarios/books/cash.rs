//! Counts of cash that come late, are mistyped or are blind, and cash that moves without a sale.

use super::*;

fn count(shift: u32, counted: &str) -> Value {
    json!({"cmd": "count_cash", "shift": shift, "counted": counted})
}

fn differences(rig: &Rig) -> Vec<String> {
    rows(&rig.whole_report(), "days", "difference")
}

fn next_day(rig: &mut Rig, day: u8) {
    rig.end_day();
    rig.set_clock(&format!("2026-03-0{day}T08:00Z"));
    rig.run_seconds(1);
}

#[test]
fn a_count_after_the_close_is_in_one_days_difference_and_a_recount_mends_it() {
    let mut rig = Rig::at_round_prices();
    rig.sell_for("cash", "20");
    next_day(&mut rig, 2);
    assert_eq!(rig.tell(count(1, "23")), "The cash is 10.00 EUR short.");
    assert_eq!(
        rows(&rig.report(2), "cash", "expected counted difference"),
        ["0.00 null -10.00"]
    );
    assert_eq!(differences(&rig), ["null", "-10.00"]);
    next_day(&mut rig, 3);
    rig.tell(count(1, "330"));
    rig.tell(count(1, "33"));
    let today = forecourt::report::later_counts(&rig.store(), forecourt::domain::ShiftNumber(1))
        .unwrap()
        .unwrap();
    assert_eq!(today.rows[0].0, ["the drawer", "33.00", "33.00", "0.00"]);
    assert_eq!(differences(&rig), ["null", "-10.00", "10.00"]);
    let all = rig.whole_report();
    assert_eq!(
        rows(&all, "cash", "expected counted difference uncounted"),
        ["33.00 33.00 0.00 0.00"]
    );
    assert_eq!(rows(&all, "over_short", "name difference"), ["tester 0.00"]);
}

#[test]
fn a_correction_mends_the_count_that_its_slip_made_short_and_leaves_todays_drawer_alone() {
    let mut rig = Rig::at_round_prices();
    rig.sell_for("cash", "20");
    rig.tell(count(1, "0"));
    next_day(&mut rig, 2);
    rig.tell(
        json!({"cmd": "correct_tender", "sale": 1, "tender": "card", "reason": "found the slip"}),
    );
    rig.sell_for("cash", "10");
    assert_eq!(rig.tell(count(2, "16.50")), "The cash agrees.");
    assert_eq!(differences(&rig), ["-33.00", "33.00"]);
}

#[test]
fn drops_and_money_paid_in_and_out_change_the_cash_and_can_be_reversed_once() {
    let mut rig = Rig::at_round_prices();
    rig.sell_for("cash", "20");
    for (kind, money) in [
        ("safe_drop", "20"),
        ("paid_in", "5"),
        ("paid_out", "300"),
        ("paid_out", "3"),
    ] {
        rig.ask_by(
            till(),
            json!({"cmd": "move_cash", "kind": kind, "money": money}),
        )
        .unwrap();
    }
    assert_eq!(rig.tell(count(1, "15")), "The cash is 300.00 EUR over.");
    let reverse = |entry| json!({"cmd": "reverse", "entry": entry, "reason": "mistyped"});
    assert_eq!(rig.ask_by(till(), reverse(4)), Err("needs_manager"));
    rig.tell(reverse(4));
    for entry in [1, 4, 6] {
        assert_eq!(rig.ask(reverse(entry)), Err("not_reversible"));
    }
    assert_eq!(
        rows(
            &rig.whole_report(),
            "cash",
            "expected difference paid_in paid_out safe_drops"
        ),
        ["15.00 0.00 5.00 3.00 20.00"]
    );
}

#[test]
fn each_till_can_have_its_own_drawer() {
    let mut rig = Rig::at_round_prices();
    rig.sell_for("cash", "20");
    rig.sell(ONE, 1, "10", Terms::default());
    rig.ask_by(till(), json!({"cmd": "pay", "sale": 2, "tender": "cash"}))
        .unwrap();
    assert_eq!(
        rig.tell(json!({"cmd": "count_cash", "person": "till", "counted": "16"})),
        "The cash is 0.50 EUR short."
    );
    assert_eq!(rig.tell(count(1, "34")), "The cash is 1.00 EUR over.");
    assert_eq!(
        rows(&rig.whole_report(), "over_short", "name difference"),
        ["tester 1.00", "till -0.50"]
    );
}

#[test]
fn a_blind_count_tells_only_a_manager_how_it_came_out() {
    let mut rig = Rig::at_round_prices();
    rig.tell(json!({"cmd": "set_rules", "blind_count": true}));
    rig.sell_for("cash", "20");
    rig.restart();
    assert_eq!(
        rig.ask_by(till(), count(1, "30")).unwrap(),
        "The count is recorded."
    );
    assert_eq!(rig.tell(count(1, "30")), "The cash is 3.00 EUR short.");
    let snapshot = rig
        .station()
        .snapshot()
        .for_window(&Actor::own_window().id());
    assert!(snapshot.shift_tally.money.is_zero() && snapshot.is_blind_for(&till()));
    assert_eq!(
        rig.ask_by(till(), json!({"cmd": "close_shift", "counted": "30"}))
            .unwrap(),
        "The count is recorded."
    );
}

#[test]
fn a_drop_that_was_forgotten_enters_its_closed_shift_and_odd_figures_are_questioned() {
    let mut rig = Rig::at_round_prices();
    rig.sell_for("cash", "20");
    let drop = |money, shift| json!({"cmd": "move_cash", "kind": "safe_drop", "money": money, "shift": shift});
    let low = json!({"cmd": "count_cash", "counted": "28", "float": "50"});
    for odd in [drop("5000", 1), low] {
        assert_eq!(rig.ask_by(Actor::own_window(), odd), Err("unconfirmed"));
    }
    rig.tell(count(1, "28"));
    next_day(&mut rig, 2);
    assert!(
        rig.tell(drop("5", 1))
            .starts_with("Record the count of shift 1 again")
    );
    assert_eq!(
        [1, 2].map(|shift| rig.tell(count(shift, ["28", "0"][shift as usize - 1]))),
        ["The cash agrees."; 2]
    );
    assert_eq!(
        rows(
            &rig.whole_report(),
            "cash",
            "expected counted difference uncounted"
        ),
        ["28.00 28.00 0.00 0.00"]
    );
    rig.tell(json!({"cmd": "reverse", "entry": 2, "reason": "never made"}));
    assert_eq!(differences(&rig), ["-5.00", "0.00"]);
}
