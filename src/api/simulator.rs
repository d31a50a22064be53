//! What a hand can do to a simulated pump.

use serde::{Deserialize, Serialize};

use crate::domain::{Hose, Volume};

/// What a hand can do to a pump.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum PumpAction {
    /// Lifts a nozzle, and takes up to this much once fuel flows.
    Lift(Hose, Volume),
    HangUp,
    /// Swaps the lifted hose of a calling pump, with no hang-up that the master could see.
    ChangeGrade(Hose),
    Cable {
        plugged: bool,
    },
    Power {
        on: bool,
    },
    /// Only some makes have this switch.
    ManualMode {
        on: bool,
    },
}

impl PumpAction {
    /// What a customer takes when nobody says otherwise.
    pub const TANKFUL: Volume = Volume::from_raw(400_000);
}
