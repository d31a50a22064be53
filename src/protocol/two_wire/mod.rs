//! Gilbarco Two-Wire. `docs/two-wire.md` lists the commands and what uses each.

mod decode;
mod format;
mod frame;
mod master;
mod service;
mod words;

use super::registry::{self, LoopSetup, Protocol};
use crate::domain::site_file::Fault;
use crate::domain::{Decimals, LoopConfig, Parity};
use crate::line::SerialSettings;

pub(super) const PROTOCOL: Protocol = Protocol {
    name: "two-wire",
    label: "Gilbarco Two-Wire",
    usual_volume_decimals: Some(Decimals::new(3)),
    correct: format::correct,
    carries_pins: false,
    serial: SerialSettings {
        baud: 5787,
        seven_data_bits: false,
        parity: Parity::Even,
    },
    needs_tcp: false,
    max_address: 16,
    max_hoses: 6,
    set_up,
    decoder: || Box::<decode::TwoWireDecoder>::default(),
};

fn set_up(config: &LoopConfig, faults: &mut Vec<Fault>) -> LoopSetup {
    let timing = registry::loop_options(config, faults, |fields| fields.choice("block_timing"));
    let formats = registry::point_options(config, faults, format::Format::read);
    LoopSetup {
        capabilities: (formats.iter())
            .map(|(point, format)| (point.number, format.capabilities(format.stated_digits)))
            .collect(),
        master: master::new(timing, formats),
    }
}
