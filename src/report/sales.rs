//! A sale as programs and spreadsheets see it.

use std::io::{self, Write};

use jiff::Timestamp;
use serde::Serialize;

use super::batch::BatchRecord;
use super::table::{Table, optional_cell, text_cell};
use super::{Format, ReportError};
use crate::domain::{
    GradeId, Hose, Money, Named, PointNumber, Sale, SaleId, ShiftNumber, SiteFacts, Tender,
};
use crate::store::Store;

/// The same in exports and in `headless`. Fields are only ever added.
#[derive(Serialize)]
pub(crate) struct SaleRecord {
    id: SaleId,
    point: PointNumber,
    grade: Option<GradeId>,
    price: String,
    volume: String,
    money: String,
    status: &'static str,
    tender: Option<&'static str>,
    time: String,
    local_time: String,
    shift: ShiftNumber,
    business_date: String,
    hose: Hose,
    grade_name: String,
    level: u8,
    kind: &'static str,
    operator: String,
    meter_volume: Option<String>,
    meter_money: Option<String>,
    flags: Vec<&'static str>,
    pump_error: Option<String>,
    /// The money is the console's price times the quantity, and not a pump's own figure.
    computed: bool,
    prepaid: Option<String>,
    /// What is still to be paid.
    due: String,
    tax: Option<String>,
    note: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    batch: Option<BatchRecord>,
}

const COLUMNS: [&str; 26] = [
    "id",
    "point",
    "grade",
    "price",
    "volume",
    "money",
    "status",
    "tender",
    "time",
    "local_time",
    "shift",
    "business_date",
    "hose",
    "grade_name",
    "level",
    "kind",
    "operator",
    "meter_volume",
    "meter_money",
    "flags",
    "pump_error",
    "computed",
    "prepaid",
    "due",
    "tax",
    "note",
];

pub(super) fn utc_text(time: Timestamp) -> String {
    time.strftime("%Y-%m-%dT%H:%M:%SZ").to_string()
}

/// In the form that spreadsheets take for a time.
pub(super) fn local_text(facts: &SiteFacts, time: Timestamp) -> String {
    let local = facts.time_zone.to_datetime(time);
    local.strftime("%Y-%m-%d %H:%M:%S").to_string()
}

impl SaleRecord {
    pub fn new(sale: &Sale, facts: &SiteFacts) -> Self {
        let notation = &facts.notation;
        Self {
            id: sale.id,
            point: sale.point,
            grade: sale.grade,
            price: notation.price(sale.figures.price),
            volume: notation.volume(sale.figures.volume),
            money: notation.money(sale.figures.money),
            status: sale.status(),
            tender: sale.tender().map(Named::name),
            time: utc_text(sale.at),
            local_time: local_text(facts, sale.at),
            shift: sale.shift,
            business_date: sale.business_date.to_string(),
            hose: sale.figures.hose,
            grade_name: sale.grade_name.clone(),
            level: sale.figures.level.number(),
            kind: sale.kind.name(),
            operator: sale.operator.clone(),
            meter_volume: sale.meter_volume.map(|it| notation.meter(it)),
            meter_money: sale.meter_money.map(|it| notation.money(it)),
            flags: sale.flags.iter().map(|flag| flag.name()).collect(),
            pump_error: sale.pump_error.clone(),
            computed: sale.batch.is_some(),
            prepaid: sale.prepaid.map(|it| notation.money(it.0)),
            due: notation.money(match sale.tender() {
                None | Some(Tender::DriveOff) => sale.due(),
                Some(_) => Money::ZERO,
            }),
            tax: sale.tax.as_ref().map(|it| {
                notation.money(it.included_in(sale.figures.money, notation.money_decimals))
            }),
            note: sale.payment.as_ref().and_then(|it| it.note.clone()),
            batch: sale.batch.as_deref().map(BatchRecord::new),
        }
    }

    fn into_cells(self) -> impl Iterator<Item = String> {
        let own: [String; COLUMNS.len()] = [
            self.id.to_string(),
            self.point.to_string(),
            optional_cell(self.grade),
            self.price,
            self.volume,
            self.money,
            self.status.into(),
            optional_cell(self.tender),
            self.time,
            self.local_time,
            self.shift.to_string(),
            self.business_date,
            self.hose.to_string(),
            text_cell(&self.grade_name),
            self.level.to_string(),
            self.kind.into(),
            text_cell(&self.operator),
            optional_cell(self.meter_volume),
            optional_cell(self.meter_money),
            self.flags.join(" "),
            optional_cell(self.pump_error),
            self.computed.to_string(),
            optional_cell(self.prepaid),
            self.due,
            optional_cell(self.tax),
            optional_cell(self.note.as_deref().map(text_cell)),
        ];
        own.into_iter()
            .chain(self.batch.map(BatchRecord::into_cells).unwrap_or_default())
    }
}

pub(super) fn write(
    store: &Store,
    shift: Option<ShiftNumber>,
    format: Format,
    out: &mut dyn Write,
) -> Result<(), ReportError> {
    let facts = store.site_facts()?;
    let each = |visit: &mut dyn FnMut(SaleRecord) -> io::Result<()>| {
        store.for_each_sale::<ReportError>(shift, |sale| Ok(visit(SaleRecord::new(&sale, &facts))?))
    };
    match format {
        Format::Csv => {
            let mut table = Table::new(out, &[&COLUMNS[..], &BatchRecord::COLUMNS].concat())?;
            each(&mut |record| table.row(record.into_cells()))?;
            Ok(table.finish()?)
        }
        Format::Json => {
            out.write_all(b"[")?;
            let mut separator = "\n";
            each(&mut |record| {
                out.write_all(std::mem::replace(&mut separator, ",\n").as_bytes())?;
                Ok(serde_json::to_writer(&mut *out, &record)?)
            })?;
            Ok(out.write_all(b"\n]\n")?)
        }
    }
}
