//! What the reader of a list should know about the way in which the list was read.

use std::collections::HashMap;
use std::mem::discriminant;

use crate::domain::list_in_words;

const MAX_OF_A_KIND: usize = 10;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Remark {
    #[error("The date or time in row {row} is not used. Only a column \"time\" sets one.")]
    UnusedTime { row: u64 },
    /// A title may say that the prices are before tax, or are another station's.
    #[error("The title {text:?} is not read. Check that these are the prices for the pumps.")]
    Title { text: String },
    #[error("The prices under {heading:?} start at the time in that heading.")]
    StartInHeading { heading: String },
    #[error("Not used: {}.", quoted(.headings))]
    UnusedColumns { headings: Vec<String> },
    #[error("Row {row} has no price, and is passed over.")]
    Note { row: u64 },
    #[error("Row {row} is passed over: {product:?} is no grade of this site.")]
    NotSold { row: u64, product: String },
    /// A product that was passed over may be one of these grades under another name.
    #[error("The list sets no price for {}.", list_in_words(.grades, "or"))]
    Unpriced { grades: Vec<String> },
    #[error("The file has prices in {sign}. They are taken as {currency}.")]
    OtherCurrency {
        sign: &'static str,
        currency: String,
    },
    #[error("The prices in {sign} are taken as they stand, as the site's own are of that size.")]
    NotDivided { sign: &'static str },
    #[error("Row {row} is hidden, and is left out.")]
    HiddenRow { row: u64 },
    #[error("Column {letters} is hidden, and is left out.")]
    HiddenColumn { letters: String },
    #[error("The sheet {name:?} is hidden, and is left out.")]
    HiddenSheet { name: String },
    #[error("More remarks of these kinds are not shown.")]
    More,
}

fn quoted(texts: &[String]) -> String {
    list_in_words(texts.iter().map(|text| format!("{text:?}")), "and")
}

/// Drops repeats, and limits each kind by itself, so that a flood of one kind hides no other kind.
pub(super) fn shortened(remarks: Vec<Remark>) -> Vec<Remark> {
    let mut counts = HashMap::new();
    let mut kept = Vec::new();
    let mut has_more = false;
    for remark in remarks {
        if kept.contains(&remark) {
            continue;
        }
        let count = counts.entry(discriminant(&remark)).or_insert(0);
        *count += 1;
        match *count <= MAX_OF_A_KIND {
            true => kept.push(remark),
            false => has_more = true,
        }
    }
    kept.extend(has_more.then_some(Remark::More));
    kept
}
