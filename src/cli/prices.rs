//! `forecourt prices`

use std::io::Write;
use std::path::PathBuf;

use jiff::Timestamp;
use serde_json::{Value, json};

use super::{Outcome, site};
use crate::domain::PriceChange;
use crate::domain::site_file::without_nulls;
use crate::report::read_price_list;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// CSV or xlsx, with a grade column and a price column, and maybe level and time
    file: PathBuf,
    #[arg(long, value_name = "FILE")]
    site: PathBuf,
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    let site = site::load(&arguments.site)?;
    let list = read_price_list(&arguments.file, &site, Timestamp::now())?;
    for remark in &list.remarks {
        writeln!(std::io::stderr(), "{remark}")?;
    }
    // Each has the fields of `set_price`.
    let entry = |change: &PriceChange| {
        let at = change.at.map(|at| {
            at.display_with_offset(site.facts.time_zone.to_offset(at))
                .to_string()
        });
        without_nulls(json!({
            "grade": change.grade,
            "price": site.facts.notation.price(change.price),
            "level": list.has_levels.then(|| change.level.number()),
            "at": at,
        }))
    };
    Ok(writeln!(
        std::io::stdout(),
        "{}",
        list.changes.iter().map(entry).collect::<Value>()
    )?)
}
