//! One sale: its receipt, and what can still be done about its payment.

use egui::{Align, Frame, Layout, Ui, vec2};
use egui_material_icons::icons::{
    ICON_DELETE, ICON_EDIT, ICON_GROUP, ICON_PAYMENTS, ICON_PRINT, ICON_SAVE,
};

use super::{Dialog, PayDialog, corrections};
use crate::api::{Command, Query};
use crate::domain::{Sale, Tender, list_in_words};
use crate::report::{Receipt, ReceiptLine};
use crate::text::DialogError;
use crate::ui::background_task::BackgroundTask;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{BODY, GAP, LARGE, LARGE_TARGET, PADDING, RADIUS, SMALL, palette};
use crate::ui::widgets::{Button, Text, callout, enter_pressed};

const PAPER_WIDTH: f32 = 360.0;

enum Issue {
    Asked { to_printer: bool },
    Allowed { to_printer: bool },
}

pub struct ReceiptDialog {
    sale: Sale,
    is_stale: bool,
    reading: BackgroundTask<Option<Sale>>,
    issue: Option<Issue>,
    /// The issued receipt stays in view, so that a first receipt is not at once shown as a reprint.
    issued: Option<Receipt>,
    saving: BackgroundTask<String>,
    outcome: Option<String>,
}

fn paper(ui: &mut Ui, receipt: &Receipt) {
    let text = |text: &str, is_strong| match is_strong {
        true => Text::new(text).size(LARGE).bold(),
        false => Text::new(text).size(BODY),
    };
    ui.set_width(PAPER_WIDTH);
    for line in &receipt.lines {
        match line {
            ReceiptLine::Centred {
                text: words,
                is_strong,
            } => drop(ui.vertical_centered(|ui| text(words, *is_strong).show(ui))),
            ReceiptLine::Pair {
                name,
                value,
                is_strong,
            } => {
                ui.allocate_ui_with_layout(
                    vec2(PAPER_WIDTH, LARGE),
                    Layout::right_to_left(Align::Center),
                    |ui| {
                        text(value, *is_strong).show(ui);
                        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                            text(name, *is_strong).show(ui)
                        });
                    },
                );
            }
            ReceiptLine::Rule => drop(ui.separator()),
        }
    }
}

impl ReceiptDialog {
    pub fn new(sale: &Sale) -> Self {
        Self {
            sale: sale.clone(),
            is_stale: false,
            reading: BackgroundTask::default(),
            issue: None,
            issued: None,
            saving: BackgroundTask::default(),
            outcome: None,
        }
    }

    fn buttons(&mut self, ui: &mut Ui, scene: &mut Scene) {
        let has_printer = scene.snapshot.site.receipts.printer.is_some();
        let show = |ui: &mut Ui, button: Button| {
            button
                .width(ui.available_width())
                .height(LARGE_TARGET)
                .show(ui)
        };
        for (to_printer, label, icon) in [
            (true, "Print", ICON_PRINT),
            (false, "Save to print…", ICON_SAVE),
        ] {
            let button = Button::new(label).icon(icon);
            let is_main = to_printer == has_printer;
            let tone = if is_main {
                palette(ui).accent
            } else {
                palette(ui).neutral
            };
            if (has_printer || !to_printer)
                && (show(ui, button.filled(tone)) || (is_main && enter_pressed(ui)))
            {
                self.issue = Some(Issue::Asked { to_printer });
                let sale = self.sale.id;
                scene.intents.push(Intent::SendForDialog(match to_printer {
                    true => Command::PrintReceipt { sale },
                    false => Command::SaveReceipt { sale },
                }));
            }
        }
        let is_owed = self.sale.is_payable(scene.snapshot.shift.number);
        if is_owed
            && show(
                ui,
                Button::new(
                    if self.sale.outstanding().is_zero() && self.sale.attendant().is_some() {
                        "Not paid in cash…"
                    } else {
                        "Take payment…"
                    },
                )
                .icon(ICON_PAYMENTS)
                .filled(palette(ui).owed),
            )
        {
            scene.intents.push(Intent::open(PayDialog::new(&self.sale)));
        }
        if self
            .sale
            .tender()
            .is_some_and(|tender| tender != Tender::Void)
            && show(ui, Button::new("Correct the payment…").icon(ICON_EDIT))
        {
            scene.intents.push(Intent::open(corrections::correct_tender(
                &self.sale,
                scene.snapshot,
            )));
        }
        if self.sale.attendant().is_some()
            && show(ui, Button::new("Another attendant…").icon(ICON_GROUP))
        {
            scene
                .intents
                .push(Intent::open(corrections::correct_attendant(
                    &self.sale,
                    scene.snapshot,
                )));
        }
        if self.sale.can_be_voided() && show(ui, Button::new("Void…").icon(ICON_DELETE)) {
            scene
                .intents
                .push(Intent::open(corrections::void(&self.sale)));
        }
        let warnings = list_in_words(self.sale.warnings(), "and");
        let remarks = [
            Some(format!("Authorised by {}.", self.sale.operator)),
            self.sale.payment.as_ref().and_then(|payment| {
                Some(format!(
                    "{}: {}",
                    payment.tender.label(),
                    payment.note.as_ref()?
                ))
            }),
            (!warnings.is_empty()).then(|| format!("To check: {warnings}.")),
        ];
        for remark in remarks.into_iter().flatten() {
            Text::new(remark).size(SMALL).muted().paragraph(ui);
        }
    }
}

impl Dialog for ReceiptDialog {
    fn title(&self) -> String {
        format!("Receipt for sale {}", self.sale.id)
    }

    fn width(&self) -> f32 {
        700.0
    }

    fn show(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene,
        folders: &Folders,
    ) -> Result<(), DialogError> {
        if std::mem::take(&mut self.is_stale) {
            let id = self.sale.id;
            self.reading = BackgroundTask::query(ui, &scene.queries, Query::Sale(id), |answer| {
                Some(answer.try_as_sales()?.pop())
            });
        }
        if let Some(sale) = self.reading.finished().transpose()?.flatten() {
            self.sale = sale;
        }
        let receipt = Receipt::new(&self.sale, &scene.snapshot.site);
        if let Some(Issue::Allowed { to_printer }) = self.issue {
            self.issue = None;
            self.outcome = to_printer.then(|| "Sent to the printer.".into());
            self.sale.receipts += 1;
            self.issued = Some(receipt.clone());
            if !to_printer {
                let receipt = receipt.clone();
                self.saving = super::save_page(ui, folders, move |folder| receipt.save(folder));
            }
        }
        self.outcome = self.saving.finished().transpose()?.or(self.outcome.take());
        ui.horizontal_top(|ui| {
            let frame = Frame::NONE.fill(palette(ui).backdrop).corner_radius(RADIUS);
            frame.inner_margin(PADDING + GAP / 2.0).show(ui, |ui| {
                ui.vertical(|ui| paper(ui, self.issued.as_ref().unwrap_or(&receipt)))
            });
            ui.vertical(|ui| self.buttons(ui, scene));
        });
        self.outcome
            .iter()
            .for_each(|words| callout(ui, palette(ui).good, words));
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        if let Some(Issue::Asked { to_printer }) = self.issue {
            self.issue = Some(Issue::Allowed { to_printer });
        }
        false
    }

    fn uncovered(&mut self) {
        self.is_stale = true;
        self.issued = None;
    }
}
