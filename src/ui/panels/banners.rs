//! Conditions that last and concern the whole site. No dialog covers them.

use egui::{Align, Align2, Frame, Layout, Panel, Ui, pos2, vec2};
use egui_material_icons::MaterialIcon;
use egui_material_icons::icons::{ICON_DANGEROUS, ICON_ERROR, ICON_LINK_OFF};

use crate::domain::{PointNumber, list_in_words};
use crate::station::Snapshot;
use crate::ui::action::Action;
use crate::ui::scene::Scene;
use crate::ui::tokens::{GAP, PADDING, TARGET, palette};
use crate::ui::widgets::{Text, paint_icon};

pub fn banners(ui: &mut Ui, scene: &mut Scene, station_has_ended: bool) {
    let snapshot = scene.snapshot;
    if station_has_ended {
        let message =
            "The station has failed, and this screen is out of date. Restart the console.";
        banner(ui, "ended", ICON_ERROR, message, None);
    }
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
        banner(ui, "storage", ICON_ERROR, fault, None);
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

/// "pump 1 and 2, and arm 9"
fn pumps_and_arms(snapshot: &Snapshot, numbers: &[PointNumber]) -> String {
    let is_arm = |number: &&PointNumber| {
        snapshot
            .point(**number)
            .is_some_and(|point| point.arm.is_some())
    };
    let (arms, pumps): (Vec<PointNumber>, Vec<PointNumber>) = numbers.iter().partition(is_arm);
    let kinds = [("pump", pumps), ("arm", arms)]
        .into_iter()
        .filter(|(_, numbers)| !numbers.is_empty());
    let words = kinds.map(|(kind, numbers)| format!("{kind} {}", list_in_words(numbers, "and")));
    words.collect::<Vec<_>>().join(", and ")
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

/// True if its action was pressed.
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
