//! The counter through `headless`: a prepay, its receipt on a printer, and a lost PIN.

use std::io::Read;
use std::net::TcpListener;

use serde_json::{Value, json};

use crate::program::Workplace;

#[test]
fn a_prepay_survives_a_kill_and_a_dead_printer_holds_nothing_up() {
    let place = Workplace::new();
    let printer = TcpListener::bind("127.0.0.1:0").unwrap();
    place.write_site(&[("tokheim", "./loop")]);
    let mut site: Value =
        serde_json::from_slice(&std::fs::read(place.path("site.json")).unwrap()).unwrap();
    site["receipt"] = json!({"printer": format!("tcp://{}", printer.local_addr().unwrap())});
    std::fs::write(place.path("site.json"), site.to_string()).unwrap();
    let mut pumps = place.pumps();
    pumps.expect(json!({"loop": "L1"}));
    let mut console = place.console();
    console.expect(json!({"event": "state", "state": "idle"}));
    console.tell(json!({"cmd": "prepay", "point": 1, "money": "20.00", "tender": "card"}));
    pumps.tell("lift 1 2 1");
    console.expect(json!({"event": "flow", "money": "1.39"}));
    pumps.tell("hang 1");
    let sale = json!({"kind": "prepay", "status": "paid", "money": "1.39", "prepaid": "20.00", "due": "0.00"});
    console.expect(json!({"event": "sale", "sale": sale}));

    drop(console);
    let mut console = place.console();
    console.expect(json!({"event": "refund_due", "point": 1, "money": "18.61", "tender": "card"}));
    for is_reprint in [false, true] {
        console.tell(json!({"cmd": "print_receipt", "sale": 1}));
        let mut paper = Vec::new();
        printer.accept().unwrap().0.read_to_end(&mut paper).unwrap();
        let paper = String::from_utf8_lossy(&paper);
        assert!(
            paper.contains("18.61 EUR") && paper.contains("REPRINT") == is_reprint,
            "{paper}"
        );
    }
    drop(printer);
    console.tell(json!({"cmd": "print_receipt", "sale": 1}));
    console.expect(json!({"event": "alert", "message": "…The receipt for sale 1 was not printed"}));
    let refund = r#"{"cmd":"refund","point":1}"#;
    console.tell(refund);
    drop(console);
    let again = place.output_of("headless --site site.json --data data", refund.as_bytes());
    assert!(
        again.contains("No change is owed on pump 1") && !again.contains("refund_due"),
        "{again}"
    );
}

#[test]
fn a_lost_pin_is_reset_from_the_command_line_and_that_is_audited() {
    let place = Workplace::new();
    place.write_site(&[("two-wire", "sim")]);
    let manager = br#"{"cmd":"set_person","name":"Office","role":"manager","pin":"1234"}"#;
    place.output_of("headless --site site.json --data data", manager);
    assert!(
        place
            .error_of("reset-pin --data data --name Till")
            .contains("The people are Office.")
    );
    assert!(
        place
            .error_of("reset-pin --data data --name Office")
            .contains("4 to 12 digits")
    );
    place.output_of("reset-pin --data data --name office", b"5678\r\n");
    let audit = place.output_of("export audit --data data --format csv", b"");
    assert!(
        audit.ends_with(",command line,reset_pin,Office\r\n") && !audit.contains("5678"),
        "{audit}"
    );
}
