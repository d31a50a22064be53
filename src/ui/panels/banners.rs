//! Conditions that last and concern the whole site. No dialog covers them.

use egui::{Align, Align2, Frame, Layout, Panel, Ui, pos2, vec2};
use egui_material_icons::MaterialIcon;
use egui_material_icons::icons::{
    ICON_DANGEROUS, ICON_ERROR, ICON_HISTORY, ICON_LINK_OFF, ICON_SCHEDULE,
};

use crate::api::{AlertKind, Refusal, Snapshot};
use crate::ui::action::Action;
use crate::ui::dialogs::{ReviewDialog, dates};
use crate::ui::look::pumps_and_arms;
use crate::ui::scene::{Intent, Scene};
use crate::ui::tokens::{GAP, PADDING, TARGET, palette};
use crate::ui::widgets::{Button, Text, paint_icon};

pub fn banners(ui: &mut Ui, scene: &mut Scene) {
    let snapshot = scene.snapshot;
    if snapshot.all_stopped
        && banner(
            ui,
            "stopped",
            ICON_DANGEROUS,
            &all_stopped(snapshot),
            Some(Action::EndStop.button()),
        )
    {
        Action::EndStop.perform(None, scene);
    }
    if let Some(fault) = &snapshot.storage_fault {
        banner(ui, "storage", ICON_ERROR, &fault.to_string(), None);
    } else if snapshot.is_disk_full {
        banner(
            ui,
            "storage",
            ICON_ERROR,
            &Refusal::DiskFull.to_string(),
            None,
        );
    }
    question(ui, scene);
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

/// Shows the most urgent of the station's questions. One at a time leaves room for the pumps.
fn question(ui: &mut Ui, scene: &mut Scene) {
    let snapshot = scene.snapshot;
    let mut ask = |icon, message: String, button| {
        banner(ui, "question", icon, &message, Some(Button::new(button)))
    };
    let dialog = match (snapshot.clock_doubt, snapshot.date_ahead) {
        (Some(doubt), _) => ask(ICON_SCHEDULE, doubt.to_string(), "Confirm the clock…")
            .then(|| Intent::open(dates::confirm_clock(doubt))),
        _ if snapshot.awaits_review => {
            ask(ICON_HISTORY, Refusal::AwaitsReview.to_string(), "Review…")
                .then(|| Intent::open(ReviewDialog))
        }
        (_, Some(date)) => ask(
            ICON_SCHEDULE,
            AlertKind::DateAhead { date }.to_string(),
            "Put it right…",
        )
        .then(|| Intent::open(dates::set_date(snapshot.shift.number, snapshot))),
        _ => None,
    };
    dialog
        .into_iter()
        .for_each(|dialog| scene.open_signed_in(dialog));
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

/// Returns true if the banner's button was pressed.
fn banner(
    ui: &mut Ui,
    id: &str,
    icon: MaterialIcon,
    message: &str,
    button: Option<Button>,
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
        let pressed = button.is_some_and(|button| button.filled(colours.accent).show(ui));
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
