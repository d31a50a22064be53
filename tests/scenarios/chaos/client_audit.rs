//! Sets the database against what the clients were told, and against the follower's own books.

use std::fmt::Debug;

use rusqlite::Connection;

use super::auditor::{number, open, rows};
use super::clients::{Clients, Done, PREPAY_TILLS};
use super::diary::Diary;
use super::follower::Follower;
use super::slips::ATTENDANTS;
use crate::Rig;

pub fn audit(rig: &Rig, clients: &Clients, follower: &Follower, diary: &mut Diary) {
    let database = open(rig);
    audit_commands(&database, &clients.done, diary);
    let ids = |sql| rows(&database, sql, |row| row.get::<_, i64>(0));
    compare(
        "sales",
        &follower.sales,
        &ids("SELECT id FROM sales ORDER BY id"),
        diary,
    );
    compare(
        "amendments",
        &follower.amendments,
        &ids("SELECT sale FROM amendments ORDER BY id"),
        diary,
    );
    // A split payment has one record, and an event for each part.
    let sql = "SELECT sale, tender, is_split FROM payments ORDER BY id";
    let mut second_tenders = diary.cash_book.second_tenders.iter().cloned();
    let mut payments = Vec::new();
    for (sale, tender, is_split) in rows(&database, sql, |row| row.try_into()) {
        payments.push((sale, tender));
        if is_split {
            payments.extend(second_tenders.next().map(|tender| (sale, tender)));
        }
    }
    diary.count(
        "split payments",
        diary.cash_book.second_tenders.len() as u64,
    );
    compare("payments", &follower.payments, &payments, diary);
    let sql = "SELECT prepay, money FROM prepay_entries WHERE kind = 'refunded' ORDER BY id";
    compare(
        "refunds",
        &follower.refunds,
        &rows(&database, sql, |row| row.try_into()),
        diary,
    );
}

fn audit_commands(database: &Connection, accepted: &Done, diary: &mut Diary) {
    let count = |rows: &str| number(database, &format!("SELECT count(*) FROM {rows}"));
    let others = [PREPAY_TILLS, ATTENDANTS].concat().join("', '");
    let stored = Done {
        payments: count("audit WHERE action IN ('pay', 'correct_tender')"),
        prepays: count("prepay_entries WHERE kind = 'taken'"),
        refunds: count("prepay_entries WHERE kind = 'refunded'"),
        authorizations: count(&format!(
            "authorizations WHERE operator NOT IN ('console', '{others}')"
        )),
        loads: count("load_orders"),
    };
    if stored != *accepted {
        diary.broken(
            "a command is lost or done twice",
            format!("stored {stored:?}, accepted {accepted:?}"),
        );
    }
}

fn compare<T: PartialEq + Debug>(what: &str, followed: &[T], stored: &[T], diary: &mut Diary) {
    diary.count(&format!("follower: {what}"), followed.len() as u64);
    if followed != stored {
        let alike = followed
            .iter()
            .zip(stored)
            .take_while(|(a, b)| a == b)
            .count();
        diary.broken(
            "the follower misses an event or gets it twice",
            format!(
                "{what}: got {:?} for {:?}",
                followed.get(alike),
                stored.get(alike)
            ),
        );
    }
}
