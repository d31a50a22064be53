//! What passes between the station and the master of a loading bay, beyond what pumps need.

use crate::api::Notice;
use crate::domain::{Decimals, LoadOrderId, LoadRecord, Meter, Quantity, Totalizer, Volume};

/// Gives an arm's accumulated total eight whole digits, so that a polled total and a total from a
/// record are alike.
pub fn arm_totalizer(total: Quantity) -> Totalizer<Volume> {
    let whole = Decimals::new(0);
    Totalizer::new(total.digits_rounded_down(whole), 8, whole)
}

/// A bay report concerns the whole bay, whichever of its arms sends the report.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BayReport {
    Order(LoadOrderId, LoadProgress),
    /// The instrument answers for the first time, or after a silence, and this is the lead arm's
    /// meter. No load is sent and no record is read until [`super::Task::BayRecognized`].
    Arrived(Option<Meter>),
    /// A load's record was read. Until [`super::Task::LoadStored`], the master reads no other
    /// record and does not settle this record.
    Record(FetchedLoad),
    /// The memo is kept under the lead arm, and otherwise works like [`super::Report::Memo`].
    Memo(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FetchedLoad {
    pub record: LoadRecord,
    /// The record is the instrument's newest record.
    pub is_latest: bool,
    /// The memo must be committed with the record. An old record that a person asked for has no
    /// memo, and its meter readings are out of date.
    pub memo: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LoadProgress {
    /// The instrument has the load. The load's record will be the next after `after_record`.
    Taken { after_record: u32 },
    /// The instrument is done with the load. A record may follow.
    Over,
    /// A stop came before the load went out.
    Withdrawn,
    /// The load did not go out and will not; the notice says why and what to do.
    Refused(Notice),
}
