//! Settling one sale.

use egui::{Key, Ui};
use egui_material_icons::icons::{
    ICON_ACCOUNT_BALANCE, ICON_CREDIT_CARD, ICON_DIRECTIONS_CAR, ICON_PAYMENTS, ICON_SCIENCE,
};

use super::Dialog;
use crate::domain::{Sale, Tender, list_in_words};
use crate::station::Command;
use crate::ui::action::{Intent, Scene};
use crate::ui::look::clock_time;
use crate::ui::session::Folders;
use crate::ui::tokens::{GAP, HUGE, LARGE, SMALL, palette};
use crate::ui::widgets::{Button, Text, callout, share};

pub struct PayDialog {
    sale: Sale,
    /// A tender that takes no money, and is asked about first: a payment cannot be undone.
    unconfirmed: Option<Tender>,
}

impl PayDialog {
    pub fn new(sale: &Sale) -> Self {
        Self {
            sale: sale.clone(),
            unconfirmed: None,
        }
    }

    fn choose_tender(&mut self, ui: &mut Ui) -> Option<Tender> {
        let (colours, mut chosen) = (palette(ui), None);
        let paying = [
            (Tender::Cash, ICON_PAYMENTS, Key::Num1),
            (Tender::Card, ICON_CREDIT_CARD, Key::Num2),
            (Tender::Account, ICON_ACCOUNT_BALANCE, Key::Num3),
        ];
        let width = share(ui, paying.len());
        ui.horizontal(|ui| {
            for (tender, icon, key) in paying {
                let button = Button::new(tender.label())
                    .icon(icon)
                    .filled(colours.accent)
                    .text_size(LARGE);
                let button = button
                    .tooltip(format!("Key {}", key.name()))
                    .width(width)
                    .height(72.0);
                if button.show(ui) || ui.input(|it| it.key_pressed(key)) {
                    chosen = Some(tender);
                }
            }
        });
        Text::new("Or close it without payment")
            .size(SMALL)
            .muted()
            .show(ui);
        let width = share(ui, 2);
        ui.horizontal(|ui| {
            for (tender, icon) in [
                (Tender::DriveOff, ICON_DIRECTIONS_CAR),
                (Tender::Test, ICON_SCIENCE),
            ] {
                if Button::new(tender.label()).icon(icon).width(width).show(ui) {
                    self.unconfirmed = Some(tender);
                }
            }
        });
        chosen
    }

    fn confirm(&mut self, ui: &mut Ui, tender: Tender) -> Option<Tender> {
        let (colours, label) = (palette(ui), tender.label().to_lowercase());
        let width = share(ui, 2);
        let confirmed = ui.horizontal(|ui| {
            if Button::new("Back").width(width).show(ui) {
                self.unconfirmed = None;
            }
            Button::new(format!("Record {label}"))
                .filled(colours.danger)
                .width(width)
                .show(ui)
        });
        callout(
            ui,
            colours.attention,
            &format!(
                "The sale will be closed as a {label}, with no money taken. This cannot be undone."
            ),
        );
        confirmed.inner.then_some(tender)
    }
}

impl Dialog for PayDialog {
    fn title(&self) -> String {
        format!("Payment for pump {}", self.sale.point)
    }

    fn width(&self) -> f32 {
        520.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), String> {
        let (site, sale) = (&*scene.snapshot.site, &self.sale);
        let notation = &site.facts.notation;
        Text::new(notation.money_with_unit(sale.figures.money))
            .size(HUGE * 1.2)
            .bold()
            .show(ui);
        let (volume, price) = (notation.sold(sale), notation.price(sale.figures.price));
        let time = clock_time(site, sale.at);
        Text::new(format!(
            "{volume} {} at {price} · sale {} · {time}",
            sale.grade_name, sale.id
        ))
        .muted()
        .show(ui);
        if !sale.oddities().is_empty() {
            let oddities = list_in_words(sale.oddities(), "and");
            callout(
                ui,
                palette(ui).attention,
                &format!("Compare with the pump's display: {oddities}."),
            );
        }
        ui.add_space(GAP);
        let tender = match self.unconfirmed {
            None => self.choose_tender(ui),
            Some(tender) => self.confirm(ui, tender),
        };
        let sale = self.sale.id;
        scene
            .intents
            .extend(tender.map(|tender| Intent::SendForDialog(Command::Pay { sale, tender })));
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        true
    }
}
