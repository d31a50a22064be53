//! What each pump last showed.

use std::collections::BTreeMap;

use rusqlite::{OptionalExtension, params};

use super::sales::read_figures;
use super::{Change, Store, Stored, all_rows, one_value};
use crate::domain::{Decimals, Figures, Hose, Money, PointNumber, SaleId, ShiftNumber, Volume};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PointMemory {
    /// Kept for the point's master, which alone knows what it means.
    pub memo: Option<String>,
    /// The display at the last reading, whether or not that was a sale of ours.
    pub figures: Option<Figures>,
    /// This is the first of the sales that were typed in while the pump was away. The pump may still
    /// show one of them.
    pub typed_since: Option<SaleId>,
    /// The sale that was stored last, as long as the display or the meters may still add to it.
    pub sale: Option<SaleId>,
    /// The volume of that sale, if it was taken from the meters and so is not on the display.
    pub metered_volume: Option<Volume>,
    pub hoses: BTreeMap<Hose, HoseMemory>,
    /// The decimals with which the volumes in `hoses` were read.
    pub meter_decimals: Option<Decimals>,
    /// A sale has moved a meter by just its volume, at those decimals.
    pub are_meter_decimals_proved: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct HoseMemory {
    pub volume: Volume,
    pub money: Option<Money>,
    /// Sold since that reading without the meter having shown it yet.
    pub unwitnessed_volume: Volume,
    pub unwitnessed_money: Money,
}

impl PointMemory {
    /// Adds to what has been sold on the hose and is still to show on its meter. That never falls below zero.
    pub fn expect_on_meter(&mut self, hose: Hose, volume: Volume, money: Money) {
        if let Some(memory) = self.hoses.get_mut(&hose) {
            memory.unwitnessed_volume = (memory.unwitnessed_volume + volume).max(Volume::ZERO);
            memory.unwitnessed_money = (memory.unwitnessed_money + money).max(Money::ZERO);
        }
    }

    pub fn proved_meter_decimals(&self) -> Option<Decimals> {
        self.meter_decimals
            .filter(|_| self.are_meter_decimals_proved)
    }
}

impl Store {
    /// Goes back from `shift` to a shift at whose start the hose's meter agreed with its sales.
    /// The meter would seem to be ahead of the sales if the shifts had a void without its sale, or
    /// a late reading of a sale from before them.
    pub fn shift_with_level_meter(
        &self,
        point: PointNumber,
        hose: Hose,
        mut shift: ShiftNumber,
    ) -> Stored<ShiftNumber> {
        let sql = "SELECT min(shift) FROM (
                SELECT sales.shift FROM payments AS void INDEXED BY voids_by_shift
                CROSS JOIN sales ON sales.id = sale
                WHERE tender = 'void' AND void.shift >= ?3 AND sales.shift < ?3 AND point = ?1
                UNION ALL
                SELECT shift FROM (
                    SELECT shift, meter_volume FROM sales WHERE shift < ?3 AND point = ?1 AND hose = ?2
                    ORDER BY shift DESC, id DESC LIMIT 1)
                WHERE meter_volume IS NULL)";
        while let Some(earlier) = one_value(&self.connection, sql, params![point, hose, shift])? {
            shift = earlier;
        }
        Ok(shift)
    }

    pub fn was_typed_while_away(&self, sale: SaleId) -> Stored<bool> {
        let sql = "SELECT EXISTS (SELECT 1 FROM typed_while_away WHERE sale = ?)";
        one_value(&self.connection, sql, [sale])
    }

    pub fn point_memory(&self, point: PointNumber) -> Stored<PointMemory> {
        let sql =
            "SELECT memo, hose, level, price, volume, money, typed_since, sale, metered_volume,
                       meter_decimals, meter_decimals_proved
                   FROM point_memory WHERE point = ?";
        let known = self.connection.query_row(sql, [point], |row| {
            let was_read = row.get::<_, Option<Hose>>(1)?.is_some();
            Ok(PointMemory {
                memo: row.get(0)?,
                figures: was_read.then(|| read_figures(row, 1)).transpose()?,
                typed_since: row.get(6)?,
                sale: row.get(7)?,
                metered_volume: row.get(8)?,
                hoses: BTreeMap::new(),
                meter_decimals: row.get(9)?,
                are_meter_decimals_proved: row.get(10)?,
            })
        });
        let known = known.optional()?.unwrap_or_default();
        let sql = "SELECT hose, volume, money, unwitnessed_volume, unwitnessed_money
                   FROM hose_memory WHERE point = ?";
        let hoses = all_rows(&self.connection, sql, [point], |row| {
            let memory = HoseMemory {
                volume: row.get(1)?,
                money: row.get(2)?,
                unwitnessed_volume: row.get(3)?,
                unwitnessed_money: row.get(4)?,
            };
            Ok((row.get(0)?, memory))
        })?;
        Ok(PointMemory { hoses, ..known })
    }
}

impl Change<'_> {
    pub fn note_typed_while_away(&self, sale: SaleId) -> Stored {
        self.run("INSERT INTO typed_while_away VALUES (?)", [sale])
    }

    /// Forgets what was known of the point if it is now another pump, or is read in another way.
    pub fn adopt_point(&self, point: PointNumber, wiring: &str) -> Stored {
        let values = params![point, wiring];
        self.run(
            "DELETE FROM point_memory WHERE point = ? AND wiring != ?",
            values,
        )?;
        self.run(
            "INSERT OR IGNORE INTO point_memory (point, wiring) VALUES (?, ?)",
            values,
        )
    }

    pub fn rewire_point(&self, point: PointNumber, wiring: &str) -> Stored {
        self.run(
            "UPDATE point_memory SET wiring = ? WHERE point = ?",
            params![wiring, point],
        )
    }

    /// The memo of the point's master is kept.
    pub fn forget_figures(&self, point: PointNumber) -> Stored {
        self.run("DELETE FROM hose_memory WHERE point = ?", [point])?;
        self.run(
            "UPDATE point_memory SET hose = NULL, typed_since = NULL, sale = NULL, metered_volume = NULL,
                 meter_decimals = NULL, meter_decimals_proved = 0
             WHERE point = ?",
            [point],
        )
    }

    pub fn forget_pump(&self, point: PointNumber) -> Stored {
        self.run("DELETE FROM proofs WHERE point = ?", [point])?;
        self.run("DELETE FROM point_memory WHERE point = ?", [point])
    }

    pub fn remember(&self, point: PointNumber, memory: &PointMemory) -> Stored {
        self.run(
            "UPDATE point_memory SET memo = ?, typed_since = ?, sale = ?, metered_volume = ?, meter_decimals = ?,
                 meter_decimals_proved = ?
             WHERE point = ?",
            params![memory.memo, memory.typed_since, memory.sale, memory.metered_volume, memory.meter_decimals, memory.are_meter_decimals_proved, point],
        )?;
        if let Some(figures) = memory.figures {
            self.run(
                "UPDATE point_memory SET hose = ?, level = ?, price = ?, volume = ?, money = ? WHERE point = ?",
                params![figures.hose, figures.level, figures.price, figures.volume, figures.money, point],
            )?;
        }
        for (hose, remembered) in &memory.hoses {
            self.run(
                "INSERT OR REPLACE INTO hose_memory VALUES (?, ?, ?, ?, ?, ?)",
                params![
                    point,
                    hose,
                    remembered.volume,
                    remembered.money,
                    remembered.unwitnessed_volume,
                    remembered.unwitnessed_money
                ],
            )?;
        }
        Ok(())
    }
}
