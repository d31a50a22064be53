//! What a loading arm's tile shows below its header.

use egui::{Align2, Rect, Ui};
use egui_material_icons::icons::{ICON_LOCAL_SHIPPING, ICON_RECEIPT_LONG};

use super::tile::{message, paint_reading};
use super::{Button, Text, paint_bar};
use crate::api::{ArmView, Live, PointState, PointView};
use crate::domain::{Decimals, Quantity};
use crate::ui::action::Action;
use crate::ui::look::{grades_in_words, planned_on};
use crate::ui::scene::{Intent, Scene};
use crate::ui::tokens::{SMALL, TARGET, palette};

pub fn arm_face(
    ui: &Ui,
    mut room: Rect,
    point: &PointView,
    arm: &ArmView,
    scene: &mut Scene,
    scale: f32,
) {
    let colours = palette(ui);
    let is_reachable = !matches!(point.state, PointState::Offline | PointState::Connecting);
    let live = arm
        .status
        .live
        .filter(|_| is_reachable && point.state != PointState::Error);
    if let Some(alarm) = arm.status.alarms.first().filter(|_| is_reachable) {
        let (line, rest) = room.split_top_bottom_at_y(room.top() + 15.0 * scale);
        let more = arm.status.alarms.len() - 1;
        let count = if more > 0 {
            format!("{} alarms: ", more + 1)
        } else {
            String::new()
        };
        let text = Text::new(format!("{count}{alarm}"))
            .size(11.5 * scale)
            .bold();
        text.colour(colours.danger.ink)
            .paint_label(ui, line, Align2::LEFT_CENTER);
        room = rest;
    }
    if let Some(live) = live {
        return paint_live(ui, room, arm, live, scale);
    }
    let (above, footer) = room.split_top_bottom_at_y(room.bottom() - TARGET.max(36.0 * scale));
    let offer = if point.state == PointState::Calling && Action::Load.applies_to(point) {
        Some((
            Action::Load,
            Button::new("Load…")
                .icon(ICON_LOCAL_SHIPPING)
                .filled(colours.attention),
        ))
    } else if point.state == PointState::Idle && !point.unpaid.is_empty() {
        Some((
            Action::Bill,
            Button::new("Bill")
                .icon(ICON_RECEIPT_LONG)
                .filled(colours.owed),
        ))
    } else {
        None
    };
    let words = match point.state {
        PointState::Calling if arm.status.asks_for_driver => "Driver waiting".into(),
        PointState::Calling if !scene.snapshot.all_stopped => "Tanker waiting".into(),
        PointState::Authorized => {
            planned_on(point.number, arm).unwrap_or("Loading on its own".into())
        }
        PointState::Idle if arm.status.in_load => "Tanker at the bay".into(),
        PointState::Idle if !scene.snapshot.all_stopped => {
            grades_in_words(point, &scene.snapshot.site)
        }
        _ => message(point, scene.snapshot.all_stopped).unwrap_or_default(),
    };
    let place = if offer.is_some() { above } else { room };
    Text::new(words)
        .size(SMALL * scale)
        .muted()
        .paint_label(ui, place, Align2::CENTER_CENTER);
    if let Some((action, button)) = offer {
        let name = format!("{action:?} at arm {}", point.number);
        if button
            .name(name)
            .guarded()
            .text_size(14.0 * scale)
            .show_at(ui, footer)
        {
            scene.intents.push(Intent::Select(point.number));
            action.perform(Some(point), scene);
        }
    }
}

fn paint_live(ui: &Ui, room: Rect, arm: &ArmView, live: Live, scale: f32) {
    let unit = arm.unit.symbol();
    let tenths = |quantity: Quantity| quantity.cut_to(Decimals::new(1)).text(Decimals::new(1));
    let (gross, rest) = room.split_top_bottom_at_fraction(0.34);
    let (net, rest) = rest.split_top_bottom_at_fraction(0.28);
    let (flow, rest) = rest.split_top_bottom_at_fraction(0.38);
    let (preset, track) = rest.split_top_bottom_at_fraction(0.66);
    paint_reading(
        ui,
        gross,
        unit,
        Some(tenths(live.gross)),
        30.0 * scale,
        scale,
    );
    paint_reading(ui, net, "net", Some(tenths(live.net)), 14.0 * scale, scale);
    let small = |text: String, room, align| {
        Text::new(text)
            .size(12.0 * scale)
            .muted()
            .paint_line(ui, room, align)
    };
    let rate = live.rate.rounded(Decimals::new(0));
    small(format!("{rate:?} {unit}/min"), flow, Align2::LEFT_CENTER);
    small(
        live.temperature
            .map(|quantity| format!("{}°", tenths(quantity)))
            .unwrap_or_default(),
        flow,
        Align2::RIGHT_CENTER,
    );
    if let Some(max) = live.preset {
        small(format!("Up to {max:?} {unit}"), preset, Align2::LEFT_CENTER);
        paint_bar(
            ui,
            track.with_max_y(track.top() + 7.0 * scale),
            live.gross.permille_of(max),
        );
    }
}
