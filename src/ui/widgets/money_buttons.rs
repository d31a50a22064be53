//! The foot of a tile: a button for each unpaid sale, and for each prepay's change.

use egui::{Rect, Ui};

use super::Button;
use crate::api::PointView;
use crate::ui::dialogs::{PayDialog, counter};
use crate::ui::scene::{Intent, Scene};
use crate::ui::tokens::{GAP, TARGET, palette};

/// The buttons that do not fit here are in the side panel.
pub(super) fn money_buttons(
    ui: &Ui,
    footer: Rect,
    point: &PointView,
    scene: &mut Scene,
    scale: f32,
) {
    let snapshot = scene.snapshot;
    let colours = palette(ui);
    let number = point.number;
    let notation = &snapshot.site.facts.notation;
    let count =
        (point.unpaid.len() + point.change_owed().count() + point.change_in_doubt().count())
            .min((footer.width() / (TARGET + GAP)) as usize);
    let has_words = count == 1 && footer.width() >= 2.5 * TARGET;
    let step = (footer.width() + GAP / 2.0) / count as f32;
    let mut places = (0..count).map(|index| {
        let left = footer.left() + step * index as f32;
        footer.with_min_x(left).with_max_x(left + step - GAP / 2.0)
    });
    let mut is_pressed = |button: Button| {
        places
            .next()
            .is_some_and(|rect| button.guarded().text_size(14.0 * scale).show_at(ui, rect))
    };
    let mut opened = None;
    for prepay in point.change_owed() {
        let money = notation.money(prepay.left());
        let button = Button::new(if has_words {
            format!("Refund {money}")
        } else {
            format!("−{money}")
        });
        if is_pressed(
            button
                .name(format!(
                    "Refund {money} on pump {number}, prepay {}",
                    prepay.id
                ))
                .filled(colours.good),
        ) {
            opened = Some(Intent::open(counter::refund(prepay, notation)));
        }
    }
    for prepay in point.change_in_doubt() {
        let money = notation.money(prepay.left());
        let button = Button::new(if has_words {
            format!("Manager: {money}?")
        } else {
            format!("{money}?")
        })
        .name(format!(
            "Decide the change on pump {number}, prepay {}",
            prepay.id
        ));
        if is_pressed(button.filled(colours.neutral)) {
            opened = Some(Intent::open(counter::decide_change(prepay, &snapshot.site)));
        }
    }
    for sale in &point.unpaid {
        let money = notation.money(sale.due());
        let holder = snapshot.locks.get(&sale.id).map(|holder| &holder.name);
        let name = format!("Pay {money} on pump {number}, sale {}", sale.id);
        let button = match holder {
            Some(holder) => Button::new(holder)
                .icon(egui_material_icons::icons::ICON_LOCK)
                .name(format!("{name}, locked by {holder}")),
            None if has_words => Button::new(format!("Pay {money}")).name(name),
            None => Button::new(money).name(name),
        };
        let tone = if holder.is_some() {
            colours.neutral
        } else if snapshot.overdue.contains(&sale.id) {
            colours.danger
        } else {
            colours.owed
        };
        if is_pressed(button.filled(tone)) {
            opened = Some(Intent::open(PayDialog::new(sale)));
        }
    }
    if let Some(dialog) = opened {
        scene.intents.push(Intent::Select(number));
        scene.open_signed_in(dialog);
    }
}
