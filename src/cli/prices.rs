//! `forecourt prices`

use std::error::Error;
use std::io::Write;
use std::path::PathBuf;

use jiff::Timestamp;
use serde_json::{Value, json};

use super::{Outcome, site};
use crate::domain::price_list::{
    Answers, ChosenColumns, Context, Field, ImportedPrices, ListError, Question, Start,
};
use crate::domain::site_file::without_nulls;
use crate::domain::{PriceChange, PriceList, PriceMove, TimeError, read_instant};
use crate::report::{PriceFile, PriceFileError};
use crate::store::{Store, price_layouts};

const MAX_LARGE_MOVES_LISTED: usize = 10;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// CSV, xlsx or ods, with a grade column and a price column, and maybe level and time
    file: PathBuf,
    #[arg(long, value_name = "FILE")]
    site: PathBuf,
    /// Use this station's prices in force, and the columns that were chosen in its window
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// The column that names the grade: its heading, its letter or its number
    #[arg(long, value_name = "COLUMN")]
    grade_column: Option<String>,
    /// The column that holds the price
    #[arg(long, value_name = "COLUMN")]
    price_column: Option<String>,
    /// The column that holds the level 2 price, or "none"
    #[arg(long, value_name = "COLUMN")]
    level2_column: Option<String>,
    /// The column that says the level of each price, or "none"
    #[arg(long, value_name = "COLUMN")]
    level_column: Option<String>,
    /// The column that says when each price starts, or "none"
    #[arg(long, value_name = "COLUMN")]
    time_column: Option<String>,
    /// Start every price at this time, or "now", whatever the file says
    #[arg(long, value_name = "TIME")]
    from: Option<String>,
}

/// The list leaves a question open, which an option can answer.
#[derive(Debug, thiserror::Error)]
#[error("{refusal}\n{advice}")]
struct Unanswered {
    refusal: PriceFileError,
    advice: &'static str,
}

fn advice(question: &Question) -> &'static str {
    let Question::Column { field, .. } = question else {
        return "Give the time with --from, like --from \"2026-03-01 06:00\" or --from now.";
    };
    match field {
        Field::Grade => "Give its heading or its letter with --grade-column.",
        Field::Price => "Give its heading or its letter with --price-column.",
        Field::Level2Price => "Give its heading, its letter or \"none\" with --level2-column.",
        Field::Level => "Give its heading, its letter or \"none\" with --level-column.",
        Field::Time => "Give its heading, its letter or \"none\" with --time-column.",
    }
}

impl Arguments {
    fn named_columns(&self, file: &PriceFile) -> Result<ChosenColumns, PriceFileError> {
        let options = [
            (Field::Grade, &self.grade_column),
            (Field::Price, &self.price_column),
            (Field::Level2Price, &self.level2_column),
            (Field::Level, &self.level_column),
            (Field::Time, &self.time_column),
        ];
        let mut columns = ChosenColumns::new();
        for (field, name) in options {
            let column = match name.as_deref() {
                None => continue,
                Some(name) if name.eq_ignore_ascii_case("none") => None,
                Some(name) => Some(file.table.column_named(name)),
            };
            let column = column.transpose().map_err(|error| file.refused(error))?;
            columns.insert(field, column);
        }
        Ok(columns)
    }

    fn start(&self, context: &Context) -> Result<Option<Start>, TimeError> {
        let read = |text: &str| match text.trim().eq_ignore_ascii_case("now") {
            true => Ok(Start::AtOnce),
            false => read_instant(text, &context.site.facts.time_zone, context.now).map(Start::At),
        };
        self.from.as_deref().map(read).transpose()
    }

    fn read(
        &self,
        file: &PriceFile,
        context: &Context,
        mut answers: Answers,
    ) -> Result<ImportedPrices, Box<dyn Error>> {
        let mut list = file.table.prices(context, &answers);
        // Whoever names the price's column and no level 2 column wants no level 2 prices.
        if self.price_column.is_some()
            && let Err(ListError::Unclear(Question::Column {
                field: Field::Level2Price,
                ..
            })) = list
        {
            answers.columns.insert(Field::Level2Price, None);
            list = file.table.prices(context, &answers);
        }
        list.map_err(|error| match &error {
            ListError::Unclear(question) => Unanswered {
                advice: advice(question),
                refusal: file.refused(error),
            }
            .into(),
            _ => file.refused(error).into(),
        })
    }
}

/// A price in cents, or a slip of the decimal point, must not pass without a word.
fn large_move(change: &PriceChange, context: &Context) -> Option<String> {
    let moved = PriceMove {
        old: context.price_in_force(change.grade, change.level)?,
        new: change.price,
    };
    let notation = &context.site.facts.notation;
    moved.is_large().then(|| {
        format!(
            "{} would move from {} to {}, which is more than 20%.",
            context.site.grade_name(change.grade),
            notation.price(moved.old),
            notation.price(moved.new)
        )
    })
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    let site = site::load(&arguments.site)?;
    let (prices, layouts) = match &arguments.data {
        Some(folder) => (
            Store::open_to_read(folder)?.prices()?,
            price_layouts(folder),
        ),
        None => (PriceList::new(), Vec::new()),
    };
    let context = Context {
        site: &site,
        prices: &prices,
        now: Timestamp::now(),
    };
    let file = PriceFile::open(&arguments.file, &site)?;
    let mut columns = arguments.named_columns(&file)?;
    let mut remarks = Vec::new();
    if columns.is_empty() {
        columns = file.table.remembered(&layouts);
        let remark = "The columns are those that were chosen in the window for these headings.";
        remarks.extend((!columns.is_empty()).then(|| remark.to_owned()));
    }
    let start = arguments.start(&context)?;
    let list = arguments.read(&file, &context, Answers { columns, start })?;
    remarks.extend(list.remarks.iter().map(ToString::to_string));
    let large_moves = list
        .changes
        .iter()
        .filter_map(|change| large_move(change, &context));
    remarks.extend(large_moves.take(MAX_LARGE_MOVES_LISTED));
    for remark in remarks {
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
