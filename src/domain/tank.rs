//! Wet stock: the tanks, and which grades draw on them.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::{GradeId, Money, Quantity, TankNumber, Volume};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tank {
    pub number: TankNumber,
    pub name: String,
    pub capacity: Volume,
    /// The console warns when the stock is at or below this volume.
    pub low: Volume,
    /// The percentage of each grade's sales that comes from this tank.
    pub shares: Vec<(GradeId, Quantity)>,
}

/// A tank with its book stock: the last dip, plus deliveries, less what has been drawn since.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stock {
    pub tank: Tank,
    pub book: Volume,
}

impl Stock {
    pub fn is_low(&self) -> bool {
        self.book <= self.tank.low
    }
}

/// The kinds of entry that a person makes about a tank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum TankEntryKind {
    Delivery,
    /// A measurement, which becomes the book stock.
    Dip,
    /// Fuel taken out by another way than a pump, or a delivery typed in too high.
    Removal,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TankEntry {
    pub tank: TankNumber,
    pub kind: TankEntryKind,
    pub volume: Volume,
    pub note: Option<String>,
    /// An entry that is typed in later has the time at which it happened.
    pub dated_at: Option<Timestamp>,
    /// A delivery may have its whole cost, without the tax that the station's prices include.
    pub cost: Option<Money>,
}
