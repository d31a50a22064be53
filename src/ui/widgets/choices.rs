//! Buttons of which one is chosen.

use egui::Ui;

use super::{Button, share};

const IN_A_ROW: usize = 4;

/// Fills the width that it is given.
pub fn choices<T: Copy + PartialEq>(ui: &mut Ui, chosen: &mut T, options: Vec<(T, String)>) {
    let width = share(ui, options.len().min(IN_A_ROW));
    for row in options.chunks(IN_A_ROW) {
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
