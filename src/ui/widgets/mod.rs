//! The window's own widgets, one to a file.

mod arm_face;
mod bar;
mod button;
mod callout;
mod chip;
mod choices;
mod compact_tile;
mod entry;
mod field_id;
mod figure;
mod footer;
mod form;
mod keypad;
mod keys;
mod list_row;
mod money_buttons;
mod sheet;
mod table;
mod tabs;
mod text;
mod tile;

pub use bar::{paint_bar, paint_bar_in};
pub use button::Button;
pub use callout::callout;
pub use chip::chip;
pub use choices::choices;
pub use compact_tile::{COMPACT_TILE, compact_tile};
use egui::Ui;
pub use entry::{entry_field, type_into};
pub use field_id::FieldId;
pub use figure::paint_figure;
pub use footer::{main_button, row_from_the_right, side_button};
pub use form::{Field, Form, within};
pub use keypad::{below, beside_keypad, keypad, letter_pad};
pub use keys::{enter_pressed, is_pressed_once, is_typed, scroll_by_keys};
pub use list_row::ListRow;
pub use sheet::Sheet;
pub use table::{Cell, Column, growing_table, table};
pub use tabs::tabs;
pub use text::{Text, paint_icon};
pub use tile::{FULL_TILE, tile};

use super::tokens::GAP;

/// Gives the width of each of `count` things that share a row.
pub fn share(ui: &Ui, count: usize) -> f32 {
    let count = count.max(1) as f32;
    ((ui.available_width() - GAP * (count - 1.0)) / count).floor()
}
