//! `forecourt decode`

use std::fs::File;
use std::io::{BufWriter, Read, Write};
use std::path::PathBuf;

use super::Outcome;
use crate::api::Direction;
use crate::domain::decode_text;
use crate::line::{hex, parse_trace_line};
use crate::protocol::Protocol;

/// Four times the size at which a trace is begun again.
const MAX_INPUT_BYTES: u64 = 64 << 20;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[arg(long, value_name = "NAME")]
    protocol: String,
    /// Hex bytes, a frame to a line, or a trace [default: standard input]
    file: Option<PathBuf>,
}

fn read_input(arguments: &Arguments) -> Result<String, String> {
    let mut bytes = Vec::new();
    let mut read = |input: &mut dyn Read| input.take(MAX_INPUT_BYTES + 1).read_to_end(&mut bytes);
    let size = match &arguments.file {
        Some(path) => (File::open(path).and_then(|mut file| read(&mut file)))
            .map_err(|error| format!("{} cannot be read: {error}", path.display())),
        None => read(&mut std::io::stdin()).map_err(|error| error.to_string()),
    };
    match size? as u64 > MAX_INPUT_BYTES {
        true => Err("The input is over 64 MiB. Split it.".into()),
        false => decode_text(&bytes).map_err(|error| error.to_string()),
    }
}

/// A damaged frame is explained like any other. A line that is not hex is an error, after the rest.
pub(super) fn run(arguments: &Arguments) -> Outcome {
    let mut decoder = (Protocol::named(&arguments.protocol)?.decoder)();
    let mut out = BufWriter::new(std::io::stdout().lock());
    let mut first_error = None;
    for (number, line) in (1..).zip(
        read_input(arguments)?
            .replace("\r\n", "\n")
            .split(['\n', '\r']),
    ) {
        let runs = parse_trace_line(line).unwrap_or_else(|error| {
            first_error.get_or_insert(format!("line {number}: {error}"));
            Vec::new()
        });
        for (direction, bytes) in runs {
            let arrow = match direction {
                Some(Direction::ToPump) => "> ",
                Some(Direction::FromPump) => "< ",
                None => "",
            };
            for (frame, words) in decoder.explain(direction, &bytes) {
                writeln!(out, "{arrow}{}\n    {words}", hex(&frame))?;
            }
        }
    }
    out.flush()?;
    first_error.map_or(Ok(()), |error| Err(error.into()))
}
