//! Tokheim. `docs/tokheim.md` lists the commands and what uses each.

mod decode;
mod frame;
mod layout;
mod master;
mod service;
mod settings;
mod words;

use super::registry::{self, LoopSetup, Protocol};
use crate::domain::site_file::Fault;
use crate::domain::{Decimals, LoopConfig, Parity};
use crate::line::SerialSettings;

pub(super) const PROTOCOL: Protocol = Protocol {
    name: "tokheim",
    label: "Tokheim",
    usual_volume_decimals: Some(Decimals::new(3)),
    correct: super::proof::DecimalShift::move_decimal_point,
    carries_pins: false,
    serial: SerialSettings {
        baud: 9600,
        seven_data_bits: false,
        parity: Parity::None,
    },
    needs_tcp: false,
    max_address: 16,
    max_hoses: 8,
    set_up,
    decoder: || Box::<decode::TokheimDecoder>::default(),
};

fn set_up(config: &LoopConfig, faults: &mut Vec<Fault>) -> LoopSetup {
    registry::loop_options(config, faults, |_| ());
    let points = registry::point_options(config, faults, settings::Settings::read);
    LoopSetup {
        capabilities: (points.iter())
            .map(|(point, settings)| (point.number, settings.capabilities(settings.layout, true)))
            .collect(),
        master: master::new(points),
    }
}
