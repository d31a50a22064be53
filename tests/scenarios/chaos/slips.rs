//! What the staff do with money beside taking it for fuel: handovers, moves of cash and counts,
//! with the slips in each and their corrections.

use fastrand::Rng;
use forecourt::api::{Command, Snapshot};
use forecourt::domain::{Sale, Tender};
use serde_json::{Value, json};

use super::cash_book::CashBook;
use crate::Rig;
use crate::figures::{CENT, UNIT, typed};

pub const ATTENDANTS: [&str; 2] = ["Early", "Late"];
pub const CASHIER: [&str; 2] = ["Desk", "1357"];
/// This customer has a credit limit, which a few sales use up.
pub const FARM: &str = "FARM";
pub const CREDIT_LIMIT: i64 = 15 * UNIT;
const CUSTOMERS: [&str; 2] = [FARM, "BUS"];
const TENDERS: [&str; 4] = ["cash", "card", "account", "Wallet"];
const REASON: &str = "It was a slip.";

pub fn command(keys: Value) -> Command {
    serde_json::from_value(keys).unwrap()
}

/// A site without people has no attendants, and its windows need no sign-in.
pub fn set_up(rig: &mut Rig, has_people: bool) {
    rig.tell(json!({"cmd": "set_tenders", "tenders": ["Wallet"]}));
    for (customer, limit) in CUSTOMERS
        .into_iter()
        .zip([typed(CREDIT_LIMIT), "none".into()])
    {
        rig.tell(
            json!({"cmd": "set_customer", "customer": customer, "name": customer, "credit_limit": limit}),
        );
    }
    if !has_people {
        return;
    }
    for (role, [name, pin]) in [("manager", ["Owner", "9876"]), ("cashier", CASHIER)] {
        rig.tell(json!({"cmd": "set_person", "name": name, "role": role, "pin": pin}));
    }
    for name in ATTENDANTS {
        rig.tell(json!({"cmd": "set_person", "name": name, "role": "attendant"}));
    }
    let points = rig.station().snapshot().points.into_iter();
    for pump in points.filter(|point| point.arm.is_none()).step_by(2) {
        rig.tell(json!({"cmd": "set_mode", "point": pump.number, "day": "attended"}));
    }
}

pub fn any_customer(random: &mut Rng) -> &'static str {
    random.choice(CUSTOMERS).unwrap()
}

/// Adds one tender that brings money to the keys of a command.
pub fn with_tender(mut keys: Value, random: &mut Rng) -> Command {
    keys["tender"] = random.choice(TENDERS).into();
    if keys["tender"] == "account" && random.u8(0..5) > 0 {
        keys["customer"] = any_customer(random).into();
    }
    command(keys)
}

/// Pays for the sale, or corrects its payment, by one tender or by two.
pub fn settle(name: &str, sale: &Sale, random: &mut Rng) -> Command {
    let mut keys = json!({"cmd": name, "sale": sale.id, "reason": REASON});
    let due = sale.due().raw();
    let smaller = due / 3 / CENT * CENT;
    if smaller == 0 || sale.amended.is_some() || sale.prepaid.is_some() || random.u8(0..4) > 0 {
        return with_tender(keys, random);
    }
    let mut tenders = TENDERS;
    random.shuffle(&mut tenders);
    keys["parts"] = json!([
        {"tender": tenders[0], "money": typed(due - smaller)},
        {"tender": tenders[1], "money": typed(smaller)},
    ]);
    if tenders[..2].contains(&"account") {
        keys["customer"] = any_customer(random).into();
    }
    command(keys)
}

/// The staff cannot tell the parts of a sale that has grown, so they leave such a sale alone.
fn about_a_sale(screen: &Snapshot, random: &mut Rng) -> Option<Command> {
    let is_plain =
        |sale: &&Sale| sale.payment.is_some() && sale.amended.is_none() && !sale.has_overrun();
    let sales: Vec<_> = screen.sales.iter().filter(is_plain).collect();
    let sale = random.choice(sales)?;
    Some(match random.u8(0..6) {
        _ if sale.tender() == Some(Tender::Void) => return None,
        0..4 if sale.is_payable(screen.shift.number) => settle("pay", sale, random),
        4 if sale.attendant().is_some() => command(
            json!({"cmd": "correct_attendant", "sale": sale.id, "person": random.choice(ATTENDANTS), "reason": REASON}),
        ),
        5 => Command::correct_tender(sale.id, random.choice(Tender::UNPAID)?, REASON),
        _ => settle("correct_tender", sale, random),
    })
}

fn about_a_prepay(screen: &Snapshot, book: &CashBook, random: &mut Rng) -> Option<Command> {
    let aside = random.choice(&screen.set_aside).map(|aside| &aside.prepay);
    Some(match random.u8(0..4) {
        0 => command(json!({"cmd": "refund", "point": aside?.point, "prepay": aside?.id})),
        1 => command(json!({"cmd": "write_off", "prepay": aside?.id, "reason": "Nobody came."})),
        _ => {
            let prepay = book.prepays.keys().rev().nth(random.usize(..4))?;
            let keys = json!({"cmd": "correct_prepay", "prepay": prepay, "reason": REASON});
            with_tender(keys, random)
        }
    })
}

pub fn choose(
    screen: &Snapshot,
    book: &CashBook,
    random: &mut Rng,
    is_storm: bool,
) -> Option<Command> {
    if let Some(sale) = book.mistyped.first().filter(|_| random.u8(0..10) == 0) {
        return Some(command(
            json!({"cmd": "void", "sale": sale, "reason": REASON}),
        ));
    }
    let person = random
        .choice([None, Some(ATTENDANTS[0]), Some(ATTENDANTS[1])])?
        .filter(|_| !screen.people.is_empty());
    let money = typed(random.i64(1..2000) * CENT);
    let point = random.choice(&screen.points)?;
    Some(command(match random.u32(0..600) {
        _ if !is_storm => return None,
        0..30 => return about_a_sale(screen, random),
        30..42 => return about_a_prepay(screen, book, random),
        42..54 if person.is_some() || random.u8(0..4) == 0 => {
            json!({"cmd": "assign", "points": [point.number], "person": person})
        }
        54..60 => {
            let kind = random.choice(["safe_drop", "paid_in", "paid_out"]);
            json!({"cmd": "move_cash", "kind": kind, "money": money, "person": person})
        }
        60..64 => {
            let tender = random.choice(["cash", "card", "Wallet"]);
            json!({"cmd": "customer_payment", "customer": any_customer(random), "money": money, "tender": tender})
        }
        64..67 => {
            json!({"cmd": "reverse", "entry": random.choice(book.lone_entries.keys())?, "reason": REASON})
        }
        67..70 => {
            let shift = random.u32(1..=screen.shift.number.0);
            json!({"cmd": "count_cash", "shift": shift, "person": person, "counted": money})
        }
        // No customer takes this much, so the sale is like none that a pump can show.
        70..72 => {
            json!({"cmd": "enter_sale", "point": point.number, "grade": 2, "volume": "20", "money": "2200"})
        }
        _ => return None,
    }))
}
