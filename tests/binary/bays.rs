//! Loads between two processes. The ignored tests put Modbus software written elsewhere on one
//! side; they need `mbpoll`, and a `python3` that has `pymodbus`.

use std::process::Command;

use serde_json::{Value, json};

use crate::program::{Program, Workplace};

/// One instrument with one arm, which is point 1 and sells diesel.
fn write_bay(place: &Workplace, protocol: &str, port: &Value, options: Value) {
    let mut config = json!({"name": "L1", "protocol": protocol, "port": port, "points": [{"number": 1, "address": 1, "grades": [2]}]});
    config
        .as_object_mut()
        .unwrap()
        .extend(options.as_object().cloned().unwrap_or_default());
    place.write_loops(vec![config]);
}

/// The simulator, and the port on which it waits.
fn simulated_bay(place: &Workplace, protocol: &str) -> (Program, Value) {
    write_bay(place, protocol, &json!("sim"), Value::Null);
    let mut bay = place.pumps();
    let port = bay.expect(json!({"loop": "L1"}))["port"].clone();
    write_bay(place, protocol, &port, Value::Null);
    (bay, port)
}

#[test]
fn a_load_runs_from_headless_to_its_bill_of_lading_on_each_link() {
    let on_link = |protocol| {
        let place = Workplace::new();
        let (mut bay, _) = simulated_bay(&place, protocol);
        let mut console = place.console();
        console.expect(json!({"event": "state", "state": "idle"}));
        bay.tell("arrive 1");
        console.expect(json!({"event": "state", "state": "calling"}));
        let compartments = json!([{"point": 1, "compartment": 1, "recipe": 1, "volume": "40"}]);
        console.tell(json!({"cmd": "authorize_load", "point": 1, "truck": "AB 123", "compartments": compartments}));
        console.expect(json!({"event": "sale", "sale": {"grade": 2, "volume": "40.000", "money": "55.56", "computed": true}}));
        console.expect(json!({"event": "load", "load": 1, "truck": "AB 123", "sales": [1]}));
        let page = place.output_of("export load --data data --load 1", b"");
        assert!(
            page.contains("<dd>AB 123</dd>") && page.contains("55.56 EUR"),
            "{page}"
        );
    };
    std::thread::scope(|scope| {
        for protocol in ["1010-slip", "1010-modbus-rtu", "1010-modbus-tcp"] {
            std::thread::Builder::new()
                .name(protocol.into())
                .spawn_scoped(scope, move || on_link(protocol))
                .unwrap();
        }
    });
}

/// The values that `mbpoll` prints, or nothing if it fails. Addresses count from 0.
fn mbpoll(port: &str, options: &str, values: &str) -> Option<Vec<String>> {
    let target = match port.strip_prefix("tcp://127.0.0.1:") {
        Some(number) => format!("-m tcp -p {number} 127.0.0.1"),
        None => format!("-m rtu -b 9600 -P none {port}"),
    };
    let arguments = format!("-1 -0 -B -o 5 {options} {target} {values}");
    let output = Command::new("mbpoll")
        .args(arguments.split_whitespace())
        .output()
        .unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    let values = text
        .lines()
        .filter(|line| line.starts_with('['))
        .filter_map(|line| line.split_whitespace().nth(1));
    output
        .status
        .success()
        .then(|| values.map(str::to_owned).collect())
}

#[test]
#[ignore = "needs mbpoll"]
fn mbpoll_gives_the_simulator_a_load_and_reads_its_record() {
    for protocol in ["1010-modbus-tcp", "1010-modbus-rtu"] {
        let place = Workplace::new();
        let (mut bay, port) = simulated_bay(&place, protocol);
        let poll = |options, values| mbpoll(port.as_str().unwrap(), options, values);
        let await_values = |options, wanted: &[&str]| {
            let has_them = |_| {
                std::thread::sleep(std::time::Duration::from_millis(200));
                poll(options, "").unwrap() == wanted
            };
            assert!(
                (0..300).any(has_them),
                "{protocol}: {options} never gave {wanted:?}"
            );
        };
        assert_eq!(
            poll("-t 4 -r 13", "1"),
            None,
            "no tanker is asking for a load"
        );
        bay.tell("arrive 1");
        await_values("-t 3 -r 2 -c 2", &["21", "136"]);
        for (options, values) in [
            ("-t 4 -r 26", "1 1 1 2 3"),
            ("-t 4:float -r 52", "45"),
            ("-t 4 -r 13", "1"),
        ] {
            poll(options, values).unwrap();
        }
        await_values("-t 3 -r 2", &["23"]);
        poll("-t 4 -r 13", "2").unwrap();
        await_values("-t 3:int -r 0", &["1"]);
        poll("-t 4 -r 6", "1 0").unwrap();
        assert_eq!(poll("-t 3 -r 300 -c 4", "").unwrap(), ["1", "0", "2", "3"]);
        assert_eq!(poll("-t 3:float -r 350 -c 2", "").unwrap(), ["45", "44.7"]);
        poll("-t 4 -r 10", "8").unwrap();
        assert_eq!(
            poll("-t 0 -r 0 -c 5", "").unwrap(),
            ["1", "0", "0", "0", "1"]
        );
    }
}

#[test]
#[ignore = "needs pymodbus"]
fn the_master_runs_a_load_on_a_pymodbus_server() {
    for (protocol, framing, ours, theirs) in [
        ("1010-modbus-tcp", "socket", "high_first", "big"),
        ("1010-modbus-rtu", "rtu", "low_first", "little"),
    ] {
        let place = Workplace::new();
        let mut python = Command::new("python3");
        python.args([
            concat!(env!("CARGO_MANIFEST_DIR"), "/tests/binary/pymodbus_bay.py"),
            framing,
            theirs,
        ]);
        let mut server = Program::of(place.spawn_command(python));
        write_bay(
            &place,
            protocol,
            &server.expect(json!({"port": "…tcp"}))["port"],
            json!({"word_order": ours}),
        );
        let mut console = place.console();
        console.expect(json!({"event": "state", "state": "calling"}));
        let compartments = json!([{"compartment": 3, "recipe": 2, "volume": "5000"}]);
        console.tell(json!({"cmd": "authorize_load", "point": 1, "truck": "MH12XY9876", "loading": "bottom", "compartments": compartments}));
        server.expect(json!({"truck": "MH12XY9876", "load": [1, 1, 1, 2, 3], "preset": 5000.0}));
        console.expect(json!({"event": "flow", "volume": "1234.500"}));
        let batch =
            json!({"batch": 42, "net": "4972.4", "temperature": "-3.5", "density": "836.1"});
        let sale = json!({"volume": "4999.900", "money": "6944.86", "kind": "post_pay", "flags": [], "batch": batch});
        console.expect(json!({"event": "sale", "sale": sale}));
        server.expect(json!({"settled": 70001}));
    }
}
