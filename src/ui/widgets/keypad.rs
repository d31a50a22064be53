//! The on-screen pads, for numbers and for text.

use egui::Ui;
use egui_material_icons::icons::{ICON_BACKSPACE, ICON_SPACE_BAR};

use super::entry::MOST_CHARACTERS;
use super::{Button, share};
use crate::ui::tokens::{GAP, LARGE, LARGE_TARGET, TARGET, TITLE};

const ERASE: char = '<';

/// Fills the width that it is given.
pub fn keypad(ui: &mut Ui, text: &mut String) {
    let size = (share(ui, 3), LARGE_TARGET, TITLE);
    keys(ui, &["789", "456", "123", ".0<"], size, text);
}

/// Five keys wide where there is room for no more, and else laid out as a keyboard.
pub fn letter_pad(ui: &mut Ui, text: &mut String) {
    const SPACING: f32 = GAP / 2.0;
    let rows: &[&str] = match ui.available_width() >= 11.0 * (TARGET + SPACING) {
        true => &["1234567890<", "QWERTYUIOP-", "ASDFGHJKL;|", "ZXCVBNM .?_"],
        false => &[
            "12345", "67890", "ABCDE", "FGHIJ", "KLMNO", "PQRST", "UVWXY", "Z-. <",
        ],
    };
    let columns = rows.first().map_or(1, |it| it.len()) as f32;
    let width = ((ui.available_width() + SPACING) / columns - SPACING).floor();
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing = egui::Vec2::splat(SPACING);
        keys(ui, rows, (width, TARGET, LARGE), text);
    });
}

fn keys(
    ui: &mut Ui,
    rows: &[&str],
    (width, height, text_size): (f32, f32, f32),
    text: &mut String,
) {
    for row in rows {
        ui.horizontal(|ui| {
            for key in row.chars() {
                let button = match key {
                    ERASE => Button::new("Erase").icon(ICON_BACKSPACE).icon_only(),
                    ' ' => Button::new("Space").icon(ICON_SPACE_BAR).icon_only(),
                    _ => Button::new(key)
                        .name(format!("Key {key}"))
                        .text_size(text_size),
                };
                match (button.width(width).height(height).show(ui), key) {
                    (true, ERASE) => drop(text.pop()),
                    (true, _) if text.len() < MOST_CHARACTERS => text.push(key),
                    _ => {}
                }
            }
        });
    }
}
