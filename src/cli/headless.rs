//! The station without a window, on JSON lines.

use std::io::Write;
use std::path::PathBuf;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use serde_json::json;

use super::{Outcome, lines, site};
use crate::api::{Actor, Call, Refusal, ReplyRecord, parse_command};
use crate::runtime::{self, Handle, Output, RunningStation, Setup};

const PATIENCE_WITH_READER: Duration = Duration::from_secs(30);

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

/// With nobody reading, the pumps are still served.
pub(super) fn write_outputs(outputs: Receiver<Output>) -> std::io::Result<JoinHandle<()>> {
    runtime::spawn("output", move || {
        for output in outputs {
            let line = match output {
                Output::Reply(id, reply) => json!(ReplyRecord::new(Some(id), &reply)),
                Output::Event(event) => event.to_json(),
            };
            let _ = writeln!(std::io::stdout(), "{line}");
        }
    })
}

/// Returns when the input closes. Even a line that is no command is answered in its turn.
pub(super) fn read_commands(station: &Handle, replies: Sender<Output>) -> Result<(), Refusal> {
    for line in lines::lines(std::io::stdin().lock()) {
        let (id, command) = match line {
            Ok(line) => parse_command(&line),
            Err(reason) => (
                None,
                Err(Refusal::BadRequest {
                    reason: reason.into(),
                }),
            ),
        };
        let replies = replies.clone();
        let answer =
            move |reply| drop(replies.try_send(Output::Reply(id.unwrap_or_default(), reply)));
        match command {
            Ok(command) => station.send(
                Call::new(Actor::with_data_folder("headless"), command),
                answer,
            )?,
            Err(refusal) => station.in_turn(|| answer(Err(refusal)))?,
        }
    }
    Ok(())
}

pub(super) fn run(arguments: Arguments) -> Outcome {
    let (running, replies, unread) = RunningStation::start_with_output(Setup {
        site: site::load(&arguments.site)?,
        site_file: None,
        data: arguments.data,
        is_demo: false,
        trace_folder: arguments.trace,
    })?;
    let writer = write_outputs(unread.clone())?;
    read_commands(&running.handle, replies)?;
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
