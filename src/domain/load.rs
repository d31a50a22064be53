//! Loading a tanker: the order that the console gives, and the record that the instrument keeps.

use std::collections::BTreeSet;

use jiff::Timestamp;
use jiff::civil::DateTime;
use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::{LoadId, LoadOrderId, LoadUnit, PointNumber, Quantity, Volume};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Loading {
    #[default]
    Top,
    Bottom,
}

/// `Of` is the amount: as an operator asks for it, or in the arm's own unit.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LoadPlan<Of = Quantity> {
    pub truck: String,
    pub loading: Loading,
    pub compartments: Vec<Compartment<Of>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Compartment<Of = Quantity> {
    /// The arm that fills it.
    pub point: PointNumber,
    pub number: u8,
    pub recipe: u8,
    pub preset: Of,
}

impl<Of> LoadPlan<Of> {
    pub const MAX_COMPARTMENTS: usize = 8;

    pub fn uses(&self, point: PointNumber) -> bool {
        self.compartments
            .iter()
            .any(|compartment| compartment.point == point)
    }
}

/// A decision to let a bay load one tanker.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoadOrder {
    pub id: LoadOrderId,
    pub plan: LoadPlan,
    pub operator: String,
    /// The instrument's last transaction before this load, by which its record is known later.
    pub after_record: u32,
    /// The instrument was seen to have the order at this time. The prices of that moment apply.
    pub taken_at: Option<Timestamp>,
    /// These arms have not confirmed their stop yet.
    pub halted: BTreeSet<PointNumber>,
}

/// One transaction as the instrument states it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LoadRecord {
    pub number: u32,
    /// Tells it from a record of the same number on a replaced or cleared instrument.
    pub fingerprint: String,
    /// This time is by the instrument's own clock.
    pub started: Option<DateTime>,
    pub ended: Option<DateTime>,
    /// The truck or reference number; empty if there is none.
    pub reference: String,
    pub driver_index: u32,
    pub vehicle_index: u32,
    pub loading: Option<Loading>,
    /// The instrument made it without asking a computer.
    pub stand_alone: bool,
    /// The record failed its checksum, or lacks a batch.
    pub damaged: bool,
    pub batches: Vec<Batch>,
}

impl LoadRecord {
    pub fn has_damage(&self) -> bool {
        self.damaged || self.batches.iter().any(|batch| batch.damaged)
    }
}

/// One compartment's filling. Quantities are in `unit`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Batch {
    pub number: u16,
    /// This is the instrument's own number for the arm.
    pub arm: u8,
    /// Absent if the site file does not list that arm.
    pub point: Option<PointNumber>,
    pub compartment: u8,
    pub recipe: u8,
    /// Absent only in a damaged record.
    pub unit: Option<LoadUnit>,
    pub preset: Quantity,
    pub gross: Quantity,
    /// Corrected to the instrument's base temperature.
    pub net: Quantity,
    /// Averages, in the instrument's own units.
    pub temperature: Option<Quantity>,
    pub density: Option<Quantity>,
    pub pressure: Option<Quantity>,
    /// Millilitres from each injector, in order.
    pub additives: Vec<Quantity>,
    /// The accumulated totals before and after.
    pub gross_meter: (Quantity, Quantity),
    pub net_meter: (Quantity, Quantity),
    pub error: Option<String>,
    pub damaged: bool,
}

/// These facts are kept beside a sale that is one batch of a load.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SoldBatch {
    pub load: LoadId,
    pub truck: String,
    pub unit: LoadUnit,
    pub batch: Batch,
}

/// The quantity that is ordered for one compartment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preset {
    /// The volume is in the site's unit.
    Volume(Volume),
    /// The mass is in the arm's own unit.
    Mass(Quantity),
}
