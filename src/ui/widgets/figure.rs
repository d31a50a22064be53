//! Numbers whose digits stay in place while they run.

use egui::{Align2, Color32, Rect, Ui, pos2};

use crate::ui::tokens::bold;

/// These widths are fractions of the font's size.
const DIGIT: f32 = 0.64;
const MARK: f32 = 0.30;

/// Paints the figure at the right of `room`, each character in a cell of fixed width, and smaller
/// if need be. Returns the left edge.
pub fn paint_figure(ui: &Ui, room: Rect, text: &str, size: f32, colour: Color32) -> f32 {
    let cell = |character: char| {
        if ".,".contains(character) {
            MARK
        } else {
            DIGIT
        }
    };
    let size = size
        .min(room.width() / text.chars().map(cell).sum::<f32>())
        .floor()
        .max(1.0);
    let mut edge = room.right();
    for character in text.chars().rev() {
        let width = cell(character) * size;
        let centre = pos2(edge - width / 2.0, room.center().y);
        ui.painter()
            .text(centre, Align2::CENTER_CENTER, character, bold(size), colour);
        edge -= width;
    }
    edge
}
