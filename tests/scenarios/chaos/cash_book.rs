//! The staff's own record of the money. It has what the screen asked for and what the staff then
//! did, for each command that was accepted.

use std::collections::BTreeMap;
use std::time::Duration;

use forecourt::api::{Command, Note, Snapshot};
use forecourt::domain::{PointNumber, Sale, Tender};
use rusqlite::Connection;
use serde_json::{Value, json};

use super::auditor::number;
use crate::figures::read;

/// The tender by which money was paid, and the customer who is charged for it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Means {
    pub tender: String,
    pub customer: Option<String>,
}

impl Means {
    pub fn new(tender: &str, customer: Option<&str>) -> Self {
        Self {
            tender: tender.into(),
            customer: customer.filter(|_| tender == "account").map(String::from),
        }
    }

    fn of(keys: &Value) -> Self {
        Self::new(keys["tender"].as_str().unwrap(), keys["customer"].as_str())
    }
}

pub struct Payment {
    /// Nobody is named where the station booked the sale by itself.
    pub taken_by: Option<String>,
    /// The largest share comes first.
    pub shares: Vec<(Means, i64)>,
}

#[derive(Default)]
pub struct SaleNotes {
    pub payments: Vec<Payment>,
    /// A manager has said that this attendant took the money.
    pub attendant: Option<String>,
    pub is_void: bool,
}

pub struct PrepayNotes {
    pub means: Means,
    /// Each amount has the person who took it.
    pub taken: Vec<(String, i64)>,
    /// This much bought no fuel.
    pub change: i64,
    pub refund: Option<(String, Means)>,
    pub is_written_off: bool,
}

impl PrepayNotes {
    pub fn paid(&self) -> i64 {
        self.taken.iter().map(|(_, money)| money).sum()
    }
}

/// Money that moved without a sale.
pub struct LoneEntry {
    pub person: String,
    pub tender: String,
    pub money: i64,
    /// Only the payment of a customer has one.
    pub customer: Option<String>,
}

#[derive(Default)]
pub struct CashBook {
    pub sales: BTreeMap<i64, SaleNotes>,
    pub prepays: BTreeMap<i64, PrepayNotes>,
    /// An entry that was reversed is taken out.
    pub lone_entries: BTreeMap<i64, LoneEntry>,
    /// The customer of each authorisation on account.
    pub authorizations: BTreeMap<i64, String>,
    pub handovers: Vec<(Duration, PointNumber, Option<String>)>,
    /// These sales were typed in by mistake, and are not voided yet.
    pub mistyped: Vec<i64>,
    /// The tender of the smaller part of each split payment, oldest first.
    pub second_tenders: Vec<String>,
}

/// An accepted command, with what was on the screen before it.
pub struct Deed<'a> {
    pub command: &'a Command,
    pub notes: &'a [Note],
    pub by: &'a str,
    pub at: Duration,
    pub screen: &'a Snapshot,
}

fn shares(keys: &Value, due: i64) -> Vec<(Means, i64)> {
    let Some(parts) = keys["parts"].as_array() else {
        return vec![(Means::of(keys), due)];
    };
    let share = |part: &Value| {
        let means = Means::new(part["tender"].as_str().unwrap(), keys["customer"].as_str());
        (means, read(&part["money"]))
    };
    parts.iter().map(share).collect()
}

impl CashBook {
    /// The database gives only the numbers of new records, and a prepay that credit has capped.
    pub fn note(&mut self, deed: &Deed, database: impl Fn() -> Connection) {
        let keys = json!(deed.command);
        let ask = |sql: &str| number(&database(), sql);
        let by = deed.by.to_string();
        let sale = || {
            let mut sales = deed.screen.sales.iter();
            sales.find(|sale| keys["sale"] == sale.id.0).unwrap()
        };
        let id = |key: &str| keys[key].as_i64().unwrap();
        match deed.command {
            Command::CorrectTender(_) if sale().prepaid.is_some() => {
                let prepay = ask(&format!(
                    "SELECT id FROM prepays WHERE sale = {}",
                    id("sale")
                ));
                self.prepay(prepay).means = Means::of(&keys);
            }
            Command::Pay(_) => self.note_payment(sale(), &keys, Some(by)),
            Command::CorrectTender(_) => self.note_payment(sale(), &keys, None),
            Command::CorrectAttendant { sale, person, .. } => {
                let notes = self.sales.entry(sale.0).or_default();
                notes.attendant = Some(person.clone());
                // The payment is recorded again, with all its parts.
                let second = notes.payments.last().and_then(|last| last.shares.get(1));
                self.second_tenders
                    .extend(second.map(|(means, _)| means.tender.clone()));
            }
            Command::EnterSale(_) => self.mistyped.push(ask("SELECT max(id) FROM sales")),
            Command::Void { sale, .. } => {
                self.sales.entry(sale.0).or_default().is_void = true;
                self.mistyped.retain(|typed| *typed != sale.0);
            }
            Command::Prepay(_) => {
                let is_cap = |note: &Note| matches!(note, Note::CappedByCredit { .. });
                let money = match deed.notes.iter().any(is_cap) {
                    true => ask("SELECT paid FROM prepays ORDER BY id DESC LIMIT 1"),
                    false => read(&keys["money"]),
                };
                let notes = PrepayNotes {
                    means: Means::of(&keys),
                    taken: vec![(by, money)],
                    change: 0,
                    refund: None,
                    is_written_off: false,
                };
                self.prepays
                    .insert(ask("SELECT max(id) FROM prepays"), notes);
            }
            Command::TopUp { point, .. } => {
                let view = deed.screen.point(*point).unwrap();
                let prepay = view.open_prepay().or(view.change_owed().next()).unwrap();
                let taken = &mut self.prepay(prepay.id.0).taken;
                taken.push((by, read(&keys["money"])));
            }
            Command::CorrectPrepay(_) => self.prepay(id("prepay")).means = Means::of(&keys),
            Command::Refund { point, .. } | Command::SetAside { point, .. } => {
                let on_tile = deed.screen.point(*point).unwrap().change_owed();
                let aside = deed.screen.set_aside.iter().map(|aside| &aside.prepay);
                let mut owed = on_tile.chain(aside);
                let shown = owed.find(|prepay| prepay.id.0 == id("prepay")).unwrap();
                let prepay = self.prepay(shown.id.0);
                prepay.change = shown.left().raw();
                prepay.refund = (keys["cmd"] == "refund").then(|| (by, prepay.means.clone()));
            }
            Command::WriteOff { prepay, .. } => self.prepay(prepay.0).is_written_off = true,
            Command::MoveCash(_) | Command::CustomerPayment(_) => {
                let goes_out = keys["kind"] == "safe_drop" || keys["kind"] == "paid_out";
                let entry = LoneEntry {
                    person: keys["person"].as_str().unwrap_or(&by).into(),
                    tender: keys["tender"].as_str().unwrap_or("cash").into(),
                    money: read(&keys["money"]) * if goes_out { -1 } else { 1 },
                    customer: keys["customer"].as_str().map(String::from),
                };
                self.lone_entries
                    .insert(ask("SELECT max(id) FROM ledger"), entry);
            }
            Command::Reverse { entry, .. } => drop(self.lone_entries.remove(&entry.0)),
            Command::Assign { points, person } => {
                let handovers = points.iter().map(|point| (deed.at, *point, person.clone()));
                self.handovers.extend(handovers);
            }
            Command::Authorize(request) if request.customer.is_some() => {
                let point = request.point;
                let id = ask(&format!(
                    "SELECT max(id) FROM authorizations WHERE point = {point}"
                ));
                let customer = keys["customer"].as_str().unwrap().into();
                self.authorizations.insert(id, customer);
            }
            _ => {}
        }
    }

    fn prepay(&mut self, id: i64) -> &mut PrepayNotes {
        self.prepays.get_mut(&id).unwrap()
    }

    /// A correction leaves the money with whoever took it, and so has no `taker`.
    fn note_payment(&mut self, sale: &Sale, keys: &Value, taker: Option<String>) {
        let shares = shares(keys, sale.due().raw());
        self.second_tenders
            .extend(shares.get(1).map(|(means, _)| means.tender.clone()));
        let payments = &mut self.sales.entry(sale.id.0).or_default().payments;
        let replaced = sale.tender().and_then(|_| payments.pop());
        let is_new_money = matches!(sale.tender(), None | Some(Tender::DriveOff));
        let taken_by = taker
            .filter(|_| is_new_money)
            .or(replaced.and_then(|payment| payment.taken_by));
        payments.push(Payment { taken_by, shares });
    }
}
