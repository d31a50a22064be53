//! A point at its smallest: a fingertip with its number, and its state as an icon and a colour.

use egui::{Align2, Rect, Sense, Ui};

use super::tile::selectable;
use super::{Text, paint_icon};
use crate::api::PointView;
use crate::ui::look::look_of;
use crate::ui::scene::Scene;
use crate::ui::tokens::{BODY, RADIUS, palette};

pub fn chip(ui: &mut Ui, place: Rect, point: &PointView, scene: &mut Scene) {
    let look = look_of(point, palette(ui));
    ui.painter().rect_filled(place, RADIUS, look.tone.fill);
    // The Tab key passes a chip by, so that it stays inside an open dialog.
    selectable(ui, place, point, &look, Sense::CLICK, scene);
    let (upper, lower) = place.shrink(2.0).split_top_bottom_at_fraction(0.52);
    Text::new(point.number.to_string())
        .size(BODY + 1.0)
        .bold()
        .colour(look.tone.on_fill)
        .paint_line(ui, upper, Align2::CENTER_CENTER);
    paint_icon(ui, lower.center(), look.icon, 16.0, look.tone.on_fill);
}
