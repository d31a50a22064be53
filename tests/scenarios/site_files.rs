//! A bad site file names each fault, its place and its cure.

use forecourt::protocol::read_site;
use proptest::prelude::*;
use serde_json::{Value, json};

use super::kinds::KINDS;
use super::seeded;

fn faults_in(text: &str) -> Vec<String> {
    let faults = read_site(text.as_bytes()).err().unwrap_or_default();
    faults.iter().map(ToString::to_string).collect()
}

/// The faults of a good site after the value at each JSON pointer has been set.
fn faults_after(changes: &[(&str, Value)]) -> Vec<String> {
    let mut site = KINDS[0].site();
    for (pointer, value) in changes {
        let (parent, key) = pointer.rsplit_once('/').unwrap();
        site.pointer_mut(parent).unwrap()[key] = value.clone();
    }
    faults_in(&site.to_string())
}

#[test]
fn each_fault_has_its_place_and_its_cure() {
    let cases = [
        (
            "/loops/0/points/1/address",
            json!(1),
            "loop A, point 2: duplicate address 1: point 1 has it too. Give each point on a loop its own.",
        ),
        (
            "/loops/0/points/1/address",
            json!(17),
            "loop A, point 2: address 17 is too high for two-wire. Use 1 to 16.",
        ),
        (
            "/loops/0/points/1/number",
            json!(1),
            "loop A, point 1: duplicate number: loop A already has a point 1. Give each point its own.",
        ),
        (
            "/loops/0/points/0/grades",
            json!([1, 7]),
            "loop A, point 1: unknown grade 7 on hose 2. Add it to the site's \"grades\", or use an id from there.",
        ),
        (
            "/loops/0/points/0/format/money_digits",
            json!(7),
            "loop A, point 1, format: \"money_digits\" is 7. Use a whole number from 5 to 6.",
        ),
        (
            "/loops/0/port",
            json!("tcp://converter"),
            "loop A: \"port\" is \"tcp://converter\". Use a serial device, \"tcp://HOST:PORT\" or \"sim\".",
        ),
        (
            "/loops/0/buad",
            json!(9600),
            "loop A: unknown key \"buad\". Remove it or mend its spelling; the keys here are name, protocol, port, \
          baud, parity, echo, points, reply_ms, gap_ms, direction and block_timing.",
        ),
        (
            "/grades/0/price",
            json!(1.459),
            "grade 1: \"price\" is 1.459. Use a decimal in quotes, like \"1.45\".",
        ),
        (
            "/time_zone",
            json!("Europe/Atlantis"),
            "site: \"time_zone\" is \"Europe/Atlantis\". Use a zone name like \"Europe/Rome\".",
        ),
    ];
    for (pointer, value, expected) in cases {
        assert_eq!(faults_after(&[(pointer, value)]), [expected]);
    }
}

#[test]
fn a_price_too_long_for_a_pump_names_the_pump() {
    let changes = [
        ("/grades/1/price", json!("13.89")),
        ("/loops/0/points/0/grades", json!([1])),
    ];
    let expected = "loop A, point 2: the price 13.890 of grade 2 (Diesel) is too long for the pump, which shows \
        prices from 0.001 to 9.999 in steps of 0.001. Mend the price, or set \"price_decimals\" in the point's \"format\", \
        or \"fields\" for a pump with wide fields.";
    assert_eq!(faults_after(&changes), [expected]);
}

#[test]
fn every_fault_is_named_in_one_go() {
    let changes = [
        ("/colour", json!("red")),
        ("/name", json!(null)),
        ("/loops/0/points/1/address", json!(1)),
        ("/loops/0/points/0/grades", json!([3])),
    ];
    assert_eq!(faults_after(&changes).len(), 4);
}

#[test]
fn broken_json_and_a_repeated_key_name_their_line() {
    for text in [
        "{\n\"name\": \"A\",}",
        "{\"name\": \"A\",\n\"name\": \"B\"}",
    ] {
        let faults = faults_in(text);
        assert!(
            faults.len() == 1 && faults[0].contains("at line 2"),
            "{faults:?}"
        );
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_file_with_any_part_replaced_is_a_site_or_has_a_fault(
        start in 0..400_usize,
        length in 0..6_usize,
        insert in r#"-?[0-9]{0,22}|null|\[\]|\{\}|"é?""#,
    ) {
        let mut text = KINDS[0].site().to_string();
        text.replace_range(start..start + length, &insert);
        if let Err(faults) = read_site(text.as_bytes()) {
            prop_assert!(!faults.is_empty());
        }
    }
}
