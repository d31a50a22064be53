//! One fueling point in the grid.

use std::time::Duration;

use egui::accesskit::Role;
use egui::{
    Align2, CornerRadius, Rect, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo, pos2, vec2,
};

use super::arm_face::arm_face;
use super::money_buttons::money_buttons;
use super::{Button, Text, paint_bar, paint_figure, paint_icon};
use crate::api::{PointState, PointView, Refusal};
use crate::domain::{Decimals, Mode, Site, Tender};
use crate::ui::action::Action;
use crate::ui::look::{Look, look_of, title_of};
use crate::ui::scene::{Intent, Scene};
use crate::ui::tokens::{BODY, GAP, RADIUS, SMALL, TARGET, palette};

/// A smaller tile has the compact form, or is only a chip.
pub const FULL_TILE: Vec2 = vec2(156.0, 140.0);
/// A tile of this size or less has text of the usual size.
const USUAL_TILE: Vec2 = vec2(156.0, 156.0);
const PULSE_FRAME: Duration = Duration::from_millis(50);

pub fn tile(ui: &mut Ui, place: Rect, point: &PointView, scene: &mut Scene) {
    let look = look_of(point, palette(ui));
    selectable(ui, place, point, &look, Sense::click(), scene);
    let scale = (place.size() / USUAL_TILE).min_elem().clamp(1.0, 1.7);
    let (header, body) = place.split_top_bottom_at_y(place.top() + 34.0 * scale);
    paint_frame(ui, place, header, &look);
    paint_header(
        ui,
        header.shrink2(vec2(GAP * scale, 0.0)),
        point,
        &look,
        scale,
    );
    let body = body.shrink2(vec2(GAP, GAP * 0.6) * scale);
    match &point.arm {
        Some(arm) => arm_face(ui, body, point, arm, scene, scale),
        None => pump_face(ui, body, point, &look, scene, scale),
    }
}

/// Makes the place select its point, and puts a ring around the selected point.
pub(super) fn selectable(
    ui: &Ui,
    place: Rect,
    point: &PointView,
    look: &Look,
    sense: Sense,
    scene: &mut Scene,
) {
    let is_selected = scene
        .selected
        .is_some_and(|view| view.number == point.number);
    let response = ui.interact(place, ui.unique_id().with(point.number), sense);
    let name = format!("{}: {}", title_of(point), look.word);
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_selected, &name));
    if response.clicked() || response.gained_focus() {
        scene.intents.push(Intent::Select(point.number));
    }
    if is_selected {
        let ring = Stroke::new(2.5, palette(ui).text);
        ui.painter()
            .rect_stroke(place.expand(1.5), RADIUS + 1.5, ring, StrokeKind::Outside);
    }
}

/// Gives the action that serves a calling customer with one tap.
pub(super) fn offer_at(point: &PointView, look: &Look) -> Option<Action> {
    let mut actions = [Action::Authorize, Action::Prepay, Action::Load].into_iter();
    actions.find(|action| look.pulses && action.applies_to(point))
}

pub(super) fn offer_button(ui: &Ui, action: Action, point: &PointView) -> Button {
    let name = format!(
        "{} {}",
        action.label().trim_end_matches('…'),
        title_of(point).to_lowercase()
    );
    action
        .button()
        .name(name)
        .guarded()
        .filled(palette(ui).attention)
}

fn pump_face(ui: &Ui, body: Rect, point: &PointView, look: &Look, scene: &mut Scene, scale: f32) {
    let (body, footer) = body.split_top_bottom_at_y(body.bottom() - TARGET.max(36.0 * scale));
    let site = &*scene.snapshot.site;
    if let Some(action) = offer_at(point, look) {
        calling(ui, (body, footer), point, action, scene, scale);
    } else if let Some(message) = message(point, scene.snapshot.all_stopped) {
        let is_at_rest = point.state == PointState::Idle && point.is_paid_up();
        let last = scene
            .snapshot
            .sales
            .iter()
            .find(|sale| is_at_rest && sale.point == point.number);
        if let Some(sale) = last {
            let words = format!(
                "Last: {}\n{}",
                site.facts.notation.money_with_unit(sale.figures.money),
                sale.grade_name
            );
            Text::new(words).size(12.0 * scale).muted().paint_label(
                ui,
                footer,
                Align2::LEFT_BOTTOM,
            );
        }
        let room = if point.is_paid_up() && last.is_none() {
            body.union(footer)
        } else {
            body
        };
        Text::new(message)
            .size(SMALL * scale)
            .muted()
            .paint_label(ui, room, Align2::CENTER_CENTER);
    } else {
        paint_figures(ui, body, point, site, scale);
        paint_limit(ui, body, footer, point, site, scale);
    }
    money_buttons(ui, footer, point, scene, scale);
}

pub(super) fn paint_frame(ui: &Ui, place: Rect, header: Rect, look: &Look) {
    let colours = palette(ui);
    let mut edge = colours.hairline();
    let mut fill = colours.surface;
    if look.pulses {
        let beat =
            (ui.input(|input| input.time) * std::f64::consts::TAU / 1.4).sin() as f32 * 0.5 + 0.5;
        edge = Stroke::new(1.0 + 2.5 * beat, look.tone.fill);
        fill = fill.lerp_to_gamma(look.tone.fill, 0.20 * beat);
        ui.ctx().request_repaint_after(PULSE_FRAME);
    }
    ui.painter()
        .rect(place, RADIUS, fill, edge, StrokeKind::Inside);
    let top_corners = CornerRadius {
        sw: 0,
        se: 0,
        ..RADIUS.into()
    };
    ui.painter()
        .rect_filled(header, top_corners, look.tone.fill);
}

fn paint_header(ui: &Ui, room: Rect, point: &PointView, look: &Look, scale: f32) {
    let ink = look.tone.on_fill;
    let number = Text::new(point.number.to_string())
        .size(23.0 * scale)
        .bold()
        .colour(ink);
    let number = number.paint_line(ui, room, Align2::LEFT_CENTER);
    let icon_size = 18.0 * scale;
    let room = room.with_min_x(number.right() + icon_size + GAP);
    let word = Text::new(look.word).size(14.0 * scale).bold().colour(ink);
    let word = word.paint_line(ui, room, Align2::RIGHT_CENTER);
    paint_icon(
        ui,
        pos2(word.left() - icon_size * 0.7, room.center().y),
        look.icon,
        icon_size,
        ink,
    );
}

/// One tap authorises. The rest of the tile only selects, which is the way to a preset. The button
/// is never in the footer, because that is the place of a payment.
fn calling(
    ui: &Ui,
    (body, footer): (Rect, Rect),
    point: &PointView,
    action: Action,
    scene: &mut Scene,
    scale: f32,
) {
    let words =
        Some(grade_and_price(point, &scene.snapshot.site)).filter(|words| !words.is_empty());
    if point.is_paid_up() {
        Text::new(words.unwrap_or("Nozzle lifted".into()))
            .size(BODY * scale)
            .bold()
            .paint_line(ui, footer, Align2::CENTER_CENTER);
    }
    let place = body.with_max_y(body.bottom() - GAP / 2.0);
    if offer_button(ui, action, point)
        .text_size(BODY * scale)
        .show_at(ui, place)
    {
        scene.intents.push(Intent::Select(point.number));
        action.perform(Some(point), scene);
    }
}

/// Gives the words that stand in place of figures, where no figures would be true.
pub(super) fn message(point: &PointView, all_stopped: bool) -> Option<String> {
    let in_sale = point.money.is_some() || point.volume.is_some();
    Some(match point.state {
        PointState::Offline if point.pending.is_some() => "Stop not confirmed".into(),
        PointState::Offline if point.terms.is_some() => "No answer. A sale is open.".into(),
        PointState::Offline => "No answer".into(),
        PointState::Connecting => crate::ui::look::worded_for(point, "Looking for the pump"),
        PointState::Error => crate::ui::look::worded_for(point, &point.error.as_ref()?.to_string()),
        PointState::Fueling | PointState::Stopped | PointState::Finishing
            if !point.capabilities.live_figures =>
        {
            "This pump gives no running figures".into()
        }
        _ if in_sale || point.terms.is_some() => return None,
        PointState::Calling if all_stopped => "All pumps are stopped".into(),
        PointState::Idle | PointState::Calling if let Some(holder) = &point.reserved_by => {
            format!("Reserved by {}", holder.name)
        }
        PointState::Idle | PointState::Calling
            if matches!(
                point.authorize,
                Err(Refusal::AwaitsReview | Refusal::DiskFull)
            ) && point.is_paid_up() =>
        {
            "Not selling".into()
        }
        PointState::Idle
            if point.unpaid.is_empty()
                && point
                    .change_owed()
                    .any(|prepay| prepay.tender == Tender::Account) =>
        {
            "On account. Give no cash.".into()
        }
        PointState::Calling if point.mode == Mode::Closed => "Nozzle lifted".into(),
        PointState::Calling if point.unpaid.is_empty() => "Kept for a prepay".into(),
        PointState::Calling => "Take payment first".into(),
        PointState::Idle if point.awaits_only_a_manager() => "Give no change yet".into(),
        PointState::Idle if point.unpaid.is_empty() && !point.is_paid_up() => {
            "Change is owed".into()
        }
        PointState::Idle if point.is_paid_up() && all_stopped => "Held".into(),
        PointState::Idle if point.is_paid_up() => match point.mode {
            Mode::Cashier => "Ready",
            Mode::OnLift => "Authorises on lift",
            Mode::PrepayOnly => "Prepay only",
            Mode::Closed => "Not selling",
            Mode::Attended => point.attendant.as_deref().unwrap_or("No attendant"),
        }
        .into(),
        _ => return None,
    })
}

fn grade_and_price(point: &PointView, site: &Site) -> String {
    let grade = point.grade.map(|grade| site.grade_name(grade));
    let price = point.price.map(|price| site.facts.notation.price(price));
    grade
        .into_iter()
        .chain(price)
        .collect::<Vec<_>>()
        .join(" · ")
}

/// Paints the running sale, or the last unpaid sale of an idle pump. A figure that the pump does
/// not give is worked out from the price, and marked as such.
fn paint_figures(ui: &Ui, room: Rect, point: &PointView, site: &Site, scale: f32) {
    let notation = &site.facts.notation;
    let shown_sale = point
        .unpaid
        .last()
        .filter(|_| point.state == PointState::Idle && point.terms.is_none());
    let (money, volume, grade) = match shown_sale {
        Some(sale) => (
            Some(sale.figures.money),
            Some(sale.figures.volume),
            sale.grade_name.clone(),
        ),
        None => (point.money, point.volume, grade_and_price(point, site)),
    };
    let tenths = Decimals::new(1);
    let money_text = money.map(|money| notation.money(money)).or_else(|| {
        let estimate = volume?
            .cost_at(point.price?)
            .rounded_down(notation.money_decimals);
        Some(format!("≈{}", notation.money(estimate)))
    });
    let volume_text = volume.map(|volume| notation.volume(volume)).or_else(|| {
        Some(format!(
            "≈{}",
            money?
                .buys_at(point.price?)
                .rounded_down(tenths)
                .text(tenths)
        ))
    });

    let (money_room, rest) = room.split_top_bottom_at_fraction(0.52);
    let (volume_room, grade_room) = rest.split_top_bottom_at_fraction(0.5);
    paint_reading(
        ui,
        money_room,
        &notation.currency,
        money_text,
        32.0 * scale,
        scale,
    );
    paint_reading(
        ui,
        volume_room,
        notation.unit.symbol(),
        volume_text,
        14.0 * scale,
        scale,
    );
    Text::new(grade)
        .size(12.0 * scale)
        .muted()
        .paint_line(ui, grade_room, Align2::RIGHT_CENTER);
}

/// Paints the limit in the footer if the footer is free, and else as a thin bar above it.
fn paint_limit(ui: &Ui, body: Rect, footer: Rect, point: &PointView, site: &Site, scale: f32) {
    let Some(terms) = point.terms else { return };
    let mut track =
        Rect::from_min_size(body.left_bottom() - vec2(0.0, 2.0), vec2(body.width(), 3.0));
    if point.is_paid_up() {
        let words = terms.limit.map_or("Fill up".into(), |limit| {
            let words = if point.open_prepay().is_some() {
                "Prepaid"
            } else {
                "Up to"
            };
            format!("{words} {}", site.facts.notation.limit(limit))
        });
        track = footer
            .with_min_y(footer.bottom() - 12.0 * scale)
            .with_max_y(footer.bottom() - 4.0 * scale);
        let room = footer.with_max_y(if terms.limit.is_some() {
            track.top() - 4.0
        } else {
            track.bottom()
        });
        Text::new(words)
            .size(SMALL * scale)
            .muted()
            .paint_line(ui, room, Align2::LEFT_BOTTOM);
    }
    if let Some(permille) = point.progress_permille {
        paint_bar(ui, track, permille);
    }
}

/// Paints a small unit on the left, and the figure or a dash on the right.
pub(super) fn paint_reading(
    ui: &Ui,
    room: Rect,
    unit: &str,
    figure: Option<String>,
    size: f32,
    scale: f32,
) {
    let unit = Text::new(unit)
        .size(11.0 * scale)
        .muted()
        .paint_line(ui, room, Align2::LEFT_CENTER);
    let colour = if figure.is_some() {
        palette(ui).text
    } else {
        palette(ui).muted
    };
    paint_figure(
        ui,
        room.with_min_x(unit.right() + GAP / 2.0),
        figure.as_deref().unwrap_or("–"),
        size,
        colour,
    );
}
