//! What is kept beside the sale of a batch, as programs and spreadsheets see it.

use serde::Serialize;

use super::table::{optional_cell, text_cell};
use crate::domain::{Decimals, LoadId, Named, Quantity, SoldBatch};

/// Quantities are in `unit`. Fields are only ever added.
#[derive(Serialize)]
pub(super) struct BatchRecord {
    load: LoadId,
    truck: String,
    batch: u16,
    compartment: u8,
    recipe: u8,
    unit: &'static str,
    preset: String,
    gross: String,
    net: String,
    temperature: Option<String>,
    density: Option<String>,
    pressure: Option<String>,
    additives: Vec<String>,
    gross_meter_before: String,
    gross_meter_after: String,
    net_meter_before: String,
    net_meter_after: String,
}

fn text(quantity: Quantity) -> String {
    quantity.text(Decimals::new(1))
}

impl BatchRecord {
    #[rustfmt::skip]
    pub const COLUMNS: [&str; 17] = [
        "load", "truck", "batch", "compartment", "recipe", "unit", "preset", "gross", "net",
        "temperature", "density", "pressure", "additives",
        "gross_meter_before", "gross_meter_after", "net_meter_before", "net_meter_after",
    ];

    pub fn new(
        SoldBatch {
            load,
            truck,
            unit,
            batch,
        }: &SoldBatch,
    ) -> Self {
        Self {
            load: *load,
            truck: truck.clone(),
            batch: batch.number,
            compartment: batch.compartment,
            recipe: batch.recipe,
            unit: unit.name(),
            preset: text(batch.preset),
            gross: text(batch.gross),
            net: text(batch.net),
            temperature: batch.temperature.map(text),
            density: batch.density.map(text),
            pressure: batch.pressure.map(text),
            additives: batch.additives.iter().copied().map(text).collect(),
            gross_meter_before: text(batch.gross_meter.0),
            gross_meter_after: text(batch.gross_meter.1),
            net_meter_before: text(batch.net_meter.0),
            net_meter_after: text(batch.net_meter.1),
        }
    }

    pub fn into_cells(self) -> [String; Self::COLUMNS.len()] {
        [
            self.load.to_string(),
            text_cell(&self.truck),
            self.batch.to_string(),
            self.compartment.to_string(),
            self.recipe.to_string(),
            self.unit.into(),
            self.preset,
            self.gross,
            self.net,
            optional_cell(self.temperature),
            optional_cell(self.density),
            optional_cell(self.pressure),
            self.additives.join(" "),
            self.gross_meter_before,
            self.gross_meter_after,
            self.net_meter_before,
            self.net_meter_after,
        ]
    }
}
