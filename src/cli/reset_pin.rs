//! `forecourt reset-pin`: the way back in for whoever has the data folder.

use std::io::Write;
use std::path::PathBuf;

use jiff::Timestamp;

use super::{Outcome, lines};
use crate::domain::{Person, Pin, list_in_words};
use crate::store::Store;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// The person whose PIN is lost
    #[arg(long)]
    name: String,
}

pub(super) fn run(Arguments { data, name }: Arguments) -> Outcome {
    let _owner = crate::store::Owner::keep(&data);
    // This comes first, as opening to write would make a new database in a mistyped folder.
    let people = Store::open_to_read(&data)?.people()?;
    let Some(person) = people.iter().find(|person| person.is_named(&name)) else {
        return Err(
            match list_in_words(people.iter().map(|person| &person.name), "and") {
                names if names.is_empty() => {
                    "Nobody has a PIN here yet. Add the first manager in the window.".into()
                }
                names => format!("Nobody here is named {name:?}. The people are {names}.").into(),
            },
        );
    };
    let mut store = Store::open(&data)?;
    write!(std::io::stderr(), "New PIN for {}: ", person.name)?;
    let typed = lines::lines(std::io::stdin().lock())
        .next()
        .transpose()?
        .unwrap_or_default();
    let person = Person::new(&person.name, person.role, Pin(typed.trim().into()).hash()?);
    store.commit(Timestamp::now(), "command line", |change| {
        change.save_person(&person)?;
        change.audit("reset_pin", &person.name)
    })?;
    Ok(writeln!(
        std::io::stdout(),
        "{} has the new PIN.",
        person.name
    )?)
}
