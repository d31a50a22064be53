//! The simulated pumps of a site, as someone who stands at them sees and works them.

use serde::{Deserialize, Serialize};

use crate::domain::{Hose, Money, PointNumber, Volume};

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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SimulatorRequest {
    Act(PointNumber, PumpAction),
    LetCustomersArrive(bool),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SimulatorView {
    pub customers_arrive: bool,
    /// This is empty on a site without simulated loops.
    pub pumps: Vec<SimulatedPump>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SimulatedPump {
    pub point: PointNumber,
    pub nozzle: Option<Hose>,
    /// The money on the pump's own display.
    pub money: Money,
    pub plugged: bool,
    pub powered: bool,
    /// Only a loading arm has this.
    pub bay: Option<SimulatedBay>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SimulatedBay {
    pub has_tanker: bool,
    pub stand_alone: bool,
    /// The text on the instrument's display.
    pub text: String,
}
