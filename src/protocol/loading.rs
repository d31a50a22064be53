//! What passes between the station and the master of a loading bay, beyond what pumps need.

use crate::domain::{Decimals, LoadOrderId, LoadRecord, Meter, Quantity, Totalizer, Volume};

/// An arm's accumulated total, alike whether it was polled or came in a record: eight whole digits.
pub fn arm_totalizer(total: Quantity) -> Totalizer<Volume> {
    let whole = Decimals::new(0);
    Totalizer::new(total.digits_rounded_down(whole), 8, whole)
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
