//! Buttons of which one is chosen.

use egui::Ui;

use super::{Button, share};

const IN_A_ROW: usize = 4;

/// The choices fill the available width.
pub fn choices<T: Copy + PartialEq>(ui: &mut Ui, chosen: &mut T, options: Vec<(T, String)>) {
    // The rows get even lengths, so that the last row does not have a single button.
    let in_a_row = options
        .len()
        .div_ceil(options.len().div_ceil(IN_A_ROW).max(1))
        .max(1);
    let width = share(ui, in_a_row);
    for row in options.chunks(in_a_row) {
        ui.horizontal(|ui| {
            for (option, label) in row {
                if Button::new(label)
                    .choice(chosen == option)
                    .width(width)
                    .show(ui)
                {
                    *chosen = *option;
                }
            }
        });
    }
}
