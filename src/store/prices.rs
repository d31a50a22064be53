//! Prices, their history, and those that wait for their time.

use jiff::Timestamp;
use rusqlite::params;

use super::columns::Millis;
use super::{Change, Store, Stored, all_rows};
use crate::domain::{
    GradeId, Level, Price, PriceChange, PriceList, PriceRecord, ScheduleId, ScheduledPrice,
};

impl Store {
    pub fn prices(&self) -> Stored<PriceList> {
        self.prices_at(Timestamp::MAX)
    }

    pub fn prices_at(&self, time: Timestamp) -> Stored<PriceList> {
        all_rows(
            &self.connection,
            "SELECT grade, level, price, max(id) FROM prices WHERE at <= ? GROUP BY grade, level",
            [Millis(time)],
            |row| Ok(((row.get(0)?, row.get(1)?), row.get(2)?)),
        )
    }

    /// The present price and the two before it, newest first.
    pub fn recent_prices(&self, grade: GradeId, level: Level) -> Stored<Vec<Price>> {
        let sql = "SELECT price FROM prices WHERE grade = ? AND level = ? ORDER BY id DESC LIMIT 3";
        all_rows(&self.connection, sql, params![grade, level], |row| {
            row.get(0)
        })
    }

    /// The grades that have this price, or had it until their last change or two.
    pub fn grades_priced_at(&self, price: Price) -> Stored<Vec<GradeId>> {
        let sql = "SELECT grade FROM prices AS it WHERE price = ?
            AND (SELECT count(*) FROM prices WHERE (grade, level) = (it.grade, it.level) AND id > it.id) <= 2
            ORDER BY id DESC";
        all_rows(&self.connection, sql, [price], |row| row.get(0))
    }

    /// Gives every price that was set, newest first.
    pub fn price_history(&self) -> Stored<Vec<PriceRecord>> {
        let sql = "SELECT at, operator, grade, level, lag(price) OVER (PARTITION BY grade, level ORDER BY id), price
            FROM prices ORDER BY id DESC";
        all_rows(&self.connection, sql, [], |row| {
            let (Millis(at), operator, grade, level, old, price) = row.try_into()?;
            Ok(PriceRecord {
                at,
                operator,
                grade,
                level,
                old,
                price,
            })
        })
    }

    /// Soonest first.
    pub fn scheduled_prices(&self) -> Stored<Vec<ScheduledPrice>> {
        let sql = "SELECT id, operator, due_at, grade, level, price FROM scheduled_prices
            WHERE closed_at IS NULL ORDER BY due_at, id";
        all_rows(&self.connection, sql, [], |row| {
            let (id, operator, Millis(at), grade, level, price) = row.try_into()?;
            let change = PriceChange {
                grade,
                level,
                price,
                at: Some(at),
            };
            Ok(ScheduledPrice {
                id,
                change,
                operator,
            })
        })
    }
}

impl Change<'_> {
    pub fn set_price(&self, grade: GradeId, level: Level, price: Price) -> Stored {
        self.run(
            "INSERT INTO prices (at, grade, level, price, operator) VALUES (?, ?, ?, ?, ?)",
            params![Millis(self.at), grade, level, price, self.operator],
        )
    }

    pub fn schedule_price(&self, change: PriceChange) -> Stored<ScheduledPrice> {
        self.run(
            "INSERT INTO scheduled_prices VALUES (NULL, ?, ?, ?, ?, ?, ?, NULL)",
            params![
                Millis(self.at),
                self.operator,
                change.at.map(Millis),
                change.grade,
                change.level,
                change.price
            ],
        )?;
        let id = ScheduleId(self.connection.last_insert_rowid());
        Ok(ScheduledPrice {
            id,
            change,
            operator: self.operator.into(),
        })
    }

    pub fn close_scheduled_price(&self, id: ScheduleId) -> Stored {
        self.run(
            "UPDATE scheduled_prices SET closed_at = ? WHERE id = ?",
            params![Millis(self.at), id],
        )
    }
}
