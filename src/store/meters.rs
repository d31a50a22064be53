//! The record of the meters: their readings, corrections to those, and their sums over shifts.

use jiff::Timestamp;
use rusqlite::params;

use super::columns::Millis;
use super::tanks::Draw;
use super::{Change, Store, Stored, all_rows, both};
use crate::domain::{GradeId, Hose, LoadUnit, Meter, PointNumber, ShiftNumber, Shifts, Volume};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MeterChange {
    pub meter: Meter,
    pub moved: Volume,
    pub unexplained: Volume,
    pub was_reset: bool,
    /// There was no reading to set it against.
    pub is_first: bool,
}

/// Whose meter a reading is of.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MeterOwner {
    pub point: PointNumber,
    pub grade: GradeId,
    pub grade_name: String,
    /// Set if the meter counts a mass, which its volumes then stand for.
    pub mass_unit: Option<LoadUnit>,
}

/// A hose's meter over some shifts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HoseTotals {
    pub owner: MeterOwner,
    pub hose: Hose,
    pub opening: Volume,
    pub closing: Volume,
    /// Closing less opening, unless the meter wrapped or was reset.
    pub metered: Volume,
    pub sold: Volume,
    pub unexplained: Volume,
    pub was_reset: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct MeterJump {
    pub hose: Hose,
    pub at: Timestamp,
    pub volume: Volume,
}

fn unexplained_volume(
    connection: &rusqlite::Connection,
    point: PointNumber,
    hose: Hose,
) -> Stored<Volume> {
    let sql = "SELECT coalesce(sum(unexplained), 0) FROM meter_readings WHERE unexplained <> 0 AND point = ? AND hose = ?";
    super::one_value(connection, sql, params![point, hose])
}

impl Store {
    /// Gives all the fuel that the hose's meter has shown and that no sale explains.
    pub fn unexplained_volume(&self, point: PointNumber, hose: Hose) -> Stored<Volume> {
        unexplained_volume(&self.connection, point, hose)
    }

    pub fn hose_totals(&self, shifts: Shifts) -> Stored<Vec<HoseTotals>> {
        let sql = "
            WITH span AS (
                SELECT point, hose, min(id) AS first_id, max(id) AS last_id, sum(moved) AS moved,
                    sum(unexplained) AS unexplained, max(was_reset) AS was_reset
                FROM meter_readings WHERE shift BETWEEN ?1 AND ?2 GROUP BY point, hose),
            sold AS (
                SELECT part.point, hose, sum(iif(is_mass, gross, volume)) AS volume
                FROM booked_parts AS part LEFT JOIN load_batches ON load_batches.sale = part.sale
                WHERE shift BETWEEN ?1 AND ?2 GROUP BY part.point, hose)
            SELECT span.point, closing.grade, closing.grade_name, closing.mass_unit, span.hose,
                opening.volume - opening.moved, closing.volume, span.moved, coalesce(sold.volume, 0),
                span.unexplained, span.was_reset
            FROM span
            JOIN meter_readings AS opening ON opening.id = first_id
            JOIN meter_readings AS closing ON closing.id = last_id
            LEFT JOIN sold ON (sold.point, sold.hose) = (span.point, span.hose)
            ORDER BY span.point, span.hose";
        let mut totals: Vec<_> = all_rows(&self.connection, sql, both(shifts), |row| {
            let (
                point,
                grade,
                grade_name,
                mass_unit,
                hose,
                opening,
                closing,
                metered,
                sold,
                unexplained,
                was_reset,
            ) = row.try_into()?;
            let owner = MeterOwner {
                point,
                grade,
                grade_name,
                mass_unit,
            };
            Ok(HoseTotals {
                owner,
                hose,
                opening,
                closing,
                metered,
                sold,
                unexplained,
                was_reset,
            })
        })?;
        self.apply_new_decimals(shifts, &mut totals)?;
        Ok(totals)
    }

    /// Where a meter's decimals were put right within the shifts, its earlier readings get them too,
    /// so that the report shows no jump.
    fn apply_new_decimals(&self, shifts: Shifts, totals: &mut [HoseTotals]) -> Stored {
        let sql = "SELECT point, hose, rescaled_by, (
                SELECT coalesce(sum(moved), 0) FROM meter_readings
                WHERE shift BETWEEN ?1 AND ?2 AND (point, hose) = (mark.point, mark.hose) AND id > mark.id)
            FROM meter_readings AS mark WHERE rescaled_by <> 0 AND shift BETWEEN ?1 AND ?2 ORDER BY id";
        let marks: Vec<(PointNumber, Hose, i8, Volume)> =
            all_rows(&self.connection, sql, both(shifts), |row| row.try_into())?;
        for (point, hose, power, moved_after) in marks {
            for total in totals
                .iter_mut()
                .filter(|total| (total.owner.point, total.hose) == (point, hose))
            {
                total.opening = total.opening.times_ten_to(power);
                total.metered = (total.metered - moved_after).times_ten_to(power) + moved_after;
            }
        }
        Ok(())
    }

    /// Finds the hose's last meter jump without a sale, in this shift or the one before, and how
    /// much of the jump is still unexplained.
    pub fn last_jump(
        &self,
        shift: ShiftNumber,
        point: PointNumber,
        hose: Hose,
    ) -> Stored<Option<MeterJump>> {
        let sql = "WITH own AS (
                SELECT * FROM meter_readings WHERE shift IN (?1 - 1, ?1) AND point = ?2 AND hose = ?3)
            SELECT min(at), sum(unexplained) FROM own
            WHERE id >= (SELECT max(id) FROM own WHERE unexplained > 0 OR was_reset)";
        let (at, volume): (Option<Millis>, _) =
            self.connection
                .query_row(sql, params![shift, point, hose], |row| row.try_into())?;
        Ok(at
            .zip(volume)
            .map(|(Millis(at), volume)| MeterJump { hose, at, volume })
            .filter(|jump| jump.volume > Volume::ZERO))
    }
}

impl Change<'_> {
    pub fn add_meter_reading(
        &self,
        shift: ShiftNumber,
        owner: &MeterOwner,
        change: &MeterChange,
    ) -> Stored {
        let Meter {
            hose,
            volume,
            money,
        } = change.meter;
        self.run(
            "INSERT INTO meter_readings (at, shift, point, hose, grade, grade_name, volume, money,
                 moved, unexplained, was_reset, mass_unit)
             VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10,
                 -- A first reading beside earlier ones is of another pump, or on another scale.
                 ?11 OR (?13 AND EXISTS (SELECT 1 FROM meter_readings WHERE shift = ?2 AND point = ?3 AND hose = ?4)), ?12)",
            params![
                Millis(self.at),
                shift,
                owner.point,
                hose,
                owner.grade,
                owner.grade_name,
                volume.value,
                money.map(|totalizer| totalizer.value),
                change.moved,
                change.unexplained,
                change.was_reset,
                owner.mass_unit, change.is_first
            ],
        )?;
        self.draw_unexplained(shift, owner, change.unexplained)
    }

    /// Marks that the hose's readings so far were too small by ten to this power.
    pub fn rescale_meter(
        &self,
        shift: ShiftNumber,
        point: PointNumber,
        hose: Hose,
        power: i8,
        volume: Volume,
    ) -> Stored {
        self.run(
            "INSERT INTO meter_readings (at, shift, point, hose, grade, grade_name, volume, money,
                 moved, unexplained, was_reset, mass_unit, rescaled_by)
             SELECT ?1, shift, point, hose, grade, grade_name, ?5, money, 0, 0, 0, mass_unit, ?6
             FROM meter_readings WHERE shift = ?2 AND point = ?3 AND hose = ?4 ORDER BY id DESC LIMIT 1",
            params![Millis(self.at), shift, point, hose, volume, power],
        )
    }

    /// The leap was a new board's own count, and no fuel.
    pub fn write_off_jump(
        &self,
        shift: ShiftNumber,
        owner: &MeterOwner,
        jump: MeterJump,
    ) -> Stored {
        self.take_from_unexplained(shift, owner, jump.hose, jump.volume, true)?;
        self.undo_what_dips_made_up_for(shift, owner.grade, jump.at, jump.volume)
    }

    /// A sale has been typed in for fuel that the meter showed earlier.
    pub fn explain_meter(
        &self,
        shift: ShiftNumber,
        owner: &MeterOwner,
        hose: Hose,
        sold: Volume,
    ) -> Stored {
        let open = unexplained_volume(self.connection, owner.point, hose)?;
        match open > Volume::ZERO {
            true => self.take_from_unexplained(shift, owner, hose, open.min(sold), false),
            false => Ok(()),
        }
    }

    /// A typed sale has been voided, so the fuel that it had explained is unexplained again.
    pub fn unexplain_meter(
        &self,
        shift: ShiftNumber,
        owner: &MeterOwner,
        hose: Hose,
        volume: Volume,
    ) -> Stored {
        self.take_from_unexplained(shift, owner, hose, Volume::ZERO - volume, false)
    }

    /// Adds one more row with the meter's last value, because readings are never changed.
    fn take_from_unexplained(
        &self,
        shift: ShiftNumber,
        owner: &MeterOwner,
        hose: Hose,
        volume: Volume,
        was_reset: bool,
    ) -> Stored {
        self.run(
            "INSERT INTO meter_readings (at, shift, point, hose, grade, grade_name, volume, money,
                 moved, unexplained, was_reset, mass_unit)
             SELECT ?1, shift, point, hose, grade, grade_name, volume, money, iif(?6, -?5, 0), -?5, ?6, mass_unit
             FROM meter_readings WHERE shift = ?2 AND point = ?3 AND hose = ?4 ORDER BY id DESC LIMIT 1",
            params![Millis(self.at), shift, owner.point, hose, volume, was_reset],
        )?;
        self.draw_unexplained(shift, owner, Volume::ZERO - volume)
    }

    fn draw_unexplained(&self, shift: ShiftNumber, owner: &MeterOwner, volume: Volume) -> Stored {
        match volume.is_zero() || owner.mass_unit.is_some() {
            true => Ok(()),
            false => self.draw(shift, Some(owner.grade), Draw::Unexplained, volume),
        }
    }
}
