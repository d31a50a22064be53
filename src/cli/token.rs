//! `forecourt token` and `forecourt pair`. Both work while the station runs.

use std::io::{Write, stderr, stdout};
use std::path::PathBuf;

use super::{Outcome, named};
use crate::api::{ProgramRole, check_name};
use crate::domain::Named;
use crate::http::{CODE_MINUTES, begin_pairing};
use crate::store::{Store, StoreError, Tokens};

#[derive(clap::Subcommand)]
pub(super) enum Arguments {
    /// Print a new token. It cannot be shown again
    Add {
        /// The records and the windows name the program by this
        name: String,
        #[arg(long, value_parser = named::<ProgramRole>())]
        role: ProgramRole,
        #[arg(long, value_name = "DIR")]
        data: PathBuf,
    },
    /// List the tokens of programs and of paired windows
    List {
        #[arg(long, value_name = "DIR")]
        data: PathBuf,
    },
    /// End a token at once
    Revoke {
        name: String,
        #[arg(long, value_name = "DIR")]
        data: PathBuf,
    },
}

#[derive(clap::Args)]
pub(super) struct Pair {
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// The name of the window's token [default: that of its computer]
    #[arg(long)]
    name: Option<String>,
}

fn existing(data: PathBuf) -> Result<PathBuf, StoreError> {
    match Store::moved_to(&data)? {
        Some(to) => Err(StoreError::Moved { from: data, to }),
        None if data.is_dir() => Ok(data),
        None => Err(StoreError::NoData(data)),
    }
}

pub(super) fn run(arguments: Arguments) -> Outcome {
    match arguments {
        Arguments::Add { name, role, data } => {
            let name = check_name(&name)?;
            // A token may be made before the station's first start.
            let data = match data.exists() {
                true => existing(data)?,
                false => {
                    writeln!(
                        stderr(),
                        "The data folder {} is new. If a station runs already, check the folder's name.",
                        data.display()
                    )?;
                    data
                }
            };
            Ok(writeln!(
                stdout(),
                "{}",
                Tokens::of(&data).add(&name, Some(role))?
            )?)
        }
        Arguments::List { data } => {
            Tokens::of(&existing(data)?)
                .list()?
                .iter()
                .try_for_each(|token| {
                    let role = token.role.map_or("window", Named::name);
                    Ok(writeln!(
                        stdout(),
                        "{}\t{role}\t{:.0}",
                        token.name,
                        token.added_at
                    )?)
                })
        }
        Arguments::Revoke { name, data } => {
            Tokens::of(&existing(data)?).revoke(&name)?;
            Ok(writeln!(stdout(), "The token {name} is revoked.")?)
        }
    }
}

pub(super) fn pair(Pair { data, name }: Pair) -> Outcome {
    let data = existing(data)?;
    let name = name.as_deref().map(check_name).transpose()?;
    if let Some(name) = &name
        && Tokens::of(&data).has_name(name)?
    {
        return Err(StoreError::TokenExists(name.clone()).into());
    }
    writeln!(stdout(), "{}", begin_pairing(&data, name)?)?;
    Ok(writeln!(
        stderr(),
        "Type this code into the other computer's window within {CODE_MINUTES} minutes. It works once."
    )?)
}
