//! Doubts about deliveries, and the managers' decisions on them.

use jiff::Timestamp;
use rusqlite::params;

use super::columns::Millis;
use super::{Change, Store, Stored, all_rows, both};
use crate::domain::{Doubt, ShiftNumber, Shifts};

pub struct DoubtRecord {
    pub at: Timestamp,
    pub operator: String,
    pub doubt: Doubt,
}

impl Store {
    /// Gives the doubts of those shifts, oldest first.
    pub fn doubts(&self, shifts: Shifts) -> Stored<Vec<DoubtRecord>> {
        let sql = "SELECT at, operator, point, kind, sale, prepay, money, note FROM doubts
            WHERE shift BETWEEN ? AND ? ORDER BY id";
        all_rows(&self.connection, sql, both(shifts), |row| {
            let (Millis(at), operator, point, kind, sale, prepay, money, note) = row.try_into()?;
            let change = Option::zip(prepay, money);
            Ok(DoubtRecord {
                at,
                operator,
                doubt: Doubt {
                    point,
                    kind,
                    sale,
                    change,
                    note,
                },
            })
        })
    }
}

impl Change<'_> {
    pub fn add_doubt(&self, shift: ShiftNumber, doubt: &Doubt) -> Stored {
        let (prepay, money) = doubt.change.unzip();
        self.run(
            "INSERT INTO doubts VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            params![
                Millis(self.at),
                shift,
                self.operator,
                doubt.point,
                doubt.kind,
                doubt.sale,
                prepay,
                money,
                doubt.note
            ],
        )
    }
}
