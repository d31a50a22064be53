//! What a loading arm tells beyond the state that it shares with a pump.

use serde::{Deserialize, Serialize};

use crate::domain::{LoadUnit, PointNumber, Quantity};

/// The points that are arms of one instrument, and what a load on it may be.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bay {
    /// The first of `arms`. The bay's order and memo are kept under it.
    pub lead: PointNumber,
    pub arms: Vec<PointNumber>,
    /// From the site file; it holds until the instrument has told its own.
    pub unit: Option<LoadUnit>,
    /// Presets are whole units up to this.
    pub max_preset: u32,
    pub max_recipe: u8,
    pub max_compartment: u8,
    pub max_truck_characters: usize,
}

/// What an arm has to tell beyond its state. Sent on each change.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ArmStatus {
    pub unit: Option<LoadUnit>,
    pub last_record: u32,
    /// A tanker is being loaded at the bay.
    pub in_load: bool,
    /// A driver waits to be let in or refused.
    pub asks_for_driver: bool,
    /// Why the bay cannot take a load now, as a sentence.
    pub obstacle: Option<String>,
    /// What the instrument is doing or waiting for.
    pub prompt: Option<String>,
    /// What the driver last answered to a question.
    pub answer: Option<String>,
    pub alarms: Vec<String>,
    /// The names of the services that the moment calls for.
    pub offers: Vec<String>,
    /// The batch under way, or the last one of this load.
    pub live: Option<Live>,
}

/// In the arm's unit. Never a sale.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Live {
    pub gross: Quantity,
    pub net: Quantity,
    /// A minute.
    pub rate: Quantity,
    pub preset: Option<Quantity>,
    pub temperature: Option<Quantity>,
}
