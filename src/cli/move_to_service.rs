//! `forecourt move-to-service`

use std::io::{Write, stdout};
use std::path::{Path, PathBuf};

use super::{Outcome, places, site};
use crate::domain::counted;
use crate::store::{Readers, Store, replace_file};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The site file that the window has used
    #[arg(long, value_name = "FILE")]
    site: PathBuf,
    /// The data folder that the window has used
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// The service's site file
    #[arg(long, value_name = "FILE", default_value = places::SERVICE_SITE_FILE)]
    to_site: PathBuf,
    /// The service's data folder
    #[arg(long, value_name = "DIR", default_value = places::SERVICE_DATA)]
    to_data: PathBuf,
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    site::load(&arguments.site)?;
    let bytes = site::read(&arguments.site)?;
    if std::fs::read(&arguments.to_site).is_ok_and(|present| present != bytes) {
        return Err(format!(
            "The service has another site file, {}. Nothing was moved.",
            arguments.to_site.display()
        )
        .into());
    }
    std::fs::create_dir_all(arguments.to_site.parent().unwrap_or(Path::new(".")))?;
    let sales = Store::move_folder(&arguments.data, &arguments.to_data)?;
    // The service starts its station when the site file appears, so the file comes last.
    replace_file(&arguments.to_site, &bytes, Readers::EveryUser)?;
    Ok(writeln!(
        stdout(),
        "The service has the site and its data, with {}. The old folder is kept, and can no longer be run.",
        counted(sales, "sale")
    )?)
}
