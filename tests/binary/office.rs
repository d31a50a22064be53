//! The office, from the command line and `headless`.

use serde_json::{Value, json};

use crate::program::Workplace;

#[test]
fn prices_prints_a_list_as_read_or_names_the_row() {
    let place = Workplace::new();
    place.write_site(&[("two-wire", "sim")]);
    std::fs::write(place.path("list.csv"), "Grade;Price\r\nunleaded;1,459\r\n").unwrap();
    let command = "prices list.csv --site site.json";
    assert_eq!(
        place.output_of(command, b""),
        "[{\"grade\":1,\"price\":\"1.459\"}]\n"
    );
    std::fs::write(
        place.path("list.csv"),
        "Grade;Price\r\n\r\nPetrol;1,459\r\n",
    )
    .unwrap();
    assert!(
        place
            .error_of(command)
            .contains("Row 3: \"Petrol\" is no grade")
    );
}

#[test]
fn a_set_price_takes_effect_and_a_closed_day_is_exported_by_itself() {
    let place = Workplace::new();
    place.write_site(&[("two-wire", "sim")]);
    let mut console = place.console();
    let soon = jiff::Timestamp::now() + std::time::Duration::from_secs(3);
    console.tell(json!({"cmd": "set_price", "grade": 1, "price": "1.479", "at": soon.to_string()}));
    console.expect(json!({"event": "price_scheduled", "schedule": 1}));
    console.expect(json!({"event": "price", "grade": 1, "price": "1.479"}));
    console.tell(json!({"cmd": "set_tank", "tank": 1, "name": "One", "capacity": "9000", "stock": "5000", "grades": [{"grade": 1}]}));
    console.tell(json!({"cmd": "delivery", "tank": 1, "volume": "1000"}));
    console.tell(json!({"cmd": "set_routine", "export_folder": place.path("out"), "export_formats": ["json"]}));
    console.tell(json!({"cmd": "close_day", "counted": "0"}));
    let date = console.expect(json!({"event": "day_closed"}))["business_date"].take();
    console.end();
    let date = date.as_str().unwrap();
    let saved: Value = serde_json::from_slice(
        &std::fs::read(place.path(&format!("out/{date}-day-totals.json"))).unwrap(),
    )
    .unwrap();
    assert_eq!(
        (&saved["tanks"][0]["closing"], &saved["cash"]["difference"]),
        (&json!("6000.000"), &json!("0.00"))
    );
    let page = place.output_of(
        &format!("export days --data data --date {date} --format html"),
        b"",
    );
    assert!(page.contains("6000.000"));
    assert!(
        place
            .error_of("export days --data data --from 2001-01-01 --to 2001-01-31 --format csv")
            .contains("no shift")
    );
}
