//! Every key, at a glance.

use egui::{Align2, Ui, vec2};

use super::Dialog;
use crate::text::DialogError;
use crate::ui::action::Action;
use crate::ui::scene::Scene;
use crate::ui::session::Folders;
use crate::ui::tokens::{BODY, GAP, LARGE, palette};
use crate::ui::widgets::Text;

const KEY_WIDTH: f32 = 108.0;
const ON_THE_GRID: [(&str, &str); 3] = [
    ("0–9, ← →", "Select a pump"),
    ("Enter", "Authorise, pay or refund"),
    ("Space", "Authorise a calling pump"),
];
const IN_DIALOGS: [(&str, &str); 10] = [
    ("Enter", "Confirm; in a payment, cash"),
    ("Esc", "Close"),
    ("↑ ↓", "Next field or row"),
    ("← →", "Choose, or turn the page"),
    ("PgUp, PgDn", "Scroll a table"),
    ("1–4", "Choose a tab"),
    ("Tab", "Next field or button"),
    ("Delete", "Empty the field"),
    ("+, *", "Pay by card, by account"),
    ("F1–F4", "A quick prepay"),
];

pub struct HelpDialog;

fn section(ui: &mut Ui, title: &str, lines: impl IntoIterator<Item = (String, String)>) {
    Text::new(title).size(LARGE).bold().show(ui);
    for (keys, effect) in lines {
        let (_, place) = ui.allocate_space(vec2(ui.available_width(), BODY + GAP));
        let (left, right) = place.split_left_right_at_x(place.left() + KEY_WIDTH);
        Text::new(keys)
            .bold()
            .colour(palette(ui).accent.ink)
            .paint_line(ui, left, Align2::LEFT_CENTER);
        Text::new(effect).paint_label(ui, right, Align2::LEFT_CENTER);
    }
}

impl Dialog for HelpDialog {
    fn title(&self) -> String {
        "Keys".into()
    }

    fn width(&self) -> f32 {
        1000.0
    }

    fn show(&mut self, ui: &mut Ui, _: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        let fixed = |(keys, effect): (&str, &str)| (keys.to_owned(), effect.to_owned());
        let of_action = |action: Action| {
            (
                action.keys_in_words(),
                action.label().trim_end_matches('…').to_owned(),
            )
        };
        ui.columns_const(|[left, middle, right]| {
            section(
                left,
                "At a pump",
                ON_THE_GRID
                    .map(fixed)
                    .into_iter()
                    .chain(Action::AT_A_POINT.map(of_action)),
            );
            section(
                middle,
                "Anywhere",
                Action::ANYWHERE
                    .into_iter()
                    .chain([Action::StopAll])
                    .map(of_action),
            );
            section(right, "In a dialog", IN_DIALOGS.map(fixed));
        });
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        false
    }
}
