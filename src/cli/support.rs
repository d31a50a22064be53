//! `forecourt support`

use std::io::{Write, stdout};
use std::path::PathBuf;

use super::{Outcome, site};
use crate::report::Bundle;
use crate::store::{Store, StoreError};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[arg(long, value_name = "FILE")]
    site: PathBuf,
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// The zip file to write
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

pub(super) fn run(Arguments { site, data, out }: &Arguments) -> Outcome {
    if !data.is_dir() {
        return Err(StoreError::NoData(data.clone()).into());
    }
    if Store::owns_file(data, out)
        || out
            .canonicalize()
            .is_ok_and(|path| site.canonicalize().ok() == Some(path))
    {
        return Err(format!(
            "{} is one of the site's own files. Give --out another name.",
            out.display()
        )
        .into());
    }
    Bundle {
        data,
        site_file: site::read(site)?,
        lines: None,
    }
    .write(out)?;
    Ok(writeln!(stdout(), "Saved: {}", out.display())?)
}
