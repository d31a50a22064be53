//! The list of protocols, and the checks of a site that need the list.

use std::fmt;

use super::proof::DecimalShift;
use super::{Capabilities, Decoder, Master, model1010, pumalan, tokheim, two_wire};
use crate::domain::site_file::{self, Fault, Fields, loop_place, point_place, repeats};
use crate::domain::{
    Decimals, DirectionControl, LoopConfig, PointConfig, PointFormat, PointNumber, Port, Site,
    list_in_words,
};
use crate::line::SerialSettings;

const PROTOCOLS: &[&Protocol] = &[
    &two_wire::PROTOCOL,
    &tokheim::PROTOCOL,
    &pumalan::PROTOCOL,
    &model1010::SLIP,
    &model1010::MODBUS_RTU,
    &model1010::MODBUS_TCP,
];

pub struct Protocol {
    pub name: &'static str,
    pub label: &'static str,
    pub serial: SerialSettings,
    /// The protocol has no form for a serial line.
    pub needs_tcp: bool,
    pub max_address: u8,
    pub max_hoses: usize,
    /// Loading instruments have `None`, because they have no display of money and no format.
    pub usual_volume_decimals: Option<Decimals>,
    /// Changes a format so that a figure reads as the display shows it, if any setting can.
    pub(super) correct: fn(DecimalShift, &mut PointFormat, Decimals) -> Option<()>,
    /// People's PINs may be on the wire of this protocol.
    pub carries_pins: bool,
    /// Reads the protocol's own settings, noting faults, and builds the master.
    pub(super) set_up: fn(&LoopConfig, &mut Vec<Fault>) -> LoopSetup,
    pub decoder: fn() -> Box<dyn Decoder>,
}

pub struct LoopSetup {
    pub master: Box<dyn Master>,
    /// Each point is assumed to have these capabilities until it has been identified.
    pub capabilities: Vec<(PointNumber, Capabilities)>,
}

/// No protocol of this version has the name that was asked for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this version has no protocol {name:?}. Use {}.", protocol_names())]
pub struct UnknownProtocol {
    pub name: String,
}

fn protocol_names() -> String {
    list_in_words(PROTOCOLS.iter().map(|protocol| protocol.name), "or")
}

/// A site cannot run because of these faults. `Display` writes one line for each.
#[derive(Debug)]
pub struct SiteFaults(pub Vec<Fault>);

impl fmt::Display for SiteFaults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<_> = self.0.iter().map(Fault::to_string).collect();
        f.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for SiteFaults {}

impl Protocol {
    pub const ALL: &[&Self] = PROTOCOLS;

    pub fn named(name: &str) -> Result<&'static Self, UnknownProtocol> {
        let found = PROTOCOLS
            .iter()
            .copied()
            .find(|protocol| protocol.name == name);
        found.ok_or_else(|| UnknownProtocol { name: name.into() })
    }

    pub fn has_arms(&self) -> bool {
        self.usual_volume_decimals.is_none()
    }

    /// Builds the master of a loop. The loop must have passed [`read_site`].
    pub fn set_up(&self, config: &LoopConfig) -> LoopSetup {
        (self.set_up)(config, &mut Vec::new())
    }
}

/// Checks the optional keys of every loop, and reads those that a protocol adds.
pub(super) fn loop_options<T>(
    config: &LoopConfig,
    faults: &mut Vec<Fault>,
    read: impl FnOnce(&mut Fields) -> T,
) -> T {
    let mut fields = Fields::new(config.options.clone(), loop_place(config), faults);
    for (key, range) in [LoopConfig::REPLY_MS, LoopConfig::GAP_MS] {
        fields.number(key, range);
    }
    fields.choice::<DirectionControl>(LoopConfig::DIRECTION);
    let options = read(&mut fields);
    fields.refuse_rest(site_file::LOOP_KEYS);
    options
}

/// Checks the optional keys of every point's format, and reads those that a protocol adds.
pub(super) fn point_options<T>(
    config: &LoopConfig,
    faults: &mut Vec<Fault>,
    read: impl Fn(&PointConfig, &mut Fields) -> T,
) -> Vec<(PointConfig, T)> {
    let read_one = |point: &PointConfig| {
        let place = format!("{}, format", point_place(config, point));
        let mut fields = Fields::new(point.format.options.clone(), place, faults);
        let (key, range) = PointFormat::TOTALS_DECIMALS;
        fields.number(key, range);
        let options = read(point, &mut fields);
        fields.refuse_rest(site_file::FORMAT_KEYS);
        (point.clone(), options)
    };
    config.points.iter().map(read_one).collect()
}

/// Returns a site that is fit to run, or every fault of the file.
pub fn read_site(file: &[u8]) -> Result<Site, Vec<Fault>> {
    let mut faults = Vec::new();
    let site = site_file::parse(file, &mut faults);
    if let Some(site) = &site {
        for config in &site.loops {
            check_loop(site, config, &mut faults);
        }
    }
    site.filter(|_| faults.is_empty()).ok_or(faults)
}

fn check_loop(site: &Site, config: &LoopConfig, faults: &mut Vec<Fault>) {
    let protocol = match Protocol::named(&config.protocol) {
        Ok(protocol) => protocol,
        Err(unknown) => {
            let message = unknown.to_string();
            let place = loop_place(config);
            return faults.push(Fault { place, message });
        }
    };
    let setup = (protocol.set_up)(config, faults);
    if protocol.needs_tcp && matches!(config.port, Port::Serial(_)) {
        let message = format!(
            "{} needs a network port. Set \"port\" to tcp://HOST:PORT.",
            protocol.name
        );
        faults.push(Fault {
            place: loop_place(config),
            message,
        });
    }
    // The arms of one instrument share its address, and its protocol tells them apart.
    let has_arms = protocol.has_arms();
    let mut fault = |point, message| {
        let place = point_place(config, point);
        faults.push(Fault { place, message });
    };
    for (first, point) in repeats(&config.points, |first, second| {
        first.address == second.address && !has_arms
    }) {
        let address = point.address;
        let other = first.number;
        fault(
            point,
            format!(
                "duplicate address {address}: point {other} has it too. Give each point on a loop its own."
            ),
        );
    }
    for (point, (_, capabilities)) in config.points.iter().zip(&setup.capabilities) {
        let name = protocol.name;
        let address = point.address;
        let max = protocol.max_address;
        if address > max {
            fault(
                point,
                format!("address {address} is too high for {name}. Use 1 to {max}."),
            );
        }
        let hoses = point.grades.len();
        let max = protocol.max_hoses;
        if hoses > max {
            fault(
                point,
                format!("{hoses} grades are too many for {name}. List at most {max}."),
            );
        }
        for grade in point
            .distinct_grades()
            .iter()
            .flat_map(|id| site.grade(*id))
        {
            let prices = [Some(grade.opening_price), grade.opening_level2_price];
            // A price of zero was unreadable, and has its own fault.
            for price in prices
                .into_iter()
                .flatten()
                .filter(|price| !price.is_zero())
            {
                if !capabilities.price.holds_exactly(price) {
                    fault(
                        point,
                        format!(
                            "the price {} of grade {} ({}) is too long for the pump, which shows prices {}. \
                         Mend the price, or set \"price_decimals\" in the point's \"format\", or \"fields\" for a pump with wide fields.",
                            site.facts.notation.price(price),
                            grade.id,
                            grade.name,
                            capabilities.price.words()
                        ),
                    );
                }
            }
        }
    }
}

/// Returns the site as its file would be read, or every fault that the file would have.
pub fn check_site(site: &Site) -> Result<Site, SiteFaults> {
    read_site(site_file::write(site).as_bytes()).map_err(SiteFaults)
}
