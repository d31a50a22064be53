//! Data that an earlier release wrote gives the same exports as it did then.

use forecourt::domain::{Decimals, Money, PointNumber};
use forecourt::store::Store;

use super::*;
use crate::counter::CounterRig;

const SCHEMA: [&str; 5] = [
    include_str!("../../../migrations/0001_sales.sql"),
    include_str!("../../../migrations/0002_loads.sql"),
    include_str!("../../../migrations/0003_counter.sql"),
    include_str!("../../../migrations/0004_office.sql"),
    include_str!("../../../migrations/0005_proofs.sql"),
];
const ROWS: &str = include_str!("../../released/3/rows.sql");
const EXPORTS: &str = include_str!("../../released/3/exports.json");
const SHIFT_CSV: &str = include_str!("../../released/3/shift-2.csv");

fn rig_on_released_data() -> Rig {
    rig_on(&KINDS[0].site(), 3, ROWS)
}

fn rig_on_schema_5() -> Rig {
    let mut site: Value = serde_json::from_str(include_str!("../../released/5/site.json")).unwrap();
    for config in site["loops"].as_array_mut().unwrap() {
        config["port"] = "sim".into();
    }
    rig_on(&site, 5, include_str!("../../released/5/rows.sql"))
}

fn rig_on(site: &Value, version: usize, rows: &str) -> Rig {
    let rig = Rig::switched_off(site);
    let database = rusqlite::Connection::open(rig.data().join("forecourt.sqlite")).unwrap();
    // The rows are as they ended up, so the triggers that led there must not run again.
    database.execute_batch(&SCHEMA[..version].concat()).unwrap();
    database
        .set_db_config(
            rusqlite::config::DbConfig::SQLITE_DBCONFIG_ENABLE_TRIGGER,
            false,
        )
        .unwrap();
    database
        .execute_batch(&format!(
            "PRAGMA foreign_keys = OFF; {rows} PRAGMA user_version = {version};"
        ))
        .unwrap();
    rig
}

/// Fields may have been added, and nothing else.
#[track_caller]
fn assert_holds(new: &Value, old: &Value) {
    match (new, old) {
        (_, Value::Object(old)) => old
            .iter()
            .for_each(|(key, value)| assert_holds(new.get(key).unwrap(), value)),
        (Value::Array(new), Value::Array(old)) if new.len() == old.len() => {
            new.iter()
                .zip(old)
                .for_each(|(new, old)| assert_holds(new, old));
        }
        _ => assert_eq!(new, old),
    }
}

/// Lines may have been added, and columns at the end of a line.
#[track_caller]
fn assert_csv_holds(rig: &Rig, export: Export, old: &str) {
    let csv = String::from_utf8(rig.export_as(export, Format::Csv)).unwrap();
    for old in old.lines() {
        let holds = |line: &str| format!("{line},").starts_with(&format!("{old},"));
        assert!(csv.lines().any(holds), "{old} in {csv}");
    }
}

#[test]
fn released_data_exports_as_it_did_both_before_and_after_the_console_has_opened_it() {
    let (rig, old): (_, Value) = (
        rig_on_released_data(),
        serde_json::from_str(EXPORTS).unwrap(),
    );
    for _ in ["before", "after"] {
        let shifts = [1, 2, 3, 4].map(|shift| rig.report(shift));
        assert_holds(
            &json!({"sales": rig.export(Export::Sales(Period::All)), "shifts": shifts}),
            &old,
        );
        assert_eq!(
            shifts
                .each_ref()
                .map(|value| rows(value, "carried_sales", "sale")),
            [["2"], ["2"], ["4"], ["4"]]
        );
        let prepays = shifts
            .each_ref()
            .map(|value| rows(value, "carried_prepays", "money").concat());
        assert_eq!(prepays, ["20.00", "17.08", "", ""]);
        assert_csv_holds(
            &rig,
            Export::Report(Period::Shift(ShiftNumber(2))),
            SHIFT_CSV,
        );
        Store::open(rig.data()).unwrap();
        Store::verify(rig.data()).unwrap();
    }
}

#[test]
fn a_station_goes_on_from_released_data() {
    let mut rig = rig_on_released_data();
    rig.start();
    rig.run_to_rest();
    assert_eq!(rig.view(ONE).unpaid.len(), 1);
    rig.sign_in("Office", "9876").unwrap();
    rig.sell(TWO, 1, "10", Terms::default());
    assert_eq!(rig.sales().last().unwrap().figures.money, amount("14.99"));
}

#[test]
fn data_of_schema_5_exports_as_it_did_both_before_and_after_the_upgrade() {
    let rig = rig_on_schema_5();
    let mut old: Value =
        serde_json::from_str(include_str!("../../released/5/exports.json")).unwrap();
    // That release showed tax on a pump test, which was wrong.
    old["sales"][5]["tax"] = "0.00".into();
    let without_tax = |line: &str| match line.contains(",test,") {
        true => line.replace(",0.79,", ",0.00,"),
        false => line.into(),
    };
    let old_sales: Vec<_> = include_str!("../../released/5/sales.csv")
        .lines()
        .map(without_tax)
        .collect();
    for _ in ["before", "after"] {
        let sales = Export::Sales(Period::All);
        let first_shift = Export::Report(Period::Shift(ShiftNumber(1)));
        let shifts = [1, 2].map(|shift| rig.report(shift));
        assert_holds(&json!({"sales": rig.export(sales), "shifts": shifts}), &old);
        assert_csv_holds(&rig, sales, &old_sales.join("\n"));
        assert_csv_holds(
            &rig,
            first_shift,
            include_str!("../../released/5/shift-1.csv"),
        );
        Store::open(rig.data()).unwrap();
        Store::verify(rig.data()).unwrap();
    }
}

/// Point 3 counts whole litres, which schema 5 stored as hundredths. Point 4 does count hundredths.
#[test]
fn pumalan_meters_do_not_jump_in_the_upgrade_from_schema_5() {
    let mut rig = rig_on_schema_5();
    let heads = [(3, 0, ["23689", "13359"]), (4, 2, ["5814.33", "28772.92"])];
    for (point, places, meters) in heads {
        rig.dispenser(PointNumber(point), |dispenser| {
            dispenser.traits.totals_decimals = Some(Decimals::new(places));
            for (hose, volume) in (1..).zip(meters) {
                dispenser
                    .meters
                    .insert(Hose(hose), (amount(volume), Money::ZERO));
            }
        });
    }
    rig.start();
    rig.run_to_rest();
    for point in [3, 4].map(PointNumber) {
        rig.pay_all();
        rig.sell(point, 1, "10", Terms::default());
        assert_eq!(rig.sales().last().unwrap().flags, []);
    }
    let meters = rows(
        &rig.report(2),
        "meters",
        "point hose opening closing sold unexplained",
    );
    let expected = [
        "3 1 23685.00 23699.00 14.000 0.000",
        "3 2 13359.00 13359.00 0.000 0.000",
        "4 1 5809.33 5824.33 15.000 0.000",
        "4 2 28772.92 28772.92 0.000 0.000",
    ];
    assert_eq!(meters[4..], expected);
}
