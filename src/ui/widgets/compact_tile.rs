//! A point on a crowded screen: its number, its state, its money, and the buttons of a full tile.

use egui::{Align2, Rect, Sense, Ui, Vec2, pos2, vec2};

use super::money_buttons::money_buttons;
use super::tile::{offer_at, offer_button, paint_frame, selectable};
use super::{Text, paint_bar, paint_figure, paint_icon};
use crate::api::PointView;
use crate::domain::{Decimals, Notation};
use crate::ui::look::look_of;
use crate::ui::scene::{Intent, Scene};
use crate::ui::tokens::{LARGE, TARGET, TITLE, palette};

const HEADER: f32 = 24.0;
const INSET: f32 = 3.0;
pub const COMPACT_TILE: Vec2 = vec2(72.0, HEADER + 2.0 * TARGET + 2.0 * INSET);

/// Gives the running money, or the volume where the pump or the arm gives no money.
fn running_figure(point: &PointView, notation: &Notation) -> Option<String> {
    let tenths = Decimals::new(1);
    let of_arm = point.arm.as_ref().and_then(|arm| {
        Some(format!(
            "{:?}{}",
            arm.status.live?.gross.cut_to(Decimals::new(0)),
            arm.unit.symbol()
        ))
    });
    let volume = point.volume.map(|volume| {
        format!(
            "{}{}",
            volume.cut_to(tenths).text(tenths),
            notation.unit.symbol()
        )
    });
    of_arm
        .or(point.money.map(|money| notation.money(money)))
        .or(volume)
}

pub fn compact_tile(ui: &mut Ui, place: Rect, point: &PointView, scene: &mut Scene) {
    let colours = palette(ui);
    let look = look_of(point, colours);
    selectable(ui, place, point, &look, Sense::click(), scene);
    let (header, body) = place.split_top_bottom_at_y(place.top() + HEADER);
    paint_frame(ui, place, header, &look);
    let header = header.shrink2(vec2(2.0 * INSET, 0.0));
    Text::new(point.number.to_string())
        .size(LARGE)
        .bold()
        .colour(look.tone.on_fill)
        .paint_line(ui, header, Align2::LEFT_CENTER);
    paint_icon(
        ui,
        pos2(header.right() - 8.0, header.center().y),
        look.icon,
        16.0,
        look.tone.on_fill,
    );

    let body = body.shrink2(vec2(INSET, INSET / 2.0));
    let footer = body.with_min_y(body.bottom() - TARGET);
    let body = body.with_max_y(footer.top() - INSET);
    let offer = offer_at(point, &look);
    let word = Text::new(look.word).size(12.0).muted();
    if let Some(action) = offer {
        if offer_button(ui, action, point)
            .icon_only()
            .show_at(ui, body)
        {
            scene.intents.push(Intent::Select(point.number));
            action.perform(Some(point), scene);
        }
        if point.is_paid_up() {
            word.paint_line(ui, footer, Align2::CENTER_CENTER);
        }
    } else if let Some(figure) = running_figure(point, &scene.snapshot.site.facts.notation) {
        let (upper, lower) = body.split_top_bottom_at_fraction(0.62);
        paint_figure(ui, upper, &figure, TITLE, colours.text);
        word.paint_line(ui, lower, Align2::RIGHT_CENTER);
    } else {
        word.paint_line(ui, body, Align2::CENTER_CENTER);
    }
    if let Some(permille) = point.progress_permille.filter(|_| point.is_paid_up()) {
        paint_bar(
            ui,
            Rect::from_center_size(footer.center(), vec2(footer.width(), 6.0)),
            permille,
        );
    }
    // An arm's sales are paid together, from its bill.
    if point.arm.is_none() {
        money_buttons(ui, footer, point, scene, 1.0);
    }
}
