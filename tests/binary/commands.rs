//! The commands that end by themselves, and what they do with bad input.

use serde_json::{Value, json};

use crate::program::Workplace;

const HEADLESS: &str = "headless --site site.json --data data";

fn simulated_site() -> Workplace {
    let place = Workplace::new();
    place.write_site(&[("two-wire", "sim")]);
    place
}

#[test]
fn check_passes_a_good_site_and_lists_the_faults_of_a_bad_one() {
    let place = simulated_site();
    assert!(
        place
            .output_of("check --site site.json", b"")
            .starts_with("Harbour Road is in order.")
    );
    place.write_site(&[("two-wire", "COM1"), ("three-wire", "COM1")]);
    let error = place.error_of("check --site site.json");
    assert!(
        error.contains("has 2 faults")
            && error.contains("loop L2: port COM1 is also used by loop L1"),
        "{error}"
    );
    assert!(
        place
            .error_of("check --site absent.json")
            .contains("absent.json cannot be read")
    );
}

#[test]
fn headless_answers_every_line_in_order_and_ends_with_its_input() {
    let input =
        b"not json\n\xff\n{\"id\":7,\"cmd\":\"fly\"}\n{\"id\":8,\"cmd\":\"stop\",\"point\":9}\n\
                  {\"id\":9,\"cmd\":\"close_shift\"}";
    let output = simulated_site().output_of(HEADLESS, input);
    let lines: Vec<Value> = output
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let replies = lines
        .iter()
        .filter(|value| value["ok"].is_boolean())
        .map(|value| json!([value["id"], value["ok"]]));
    let expected = json!([
        [null, false],
        [null, false],
        [7, false],
        [8, false],
        [9, true]
    ]);
    assert_eq!(replies.collect::<Value>(), expected);
    assert!(lines.contains(&json!({"event": "shift_closed", "shift": 1})));
}

#[test]
fn export_writes_a_file_and_refuses_what_is_not_there_or_would_do_harm() {
    let place = simulated_site();
    let export = "export sales --data data --format csv";
    assert!(place.error_of(export).contains("no Forecourt data in data"));
    place.output_of(HEADLESS, b"");
    place.output_of(&format!("{export} --out sales.csv"), b"");
    assert!(
        std::fs::read_to_string(place.path("sales.csv"))
            .unwrap()
            .starts_with("id,point,grade,")
    );
    assert!(
        place
            .error_of(&format!("{export} --shift 2"))
            .contains("There is no shift 2")
    );
    assert!(
        place
            .error_of(&format!("{export} --out data/forecourt.sqlite"))
            .contains("part of the database")
    );
    assert!(
        place
            .error_of(&format!("{export} --out absent/sales.csv"))
            .contains("absent/sales.csv could not be written")
    );
}

#[test]
fn the_demo_refuses_a_real_sites_data() {
    let place = simulated_site();
    place.output_of(HEADLESS, b"");
    assert!(
        place
            .error_of("--demo --data data")
            .contains("belongs to a real site")
    );
}

#[test]
fn decode_explains_typed_frames_and_a_recorded_trace() {
    let place = simulated_site();
    let words = place.output_of(
        "decode --protocol two-wire",
        b"03>73\nFF EC F5 FB E5 F0\nFF EC F5 FB E6 F0\n",
    );
    let expected = "> 03\n    to pump 3: status request\n< 73\n    from pump 3: calling\n\
                    FF EC F5 FB E5 F0\n    level change: level 2\n\
                    FF EC F5 FB E6 F0\n    bad frame, refused: its check is 6 but its content gives 5\n";
    assert_eq!(words, expected);
    assert_eq!(
        place
            .run("decode --protocol two-wire", b"hello")
            .status
            .code(),
        Some(1)
    );

    place.output_of(
        &format!("{HEADLESS} --trace traces"),
        b"{\"cmd\":\"close_shift\"}",
    );
    let words = place.output_of("decode --protocol two-wire traces/loop-1.trace", b"");
    assert!(words.contains("special function 001 request"), "{words}");
}
