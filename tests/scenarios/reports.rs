//! Shifts, and what is exported of them.

use serde_json::{Value, json};

use super::rig::{ONE, TWO};
use super::{Rig, amount};
use crate::domain::{Hose, SaleId, ShiftNumber, Tender, Terms};
use crate::report::{Export, Format, export_shift};
use crate::sim::Action;
use crate::station::{Command, Event};

fn export(rig: &Rig, export: Export, format: Format) -> String {
    let mut out = Vec::new();
    export.write(&rig.store(), format, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

fn report(rig: &Rig, shift: u32) -> Value {
    serde_json::from_str(&export(
        rig,
        Export::Shift(ShiftNumber(shift)),
        Format::Json,
    ))
    .unwrap()
}

fn close_shift(rig: &mut Rig) {
    rig.events.clear();
    rig.must(Command::CloseShift);
    rig.run_until("the close", |rig| {
        rig.events
            .iter()
            .any(|it| matches!(it, Event::ShiftClosed(_)))
    });
}

/// Point 1's first hose starts at `volume`.
fn rig_with_meter(volume: &str) -> Rig {
    let mut site = super::kinds::KINDS[0].site();
    site["grades"][0]["name"] = "=Super, \"98\"".into();
    let mut rig = Rig::switched_off(&site);
    rig.dispenser(ONE, |it| {
        it.meters.insert(Hose(1), (amount(volume), amount("5000")))
    });
    rig.start();
    rig.settle();
    rig
}

fn meter_of(report: &Value) -> Vec<&str> {
    let keys = [
        "opening",
        "closing",
        "metered",
        "sold",
        "variance",
        "unexplained",
    ];
    keys.map(|key| report["meters"][0][key].as_str().unwrap())
        .into()
}

#[test]
fn a_sale_under_way_at_the_close_falls_in_the_next_shift_with_its_meter() {
    let mut rig = rig_with_meter("999995");
    rig.sell(ONE, 1, "10", Terms::default());
    rig.lift(ONE, 1, "20");
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.await_fuel(ONE);
    close_shift(&mut rig);
    let closed = report(&rig, 1);
    rig.finish_delivery(ONE);
    rig.pay_all();
    close_shift(&mut rig);

    assert_eq!(report(&rig, 1), closed, "a closed report never changes");
    assert_eq!(
        (&closed["money"], &closed["volume"]),
        (&json!("14.59"), &json!("10.000"))
    );
    assert_eq!(
        meter_of(&closed),
        ["999995.00", "5.00", "10.000", "10.000", "0.000", "0.000"]
    );
    assert_eq!(
        (&closed["unpaid"]["money"], &closed["unread_points"]),
        (&json!("14.59"), &json!([]))
    );
    let next = report(&rig, 2);
    assert_eq!(
        meter_of(&next),
        ["5.00", "25.00", "20.000", "20.000", "0.000", "0.000"]
    );
    let cash = json!([{"tender": "cash", "sales": 2, "volume": "30.000", "money": "43.77"}]);
    assert_eq!(
        (&next["money"], &next["tenders"], &next["unpaid"]["sales"]),
        (&json!("29.18"), &cash, &json!(0))
    );
}

#[test]
fn the_close_finds_fuel_that_moved_unseen_and_names_a_pump_it_could_not_read() {
    let mut rig = rig_with_meter("1000");
    rig.dispenser(ONE, |it| {
        it.meters
            .insert(Hose(1), (amount("1012.5"), amount("5018")))
    });
    rig.act(TWO, Action::Cable { plugged: false });
    close_shift(&mut rig);
    let report = report(&rig, 1);
    assert_eq!(
        meter_of(&report),
        ["1000.00", "1012.50", "12.500", "0.000", "12.500", "12.500"]
    );
    assert_eq!(
        (&report["unread_points"], &report["meters"][2]["unread"]),
        (&json!([2]), &json!(true))
    );
}

#[test]
fn sales_export_with_exact_amounts_and_names_that_stay_text() {
    let mut rig = rig_with_meter("1000");
    assert_eq!(export(&rig, Export::Sales(None), Format::Json), "[\n]\n");
    rig.sell(ONE, 1, "10", Terms::default());
    rig.must(Command::Pay {
        sale: SaleId(1),
        payment: Tender::Card.into(),
    });

    let sales: Value =
        serde_json::from_str(&export(&rig, Export::Sales(None), Format::Json)).unwrap();
    let second = sales[0]["time"]
        .as_str()
        .unwrap()
        .strip_prefix("2026-03-01T08:00:")
        .unwrap()
        .replace('Z', "");
    let csv = export(&rig, Export::Sales(None), Format::Csv);
    let (header, row) = csv.trim_end().split_once("\r\n").unwrap();
    let keys: Vec<_> = sales[0].as_object().unwrap().keys().cloned().collect();
    assert!(
        header.starts_with(&format!("{},load,truck,", keys.join(","))),
        "{header}"
    );
    let expected = format!(
        "1,1,1,1.459,10.000,14.59,paid,card,2026-03-01T08:00:{second}Z,2026-03-01 09:00:{second},1,2026-03-01,\
         1,\"'=Super, \"\"98\"\"\",1,post_pay,tester,1010.00,5014.59,,,false,,0.00,,{}",
        ",".repeat(17)
    );
    assert_eq!(row, expected);
    assert_eq!(sales[0]["grade_name"], "=Super, \"98\"");
}

#[test]
fn a_shift_is_saved_as_four_files() {
    let mut rig = rig_with_meter("1000");
    rig.sell(ONE, 1, "10", Terms::default());
    close_shift(&mut rig);
    let folder = rig.data().join("out");
    let paths = export_shift(rig.data(), ShiftNumber(1), &folder).unwrap();
    let names = ["totals.csv", "totals.json", "sales.csv", "sales.json"];
    assert_eq!(
        paths,
        names.map(|it| folder.join(format!("2026-03-01-shift-1-{it}")))
    );
    let totals = std::fs::read_to_string(&paths[0]).unwrap();
    let meter = "1,2026-03-01,meter,1,1,1,\"'=Super, \"\"98\"\"\",,,,1000.00,1010.00,10.000,10.000,0.000,0.000,,,";
    assert!(totals.lines().any(|it| it == meter), "{totals}");
    let missing = export_shift(rig.data(), ShiftNumber(3), &folder).unwrap_err();
    assert_eq!(
        missing.to_string(),
        "There is no shift 3. The shifts so far are 1 to 2."
    );
}
