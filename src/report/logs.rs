//! The audit log and the history of prices, as files.

use std::io::Write;

use super::formats::{Column, Heading, listing};
use super::{Cell, ReportError};
use crate::api::ExportProgress;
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
    progress: &ExportProgress,
) -> Result<(), ReportError> {
    let facts = store.site_facts()?;
    let heading = Heading {
        title: "Audit log",
        site: &facts.name,
        remark: "",
    };
    let mut table = listing(format, &heading, &AUDIT, out)?;
    progress.begin(store.count_audit_entries()?);
    store.for_each_audit_entry(|entry| {
        table.row(vec![
            Cell::Utc(entry.at),
            Cell::local(entry.at, &facts),
            entry.operator.into(),
            entry.action.into(),
            entry.detail.into(),
        ])?;
        Ok::<_, ReportError>(progress.advance(1)?)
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
    let price = |price| Cell::Decimal(facts.notation.price(price));
    for record in store.price_history()?.into_iter().rev() {
        table.row(vec![
            Cell::Utc(record.at),
            Cell::local(record.at, &facts),
            record.operator.into(),
            record.grade.into(),
            record.level.into(),
            price(record.price),
            record.old.map(price).into(),
        ])?;
    }
    Ok(table.finish()?)
}
