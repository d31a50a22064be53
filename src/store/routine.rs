//! When the console closes shifts by itself, and where it exports them.

use jiff::Timestamp;
use rusqlite::{OptionalExtension, params};

use super::columns::Millis;
use super::{Change, Store, Stored};
use crate::domain::{Format, Named, Routine, ShiftNumber};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct StoredRoutine {
    pub routine: Routine,
    /// A time of closing that had passed by then does not count.
    pub set_at: Timestamp,
    /// The last shift that needs no more exporting.
    pub exported_through: u32,
}

impl Store {
    pub fn routine(&self) -> Stored<StoredRoutine> {
        let found = self
            .connection
            .query_row("SELECT * FROM routine", [], |row| {
                let times = |index| {
                    row.get(index)
                        .map(|text: String| Routine::read_times(&text).unwrap_or_default())
                };
                let routine = Routine {
                    shift_ends: times(2)?,
                    day_ends: times(3)?.pop(),
                    export_formats: row
                        .get::<_, String>(4)?
                        .split(' ')
                        .filter_map(Format::from_name)
                        .collect(),
                    export_folder: row.get(5)?,
                };
                Ok(StoredRoutine {
                    routine,
                    set_at: row.get::<_, Millis>(1)?.0,
                    exported_through: row.get(6)?,
                })
            });
        Ok(found.optional()?.unwrap_or_default())
    }
}

impl Change<'_> {
    pub fn set_routine(
        &self,
        StoredRoutine {
            routine,
            set_at,
            exported_through,
        }: &StoredRoutine,
    ) -> Stored {
        let formats: Vec<_> = routine
            .export_formats
            .iter()
            .map(|format| format.name())
            .collect();
        self.run(
            "REPLACE INTO routine VALUES (1, ?, ?, ?, ?, ?, ?)",
            params![
                Millis(*set_at),
                Routine::write_times(&routine.shift_ends),
                Routine::write_times(&routine.day_ends),
                formats.join(" "),
                routine.export_folder,
                exported_through
            ],
        )
    }

    pub fn note_exported(&self, shift: ShiftNumber) -> Stored {
        self.run(
            "UPDATE routine SET exported_through = max(exported_through, ?)",
            [shift],
        )
    }
}
