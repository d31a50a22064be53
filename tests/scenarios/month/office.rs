//! What happens to cash, accounts, tanks and prices without a sale, with the slips in that.

use serde_json::{Value, json};

use super::sales::TENDERS;
use super::slips::REASON;
use super::station::{ATTENDED, DESK, Episode, Station};
use crate::figures::{CENT, UNIT, typed};

pub const ALL: &[Episode] = &[
    ("cash moved", |station| move_cash(station, false)),
    ("slip: cash move mistyped", |station| {
        move_cash(station, true)
    }),
    ("customer's payment", |station| take_payment(station, false)),
    ("slip: customer's payment mistyped", |station| {
        take_payment(station, true)
    }),
    ("real shortage", lose_cash),
    ("slip: delivery typed twice", delivery_typed_twice),
    ("slip: delivery typed next day", delivery_forgotten),
    ("price change", |station| drop(change_price(station))),
];

/// A mistyped entry has ten times the money, and a manager reverses it.
fn record(station: &mut Station, mut command: Value, money: i64, is_mistyped: bool) {
    if is_mistyped {
        command["money"] = typed(money * 10).into();
        station.cashier(command.clone());
        let entry = station.last_entry();
        station.manager(json!({"cmd": "reverse", "entry": entry, "reason": REASON}));
    }
    command["money"] = typed(money).into();
    station.cashier(command);
}

fn anyone_at_work(station: &mut Station) -> &'static str {
    let point = station.pick(&ATTENDED);
    station.pick(&[DESK, station.person_at(point)])
}

fn move_cash(station: &mut Station, is_mistyped: bool) {
    let person = anyone_at_work(station);
    let (kind, sign) = station.pick(&[("safe_drop", -1), ("paid_out", -1), ("paid_in", 1)]);
    let money = station.some_money();
    let named = (person != DESK).then_some(person);
    let command = json!({"cmd": "move_cash", "kind": kind, "person": named});
    record(station, command, money, is_mistyped);
    station.truth.move_cash(person, sign * money);
}

fn take_payment(station: &mut Station, is_mistyped: bool) {
    let customer = station.pick(&["BUS", "TAXI"]);
    let tender = station.pick(&TENDERS);
    let money = station.some_money();
    let command = json!({"cmd": "customer_payment", "customer": customer, "tender": tender});
    record(station, command, money, is_mistyped);
    station.truth.take(DESK, tender, money);
    station.truth.charge(customer, -money);
}

/// The cash is gone, and no record says so.
fn lose_cash(station: &mut Station) {
    let person = anyone_at_work(station);
    let money = station.some_money();
    station.truth.pockets.add(person, -money);
    station.truth.shortages.add(person, -money);
}

/// Gives the command that records the delivery.
fn receive_fuel(station: &mut Station) -> Value {
    let tank = station.random.u8(1..=2);
    let volume = station.random.i64(200..600) * UNIT;
    station.truth.tank(tank).add("delivered", volume);
    json!({"cmd": "delivery", "tank": tank, "volume": typed(volume)})
}

fn delivery_typed_twice(station: &mut Station) {
    let mut delivery = receive_fuel(station);
    station.cashier(delivery.clone());
    assert_ne!(station.cashier(delivery.clone()), "", "no question");
    delivery["cmd"] = "removal".into();
    station.cashier(delivery);
}

fn delivery_forgotten(station: &mut Station) {
    let mut delivery = receive_fuel(station);
    delivery["at"] = format!("{} 06:30", station.truth.today).into();
    station
        .errands
        .push(Box::new(|station| drop(station.cashier(delivery))));
}

/// Gives the command, so that it can be sent again after a restore.
pub fn change_price(station: &mut Station) -> Value {
    let price = typed(station.random.i64(140..160) * CENT + 90);
    let command = json!({"cmd": "set_price", "grade": station.random.u8(1..=2), "price": price});
    station.manager(command.clone());
    station.rig.run_seconds(10);
    command
}

/// Each tank has leaked a little. Its first dip is mistyped.
pub fn dip_tanks(station: &mut Station) {
    for tank in [1, 2] {
        let leaked = station.random.i64(5..30) * UNIT;
        station.truth.tank(tank).add("leaked", leaked);
        let stock = station.truth.stock(tank);
        for volume in [stock + 1000 * UNIT, stock] {
            station.cashier(json!({"cmd": "dip", "tank": tank, "volume": typed(volume)}));
        }
    }
}
