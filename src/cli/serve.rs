//! `forecourt serve`: the station with its HTTP interface, and no window.

use std::error::Error;
use std::io::Write;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use crossbeam_channel::{Receiver, bounded};
use serde_json::json;

use super::{Outcome, headless, site};
use crate::api::Refusal;
use crate::http::{Host, Server, Serving};
use crate::runtime::{self, Output, RunningStation, Setup};
use crate::store::StoreError;

const LOOK_INTERVAL: Duration = Duration::from_millis(500);

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[arg(
        long,
        value_name = "FILE",
        required_unless_present = "demo",
        conflicts_with = "demo"
    )]
    site: Option<PathBuf>,
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// Run a simulated site with customers
    #[arg(long)]
    demo: bool,
    /// Any address but a loopback one is served with TLS. Port 0 picks a free port
    #[arg(long, value_name = "ADDRESS:PORT", default_value = "127.0.0.1:8470")]
    listen: SocketAddr,
    /// Use TLS on a loopback address too
    #[arg(long)]
    tls: bool,
    /// Record each loop's traffic in this folder, for `decode`
    #[arg(long, value_name = "DIR")]
    trace: Option<PathBuf>,
    /// Keep running while the station cannot start, so that a window can show why or set up the site
    #[arg(long)]
    await_setup: bool,
    /// Let every user of this computer open a window, through an address file in this folder
    #[arg(long, value_name = "DIR")]
    announce: Option<PathBuf>,
    /// Also read commands and write events as `headless` does
    #[arg(long)]
    json_lines: bool,
}

struct Started {
    running: RunningStation,
    outputs: Option<Receiver<Output>>,
}

impl Arguments {
    fn start(&self) -> Result<Started, Box<dyn Error>> {
        let setup = Setup {
            site: self.site.as_deref().map_or_else(site::demo, site::load)?,
            site_file: self.site.clone(),
            data: self.data.clone(),
            is_demo: self.demo,
            trace_folder: self.trace.clone(),
        };
        if !self.json_lines {
            return Ok(Started {
                running: RunningStation::start(setup)?,
                outputs: None,
            });
        }
        let (running, replies, outputs) = RunningStation::start_with_output(setup)?;
        let handle = running.handle.clone();
        runtime::spawn("input", move || headless::read_commands(&handle, replies))?;
        Ok(Started {
            running,
            outputs: Some(outputs),
        })
    }

    fn refusal(&self, error: &dyn Error) -> Refusal {
        match self.site.as_ref().is_some_and(|path| !path.exists()) {
            true => Refusal::NotSetUp,
            false => Refusal::NotRunning {
                reason: error.to_string(),
            },
        }
    }
}

/// A second server must not take the address file from the one whose station runs.
fn is_in_use(error: &(dyn Error + 'static)) -> bool {
    matches!(
        error.downcast_ref(),
        Some(runtime::StartError::Store(StoreError::InUse { .. }))
    )
}

pub(super) fn run(arguments: Arguments) -> Outcome {
    let (ask_to_end, end) = bounded(1);
    ctrlc::set_handler(move || ask_to_end.try_send(()).unwrap_or_default())?;
    let is_ending = || end.recv_timeout(LOOK_INTERVAL).is_ok();

    let mut attempt = match arguments.start() {
        Err(error) if !arguments.await_setup || is_in_use(error.as_ref()) => return Err(error),
        other => other,
    };
    let station = |attempt: &Result<Started, Box<dyn Error>>| match attempt {
        Ok(started) => Ok(started.running.handle.clone()),
        Err(error) => Err(arguments.refusal(error.as_ref())),
    };
    let host = Host::new(&arguments.data, arguments.site.clone(), station(&attempt))?;
    let server = Server::start(
        &host,
        &Serving {
            listen: Some(arguments.listen),
            tls: arguments.tls,
            announce: arguments.announce.clone(),
        },
    )?;
    let _ = writeln!(std::io::stdout(), "{}", json!({"listening": server.url}));

    let mut last_reason = String::new();
    let Started { running, outputs } = loop {
        let reason = match attempt {
            Ok(started) => break started,
            Err(error) => arguments.refusal(error.as_ref()).to_string(),
        };
        if reason != last_reason {
            let _ = writeln!(std::io::stderr(), "forecourt: {reason}");
            last_reason = reason;
        }
        if is_ending() {
            return Ok(());
        }
        attempt = arguments.start();
        host.set_station(station(&attempt));
    };
    outputs.map(headless::write_outputs).transpose()?;
    while !is_ending() {
        // Ending with an error makes the system start the service again.
        if let Some(failure) = running.handle.ended() {
            return Err(failure.into());
        }
    }
    drop(server);
    Ok(())
}
