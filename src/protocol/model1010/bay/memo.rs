//! What the master wants back of an instrument after a restart. It is stored, so fields are only
//! ever added.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::ring::Unsettled;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Memo {
    /// The last transaction that is dealt with: stored, or passed over as history.
    pub last: u32,
    /// Of that transaction, once it has been read. Of a damaged one, it holds the start alone.
    pub fingerprint: Option<String>,
    /// It is in the database whole, and so may be settled.
    pub stored: bool,
    /// When the newest record that was ever read began, by its instrument's clock.
    pub dated: Option<String>,
    /// The name of each arm's unit, by position.
    pub units: BTreeMap<u8, String>,
    pub progress: Progress,
    /// Absent in the memo of an earlier release.
    pub unsettled: Option<Unsettled>,
}

/// How far a load has come, so that no compartment is granted twice.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Progress {
    pub order: i64,
    /// Indexes into its plan.
    pub begun: Vec<usize>,
    /// By point.
    pub grants: BTreeMap<u16, Grant>,
}

/// A compartment that is named to the instrument, and not yet begun.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Grant {
    pub index: usize,
    /// Its arm's accumulated total at the time, in ten-thousandths.
    pub total: Option<i64>,
    /// The instrument has been told this compartment's recipe.
    pub has_recipe: bool,
}

impl Memo {
    pub fn text(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }
}
