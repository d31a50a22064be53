//! What is kept beside the sale of a batch. Quantities are in `unit`. Fields are only ever added.

use super::Cell;
use super::formats::Column;
use crate::domain::{Decimals, Named, Quantity, SoldBatch};

#[rustfmt::skip]
pub(super) const COLUMNS: [Column; 17] = [
    ("load", ""), ("truck", ""), ("batch", ""), ("compartment", ""), ("recipe", ""), ("unit", ""), ("preset", ""),
    ("gross", ""), ("net", ""), ("temperature", ""), ("density", ""), ("pressure", ""), ("additives", ""),
    ("gross_meter_before", ""), ("gross_meter_after", ""), ("net_meter_before", ""), ("net_meter_after", ""),
];

pub(super) fn cells(
    SoldBatch {
        load,
        truck,
        unit,
        batch,
    }: &SoldBatch,
) -> [Cell; COLUMNS.len()] {
    let text = |quantity: Quantity| quantity.text(Decimals::new(1));
    let number = |quantity| Cell::Decimal(text(quantity));
    [
        (*load).into(),
        truck.as_str().into(),
        Cell::Id(batch.number.into()),
        Cell::Id(batch.compartment.into()),
        Cell::Id(batch.recipe.into()),
        unit.name().into(),
        number(batch.preset),
        number(batch.gross),
        number(batch.net),
        batch.temperature.map(number).into(),
        batch.density.map(number).into(),
        batch.pressure.map(number).into(),
        Cell::Words(batch.additives.iter().copied().map(text).collect()),
        number(batch.gross_meter.0),
        number(batch.gross_meter.1),
        number(batch.net_meter.0),
        number(batch.net_meter.1),
    ]
}
