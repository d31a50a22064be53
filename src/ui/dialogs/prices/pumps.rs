//! Which pumps have the current prices.

use egui::{Align2, Sense, Ui, WidgetInfo, pos2, vec2};
use egui_material_icons::icons::{ICON_CHECK_CIRCLE, ICON_ERROR, ICON_HOURGLASS_TOP};

use crate::api::{Notice, PointState, PointView, PriceStatus, Snapshot};
use crate::ui::tokens::{GAP, RADIUS, SMALL, palette};
use crate::ui::widgets::{Text, callout, paint_icon, share};

const IN_A_ROW: usize = 6;

fn failure_of(point: &PointView) -> Option<&Notice> {
    point
        .prices
        .iter()
        .find_map(|(_, _, standing)| match standing {
            PriceStatus::Failed(reason) => Some(reason),
            _ => None,
        })
}

fn has_prices(point: &PointView) -> bool {
    all_are(point, &PriceStatus::Confirmed)
}

/// Says whether each of the point's prices has the wanted status or is confirmed.
fn all_are(point: &PointView, wanted: &PriceStatus) -> bool {
    let mut standings = point.prices.iter().map(|(_, _, standing)| standing);
    standings.all(|standing| standing == wanted || *standing == PriceStatus::Confirmed)
}

pub(super) fn pumps(ui: &mut Ui, snapshot: &Snapshot) {
    let done = snapshot
        .points
        .iter()
        .filter(|point| has_prices(point))
        .count();
    let all = snapshot.points.len();
    let summary = match done == all {
        true => "Every pump has the current prices.".into(),
        false => format!(
            "{done} of {all} pumps have the current prices. Each of the others says what it waits for."
        ),
    };
    Text::new(summary).muted().show(ui);
    let width = share(ui, IN_A_ROW);
    for row in snapshot.points.chunks(IN_A_ROW) {
        ui.horizontal(|ui| row.iter().for_each(|point| pump_chip(ui, point, width)));
    }
    for (point, reason) in snapshot
        .points
        .iter()
        .filter_map(|point| Some((point.number, failure_of(point)?)))
    {
        callout(ui, palette(ui).danger, format!("Pump {point}: {reason}"));
    }
}

fn pump_chip(ui: &mut Ui, point: &PointView, width: f32) {
    let colours = palette(ui);
    let (word, icon, tone) = match point.state {
        _ if has_prices(point) => ("confirmed", ICON_CHECK_CIRCLE, colours.good),
        _ if failure_of(point).is_some() => ("failed", ICON_ERROR, colours.danger),
        _ if all_are(point, &PriceStatus::SetAtPump) => {
            ("set at pump", ICON_ERROR, colours.attention)
        }
        _ if all_are(point, &PriceStatus::Sent) => {
            ("unchecked", ICON_HOURGLASS_TOP, colours.attention)
        }
        PointState::Offline => ("offline", ICON_HOURGLASS_TOP, colours.attention),
        PointState::Fueling | PointState::Stopped => {
            ("after sale", ICON_HOURGLASS_TOP, colours.attention)
        }
        _ => ("sending", ICON_HOURGLASS_TOP, colours.accent),
    };
    let (place, response) = ui.allocate_exact_size(vec2(width, 32.0), Sense::hover());
    let name = format!("Price on pump {}: {word}", point.number);
    response.widget_info(|| WidgetInfo::labeled(egui::accesskit::Role::Label, true, &name));
    ui.painter().rect_filled(place, RADIUS, colours.wash(tone));
    let room = place.shrink2(vec2(GAP + 2.0, 0.0));
    Text::new(point.number.to_string())
        .bold()
        .paint_line(ui, room, Align2::LEFT_CENTER);
    let word = Text::new(word)
        .size(SMALL)
        .bold()
        .colour(tone.ink)
        .paint_line(ui, room, Align2::RIGHT_CENTER);
    paint_icon(
        ui,
        pos2(word.left() - 12.0, place.center().y),
        icon,
        16.0,
        tone.ink,
    );
}
