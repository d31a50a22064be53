//! The site and its people, and the steps that every part of the month is made of.

use std::collections::BTreeSet;

use fastrand::Rng;
use forecourt::api::{Actor, Export, Period, PointState, ProgramRole};
use forecourt::domain::PointNumber;
use serde_json::{Value, json};

use super::truth::{Fill, TAX_PERCENT, Truth};
use crate::Rig;
use crate::figures::{CENT, Sums, UNIT, typed};
use crate::kinds::KINDS;

pub const DESK: &str = "Desk";
pub const RELIEF: &str = "Relief";
pub const ATTENDANTS: [&str; 3] = ["Early", "Late", RELIEF];
/// These pumps are one of each make.
pub const ATTENDED: [u16; 3] = [1, 2, 3];
/// The cashier serves this pump from the shop.
pub const SELF_SERVICE: u16 = 4;
/// Only this customer has a credit limit.
pub const FARM: &str = "FARM";
pub const CREDIT_LIMIT: i64 = 40 * UNIT;
pub const CUSTOMERS: [&str; 3] = [FARM, "BUS", "TAXI"];
const OPENING_STOCK: i64 = 3000 * UNIT;

/// A thing that happens at the station, under the name by which it is counted.
pub type Episode = (&'static str, fn(&mut Station));
pub type Errand = Box<dyn FnOnce(&mut Station)>;

pub struct Station {
    pub rig: Rig,
    pub random: Rng,
    pub truth: Truth,
    /// The attendant of each pump in [`ATTENDED`].
    attendants: [&'static str; 3],
    /// The people do these on the next morning on which the station is open.
    pub errands: Vec<Errand>,
    /// Each closed shift's report, as it was after the close.
    pub closed_reports: Vec<(u32, Value)>,
    /// After a manager has cleared a pump, its next lift may wait for the cashier.
    pub cleared: BTreeSet<u16>,
    pub counts: Sums,
}

fn site() -> Value {
    let point = |number: u16, address: u8, kind| json!({"number": number, "address": address, "grades": [1, 2], "simulate": kind});
    let pumps = |protocol, points: &[Value]| json!({"name": protocol, "protocol": protocol, "port": "sim", "points": points});
    let mut site = KINDS[0].site();
    site["loops"] = json!([
        pumps(
            "two-wire",
            &[point(1, 1, "modern"), point(SELF_SERVICE, 2, "modern")]
        ),
        pumps("tokheim", &[point(2, 1, "tcs")]),
        pumps("pumalan", &[point(3, 1, "multi")]),
    ]);
    for grade in site["grades"].as_array_mut().unwrap() {
        grade["tax"] = json!({"name": "VAT", "percent": TAX_PERCENT.to_string()});
    }
    site
}

impl Station {
    pub fn open(seed: u64) -> Self {
        let mut station = Self {
            rig: Rig::switched_off(&site()),
            random: Rng::with_seed(seed),
            truth: Truth::default(),
            attendants: [""; 3],
            errands: Vec::new(),
            closed_reports: Vec::new(),
            cleared: BTreeSet::new(),
            counts: Sums::default(),
        };
        station.truth.today = super::calendar::FIRST_DAY;
        station.skip_to("05:30");
        station.rig.start();
        station.rig.run_to_rest();
        station.set_up();
        station
    }

    fn set_up(&mut self) {
        self.manager(
            json!({"cmd": "set_person", "name": "Office", "role": "manager", "pin": "9876"}),
        );
        for name in ATTENDANTS {
            self.manager(json!({"cmd": "set_person", "name": name, "role": "attendant"}));
        }
        for point in ATTENDED {
            self.manager(json!({"cmd": "set_mode", "point": point, "mode": "attended"}));
        }
        self.manager(json!({"cmd": "set_tenders", "tenders": ["Wallet"]}));
        self.manager(json!({"cmd": "set_routine", "shift_ends": "14:00", "day_ends": "22:00"}));
        for customer in CUSTOMERS {
            let limit = (customer == FARM).then(|| typed(CREDIT_LIMIT));
            self.manager(json!({"cmd": "set_customer", "customer": customer, "name": customer, "credit_limit": limit}));
        }
        // The debt is large enough to be partly unpaid when it is over 30 days old.
        self.manager(json!({"cmd": "adjust_account", "customer": "BUS", "kind": "charge", "money": "900", "reason": "From the old books."}));
        self.truth.charge("BUS", 900 * UNIT);
        for grade in [1, 2] {
            self.manager(json!({
                "cmd": "set_tank", "tank": grade, "name": format!("T{grade}"), "capacity": "20000",
                "grades": [{"grade": grade, "percent": "100"}], "stock": typed(OPENING_STOCK),
            }));
            self.truth.tank(grade).add("opening", OPENING_STOCK);
        }
    }

    pub fn ask(
        &mut self,
        name: &str,
        role: ProgramRole,
        command: &Value,
    ) -> Result<String, &'static str> {
        let name = name.into();
        self.rig
            .ask_by(Actor::Program { name, role }, command.clone())
    }

    #[track_caller]
    fn tell(&mut self, name: &str, role: ProgramRole, command: Value) -> String {
        match self.ask(name, role, &command) {
            Ok(note) => note,
            Err(code) => panic!("{}: {command} is refused: {code}", self.truth.today),
        }
    }

    /// Sends a command with a cashier's rights, and gives its note.
    #[track_caller]
    pub fn cashier(&mut self, command: Value) -> String {
        self.tell(DESK, ProgramRole::Till, command)
    }

    #[track_caller]
    pub fn manager(&mut self, command: Value) -> String {
        self.tell("Office", ProgramRole::Manager, command)
    }

    pub fn play(&mut self, (name, episode): &Episode) {
        self.counts.add(name, 1);
        episode(self);
    }

    /// Lets the idle time pass until this local time of today. Rome has no summer time in this month.
    pub fn skip_to(&mut self, time: &str) {
        self.rig
            .set_clock(&format!("{}T{time}+01:00", self.truth.today));
    }

    pub fn shift(&mut self) -> u32 {
        self.rig.station().snapshot().shift.number.0
    }

    pub fn hand_over(&mut self, points: &[u16], person: &'static str) {
        self.cashier(json!({"cmd": "assign", "points": points, "person": person}));
        for point in points {
            self.attendants[usize::from(*point) - 1] = person;
        }
        self.rig.run_seconds(1);
    }

    /// Gives the person who takes the money of that pump.
    pub fn person_at(&self, point: u16) -> &'static str {
        let attendant = self.attendants.get(usize::from(point) - 1);
        attendant.copied().unwrap_or(DESK)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *self.random.choice(choices).unwrap()
    }

    pub fn some_money(&mut self) -> i64 {
        self.random.i64(100..2000) * CENT
    }

    pub fn last_sale(&self) -> i64 {
        let latest = self.rig.store().latest_sales(1).unwrap();
        latest.first().map_or(0, |sale| sale.id.0)
    }

    pub fn last_entry(&mut self) -> Value {
        let shift = self.rig.station().snapshot().shift.number;
        let entries = self.rig.export(Export::Payments(Period::Shift(shift)));
        entries.as_array().unwrap().last().unwrap()["entry"].clone()
    }

    /// A customer lifts a nozzle, and fuel begins to flow. The fills are small, to keep the test short.
    pub fn begin_fill(&mut self, point: u16) {
        let number = PointNumber(point);
        let litres = typed(self.random.i64(2000..7000) * 10);
        self.rig.lift(number, self.random.u8(1..=2), &litres);
        let was_cleared = self.cleared.remove(&point);
        if was_cleared {
            self.rig.run_seconds(3);
        }
        if (point == SELF_SERVICE || was_cleared) && self.rig.view(number).terms.is_none() {
            self.rig.await_state(number, PointState::Calling);
            self.cashier(json!({"cmd": "authorize", "point": point}));
        }
        self.rig.await_state(number, PointState::Fueling);
        self.rig.await_fuel(number);
    }

    /// The fuel flows until it stops, and the customer hangs up. The fill has no number yet.
    pub fn end_fill(&mut self, point: u16) -> Fill {
        let number = PointNumber(point);
        let mut shown = None;
        while shown.replace(self.rig.display(number)) != Some(self.rig.display(number)) {
            self.rig.run_seconds(1);
        }
        self.rig.hang_up(number);
        self.rig.run_seconds(1);
        let figures = self.rig.display(number);
        let fill = Fill {
            sale: 0,
            point,
            grade: figures.hose.0,
            price: figures.price.raw(),
            volume: figures.volume.raw(),
            money: figures.money.raw(),
        };
        self.truth.count_sale(&fill, 1);
        self.truth.fills.push((self.truth.today, fill));
        self.counts.add("all sales", 1);
        fill
    }

    /// Gives the last fill the number of the newest sale.
    pub fn number_fill(&mut self) -> Fill {
        let sale = self.last_sale();
        let (_, fill) = self.truth.fills.last_mut().unwrap();
        fill.sale = sale;
        *fill
    }

    pub fn fill(&mut self, point: u16) -> Fill {
        let before = self.last_sale();
        self.begin_fill(point);
        self.end_fill(point);
        self.rig.await_state(PointNumber(point), PointState::Idle);
        self.rig.run_seconds(2);
        let fill = self.number_fill();
        assert!(fill.sale > before, "not stored: {fill:?}");
        fill
    }

    /// Gives a fill at one of the attended pumps, and its attendant.
    pub fn attended_fill(&mut self) -> (Fill, &'static str) {
        let point = self.pick(&ATTENDED);
        (self.fill(point), self.person_at(point))
    }

    /// The customer pays by this tender, and the cashier keys that unless the station has assumed it.
    pub fn settle(&mut self, fill: &Fill, tender: &str) {
        self.truth
            .pay(self.person_at(fill.point), tender, fill.money);
        self.key_tender(fill, tender);
    }

    pub fn key_tender(&mut self, fill: &Fill, tender: &str) {
        if tender != "cash" || fill.point == SELF_SERVICE {
            self.cashier(json!({"cmd": "pay", "sale": fill.sale, "tender": tender}));
        }
    }

    /// Gives the number of the prepay.
    pub fn prepay(&mut self, money: i64, tender: &str, customer: Option<&str>) -> i64 {
        self.cashier(json!({"cmd": "prepay", "point": SELF_SERVICE, "money": typed(money), "tender": tender, "customer": customer}));
        self.rig.run_seconds(2);
        let view = self.rig.view(PointNumber(SELF_SERVICE));
        view.open_prepay().unwrap().id.0
    }

    /// Types a sale in, and gives the station's question.
    pub fn type_sale(&mut self, fill: &Fill) -> String {
        self.manager(json!({
            "cmd": "enter_sale", "point": fill.point, "grade": fill.grade, "price": typed(fill.price),
            "volume": typed(fill.volume), "money": typed(fill.money),
        }))
    }
}
