//! `forecourt backup`, `restore` and `verify`

use std::io::{Write, stdout};
use std::path::PathBuf;

use super::Outcome;
use crate::domain::counted;
use crate::store::Store;

#[derive(clap::Args)]
pub(super) struct Backup {
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

#[derive(clap::Args)]
pub(super) struct Restore {
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// The backup
    #[arg(long, value_name = "FILE", required_unless_present = "file")]
    from: Option<PathBuf>,
    /// The backup, in place of --from
    #[arg(conflicts_with = "from")]
    file: Option<PathBuf>,
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
pub(super) struct Verify {
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// A backup, in place of --data
    file: Option<PathBuf>,
}

pub(super) fn backup(Backup { data, out }: &Backup) -> Outcome {
    Store::back_up(data, out)?;
    Ok(writeln!(stdout(), "Saved and checked: {}", out.display())?)
}

pub(super) fn restore(Restore { data, from, file }: Restore) -> Outcome {
    let backup = from.or(file).unwrap_or_default();
    let sales = counted(Store::verify(&backup)?, "sale");
    let aside = Store::restore(&data, &backup, jiff::Timestamp::now())?;
    writeln!(
        stdout(),
        "Restored, with {sales}. The station holds its prices and open money until a manager has reviewed them, in the window or with confirm_restore."
    )?;
    Ok(aside
        .into_iter()
        .try_for_each(|path| writeln!(stdout(), "What was there is kept in {}", path.display()))?)
}

pub(super) fn verify(Verify { data, file }: Verify) -> Outcome {
    let path = data.or(file).unwrap_or_default();
    let sales = counted(Store::verify(&path)?, "sale");
    Ok(writeln!(
        stdout(),
        "{} is sound, and holds {sales}.",
        path.display()
    )?)
}
