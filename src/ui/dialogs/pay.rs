//! Taking payment for one sale.

use egui::{Ui, vec2};
use egui_material_icons::icons::{
    ICON_ACCOUNT_BALANCE, ICON_CALL_SPLIT, ICON_CREDIT_CARD, ICON_DIRECTIONS_CAR, ICON_PAYMENTS,
    ICON_SCIENCE, ICON_WALLET,
};

use super::{Dialog, counter};
use crate::api::{Command, Holder, Refusal};
use crate::domain::{Money, Notation, Payment, Sale, SaleId, Site, Tender, list_in_words};
use crate::text::DialogError;
use crate::ui::look::clock_time;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{HUGE, LARGE, LARGE_TARGET, SMALL, TITLE, palette};
use crate::ui::widgets::{
    Button, Text, below, beside_keypad, callout, enter_pressed, entry_field, keypad, share,
    type_into,
};

pub struct PayDialog {
    sale: Sale,
    /// The customer handed over this much cash. An empty text means the exact amount.
    given: String,
    /// The dialog's last command was a payment, and not the end of another client's lock.
    has_sent_payment: bool,
}

impl PayDialog {
    pub fn new(sale: &Sale) -> Self {
        Self {
            sale: sale.clone(),
            given: String::new(),
            has_sent_payment: false,
        }
    }

    fn given(&self, notation: &Notation) -> Result<Option<Money>, DialogError> {
        let typed = Some(self.given.trim()).filter(|typed| !typed.is_empty());
        typed
            .map(|typed| notation.read_money(typed))
            .transpose()
            .map_err(DialogError::from)
    }

    fn figures(&self, ui: &mut Ui, site: &Site) {
        let sale = &self.sale;
        let notation = &site.facts.notation;
        let colours = palette(ui);
        Text::new(notation.money_with_unit(sale.due()))
            .size(HUGE * 1.2)
            .bold()
            .show(ui);
        let volume = notation.sold(sale);
        let price = notation.price(sale.figures.price);
        let time = clock_time(site, sale.at);
        Text::new(format!(
            "{volume} {} at {price} · sale {} · {time}",
            sale.grade_name, sale.id
        ))
        .muted()
        .show(ui);
        Text::new("Cash given").size(SMALL).muted().show(ui);
        entry_field(
            ui,
            "Cash given",
            &self.given,
            "exact",
            &notation.currency,
            true,
            vec2(ui.available_width(), LARGE_TARGET),
        );
        let (words, ink) = match self.given(notation) {
            Ok(Some(given)) if given >= sale.due() => (
                format!("Change {}", notation.money_with_unit(given - sale.due())),
                colours.good.ink,
            ),
            Ok(Some(given)) => (
                format!("{} short", notation.money_with_unit(sale.due() - given)),
                colours.muted,
            ),
            _ => return,
        };
        Text::new(words).size(TITLE).bold().colour(ink).show(ui);
    }

    fn choose_tender(&mut self, ui: &mut Ui, tenders: &[Tender]) -> Option<Tender> {
        // An attendant's sale is booked as cash already.
        let takes_cash = self.sale.tender() != Some(Tender::Cash);
        let mut chosen = (takes_cash && enter_pressed(ui)).then_some(Tender::Cash);
        let paying = [
            (Tender::Cash, ICON_PAYMENTS, "Enter"),
            (Tender::Card, ICON_CREDIT_CARD, "+"),
            (Tender::Account, ICON_ACCOUNT_BALANCE, "*"),
        ];
        let width = share(ui, paying.len());
        ui.horizontal(|ui| {
            for (tender, icon, key) in paying {
                let button = Button::new(tender.label())
                    .icon(icon)
                    .filled(palette(ui).accent)
                    .text_size(LARGE)
                    .enabled(takes_cash || tender != Tender::Cash);
                let is_typed = self.given.ends_with(key) && self.given.pop().is_some();
                if button
                    .tooltip(format!("Key {key}"))
                    .width(width)
                    .height(72.0)
                    .show(ui)
                    || is_typed
                {
                    chosen = Some(tender);
                }
            }
        });
        for row in tenders
            .get(paying.len()..)
            .unwrap_or_default()
            .chunks(paying.len())
        {
            ui.horizontal(|ui| {
                for tender in row {
                    let button = Button::new(tender.label())
                        .icon(ICON_WALLET)
                        .filled(palette(ui).accent);
                    chosen = button.width(width).show(ui).then_some(*tender).or(chosen);
                }
            });
        }
        chosen
    }

    fn show_lock(&mut self, ui: &mut Ui, scene: &mut Scene, holder: &Holder) {
        let sale = self.sale.id;
        let due = scene
            .snapshot
            .site
            .facts
            .notation
            .money_with_unit(self.sale.due());
        Text::new(due).size(HUGE * 1.2).bold().muted().show(ui);
        callout(
            ui,
            palette(ui).attention,
            Refusal::SaleLocked {
                sale,
                holder: holder.name.clone(),
            },
        );
        Text::new(
            "Take no money for this sale here. If that payment is stuck, a manager can unlock the \
             sale.",
        )
        .muted()
        .paragraph(ui);
        if super::side_button(ui, "Unlock the sale") {
            self.has_sent_payment = false;
            scene
                .intents
                .push(Intent::SendForDialog(Command::UnlockSale {
                    sale,
                    force: Some(true),
                }));
        }
    }

    fn other_ways(&self, ui: &mut Ui, scene: &mut Scene) {
        let width = share(ui, 3);
        let is_drive_off = self.sale.tender() == Some(Tender::DriveOff);
        ui.horizontal(|ui| {
            let mut next = None;
            for (tender, icon) in [
                (Tender::DriveOff, ICON_DIRECTIONS_CAR),
                (Tender::Test, ICON_SCIENCE),
            ] {
                if !is_drive_off
                    && Button::new(format!("{}…", tender.label()))
                        .icon(icon)
                        .width(width)
                        .show(ui)
                {
                    next = Some(counter::close_unpaid(&self.sale, tender));
                }
            }
            if Button::new("Split…")
                .icon(ICON_CALL_SPLIT)
                .width(width)
                .show(ui)
            {
                next = Some(counter::split(&self.sale, scene.snapshot));
            }
            scene.intents.extend(
                next.into_iter()
                    .flat_map(|next| [Intent::CloseDialog, Intent::open(next)]),
            );
        });
    }
}

impl Dialog for PayDialog {
    fn title(&self) -> String {
        let kind = if self.sale.batch.is_some() {
            "arm"
        } else {
            "pump"
        };
        format!("Payment for {kind} {}", self.sale.point)
    }

    fn width(&self) -> f32 {
        720.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        if let Some(holder) = scene.snapshot.locks.get(&self.sale.id) {
            self.show_lock(ui, scene, holder);
            return Ok(());
        }
        let current = scene
            .snapshot
            .sales
            .iter()
            .find(|sale| sale.id == self.sale.id);
        if let Some(current) = current.filter(|_| !self.has_sent_payment) {
            // Another client may have taken the payment since the dialog opened.
            self.sale = current.clone();
        }
        if !self.sale.is_payable(scene.snapshot.shift.number) {
            callout(
                ui,
                palette(ui).good,
                Refusal::AlreadyPaid { sale: self.sale.id },
            );
            return Ok(());
        }
        let site = &*scene.snapshot.site;
        let notation = &site.facts.notation;
        type_into(ui, &mut self.given);
        let (mut left, mut right) = beside_keypad(ui);
        self.figures(&mut left, site);
        keypad(&mut right, &mut self.given);
        below(ui, &left, &right);
        let tender = self.choose_tender(ui, &scene.snapshot.tenders);
        self.other_ways(ui, scene);
        let paid = self.sale.figures.money - self.sale.due();
        if !paid.is_zero() {
            let paid = notation.money_with_unit(paid);
            let total = notation.money_with_unit(self.sale.figures.money);
            callout(
                ui,
                palette(ui).attention,
                format!("The pump delivered {total}, of which {paid} is paid already."),
            );
        } else if let Some(name) = self
            .sale
            .attendant()
            .filter(|_| self.sale.tender() == Some(Tender::Cash))
        {
            callout(
                ui,
                palette(ui).accent,
                format!("This sale is booked as cash that {name} holds."),
            );
        } else if !self.sale.warnings().is_empty() {
            let warnings = list_in_words(self.sale.warnings(), "and");
            callout(
                ui,
                palette(ui).attention,
                format!("Compare with the pump's display: {warnings}."),
            );
        }
        if let Some(tender) = tender {
            let given = if tender == Tender::Cash {
                self.given(notation)?
            } else {
                None
            };
            let payment = Payment {
                given,
                ..tender.into()
            };
            self.has_sent_payment = true;
            scene
                .intents
                .push(Intent::SendForDialog(Command::pay(self.sale.id, payment)));
        }
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        self.has_sent_payment
    }

    fn sale_to_lock(&self) -> Option<SaleId> {
        Some(self.sale.id)
    }
}
