//! The sales in which nobody makes a slip.

use forecourt::api::ProgramRole;
use serde_json::json;

use super::station::{
    ATTENDED, CREDIT_LIMIT, CUSTOMERS, DESK, Episode, FARM, SELF_SERVICE, Station,
};
use crate::figures::{CENT, UNIT, typed};

/// No fill costs this much, so such a prepay always leaves change.
pub const PREPAY: i64 = 50 * UNIT;
pub const TENDERS: [&str; 3] = ["cash", "card", "Wallet"];

pub const USUAL: &[Episode] = &[
    ("sale: cash", cash),
    ("sale: any tender", any_tender),
    ("sale: split", split),
    ("sale: authorised on account", authorised_on_account),
    ("sale: moved to account", moved_to_account),
    ("sale: prepaid", prepaid),
];

pub fn cash(station: &mut Station) {
    let (fill, _) = station.attended_fill();
    station.settle(&fill, "cash");
}

fn any_tender(station: &mut Station) {
    let point = station.random.u16(1..=SELF_SERVICE);
    let fill = station.fill(point);
    let tender = station.pick(&TENDERS);
    station.settle(&fill, tender);
}

fn split(station: &mut Station) {
    let (fill, person) = station.attended_fill();
    let first = station.random.i64(1..fill.money / CENT) * CENT;
    let other = station.pick(&["card", "Wallet", "account"]);
    let customer = (other == "account").then_some("TAXI");
    let shares = [("cash", first), (other, fill.money - first)];
    let parts = shares.map(|(tender, money)| json!({"tender": tender, "money": typed(money)}));
    station.cashier(json!({"cmd": "pay", "sale": fill.sale, "parts": parts, "customer": customer}));
    for (tender, money) in shares {
        station.truth.pay(person, tender, money);
    }
    if let Some(customer) = customer {
        station.truth.charge(customer, fill.money - first);
    }
}

fn authorised_on_account(station: &mut Station) {
    let point = station.pick(&ATTENDED[..2]);
    let credit = CREDIT_LIMIT - station.truth.balance(FARM);
    let order = json!({"cmd": "authorize", "point": point, "customer": FARM});
    if credit == 0 {
        let reply = station.ask(DESK, ProgramRole::Till, &order);
        assert_eq!(reply, Err("over_credit_limit"));
        station.counts.add("refused for the credit limit", 1);
    }
    // A pump takes no limit of a few cents.
    if credit < UNIT {
        station.cashier(
            json!({"cmd": "customer_payment", "customer": FARM, "money": "35", "tender": "cash"}),
        );
        station.truth.take(DESK, "cash", 35 * UNIT);
        station.truth.charge(FARM, -35 * UNIT);
    }
    station.cashier(order);
    station.rig.run_seconds(2);
    let fill = station.fill(point);
    let person = station.person_at(point);
    station.truth.pay(person, "account", fill.money);
    station.truth.charge(FARM, fill.money);
    assert!(station.truth.balance(FARM) <= CREDIT_LIMIT, "{fill:?}");
}

fn moved_to_account(station: &mut Station) {
    let (fill, person) = station.attended_fill();
    let customer = station.pick(&CUSTOMERS);
    let payment =
        json!({"cmd": "pay", "sale": fill.sale, "tender": "account", "customer": customer});
    if customer == FARM && station.truth.balance(FARM) + fill.money > CREDIT_LIMIT {
        let reply = station.ask(DESK, ProgramRole::Till, &payment);
        assert_eq!(reply, Err("over_credit_limit"));
        station.counts.add("refused for the credit limit", 1);
        return station.settle(&fill, "cash");
    }
    station.cashier(payment);
    station.truth.pay(person, "account", fill.money);
    station.truth.charge(customer, fill.money);
}

fn prepaid(station: &mut Station) {
    let tender = station.pick(&["cash", "card", "Wallet", "account"]);
    let customer = (tender == "account").then_some("BUS");
    station.prepay(PREPAY, tender, customer);
    let fill = station.fill(SELF_SERVICE);
    station.cashier(json!({"cmd": "refund", "point": SELF_SERVICE}));
    station.truth.pay(DESK, tender, fill.money);
    if let Some(customer) = customer {
        station.truth.charge(customer, fill.money);
    }
}
