//! Real faults, on the built program.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::program::{Program, Workplace};

const HEADLESS: &str = "headless --site site.json --data data";
const PROGRAM: &str = env!("CARGO_BIN_EXE_forecourt");
const DATABASE: &str = "data/forecourt.sqlite";

fn site_of(loops: &[(&str, &str)]) -> (Workplace, Program) {
    let place = Workplace::new();
    place.write_site(loops);
    let mut pumps = place.pumps();
    loops
        .iter()
        .for_each(|_| drop(pumps.expect(json!({"loop": "…L"}))));
    (place, pumps)
}

fn state(point: u8, state: &str) -> Value {
    json!({"event": "state", "point": point, "state": state})
}

pub fn start_fuel(console: &mut Program, pumps: &mut Program, point: u8, volume: &str) {
    pumps.tell(format!("lift {point} 1 {volume}"));
    console.expect(state(point, "calling"));
    console.tell(json!({"cmd": "authorize", "point": point}));
    while matches!(
        console.expect(json!({"event": "flow", "point": point}))["money"].as_str(),
        Some("0.00")
    ) {}
}

/// Lets the fuel flow until it stops, hangs up, and gives the volume on the display.
pub fn end_fuel(pumps: &mut Program, point: u8) -> Value {
    let mut shown = Value::Null;
    while std::mem::replace(
        &mut shown,
        pumps.tell(format!("show {point}"))["volume"].take(),
    ) != shown
        || shown == "0.000"
    {
        std::thread::sleep(Duration::from_millis(400));
    }
    pumps.tell(format!("hang {point}"));
    shown
}

fn sales(place: &Workplace) -> Vec<Value> {
    serde_json::from_str(&place.output_of("export sales --data data --format json", b"")).unwrap()
}

fn thousandths(volume: &Value) -> u64 {
    volume.as_str().unwrap().replace('.', "").parse().unwrap()
}

/// One customer after another at one pump, each of whom hangs up once nothing has flowed for a while.
#[derive(Default)]
struct Queue {
    /// The meter at the last hanging up, and the display with when it last changed.
    meter: u64,
    at_pump: Option<(u64, Instant)>,
    delivered: Vec<u64>,
}

impl Queue {
    /// True while fuel flows.
    fn act(
        &mut self,
        pumps: &mut Program,
        point: u8,
        random: &mut fastrand::Rng,
        more_come: bool,
    ) -> bool {
        let shown = pumps.tell(format!("show {point}"));
        let volume = thousandths(&shown["volume"]);
        let meter = thousandths(&shown["meter"]);
        let has_ended = self.meter != 0 && meter != self.meter;
        self.delivered.extend(has_ended.then(|| meter - self.meter));
        self.meter = meter;
        match self.at_pump {
            None if more_come && !has_ended => {
                pumps.tell(format!(
                    "lift {point} 1 {}",
                    random.choice(["1", "1", "0.7", "2.5"]).unwrap()
                ));
                self.at_pump = Some((volume, Instant::now() + Duration::from_secs(10)));
            }
            Some((before, _)) if before != volume => {
                self.at_pump = Some((volume, Instant::now() + Duration::from_millis(1500)));
                return true;
            }
            Some((_, until)) if until < Instant::now() => {
                pumps.tell(format!("hang {point}"));
                self.at_pump = None;
            }
            _ => {}
        }
        false
    }
}

#[test]
fn kills_at_random_moments_during_sales_lose_and_double_nothing() {
    let kills: u32 = std::env::var("FORECOURT_KILLS").map_or(6, |count| count.parse().unwrap());
    let (place, mut pumps) =
        site_of(&[("two-wire", "./a"), ("tokheim", "./b"), ("pumalan", "./c")]);
    let mut random = fastrand::Rng::with_seed(7);
    let mut queues = BTreeMap::<u8, Queue>::new();
    for life in 0..=kills {
        let mut console = place.console();
        let is_last = life == kills;
        (1..=3)
            .filter(|_| life == 0)
            .for_each(|point| drop(console.expect(json!({"event": "price", "point": point}))));
        let mut end = is_last.then(|| Instant::now() + Duration::from_secs(16));
        while end.is_none_or(|time| Instant::now() < time) {
            for point in 1..=3 {
                if queues
                    .entry(point)
                    .or_default()
                    .act(&mut pumps, point, &mut random, !is_last)
                {
                    end.get_or_insert(Instant::now() + Duration::from_millis(random.u64(0..4000)));
                }
            }
            for event in console.take_lines() {
                if event["state"] == "calling" && !is_last {
                    console.send(json!({"cmd": "authorize", "point": event["point"]}));
                }
            }
            // A sale that was stored just before a kill is never told, so the export is asked.
            if random.u8(0..25) == 0 {
                let unpaid = sales(&place)
                    .into_iter()
                    .filter(|value| value["status"] == "unpaid");
                unpaid.for_each(|value| {
                    console.send(json!({"cmd": "pay", "sale": value["id"], "tender": "cash"}))
                });
            }
            std::thread::sleep(Duration::from_millis(random.u64(5..60)));
        }
    }
    let sales = sales(&place);
    for (point, queue) in &queues {
        let stored: Vec<_> = sales
            .iter()
            .filter(|value| value["point"] == *point)
            .map(|value| thousandths(&value["volume"]))
            .collect();
        assert_eq!(stored, queue.delivered, "point {point}");
    }
    println!("{kills} kills, {} sales", sales.len());
    assert!(sales.len() as u32 >= kills / 2);
    place.output_of("verify --data data", b"");
}

#[test]
fn on_a_full_disk_nothing_is_released_stop_works_and_nothing_is_lost() {
    let (place, mut pumps) = site_of(&[("two-wire", "./a"), ("tokheim", "./b")]);
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        &format!("trap '' XFSZ; exec \"$0\" {HEADLESS}"),
        PROGRAM,
    ]);
    let mut console = Program::of(place.spawn_command(shell));
    let limit_files = |console: &Program, size| {
        let arguments = [
            format!("--pid={}", console.id()),
            format!("--fsize={size}:"),
        ];
        assert!(
            Command::new("prlimit")
                .args(arguments)
                .status()
                .unwrap()
                .success()
        );
    };
    start_fuel(&mut console, &mut pumps, 1, "900");
    limit_files(&console, "0");
    console.send(json!({"id": 1, "cmd": "authorize", "point": 2}));
    console.expect(json!({"id": 1, "ok": false, "error": "…Nothing can be saved"}));
    console.expect(json!({"event": "alert", "message": "…Nothing can be saved"}));
    console.tell(json!({"cmd": "stop", "point": 1}));
    console.expect(state(1, "stopped"));
    let volume = end_fuel(&mut pumps, 1);
    std::thread::sleep(Duration::from_secs(3));
    assert!(sales(&place).is_empty());
    limit_files(&console, "unlimited");
    console.expect(json!({"event": "sale", "sale": {"id": 1, "volume": volume}}));
    start_fuel(&mut console, &mut pumps, 2, "1");
}

#[test]
fn a_port_that_vanishes_during_a_sale_and_returns_loses_nothing() {
    let place = Workplace::new();
    place.write_site(&[("two-wire", "tcp://127.0.0.1:0")]);
    let mut pumps = place.pumps();
    let far_end = pumps.expect(json!({"loop": "L1"}))["port"]
        .as_str()
        .unwrap()
        .replace("tcp://", "");
    // The adapter: a pseudo-terminal under a fixed name, which is there for as long as its thread runs.
    let plug_in = |is_in: std::sync::Arc<()>| {
        let (mut near, device) = serialport::TTYPort::pair().unwrap();
        let mut far = std::net::TcpStream::connect(&far_end).unwrap();
        far.set_read_timeout(Some(Duration::from_millis(1)))
            .and(far.set_nodelay(true))
            .unwrap();
        serialport::SerialPort::set_timeout(&mut near, Duration::from_millis(1)).unwrap();
        let link = place.path("adapter");
        std::os::unix::fs::symlink(serialport::SerialPort::name(&device).unwrap(), &link).unwrap();
        let carry = move || {
            let mut bytes = [0; 256];
            let _device = device;
            while std::sync::Arc::strong_count(&is_in) > 1 {
                let count = std::io::Read::read(&mut near, &mut bytes).unwrap_or(0);
                far.write_all(&bytes[..count]).unwrap();
                let count = std::io::Read::read(&mut far, &mut bytes).unwrap_or(0);
                near.write_all(&bytes[..count]).unwrap();
            }
            std::fs::remove_file(link).unwrap();
        };
        std::thread::Builder::new()
            .name("adapter".into())
            .spawn(carry)
            .unwrap()
    };
    place.write_site(&[("two-wire", "./adapter")]);
    let is_in = std::sync::Arc::new(());
    // The console starts first, or it would inherit the terminal and keep it open.
    let mut console = place.console();
    let missing = json!({"event": "alert", "message": "…was not found"});
    console.expect(missing.clone());
    console.expect(state(1, "offline"));
    let adapter = plug_in(is_in.clone());
    start_fuel(&mut console, &mut pumps, 1, "3");
    drop(is_in);
    adapter.join().unwrap();
    console.expect(missing);
    console.expect(state(1, "offline"));
    let volume = end_fuel(&mut pumps, 1);
    let is_in = std::sync::Arc::new(());
    let adapter = plug_in(is_in.clone());
    console
        .expect(json!({"event": "sale", "sale": {"id": 1, "volume": volume, "kind": "post_pay"}}));
    drop(is_in);
    adapter.join().unwrap();
}

#[test]
#[cfg(debug_assertions)]
fn a_panic_in_one_loop_costs_neither_loop_its_sale() {
    let (place, mut pumps) = site_of(&[("two-wire", "./a"), ("tokheim", "./b")]);
    let mut command = Command::new(PROGRAM);
    command
        .args(HEADLESS.split(' '))
        .env("FORECOURT_PANIC_FOLDER", ".");
    let mut console = Program::of(place.spawn_command(command));
    (1..=2).for_each(|point| start_fuel(&mut console, &mut pumps, point, "5"));
    std::fs::write(place.path("L1.panic"), "").unwrap();
    console.expect(json!({"event": "alert", "message": "…Loop L1: Its worker has failed"}));
    for point in [2, 1] {
        let volume = end_fuel(&mut pumps, point);
        console.expect(json!({"event": "sale", "sale": {"point": point, "volume": volume, "kind": "post_pay"}}));
    }
    assert!(!console.take_lines().contains(&state(2, "offline")));
}

#[test]
fn a_reader_that_stops_reading_holds_up_no_sale_and_is_told_of_it_later() {
    let (place, mut pumps) = site_of(&[("tokheim", "./a")]);
    let mut console = place.spawn(HEADLESS);
    let mut input = console.stdin.take().unwrap();
    let output = BufReader::new(console.stdout.take().unwrap());
    input.write_all("x\n".repeat(20_000).as_bytes()).unwrap();
    pumps.tell("lift 1 1 1");
    let deadline = Instant::now() + Duration::from_secs(90);
    while pumps.tell("show 1")["volume"] != "1.000" && Instant::now() < deadline {
        writeln!(input, "{}", json!({"cmd": "authorize", "point": 1})).unwrap();
        std::thread::sleep(Duration::from_millis(500));
    }
    pumps.tell("hang 1");
    while sales(&place).is_empty() && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(200));
    }
    assert_eq!(sales(&place).len(), 1);
    let mut events = output
        .lines()
        .map(Result::unwrap)
        .filter(|line| line.starts_with(r#"{"event""#));
    assert!(events.any(|line| line.starts_with(r#"{"event":"sale","sale":{"id":1,"#)));
    assert!(events.next().unwrap().contains("lines were dropped"));
    console.kill().and(console.wait()).unwrap();
}

#[test]
fn a_damaged_or_newer_database_is_left_as_it_is_and_a_backup_takes_its_place() {
    let place = Workplace::new();
    place.write_site(&[("two-wire", "sim")]);
    let sale =
        json!({"cmd": "enter_sale", "point": 1, "grade": 1, "volume": "10", "money": "14.59"});
    let mut console = place.console();
    console.tell(&sale);
    place.output_of("backup --data data --out copy.sqlite", b"");
    assert!(
        place
            .error_of("restore --data data --from copy.sqlite")
            .contains("already using")
    );
    assert!(
        place
            .error_of(&format!("backup --data data --out {DATABASE}"))
            .contains("cannot take the place")
    );
    drop(console);
    place.output_of(HEADLESS, sale.to_string().as_bytes());
    assert!(
        place
            .output_of("verify --data data", b"")
            .contains("holds 2 sales")
    );

    let sound = std::fs::read(place.path(DATABASE)).unwrap();
    type Damage = fn(&mut Vec<u8>);
    let damages: [(Damage, &str); 3] = [
        (|bytes| bytes[63] = 99, "a newer Forecourt"),
        (|bytes| bytes.truncate(bytes.len() / 2), "is damaged"),
        (|bytes| bytes[40_960..61_440].fill(0x55), "is damaged"),
    ];
    for (damage, words) in damages {
        let mut bytes = sound.clone();
        damage(&mut bytes);
        std::fs::write(place.path(DATABASE), &bytes).unwrap();
        for command in [
            HEADLESS,
            "verify --data data",
            "backup --data data --out copy.sqlite",
            "restore --data other data/forecourt.sqlite",
        ] {
            assert!(place.error_of(command).contains(words), "{command}");
        }
        assert!(
            std::fs::read(place.path(DATABASE)).unwrap() == bytes,
            "{words}"
        );
    }
    assert!(
        place
            .output_of("restore --data data --from copy.sqlite", b"")
            .contains("is kept in data/backups/replaced-")
    );
    place.output_of(HEADLESS, b"");
    assert_eq!(sales(&place).len(), 1);
}

#[test]
fn two_names_for_one_device_hold_both_loops_until_each_has_its_own() {
    let place = Workplace::new();
    place.write_site(&[("two-wire", "sim"), ("two-wire", "sim")]);
    let mut pumps = place.pumps();
    let ports = ["L1", "L2"].map(|name| {
        pumps.expect(json!({"loop": name}))["port"]
            .as_str()
            .unwrap()
            .to_owned()
    });
    let link = place.path("by-id");
    std::os::unix::fs::symlink(&ports[1], &link).unwrap();
    place.write_site(&[
        ("two-wire", link.to_str().unwrap()),
        ("two-wire", &ports[1]),
    ]);
    let checked = place.run("check --site site.json", b"");
    assert!(String::from_utf8_lossy(&checked.stderr).contains("Loops L1 and L2 are on one device"));

    let mut console = place.console();
    console.expect(json!({"event": "alert", "message": "…Loops L1 and L2 are on one device"}));
    console.send(json!({"cmd": "authorize", "point": 1}));
    console.expect(json!({"ok": false, "error": "…on one device"}));

    std::fs::remove_file(&link).unwrap();
    std::os::unix::fs::symlink(&ports[0], &link).unwrap();
    for point in [1, 2] {
        console.expect(json!({"event": "price", "point": point}));
    }
    console.tell(json!({"cmd": "authorize", "point": 1}));
}
