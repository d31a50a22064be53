//! What a client can see of a loop's line: its traffic, its counters and its symptom.

use std::collections::BTreeMap;
use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::domain::PointNumber;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Direction {
    ToPump,
    FromPump,
}

impl Direction {
    pub fn arrow(self) -> char {
        match self {
            Self::ToPump => '>',
            Self::FromPump => '<',
        }
    }
}

/// Bytes that went one way, with none the other way between them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Traffic {
    /// By the line's clock.
    pub at: Duration,
    pub direction: Direction,
    /// Whose turn it was.
    pub point: Option<PointNumber>,
    pub bytes: Vec<u8>,
}

/// Since the loop was started.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counters {
    pub messages: u64,
    pub timeouts: u64,
    pub bad_frames: u64,
    /// Messages that followed a timeout or a bad frame.
    pub retries: u64,
    /// Between the point's last two polls, if the first was answered.
    pub cycle: Option<Duration>,
    pub longest_cycle: Option<Duration>,
}

/// Each later one says more of what is on the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Symptom {
    NothingAtAll,
    EchoButNoPump,
    OnlyGarbage,
    Noise,
    SlowAdapter,
}
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct LineView {
    pub symptom: Option<Symptom>,
    pub counters: BTreeMap<PointNumber, Counters>,
    /// The runs that were asked for, each with its time of day.
    pub traffic: Vec<(Timestamp, Traffic)>,
    /// How many runs there have been. The next query can ask for those after it.
    pub runs: u64,
}
