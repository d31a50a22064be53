//! Business dates through closed days, and a clock that is wrong.

use super::*;

const YEAR: i64 = 365 * 24;

fn open_shift(rig: &mut Rig) -> String {
    rig.run_to_rest();
    let shift = rig.station().snapshot().shift;
    format!("{} {}", shift.number, shift.business_date)
}

#[test]
fn a_station_that_reopens_after_new_year_dates_its_sales_in_the_new_year() {
    let mut rig = Rig::at_round_prices();
    rig.set_clock("2026-12-30T20:00Z");
    rig.sell_for("cash", "2");
    rig.end_day();
    assert_eq!(open_shift(&mut rig), "2 2026-12-31");
    rig.crash();
    rig.set_clock("2027-01-02T06:00Z");
    rig.start();
    rig.run_to_rest();
    rig.sell_for("cash", "3");
    rig.set_clock("2027-01-03T00:30Z");
    rig.sell_for("cash", "4");
    assert_eq!(
        rig.sale_rows("shift business_date"),
        ["1 2026-12-30", "2 2027-01-02", "2 2027-01-02"]
    );
    rig.set_clock("2027-01-05T06:00Z");
    rig.run_to_rest();
    rig.assert_alert("The open shift is dated 2027-01-02");
}

#[test]
fn a_night_shift_whose_first_sale_is_after_midnight_stays_in_its_day() {
    let mut rig = Rig::at_round_prices();
    rig.end_day();
    rig.sell_for("cash", "2");
    rig.set_clock("2026-03-01T21:00Z");
    rig.end_shift();
    rig.set_clock("2026-03-01T23:30Z");
    rig.sell_for("cash", "3");
    assert_eq!(
        rig.sale_rows("shift business_date"),
        ["2 2026-03-01", "3 2026-03-01"]
    );
}

#[test]
fn a_clock_that_is_a_year_ahead_closes_nothing_sets_no_price_and_dates_no_sale() {
    for is_at_start in [false, true] {
        let mut rig = Rig::at_round_prices();
        rig.tell(json!({"cmd": "set_routine", "day_ends": "22:00"}));
        rig.tell(
            json!({"cmd": "set_price", "grade": 1, "price": "1.700", "at": "2026-06-01 06:00"}),
        );
        rig.jump_clock(YEAR);
        if is_at_start {
            rig.restart();
        }
        assert_eq!(open_shift(&mut rig), "1 2026-03-01");
        rig.assert_alert("clock has jumped to 2027-03-01. The station keeps 2026-03-01");
        rig.sell_for("cash", "2");
        assert!(rig.sale_rows("price time")[0].starts_with("1.650 2026-03-01T08"));
        rig.jump_clock(-YEAR);
        rig.run_seconds(1);
        assert_eq!(
            rig.ask(json!({"cmd": "confirm_clock"})),
            Err("clock_not_in_doubt")
        );
        rig.set_clock("2026-03-01T21:00Z");
        assert_eq!(open_shift(&mut rig), "2 2026-03-02");
    }
}

#[test]
fn a_restart_does_not_end_the_doubt_about_a_smaller_jump() {
    let mut rig = Rig::at_round_prices();
    rig.sell_for("cash", "1");
    rig.jump_clock(10 * 24);
    rig.run_seconds(1);
    assert_eq!(
        rig.ask_by(till(), json!({"cmd": "confirm_clock"})),
        Err("needs_manager")
    );
    rig.restart();
    assert!(rig.station().snapshot().clock_doubt.is_some());
    rig.jump_clock(-8 * 24);
    rig.restart();
    assert_eq!(rig.station().snapshot().clock_doubt, None);
}

#[test]
fn a_date_from_a_clock_that_was_wrongly_confirmed_is_put_right() {
    let mut rig = Rig::at_round_prices();
    rig.tell(json!({"cmd": "set_routine", "day_ends": "22:00"}));
    rig.sell_for("cash", "1");
    rig.jump_clock(YEAR);
    rig.run_seconds(1);
    rig.tell(json!({"cmd": "confirm_clock"}));
    assert_eq!(open_shift(&mut rig), "2 2027-03-01");
    rig.sell_for("cash", "2");
    rig.end_shift();
    rig.sell_for("cash", "3");
    rig.jump_clock(-YEAR);
    rig.restart();
    rig.run_to_rest();
    rig.assert_alert("A shift is dated 2027-03-01");

    let set = |date| json!({"cmd": "set_business_date", "date": date, "reason": "wrong clock"});
    assert_eq!(rig.ask_by(till(), set("2026-03-01")), Err("needs_manager"));
    for wrong in ["2026-02-28", "2026-03-03"] {
        assert_eq!(rig.ask(set(wrong)), Err("date_out_of_order"));
    }
    rig.tell(set("2026-03-01"));
    assert_eq!(rig.sale_rows("business_date"), ["2026-03-01"; 3]);
    assert_eq!(rig.station().snapshot().date_ahead, None);
    rig.set_clock("2026-03-01T21:00Z");
    assert_eq!(open_shift(&mut rig), "4 2026-03-02");
}

#[test]
fn closes_go_on_although_a_shift_is_dated_next_year() {
    for close in [
        json!({"cmd": "close_day"}),
        json!({"cmd": "close_shift"}),
        json!({"cmd": "set_routine", "day_ends": "09:30"}),
    ] {
        let mut rig = Rig::at_round_prices();
        rig.set_clock("2027-03-01T08:00Z");
        rig.run_seconds(1);
        rig.end_day();
        rig.sell_for("cash", "2");
        rig.jump_clock(-YEAR);
        rig.tell(close);
        rig.set_clock("2026-03-01T08:31Z");
        assert_eq!(open_shift(&mut rig), "3 2026-03-01");
    }
}

#[test]
fn a_clock_that_goes_back_past_days_of_trade_is_doubted() {
    let mut rig = Rig::at_round_prices();
    for day in 2..=4 {
        rig.set_clock(&format!("2026-03-0{day}T08:00Z"));
        rig.sell_for("cash", "1");
    }
    rig.jump_clock(-YEAR);
    rig.restart();
    rig.run_to_rest();
    rig.assert_alert("clock has jumped to 2025-03-04. The station keeps 2026-03-04");
}

#[test]
fn a_clock_that_is_wrongly_behind_changes_the_date_of_no_closed_shift() {
    let mut rig = Rig::at_round_prices();
    rig.sell_for("cash", "1");
    rig.end_shift();
    rig.jump_clock(-YEAR);
    assert_eq!(open_shift(&mut rig), "2 2025-03-01");
    assert_eq!(rig.sale_rows("business_date"), ["2026-03-01"]);
}

#[test]
fn a_start_a_month_ahead_asks_and_one_two_weeks_ahead_stops_no_later_close() {
    let mut rig = Rig::at_round_prices();
    rig.tell(json!({"cmd": "set_routine", "day_ends": "22:00"}));
    let restart_at = |rig: &mut Rig, time| {
        rig.crash();
        rig.set_clock(time);
        rig.start();
        open_shift(rig)
    };
    assert_eq!(restart_at(&mut rig, "2026-04-01T08:00Z"), "1 2026-03-01");
    assert_eq!(restart_at(&mut rig, "2026-03-15T08:00Z"), "2 2026-03-15");
    rig.sell_for("cash", "1");
    assert_eq!(restart_at(&mut rig, "2026-03-01T10:00Z"), "2 2026-03-15");
    assert_eq!(restart_at(&mut rig, "2026-03-02T08:00Z"), "3 2026-03-02");
}
