//! Shifts, and what is exported of them.

use forecourt::api::{ExportProgress, PumpAction, Refusal};
use forecourt::report::{ReportError, export_close};

use super::*;
use crate::counter::CounterRig;

fn export(rig: &Rig, export: Export, format: Format) -> String {
    String::from_utf8(rig.export_as(export, format)).unwrap()
}

/// Point 1's first hose starts at `volume`.
fn rig_with_meter(volume: &str) -> Rig {
    let mut site = KINDS[0].site();
    site["grades"][0]["name"] = "=Super, \"98\"".into();
    let mut rig = Rig::switched_off(&site);
    rig.dispenser(ONE, |dispenser| {
        dispenser
            .meters
            .insert(Hose(1), (amount(volume), amount("5000")))
    });
    rig.start();
    rig.run_to_rest();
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
    rig.close(Close::default());
    let closed = rig.report(1);
    rig.finish_delivery(ONE);
    rig.pay_all();
    rig.close(Close::default());

    assert_eq!(rig.report(1), closed, "a closed report never changes");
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
    let next = rig.report(2);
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
    rig.dispenser(ONE, |dispenser| {
        dispenser
            .meters
            .insert(Hose(1), (amount("1012.5"), amount("5018")))
    });
    rig.act(TWO, PumpAction::Cable { plugged: false });
    rig.close(Close::default());
    let report = rig.report(1);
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
    assert_eq!(
        export(&rig, Export::Sales(Period::All), Format::Json),
        "[\n]\n"
    );
    rig.sell(ONE, 1, "10", Terms::default());
    rig.must(Command::pay(SaleId(1), Tender::Card.into()));

    let sales: Value =
        serde_json::from_str(&export(&rig, Export::Sales(Period::All), Format::Json)).unwrap();
    let second = sales[0]["time"]
        .as_str()
        .unwrap()
        .strip_prefix("2026-03-01T08:00:")
        .unwrap()
        .replace('Z', "");
    let csv = export(&rig, Export::Sales(Period::All), Format::Csv);
    let (header, row) = csv.trim_end().split_once("\r\n").unwrap();
    let keys: Vec<_> = sales[0].as_object().unwrap().keys().cloned().collect();
    let (first, last) = keys.split_at(keys.len() - 6);
    assert!(
        header.starts_with(&format!("{},load,truck,", first.join(",")))
            && header.ends_with(&last.join(",")),
        "{header}"
    );
    let expected = format!(
        "1,1,1,1.459,10.000,14.59,paid,card,2026-03-01T08:00:{second}Z,2026-03-01 09:00:{second},1,2026-03-01,\
         1,\"'=Super, \"\"98\"\"\",1,post_pay,tester,1010.00,5014.59,,,false,,0.00,,{}",
        ",".repeat(23)
    );
    assert_eq!(row, expected);
    assert_eq!(sales[0]["grade_name"], "=Super, \"98\"");
}

#[test]
fn a_close_is_saved_under_names_that_sort_by_date() {
    let mut rig = rig_with_meter("1000");
    rig.sell(ONE, 1, "10", Terms::default());
    rig.close(Close {
        ends_day: true,
        count: None,
    });
    let folder = rig.data().join("out");
    export_close(rig.data(), ShiftNumber(1), &folder, &[Format::Csv]).unwrap();
    let names = ["day-sales", "day-totals", "shift-1-sales", "shift-1-totals"];
    assert_eq!(
        files_in(&folder),
        names.map(|stem| format!("2026-03-01-{stem}.csv"))
    );
    let totals = std::fs::read_to_string(folder.join("2026-03-01-shift-1-totals.csv")).unwrap();
    let meter = "1,2026-03-01,meter,1,1,1,\"'=Super, \"\"98\"\"\",,,,1000.00,1010.00,10.000,10.000,0.000,0.000,,,";
    assert!(
        totals.lines().any(|line| line.starts_with(meter)),
        "{totals}"
    );
    let missing = export_close(rig.data(), ShiftNumber(3), &folder, &[Format::Csv]).unwrap_err();
    assert_eq!(
        missing.to_string(),
        "There is no shift 3. The shifts so far are 1 to 2."
    );
}

fn files_in(folder: &std::path::Path) -> Vec<String> {
    let entries = std::fs::read_dir(folder).unwrap();
    let mut names: Vec<_> = entries
        .map(|result| result.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[test]
fn a_cancelled_export_leaves_the_old_file_and_no_draft() {
    let mut rig = rig_with_meter("1000");
    rig.sell(ONE, 1, "10", Terms::default());
    let folder = rig.data().join("out");
    let progress = ExportProgress::default();
    let save = || Export::Sales(Period::All).save(&rig.store(), Format::Xlsx, &folder, &progress);
    let path = save().unwrap();
    let before = std::fs::read(&path).unwrap();
    assert_eq!(progress.percent(), 100);
    progress.cancel();
    assert!(matches!(
        save(),
        Err(ReportError::Refused(Refusal::Cancelled))
    ));
    assert_eq!(
        (files_in(&folder), std::fs::read(path).unwrap()),
        (vec!["all-sales.xlsx".into()], before)
    );
}

#[test]
fn a_name_is_no_formula_and_no_markup_in_any_format() {
    let mut site = KINDS[0].site();
    site["grades"][0]["name"] = "=1+1;<b>&".into();
    let mut rig = Rig::ready(&site);
    rig.sell(ONE, 1, "10", Terms::default());
    for what in [Export::Report(Period::All), Export::Sales(Period::All)] {
        let page = export(&rig, what, Format::Html);
        assert!(
            page.contains(">=1+1;&lt;b&gt;&amp;<") && !page.contains("<b>"),
            "{page}"
        );
        let csv = export(&rig, what, Format::CsvSemicolon);
        assert!(
            csv.contains(";\"'=1+1;<b>&\";") && csv.contains(";10,000;14,59;"),
            "{csv}"
        );
        let sheets = workbook(rig.export_as(what, Format::Xlsx));
        assert!(
            sheets
                .concat()
                .concat()
                .contains(&Data::String("=1+1;<b>&".into()))
        );
    }
    let sale = &workbook(rig.export_as(Export::Sales(Period::All), Format::Xlsx))[0][1];
    assert_eq!(sale[3..6], [1.459, 10.0, 14.59].map(Data::Float));
    let Data::DateTime(time) = &sale[9] else {
        panic!("{sale:?}")
    };
    let (year, month, day, hour, ..) = time.to_ymd_hms_milli();
    assert_eq!((year, month, day, hour), (2026, 3, 1, 9));
}

#[test]
fn a_closed_report_does_not_follow_the_site_file() {
    let mut rig = rig_with_meter("1000");
    rig.sell(ONE, 1, "10", Terms::default());
    rig.prepay(TWO, "20").unwrap();
    rig.close(Close::default());
    let closed = rig.report(1);
    assert_eq!(
        rows(&closed, "carried_sales", "sale point money"),
        ["1 1 14.59"]
    );
    assert_eq!(
        rows(&closed, "carried_prepays", "point tender money"),
        ["2 cash 20.00"]
    );
    rig.site.facts.name = "Another".into();
    rig.site.facts.time_zone = jiff::tz::TimeZone::get("Asia/Tokyo").unwrap();
    rig.site.grades[0].name = "Other".into();
    rig.restart();
    rig.run_to_rest();
    rig.must(Command::Cancel { point: TWO });
    rig.run_to_rest();
    rig.must(Command::Refund {
        point: TWO,
        prepay: None,
    });
    rig.pay_all();
    assert_eq!(
        (rig.report(1), &rig.report(2)["site"]),
        (closed, &json!("Another"))
    );
}

#[test]
fn a_new_board_is_no_fuel_whether_it_starts_lower_or_higher() {
    let mut rig = rig_with_meter("1000");
    rig.add_tank(1, &[(1, "100")], "9000");
    let replace = Command::ReplaceBoard {
        point: ONE,
        reason: "burnt out".into(),
    };
    for start in ["3", "500000"] {
        rig.sell(ONE, 1, "10", Terms::default());
        rig.pay_all();
        assert!(rig.command(replace.clone()).is_err());
        rig.dispenser(ONE, |dispenser| {
            dispenser
                .meters
                .insert(Hose(1), (amount(start), amount("0")))
        });
        rig.must(Command::ReadTotals { point: ONE });
        rig.run_to_rest();
    }
    rig.assert_alert("moved by 499987.000 L that no sale explains");
    rig.must(replace.clone());
    assert!(rig.command(replace).is_err());
    rig.sell(ONE, 1, "10", Terms::default());
    let report = rig.report(1);
    assert_eq!(
        meter_of(&report),
        ["1000.00", "500010.00", "30.000", "30.000", "0.000", "0.000"]
    );
    assert_eq!(
        (&report["meters"][0]["reset"], rig.books()),
        (&json!(true), vec![amount("8970")])
    );
}

#[test]
fn people_see_no_figure_for_a_pump_that_was_not_read() {
    let mut rig = rig_with_meter("1000");
    rig.act(ONE, PumpAction::Cable { plugged: false });
    rig.close(Close::default());
    let sheets = workbook(rig.export_as(Export::Report(Period::All), Format::Xlsx));
    assert!(
        !sheets
            .concat()
            .concat()
            .contains(&Data::String("unread".into())),
        "only its own shift says so"
    );
    let sheets =
        workbook(rig.export_as(Export::Report(Period::Shift(ShiftNumber(1))), Format::Xlsx))
            .concat();
    let row = sheets
        .iter()
        .find(|cells| cells.contains(&Data::String("unread".into())))
        .unwrap();
    assert_eq!(
        row[3..8],
        [
            Data::Float(1000.0),
            Data::Empty,
            Data::Empty,
            Data::Float(0.0),
            Data::Empty
        ]
    );
}
