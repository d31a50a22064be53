//! One loop of simulated pumps with a console on it, which a test can crash at any step.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use jiff::Timestamp;
use serde_json::Value;

use super::amount;
use crate::domain::{Figures, GradeId, Hose, Level, PointNumber, Sale, Site, Tender, Terms};
use crate::line::{Line, LineError, Wire};
use crate::protocol::{Host, Master, Protocol, Report, Request, read_site};
use crate::report::{Export, Format};
use crate::sim::{Action, Clock, Dispenser, SimulatedLoop, Simulator, Start};
use crate::station::{
    Actor, Command, Event, Now, PointState, PointView, PriceChange, Reply, Station,
};
use crate::store::{Store, StoreError};

pub const ONE: PointNumber = PointNumber(1);
pub const TWO: PointNumber = PointNumber(2);

/// 2026-03-01 09:00 in Rome.
const START_SECOND: i64 = 1_772_352_000;
const DOWNTIME: Duration = Duration::from_secs(2);

#[derive(Default)]
struct Mailbox {
    /// Each with the time from which the master can see it.
    requests: VecDeque<(Duration, Request)>,
    /// Messages written and reports handled so far, and the count at which the console dies.
    steps: u64,
    crash_at: Option<u64>,
}

impl Mailbox {
    fn survives_step(&mut self) -> bool {
        self.steps += 1;
        self.crash_at.take_if(|at| *at <= self.steps).is_none()
    }
}

type SharedMailbox = Arc<Mutex<Mailbox>>;

struct TestHost<'a> {
    mailbox: &'a SharedMailbox,
    clock: &'a Clock,
    reports: Vec<(PointNumber, Report)>,
}

impl Host for TestHost<'_> {
    fn next_request(&mut self) -> Option<Request> {
        let requests = &mut self.mailbox.lock().unwrap().requests;
        requests
            .pop_front_if(|(due, _)| *due <= self.clock.now())
            .map(|it| it.1)
    }

    fn report(&mut self, point: PointNumber, report: Report) {
        self.reports.push((point, report));
    }
}

/// Fails in place of a write, which is how the rig crashes a master in the middle of a step.
struct MortalLine(SimulatedLoop, SharedMailbox);

impl Line for MortalLine {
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
    master: Box<dyn Master>,
    wire: Wire,
}

pub(crate) struct Rig {
    pub site: Site,
    pub pumps: SimulatedLoop,
    pub simulator: Simulator,
    pub events: Vec<Event>,
    clock: Clock,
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
        rig.settle();
        rig
    }

    pub fn switched_off(site: &Value) -> Self {
        let site = read_site(site.to_string().as_bytes()).unwrap();
        let (clock, mut simulator) = (Clock::new_virtual(), Simulator::default());
        let pumps = simulator.add_loop(&site, &site.loops[0], &Start::default(), clock.clone());
        simulator.let_customers_arrive(false);
        // In memory where the system offers it: every commit is synced, and there are thousands.
        let data = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir());
        Self {
            site,
            pumps: pumps.unwrap(),
            simulator,
            events: Vec::new(),
            clock,
            mailbox: Arc::default(),
            console: None,
            data: data.unwrap(),
        }
    }

    pub fn data(&self) -> &Path {
        self.data.path()
    }

    pub fn time(&self) -> Duration {
        self.clock.now()
    }

    pub fn now(&self) -> Now {
        Now {
            utc: Timestamp::from_second(START_SECOND).unwrap()
                + Duration::from_millis(self.time().as_millis() as u64),
            uptime: self.time(),
        }
    }

    pub fn try_start(&mut self, is_demo: bool) -> Result<(), StoreError> {
        let config = &self.site.loops[0];
        let protocol = Protocol::named(&config.protocol).unwrap();
        let setup = protocol.set_up(config);
        let mailbox = self.mailbox.clone();
        let dispatch = move |it| {
            mailbox
                .lock()
                .unwrap()
                .requests
                .push_back((Duration::ZERO, it))
        };
        let (site, store) = (Arc::new(self.site.clone()), Store::open(self.data())?);
        let capabilities = setup.capabilities.into_iter().collect();
        let station = Station::start(
            site,
            is_demo,
            capabilities,
            store,
            Box::new(dispatch),
            self.now(),
        )?;
        let line = Box::new(MortalLine(self.pumps.clone(), self.mailbox.clone()));
        let byte_time = protocol.serial.adapted_to(config).byte_time();
        let wire = Wire::new(line, byte_time, config.echo, None);
        self.console = Some(Console {
            station,
            master: setup.master,
            wire,
        });
        Ok(())
    }

    pub fn start(&mut self) {
        self.try_start(false).unwrap();
    }

    /// Everything that is not on the disk or already on the wire is lost.
    pub fn crash(&mut self) {
        self.console = None;
        self.mailbox.lock().unwrap().requests.clear();
    }

    pub fn restart(&mut self) {
        self.crash();
        self.run_for(DOWNTIME);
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
        self.mailbox
            .lock()
            .unwrap()
            .requests
            .push_back((time, request));
    }

    pub fn station(&mut self) -> &mut Station {
        &mut self.console.as_mut().unwrap().station
    }

    fn step(&mut self) {
        let Some(console) = &mut self.console else {
            return self
                .clock
                .sleep_until(self.time() + Duration::from_millis(100));
        };
        let mut host = TestHost {
            mailbox: &self.mailbox,
            clock: &self.clock,
            reports: Vec::new(),
        };
        if console.master.step(&mut console.wire, &mut host).is_err() {
            return self.restart();
        }
        let (reports, now) = (host.reports, self.now());
        for (point, report) in reports {
            if !self.mailbox.lock().unwrap().survives_step() {
                return self.restart();
            }
            self.station().report(now, point, report);
            self.collect_events();
        }
        self.station().tick(now);
        self.collect_events();
    }

    fn collect_events(&mut self) {
        let events = self.station().take_events();
        self.events.extend(events);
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
    pub fn settle(&mut self) {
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

    #[track_caller]
    pub fn await_state(&mut self, point: PointNumber, state: PointState) {
        let what = format!("point {point} is {state:?}");
        self.run_until(&what, |rig| rig.view(point).state == state);
    }

    pub fn command(&mut self, command: Command) -> Reply {
        self.command_by(Actor::Program("tester"), command)
    }

    pub fn command_by(&mut self, actor: Actor, command: Command) -> Reply {
        let now = self.now();
        let reply = self.station().command(now, actor, command);
        self.collect_events();
        reply
    }

    #[track_caller]
    pub fn must(&mut self, command: Command) {
        self.command(command).unwrap();
    }

    pub fn authorize(&mut self, point: PointNumber, terms: Terms) -> Reply {
        self.command(Command::Authorize {
            point,
            wish: terms.into(),
        })
    }

    pub fn set_price(&mut self, grade: u16, level: Level, price: &str) -> Reply {
        let (grade, price) = (GradeId(grade), amount(price));
        let changes = vec![PriceChange {
            grade,
            level,
            price,
        }];
        self.command(Command::SetPrices {
            changes,
            confirmed: false,
        })
    }

    pub fn pay_all(&mut self) {
        for sale in self.sales().into_iter().filter(|it| it.tender().is_none()) {
            self.must(Command::Pay {
                sale: sale.id,
                payment: Tender::Cash.into(),
            });
        }
    }

    pub fn view(&mut self, point: PointNumber) -> PointView {
        self.station().snapshot().point(point).unwrap().clone()
    }

    pub fn act(&mut self, point: PointNumber, action: Action) {
        assert!(self.pumps.act(point, action));
    }

    pub fn lift(&mut self, point: PointNumber, hose: u8, thirst: &str) {
        self.act(point, Action::Lift(Hose(hose), amount(thirst)));
    }

    pub fn hang_up(&mut self, point: PointNumber) {
        self.act(point, Action::HangUp);
    }

    pub fn dispenser<T>(&self, point: PointNumber, look: impl FnOnce(&mut Dispenser) -> T) -> T {
        let mut state = self.pumps.state();
        look(
            &mut state
                .pumps
                .iter_mut()
                .find(|it| it.config.number == point)
                .unwrap()
                .dispenser,
        )
    }

    /// What the pump's own display shows.
    pub fn display(&self, point: PointNumber) -> Figures {
        self.dispenser(point, |it| it.display())
    }

    #[track_caller]
    pub fn await_fuel(&mut self, point: PointNumber) {
        self.run_until("fuel flows", |rig| {
            rig.dispenser(point, |it| it.has_delivered())
        });
    }

    /// Lets the fuel flow until it stops by itself, then hangs up.
    pub fn finish_delivery(&mut self, point: PointNumber) {
        let mut shown = None;
        while shown.replace(self.display(point)) != Some(self.display(point)) {
            self.run_seconds(2);
        }
        self.hang_up(point);
        self.settle();
    }

    /// A whole sale to a customer who lifts first and would take `thirst`.
    #[track_caller]
    pub fn sell(&mut self, point: PointNumber, hose: u8, thirst: &str, terms: Terms) {
        self.lift(point, hose, thirst);
        self.await_state(point, PointState::Calling);
        self.run_seconds(2);
        self.authorize(point, terms).unwrap();
        self.await_fuel(point);
        self.finish_delivery(point);
    }

    pub fn store(&self) -> Store {
        Store::open_to_read(self.data()).unwrap()
    }

    pub fn sales(&self) -> Vec<Sale> {
        let mut sales = self.store().latest_sales(u16::MAX).unwrap();
        sales.reverse();
        sales
    }

    pub fn export(&self, export: Export) -> Value {
        let mut out = Vec::new();
        export.write(&self.store(), Format::Json, &mut out).unwrap();
        serde_json::from_slice(&out).unwrap()
    }

    pub fn alerts(&self) -> Vec<String> {
        let text = |event: &Event| match event {
            Event::Alert(alert) => Some(alert.text()),
            _ => None,
        };
        self.events.iter().filter_map(text).collect()
    }

    #[track_caller]
    pub fn assert_alert(&self, part: &str) {
        let alerts = self.alerts();
        assert!(
            alerts.iter().any(|it| it.contains(part)),
            "no {part:?} in {alerts:#?}"
        );
    }

    /// The database holds just what the pumps delivered, and the master kept the manual's rules.
    #[track_caller]
    pub fn assert_books_agree(&self) {
        let sales = self.sales();
        for pump in &self.pumps.state().pumps {
            let own = sales.iter().filter(|it| it.point == pump.config.number);
            let stored: Vec<_> = own.map(|it| it.figures).collect();
            assert_eq!(
                stored, pump.dispenser.delivered,
                "point {}",
                pump.config.number
            );
            assert_eq!(pump.dispenser.breaches, [""; 0]);
        }
    }

    /// The answer to a service command, a field to a line; or the one line that says why not.
    pub fn service(&mut self, point: PointNumber, name: &str, argument: &str) -> Vec<String> {
        if let Err(refusal) = self.command(Command::Service {
            point,
            name: name.into(),
            argument: argument.into(),
        }) {
            return vec![refusal.to_string()];
        }
        self.run_until("an answer", |rig| !rig.view(point).service_pending);
        match self.view(point).last_service.unwrap().1 {
            Ok(fields) => fields
                .iter()
                .map(|(name, value)| format!("{name}: {value}"))
                .collect(),
            Err(reason) => vec![reason],
        }
    }

    /// How often the master has sent these bytes in a row since [`Self::take_sent`].
    pub fn times_sent(&self, bytes: &[u8]) -> usize {
        let sent: Vec<u8> = self
            .pumps
            .state()
            .faults
            .sent
            .iter()
            .map(|it| it.1)
            .collect();
        sent.windows(bytes.len()).filter(|it| *it == bytes).count()
    }

    #[track_caller]
    pub fn assert_sent(&self, bytes: &[u8]) {
        assert!(self.times_sent(bytes) > 0, "never sent: {bytes:02X?}");
    }

    /// What the master has sent since this was last asked.
    pub fn take_sent(&mut self) -> Vec<(Duration, u8)> {
        std::mem::take(&mut self.pumps.state().faults.sent)
    }
}
