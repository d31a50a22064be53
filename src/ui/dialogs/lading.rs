//! A load's bill of lading: reading it, printing it, and taking payment for its sales together.

use egui::{Align, Layout, Ui, vec2};
use egui_material_icons::icons::{ICON_CHEVRON_LEFT, ICON_CHEVRON_RIGHT, ICON_PRINT};

use super::Dialog;
use crate::api::{BillOfLading, Command, Query, Refusal};
use crate::domain::{LoadId, Sale, Tender};
use crate::text::DialogError;
use crate::ui::background_task::BackgroundTask;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{GAP, LARGE, SMALL, TABLE_ROW, TARGET, TITLE, palette};
use crate::ui::widgets::{Button, Column, Text, callout, share, table};

const BILL_HEIGHT: f32 = 400.0;
const FACTS_IN_A_ROW: usize = 5;
const COLUMNS: [Column; 8] = [
    Column::text("Compartment", 1.1),
    Column::text("Product", 1.3),
    Column::number("Gross", 1.1),
    Column::number("Net", 1.1),
    Column::number("Temperature", 1.1),
    Column::number("Density", 0.8),
    Column::number("Price", 0.8),
    Column::number("Amount", 1.1),
];

pub struct LadingDialog {
    load: LoadId,
    read_for: Option<LoadId>,
    reading: BackgroundTask<BillOfLading>,
    bill: Option<BillOfLading>,
    /// The task gives the words to tell the user.
    printing: BackgroundTask<String>,
    printed: Option<String>,
}

impl LadingDialog {
    pub fn new(load: LoadId) -> Self {
        Self {
            load,
            read_for: None,
            reading: BackgroundTask::default(),
            bill: None,
            printing: BackgroundTask::default(),
            printed: None,
        }
    }

    fn toolbar(&mut self, ui: &mut Ui, scene: &Scene, folders: &Folders) {
        let print = Button::new("Print…")
            .icon(ICON_PRINT)
            .filled(palette(ui).accent);
        if let Some(bill) = self
            .bill
            .clone()
            .filter(|_| print.enabled(!self.printing.is_running()).show(ui))
        {
            self.printing = super::save_page(ui, folders, move |folder| bill.save(folder));
        }
        let arms = scene.snapshot.points.iter().flat_map(|point| &point.arm);
        let latest = arms.filter_map(|arm| arm.last_load).max();
        let steps = [
            ("Earlier load", ICON_CHEVRON_LEFT, -1),
            ("Later load", ICON_CHEVRON_RIGHT, 1),
        ];
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            for (label, icon, step) in steps {
                let other = LoadId(self.load.0 + step);
                if Button::new(label)
                    .icon(icon)
                    .icon_only()
                    .enabled(other.0 > 0 && Some(other) <= latest)
                    .show(ui)
                {
                    self.load = other;
                    self.printed = None;
                }
            }
        });
    }

    fn payment(&self, ui: &mut Ui, scene: &mut Scene) {
        let is_owed = |sale: &&Sale| {
            sale.tender().is_none()
                && sale
                    .batch
                    .as_ref()
                    .is_some_and(|sold| sold.load == self.load)
        };
        let unpaid: Vec<_> = scene.snapshot.sales.iter().filter(is_owed).collect();
        if unpaid.is_empty() {
            Text::new("Nothing is owed for this load.").muted().show(ui);
            return;
        }
        if let Some((sale, holder)) = unpaid
            .iter()
            .find_map(|sale| scene.snapshot.locks.get_key_value(&sale.id))
        {
            let refusal = Refusal::SaleLocked {
                sale: *sale,
                holder: holder.name.clone(),
            };
            Text::new(refusal.to_string()).bold().show(ui);
            return;
        }
        let owed = scene
            .snapshot
            .site
            .facts
            .notation
            .money_with_unit(unpaid.iter().map(|sale| sale.figures.money).sum());
        for tender in [Tender::Account, Tender::Card, Tender::Cash] {
            if Button::new(tender.label())
                .filled(palette(ui).owed)
                .width(130.0)
                .show(ui)
            {
                scene.intents.extend(
                    unpaid
                        .iter()
                        .rev()
                        .map(|sale| Intent::Send(Command::pay(sale.id, tender.into()))),
                );
            }
        }
        Text::new(format!("Pay {owed} by")).bold().show(ui);
    }
}

fn show_bill(ui: &mut Ui, bill: &BillOfLading) {
    let width = share(ui, FACTS_IN_A_ROW);
    for row in bill.facts.chunks(FACTS_IN_A_ROW) {
        ui.horizontal(|ui| {
            for (name, value) in row {
                let (_, place) = ui.allocate_space(vec2(width, TARGET - GAP));
                Text::new(name)
                    .size(SMALL)
                    .muted()
                    .paint_line(ui, place, egui::Align2::LEFT_TOP);
                Text::new(value).bold().paint_label(
                    ui,
                    place.with_min_y(place.center().y),
                    egui::Align2::LEFT_BOTTOM,
                );
            }
        });
    }
    ui.scope(|ui| {
        ui.set_max_height(26.0 + 8.0 * TABLE_ROW);
        table(ui, "lading", COLUMNS, TABLE_ROW, &bill.lines, |line| {
            [
                &line.compartment,
                &line.product,
                &line.gross,
                &line.net,
                &line.temperature,
                &line.density,
                &line.price,
                &line.money,
            ]
            .map(|text| text.clone().into())
        });
    });
    ui.horizontal(|ui| {
        Text::new(format!(
            "Gross {} · net {}",
            bill.gross.join(" + "),
            bill.net.join(" + ")
        ))
        .size(LARGE)
        .show(ui);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            Text::new(&bill.money).size(TITLE).bold().show(ui);
            Text::new("computed from the price")
                .size(SMALL)
                .muted()
                .show(ui);
        });
    });
    if !bill.remarks.is_empty() {
        callout(ui, palette(ui).attention, bill.remarks.join("\n"));
    }
}

impl Dialog for LadingDialog {
    fn title(&self) -> String {
        format!("Bill of lading {}", self.load)
    }

    fn width(&self) -> f32 {
        900.0
    }

    fn show(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene,
        folders: &Folders,
    ) -> Result<(), DialogError> {
        if self.read_for.replace(self.load) != Some(self.load) {
            let load = self.load;
            self.bill = None;
            self.reading =
                BackgroundTask::query(ui, &scene.queries, Query::BillOfLading(load), |answer| {
                    answer.try_as_bill_of_lading().map(|bill| *bill)
                });
        }
        self.bill = self.reading.finished().transpose()?.or(self.bill.take());
        self.printed = self
            .printing
            .finished()
            .transpose()?
            .or(self.printed.take());
        super::row_from_the_right(ui, |ui| self.toolbar(ui, scene, folders));
        ui.scope(|ui| {
            ui.set_min_height(BILL_HEIGHT);
            self.printed
                .iter()
                .for_each(|words| callout(ui, palette(ui).good, words));
            self.bill.iter().for_each(|bill| show_bill(ui, bill));
        });
        super::row_from_the_right(ui, |ui| self.payment(ui, scene));
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        false
    }
}
