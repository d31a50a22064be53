//! A message set off from what is around it.

use egui::{Frame, Ui};

use super::Text;
use crate::ui::tokens::{PADDING, RADIUS, Tone, palette};

pub fn callout(ui: &mut Ui, tone: Tone, message: impl std::fmt::Display) {
    let colours = palette(ui);
    let frame = Frame::NONE.fill(colours.wash(tone)).corner_radius(RADIUS);
    frame.inner_margin(PADDING).show(ui, |ui| {
        ui.set_width(ui.available_width());
        Text::new(message.to_string())
            .colour(tone.ink)
            .paragraph(ui);
    });
}
