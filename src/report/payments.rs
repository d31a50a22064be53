//! Every payment, refund and correction, as a file. Fields are only ever added, at the end.

use std::io::Write;

use super::formats::{Column, Heading, listing};
use super::{Cell, ReportError};
use crate::api::{ExportProgress, Period};
use crate::domain::{EntryKind, Format, Named};
use crate::store::{ListedEntry, Store};

#[rustfmt::skip]
const COLUMNS: [Column; 17] = [
    ("entry", "Entry"), ("time", ""), ("local_time", "Time"), ("shift", "Shift"), ("business_date", ""), ("kind", "What"),
    ("tender", "Tender"), ("money", "In or out"), ("sold", "Sold"), ("sale", "Sale"), ("prepay", ""), ("person", "Taken by"),
    ("operator", ""), ("customer", "Customer"), ("vehicle", ""), ("corrects", ""), ("note", "Note"),
];

pub(super) fn write(
    store: &Store,
    period: Period,
    format: Format,
    out: &mut dyn Write,
    progress: &ExportProgress,
) -> Result<(), ReportError> {
    let shifts = period.shifts(store)?;
    let facts = store.site_facts_at(shifts.map(|shifts| shifts.last))?;
    progress.begin(shifts.map_or(Ok(0), |shifts| store.count_entries(shifts))?);
    let heading = Heading {
        title: &format!("{period}: payments"),
        site: &facts.name,
        remark: &super::units_of(&facts),
    };
    let mut table = listing(format, &heading, &COLUMNS, out)?;
    let money = |money| Cell::Decimal(facts.notation.money(money));
    let mut write = |ListedEntry {
                         booked,
                         business_date,
                         ..
                     }| {
        let entry = booked.entry;
        // Such an entry only counts a prepaid sale, whose money is in the prepay's entries.
        let is_count = entry.kind == EntryKind::Payment && entry.sold.money.is_zero();
        if !is_count {
            let (customer, vehicle) = entry
                .account
                .map(|account| (account.customer.to_string(), account.vehicle))
                .unzip();
            table.row(vec![
                booked.id.into(),
                Cell::Utc(booked.at),
                Cell::local(booked.at, &facts),
                booked.shift.into(),
                Cell::Date(business_date),
                entry
                    .corrects
                    .map_or(entry.kind.name(), |_| "correction")
                    .into(),
                entry.tender.name().into(),
                money(entry.money),
                money(entry.sold.money),
                entry.sale.into(),
                entry.prepay.into(),
                entry.holder.into(),
                booked.operator.into(),
                customer.into(),
                vehicle.flatten().into(),
                entry.corrects.into(),
                entry.note.into(),
            ])?;
        }
        Ok::<_, ReportError>(progress.advance(1)?)
    };
    shifts
        .into_iter()
        .try_for_each(|shifts| store.for_each_entry(shifts, &mut write))?;
    Ok(table.finish()?)
}
