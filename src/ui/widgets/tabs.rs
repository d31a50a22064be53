//! A row of tabs, for a dialog in which nothing is typed: the digits choose among them.

use egui::Ui;

use super::{Button, is_typed};

/// Returns true if the choice has changed.
pub fn tabs<T: Copy + PartialEq>(
    ui: &mut Ui,
    chosen: &mut T,
    options: impl IntoIterator<Item = (T, &'static str)>,
) -> bool {
    let before = *chosen;
    for (digit, (option, label)) in ('1'..='9').zip(options) {
        let button = Button::new(label)
            .choice(*chosen == option)
            .tooltip(format!("Key {digit}"));
        if button.show(ui) || is_typed(ui, digit) {
            *chosen = option;
        }
    }
    *chosen != before
}
