//! The latest sales.

use std::cell::Cell as Slot;

use egui::Ui;

use crate::domain::Sale;
use crate::ui::dialogs::PayDialog;
use crate::ui::look::clock_time;
use crate::ui::scene::{Intent, Scene};
use crate::ui::tokens::{PADDING, TABLE_ROW, TARGET, palette};
use crate::ui::widgets::{Button, Cell, Column, Text, table};

const COLUMNS: [Column; 9] = [
    Column::text("Sale", 1.0),
    Column::text("Time", 0.8),
    Column::text("Pump", 0.7),
    Column::text("Grade", 1.4),
    Column::number("Volume", 1.2),
    Column::number("Price", 0.9),
    Column::number("Amount", 1.4),
    Column::text("Payment", 1.2),
    Column::text("Remark", 2.1),
];

pub fn latest_sales(ui: &mut Ui, scene: &mut Scene) {
    let snapshot = scene.snapshot;
    let colours = palette(ui);
    let notation = &snapshot.site.facts.notation;
    if snapshot.sales.is_empty() {
        ui.add_space(PADDING);
        Text::new("No sales yet. A sale appears here when its nozzle is hung up.")
            .muted()
            .show(ui);
        return;
    }
    // A sale of a point that has left the site file has no tile, and is paid from here.
    let is_orphan = |sale: &Sale| sale.tender().is_none() && snapshot.point(sale.point).is_none();
    let row_height = if snapshot.sales.iter().any(is_orphan) {
        TARGET
    } else {
        TABLE_ROW
    };
    let to_pay = &Slot::new(None);
    table(ui, "sales", COLUMNS, row_height, &snapshot.sales, |sale| {
        let payment = match sale.tender() {
            Some(_) => Text::new(sale.tenders_in_words()).muted().into(),
            None if is_orphan(sale) => Cell::Custom(Box::new(move |ui| {
                if Button::new("Pay")
                    .name(format!("Pay sale {}", sale.id))
                    .filled(colours.owed)
                    .show(ui)
                {
                    to_pay.set(Some(sale));
                }
            })),
            None => Text::new("Unpaid").bold().colour(colours.owed.ink).into(),
        };
        [
            Text::new(sale.id.to_string()).muted().into(),
            clock_time(&snapshot.site, sale.at).into(),
            Text::new(sale.point.to_string()).bold().into(),
            sale.grade_name.clone().into(),
            notation.sold(sale).into(),
            notation.price(sale.figures.price).into(),
            Text::new(notation.money_with_unit(sale.figures.money))
                .bold()
                .into(),
            payment,
            Text::new(sale.warnings().join("; "))
                .colour(colours.attention.ink)
                .into(),
        ]
    });
    scene
        .intents
        .extend(to_pay.get().map(|sale| Intent::open(PayDialog::new(sale))));
}
