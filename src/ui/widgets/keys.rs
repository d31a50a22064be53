//! Keys as dialogs take them. One that is held down counts once: it may have opened the dialog.

use egui::{Event, Key, Ui};

pub fn is_pressed_once(ui: &Ui, wanted: Key) -> bool {
    let is_it = |event: &Event| matches!(event, Event::Key { key, pressed: true, repeat: false, .. } if *key == wanted);
    ui.input(|input| input.events.iter().any(is_it))
}

/// The sign may come from the number pad or from the main keys, on any layout.
pub fn is_typed(ui: &Ui, sign: char) -> bool {
    ui.input(|input| {
        input
            .events
            .iter()
            .any(|event| matches!(event, Event::Text(text) if text.contains(sign)))
    })
}

/// Says whether Enter was pressed. While a button has the focus, Enter belongs to that button.
pub fn enter_pressed(ui: &Ui) -> bool {
    is_pressed_once(ui, Key::Enter) && ui.memory(|memory| memory.focused().is_none())
}

/// Call this inside a scroll area. An area that a dialog covers stays where it is.
pub fn scroll_by_keys(ui: &Ui, row_height: f32) {
    for (key, rows) in [(Key::PageUp, 8.0), (Key::PageDown, -8.0)] {
        if ui.is_enabled() && ui.input(|input| input.key_pressed(key)) {
            ui.scroll_with_delta(egui::vec2(0.0, rows * row_height));
        }
    }
}
