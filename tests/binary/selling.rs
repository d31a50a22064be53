//! Sales between two processes, over real lines.

use serde_json::{Value, json};

use crate::program::{Program, Workplace};

fn state(point: u8, state: &str) -> Value {
    json!({"event": "state", "point": point, "state": state})
}

/// Up to the moment when 2.00 of diesel is in the tank and the nozzle is still out.
fn deliver_two_euros(console: &mut Program, pumps: &mut Program) {
    console.expect(state(1, "idle"));
    pumps.tell("lift 1 2");
    console.expect(state(1, "calling"));
    console.tell(json!({"id": 1, "cmd": "authorize", "point": 1, "limit": {"money": "2.00"}}));
    console.expect(json!({"event": "flow", "point": 1, "money": "2.00"}));
}

#[test]
fn a_shift_from_nozzle_lift_to_export_over_a_pseudo_terminal_with_a_kill_in_the_sale() {
    let place = Workplace::new();
    place.write_site(&[("two-wire", "./loop")]);
    let mut pumps = place.pumps();
    pumps.expect(json!({"loop": "L1"}));
    let mut console = place.console();
    deliver_two_euros(&mut console, &mut pumps);
    assert!(
        place
            .error_of("headless --site site.json --data data")
            .contains("already using the data folder")
    );

    drop(console);
    pumps.tell("hang 1");
    let mut console = place.console();
    let sale = json!({"id": 1, "point": 1, "grade": 2, "price": "1.389", "volume": "1.439", "money": "2.00"});
    console.expect(json!({"event": "sale", "sale": sale}));
    console.tell(json!({"cmd": "pay", "sale": 1, "tender": "cash"}));
    console.tell(json!({"cmd": "set_price", "grade": 2, "price": "1.399"}));
    console.expect(json!({"event": "price", "point": 1, "grade": 2, "price": "1.399"}));
    console.tell(json!({"cmd": "read_totals", "point": 1}));
    let totals = console.expect(json!({"event": "totals", "point": 1}));
    console.tell(json!({"cmd": "close_shift"}));
    console.expect(json!({"event": "shift_closed", "shift": 1}));

    let export = |what| {
        serde_json::from_str::<Value>(
            &place.output_of(&format!("export {what} --data data --format json"), b""),
        )
    };
    let sales = export("sales").unwrap();
    let report = export("shift --shift 1").unwrap();
    assert_eq!(
        (sales.as_array().unwrap().len(), &sales[0]["status"]),
        (1, &json!("paid"))
    );
    assert_eq!(
        (&report["money"], &report["meters"][1]["sold"]),
        (&json!("2.00"), &json!("1.439"))
    );
    assert_eq!(
        report["meters"][1]["closing"],
        totals["totals"][1]["volume"]
    );
}

#[test]
fn tokheim_and_pumalan_each_make_a_sale_over_a_pseudo_terminal() {
    let place = Workplace::new();
    place.write_site(&[("tokheim", "./first"), ("pumalan", "./second")]);
    let mut pumps = place.pumps();
    pumps.expect(json!({"loop": "L2"}));
    let mut console = place.console();
    for point in [1, 2] {
        console.expect(state(point, "idle"));
        console.tell(json!({"cmd": "authorize", "point": point, "limit": {"volume": "1.5"}}));
        console.expect(state(point, "authorized"));
        pumps.tell(format!("lift {point} 2"));
    }
    for point in [1, 2] {
        let sale = json!({"point": point, "grade": 2, "price": "1.389", "volume": "1.500", "money": "2.08"});
        console.expect(json!({"event": "sale", "sale": sale}));
    }
    console.tell(json!({"cmd": "service", "point": 2, "name": "version"}));
    let answer = console.expect(json!({"event": "service", "point": 2, "name": "version"}));
    assert_eq!(
        answer["fields"][0],
        json!({"name": "Device", "value": "multi-product head"})
    );
}

#[test]
fn a_sale_is_made_through_a_tcp_converter() {
    let place = Workplace::new();
    place.write_site(&[("two-wire", "tcp://127.0.0.1:0")]);
    let mut pumps = place.pumps();
    let offered = pumps.expect(json!({"loop": "L1"}));
    place.write_site(&[("two-wire", offered["port"].as_str().unwrap())]);
    let mut console = place.console();
    deliver_two_euros(&mut console, &mut pumps);
    pumps.tell("hang 1");
    console.expect(json!({"event": "sale", "sale": {"money": "2.00", "status": "unpaid"}}));
}

#[test]
fn a_port_that_is_missing_or_vanishes_is_opened_when_it_comes_and_other_loops_carry_on() {
    let place = Workplace::new();
    place.write_site(&[("two-wire", "./loop"), ("two-wire", "sim")]);
    let mut console = place.console();
    console.expect(json!({"event": "alert", "message": "…Loop L1: Port ./loop was not found"}));
    console.expect(json!({"event": "price", "point": 2}));
    for _ in 0..2 {
        console.expect(state(1, "offline"));
        let _pumps = place.pumps();
        console.expect(state(1, "idle"));
    }
    console.expect(json!({"event": "alert", "message": "…was disconnected"}));
}
