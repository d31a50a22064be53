//! Model 1010 loading bays. The workflow is in `bay`, written once over the two dialects.
//! `docs/model-1010.md` lists the messages and what uses each.

mod alarms;
mod bay;
mod dialect;
mod modbus;
mod numbers;
mod slip;
mod status;
mod words;

use rmodbus::ModbusProto;

use self::bay::ArmOptions;
use self::dialect::Dialect;
use super::registry::{self, LoopSetup, Protocol};
use crate::domain::site_file::{Fault, point_place, repeats};
use crate::domain::{LoopConfig, Parity};
use crate::line::SerialSettings;

pub(super) const SLIP: Protocol = Protocol {
    name: "1010-slip",
    label: "1010 SLIP+",
    usual_volume_decimals: None,
    correct: |_, _, _| None,
    carries_pins: true,
    serial: SerialSettings {
        baud: 9600,
        seven_data_bits: false,
        parity: Parity::None,
    },
    needs_tcp: false,
    max_address: 31,
    max_hoses: bay::MAX_RECIPE as usize,
    set_up: |config, faults| {
        registry::loop_options(config, faults, |_| ());
        set_up(slip::Slip, config, faults)
    },
    decoder: || Box::<slip::SlipDecoder>::default(),
};

pub(super) const MODBUS_RTU: Protocol = Protocol {
    name: "1010-modbus-rtu",
    label: "1010 Modbus RTU",
    max_address: 247,
    set_up: |config, faults| set_up_modbus(ModbusProto::Rtu, config, faults),
    decoder: || Box::new(modbus::ModbusDecoder::new(ModbusProto::Rtu)),
    ..SLIP
};

pub(super) const MODBUS_TCP: Protocol = Protocol {
    name: "1010-modbus-tcp",
    label: "1010 Modbus TCP",
    // A network's bytes take no time worth counting.
    serial: SerialSettings {
        baud: 10_000_000,
        ..SLIP.serial
    },
    needs_tcp: true,
    max_address: 255,
    set_up: |config, faults| set_up_modbus(ModbusProto::TcpUdp, config, faults),
    decoder: || Box::new(modbus::ModbusDecoder::new(ModbusProto::TcpUdp)),
    ..SLIP
};

fn set_up_modbus(framing: ModbusProto, config: &LoopConfig, faults: &mut Vec<Fault>) -> LoopSetup {
    let dialect = registry::loop_options(config, faults, |fields| {
        modbus::Modbus::read(framing, fields)
    });
    set_up(dialect, config, faults)
}

fn set_up<D: Dialect>(dialect: D, config: &LoopConfig, faults: &mut Vec<Fault>) -> LoopSetup {
    let points = registry::point_options(config, faults, |_, fields| ArmOptions {
        arm: fields.number("arm", 1..=99).unwrap_or(1),
        unit: fields.choice("unit"),
    });
    let same_arm = repeats(
        &points,
        |(first, first_options), (second, second_options)| {
            (first.address, first_options.arm) == (second.address, second_options.arm)
        },
    );
    for ((first, _), (point, options)) in same_arm {
        faults.push(Fault {
            place: point_place(config, point),
            message: format!(
                "duplicate address {} and arm {}: point {} has them too. Set \"arm\" in the point's \"format\".",
                point.address, options.arm, first.number
            ),
        });
    }
    bay::set_up(dialect, points)
}
