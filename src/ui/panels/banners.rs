//! Conditions that last and concern the whole site. No dialog covers them.

use egui::{Align, Align2, Frame, Layout, Panel, Ui, pos2, vec2};
use egui_material_icons::MaterialIcon;
use egui_material_icons::icons::{ICON_DANGEROUS, ICON_ERROR, ICON_LINK_OFF};

use crate::api::Snapshot;
use crate::ui::action::Action;
use crate::ui::look::pumps_and_arms;
use crate::ui::scene::Scene;
use crate::ui::tokens::{GAP, PADDING, TARGET, palette};
use crate::ui::widgets::{Text, paint_icon};

pub fn banners(ui: &mut Ui, scene: &mut Scene) {
    let snapshot = scene.snapshot;
    if snapshot.all_stopped
        && banner(
            ui,
            "stopped",
            ICON_DANGEROUS,
            &all_stopped(snapshot),
            Some(Action::EndStop),
        )
    {
        Action::EndStop.perform(None, scene);
    }
    if let Some(fault) = &snapshot.storage_fault {
        banner(ui, "storage", ICON_ERROR, &fault.to_string(), None);
    }
    let faults = snapshot
        .loops
        .iter()
        .filter_map(|view| Some(format!("Loop {}: {}", view.name, view.fault.as_ref()?)));
    let faults: Vec<_> = faults.collect();
    if !faults.is_empty() {
        let message = format!("{} The console keeps trying.", faults.join(" "));
        banner(ui, "loops", ICON_LINK_OFF, &message, None);
    }
}

fn all_stopped(snapshot: &Snapshot) -> String {
    match &snapshot.unconfirmed_stops()[..] {
        [] => "All pumps are stopped, and each has confirmed it. Their power is still on.".into(),
        points => format!(
            "Stop not confirmed by {}. If fuel may be flowing, use the site's emergency switch.",
            pumps_and_arms(snapshot, points)
        ),
    }
}

/// Returns true if the banner's action was pressed.
fn banner(
    ui: &mut Ui,
    id: &str,
    icon: MaterialIcon,
    message: &str,
    action: Option<Action>,
) -> bool {
    let colours = palette(ui);
    let frame = Frame::NONE.fill(colours.surface.lerp_to_gamma(colours.danger.fill, 0.26));
    let panel = Panel::top(id)
        .resizable(false)
        .exact_size(TARGET + GAP)
        .frame(frame);
    let shown = panel.show(ui, |ui| {
        let ui = &mut super::inset(
            ui,
            vec2(PADDING, GAP / 2.0),
            Layout::right_to_left(Align::Center),
        );
        let pressed = action.is_some_and(|action| action.button().filled(colours.accent).show(ui));
        let room = ui.available_rect_before_wrap();
        paint_icon(
            ui,
            pos2(room.left() + PADDING, room.center().y),
            icon,
            24.0,
            colours.danger.ink,
        );
        Text::new(message).bold().paint_label(
            ui,
            room.with_min_x(room.left() + 36.0),
            Align2::LEFT_CENTER,
        );
        pressed
    });
    shown.inner
}
