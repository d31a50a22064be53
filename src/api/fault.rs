//! Conditions that keep a loop or a point from selling for as long as they last.

use serde::{Deserialize, Serialize};

use super::Notice;

/// Why a loop may be talking to the pumps of another. The names are in order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "code", content = "data", rename_all = "snake_case")]
pub enum LoopHold {
    /// The ports of two loops are one device.
    OneDevice { loops: [String; 2] },
    /// One loop shows the meters of the other.
    Swapped { loops: [String; 2] },
}

/// Why a whole loop cannot sell.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "code", content = "data", rename_all = "snake_case")]
pub enum LoopFault {
    /// The loop may be talking to another loop's pumps.
    Held { hold: LoopHold },
    /// The port cannot be opened, or was lost.
    Port { reason: String },
    /// The loop's thread has panicked.
    WorkerFailed,
}

/// Why a point shows an error.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "code", content = "data", rename_all = "snake_case")]
pub enum PointFault {
    /// The point's loop is held.
    Held { hold: LoopHold },
    /// The pump reports an error.
    Pump { notice: Notice },
}
