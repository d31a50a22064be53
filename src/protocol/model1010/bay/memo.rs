//! What the master wants back of an instrument after a restart. The memo is stored, so fields are
//! only ever added.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::ring::Unsettled;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Memo {
    /// The last transaction that is dealt with: stored, or passed over as history.
    pub last: u32,
    /// The fingerprint of the `last` transaction, once it has been read. For a damaged transaction,
    /// the fingerprint holds only the start time.
    pub fingerprint: Option<String>,
    /// The `last` transaction is in the database whole, and so may be settled.
    pub stored: bool,
    /// The newest record that was ever read began at this time, by its instrument's clock.
    pub dated: Option<String>,
    /// The name of each arm's unit, by position.
    pub units: BTreeMap<u8, String>,
    pub progress: Progress,
    /// A memo from an earlier version does not have this list.
    pub unsettled: Option<Unsettled>,
}

/// How far a load has come, so that no compartment is granted twice.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Progress {
    pub order: i64,
    /// The compartments with these indexes in the order's plan have begun.
    pub begun: Vec<usize>,
    /// The key is the point's number.
    pub grants: BTreeMap<u16, Grant>,
}

/// A compartment that is named to the instrument, and not yet begun.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Grant {
    pub index: usize,
    /// The arm's accumulated total at the time of the grant, in ten-thousandths.
    pub total: Option<i64>,
    /// The instrument has been told this compartment's recipe.
    pub has_recipe: bool,
}

impl Memo {
    pub fn text(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }
}
