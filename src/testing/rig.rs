//! Loops of simulated pumps with a console on them, which a test can crash at any step.

use std::collections::{BTreeSet, VecDeque};
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use jiff::{SignedDuration, Timestamp};
use serde_json::Value;

use crate::api::{Event, NumberedEvent, Reply};
use crate::domain::{AuthorizationId, PointNumber, Site};
use crate::line::{Line, LineError, Monitors, Tap, Wire};
use crate::protocol::{Host, Master, Protocol, Report, Request, Task, read_site};
use crate::sim::{Clock, SimulatedLoop, Simulator, Start};
use crate::station::{Now, SiteOrder, Station};
use crate::store::{Store, StoreError};

pub const ONE: PointNumber = PointNumber(1);
pub const TWO: PointNumber = PointNumber(2);

/// 2026-03-01 09:00 in Rome.
const START_SECOND: i64 = 1_772_352_000;
const DOWNTIME: Duration = Duration::from_secs(2);

#[derive(Default)]
struct Mailbox {
    /// Each loop has a queue. Each request has the time from which the master can see it.
    requests: Vec<VecDeque<(Duration, Request)>>,
    /// Messages written and reports handled so far, and the count at which the console dies.
    steps: u64,
    crash_at: Option<u64>,
    orders_sent: BTreeSet<AuthorizationId>,
}

impl Mailbox {
    fn survives_step(&mut self) -> bool {
        self.steps += 1;
        self.crash_at.take_if(|at| *at <= self.steps).is_none()
    }
}

type SharedMailbox = Arc<Mutex<Mailbox>>;

struct TestHost<'a> {
    index: usize,
    mailbox: &'a SharedMailbox,
    clock: &'a Clock,
    reports: Vec<(PointNumber, Report)>,
}

impl Host for TestHost<'_> {
    fn next_request(&mut self) -> Option<Request> {
        let requests = &mut self.mailbox.lock().unwrap().requests[self.index];
        requests
            .pop_front_if(|(due, _)| *due <= self.clock.now())
            .map(|(_, request)| request)
    }

    fn report(&mut self, point: PointNumber, report: Report) {
        self.reports.push((point, report));
    }
}

/// Fails in place of a write, which is how the rig crashes a master in the middle of a step.
struct CrashingLine(SimulatedLoop, SharedMailbox);

impl Line for CrashingLine {
    fn now(&self) -> Duration {
        self.0.now()
    }

    fn sleep_until(&mut self, time: Duration) {
        self.0.sleep_until(time);
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), LineError> {
        match self.1.lock().unwrap().survives_step() {
            true => self.0.write(bytes),
            false => Err(LineError::Missing("crash".into())),
        }
    }

    fn read(&mut self, deadline: Duration) -> Result<Option<u8>, LineError> {
        self.0.read(deadline)
    }
}

struct Console {
    station: Station,
    masters: Vec<(Box<dyn Master>, Wire)>,
    /// Reports that the station has not come to yet, each with the time when it will.
    delayed: VecDeque<(Duration, PointNumber, Report)>,
}

/// A defect put in between the station and its masters, to see that a test finds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Defect {
    AcknowledgesBeforeCommit,
    NoDuplicateCheck,
    RetriesWithoutLimit,
    IgnoresKeys,
    KeepsAPrepaysFirstTender,
    ForgetsWhoseCashMoves,
    ForgetsTheCustomer,
}

/// Each has a clock of its own, and the one that is furthest behind goes next, as if all ran at once.
pub struct RigLoop {
    pub pumps: SimulatedLoop,
    clock: Clock,
}

pub struct Rig {
    pub site: Site,
    pub loops: Vec<RigLoop>,
    /// These are the pumps of the first loop.
    pub pumps: SimulatedLoop,
    pub simulator: Simulator,
    pub events: Vec<Event>,
    /// While a test listens, each event also comes here with its id. A crash ends the listening.
    pub listener: Option<Vec<NumberedEvent>>,
    /// The wires are listened to only if this is set before the start.
    pub monitors: Option<Monitors>,
    /// Added to the wall clock, and not to the uptime.
    pub clock_error: SignedDuration,
    pub defect: Option<Defect>,
    /// The console last started at this time.
    pub started_at: Duration,
    pub downtime: Duration,
    mailbox: SharedMailbox,
    console: Option<Console>,
    data: tempfile::TempDir,
}

impl Rig {
    /// Two new Two-Wire pumps with two grades each, ready to sell.
    pub fn usual() -> Self {
        Self::ready(&super::kinds::KINDS[0].site())
    }

    pub fn ready(site: &Value) -> Self {
        let mut rig = Self::switched_off(site);
        rig.start();
        rig.run_to_rest();
        rig
    }

    pub fn switched_off(site: &Value) -> Self {
        Self::starting_from(site, &Start::default())
    }

    pub fn starting_from(site: &Value, start: &Start) -> Self {
        let site = read_site(site.to_string().as_bytes()).unwrap();
        let simulator = Simulator::default();
        let add = |config| {
            let clock = Clock::new_virtual();
            RigLoop {
                pumps: simulator
                    .add_loop(&site, config, start, clock.clone())
                    .unwrap(),
                clock,
            }
        };
        let loops: Vec<_> = site.loops.iter().map(add).collect();
        simulator.let_customers_arrive(false);
        // The data is kept in memory where the system allows, because thousands of commits are
        // synced.
        let data = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir());
        let mailbox = Mailbox {
            requests: vec![VecDeque::new(); loops.len()],
            ..Mailbox::default()
        };
        Self {
            site,
            pumps: loops[0].pumps.clone(),
            loops,
            simulator,
            events: Vec::new(),
            listener: None,
            monitors: None,
            clock_error: SignedDuration::ZERO,
            defect: None,
            started_at: Duration::ZERO,
            downtime: DOWNTIME,
            mailbox: Arc::new(Mutex::new(mailbox)),
            console: None,
            data: data.unwrap(),
        }
    }

    pub fn data(&self) -> &Path {
        self.data.path()
    }

    pub fn time(&self) -> Duration {
        self.loops
            .iter()
            .map(|rig_loop| rig_loop.clock.now())
            .min()
            .unwrap()
    }

    pub fn now(&self) -> Now {
        let elapsed = Duration::from_millis(self.time().as_millis() as u64);
        Now {
            utc: Timestamp::from_second(START_SECOND).unwrap() + elapsed + self.clock_error,
            uptime: self.time(),
        }
    }

    /// Sets the wall clock, as if that much time had passed with nothing happening.
    pub fn set_clock(&mut self, utc: &str) {
        self.clock_error += utc
            .parse::<Timestamp>()
            .unwrap()
            .duration_since(self.now().utc);
        let now = self.now();
        self.console
            .iter_mut()
            .for_each(|console| console.station.skip_to(now));
    }

    /// Moves the computer's clock, while no time passes.
    pub fn jump_clock(&mut self, hours: i64) {
        self.clock_error += SignedDuration::from_hours(hours);
    }

    fn new_master(&self, index: usize) -> (Box<dyn Master>, Wire) {
        let config = &self.site.loops[index];
        let pumps = &self.loops[index].pumps;
        let protocol = Protocol::named(&config.protocol).unwrap();
        let line = Box::new(CrashingLine(pumps.clone(), self.mailbox.clone()));
        let tap = self
            .monitors
            .as_ref()
            .map(|monitors| Tap::new(monitors.of(&config.name), None, pumps.now()));
        (
            protocol.set_up(config).master,
            Wire::new(
                line,
                protocol.serial.adapted_to(config).byte_time(),
                config,
                tap,
            ),
        )
    }

    /// Changes the site as the runtime does. The simulated pumps stay, so the loops must stay too.
    pub fn change_site(&mut self, order: SiteOrder) -> Reply {
        let now = self.now();
        let new = self.station().change_site(now, order, |_| Ok(()))?;
        let old = std::mem::replace(&mut self.site, Site::clone(&new));
        for index in (0..old.loops.len()).filter(|index| old.loops[*index] != new.loops[*index]) {
            self.console.as_mut().unwrap().masters[index] = self.new_master(index);
            self.mailbox.lock().unwrap().requests[index].clear();
            self.station().restore_master(now, index);
        }
        Ok(Default::default())
    }

    pub fn try_start(&mut self, is_demo: bool) -> Result<(), StoreError> {
        let masters = (0..self.loops.len())
            .map(|index| self.new_master(index))
            .collect();
        let mailbox = self.mailbox.clone();
        let defect = self.defect;
        // A master passes over what is for a point of another loop.
        let dispatch = move |mut request: Request| {
            let Mailbox {
                requests: queues,
                orders_sent,
                ..
            } = &mut *mailbox.lock().unwrap();
            if let (Request::Point(_, Task::Authorize(order)), Some(Defect::RetriesWithoutLimit)) =
                (&mut request, defect)
            {
                order.limit = order.limit.filter(|_| orders_sent.insert(order.id));
            }
            queues
                .iter_mut()
                .for_each(|queue| queue.push_back((Duration::ZERO, request.clone())));
        };
        let site = Arc::new(self.site.clone());
        let store = Store::open(self.data())?;
        let station = Station::start(site, is_demo, store, Box::new(dispatch), self.now())?;
        self.console = Some(Console {
            station,
            masters,
            delayed: VecDeque::new(),
        });
        self.started_at = self.time();
        Ok(())
    }

    pub fn start(&mut self) {
        self.try_start(false).unwrap();
    }

    /// Everything that is not on the disk or already on the wire is lost.
    pub fn crash(&mut self) {
        self.console = None;
        self.listener = None;
        self.mailbox
            .lock()
            .unwrap()
            .requests
            .iter_mut()
            .for_each(VecDeque::clear);
    }

    pub fn restart(&mut self) {
        self.crash();
        self.run_for(self.downtime);
        self.start();
    }

    pub fn steps(&self) -> u64 {
        self.mailbox.lock().unwrap().steps
    }

    /// The console crashes after this many more steps, and is started again.
    pub fn crash_after(&mut self, steps: u64) {
        let at = self.steps() + steps;
        self.mailbox.lock().unwrap().crash_at = Some(at);
    }

    pub fn has_crash_ahead(&self) -> bool {
        self.mailbox.lock().unwrap().crash_at.is_some()
    }

    /// Puts a request before the master in the middle of whatever it is doing at that time.
    pub fn request_at(&mut self, time: Duration, request: Request) {
        self.mailbox.lock().unwrap().requests[0].push_back((time, request));
    }

    /// The requests that the station has just made reach the masters only at that time.
    pub fn hold_requests_until(&mut self, time: Duration) {
        let queues = &mut self.mailbox.lock().unwrap().requests;
        queues.iter_mut().flatten().for_each(|(due, _)| *due = time);
    }

    pub fn station(&mut self) -> &mut Station {
        &mut self.console.as_mut().unwrap().station
    }

    pub fn step(&mut self) {
        let (index, own) = self
            .loops
            .iter()
            .enumerate()
            .min_by_key(|(_, rig_loop)| rig_loop.clock.now())
            .unwrap();
        let Some(console) = &mut self.console else {
            return own
                .clock
                .sleep_until(own.clock.now() + Duration::from_millis(100));
        };
        let mut host = TestHost {
            index,
            mailbox: &self.mailbox,
            clock: &own.clock,
            reports: Vec::new(),
        };
        let (master, wire) = &mut console.masters[index];
        if master.step(wire, &mut host).is_err() {
            return self.restart();
        }
        let reports = host.reports;
        let now = self.now();
        for (point, mut report) in reports {
            let mut due = now.uptime;
            match (&mut report, self.defect) {
                (Report::Reading(reading), Some(Defect::NoDuplicateCheck)) => {
                    reading.evidence.certain = true
                }
                (Report::Reading(_), Some(Defect::AcknowledgesBeforeCommit)) => {
                    self.mailbox.lock().unwrap().requests[index]
                        .push_back((due, Request::Point(point, Task::Acknowledge)));
                    due += Duration::from_secs(1);
                }
                _ => {}
            }
            self.console
                .as_mut()
                .unwrap()
                .delayed
                .push_back((due, point, report));
        }
        while let Some((_, point, report)) = self
            .console
            .as_mut()
            .unwrap()
            .delayed
            .pop_front_if(|(time, _, _)| *time <= now.uptime)
        {
            if !self.mailbox.lock().unwrap().survives_step() {
                return self.restart();
            }
            self.station().report(now, point, report);
            if !self.survives_its_commits() {
                return;
            }
        }
        self.station().tick(now);
        for index in self.station().take_loops_to_restart() {
            self.replace_master(index);
        }
        self.survives_its_commits();
    }

    /// Call this after each call of the station, because its store may have been set to crash.
    pub fn survives_its_commits(&mut self) -> bool {
        let has_crashed = self.station().store().has_crashed();
        match has_crashed {
            true => self.restart(),
            false => self.collect_events(),
        }
        !has_crashed
    }

    /// Replaces a loop's master, as the runtime does after a panic of the loop's thread.
    pub fn replace_master(&mut self, index: usize) {
        let config = &self.site.loops[index];
        let now = self.now();
        self.console.as_mut().unwrap().masters[index].0 = Protocol::named(&config.protocol)
            .unwrap()
            .set_up(config)
            .master;
        self.station().restore_master(now, index);
        let mut awaits_restore = true;
        self.mailbox.lock().unwrap().requests[index]
            .retain(|(_, request)| request.reaches_master(&mut awaits_restore));
    }

    fn collect_events(&mut self) {
        let events = self.station().take_events();
        if let Some(listener) = &mut self.listener {
            listener.extend(events.iter().cloned());
        }
        self.events
            .extend(events.into_iter().map(|numbered| numbered.event));
    }

    pub fn run_for(&mut self, time: Duration) {
        let end = self.time() + time;
        while self.time() < end {
            self.step();
        }
    }

    pub fn run_seconds(&mut self, seconds: u64) {
        self.run_for(Duration::from_secs(seconds));
    }

    /// Long enough for anything that is under way to end, if it is going to.
    pub fn run_to_rest(&mut self) {
        self.run_seconds(25);
    }

    #[track_caller]
    pub fn run_until(&mut self, what: &str, mut done: impl FnMut(&mut Self) -> bool) {
        let end = self.time() + Duration::from_secs(120);
        while !done(self) {
            assert!(
                self.time() < end,
                "never happened: {what}\n{:#?}",
                self.alerts()
            );
            self.step();
        }
    }
}
