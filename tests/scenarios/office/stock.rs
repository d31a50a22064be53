//! Wet stock, and the series of the charts.

use easy_ext::ext;
use forecourt::api::EnteredSale;
use forecourt::domain::{TankEntry, TankEntryKind};
use forecourt::report::trends;

use super::*;
use crate::kinds::with_each_kind;

#[ext(OfficeStockRig)]
pub impl Rig {
    fn enter(&mut self, kind: TankEntryKind, volume: &str) -> Reply {
        self.command(Command::add_tank_entry(TankEntry {
            tank: TankNumber(1),
            kind,
            volume: amount(volume),
            note: None,
            dated_at: None,
            cost: None,
        }))
    }
}

#[test]
fn a_blend_draws_on_two_tanks_and_a_test_goes_back() {
    let mut rig = Rig::usual();
    rig.add_tank(1, &[(1, "100"), (2, "37.5")], "2020");
    assert!(
        rig.try_tank(2, &[(2, "100")], "5000")
            .unwrap_err()
            .to_string()
            .contains("137.5% of Diesel")
    );
    rig.add_tank(2, &[(2, "62.5")], "5000");
    rig.sell(ONE, 2, "40", Terms::default());
    assert_eq!(rig.books(), [amount("2005"), amount("4975")]);
    assert_eq!(rig.alerts(), [""; 0]);
    rig.sell(ONE, 1, "10", Terms::default());
    rig.assert_alert("Tank 1 (T1) is low: 1995 L by the book.");
    rig.pay(2, Tender::Test);
    assert_eq!(rig.books()[0], amount("2005"));
    rig.must(Command::correct_tender(SaleId(2), Tender::Cash, "sold"));
    rig.restart();
    assert_eq!(rig.books(), [amount("1995"), amount("4975")]);
}

#[test]
fn a_dip_is_set_against_the_book_and_takes_its_place() {
    let mut rig = Rig::usual();
    rig.add_tank(1, &[(1, "100")], "3000");
    rig.close(Close::default());
    assert!(rig.enter(TankEntryKind::Delivery, "80000").is_err());
    rig.enter(TankEntryKind::Delivery, "8500").unwrap();
    rig.enter(TankEntryKind::Removal, "500").unwrap();
    rig.sell(ONE, 1, "10", Terms::default());
    let dipped = rig.enter(TankEntryKind::Dip, "10975").unwrap();
    assert_eq!(
        dipped.note().as_deref(),
        Some("The dip of tank 1 is 15 L under the book.")
    );
    rig.close(Close::default());
    let keys = "opening delivered sold variance closing";
    assert_eq!(
        rows(&rig.report(2), "tanks", keys),
        ["3000.000 8000.000 10.000 -15.000 10975.000"]
    );
    assert_eq!(
        rows(&rig.report(3), "tanks", keys),
        ["10975.000 0.000 0.000 null 10975.000"]
    );
    rig.must(Command::RemoveTank {
        tank: TankNumber(1),
    });
    assert_eq!(
        (rig.books(), rows(&rig.report(2), "tanks", "name")),
        (vec![], vec!["T1".into()])
    );
}

#[test]
fn fuel_that_no_sale_explains_leaves_the_tank_once_even_when_it_is_typed_in_later() {
    let mut rig = Rig::usual();
    rig.add_tank(1, &[(1, "100")], "3000");
    rig.dispenser(ONE, |dispenser| {
        dispenser.meters.get_mut(&Hose(1)).unwrap().0 += amount("12.5")
    });
    rig.must(Command::ReadTotals { point: ONE });
    rig.run_to_rest();
    assert_eq!(rig.books(), [amount("2987.5")]);
    rig.must(Command::EnterSale(EnteredSale {
        point: ONE,
        grade: GradeId(1),
        volume: "10".into(),
        money: "14.59".into(),
        price: None,
    }));
    assert_eq!(rig.books(), [amount("2987.5")]);
    assert_eq!(
        rows(
            &rig.report(1),
            "meters",
            "metered sold variance unexplained"
        )[0],
        "12.500 10.000 2.500 2.500"
    );
}

#[test]
fn every_kind_of_pump_gives_its_flow_rate() {
    with_each_kind(|rig, _| {
        rig.sell(ONE, 1, "35", Terms::default());
        let hoses = trends::flow_by_hose(&rig.store(), ShiftNumber(1)).unwrap();
        let rate = hoses[0].values[0].1;
        assert!(
            (amount("38")..amount("44")).contains(&rate),
            "42 a minute read as {rate:?}"
        );
    });
}

#[test]
fn a_clogging_filter_shows_and_sales_fall_in_their_local_hour() {
    let mut rig = Rig::usual();
    for thousandths_a_second in [700, 490] {
        rig.dispenser(ONE, |dispenser| {
            dispenser.thousandths_a_second = thousandths_a_second
        });
        for _ in 0..3 {
            rig.sell(ONE, 1, "15", Terms::default());
            rig.pay_all();
        }
        rig.close(Close::default());
    }
    let slowed = trends::flow_by_hose(&rig.store(), ShiftNumber(3)).unwrap()[0]
        .slowed_percent
        .unwrap();
    assert!((28..=32).contains(&slowed), "{slowed}");
    let hours = trends::sales_by_hour(&rig.store(), jiff::Timestamp::UNIX_EPOCH).unwrap();
    assert_eq!(
        hours["Unleaded"][8..11],
        [Volume::ZERO, amount("90"), Volume::ZERO]
    );
}

#[test]
fn a_new_board_is_written_off_once_also_after_a_dip_and_a_manual_sale() {
    let mut rig = Rig::usual();
    rig.add_tank(1, &[(1, "100")], "5000");
    rig.dispenser(ONE, |dispenser| {
        dispenser.meters.get_mut(&Hose(1)).unwrap().0 += amount("7840")
    });
    rig.must(Command::ReadTotals { point: ONE });
    rig.run_to_rest();
    rig.enter(TankEntryKind::Dip, "4990").unwrap();
    rig.must(Command::EnterSale(EnteredSale {
        point: ONE,
        grade: GradeId(1),
        volume: "10".into(),
        money: "14.59".into(),
        price: None,
    }));
    rig.must(Command::ReplaceBoard {
        point: ONE,
        reason: "repair".into(),
    });
    assert_eq!(
        rows(&rig.report(1), "tanks", "sold unexplained variance closing"),
        ["10.000 0.000 0.000 4990.000"]
    );
}

#[test]
fn a_tank_that_comes_back_goes_on_from_its_last_book() {
    let mut rig = Rig::usual();
    rig.add_tank(1, &[(1, "100")], "5000");
    rig.must(Command::RemoveTank {
        tank: TankNumber(1),
    });
    rig.close(Close::default());
    rig.add_tank(1, &[(1, "100")], "3000");
    let all = rig.export(Export::Report(Period::All));
    assert_eq!(
        rows(&all, "tanks", "opening variance closing"),
        ["5000.000 -2000.000 3000.000"]
    );
}
