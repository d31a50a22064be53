//! The loads that instruments have recorded, and their batches.

use jiff::Timestamp;
use jiff::civil::DateTime;
use rusqlite::{OptionalExtension, Row, params};

use super::columns::Millis;
use super::{Change, Store, Stored, all_rows};
use crate::domain::{
    Batch, LoadId, LoadOrderId, LoadRecord, PointNumber, Quantity, Sale, SaleId, SoldBatch,
};

/// [`read_batch`] reads these columns of `load_batches`, which the query must name `batch`.
pub(super) const BATCH_COLUMNS: &str = "batch.number, batch.arm, batch.point, batch.compartment, batch.recipe,
    batch.unit, batch.preset, batch.gross, batch.net, batch.temperature, batch.density, batch.pressure, batch.additives,
    batch.gross_before, batch.gross_after, batch.net_before, batch.net_after, batch.error, batch.damaged";

/// A load as it is stored. Its record's `reference` is the truck.
pub struct Load {
    pub at: Timestamp,
    pub bay: PointNumber,
    /// This names who authorised the load, if it was authorised at this console.
    pub operator: Option<String>,
    pub record: LoadRecord,
    /// One for each of its batches in which something was loaded.
    pub sales: Vec<Sale>,
}

/// The part of an instrument's record that the database already has.
pub struct StoredRecord {
    pub load: LoadId,
    pub order: Option<LoadOrderId>,
    /// These are the numbers of the stored batches.
    pub batches: Vec<u16>,
}

fn read_batch(row: &Row, first: usize) -> rusqlite::Result<Batch> {
    let additives: String = row.get(first + 12)?;
    Ok(Batch {
        number: row.get(first)?,
        arm: row.get(first + 1)?,
        point: row.get(first + 2)?,
        compartment: row.get(first + 3)?,
        recipe: row.get(first + 4)?,
        unit: row.get(first + 5)?,
        preset: row.get(first + 6)?,
        gross: row.get(first + 7)?,
        net: row.get(first + 8)?,
        temperature: row.get(first + 9)?,
        density: row.get(first + 10)?,
        pressure: row.get(first + 11)?,
        additives: additives
            .split(' ')
            .flat_map(str::parse)
            .map(Quantity::from_raw)
            .collect(),
        gross_meter: (row.get(first + 13)?, row.get(first + 14)?),
        net_meter: (row.get(first + 15)?, row.get(first + 16)?),
        error: row.get(first + 17)?,
        damaged: row.get(first + 18)?,
    })
}

/// Reads the load's id, its truck and [`BATCH_COLUMNS`]. They are all null for a pump's sale.
pub(super) fn read_sold_batch(row: &Row, first: usize) -> rusqlite::Result<Option<Box<SoldBatch>>> {
    let Some(load) = row.get(first)? else {
        return Ok(None);
    };
    let truck = row.get(first + 1)?;
    let batch = read_batch(row, first + 2)?;
    Ok(batch.unit.map(|unit| {
        Box::new(SoldBatch {
            load,
            truck,
            unit,
            batch,
        })
    }))
}

fn time_text(time: Option<DateTime>) -> Option<String> {
    time.map(|time| time.to_string())
}

impl Store {
    /// The numbers of as many as an instrument can hold.
    pub fn latest_sound_records(&self, bay: PointNumber) -> Stored<Vec<u32>> {
        let sql =
            "SELECT number FROM loads WHERE bay = ? AND NOT damaged ORDER BY id DESC LIMIT 1000";
        all_rows(&self.connection, sql, [bay], |row| row.get(0))
    }

    /// A damaged record may read differently each time, so for that its number and start decide.
    pub fn load_of_record(
        &self,
        bay: PointNumber,
        record: &LoadRecord,
    ) -> Stored<Option<StoredRecord>> {
        let sql = "SELECT id, load_order FROM loads WHERE bay = ? AND number = ? AND (fingerprint = ? OR (started = ?
                       AND (? OR damaged OR EXISTS (SELECT 1 FROM load_batches WHERE load = loads.id AND damaged))))
                   ORDER BY id DESC";
        let values = params![
            bay,
            record.number,
            record.fingerprint,
            time_text(record.started),
            record.has_damage()
        ];
        let found = self.connection.query_row(sql, values, |row| row.try_into());
        let Some((load, order)) = found.optional()? else {
            return Ok(None);
        };
        let sql = "SELECT number FROM load_batches WHERE load = ?";
        let batches = all_rows(&self.connection, sql, [load], |row| row.get(0))?;
        Ok(Some(StoredRecord {
            load,
            order,
            batches,
        }))
    }

    pub fn last_load(&self, bay: Option<PointNumber>) -> Stored<Option<LoadId>> {
        let sql = "SELECT id FROM loads WHERE bay = coalesce(?, bay) ORDER BY id DESC LIMIT 1";
        Ok(self
            .connection
            .query_row(sql, [bay], |row| row.get(0))
            .optional()?)
    }

    pub fn load(&self, id: LoadId) -> Stored<Option<Load>> {
        let sql =
            format!("SELECT {BATCH_COLUMNS} FROM load_batches AS batch WHERE load = ? ORDER BY id");
        let batches = all_rows(&self.connection, &sql, [id], |row| read_batch(row, 0))?;
        let sales = self.sales_where("WHERE batch.load = ? ORDER BY sales.id", [id])?;
        let sql = "SELECT at, bay, (SELECT operator FROM load_orders WHERE id = load_order), number, fingerprint,
                       started, ended, truck, driver_index, vehicle_index, loading, stand_alone, damaged
                   FROM loads WHERE id = ?";
        let found = self.connection.query_row(sql, [id], |row| {
            let time = |index| {
                Ok::<_, rusqlite::Error>(
                    row.get::<_, Option<String>>(index)?
                        .and_then(|text| text.parse().ok()),
                )
            };
            let record = LoadRecord {
                number: row.get(3)?,
                fingerprint: row.get(4)?,
                started: time(5)?,
                ended: time(6)?,
                reference: row.get(7)?,
                driver_index: row.get(8)?,
                vehicle_index: row.get(9)?,
                loading: row.get(10)?,
                stand_alone: row.get(11)?,
                damaged: row.get(12)?,
                batches,
            };
            Ok(Load {
                at: row.get::<_, Millis>(0)?.0,
                bay: row.get(1)?,
                operator: row.get(2)?,
                record,
                sales,
            })
        });
        Ok(found.optional()?)
    }
}

impl Change<'_> {
    /// Stores a load without its batches.
    pub fn add_load(
        &self,
        bay: PointNumber,
        order: Option<LoadOrderId>,
        record: &LoadRecord,
    ) -> Stored<LoadId> {
        self.run(
            "INSERT INTO loads VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            params![
                self.next_id(super::restore::Numbered::Loads)?,
                Millis(self.at),
                bay,
                order,
                record.number,
                record.fingerprint,
                record.reference,
                time_text(record.started),
                time_text(record.ended),
                record.driver_index,
                record.vehicle_index,
                record.loading,
                record.stand_alone,
                record.damaged
            ],
        )?;
        Ok(LoadId(self.connection.last_insert_rowid()))
    }

    pub fn add_batch(
        &self,
        SoldBatch {
            load, unit, batch, ..
        }: &SoldBatch,
        sale: Option<SaleId>,
    ) -> Stored {
        let additives: Vec<_> = batch
            .additives
            .iter()
            .map(|quantity| quantity.raw().to_string())
            .collect();
        self.run(
            "INSERT INTO load_batches VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            params![
                load, sale, batch.number, batch.arm, batch.point, batch.compartment, batch.recipe, unit, unit.is_mass(), batch.preset,
                batch.gross, batch.net, batch.temperature, batch.density, batch.pressure, additives.join(" "), batch.gross_meter.0,
                batch.gross_meter.1, batch.net_meter.0, batch.net_meter.1, batch.error, batch.damaged
            ],
        )
    }
}
