//! Closing by hand and on time, the day, and the cash.

use easy_ext::ext;
use forecourt::api::{Refusal, RoutineChange, Setting};
use forecourt::domain::CashCount;

use super::*;
use crate::counter::CounterRig;

#[ext(OfficeClosingRig)]
pub impl Rig {
    fn close_at_times(&mut self, shifts: &str, day: Option<&str>) {
        self.must(Command::SetRoutine(RoutineChange {
            shift_ends: Some(Setting(Some(shifts.into()))),
            day_ends: Some(Setting(day.map(String::from))),
            ..RoutineChange::default()
        }));
    }

    /// The open shift and its business date, a little after that time.
    fn shift_at(&mut self, utc: &str) -> String {
        self.set_clock(utc);
        self.run_to_rest();
        let shift = self.station().snapshot().shift;
        format!("{} {}", shift.number, shift.business_date)
    }
}

fn count(drawer: &str, float: &str) -> CashCount {
    CashCount {
        drawer: amount(drawer),
        float: amount(float),
    }
}

#[test]
fn timed_closes_come_once_each_and_the_day_lasts_until_its_own() {
    let mut rig = Rig::usual();
    rig.close_at_times("14:00 02:00", Some("06:00"));
    for (time, shift) in [
        ("2026-03-01T12:59:00Z", "1 2026-03-01"),
        ("2026-03-01T13:00:00Z", "2 2026-03-01"),
        // Both the night's close and the day's were missed.
        ("2026-03-02T05:00:00Z", "3 2026-03-02"),
        ("2026-03-02T13:00:00Z", "4 2026-03-02"),
        ("2026-03-03T01:00:00Z", "5 2026-03-02"),
        ("2026-03-03T05:00:00Z", "6 2026-03-03"),
        ("2026-03-03T04:59:50Z", "6 2026-03-03"),
    ] {
        assert_eq!(rig.shift_at(time), shift, "{time}");
    }
    let day = "2026-03-02".parse().unwrap();
    let report = rig.export(Export::Report(Period::Days(day, day)));
    assert_eq!(
        rows(
            &json!({ "it": report }),
            "it",
            "first_shift shift day_closed closed_by"
        ),
        ["3 5 true console"]
    );
}

#[test]
fn the_business_date_finds_its_way_back_after_a_first_or_a_missed_close() {
    let mut rig = Rig::usual();
    rig.close_at_times("", Some("10:00"));
    assert_eq!(rig.shift_at("2026-03-01T09:00Z"), "2 2026-03-01");
    assert_eq!(rig.shift_at("2026-03-02T14:00Z"), "3 2026-03-02");
    rig.close_at_times("", Some("22:00"));
    assert_eq!(rig.shift_at("2026-03-05T22:00Z"), "4 2026-03-06");
}

#[test]
fn a_time_that_the_clocks_skip_or_repeat_closes_once() {
    let mut rig = Rig::usual();
    rig.set_clock("2026-03-28T20:00Z");
    rig.close_at_times("02:30", None);
    assert_eq!(rig.shift_at("2026-03-29T00:59Z"), "1 2026-03-29");
    assert_eq!(rig.shift_at("2026-03-29T01:30Z"), "2 2026-03-29");
    rig.set_clock("2026-10-24T20:00Z");
    rig.close_at_times("02:30", None);
    assert_eq!(rig.shift_at("2026-10-25T00:30Z"), "3 2026-10-25");
    assert_eq!(rig.shift_at("2026-10-25T01:30Z"), "3 2026-10-25");
}

#[test]
fn a_close_by_hand_just_before_its_time_takes_the_place_of_the_timed_one() {
    let mut rig = Rig::usual();
    rig.close_at_times("14:00", Some("22:00"));
    rig.set_clock("2026-03-01T12:50Z");
    rig.close(Close::default());
    assert_eq!(rig.shift_at("2026-03-01T13:00Z"), "2 2026-03-01");
    let day = Close {
        ends_day: true,
        count: None,
    };
    rig.close(day);
    assert!(
        rig.command(Command::close(day))
            .unwrap_err()
            .to_string()
            .starts_with("Today is closed already")
    );
    assert_eq!(rig.shift_at("2026-03-01T21:00Z"), "3 2026-03-02");
    assert_eq!(rig.shift_at("2026-03-02T01:00Z"), "3 2026-03-02");
}

#[test]
fn a_close_that_was_asked_for_is_finished_after_a_crash() {
    let mut rig = Rig::usual();
    rig.must(Command::close(Close {
        ends_day: true,
        count: None,
    }));
    rig.restart();
    rig.run_to_rest();
    assert_eq!(
        rows(
            &json!({ "it": rig.report(1) }),
            "it",
            "closed_by day_closed unread_points"
        ),
        ["tester true []"]
    );
}

#[test]
fn the_cash_expected_follows_the_drawer_and_not_the_fuel() {
    let mut site = KINDS[0].site();
    site["tax"] = json!({"name": "VAT", "percent": "22"});
    let mut rig = Rig::ready(&site);
    for (sale, tender) in (1..).zip([Tender::Cash, Tender::Cash, Tender::DriveOff, Tender::Test]) {
        rig.sell(ONE, 1, "10", Terms::default());
        rig.pay(sale, tender);
    }
    rig.must(Command::correct_tender(SaleId(2), Tender::Card, "slip"));
    rig.prepay(TWO, "20").unwrap();
    let reply = rig.command(Command::close(Close {
        ends_day: false,
        count: Some(count("134", "100")),
    }));
    assert_eq!(
        reply.unwrap().note().as_deref(),
        Some("The cash is 0.59 EUR short.")
    );
    rig.pay(3, Tender::Cash);
    rig.run_to_rest();
    let first = rig.report(1);
    assert_eq!(
        rows(&first, "cash", "expected counted difference uncounted"),
        ["49.18 34.00 -0.59 14.59"]
    );
    assert_eq!(
        rows(&first, "cashiers", "name sales cash card"),
        ["tester 4 49.18 14.59"]
    );
    assert_eq!(
        rows(&first, "taxes", "name percent money net tax"),
        ["VAT 22 43.77 35.88 7.89"]
    );
    assert_eq!(
        rows(&first, "corrections", "sale replaced tender"),
        ["2 cash card", "3 drive_off cash"]
    );
    assert_eq!(
        [
            rows(&first, "drive_offs", "sale"),
            rows(&first, "tests", "sale")
        ],
        [["3"], ["4"]]
    );

    rig.lift(TWO, 1, "10");
    rig.await_fuel(TWO);
    rig.finish_delivery(TWO);
    rig.must(Command::Refund {
        point: TWO,
        prepay: None,
    });
    rig.must(Command::count_cash(
        Some(ShiftNumber(1)),
        count("149.18", "100"),
    ));
    let second = rig.report(2);
    assert_eq!(
        rows(&second, "takings", "tender received refunds refunded money"),
        ["cash 0.00 1 5.41 -5.41"]
    );
    assert_eq!(rows(&second, "cash", "expected counted"), ["-5.41 null"]);
    assert_eq!(
        rows(&second, "cash_counts", "of_shift difference"),
        ["1 0.00"]
    );
    assert_eq!(rig.report(1), first);
    let all = rig.export(Export::Report(Period::All));
    assert_eq!(rows(&all, "cash", "expected difference"), ["43.77 0.00"]);
    assert_eq!(
        rows(&all, "prepays", "taken dispensed refunded owed"),
        ["20.00 14.59 5.41 0.00"]
    );
}

#[test]
fn an_export_that_fails_or_is_cut_short_is_made_up_for() {
    let mut rig = Rig::usual();
    rig.close(Close::default());
    let folder = Some(Setting(Some(rig.data().display().to_string())));
    rig.must(Command::SetRoutine(RoutineChange {
        export_folder: folder,
        ..RoutineChange::default()
    }));
    let due = |rig: &mut Rig| rig.station().take_export_order().map(|order| order.shift.0);
    assert_eq!(due(&mut rig), None);
    rig.close(Close::default());
    assert_eq!([due(&mut rig), due(&mut rig)], [Some(2), None]);
    rig.restart();
    assert_eq!(due(&mut rig), Some(2));
    rig.station().export_ended(
        ShiftNumber(2),
        Err(Refusal::NotWritten {
            path: "exports".into(),
            reason: "no disk".into(),
        }),
    );
    assert_eq!(due(&mut rig), None);
    rig.run_seconds(301);
    rig.assert_alert("Shift 2 was not exported: exports could not be written: no disk");
    assert_eq!(due(&mut rig), Some(2));
    rig.station().export_ended(ShiftNumber(2), Ok(()));
    rig.restart();
    assert_eq!(due(&mut rig), None);
}
