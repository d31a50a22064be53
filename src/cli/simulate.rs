//! `forecourt simulate`

use std::io::{self, Write};
use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;

use serde_json::json;

use super::{Outcome, lines, site};
use crate::api::PumpAction;
use crate::domain::{Hose, Notation, PointNumber, Port, Volume};
use crate::protocol::Protocol;
use crate::runtime::{fresh_seed, serve_tcp, spawn};
use crate::sim::{Clock, SimulatedLoop, Simulator, Start};

const USAGE: &str = "Type lift POINT [HOSE [VOLUME]], grade POINT HOSE, hang POINT, unplug POINT, plug POINT, off POINT, on POINT, manual POINT, auto POINT or show POINT. At a loading arm, arrive POINT brings a tanker and leave POINT takes it away.";

#[derive(clap::Args)]
#[command(after_help = USAGE)]
pub(super) struct Arguments {
    #[arg(long, value_name = "FILE")]
    site: PathBuf,
    /// Nozzles move only by typed commands
    #[arg(long)]
    no_customers: bool,
    /// Gives the same customers and meters each time
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Makes pumps and lines slow and odd, each in ways drawn from the seed
    #[arg(long)]
    traits: bool,
}

/// Prints where each loop can be reached, then runs until it is killed.
pub(super) fn run(arguments: &Arguments) -> Outcome {
    let site = site::load(&arguments.site)?;
    let start = Start {
        seed: arguments.seed.unwrap_or_else(fresh_seed),
        date: Some(site.facts.time_zone.to_datetime(jiff::Timestamp::now())),
        traits: arguments.traits,
        ..Start::default()
    };
    let simulator = Simulator::default();
    for config in &site.loops {
        let pumps = simulator.add_loop(&site, config, &start, Clock::real())?;
        simulator.let_customers_arrive(!arguments.no_customers);
        let port =
            match Protocol::named(&config.protocol)?.needs_tcp && config.port == Port::Simulator {
                true => offer(&Port::Tcp(String::new()), pumps),
                false => offer(&config.port, pumps),
            };
        let port = port.map_err(|error| {
            format!(
                "loop {}: {} cannot be offered: {error}",
                config.name, config.port
            )
        })?;
        writeln!(
            io::stdout(),
            "{}",
            json!({"loop": config.name, "port": port})
        )?;
    }
    for line in lines::lines(io::stdin().lock()) {
        if let Some(shown) = line
            .as_ref()
            .ok()
            .and_then(|line| show(line, &simulator, &site.facts.notation, arguments.traits))
        {
            writeln!(io::stdout(), "{shown}")?;
            continue;
        }
        let done = line.map_err(String::from).and_then(|line| {
            let (point, action) = read_action(&line, &site.facts.notation)?;
            let config = site
                .loops
                .iter()
                .flat_map(|config| &config.points)
                .find(|config| config.number == point);
            match (config, action) {
                (Some(config), PumpAction::Lift(hose, _) | PumpAction::ChangeGrade(hose))
                    if config.grade_on(hose).is_none() =>
                {
                    Err(format!("Point {point} has no hose {hose}."))
                }
                _ if simulator.act(point, action) => Ok(()),
                _ => Err(format!("There is no point {point}.")),
            }
        });
        let answer = done.map_or_else(
            |error| json!({"ok": false, "error": error}),
            |()| json!({"ok": true}),
        );
        writeln!(io::stdout(), "{answer}")?;
    }
    loop {
        std::thread::park();
    }
}

/// What someone at the pump would see, if that is what the line asks.
fn show(
    line: &str,
    simulator: &Simulator,
    notation: &Notation,
    with_traits: bool,
) -> Option<serde_json::Value> {
    let number = PointNumber(line.strip_prefix("show ")?.trim().parse().ok()?);
    let pump = simulator
        .pumps()
        .into_iter()
        .find(|pump| pump.config.number == number && pump.bay.is_none())?;
    let mut shown = json!({
        "ok": true,
        "volume": notation.volume(pump.volume),
        "money": notation.money(pump.money),
        "meter": notation.volume(pump.lifetime_volume),
    });
    if with_traits {
        let traits = format!("{:?}", pump.traits);
        shown
            .as_object_mut()?
            .insert("traits".into(), traits.into());
    }
    Some(shown)
}

fn read_action(line: &str, notation: &Notation) -> Result<(PointNumber, PumpAction), String> {
    let words: Vec<_> = line.split_whitespace().collect();
    let [verb, point, ref rest @ ..] = *words else {
        return Err(USAGE.into());
    };
    let lift = |hose: &str, volume: Volume| {
        Ok::<_, String>(PumpAction::Lift(Hose(hose.parse().or(Err(USAGE))?), volume))
    };
    let action = match (verb, rest) {
        ("lift" | "arrive", []) => lift("1", PumpAction::TANKFUL)?,
        ("lift", [hose]) => lift(hose, PumpAction::TANKFUL)?,
        ("lift", [hose, volume]) => lift(
            hose,
            notation
                .read_volume(volume)
                .map_err(|error| error.to_string())?,
        )?,
        ("grade", [hose]) => PumpAction::ChangeGrade(Hose(hose.parse().or(Err(USAGE))?)),
        ("hang" | "leave", []) => PumpAction::HangUp,
        ("manual" | "auto", []) => PumpAction::ManualMode {
            on: verb == "manual",
        },
        ("plug" | "unplug", []) => PumpAction::Cable {
            plugged: verb == "plug",
        },
        ("on" | "off", []) => PumpAction::Power { on: verb == "on" },
        _ => return Err(USAGE.into()),
    };
    Ok((PointNumber(point.parse().or(Err(USAGE))?), action))
}

/// Starts serving, and says what a controller has to open.
fn offer(port: &Port, pumps: SimulatedLoop) -> io::Result<String> {
    let tcp_port = match port {
        Port::Tcp(address) => address
            .rsplit(':')
            .next()
            .and_then(|digits| digits.parse().ok()),
        #[cfg(unix)]
        _ => return offer_terminal(port, pumps),
        #[cfg(not(unix))]
        _ => None,
    };
    // Loopback only, whatever host the site file names.
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, tcp_port.unwrap_or(0)))?;
    let address = listener.local_addr()?;
    spawn("simulate", move || serve_tcp(&listener, pumps))?;
    Ok(format!("tcp://{address}"))
}

/// A port that is a path outside `/dev` becomes a link to the terminal, so that the same site
/// file serves the console too. Nothing but a link to a terminal is ever replaced.
#[cfg(unix)]
fn offer_terminal(port: &Port, pumps: SimulatedLoop) -> io::Result<String> {
    let mut terminal = crate::line::open_pseudo_terminal()?;
    let device = terminal.device.clone();
    if let Port::Serial(path) = port
        && path.contains('/')
        && !path.starts_with("/dev/")
    {
        if std::fs::read_link(path).is_ok_and(|path| path.starts_with("/dev/pts") || !path.exists())
        {
            std::fs::remove_file(path)?;
        }
        std::os::unix::fs::symlink(&device, path)?;
    }
    spawn("simulate", move || {
        // Moves the whole terminal into the thread, and with it the end that must stay open.
        let terminal = &mut terminal;
        crate::runtime::serve_line(terminal.line.as_mut(), pumps);
    })?;
    Ok(device)
}
