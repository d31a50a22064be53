//! The rules. Commands and pump reports come in; requests, events and a snapshot go out.
//! No threads and no clock: whoever calls says what time it is.

mod amend;
mod arm;
mod attention;
mod authorize;
mod command;
mod commit_reading;
mod corrections;
mod crossing;
mod doubts;
mod drafts;
mod event;
mod flags;
mod flow_gauge;
mod load_order;
mod load_record;
mod meter_scale;
mod modes;
mod payment;
mod people;
mod point;
mod prepay;
mod prices;
mod prove;
mod reconfigure;
mod recovery;
mod refusal;
mod reports;
mod routine;
mod schedule;
mod shift;
mod snapshot;
mod start;
mod stop;
mod tanks;
mod verdict;

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

pub use arm::ArmView;
pub use command::{Accepted, AuthorizeRequest, Command, Preset, Reply};
pub use doubts::ChangeDecision;
pub use event::{Alert, Event, GradeTotal};
use jiff::Timestamp;
pub use modes::{ModeChange, RuleChange};
pub use payment::EnteredSale;
pub use people::{Actor, DEMO_PEOPLE, check_name};
pub use point::{Pending, PointState, PriceStatus};
pub use reconfigure::SiteOrder;
pub use refusal::Refusal;
pub use routine::{ExportOrder, RoutineChange};
pub use shift::Close;
pub use snapshot::{LoopView, PointView, PrepayView, Snapshot};

use self::arm::BayState;
use self::attention::Attention;
use self::crossing::Crossings;
use self::point::Point;
use self::refusal::plain_text;
use self::routine::Office;
use self::shift::PendingClose;
use crate::domain::{
    Money, Person, PointNumber, Prepay, PriceList, Rules, Sale, SaleId, ScheduledPrice, Shift,
    Site, Stock, Tally, for_an_arm,
};
use crate::protocol::{DRIVER_ANSWERS, Request, Task};
use crate::store::{Change, Store, Stored};

const MAX_ALERTS: usize = 50;
const LATEST_SALES: u16 = 50;
const WRITE_RETRY_INTERVAL: Duration = Duration::from_secs(1);
/// The operator of what the station does by itself.
const CONSOLE: &str = "console";

#[derive(Clone, Copy, Debug)]
pub struct Now {
    /// For records.
    pub utc: Timestamp,
    /// For timeouts, as the wall clock can jump.
    pub uptime: Duration,
}

impl Now {
    /// Zero for a time that is still to come, as after the clock was put back.
    fn since(self, time: Timestamp) -> Duration {
        self.utc.duration_since(time).try_into().unwrap_or_default()
    }
}

/// Takes a request to the loops at once, so that a stop is on its way before the disk is touched.
pub type Dispatch = Box<dyn FnMut(Request) + Send>;

pub struct Station {
    site: Arc<Site>,
    site_order: Option<SiteOrder>,
    store: Store,
    dispatch: Dispatch,
    now: Now,
    points: BTreeMap<PointNumber, Point>,
    /// By the number of each bay's lead arm.
    bays: BTreeMap<PointNumber, BayState>,
    /// Why each loop's line is down, in the order of the site file.
    line_faults: Vec<Option<String>>,
    crossings: Crossings,
    prices: PriceList,
    /// Soonest first.
    scheduled: Vec<ScheduledPrice>,
    office: Office,
    /// That of the last count of the cash.
    float: Money,
    stocks: Vec<Stock>,
    stocks_are_stale: bool,
    shift: Shift,
    shift_tally: Tally,
    closing: Option<PendingClose>,
    all_stopped: bool,
    /// Oldest first.
    unpaid: Vec<Sale>,
    /// Newest first.
    latest: VecDeque<Sale>,
    /// Those that are not closed, oldest first.
    prepays: Vec<Prepay>,
    rules: Rules,
    is_demo: bool,
    people: Vec<Person>,
    /// At the window.
    signed_in: Option<String>,
    to_print: Vec<Sale>,
    attention: Attention,
    alerts: VecDeque<Alert>,
    events: Vec<Event>,
    /// Numbers alerts and service calls.
    last_serial: u64,
    /// Why the last write failed, until all that it held up is written.
    storage_fault: Option<String>,
    next_write_retry: Duration,
}

impl Station {
    pub fn command(&mut self, now: Now, actor: Actor, command: Command) -> Reply {
        self.now = now;
        // A stop must not wait for the disk; anything else must see the prices that are due.
        if !matches!(command, Command::Stop(_) | Command::StopAll) {
            self.follow_schedule();
        }
        let reply = match command {
            Command::SignIn { name, pin } => self.sign_in(&name, &pin),
            Command::SignOut => self.sign_out(),
            Command::Approved {
                manager,
                pin,
                command,
            } => self
                .approve(&manager, &pin)
                .and_then(|operator| self.execute(&operator, *command)),
            command => self
                .permit(actor, &command)
                .and_then(|operator| self.execute(&operator, command)),
        };
        self.follow_up();
        reply.map_err(
            |refusal| match refusal.point().is_some_and(|number| self.is_arm(number)) {
                true => Refusal::OfAnArm(Box::new(refusal)),
                false => refusal,
            },
        )
    }

    fn execute(&mut self, operator: &str, command: Command) -> Reply {
        match command {
            Command::Authorize { point, request } => self.authorize(operator, point, request),
            Command::AuthorizeCalling => self.authorize_calling(operator),
            Command::Prepay {
                point,
                money,
                tender,
                grade,
                level,
            } => self.prepay(
                operator,
                point,
                money,
                tender,
                AuthorizeRequest {
                    limit: None,
                    grade,
                    level,
                },
            ),
            Command::TopUp { point, money } => self.top_up(operator, point, money),
            Command::MovePrepay { point, prepay, to } => {
                self.move_prepay(operator, point, prepay, to)
            }
            Command::Refund { point, prepay } => self.refund(operator, point, prepay),
            Command::SetAside {
                point,
                prepay,
                reason,
            } => self.set_aside(operator, point, prepay, &reason),
            Command::DecideChange(decision) => self.decide_change(operator, decision),
            Command::Clear { point, reason } => self.clear(operator, point, &reason),
            Command::AuthorizeLoad { point, plan } => self.authorize_load(operator, point, plan),
            Command::Stop(point) => self.stop(operator, point),
            Command::Resume(point) => self.resume(operator, point),
            Command::Cancel(point) => self.cancel(operator, point),
            Command::StopAll => Ok(self.stop_all(operator)),
            Command::EndStop => self.end_stop(operator),
            Command::SetPrices { changes, confirmed } => {
                self.set_prices(operator, &changes, confirmed)
            }
            Command::Pay { sale, payment } => self.pay(operator, sale, payment),
            Command::CorrectTender {
                sale,
                tender,
                reason,
            } => self.correct_tender(operator, sale, tender, &reason),
            Command::EnterSale(entered) => self.enter_sale(operator, entered),
            Command::IssueReceipt { sale, to_printer } => {
                self.issue_receipt(operator, sale, to_printer)
            }
            Command::SetModes { point, modes } => self.set_modes(operator, point, modes),
            Command::SetRules(rules) => self.set_rules(operator, rules),
            Command::SetPerson { name, role, pin } => self.set_person(operator, &name, role, pin),
            Command::RemovePerson(name) => self.remove_person(operator, &name),
            Command::SignIn { .. } | Command::SignOut | Command::Approved { .. } => {
                Err(Refusal::Invalid("That needs no approval.".into()))
            }
            Command::ReadTotals(point) => self.read_totals(point),
            Command::CloseShift(close) => self.begin_closing(operator, close),
            Command::CountCash { shift, count } => self.count_cash(operator, shift, count),
            Command::SetRoutine(routine) => self.set_routine(operator, routine),
            Command::CancelPrice(id) => self.cancel_price(operator, id),
            Command::ReplaceBoard { point, reason } => self.replace_board(operator, point, &reason),
            Command::SetTank { tank, stock } => self.set_tank(operator, tank, stock),
            Command::RemoveTank(number) => self.remove_tank(operator, number),
            Command::AddTankEntry(entry) => self.add_tank_entry(operator, entry),
            Command::Service {
                point,
                name,
                argument,
            } => self.service(operator, point, name, argument),
            Command::ChangeSite(site) => Ok(self.order_site(operator, *site)),
            Command::Prove { sale, shown } => self.prove(operator, sale, &shown),
            Command::DismissAlerts { through } => {
                self.alerts.retain(|alert| alert.serial > through);
                Ok(Accepted::default())
            }
        }
    }

    /// To be called a few times a second.
    pub fn tick(&mut self, now: Now) {
        self.now = now;
        self.store.note_alive(now.utc);
        if self.storage_fault.is_some() && now.uptime >= self.next_write_retry {
            self.retry_writes();
        }
        self.name_unconfirmed_stops();
        self.check_concerns();
        self.close_on_time();
        self.follow_up();
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    pub fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.events)
    }

    pub fn sales_from(&self, first: SaleId, count: u16) -> Stored<Vec<Sale>> {
        self.store.sales_from(first, count)
    }

    /// For a program that has missed events.
    pub fn repeat_state(&mut self, missed: u64) {
        self.announce(None, format!("{missed} lines were dropped while the output was not read. Their sales have been told again."));
        for point in self.points.values_mut() {
            point.reported_state = None;
            self.events.extend(point.state_event());
        }
        self.events.extend(
            self.prepays
                .iter()
                .filter(|prepay| prepay.is_owed())
                .cloned()
                .map(Event::RefundDue),
        );
        self.recall_change_in_doubt();
    }

    /// Of something outside the station.
    pub fn warn(&mut self, message: String) {
        self.alert(None, message);
    }

    /// A command is still on its way to a pump that answers, so that ending now would drop it.
    pub fn has_work_in_flight(&self) -> bool {
        let in_flight = |point: &Point| self.pending(point).is_some() || point.totals_wanted;
        let reachable = |point: &&Point| point.state() != PointState::Offline;
        let is_moving = self
            .prepays
            .iter()
            .any(|prepay| prepay.awaited_point().is_some());
        self.closing.is_some()
            || self.office.is_exporting
            || is_moving
            || self.points.values().filter(reachable).any(in_flight)
    }

    /// The fault stands until everything that it held up has been written.
    fn retry_writes(&mut self) {
        if !self.save_state(CONSOLE, None) {
            return;
        }
        for number in self.point_numbers() {
            self.commit_backlog(number);
        }
        if self.points.values().all(|point| point.backlog.is_empty()) {
            self.storage_fault = None;
        }
    }

    fn follow_up(&mut self) {
        for point in self.points.values_mut() {
            self.events.extend(point.state_event());
        }
        if self.storage_fault.is_none() {
            self.follow_schedule();
        }
        self.follow_prepays();
        self.authorize_on_lift();
        self.close_shift_if_ready(false);
        if self.stocks_are_stale {
            self.read_stocks();
        }
    }

    fn is_arm(&self, number: PointNumber) -> bool {
        self.points.get(&number).and_then(Point::lead).is_some()
    }

    fn point_numbers(&self) -> Vec<PointNumber> {
        self.points.keys().copied().collect()
    }

    fn point(&self, number: PointNumber) -> Result<&Point, Refusal> {
        self.points.get(&number).ok_or(Refusal::NoSuchPoint(number))
    }

    fn point_mut(&mut self, number: PointNumber) -> Result<&mut Point, Refusal> {
        self.points
            .get_mut(&number)
            .ok_or(Refusal::NoSuchPoint(number))
    }

    fn send(&mut self, point: PointNumber, task: Task) {
        (self.dispatch)(Request::Point(point, task));
    }

    fn commit<T>(
        &mut self,
        operator: &str,
        write: impl FnOnce(&Change) -> Stored<T>,
    ) -> Result<T, Refusal> {
        let written = self.store.commit(self.now.utc, operator, write);
        let written = written.map_err(Refusal::from);
        self.stocks_are_stale = true;
        if let Err(refusal) = &written {
            self.next_write_retry = self.now.uptime + WRITE_RETRY_INTERVAL;
            if self.storage_fault.replace(refusal.to_string()).is_none() {
                self.announce(None, refusal.to_string());
            }
        }
        written
    }

    fn next_serial(&mut self) -> u64 {
        self.last_serial += 1;
        self.last_serial
    }

    /// An alert that stays in the window's list until it is dismissed.
    fn alert(&mut self, point: Option<PointNumber>, message: impl Into<String>) {
        let alert = self.announce(point, message.into());
        self.alerts
            .retain(|other| (other.point, &other.message) != (point, &alert.message));
        self.alerts.push_front(alert);
        self.alerts.truncate(MAX_ALERTS);
    }

    /// An alert for programs only, of a condition that the snapshot shows while it lasts.
    fn announce(&mut self, point: Option<PointNumber>, message: String) -> Alert {
        let is_of_an_arm = point.is_some_and(|number| self.is_arm(number));
        let message = match is_of_an_arm && !message.starts_with(DRIVER_ANSWERS) {
            true => for_an_arm(&message),
            false => message,
        };
        let alert = Alert {
            serial: self.next_serial(),
            at: self.now.utc,
            point,
            is_of_an_arm,
            message,
        };
        self.events.push(Event::Alert(alert.clone()));
        alert
    }
}
