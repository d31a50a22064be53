//! In the side panel: a pump's prepays and its unpaid sales.

use egui::Ui;

use crate::api::{PointView, PrepayView};
use crate::domain::{Sale, Tender};
use crate::ui::dialogs::{PayDialog, corrections, counter};
use crate::ui::look::clock_time;
use crate::ui::scene::{Intent, Scene};
use crate::ui::tokens::{GAP, SMALL, palette};
use crate::ui::widgets::{Button, Text, share};

const ATTENDED_SALES: usize = 3;

fn caption(ui: &mut Ui, words: String) {
    ui.add_space(GAP / 2.0);
    Text::new(words).size(SMALL).muted().show(ui);
}

fn prepay(ui: &mut Ui, PrepayView { prepay, is_unused }: &PrepayView, scene: &mut Scene) {
    let notation = &scene.snapshot.site.facts.notation;
    let paid = notation.money_with_unit(prepay.paid);
    caption(
        ui,
        format!(
            "Pump {} · prepaid {paid}, {}",
            prepay.point,
            prepay.tender.label().to_lowercase()
        ),
    );
    if let Some(evidence) = &prepay.doubt {
        Text::new(evidence).size(SMALL).paragraph(ui);
        let held = notation.money_with_unit(prepay.left());
        let button = Button::new(format!("Decide change of {held}")).filled(palette(ui).attention);
        if button.width(ui.available_width()).show(ui) {
            scene.open_signed_in(Intent::open(counter::decide_change(
                prepay,
                &scene.snapshot.site,
            )));
        }
        return;
    }
    let refund = Button::new(format!(
        "Refund {}",
        notation.money_with_unit(prepay.left())
    ));
    if prepay.is_owed()
        && refund
            .filled(palette(ui).good)
            .width(ui.available_width())
            .show(ui)
    {
        scene.open_signed_in(Intent::open(counter::refund(prepay, notation)));
    }
    let offered = [
        (*is_unused && !prepay.is_owed()).then(|| ("Top up", counter::top_up(prepay, notation))),
        is_unused.then(|| {
            (
                if prepay.is_owed() {
                    "Use again"
                } else {
                    "Move"
                },
                counter::move_prepay(prepay, notation),
            )
        }),
        Some(if prepay.is_owed() {
            ("Set aside", counter::set_aside(prepay))
        } else {
            ("Clear", counter::clear(prepay.point))
        }),
    ];
    let width = share(ui, offered.iter().flatten().count());
    ui.horizontal(|ui| {
        for (label, dialog) in offered.into_iter().flatten() {
            if Button::new(label).width(width).show(ui) {
                scene.open_signed_in(Intent::open(dialog));
            }
        }
    });
    if Button::new("Correct the tender…")
        .width(ui.available_width())
        .show(ui)
    {
        scene.open_signed_in(Intent::open(corrections::correct_prepay(
            prepay,
            scene.snapshot,
        )));
    }
}

/// Offers the latest sales whose cash is only assumed, for the attendant who brings a card slip.
fn attended_sales(ui: &mut Ui, point: &PointView, scene: &mut Scene) {
    let snapshot = scene.snapshot;
    let is_movable = |sale: &&Sale| {
        sale.point == point.number
            && sale.tender() == Some(Tender::Cash)
            && sale.is_payable(snapshot.shift.number)
    };
    for (index, sale) in snapshot
        .sales
        .iter()
        .filter(is_movable)
        .take(ATTENDED_SALES)
        .enumerate()
    {
        if index == 0 {
            caption(ui, "Not paid in cash? Tap the sale.".into());
        }
        let money = snapshot.site.facts.notation.money_with_unit(sale.due());
        let button = Button::new(format!("{money} · {}", clock_time(&snapshot.site, sale.at)))
            .name(format!("Move sale {}", sale.id));
        if button.width(ui.available_width()).show(ui) {
            scene.open_signed_in(Intent::open(PayDialog::new(sale)));
        }
    }
}

pub fn money(ui: &mut Ui, point: &PointView, scene: &mut Scene) {
    let snapshot = scene.snapshot;
    let notation = &scene.snapshot.site.facts.notation;
    for sale in point.unpaid.iter().filter(|_| point.arm.is_none()) {
        caption(
            ui,
            format!(
                "Sale {} · {} {}",
                sale.id,
                notation.sold(sale),
                sale.grade_name
            ),
        );
        if let Some(holder) = snapshot.locks.get(&sale.id) {
            Text::new(format!("Locked by {}", holder.name))
                .size(SMALL)
                .bold()
                .show(ui);
        }
        let button = Button::new(format!("Pay {}", notation.money_with_unit(sale.due())))
            .name(format!("Take payment for sale {}", sale.id))
            .filled(palette(ui).owed);
        if button.width(ui.available_width()).show(ui) {
            scene.open_signed_in(Intent::open(PayDialog::new(sale)));
        }
    }
    attended_sales(ui, point, scene);
    for view in point.prepays.iter().chain(&snapshot.prepays_without_point) {
        ui.push_id(view.prepay.id.0, |ui| prepay(ui, view, scene));
    }
}
