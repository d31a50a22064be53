//! The people who may sign in.

use rusqlite::params;

use super::columns::Millis;
use super::{Change, Store, Stored, all_rows};
use crate::domain::Person;

impl Store {
    pub fn people(&self) -> Stored<Vec<Person>> {
        let sql = "SELECT name, role, pin_hash, failures, failed_at FROM people ORDER BY name";
        all_rows(&self.connection, sql, [], |row| {
            Ok(Person {
                name: row.get(0)?,
                role: row.get(1)?,
                pin_hash: row.get(2)?,
                failures: row.get(3)?,
                failed_at: row.get::<_, Option<Millis>>(4)?.map(|millis| millis.0),
            })
        })
    }
}

impl Change<'_> {
    pub fn save_person(&self, person: &Person) -> Stored {
        self.run(
            "REPLACE INTO people VALUES (?, ?, ?, ?, ?)",
            params![
                person.name,
                person.role,
                person.pin_hash,
                person.failures,
                person.failed_at.map(Millis)
            ],
        )
    }

    pub fn remove_person(&self, name: &str) -> Stored {
        self.run("DELETE FROM people WHERE name = ?", [name])
    }
}
