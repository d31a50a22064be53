//! The site's rules of selling, and each point's modes.

use std::collections::BTreeMap;

use rusqlite::{OptionalExtension, params};

use super::{Change, Store, Stored, all_rows};
use crate::domain::{Night, PointModes, PointNumber, Rules, Tender};

impl Store {
    pub fn rules(&self) -> Stored<Rules> {
        let found = self.connection.query_row("SELECT * FROM rules", [], |row| {
            let time = |index| {
                Ok::<_, rusqlite::Error>(
                    row.get::<_, Option<String>>(index)?
                        .and_then(|text| text.parse().ok()),
                )
            };
            Ok(Rules {
                max_unpaid: row.get(1)?,
                max_money: row.get(2)?,
                night: time(3)?.zip(time(4)?).map(|(from, to)| Night { from, to }),
                prepay_minutes: row.get(5)?,
                unpaid_minutes: row.get(6)?,
                sound: row.get(7)?,
                blind_count: row.get(8)?,
            })
        });
        Ok(found.optional()?.unwrap_or_default())
    }

    pub fn own_tenders(&self) -> Stored<Vec<Tender>> {
        all_rows(
            &self.connection,
            "SELECT name FROM own_tenders ORDER BY rowid",
            [],
            |row| row.get(0),
        )
    }

    pub fn point_modes(&self) -> Stored<BTreeMap<PointNumber, PointModes>> {
        all_rows(&self.connection, "SELECT * FROM point_modes", [], |row| {
            let (point, day, night, level) = row.try_into()?;
            Ok((point, PointModes { day, night, level }))
        })
    }
}

impl Change<'_> {
    pub fn set_rules(&self, rules: &Rules) -> Stored {
        let (from, to) = rules
            .night
            .map(|night| (night.from.to_string(), night.to.to_string()))
            .unzip();
        self.run(
            "REPLACE INTO rules VALUES (1, ?, ?, ?, ?, ?, ?, ?, ?)",
            params![
                rules.max_unpaid,
                rules.max_money,
                from,
                to,
                rules.prepay_minutes,
                rules.unpaid_minutes,
                rules.sound,
                rules.blind_count
            ],
        )
    }

    pub fn set_own_tenders(&self, tenders: &[Tender]) -> Stored {
        self.run("DELETE FROM own_tenders", [])?;
        tenders
            .iter()
            .try_for_each(|tender| self.run("INSERT INTO own_tenders VALUES (?)", [tender]))
    }

    pub fn remove_point_modes(&self, point: PointNumber) -> Stored {
        self.run("DELETE FROM point_modes WHERE point = ?", [point])
    }

    pub fn set_point_modes(&self, point: PointNumber, modes: PointModes) -> Stored {
        self.run(
            "REPLACE INTO point_modes VALUES (?, ?, ?, ?)",
            params![point, modes.day, modes.night, modes.level],
        )
    }
}
