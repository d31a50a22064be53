//! The rows of buttons that dialogs and pages end with.

use egui::{Align, Layout, Ui, vec2};

use super::Button;
use crate::ui::tokens::{LARGE, LARGE_TARGET, TARGET, palette};

/// Lays out one row of buttons from its right end.
pub fn row_from_the_right(ui: &mut Ui, fill: impl FnOnce(&mut Ui)) {
    let row = vec2(ui.available_width(), TARGET);
    ui.allocate_ui_with_layout(row, Layout::right_to_left(Align::Center), |ui| {
        ui.set_min_size(row);
        fill(ui);
    });
}

/// The main button is the one that Enter also presses, and fills what is left of its row.
pub fn main_button(ui: &mut Ui, label: &str) -> bool {
    let button = Button::new(label)
        .filled(palette(ui).accent)
        .text_size(LARGE);
    button
        .height(LARGE_TARGET)
        .width(ui.available_width())
        .show(ui)
}

pub fn side_button(ui: &mut Ui, label: &str) -> bool {
    Button::new(label)
        .height(LARGE_TARGET)
        .width(3.0 * LARGE_TARGET)
        .show(ui)
}
