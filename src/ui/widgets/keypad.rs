//! The on-screen number pad.

use egui::Ui;
use egui_material_icons::icons::ICON_BACKSPACE;

use super::entry::MOST_CHARACTERS;
use super::{Button, share};
use crate::ui::tokens::{LARGE_TARGET, TITLE};

const ERASE: char = '<';

/// Fills the width that it is given.
pub fn keypad(ui: &mut Ui, text: &mut String) {
    let width = share(ui, 3);
    for row in [
        ['7', '8', '9'],
        ['4', '5', '6'],
        ['1', '2', '3'],
        ['.', '0', ERASE],
    ] {
        ui.horizontal(|ui| {
            for key in row {
                let button = match key {
                    ERASE => Button::new("Erase").icon(ICON_BACKSPACE).icon_only(),
                    _ => Button::new(key).name(format!("Key {key}")).text_size(TITLE),
                };
                match (button.width(width).height(LARGE_TARGET).show(ui), key) {
                    (true, ERASE) => drop(text.pop()),
                    (true, _) if text.len() < MOST_CHARACTERS => text.push(key),
                    _ => {}
                }
            }
        });
    }
}
