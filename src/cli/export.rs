//! `forecourt export`

use std::io::{BufWriter, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::{RecvTimeoutError, bounded};
use jiff::civil::Date;

use super::Outcome;
use crate::api::{BillOfLading, Export, ExportProgress, Period};
use crate::domain::{CustomerId, Format, LoadId, Named, ShiftNumber, read_date};
use crate::report::{ReportError, write_whole};
use crate::store::Store;

const PROGRESS_INTERVAL: Duration = Duration::from_millis(500);

#[derive(clap::Subcommand)]
pub(super) enum Arguments {
    /// Every sale, or those of a shift, a day or a range of days
    Sales {
        #[arg(long, value_name = "N", conflicts_with_all = ["date", "from", "to"])]
        shift: Option<u32>,
        #[command(flatten)]
        days: Dates,
        #[command(flatten)]
        common: Common,
    },
    /// A shift's report; for the open shift, as it stands
    Shift {
        #[arg(long, value_name = "N")]
        shift: u32,
        #[command(flatten)]
        common: Common,
    },
    /// The report of a business day or a range of them; with no date, of all shifts
    #[command(alias = "day")]
    Days {
        #[command(flatten)]
        days: Dates,
        #[command(flatten)]
        common: Common,
    },
    /// Every payment, refund and correction, or those of a shift, a day or a range of days
    Payments {
        #[arg(long, value_name = "N", conflicts_with_all = ["date", "from", "to"])]
        shift: Option<u32>,
        #[command(flatten)]
        days: Dates,
        #[command(flatten)]
        common: Common,
    },
    /// An account customer's statement for some days; with no date, for all
    Statement {
        #[arg(long, value_name = "ID", value_parser = |id: &str| CustomerId::try_from(id.to_owned()))]
        customer: CustomerId,
        #[command(flatten)]
        days: Dates,
        #[command(flatten)]
        common: Common,
    },
    /// What each account customer owes, by age
    Debts(Common),
    /// Who did what to money and settings
    Audit(Common),
    /// Every price that has taken effect, with who set it
    Prices(Common),
    /// A load's bill of lading, as an HTML page to print
    Load {
        #[arg(long, value_name = "N")]
        load: i64,
        #[command(flatten)]
        files: Files,
    },
}

#[derive(clap::Args)]
pub(super) struct Dates {
    /// One business day, like 2026-03-01
    #[arg(long, value_parser = read_date, conflicts_with_all = ["from", "to"])]
    date: Option<Date>,
    /// The first business day
    #[arg(long, value_name = "DATE", value_parser = read_date, requires = "to")]
    from: Option<Date>,
    /// The last business day
    #[arg(long, value_name = "DATE", value_parser = read_date, requires = "from")]
    to: Option<Date>,
}

impl Dates {
    fn period(&self) -> Result<Period, crate::domain::TimeError> {
        let ends = self.date.or(self.from).zip(self.date.or(self.to));
        ends.map_or(Ok(Period::All), |(from, to)| Period::days(from, to))
    }
}

#[derive(clap::Args)]
pub(super) struct Common {
    /// csv, csv-semicolon (with decimal commas), json, xlsx or html
    #[arg(long, value_parser = read_format)]
    format: Format,
    #[command(flatten)]
    files: Files,
}

#[derive(clap::Args)]
pub(super) struct Files {
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

fn read_format(name: &str) -> Result<Format, String> {
    Format::from_name(&name.to_lowercase()).ok_or_else(|| format!("use {}", Format::choices()))
}

pub(super) fn run(arguments: Arguments) -> Outcome {
    let of_shift = |number| Period::Shift(ShiftNumber(number));
    let (export, Common { format, files }) = match arguments {
        Arguments::Sales {
            shift,
            days,
            common,
        } => (
            Export::Sales(shift.map_or(days.period()?, of_shift)),
            common,
        ),
        Arguments::Shift { shift, common } => (Export::Report(of_shift(shift)), common),
        Arguments::Days { days, common } => (Export::Report(days.period()?), common),
        Arguments::Payments {
            shift,
            days,
            common,
        } => (
            Export::Payments(shift.map_or(days.period()?, of_shift)),
            common,
        ),
        Arguments::Statement {
            customer,
            days,
            common,
        } => (Export::Statement(customer, days.period()?), common),
        Arguments::Debts(common) => (Export::Debts, common),
        Arguments::Audit(common) => (Export::Audit, common),
        Arguments::Prices(common) => (Export::Prices, common),
        Arguments::Load { load, files } => {
            return write_to(files, |store, out, _| {
                BillOfLading::read(store, LoadId(load))?.write_html(out)
            });
        }
    };
    if format == Format::Xlsx && files.out.is_none() && std::io::stdout().is_terminal() {
        return Err("A workbook is not for reading in a terminal. Add --out FILE.".into());
    }
    write_to(files, |store, out, progress| {
        export.write(store, format, out, progress)
    })
}

fn write_to(
    Files { data, out }: Files,
    write: impl FnOnce(&Store, &mut dyn Write, &ExportProgress) -> Result<(), ReportError>,
) -> Outcome {
    let store = Store::open_to_read(&data)?;
    match out {
        Some(path) if Store::owns_file(&data, &path) => Err(format!(
            "{} is part of the database. Choose another file.",
            path.display()
        )
        .into()),
        Some(path) => watched(|progress| write_whole(&path, |out| write(&store, out, progress))),
        None => {
            let mut out = BufWriter::new(std::io::stdout().lock());
            write(&store, &mut out, &ExportProgress::default())?;
            Ok(out.flush()?)
        }
    }
}

/// Shows a person how far it has come, and lets Ctrl-C end it with no draft left behind.
fn watched(work: impl FnOnce(&ExportProgress) -> Result<(), ReportError>) -> Outcome {
    let progress = Arc::new(ExportProgress::default());
    let for_signal = progress.clone();
    let for_display = progress.clone();
    let (ended, end) = bounded::<()>(0);
    let mut was_asked = false;
    ctrlc::set_handler(move || {
        // The second is for a write that hangs, and so never looks.
        if std::mem::replace(&mut was_asked, true) {
            std::process::exit(1);
        }
        for_signal.cancel();
    })?;
    let display = crate::runtime::spawn("progress", move || {
        while std::io::stderr().is_terminal()
            && end.recv_timeout(PROGRESS_INTERVAL) == Err(RecvTimeoutError::Timeout)
        {
            let _ = write!(std::io::stderr(), "{:3}%\r", for_display.percent());
        }
    })?;
    let outcome = work(&progress);
    drop(ended);
    let _ = display.join();
    Ok(outcome?)
}
