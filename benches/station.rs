//! A running station whose pumps are behind pseudo-terminals, at the pace of their wires.

use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::domain::{Hose, PointNumber, Site, Volume};
use crate::line::{Line, open_pseudo_terminal};
use crate::protocol::{Protocol, read_site};
use crate::runtime::{Output, Running, Setup, serve_line, spawn};
use crate::scenarios::kinds::KINDS;
use crate::sim::{Action, Clock, SimulatedLoop, Simulator, Start};
use crate::station::{Actor, Command, PointState, PointView, Reply, Wish};

/// One message of the master's, and the answer to it. Times are the simulator's.
pub struct Exchange {
    pub bytes: Vec<u8>,
    pub start: Duration,
    pub end: Duration,
    pub was_answered: bool,
}

pub struct Pumps {
    pub site_file: Value,
    pub site: Site,
    pub simulator: Simulator,
    pub loops: Vec<SimulatedLoop>,
}

impl Pumps {
    /// Loops of the default kind of pump, or of instruments with one arm each.
    pub fn new(protocols: &[&str], points_each: u8) -> Self {
        let (mut numbers, mut terminals) = (1.., Vec::new());
        let mut config = |(index, protocol): (usize, &&str)| {
            let point =
                |address| json!({"number": numbers.next(), "address": address, "grades": [1]});
            terminals.push(open_pseudo_terminal().unwrap());
            let points: Value = (1..=points_each).map(point).collect();
            json!({"name": index.to_string(), "protocol": protocol, "port": terminals[index].device, "points": points})
        };
        let mut site_file = KINDS[0].site();
        site_file["loops"] = protocols.iter().enumerate().map(&mut config).collect();
        let (site, simulator) = (
            read_site(site_file.to_string().as_bytes()).unwrap(),
            Simulator::default(),
        );
        let loops: Vec<_> = site
            .loops
            .iter()
            .map(|it| {
                simulator
                    .add_loop(&site, it, &Start::default(), Clock::real())
                    .unwrap()
            })
            .collect();
        simulator.let_customers_arrive(false);
        for (mut terminal, pumps) in terminals.into_iter().zip(loops.clone()) {
            let serve = move || {
                let terminal = &mut terminal;
                serve_line(terminal.line.as_mut(), pumps);
            };
            spawn("pumps", serve).unwrap();
        }
        Self {
            site_file,
            site,
            simulator,
            loops,
        }
    }

    pub fn lift(&self, point: u16) {
        self.simulator.act(
            PointNumber(point),
            Action::Lift(Hose(1), Volume::from_raw(6_000_000)),
        );
    }

    pub fn now(&self, index: usize) -> Duration {
        self.loops[index].now()
    }

    /// All since the last call.
    pub fn take_exchanges(&self, index: usize) -> Vec<Exchange> {
        let byte_time = Protocol::named(&self.site.loops[index].protocol)
            .unwrap()
            .serial
            .byte_time();
        let faults = &mut self.loops[index].state().faults;
        let (sent, answers) = (
            std::mem::take(&mut faults.sent),
            std::mem::take(&mut faults.answers),
        );
        let is_answered_between = |from, to| {
            answers
                .get(answers.partition_point(|it| it.0 <= from))
                .filter(|it| it.0 <= to)
        };
        let messages: Vec<_> = sent
            .chunk_by(|a, b| b.0 - a.0 < byte_time * 2 && is_answered_between(a.0, b.0).is_none())
            .collect();
        let exchange = |pair: &[&[(Duration, u8)]]| {
            let (first, last) = (pair[0][0].0, pair[0].last().unwrap().0);
            let answer = is_answered_between(last, pair[1][0].0);
            let bytes = pair[0].iter().map(|it| it.1).collect();
            Exchange {
                bytes,
                start: first - byte_time,
                end: answer.map_or(last, |it| it.0),
                was_answered: answer.is_some(),
            }
        };
        messages.windows(2).map(exchange).collect()
    }
}

/// The silence that the manual asks for between these two.
pub fn required_gap(protocol: &str, before: &Exchange, next: &Exchange) -> Duration {
    Duration::from_millis(match protocol {
        "two-wire" | "1010-slip" | "1010-modbus-rtu" if before.was_answered => 5,
        "two-wire" if next.bytes[0] >> 4 != 3 && next.bytes[0] != 0xFC => 68,
        "pumalan" if next.bytes.len() > 1 => 10,
        _ => 0,
    })
}

/// Whom a message is for, from 1.
pub fn address_of(protocol: &str, message: &[u8]) -> Option<u8> {
    Some(match (protocol, message) {
        ("two-wire", [word]) if *word < 0xE0 => (word + 15) % 16 + 1,
        ("tokheim", [first, ..]) => first % 16 + 1,
        ("pumalan", [_, _, address, ..]) => address - b'0' + 1,
        ("1010-slip", [_, address, ..]) => address & 0x1F,
        ("1010-modbus-rtu", [address, ..]) => *address,
        _ => return None,
    })
}

/// When each turn of the first address began.
pub fn cycle_starts(protocol: &str, exchanges: &[Exchange]) -> Vec<usize> {
    let addressed: Vec<_> = exchanges
        .iter()
        .enumerate()
        .filter_map(|(index, it)| Some((index, address_of(protocol, &it.bytes)?)))
        .collect();
    addressed
        .windows(2)
        .filter(|it| it[0].1 != 1 && it[1].1 == 1)
        .map(|it| it[1].0)
        .collect()
}

pub struct Station {
    pub pumps: Pumps,
    pub running: Running,
    _data: tempfile::TempDir,
}

impl Station {
    pub fn start(pumps: Pumps) -> Self {
        let data = tempfile::tempdir().unwrap();
        let setup = Setup {
            site_file: None,
            site: pumps.site.clone(),
            data: data.path().into(),
            is_demo: false,
            trace_folder: None,
            wants_events: false,
        };
        let running = Running::start(setup).unwrap();
        running.handle.watch(|| {});
        let station = Self {
            pumps,
            running,
            _data: data,
        };
        let has_prices = |it: &PointView| {
            it.prices
                .iter()
                .all(|it| it.2 == crate::station::PriceStanding::Confirmed)
        };
        station.wait_until_all(|it| {
            it.state == PointState::Offline || (it.state == PointState::Idle && has_prices(it))
        });
        std::thread::sleep(Duration::from_secs(5));
        station
    }

    #[track_caller]
    pub fn wait_until_all(&self, is_so: impl Fn(&PointView) -> bool) {
        let deadline = Instant::now() + Duration::from_secs(240);
        while !self.running.handle.snapshot().points.iter().all(&is_so) {
            assert!(
                Instant::now() < deadline,
                "{:?}",
                self.running
                    .handle
                    .snapshot()
                    .points
                    .iter()
                    .map(|it| it.state)
                    .collect::<Vec<_>>()
            );
            std::thread::sleep(Duration::from_millis(100));
        }
    }

    pub fn command(&self, command: Command) -> Reply {
        self.running
            .handle
            .send(Value::Null, Actor::Program("bench"), command);
        let Ok(Output::Reply(_, reply)) = self.running.outputs.recv() else {
            panic!("no reply")
        };
        reply
    }

    pub fn authorize(&self, point: u16) -> Reply {
        self.command(Command::Authorize {
            point: PointNumber(point),
            wish: Wish::default(),
        })
    }

    /// Points 1 to `count`.
    pub fn fuel(&self, count: u16) {
        for point in 1..=count {
            self.pumps.lift(point);
            self.authorize(point).unwrap();
        }
        self.wait_until_all(|it| it.number.0 > count || it.state == PointState::Fueling);
        std::thread::sleep(Duration::from_secs(3));
    }
}
