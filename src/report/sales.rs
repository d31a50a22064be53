//! A sale as programs and spreadsheets see it. Fields are only ever added, at the end.

use std::io::Write;

use serde_json::json;

use super::formats::{Column, Heading, JsonArray, listing};
use super::{Cell, ReportError, batch};
use crate::api::{ExportProgress, Period, SaleRecord};
use crate::domain::{Format, Money, Named, Sale, SiteInfo};
use crate::store::Store;

#[rustfmt::skip]
const COLUMNS: [Column; 26] = [
    ("id", "Sale"), ("point", "Pump"), ("grade", ""), ("price", "Price"), ("volume", "Volume"), ("money", "Amount"),
    ("status", "Status"), ("tender", "Tender"), ("time", ""), ("local_time", "Time"), ("shift", "Shift"),
    ("business_date", ""), ("hose", ""), ("grade_name", "Grade"), ("level", ""), ("kind", ""), ("operator", "By"),
    ("meter_volume", ""), ("meter_money", ""), ("flags", ""), ("pump_error", ""), ("computed", ""), ("prepaid", ""),
    ("due", ""), ("tax", ""), ("note", ""),
];

/// These came later, and so follow the columns of a batch.
#[rustfmt::skip]
const LATER_COLUMNS: [Column; 6] = [
    ("amended_volume", ""), ("amended_money", ""), ("attendant", ""), ("customer", "Customer"), ("vehicle", ""), ("parts", ""),
];

fn later_cells(sale: &Sale, facts: &SiteInfo) -> [Cell; LATER_COLUMNS.len()] {
    let notation = &facts.notation;
    let parts = sale.payment.iter().flat_map(|payment| &payment.parts);
    let parts: Vec<_> = parts
        .map(|(tender, money)| format!("{tender} {}", notation.money(*money)))
        .collect();
    [
        Cell::decimal(sale.amended.map(|amended| notation.volume(amended.volume))),
        Cell::decimal(sale.amended.map(|amended| notation.money(amended.money))),
        sale.attendant().into(),
        sale.account()
            .map(|account| account.customer.to_string())
            .into(),
        sale.account()
            .and_then(|account| account.vehicle.as_deref())
            .into(),
        (!parts.is_empty()).then(|| parts.join(" + ")).into(),
    ]
}

fn cells(sale: &Sale, facts: &SiteInfo) -> [Cell; COLUMNS.len()] {
    let notation = &facts.notation;
    let money = |amount: Option<Money>| Cell::decimal(amount.map(|money| notation.money(money)));
    [
        sale.id.into(),
        sale.point.into(),
        sale.grade.into(),
        Cell::Decimal(notation.price(sale.figures.price)),
        Cell::Decimal(notation.volume(sale.figures.volume)),
        money(Some(sale.figures.money)),
        sale.status().into(),
        sale.tender().map(String::from).into(),
        Cell::Utc(sale.at),
        Cell::local(sale.at, facts),
        sale.shift.into(),
        Cell::Date(sale.business_date),
        sale.figures.hose.into(),
        sale.grade_name.as_str().into(),
        sale.figures.level.into(),
        sale.kind.name().into(),
        sale.operator.as_str().into(),
        Cell::decimal(sale.meter_volume.map(|volume| notation.meter(volume))),
        money(sale.meter_money),
        Cell::Words(sale.flags.iter().map(|flag| flag.name().into()).collect()),
        sale.pump_error.as_deref().into(),
        Cell::Flag(sale.batch.is_some()),
        money(sale.prepaid.map(|(money, _)| money)),
        money(Some(sale.outstanding())),
        money(sale.included_tax(notation.money_decimals)),
        sale.payment
            .as_ref()
            .and_then(|payment| payment.note.as_deref())
            .into(),
    ]
}

pub(super) fn write(
    store: &Store,
    period: Period,
    format: Format,
    out: &mut dyn Write,
    progress: &ExportProgress,
) -> Result<(), ReportError> {
    let shifts = period.shifts(store)?;
    let facts = store.site_facts_at(shifts.map(|shifts| shifts.last))?;
    progress.begin(shifts.map_or(Ok(0), |shifts| store.count_sales(shifts))?);
    let each = |visit: &mut dyn FnMut(Sale) -> std::io::Result<()>| {
        shifts.into_iter().try_for_each(|shifts| {
            store.for_each_sale(shifts, |sale| {
                visit(sale)?;
                Ok::<_, ReportError>(progress.advance(1)?)
            })
        })
    };
    if format == Format::Json {
        let mut array = JsonArray::new(out)?;
        each(&mut |sale| array.push(&json!(SaleRecord::new(&sale, &facts))))?;
        return Ok(array.finish()?);
    }
    let heading = Heading {
        title: &format!("{period}: sales"),
        site: &facts.name,
        remark: &super::units_of(&facts),
    };
    let columns = [&COLUMNS[..], &batch::COLUMNS, &LATER_COLUMNS].concat();
    let mut table = listing(format, &heading, &columns, out)?;
    each(&mut |sale| {
        let batch = sale.batch.as_deref().map(batch::cells).unwrap_or_default();
        let row = cells(&sale, &facts).into_iter().chain(batch);
        table.row(row.chain(later_cells(&sale, &facts)).collect())
    })?;
    Ok(table.finish()?)
}
