//! Balances every tender, each person's cash and each customer against the staff's cash book.
//! The sales' figures come from the tables, because the audit of the pumps has checked them.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::time::Duration;

use forecourt::api::{Export, Period};
use forecourt::domain::PointNumber;
use rusqlite::Connection;
use serde_json::json;

use super::World;
use super::auditor::{number, open, rows};
use super::cash_book::{CashBook, Means, SaleNotes};
use super::diary::Diary;
use super::slips::{ATTENDANTS, command};
use crate::Rig;
use crate::figures::{Sums, UNIT, cash_by_person, read, typed};

/// Each person's last count is short by this much.
const SHORTAGE: i64 = 10 * UNIT;
/// Cash that was paid out can pass the cash that was taken, and a count cannot be below zero.
const FLOAT: i64 = 100_000 * UNIT;
/// A crash or a full disk can put off a handover, or the news of a sale, by this long.
const HANDOVER_LAG: Duration = Duration::from_secs(60);

#[derive(Debug)]
struct StoredSale {
    id: i64,
    point: PointNumber,
    money: i64,
    /// A resume sends an authorisation again under a new number, and this is the first number.
    authorization: Option<i64>,
    prepay: Option<i64>,
    /// The station booked the sale to this attendant at first.
    attendant: Option<String>,
    authorized_by: String,
}

fn stored_sales(database: &Connection) -> Vec<StoredSale> {
    let sql = "SELECT sales.id, sales.point,
            money + coalesce((SELECT sum(added_money) FROM amendments WHERE sale = sales.id), 0),
            (SELECT max(id) FROM authorizations WHERE point = sales.point AND id <= sales.authorization
                AND (prepays.id IS NOT NULL OR operator NOT LIKE 'prepay till%')),
            prepays.id,
            (SELECT attendant FROM payments WHERE sale = sales.id ORDER BY id LIMIT 1),
            sales.operator
        FROM sales LEFT JOIN prepays ON prepays.sale = sales.id ORDER BY sales.id";
    rows(database, sql, |row| {
        let (id, point, money, authorization, prepay, attendant, authorized_by) = row.try_into()?;
        Ok(StoredSale {
            id,
            point: PointNumber(point),
            money,
            authorization,
            prepay,
            attendant,
            authorized_by,
        })
    })
}

/// What the books should have, by the cash book.
#[derive(Default)]
struct Balances {
    kept: Sums,
    sold: Sums,
    cash: Sums,
    debts: Sums,
    /// Nothing that the staff did accounts for the money of these sales.
    unaccounted: Vec<(i64, i64)>,
}

impl Balances {
    fn of(book: &CashBook, sales: &[StoredSale]) -> Self {
        let mut balances = Self::default();
        for prepay in book.prepays.values() {
            for (person, money) in &prepay.taken {
                balances.take(person, &prepay.means.tender, *money);
            }
            if let Some((person, means)) = &prepay.refund {
                balances.take(person, &means.tender, -prepay.change);
            }
            balances.sell(&prepay.means, prepay.paid() - prepay.change);
        }
        for entry in book.lone_entries.values() {
            match &entry.customer {
                Some(customer) => {
                    balances.take(&entry.person, &entry.tender, entry.money);
                    balances.debts.add(customer, -entry.money);
                }
                None => balances.cash.add(&entry.person, entry.money),
            }
        }
        let untouched = SaleNotes::default();
        for sale in sales {
            let notes = book.sales.get(&sale.id).unwrap_or(&untouched);
            if !notes.is_void {
                balances.add_sale(book, sale, notes);
            }
        }
        balances
    }

    fn take(&mut self, person: &str, tender: &str, money: i64) {
        if !["drive_off", "test"].contains(&tender) {
            self.kept.add(tender, money);
        }
        if tender == "cash" {
            self.cash.add(person, money);
        }
    }

    fn sell(&mut self, means: &Means, money: i64) {
        self.sold.add(&means.tender, money);
        if let Some(customer) = &means.customer {
            self.debts.add(customer, money);
        }
    }

    fn add_sale(&mut self, book: &CashBook, sale: &StoredSale, notes: &SaleNotes) {
        let attendant = notes.attendant.as_deref().or(sale.attendant.as_deref());
        let holder = attendant.unwrap_or(&sale.authorized_by);
        let prepay = sale.prepay.map(|id| &book.prepays[&id]);
        let mut rest = sale.money - prepay.map_or(0, |prepay| prepay.paid() - prepay.change);
        for payment in &notes.payments {
            for (means, money) in &payment.shares {
                let person = payment.taken_by.as_deref().unwrap_or(holder);
                self.take(person, &means.tender, *money);
                self.sell(means, *money);
                rest -= money;
            }
        }
        // The station books the rest by itself: a whole sale, or what a sale has grown by.
        let customer = sale
            .authorization
            .and_then(|id| book.authorizations.get(&id));
        let means = match (notes.payments.last(), customer) {
            (Some(payment), _) => Some(payment.shares[0].0.clone()),
            (None, Some(customer)) => Some(Means::new("account", Some(customer))),
            (None, None) => attendant.map(|_| Means::new("cash", None)),
        };
        match means {
            _ if rest == 0 => {}
            Some(means) if rest > 0 => {
                self.take(holder, &means.tender, rest);
                self.sell(&means, rest);
            }
            _ => self.unaccounted.push((sale.id, rest)),
        }
    }
}

fn people(rig: &Rig) -> Vec<&'static str> {
    let has_people = number(&open(rig), "SELECT count(*) FROM people") > 0;
    ATTENDANTS.into_iter().filter(|_| has_people).collect()
}

/// The counts of the storm were all mistyped, so the staff count every shift again. All the cash
/// has been carried into the last shift.
pub fn recount(world: &mut World) {
    let sales = stored_sales(&open(&world.rig));
    let cash = Balances::of(&world.diary.cash_book, &sales).cash;
    let attendants = people(&world.rig).into_iter();
    let mut holders: Vec<_> = attendants.map(|name| (Some(name), cash.of(name))).collect();
    let apart: i64 = holders.iter().map(|(_, money)| money).sum();
    holders.push((None, cash.total() - apart));
    let last = number(&open(&world.rig), "SELECT max(number) FROM shifts");
    for shift in 1..=last {
        for (person, money) in &holders {
            let counted = FLOAT + if shift == last { money - SHORTAGE } else { 0 };
            let count = json!({"cmd": "count_cash", "shift": shift, "person": person, "counted": typed(counted), "float": typed(FLOAT)});
            // A window asks about a count that is below the float.
            let command = Box::new(command(count));
            let (_, reply) = world.clients.send(
                &forecourt::api::Command::Confirmed { command },
                &mut world.rig,
                &mut world.diary,
            );
            reply.unwrap();
        }
    }
}

fn expect<T: PartialEq + Debug>(promise: &str, booked: T, right: T, diary: &mut Diary) {
    if booked != right {
        diary.broken(promise, format!("booked {booked:?}, right {right:?}"));
    }
}

/// A pump changes hands only between sales, so a sale may still be that of the person before.
fn audit_attendants(sales: &[StoredSale], diary: &mut Diary) {
    let mut earlier = BTreeMap::<PointNumber, [Duration; 2]>::new();
    for sale in sales {
        let stored_at = diary.time_of_sale(sale.id);
        let times = earlier.entry(sale.point).or_default();
        let since = times[0].saturating_sub(HANDOVER_LAG);
        if sale.authorization.is_some() {
            *times = [times[1], stored_at];
        }
        if sale.attendant.is_none() {
            continue;
        }
        let handovers = diary.cash_book.handovers.iter();
        let (older, recent): (Vec<_>, Vec<_>) = handovers
            .filter(|(at, point, _)| *point == sale.point && *at <= stored_at)
            .partition(|(at, ..)| *at < since);
        let mut candidates = recent.iter().chain(older.last());
        if !candidates.any(|(.., person)| *person == sale.attendant) {
            diary.broken("a sale has the wrong attendant", format!("{sale:?}"));
        }
        diary.count("sales of attendants", 1);
    }
}

pub fn audit(rig: &Rig, diary: &mut Diary) {
    let database = open(rig);
    let sales = stored_sales(&database);
    let right = Balances::of(&diary.cash_book, &sales);
    let report = rig.export(Export::Report(Period::All));
    audit_attendants(&sales, diary);
    expect("a sale is not paid for", right.unaccounted, vec![], diary);
    for (list, sums) in [("takings", right.kept), ("tenders", right.sold)] {
        let booked = Sums::of_rows(&report[list], "tender", "money");
        expect("a tender does not balance", booked, sums, diary);
    }
    let debts = Sums::of_rows(
        &rig.export(Export::Debts)["customers"],
        "customer",
        "balance",
    );
    expect("a customer does not balance", debts, right.debts, diary);

    let promise = "a person's cash does not balance";
    let expected = read(&report["cash"]["expected"]);
    expect(promise, expected, right.cash.total(), diary);
    let cash = cash_by_person(&rig.export(Export::Payments(Period::All)));
    expect(promise, cash, right.cash, diary);
    let people = people(rig);
    let promise = "over or short is wrong";
    let short: Sums = people.iter().map(|name| (*name, -SHORTAGE)).collect();
    let whole = short.total() - SHORTAGE;
    expect(promise, read(&report["cash"]["difference"]), whole, diary);
    let booked = Sums::of_rows(&report["attendants"], "name", "difference");
    expect(promise, booked, short, diary);

    let uncollected = |is_written_off| {
        let prepays = diary.cash_book.prepays.values();
        prepays
            .filter(|prepay| prepay.refund.is_none() && prepay.is_written_off == is_written_off)
            .map(|prepay| prepay.change)
            .sum::<i64>()
    };
    let (owed, written_off) = (uncollected(false), uncollected(true));
    let booked = [
        read(&report["prepays"]["owed"]),
        Sums::of_rows(&report["set_aside"], "note", "money").total(),
        read(&report["prepays"]["written_off"]),
    ];
    let promise = "change that was set aside is wrong";
    expect(promise, booked, [owed, owed, written_off], diary);

    // The other jumps of the clock are of three days at most.
    let sql = "SELECT (SELECT count(*) FROM shifts WHERE business_date > '2026-04')
        + (SELECT count(*) FROM sales WHERE at > unixepoch('2026-04-01') * 1000)";
    let promise = "a wrong clock has dated a record";
    expect(promise, number(&database, sql), 0, diary);
}
