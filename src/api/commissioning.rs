//! What a scan finds, and what a person reads off a pump to prove it.

use serde::{Deserialize, Serialize};

use super::Refusal;
use crate::domain::{
    Decimals, Figures, GradeId, LoopConfig, Money, PointFormat, Price, Site, Volume,
};

/// A pump, or one arm of an instrument.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Found {
    pub address: u8,
    pub description: String,
    /// Absent if it does not tell.
    pub hoses: Option<u8>,
    /// The format that was assumed, with what the pump told of its own.
    pub format: PointFormat,
    /// As read with that format.
    pub last_sale: Option<Figures>,
}

/// What a person read off the pump. A loading arm shows no money and no price.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DisplayReading {
    /// Whose nozzle was lifted.
    pub grade: GradeId,
    pub volume: Volume,
    /// With the decimals that the display gives it.
    pub money: Option<(Money, Decimals)>,
    pub price: Option<Price>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ScanProgress {
    pub tried: u8,
    pub addresses: u8,
    pub found: Vec<Found>,
    /// Set once the port is closed again. An error says what to do.
    pub end: Option<Result<(), Refusal>>,
}
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ScanRequest {
    /// The first request with a new id starts a scan. A scan that nobody asks about any more ends.
    pub id: u64,
    pub site: Site,
    pub config: LoopConfig,
    /// The pumps are taken to have this format, unless they tell another.
    pub format: PointFormat,
    /// True ends the scan after the address in hand.
    pub stop: bool,
}
