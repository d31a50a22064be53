//! PumaLAN. `docs/pumalan.md` lists the messages and what uses each.

mod decode;
mod frame;
mod master;
mod service;
mod settings;
mod words;

use super::registry::{self, LoopSetup, Protocol};
use crate::domain::site_file::Fault;
use crate::domain::{Decimals, LoopConfig, Parity};
use crate::line::SerialSettings;

pub(super) const PROTOCOL: Protocol = Protocol {
    name: "pumalan",
    label: "PumaLAN",
    usual_volume_decimals: Some(Decimals::new(2)),
    correct: super::proof::DecimalShift::move_decimal_point,
    carries_pins: false,
    serial: SerialSettings {
        baud: 4800,
        seven_data_bits: true,
        parity: Parity::Odd,
    },
    needs_tcp: false,
    max_address: 32,
    max_hoses: 4,
    set_up,
    decoder: || Box::new(decode::PumaDecoder),
};

fn set_up(config: &LoopConfig, faults: &mut Vec<Fault>) -> LoopSetup {
    registry::loop_options(config, faults, |_| ());
    let points = registry::point_options(config, faults, settings::Settings::read);
    LoopSetup {
        capabilities: (points.iter())
            .map(|(point, settings)| (point.number, settings.capabilities(None)))
            .collect(),
        master: master::new(points),
    }
}
