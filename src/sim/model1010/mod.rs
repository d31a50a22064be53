//! A Model 1010 with its arms, the link that it speaks, and the tankers that come to it.

mod instrument;
mod modbus;
mod records;
mod slip;
mod tanker;
mod traits;

use std::time::Duration;

use rmodbus::ModbusProto;

pub use self::instrument::{Instrument, Stage};
use self::tanker::Tankers;
use self::traits::InstrumentTraits;
use super::{Start, Transmission};
use crate::api::PumpAction;
use crate::domain::{LoopConfig, PointConfig, Quantity};

/// The values of a point's `simulate` key; the first is the default.
pub(super) const KINDS: &[&str] = &["scheduled", "prompting", "blending", "mass"];

/// One way of talking to the instrument.
trait Link: Send {
    fn hear(
        &mut self,
        byte: u8,
        now: Duration,
        instrument: &mut Instrument,
    ) -> Option<Transmission>;
}

pub struct Bay {
    pub points: Vec<PointConfig>,
    pub instrument: Instrument,
    link: Box<dyn Link>,
    tankers: Tankers,
    pub(super) plugged: bool,
    pub(super) powered: bool,
}

fn link_of(config: &LoopConfig, address: u8) -> Option<Box<dyn Link>> {
    let modbus = |framing| Box::new(modbus::Modbus::new(address, framing));
    Some(match &*config.protocol {
        "1010-slip" => Box::new(slip::Slip::new(address)),
        "1010-modbus-rtu" => modbus(ModbusProto::Rtu),
        "1010-modbus-tcp" => modbus(ModbusProto::TcpUdp),
        _ => return None,
    })
}

pub(super) fn plays(config: &LoopConfig) -> bool {
    link_of(config, 1).is_some()
}

/// Returns one bay for each address of the loop.
pub(super) fn bays_of(config: &LoopConfig, start: &Start) -> Vec<Bay> {
    let addresses: std::collections::BTreeSet<_> =
        config.points.iter().map(|point| point.address).collect();
    let bay = |address| {
        let points: Vec<_> = config
            .points
            .iter()
            .filter(|point| point.address == address)
            .cloned()
            .collect();
        let seed = start
            .seed
            .wrapping_mul(1000)
            .wrapping_add(points.first()?.number.0.into());
        let kind = points
            .iter()
            .find_map(|point| point.simulate.as_deref())
            .unwrap_or_default();
        let mut instrument = Instrument::new(kind, start.date, seed);
        if start.traits {
            instrument.traits = InstrumentTraits::draw(&mut fastrand::Rng::with_seed(!seed));
        }
        if let Some(order) = config.options.get("word_order") {
            instrument.traits.low_word_first = order == "low_first";
        }
        for point in &points {
            let arm = point
                .format
                .options
                .get("arm")
                .and_then(|value| value.as_u64())
                .unwrap_or(1);
            let known = start.meters.get(&(point.number, point.first_hose()));
            instrument.fit_arm(
                arm as u8,
                known.map(|(volume, _)| Quantity::from_raw(volume.raw())),
            );
        }
        Some(Bay {
            points,
            instrument,
            link: link_of(config, address)?,
            tankers: Tankers::new(seed),
            plugged: true,
            powered: true,
        })
    };
    addresses.into_iter().filter_map(bay).collect()
}

impl Bay {
    pub(super) fn tick(&mut self, now: Duration, tankers_arrive: bool) {
        if self.powered {
            self.instrument.tick(now);
            self.tankers.act(now, &mut self.instrument, tankers_arrive);
        }
    }

    pub(super) fn hear(&mut self, byte: u8, now: Duration) -> Option<Transmission> {
        (self.plugged && self.powered).then(|| self.link.hear(byte, now, &mut self.instrument))?
    }

    /// Lifting a nozzle stands for a tanker's coming, and hanging up for its going.
    pub(super) fn act(&mut self, action: PumpAction) {
        match action {
            PumpAction::Lift(..) if self.powered => self.instrument.connect(),
            PumpAction::Lift(..) | PumpAction::ChangeGrade(_) => {}
            PumpAction::HangUp => self.instrument.disconnect(),
            PumpAction::ManualMode { on } => self.instrument.stand_alone = on,
            PumpAction::Cable { plugged } => self.plugged = plugged,
            PumpAction::Power { on } => {
                if std::mem::replace(&mut self.powered, on) && !on {
                    self.instrument.lose_power();
                }
            }
        }
    }
}
