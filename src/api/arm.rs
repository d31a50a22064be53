//! What a loading arm tells beyond the state that it shares with a pump.

use serde::{Deserialize, Serialize};

use super::{Notice, Secret};
use crate::domain::{LoadUnit, PointNumber, Quantity};

/// The points that are arms of one instrument, and what a load on it may be.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bay {
    /// The first of `arms`. The bay's order and memo are kept under this point.
    pub lead: PointNumber,
    pub arms: Vec<PointNumber>,
    /// The unit comes from the site file, and holds until the instrument has reported its own unit.
    pub unit: Option<LoadUnit>,
    /// Presets are whole units up to this number.
    pub max_preset: u32,
    pub max_recipe: u8,
    pub max_compartment: u8,
    pub max_truck_characters: usize,
}

/// What an arm has to tell beyond its state. The master sends the status each time it changes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ArmStatus {
    pub unit: Option<LoadUnit>,
    pub last_record: u32,
    /// A tanker is being loaded at the bay.
    pub in_load: bool,
    /// A driver waits to be let in or refused.
    pub asks_for_driver: bool,
    /// The notice says why the bay cannot take a load now.
    pub obstacle: Option<Notice>,
    /// The notice says what the instrument is doing or waiting for.
    pub prompt: Option<Notice>,
    /// What the driver last answered to a question. It may be a PIN.
    pub answer: Option<Secret>,
    pub alarms: Vec<String>,
    /// The names of the services that the moment calls for.
    pub offers: Vec<String>,
    /// The batch under way, or the last one of this load.
    pub live: Option<Live>,
}

/// The running figures of a batch, in the arm's unit. Running figures are never stored as a sale.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Live {
    pub gross: Quantity,
    pub net: Quantity,
    /// The rate is the quantity that flows in a minute.
    pub rate: Quantity,
    pub preset: Option<Quantity>,
    pub temperature: Option<Quantity>,
}
