//! The side panel's part for a loading arm: what the bay is doing, and what that calls for.

use egui::Ui;

use crate::api::{ArmView, PointState, PointView};
use crate::ui::action::Action;
use crate::ui::dialogs::ServiceDialog;
use crate::ui::scene::{Intent, Scene};
use crate::ui::tokens::{SMALL, palette};
use crate::ui::widgets::{Button, Text, callout};

pub fn details(ui: &mut Ui, point: &PointView, arm: &ArmView, scene: &mut Scene) {
    let colours = palette(ui);
    let status = &arm.status;
    let width = ui.available_width();
    if !matches!(point.state, PointState::Offline | PointState::Connecting) {
        if let Some(prompt) = &status.prompt {
            Text::new(prompt.to_string()).paragraph(ui);
        }
        let is_offered = |name: &str| status.offers.iter().any(|offer| offer == name);
        for service in point
            .capabilities
            .services
            .iter()
            .filter(|service| is_offered(&service.name))
        {
            if Button::new(format!("{}…", service.label))
                .width(width)
                .show(ui)
            {
                let dialog = ServiceDialog::for_one(point, service.clone());
                scene.intents.push(Intent::open(dialog));
            }
        }
        if let Some(answer) = &status.answer {
            callout(
                ui,
                colours.accent,
                format!("The driver answered: {}", answer.expose()),
            );
        }
        if !status.alarms.is_empty() {
            callout(ui, colours.danger, status.alarms.join("\n"));
        }
    }
    if Action::Bill.applies_to(point) {
        let tone = if point.unpaid.is_empty() {
            colours.neutral
        } else {
            colours.owed
        };
        if Action::Bill.button().filled(tone).width(width).show(ui) {
            Action::Bill.perform(Some(point), scene);
        }
    }
    for compartment in arm.plan.iter().flat_map(|plan| &plan.compartments) {
        let unit = scene
            .snapshot
            .point(compartment.point)
            .and_then(|point| point.arm.as_ref())
            .map_or("", |arm| arm.unit.symbol());
        let line = format!(
            "Compartment {} · arm {} · {:?} {unit}",
            compartment.number, compartment.point, compartment.preset
        );
        Text::new(line).size(SMALL).muted().show(ui);
    }
}
