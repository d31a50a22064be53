//! The on-screen pads, for numbers and for text.

use egui::Ui;
use egui_material_icons::icons::{ICON_BACKSPACE, ICON_SPACE_BAR};

use super::{Button, share};
use crate::domain::MAX_TYPED_CHARACTERS;
use crate::ui::tokens::{GAP, LARGE, LARGE_TARGET, TARGET, TITLE};

const ERASE: char = '<';
pub(super) const NARROW_LETTER_PAD_HEIGHT: f32 = 8.0 * TARGET + 7.0 * GAP / 2.0;
const KEYPAD_WIDTH: f32 = 236.0;
const KEYPAD_MARGIN: f32 = 18.0;

/// The keypad fills the available width.
pub fn keypad(ui: &mut Ui, text: &mut String) {
    let size = (share(ui, 3), LARGE_TARGET, TITLE);
    keys(ui, &["789", "456", "123", ".0<"], size, text);
}

/// The pad is laid out as a keyboard, or five keys wide where there is no room for more.
pub fn letter_pad(ui: &mut Ui, text: &mut String) {
    const SPACING: f32 = GAP / 2.0;
    let rows: &[&str] = match ui.available_width() >= 11.0 * (TARGET + SPACING) {
        true => &["1234567890<", "QWERTYUIOP-", "ASDFGHJKL;|", "ZXCVBNM .?_"],
        false => &[
            "12345", "67890", "ABCDE", "FGHIJ", "KLMNO", "PQRST", "UVWXY", "Z-. <",
        ],
    };
    let columns = rows.first().map_or(1, |row| row.len()) as f32;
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
                match (
                    button.for_touch_only().width(width).height(height).show(ui),
                    key,
                ) {
                    (true, ERASE) => drop(text.pop()),
                    (true, _) if text.len() < MAX_TYPED_CHARACTERS => text.push(key),
                    _ => {}
                }
            }
        });
    }
}

/// Gives room for a dialog's fields on the left, and for the keypad on the right.
pub fn beside_keypad(ui: &mut Ui) -> (Ui, Ui) {
    let room = ui.available_rect_before_wrap();
    let edge = room.right() - KEYPAD_WIDTH;
    let mut part = |place| ui.new_child(egui::UiBuilder::new().max_rect(place));
    (
        part(room.with_max_x(edge - KEYPAD_MARGIN)),
        part(room.with_min_x(edge)),
    )
}

/// Moves on to below the two parts of [`beside_keypad`].
pub fn below(ui: &mut Ui, left: &Ui, right: &Ui) {
    ui.advance_cursor_after_rect(left.min_rect().union(right.min_rect()));
}
