//! A bar that is filled part of the way.

use egui::{Color32, Rect, Ui};

use crate::ui::tokens::{RADIUS, palette};

pub fn paint_bar(ui: &Ui, track: Rect, permille: i64) {
    paint_bar_in(ui, track, permille, palette(ui).good.ink);
}

pub fn paint_bar_in(ui: &Ui, track: Rect, permille: i64, colour: Color32) {
    ui.painter()
        .rect_filled(track, RADIUS, palette(ui).neutral.fill);
    let done =
        track.with_max_x(track.left() + track.width() * permille.clamp(0, 1000) as f32 / 1000.0);
    ui.painter().rect_filled(done, RADIUS, colour);
}
