//! Data that an earlier release wrote gives the same exports as it did then.

use super::*;
use crate::store::Store;

const SCHEMA: [&str; 3] = [
    include_str!("../../../migrations/0001_sales.sql"),
    include_str!("../../../migrations/0002_loads.sql"),
    include_str!("../../../migrations/0003_counter.sql"),
];
const ROWS: &str = include_str!("../../released/3/rows.sql");
const EXPORTS: &str = include_str!("../../released/3/exports.json");
const SHIFT_CSV: &str = include_str!("../../released/3/shift-2.csv");

fn rig_on_released_data() -> Rig {
    let rig = Rig::switched_off(&KINDS[0].site());
    let database = rusqlite::Connection::open(rig.data().join("forecourt.sqlite")).unwrap();
    // The rows are as they ended up, so the triggers that led there must not run again.
    database.execute_batch(&SCHEMA.concat()).unwrap();
    database
        .set_db_config(
            rusqlite::config::DbConfig::SQLITE_DBCONFIG_ENABLE_TRIGGER,
            false,
        )
        .unwrap();
    database
        .execute_batch(&format!(
            "PRAGMA foreign_keys = OFF; {ROWS} PRAGMA user_version = 3;"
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
            .for_each(|(key, it)| assert_holds(new.get(key).unwrap(), it)),
        (Value::Array(new), Value::Array(old)) if new.len() == old.len() => {
            new.iter()
                .zip(old)
                .for_each(|(new, old)| assert_holds(new, old));
        }
        _ => assert_eq!(new, old),
    }
}

#[test]
fn released_data_exports_as_it_did_both_before_and_after_the_console_has_opened_it() {
    let (rig, old): (_, Value) = (
        rig_on_released_data(),
        serde_json::from_str(EXPORTS).unwrap(),
    );
    for _ in ["before", "after"] {
        let shifts = [1, 2, 3, 4].map(|it| rig.report(it));
        assert_holds(
            &json!({"sales": rig.export(Export::Sales(Period::All)), "shifts": shifts}),
            &old,
        );
        assert_eq!(
            shifts
                .each_ref()
                .map(|it| rows(it, "carried_sales", "sale")),
            [["2"], ["2"], ["4"], ["4"]]
        );
        let prepays = shifts
            .each_ref()
            .map(|it| rows(it, "carried_prepays", "money").concat());
        assert_eq!(prepays, ["20.00", "17.08", "", ""]);
        let csv = String::from_utf8(
            rig.export_as(Export::Report(Period::Shift(ShiftNumber(2))), Format::Csv),
        )
        .unwrap();
        for line in SHIFT_CSV.lines() {
            assert!(
                csv.lines().any(|it| it.starts_with(&format!("{line},"))),
                "{line} in {csv}"
            );
        }
        Store::open(rig.data()).unwrap();
    }
}

#[test]
fn a_station_goes_on_from_released_data() {
    let mut rig = rig_on_released_data();
    rig.start();
    rig.settle();
    assert_eq!(rig.view(ONE).unpaid.len(), 1);
    rig.sign_in("Office", "9876").unwrap();
    rig.sell(TWO, 1, "10", Terms::default());
    assert_eq!(rig.sales().last().unwrap().figures.money, amount("14.99"));
}
