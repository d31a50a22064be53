//! Prices and their history.

use std::collections::BTreeMap;

use jiff::Timestamp;
use rusqlite::params;

use super::columns::Millis;
use super::{Change, Store, Stored, all_rows};
use crate::domain::{GradeId, Level, Price};

pub(crate) type PriceList = BTreeMap<(GradeId, Level), Price>;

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
}

impl Change<'_> {
    pub fn set_price(&self, grade: GradeId, level: Level, price: Price) -> Stored {
        self.run(
            "INSERT INTO prices (at, grade, level, price, operator) VALUES (?, ?, ?, ?, ?)",
            params![Millis(self.at), grade, level, price, self.operator],
        )
    }
}
