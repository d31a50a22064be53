//! A backup that is restored after the station has traded on.

use forecourt::domain::{Format, Hose, Level, ShiftNumber};
use forecourt::report::export_close;

use super::*;

/// The backup has an unused prepay of 50.00. After it, the prepay is used up, the price rises,
/// and a stranger buys for 10.00.
fn restored(kind: &crate::kinds::Kind, is_database_lost: bool) -> Rig {
    let mut rig = Rig::ready(&kind.site());
    let folder = tempfile::tempdir().unwrap();
    let backup = folder.path().join("backup.sqlite");
    rig.sell(TWO, 1, "1", Terms::default());
    rig.tell(json!({"cmd": "prepay", "point": 1, "money": "50.00", "tender": "cash", "grade": 1}));
    rig.run_seconds(5);
    Store::back_up(rig.data(), &backup).unwrap();
    rig.fill(ONE, "100");
    rig.tell(json!({"cmd": "set_price", "grade": 1, "price": "1.600"}));
    rig.run_to_rest();
    rig.sell_for("cash", "6.25");
    rig.crash();
    if is_database_lost {
        std::fs::write(rig.data().join("forecourt.sqlite"), "damaged").unwrap();
    }
    Store::restore(rig.data(), &backup, rig.now().utc).unwrap();
    rig.events.clear();
    rig.start();
    rig.run_seconds(60);
    rig
}

fn one_of_each_make() -> impl Iterator<Item = &'static crate::kinds::Kind> {
    let first = |protocol| {
        crate::kinds::KINDS
            .iter()
            .find(|kind| kind.protocol == protocol)
            .unwrap()
    };
    ["two-wire", "tokheim", "pumalan"].into_iter().map(first)
}

#[test]
fn a_restored_prepay_offers_no_change_and_old_prices_wait_for_a_manager() {
    for kind in one_of_each_make() {
        let mut rig = restored(kind, false);
        let pump_price =
            |rig: &Rig| rig.dispenser(ONE, |dispenser| dispenser.price(Hose(1), Level::One));
        rig.assert_alert("A backup has been restored");
        assert_eq!(pump_price(&rig), amount("1.600"), "{}", kind.protocol);
        assert!(rig.sales().iter().all(|sale| sale.prepaid.is_none()));
        assert_eq!(
            rig.ask(json!({"cmd": "refund", "point": 1})),
            Err("change_in_doubt")
        );
        assert_eq!(
            rig.ask(json!({"cmd": "authorize", "point": 2})),
            Err("awaits_review")
        );
        for command in [
            json!({"cmd": "pay", "sale": 1, "tender": "cash"}),
            json!({"cmd": "confirm_restore"}),
        ] {
            assert_eq!(rig.ask_by(till(), command), Err("needs_manager"));
        }
        rig.tell(json!({"cmd": "set_price", "grade": 1, "price": "1.600"}));
        rig.restart();
        rig.run_to_rest();
        assert_eq!(
            rig.ask(json!({"cmd": "authorize", "point": 2})),
            Err("awaits_review")
        );
        rig.tell(json!({"cmd": "decide_change", "point": 1, "money": "0", "reason": "used up"}));
        rig.tell(json!({"cmd": "confirm_restore"}));
        rig.pay_all();
        rig.run_to_rest();
        rig.sell_for("cash", "10");
        assert_eq!(rig.sale_rows("money").last().unwrap(), "16.00");
        assert_eq!(
            rows(&rig.whole_report(), "prepays", "dispensed refunded owed"),
            ["50.00 0.00 0.00"]
        );
    }
}

#[test]
fn no_number_of_a_lost_sale_is_used_again() {
    for (is_database_lost, next) in [(false, 4), (true, 20_002)] {
        let rig = restored(&crate::kinds::KINDS[0], is_database_lost);
        assert_eq!(
            rig.sale_rows("id money"),
            ["1 1.46".into(), format!("{next} 10.00")]
        );
        assert_eq!(Store::verify(rig.data()).unwrap(), 2);
    }
}

#[test]
fn an_export_never_takes_the_place_of_another() {
    let mut rig = Rig::at_round_prices();
    let folder = tempfile::tempdir().unwrap();
    let lost = folder.path().join("2026-03-01-shift-1-sales.csv");
    std::fs::write(&lost, "the lost shift").unwrap();
    rig.end_shift();
    for _ in ["first", "again"] {
        export_close(rig.data(), ShiftNumber(1), folder.path(), &[Format::Csv]).unwrap();
    }
    let mut names: Vec<_> = folder
        .path()
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name())
        .collect();
    names.sort();
    assert_eq!(
        names,
        [
            "2026-03-01-shift-1-sales-2.csv",
            "2026-03-01-shift-1-sales.csv",
            "2026-03-01-shift-1-totals.csv"
        ]
    );
    assert_eq!(std::fs::read_to_string(lost).unwrap(), "the lost shift");
}

#[test]
fn an_authorisation_of_the_backup_that_its_pump_still_has_is_withdrawn() {
    for kind in one_of_each_make() {
        let mut rig = Rig::ready(&kind.site());
        let folder = tempfile::tempdir().unwrap();
        let backup = folder.path().join("backup.sqlite");
        rig.tell(
            json!({"cmd": "prepay", "point": 1, "money": "50.00", "tender": "cash", "grade": 1}),
        );
        rig.run_seconds(5);
        Store::back_up(rig.data(), &backup).unwrap();
        rig.crash();
        Store::restore(rig.data(), &backup, rig.now().utc).unwrap();
        rig.start();
        rig.run_to_rest();
        rig.lift(ONE, 1, "10");
        rig.run_to_rest();
        assert!(
            rig.display(ONE).is_empty() && rig.sales().is_empty(),
            "{}",
            kind.protocol
        );
        rig.tell(json!({"cmd": "decide_change", "point": 1, "money": "50", "reason": "not used"}));
        rig.tell(json!({"cmd": "refund", "point": 1}));
    }
}

#[test]
fn change_that_was_given_before_the_restore_is_not_offered_again() {
    let mut rig = restored(&crate::kinds::KINDS[0], false);
    rig.tell(json!({"cmd": "decide_change", "point": 1, "money": "46", "refunded": true, "reason": "on the old export"}));
    assert!(
        !rig.events
            .iter()
            .any(|event| matches!(event, forecourt::api::Event::RefundDue(_)))
    );
    assert_eq!(
        rows(&rig.whole_report(), "prepays", "dispensed refunded owed"),
        ["4.00 46.00 0.00"]
    );
}
