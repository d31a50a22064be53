//! `forecourt ports` and `forecourt scan`

use std::io::{Write, stderr, stdout};
use std::time::Duration;

use super::Outcome;
use crate::domain::site_file::read_port;
use crate::domain::{DirectionControl, LoopConfig, Named, Parity, PointFormat, Site};
use crate::line::list_ports;
use crate::protocol::Protocol;
use crate::runtime::Scan;

const LOOK_INTERVAL: Duration = Duration::from_millis(50);

fn baud_rates() -> std::ops::RangeInclusive<i64> {
    let (min, max) = LoopConfig::BAUD_RATES.into_inner();
    min.into()..=max.into()
}

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[arg(long, value_name = "NAME")]
    protocol: String,
    /// A serial device, or tcp://HOST:PORT
    #[arg(long)]
    port: String,
    /// [default: the protocol's]
    #[arg(long, value_parser = clap::value_parser!(u32).range(baud_rates()))]
    baud: Option<u32>,
    /// none, even or odd [default: the protocol's]
    #[arg(long, value_parser = |name: &str| Parity::from_name(name).ok_or("use none, even or odd"))]
    parity: Option<Parity>,
    /// What switches an RS-485 adapter to sending: auto, rts or rts_inverted
    #[arg(long, default_value = "auto", value_parser = |name: &str| DirectionControl::from_name(name).ok_or("use auto, rts or rts_inverted"))]
    direction: DirectionControl,
    /// Look no further than this address
    #[arg(long, value_name = "ADDRESS")]
    up_to: Option<u8>,
}

pub(super) fn ports() -> Outcome {
    let ports = list_ports();
    if ports.is_empty() {
        writeln!(
            stderr(),
            "This computer lists no serial port. Check that the adapter is plugged in."
        )?;
    }
    Ok(ports.into_iter().try_for_each(|port| {
        writeln!(
            stdout(),
            "{}\t{}\t{}",
            port.name,
            port.device,
            port.description.unwrap_or_default()
        )
    })?)
}

/// Prints each pump as it is found.
pub(super) fn scan(arguments: &Arguments) -> Outcome {
    let protocol = Protocol::named(&arguments.protocol)?;
    let port =
        read_port(&arguments.port).ok_or("The port is a serial device, or tcp://HOST:PORT.")?;
    let mut config = LoopConfig {
        baud: arguments.baud,
        parity: arguments.parity,
        ..LoopConfig::new("scan", protocol.name, port)
    };
    config.set_direction(arguments.direction);
    let scan = Scan::start(Site::blank(), config, PointFormat::default());
    let mut printed = 0;
    loop {
        let progress = scan.progress();
        for found in progress.found.iter().skip(printed) {
            writeln!(
                stdout(),
                "Address {}: {}; {}",
                found.address,
                found.description,
                found.hoses_and_format(protocol)
            )?;
        }
        printed = progress.found.len();
        match progress.end {
            Some(end) => return Ok(end?),
            None if arguments.up_to.is_some_and(|up_to| progress.tried >= up_to) => scan.stop(),
            None => {}
        }
        std::thread::sleep(LOOK_INTERVAL);
    }
}
