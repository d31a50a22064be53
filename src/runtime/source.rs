//! Where a loop's line comes from.

use crate::domain::{LoopConfig, Port, Site};
use crate::line::{Line, LineError, SerialSettings, connect_tcp, open_serial};
use crate::sim::{Clock, SimulatedLoop, Simulator, Start};

pub(super) enum Source {
    Serial(String),
    Tcp(String),
    Simulator(SimulatedLoop),
}

impl Source {
    pub fn of(
        site: &Site,
        config: &LoopConfig,
        simulator: &Simulator,
        start: &Start,
    ) -> Result<Self, String> {
        Ok(match &config.port {
            Port::Serial(device) => Self::Serial(device.clone()),
            Port::Tcp(address) => Self::Tcp(address.clone()),
            Port::Simulator => {
                Self::Simulator(simulator.add_loop(site, config, start, Clock::real())?)
            }
        })
    }

    pub fn open(&self, serial: SerialSettings) -> Result<Box<dyn Line>, LineError> {
        match self {
            Self::Serial(device) => open_serial(device, serial),
            Self::Tcp(address) => connect_tcp(address),
            Self::Simulator(simulated) => Ok(Box::new(simulated.clone())),
        }
    }
}
