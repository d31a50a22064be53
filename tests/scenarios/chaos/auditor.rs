//! Sets the database against what the pumps delivered. It reads the tables with its own SQL, and
//! uses nothing of the station's.

use forecourt::domain::PointNumber;
use rusqlite::types::Value;
use rusqlite::{Connection, OpenFlags};

use super::diary::Diary;
use super::pump_audit::audit_pump;
use crate::Rig;

pub fn open(rig: &Rig) -> Connection {
    Connection::open_with_flags(
        rig.data().join("forecourt.sqlite"),
        OpenFlags::SQLITE_OPEN_READ_ONLY,
    )
    .unwrap()
}

pub fn rows<T>(
    database: &Connection,
    sql: &str,
    read: impl FnMut(&rusqlite::Row) -> rusqlite::Result<T>,
) -> Vec<T> {
    database
        .prepare(sql)
        .unwrap()
        .query_map([], read)
        .unwrap()
        .map(Result::unwrap)
        .collect()
}

pub fn number(database: &Connection, sql: &str) -> i64 {
    database
        .query_row(sql, [], |row| row.get::<_, Option<i64>>(0))
        .unwrap()
        .unwrap_or(0)
}

pub fn last_sale_id(rig: &Rig) -> i64 {
    number(&open(rig), "SELECT max(id) FROM sales")
}

pub fn points_of_doubts(rig: &Rig) -> Vec<PointNumber> {
    rows(&open(rig), "SELECT point FROM doubts ORDER BY id", |row| {
        row.get(0).map(PointNumber)
    })
}

/// Every row of each table that may only grow.
pub fn money_records(rig: &Rig) -> Vec<Vec<Vec<Value>>> {
    let database = open(rig);
    let whole = |row: &rusqlite::Row| Ok((0..).map_while(|index| row.get(index).ok()).collect());
    let tables = [
        "sales",
        "amendments",
        "doubts",
        "payments",
        "prepay_entries",
        "ledger",
        "cash_counts",
        "prices",
        "meter_readings",
    ];
    tables
        .map(|table| {
            rows(
                &database,
                &format!("SELECT * FROM {table} ORDER BY id"),
                whole,
            )
        })
        .into()
}

fn audit_pumps(rig: &Rig, database: &Connection, diary: &mut Diary) {
    for state in rig.loops.iter().map(|rig_loop| rig_loop.pumps.state()) {
        for pump in &state.pumps {
            audit_pump(pump.config.number, &pump.dispenser, database, diary);
        }
        for bay in &state.bays {
            let delivered: Vec<(u8, i64)> = bay
                .instrument
                .delivered
                .iter()
                .map(|batch| (batch.filling.position, batch.gross.raw()))
                .collect();
            let sql = "SELECT arm, gross FROM load_batches JOIN loads ON loads.id = load WHERE sale IS NOT NULL ORDER BY loads.number, load_batches.id";
            let stored: Vec<(u8, i64)> = rows(database, sql, |row| row.try_into());
            diary.count("deliveries", delivered.len() as u64);
            diary.count("deliveries: model 1010", delivered.len() as u64);
            if stored != delivered {
                let first = stored
                    .iter()
                    .zip(&delivered)
                    .take_while(|(a, b)| a == b)
                    .count();
                let detail = (
                    diary.kinds[&bay.points[0].number],
                    first,
                    stored.len(),
                    delivered.len(),
                    stored.get(first),
                    delivered.get(first),
                );
                diary.broken("a bay's batches differ", format!("{detail:?}"));
            }
        }
    }
}

pub fn audit(rig: &Rig, early: &[Vec<Vec<Value>>], diary: &mut Diary) {
    let database = open(rig);
    audit_pumps(rig, &database, diary);
    for (kind, count) in rows(
        &database,
        "SELECT kind, count(*) FROM doubts GROUP BY kind",
        |row| <(String, i64)>::try_from(row),
    ) {
        diary.count(&format!("doubts: {kind}"), count as u64);
    }
    diary.count(
        "amendments",
        number(&database, "SELECT count(*) FROM amendments") as u64,
    );
    if !money_records(rig)
        .iter()
        .zip(early)
        .all(|(late, early)| late.starts_with(early))
    {
        diary.broken("a money record has changed", String::new());
    }
    let entries = |kind| {
        number(
            &database,
            &format!("SELECT sum(money) FROM prepay_entries WHERE kind = '{kind}'"),
        )
    };
    let kept = entries("taken") - entries("refunded");
    let used = number(&database, "SELECT sum(min(prepaid, money)) FROM sales")
        + number(
            &database,
            "SELECT sum(min(prepaid, added_money)) FROM amendments",
        );
    let held = number(
        &database,
        "SELECT sum(paid - dispensed) FROM prepays WHERE stage <> 'closed'",
    );
    let prepays = diary.cash_book.prepays.values();
    let uncollected: i64 = prepays
        .filter(|prepay| prepay.refund.is_none())
        .map(|prepay| prepay.change)
        .sum();
    if kept != used + held + uncollected {
        diary.broken(
            "prepays do not add up",
            format!("kept {kept}, used {used}, held {held}, uncollected {uncollected}"),
        );
    }
}
