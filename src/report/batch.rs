//! What is kept beside the sale of a batch. Quantities are in `unit`. Fields are only ever added.

use super::Cell;
use super::formats::Column;
use crate::api::BatchRecord;
use crate::domain::{Named, SoldBatch};

#[rustfmt::skip]
pub(super) const COLUMNS: [Column; 17] = [
    ("load", ""), ("truck", ""), ("batch", ""), ("compartment", ""), ("recipe", ""), ("unit", ""), ("preset", ""),
    ("gross", ""), ("net", ""), ("temperature", ""), ("density", ""), ("pressure", ""), ("additives", ""),
    ("gross_meter_before", ""), ("gross_meter_after", ""), ("net_meter_before", ""), ("net_meter_after", ""),
];

pub(super) fn cells(sold: &SoldBatch) -> [Cell; COLUMNS.len()] {
    let record = BatchRecord::new(sold);
    [
        record.load.into(),
        record.truck.into(),
        Cell::Id(record.batch.into()),
        Cell::Id(record.compartment.into()),
        Cell::Id(record.recipe.into()),
        record.unit.name().into(),
        Cell::Decimal(record.preset),
        Cell::Decimal(record.gross),
        Cell::Decimal(record.net),
        Cell::decimal(record.temperature),
        Cell::decimal(record.density),
        Cell::decimal(record.pressure),
        Cell::Words(record.additives),
        Cell::Decimal(record.gross_meter_before),
        Cell::Decimal(record.gross_meter_after),
        Cell::Decimal(record.net_meter_before),
        Cell::Decimal(record.net_meter_after),
    ]
}
