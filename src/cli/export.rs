//! `forecourt export`

use std::io::{BufWriter, Write};
use std::path::PathBuf;

use super::Outcome;
use crate::domain::{LoadId, Named, ShiftNumber};
use crate::report::{BillOfLading, Export, Format, ReportError, write_whole};
use crate::store::Store;

#[derive(clap::Subcommand)]
pub(super) enum Arguments {
    /// Every sale, or those of one shift
    Sales {
        #[arg(long, value_name = "N")]
        shift: Option<u32>,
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
    /// Who did what to money and settings
    Audit(Common),
    /// A load's bill of lading, as an HTML page to print
    Load {
        #[arg(long, value_name = "N")]
        load: i64,
        #[command(flatten)]
        files: Files,
    },
}

#[derive(clap::Args)]
pub(super) struct Common {
    /// csv or json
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
    let (export, Common { format, files }) = match arguments {
        Arguments::Sales { shift, common } => (Export::Sales(shift.map(ShiftNumber)), common),
        Arguments::Shift { shift, common } => (Export::Shift(ShiftNumber(shift)), common),
        Arguments::Audit(common) => (Export::Audit, common),
        Arguments::Load { load, files } => {
            return write_to(files, |store, out| {
                BillOfLading::read(store, LoadId(load))?.write_html(out)
            });
        }
    };
    write_to(files, |store, out| export.write(store, format, out))
}

fn write_to(
    Files { data, out }: Files,
    write: impl FnOnce(&Store, &mut dyn Write) -> Result<(), ReportError>,
) -> Outcome {
    let store = Store::open_to_read(&data)?;
    match out {
        Some(path) if Store::owns_file(&data, &path) => Err(format!(
            "{} is part of the database. Choose another file.",
            path.display()
        )
        .into()),
        Some(path) => Ok(write_whole(&path, |out| write(&store, out))?),
        None => {
            let mut out = BufWriter::new(std::io::stdout().lock());
            write(&store, &mut out)?;
            Ok(out.flush()?)
        }
    }
}
