//! What passes between the station and the master of a loading bay, beyond what pumps need.

use crate::domain::Meter;
use crate::domain::{
    Decimals, LoadOrderId, LoadRecord, LoadUnit, PointNumber, Quantity, Totalizer, Volume,
};

/// The points that are arms of one instrument, and what a load on it may be.
#[derive(Clone, Debug, PartialEq, Eq)]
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

/// An arm's accumulated total, alike whether it was polled or came in a record: eight whole digits.
pub fn arm_totalizer(total: Quantity) -> Totalizer<Volume> {
    let whole = Decimals::new(0);
    Totalizer::new(total.digits_rounded_down(whole), 8, whole)
}

/// What an arm has to tell beyond its state. Sent on each change.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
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
    pub offers: Vec<&'static str>,
    /// The batch under way, or the last one of this load.
    pub live: Option<Live>,
}

/// In the arm's unit. Never a sale.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Live {
    pub gross: Quantity,
    pub net: Quantity,
    /// A minute.
    pub rate: Quantity,
    pub preset: Option<Quantity>,
    pub temperature: Option<Quantity>,
}

/// Concerns the whole bay, whichever of its arms reports it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BayReport {
    Order(LoadOrderId, LoadProgress),
    /// The instrument answers for the first time, or after a silence, and this is the lead arm's
    /// meter. No load is sent and no record is read until [`super::Task::BayRecognized`].
    Arrived(Option<Meter>),
    /// No other record is read, and this one is not settled, until [`super::Task::LoadStored`].
    Record(FetchedLoad),
    /// As [`super::Report::Memo`], for the lead arm.
    Memo(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FetchedLoad {
    pub record: LoadRecord,
    /// It is the instrument's newest record.
    pub is_latest: bool,
    /// To be committed with it. Absent for an old record that a person asked for, whose meter
    /// readings are out of date.
    pub memo: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LoadProgress {
    /// The instrument has it. Its record will be the one after `after_record`.
    Taken { after_record: u32 },
    /// The instrument is done with it. A record may follow.
    Over,
    /// A stop came before it went out.
    Withdrawn,
    /// It did not go out and will not; the text says why and what to do.
    Refused(String),
}

/// How a notice begins that holds what a driver has typed.
pub const DRIVER_ANSWERS: &str = "The driver answers: ";
