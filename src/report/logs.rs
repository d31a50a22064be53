//! The audit log and the history of prices, as files.

use std::io::Write;

use super::formats::{Column, Heading, listing};
use super::{Cell, Progress, ReportError};
use crate::domain::Format;
use crate::store::Store;

#[rustfmt::skip]
const AUDIT: [Column; 5] =
    [("time", ""), ("local_time", "Time"), ("operator", "Who"), ("action", "Action"), ("detail", "Detail")];
#[rustfmt::skip]
const PRICES: [Column; 7] = [
    ("time", ""), ("local_time", "Time"), ("operator", "Who"), ("grade", "Grade"), ("level", "Level"),
    ("price", "Price"), ("old_price", "Before"),
];

pub(super) fn write_audit(
    store: &Store,
    format: Format,
    out: &mut dyn Write,
    progress: &Progress,
) -> Result<(), ReportError> {
    let facts = store.site_facts()?;
    let heading = Heading {
        title: "Audit log",
        site: &facts.name,
        remark: "",
    };
    let mut table = listing(format, &heading, &AUDIT, out)?;
    progress.begin(store.count_audit_entries()?);
    store.for_each_audit_entry(|it| {
        table.row(vec![
            Cell::Utc(it.at),
            Cell::local(it.at, &facts),
            it.operator.into(),
            it.action.into(),
            it.detail.into(),
        ])?;
        progress.step()
    })?;
    Ok(table.finish()?)
}

pub(super) fn write_prices(
    store: &Store,
    format: Format,
    out: &mut dyn Write,
) -> Result<(), ReportError> {
    let facts = store.site_facts()?;
    let heading = Heading {
        title: "Price history",
        site: &facts.name,
        remark: &super::units_of(&facts),
    };
    let mut table = listing(format, &heading, &PRICES, out)?;
    let price = |it| Cell::Decimal(facts.notation.price(it));
    for it in store.price_history()?.into_iter().rev() {
        table.row(vec![
            Cell::Utc(it.at),
            Cell::local(it.at, &facts),
            it.operator.into(),
            it.grade.into(),
            it.level.into(),
            price(it.price),
            it.old.map(price).into(),
        ])?;
    }
    Ok(table.finish()?)
}
