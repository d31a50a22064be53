//! The station without a window, on JSON lines.

use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::{Outcome, headless_input, headless_output, lines, site};
use crate::runtime::{self, RunningStation, Setup, Ticket};
use crate::station::Actor;

const PATIENCE_WITH_READER: Duration = Duration::from_secs(30);
const ACTOR: Actor = Actor::Program("headless");

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[arg(long, value_name = "FILE")]
    site: PathBuf,
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// Record each loop's traffic in this folder, for `decode`
    #[arg(long, value_name = "DIR")]
    trace: Option<PathBuf>,
}

pub(super) fn run(arguments: Arguments) -> Outcome {
    let site = site::load(&arguments.site)?;
    let facts = site.facts.clone();
    let running = RunningStation::start(Setup {
        site,
        site_file: None,
        data: arguments.data,
        is_demo: false,
        trace_folder: arguments.trace,
        wants_events: true,
    })?;
    let outputs = running.outputs.clone();
    let for_output = facts.clone();
    let writer = runtime::spawn("output", move || {
        for output in outputs {
            // With nobody reading, the pumps are still served until the input closes.
            let _ = writeln!(
                std::io::stdout(),
                "{}",
                headless_output::line(output, &for_output)
            );
        }
    })?;
    for line in lines::lines(std::io::stdin().lock()) {
        let (ticket, command) = match line {
            Ok(line) => headless_input::parse(&line, &facts),
            Err(reason) => (Ticket::Null, Err(reason.into())),
        };
        let taken = match command {
            Ok(command) => running.handle.send(ticket, ACTOR, command),
            Err(reason) => running.handle.reject(ticket, reason),
        };
        if !taken {
            return Err("the station has failed".into());
        }
    }
    let unread = running.outputs.clone();
    drop(running);
    // A reader that has stopped for good must not keep the program from ending.
    let mut left = unread.len();
    let mut since = Instant::now();
    while !writer.is_finished() {
        std::thread::sleep(Duration::from_millis(5));
        if unread.len() != left {
            left = unread.len();
            since = Instant::now();
        } else if since.elapsed() > PATIENCE_WITH_READER {
            return Err(
                "nobody reads the output. Every sale is stored; `export sales` lists them".into(),
            );
        }
    }
    writer.join().map_err(|_| "the output has failed".into())
}
