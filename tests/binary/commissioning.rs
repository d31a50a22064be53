//! The installer's commands, the log, and the manual's till.

use std::io::Read;

use serde_json::json;

use super::program::{Program, Workplace};

#[test]
fn a_scan_finds_a_pump_on_a_port_and_says_what_to_do_when_it_finds_none() {
    let place = Workplace::new();
    place.write_site(&[("tokheim", "./a")]);
    assert!(
        place
            .error_of("scan --protocol tokheim --port ./a")
            .contains("Port ./a was not found")
    );
    let mut pumps = place.pumps();
    pumps.expect(json!({"loop": "L1"}));
    let found = place.output_of("scan --protocol tokheim --port ./a --up-to 4", b"");
    assert!(
        found.starts_with("Address 3: Tokheim udc")
            && found.ends_with("; 2 hoses; decimals: price 3, money 2, volume 3\n"),
        "{found}"
    );
    assert!(
        place
            .error_of("scan --protocol pumalan --port ./a --up-to 8")
            .contains("the port and the interface work, but no pump answers")
    );
    let mut console = place.console();
    console.expect(json!({"state": "idle"}));
    assert!(
        place
            .error_of("scan --protocol tokheim --port ./a")
            .contains("in use by another program")
    );
}

#[test]
fn the_log_tells_what_happened_and_a_bundle_has_it_without_a_pin() {
    let place = Workplace::new();
    place.write_site(&[("two-wire", "./missing")]);
    let mut console = place.console();
    console
        .tell(json!({"cmd": "set_person", "name": "Office", "role": "manager", "pin": "918273"}));
    console.send(r#"{"cmd": "set_person", "pin": 918273}"#);
    console.expect(json!({"state": "offline"}));
    console.end();
    assert!(
        place
            .error_of("support --site site.json --data data --out site.json")
            .contains("one of the site's own files")
    );
    place.output_of("support --site site.json --data data --out help.zip", b"");
    let mut zip =
        zip::ZipArchive::new(std::fs::File::open(place.path("help.zip")).unwrap()).unwrap();
    let mut log = String::new();
    zip.by_name("logs/forecourt.log")
        .unwrap()
        .read_to_string(&mut log)
        .unwrap();
    assert_eq!(zip.len(), 4);
    assert!(
        log.contains("Loop L1: Port ./missing was not found")
            && log.ends_with("The station has ended.\n")
            && !log.contains("918273"),
        "{log}"
    );
}

#[test]
fn there_are_completions_and_a_manual_page_for_each_command() {
    let place = Workplace::new();
    assert!(
        place
            .output_of("completions bash", b"")
            .contains("--protocol")
    );
    place.output_of("manual .", b"");
    assert!(
        std::fs::read_to_string(place.path("forecourt-export-shift.1"))
            .unwrap()
            .contains("format")
    );
}

#[test]
#[ignore = "needs Python"]
fn the_manuals_till_sells_and_takes_payment() {
    let place = Workplace::new();
    place.write_site(&[("tokheim", "./a")]);
    let mut pumps = place.pumps();
    pumps.expect(json!({"loop": "L1"}));
    pumps.tell("lift 1 2 50");
    let token = place.token("till", "till");
    let service = place.serve("");
    let mut till = std::process::Command::new("python3");
    till.args([
        concat!(env!("CARGO_MANIFEST_DIR"), "/docs/till.py"),
        &service.url,
        "2.00",
    ])
    .env("FORECOURT_TOKEN", token);
    let mut till = Program::of(place.spawn_command(till));
    till.expect(json!({"paid": 1, "point": 1, "money": "2.00"}));
    let sales: serde_json::Value = place
        .output_of("export sales --data data --format json", b"")
        .parse()
        .unwrap();
    assert_eq!(
        (&sales[0]["status"], &sales[0]["grade"]),
        (&json!("paid"), &json!(2))
    );
}
