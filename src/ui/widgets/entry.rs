//! A field for an amount. The field gets every typed key from its dialog, and needs no focus.

use egui::accesskit::Role;
use egui::{Align2, Event, Key, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo, vec2};

use super::{Text, paint_figure};
use crate::domain::MAX_TYPED_CHARACTERS;
use crate::ui::tokens::{GAP, PADDING, RADIUS, palette};

/// Takes this frame's typing. Nothing typed is dropped unseen: "1O" must be refused, not read as 1.
pub fn type_into(ui: &Ui, text: &mut String) {
    let max = MAX_TYPED_CHARACTERS.max(text.chars().count());
    ui.input(|input| {
        for event in &input.events {
            match event {
                Event::Text(typed) | Event::Paste(typed) => text.push_str(typed),
                Event::Key {
                    key: Key::Backspace,
                    pressed: true,
                    ..
                } => drop(text.pop()),
                Event::Key {
                    key: Key::Delete,
                    pressed: true,
                    ..
                } => text.clear(),
                // People press Ctrl+A in order to type over a field.
                Event::Key {
                    key: Key::A,
                    pressed: true,
                    modifiers,
                    ..
                } if modifiers.command => text.clear(),
                _ => {}
            }
        }
    });
    *text = text
        .trim_start()
        .chars()
        .filter(|character| !character.is_control())
        .take(max)
        .collect();
}

/// Shows `text`, or `placeholder` while the text is empty. Returns true if the field was tapped or
/// tabbed to.
pub fn entry_field(
    ui: &mut Ui,
    name: &str,
    text: &str,
    placeholder: &str,
    unit: &str,
    active: bool,
    size: Vec2,
) -> bool {
    let colours = palette(ui);
    let (place, response) = ui.allocate_exact_size(size, Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, active, name));
    let edge = if active {
        Stroke::new(2.0, colours.accent.ink)
    } else {
        colours.hairline()
    };
    ui.painter()
        .rect(place, RADIUS, colours.backdrop, edge, StrokeKind::Inside);
    let room = place.shrink2(vec2(PADDING, 0.0));
    let unit = Text::new(unit)
        .muted()
        .paint_line(ui, room, Align2::RIGHT_CENTER);
    let room = room.with_max_x(unit.left() - if unit.width() > 0.0 { GAP } else { 0.0 });
    let font_size = size.y * 0.46;
    if text.is_empty() {
        Text::new(placeholder)
            .size(font_size * 0.8)
            .muted()
            .paint_line(ui, room, Align2::RIGHT_CENTER);
    } else if text.contains(|character: char| character.is_alphabetic() || character == ' ') {
        // The end of a long text stays in view, as that is where the typing goes.
        let fitting = (room.width() / (font_size * 0.62)) as usize;
        let end: String = text
            .chars()
            .skip(text.chars().count().saturating_sub(fitting))
            .collect();
        Text::new(end)
            .size(font_size * 0.9)
            .bold()
            .paint_line(ui, room, Align2::RIGHT_CENTER);
    } else {
        paint_figure(ui, room, text, font_size, colours.text);
    }
    response.clicked() || response.gained_focus()
}
