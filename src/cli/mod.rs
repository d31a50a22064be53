//! Arguments and the subcommands.

mod backup;
mod console;
mod decode;
mod export;
mod failure;
mod headless;
mod lines;
mod move_to_service;
mod places;
mod prices;
mod reset_pin;
mod serve;
mod simulate;
mod site;
mod support;
mod survey;
mod token;

use std::error::Error;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, CommandFactory, Parser, Subcommand};

use crate::domain::Named;

type Outcome = Result<(), Box<dyn Error>>;

/// A console for fuel stations. With no command, it opens the window.
#[derive(Parser)]
#[command(name = "forecourt", version, args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    console: ConsoleArguments,
}

#[derive(Args)]
struct ConsoleArguments {
    /// The site file [default: site.json in the platform's settings folder]
    #[arg(long, value_name = "FILE", conflicts_with = "demo")]
    site: Option<PathBuf>,
    /// The data folder [default: the platform's]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Run a simulated site with customers
    #[arg(long)]
    demo: bool,
    /// Record each loop's traffic in this folder, for `decode`
    #[arg(long, value_name = "DIR")]
    trace: Option<PathBuf>,
    /// Open a window on a station that runs elsewhere, such as https://192.168.1.20:8470
    #[arg(long, value_name = "URL", conflicts_with_all = ["site", "demo", "trace", "listen"])]
    connect: Option<String>,
    /// Also serve tills and other computers' windows, if this window runs the station
    #[arg(long, value_name = "ADDRESS:PORT")]
    listen: Option<std::net::SocketAddr>,
}

#[derive(Subcommand)]
enum Command {
    /// Run the station without a window, for windows and tills to connect to
    Serve(serve::Arguments),
    /// Add, list or revoke the tokens of tills
    #[command(subcommand)]
    Token(token::Arguments),
    /// Print the code with which a window on another computer is paired
    Pair(token::Pair),
    /// Hand a site file and its data folder over to the service, while the window is closed
    MoveToService(move_to_service::Arguments),
    /// Show a text in a window that needs no OpenGL
    #[command(hide = true)]
    ShowFailure { text: String },
    /// Run the station without a window, on JSON lines
    Headless(headless::Arguments),
    /// Validate a site file
    Check {
        #[arg(long, value_name = "FILE")]
        site: PathBuf,
    },
    /// Write sales, a report, a bill of lading, the price history or the audit log
    #[command(subcommand)]
    Export(export::Arguments),
    /// Print a price list as it is read, and change nothing
    Prices(prices::Arguments),
    /// Play the site's pumps on pseudo-terminals or loopback TCP
    Simulate(simulate::Arguments),
    /// Explain hex frames or a saved trace in words
    Decode(decode::Arguments),
    /// Copy the database, also while the console runs
    Backup(backup::Backup),
    /// Bring a backup back, while the console is closed
    Restore(backup::Restore),
    /// Check a database or a backup, and change nothing
    Verify(backup::Verify),
    /// Give a person a new PIN, read from standard input, while the console is closed
    ResetPin(reset_pin::Arguments),
    /// List the serial ports
    Ports,
    /// Look for pumps on a port that no console is using, with requests that only read
    Scan(survey::Arguments),
    /// Save the settings and the logs for whoever helps with a fault, without PINs
    Support(support::Arguments),
    /// Print a shell's completions
    Completions { shell: clap_complete::Shell },
    /// Write the manual pages into a folder, for a package
    #[command(hide = true)]
    Manual { folder: PathBuf },
}

pub fn run() -> ExitCode {
    let arguments = Arguments::parse();
    crate::runtime::log_panics();
    let outcome = match arguments.command {
        Some(Command::Serve(arguments)) => serve::run(arguments),
        Some(Command::Token(arguments)) => token::run(arguments),
        Some(Command::Pair(arguments)) => token::pair(arguments),
        Some(Command::MoveToService(arguments)) => move_to_service::run(&arguments),
        Some(Command::ShowFailure { text }) => failure::run(text),
        None => console::run(arguments.console),
        Some(Command::Headless(arguments)) => headless::run(arguments),
        Some(Command::Check { site }) => site::check(&site),
        Some(Command::Export(arguments)) => export::run(arguments),
        Some(Command::Prices(arguments)) => prices::run(&arguments),
        Some(Command::Backup(arguments)) => backup::backup(&arguments),
        Some(Command::Restore(arguments)) => backup::restore(arguments),
        Some(Command::Verify(arguments)) => backup::verify(arguments),
        Some(Command::Simulate(arguments)) => simulate::run(&arguments),
        Some(Command::ResetPin(arguments)) => reset_pin::run(arguments),
        Some(Command::Ports) => survey::ports(),
        Some(Command::Scan(arguments)) => survey::scan(&arguments),
        Some(Command::Support(arguments)) => support::run(&arguments),
        Some(Command::Completions { shell }) => completions(shell),
        Some(Command::Manual { folder }) => {
            clap_mangen::generate_to(Arguments::command(), folder).map_err(Into::into)
        }
        Some(Command::Decode(arguments)) => decode::run(&arguments),
    };
    match outcome {
        Err(error) if !is_closed_pipe(error.as_ref()) => {
            let _ = writeln!(std::io::stderr(), "forecourt: {error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

/// Reads an argument as one of an enum's names.
fn named<T: Named + Send + Sync>() -> impl TypedValueParser<Value = T> {
    let names = PossibleValuesParser::new(T::VARIANTS.iter().map(|value| value.name()));
    names.try_map(|name| {
        T::VARIANTS
            .iter()
            .copied()
            .find(|value| value.name() == name)
            .ok_or("unknown name")
    })
}

fn completions(shell: clap_complete::Shell) -> Outcome {
    // `generate` panics when it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "forecourt", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}

/// A reader such as `head` has all that it wants.
fn is_closed_pipe(error: &(dyn Error + 'static)) -> bool {
    let causes = std::iter::successors(Some(error), |&error| error.source());
    let mut io_errors = causes.filter_map(|error| error.downcast_ref::<std::io::Error>());
    io_errors.any(|error| error.kind() == std::io::ErrorKind::BrokenPipe)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_arguments_of_every_command_are_consistent() {
        <super::Arguments as clap::CommandFactory>::command().debug_assert();
    }
}
