//! Which hoses have been proved, and under which settings.

use rusqlite::params;

use super::columns::Millis;
use super::{Change, Store, Stored, all_rows};
use crate::domain::{Hose, PointNumber, Sale};

impl Store {
    pub fn proofs(&self, point: PointNumber) -> Stored<Vec<(Hose, String)>> {
        let sql = "SELECT DISTINCT hose, settings FROM proofs WHERE point = ?";
        all_rows(&self.connection, sql, [point], |row| row.try_into())
    }
}

impl Change<'_> {
    pub fn add_proof(&self, sale: &Sale, settings: &str) -> Stored {
        let values = params![
            sale.id,
            Millis(self.at),
            self.operator,
            sale.point,
            sale.figures.hose,
            settings
        ];
        self.run(
            "INSERT OR IGNORE INTO proofs VALUES (?, ?, ?, ?, ?, ?)",
            values,
        )
    }
}
