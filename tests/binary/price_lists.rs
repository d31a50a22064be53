//! `forecourt prices` on lists whose columns are in doubt.

use forecourt::domain::price_list::{Field, Layout};
use forecourt::store::Store;
use serde_json::json;

use crate::program::Workplace;

const COMMAND: &str = "prices list.csv --site site.json";
const SPANISH: &str = "Producto;Anterior;Actual\nDiesel;1,389;1,409";
const NEW_PRICE: &str = "[{\"grade\":2,\"price\":\"1.409\"}]\n";

fn place_with(list: &str) -> Workplace {
    let place = Workplace::new();
    place.write_site(&[("two-wire", "sim")]);
    std::fs::write(place.path("list.csv"), list).unwrap();
    place
}

#[test]
fn a_doubtful_price_column_is_refused_until_an_option_names_it() {
    let place = place_with(SPANISH);
    let error = place.error_of(COMMAND);
    assert!(
        error.contains("\"Anterior\" (B) or \"Actual\" (C)"),
        "{error}"
    );
    assert!(error.contains("--price-column"), "{error}");
    for name in ["actual", "C", "3"] {
        let command = format!("{COMMAND} --price-column {name}");
        assert_eq!(place.output_of(&command, b""), NEW_PRICE);
    }
    for (options, reason) in [
        ("--price-column Nuevo", "No column is headed \"Nuevo\""),
        ("--price-column C --time-column C", "named for two things"),
    ] {
        assert!(
            place
                .error_of(&format!("{COMMAND} {options}"))
                .contains(reason)
        );
    }
}

#[test]
fn options_give_both_levels_and_the_start() {
    let place = place_with(SPANISH);
    let options = "--price-column B --level2-column C --from 2027-03-01T06:00";
    let at = "2027-03-01T06:00:00+01:00";
    let expected = json!([
        {"grade": 2, "price": "1.389", "level": 1, "at": at},
        {"grade": 2, "price": "1.409", "level": 2, "at": at},
    ]);
    let output = place.output_of(&format!("{COMMAND} {options}"), b"");
    assert_eq!(output, format!("{expected}\n"));
}

#[test]
fn the_data_folder_gives_the_columns_that_the_station_remembers() {
    let place = place_with(SPANISH);
    place.console().end();
    let command = format!("{COMMAND} --data data");
    std::fs::write(place.path("data/price-layouts.json"), "damaged").unwrap();
    assert!(place.error_of(&command).contains("--price-column"));
    let layout = Layout {
        headings: ["producto", "anterior", "actual"].map(String::from).into(),
        columns: [(Field::Price, Some(2))].into(),
    };
    let store = Store::open(&place.path("data")).unwrap();
    store.remember_price_layout(layout).unwrap();
    assert_eq!(place.output_of(&command, b""), NEW_PRICE);
}

#[test]
fn a_price_far_from_the_one_in_force_gets_a_remark() {
    let output = place_with("Grade;Price\nDiesel;140,9").run(COMMAND, b"");
    assert_eq!(
        String::from_utf8_lossy(&output.stderr),
        "Diesel would move from 1.389 to 140.900, which is more than 20%.\n"
    );
}
