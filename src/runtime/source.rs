//! Where a loop's line comes from.

use std::time::Duration;

use crate::domain::{DirectionControl, LoopConfig, Port, Site};
use crate::line::{Line, LineError, SerialSettings, connect_tcp, open_serial};
use crate::sim::{AddLoopError, Clock, SimulatedLoop, Simulator, Start};

pub(super) enum Source {
    Serial(String, DirectionControl),
    /// With the loop's least wait for an answer.
    Tcp(String, Duration),
    Simulator(SimulatedLoop),
}

impl Source {
    pub fn of(
        site: &Site,
        config: &LoopConfig,
        simulator: &Simulator,
        start: &Start,
    ) -> Result<Self, AddLoopError> {
        Ok(match &config.port {
            Port::Serial(device) => Self::Serial(device.clone(), config.direction()),
            Port::Tcp(address) => Self::Tcp(address.clone(), config.min_reply_wait()),
            Port::Simulator => {
                Self::Simulator(simulator.add_loop(site, config, start, Clock::real())?)
            }
        })
    }

    pub fn open(&self, serial: SerialSettings) -> Result<Box<dyn Line>, LineError> {
        match self {
            Self::Serial(device, direction) => open_serial(device, serial, *direction),
            Self::Tcp(address, slack) => connect_tcp(address, *slack),
            Self::Simulator(simulated) => Ok(Box::new(simulated.clone())),
        }
    }
}
