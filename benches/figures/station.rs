//! A running station whose pumps are behind pseudo-terminals, at the pace of their wires.

use std::sync::Arc;
use std::time::{Duration, Instant};

use forecourt::api::{Actor, Call, Command, PointState, PointView, PumpAction, Reply, Snapshot};
use forecourt::domain::{Hose, PointNumber, Site, Volume};
use forecourt::line::{Line, open_pseudo_terminal};
use forecourt::protocol::read_site;
use forecourt::runtime::{Published, RunningStation, Setup, serve_line, spawn};
use forecourt::sim::{Clock, SimulatedLoop, Simulator, Start};
use forecourt::testing::kinds::KINDS;
use serde_json::{Value, json};
use tokio::sync::watch;

use super::wire::{Exchange, take_exchanges};

pub struct Pumps {
    pub site_file: Value,
    pub site: Site,
    pub simulator: Simulator,
    pub loops: Vec<SimulatedLoop>,
}

impl Pumps {
    /// Loops of the default kind of pump, or of instruments with one arm each.
    pub fn new(protocols: &[&str], points_each: u8) -> Self {
        let mut numbers = 1..;
        let mut terminals = Vec::new();
        let mut config = |(index, protocol): (usize, &&str)| {
            let point =
                |address| json!({"number": numbers.next(), "address": address, "grades": [1]});
            terminals.push(open_pseudo_terminal().unwrap());
            let points: Value = (1..=points_each).map(point).collect();
            json!({"name": index.to_string(), "protocol": protocol, "port": terminals[index].device, "points": points})
        };
        let mut site_file = KINDS[0].site();
        site_file["loops"] = protocols.iter().enumerate().map(&mut config).collect();
        let site = read_site(site_file.to_string().as_bytes()).unwrap();
        let simulator = Simulator::default();
        let loops: Vec<_> = site
            .loops
            .iter()
            .map(|config| {
                simulator
                    .add_loop(&site, config, &Start::default(), Clock::real())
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
            PumpAction::Lift(Hose(1), Volume::from_raw(6_000_000)),
        );
    }

    pub fn now(&self, index: usize) -> Duration {
        self.loops[index].now()
    }

    /// All since the last call.
    pub fn take_exchanges(&self, index: usize) -> Vec<Exchange> {
        take_exchanges(&self.site.loops[index].protocol, &self.loops[index])
    }
}

pub struct Station {
    pub pumps: Pumps,
    pub running: RunningStation,
    snapshots: watch::Receiver<Published>,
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
        };
        let running = RunningStation::start(setup).unwrap();
        let snapshots = running.handle.watch().unwrap();
        let station = Self {
            pumps,
            running,
            snapshots,
            _data: data,
        };
        let has_prices = |point: &PointView| {
            point
                .prices
                .iter()
                .all(|(_, _, price_status)| *price_status == forecourt::api::PriceStatus::Confirmed)
        };
        station.wait_until_all(|point| {
            point.state == PointState::Offline
                || (point.state == PointState::Idle && has_prices(point))
        });
        std::thread::sleep(Duration::from_secs(5));
        station
    }

    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.snapshots.borrow().snapshot.clone()
    }

    #[track_caller]
    pub fn wait_until_all(&self, is_so: impl Fn(&PointView) -> bool) {
        let deadline = Instant::now() + Duration::from_secs(240);
        while !self.snapshot().points.iter().all(&is_so) {
            assert!(
                Instant::now() < deadline,
                "{:?}",
                self.snapshot()
                    .points
                    .iter()
                    .map(|point| point.state)
                    .collect::<Vec<_>>()
            );
            std::thread::sleep(Duration::from_millis(100));
        }
    }

    pub fn command(&self, command: Command) -> Reply {
        self.running
            .handle
            .call(Call::new(Actor::with_data_folder("bench"), command))
    }

    pub fn authorize(&self, point: u16) -> Reply {
        self.command(Command::fill_up(PointNumber(point)))
    }

    /// Points 1 to `count`.
    pub fn fuel(&self, count: u16) {
        for point in 1..=count {
            self.pumps.lift(point);
            self.authorize(point).unwrap();
        }
        self.wait_until_all(|point| point.number.0 > count || point.state == PointState::Fueling);
        std::thread::sleep(Duration::from_secs(3));
    }
}
