//! New prices beside the old, before they are set. A large move needs a second yes.

use egui::Ui;

use super::move_of;
use crate::api::{Command, Snapshot};
use crate::domain::PriceChange;
use crate::text::DialogError;
use crate::ui::dialogs::{Dialog, main_button};
use crate::ui::look::day_and_time;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{LARGE_TARGET, TARGET, palette};
use crate::ui::widgets::{Button, Column, Text, callout, enter_pressed, share, table};

const COLUMNS: [Column; 6] = [
    Column::text("Grade", 1.5),
    Column::text("Level", 0.6),
    Column::number("Old", 0.9),
    Column::number("New", 0.9),
    Column::number("Change", 1.0),
    Column::number("From", 2.0),
];

pub(super) struct ReviewDialog {
    changes: Vec<PriceChange>,
    remarks: Vec<String>,
}

impl ReviewDialog {
    pub fn new(changes: Vec<PriceChange>, remarks: Vec<String>) -> Self {
        Self { changes, remarks }
    }

    fn list(&self, ui: &mut Ui, snapshot: &Snapshot) {
        let site = &snapshot.site;
        let colours = palette(ui);
        table(ui, "review", COLUMNS, TARGET, &self.changes, |change| {
            let moved = move_of(snapshot, change, &self.changes);
            let ink = if moved.is_large() {
                colours.danger.ink
            } else {
                colours.text
            };
            [
                Text::new(site.grade_name(change.grade)).bold().into(),
                change.level.number().to_string().into(),
                site.facts.notation.price(moved.old).into(),
                Text::new(site.facts.notation.price(moved.new))
                    .bold()
                    .colour(ink)
                    .into(),
                Text::new(moved.percent()).bold().colour(ink).into(),
                change
                    .at
                    .map_or("now".into(), |time| day_and_time(site, time))
                    .into(),
            ]
        });
    }
}

/// Returns true for yes. Enter does not confirm here, and the button is not where the last one was.
fn question(ui: &mut Ui, scene: &mut Scene) -> bool {
    let colours = palette(ui);
    let width = share(ui, 2);
    callout(
        ui,
        colours.danger,
        "A price moves by more than 20%. Check the decimal point.",
    );
    let mut show = |ui: &mut Ui| {
        let button = |label, tone| {
            Button::new(label)
                .filled(tone)
                .width(width)
                .height(LARGE_TARGET)
        };
        scene.intents.extend(
            button("Go back", colours.accent)
                .show(ui)
                .then_some(Intent::CloseDialog),
        );
        button("Yes, these prices are right", colours.danger).show(ui)
    };
    ui.horizontal(&mut show).inner
}

impl Dialog for ReviewDialog {
    fn title(&self) -> String {
        "Check the new prices".into()
    }

    fn width(&self) -> f32 {
        800.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        let is_large = self
            .changes
            .iter()
            .any(|change| move_of(scene.snapshot, change, &self.changes).is_large());
        let is_confirmed = match is_large {
            true => question(ui, scene),
            false => main_button(ui, "Set these prices") || enter_pressed(ui),
        };
        if !self.remarks.is_empty() {
            callout(ui, palette(ui).attention, self.remarks.join(" "));
        }
        self.list(ui, scene.snapshot);
        if is_confirmed {
            let command = Command::SetPrices {
                changes: self.changes.clone(),
                confirmed: is_large,
            };
            scene.intents.push(Intent::SendForDialog(command));
        }
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        true
    }
}
