//! New prices beside the old, before they are set. A large move needs a second yes.

use egui::{Align, Layout, Ui};

use super::preview::Preview;
use super::{ask_when, move_of};
use crate::api::{Command, Snapshot};
use crate::domain::price_list::Start;
use crate::domain::{PriceChange, list_in_words};
use crate::text::DialogError;
use crate::ui::dialogs::{Dialog, main_button};
use crate::ui::look::day_and_time;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{LARGE_TARGET, TARGET, palette};
use crate::ui::widgets::{
    Button, Column, Text, callout, enter_pressed, row_from_the_right, share, table,
};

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
    /// This is absent for prices that were typed.
    source: Option<Source>,
}

/// The price list from which the prices come.
struct Source {
    preview: Preview,
    price_headings: Vec<String>,
}

impl Source {
    fn sentence(&self) -> String {
        let headings = self.price_headings.iter();
        let headings = list_in_words(headings.map(|heading| format!("{heading:?}")), "and");
        match (self.price_headings.is_empty(), self.preview.is_remembered()) {
            (true, _) => String::new(),
            (false, true) => format!("The prices are from {headings}, as chosen before."),
            (false, false) => format!("The prices are from {headings}."),
        }
    }

    fn show(&self, ui: &mut Ui, scene: &mut Scene) -> Result<(), DialogError> {
        let mut wants_time = false;
        let mut wants_columns = false;
        row_from_the_right(ui, |ui| {
            wants_time = Button::new("Start at…").show(ui);
            wants_columns = Button::new("Other columns…").show(ui);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                Text::new(self.sentence()).muted().show(ui);
            });
        });
        let next = if wants_columns {
            Intent::open(self.preview.first_question(scene.snapshot)?)
        } else if wants_time {
            let preview = self.preview.clone();
            Intent::open(ask_when(move |time, snapshot| {
                preview.with_start(Start::At(time)).next_dialog(snapshot)
            }))
        } else {
            return Ok(());
        };
        scene.intents.extend([Intent::CloseDialog, next]);
        Ok(())
    }
}

impl ReviewDialog {
    pub fn new(changes: Vec<PriceChange>, remarks: Vec<String>) -> Self {
        Self {
            changes,
            remarks,
            source: None,
        }
    }

    pub fn of_list(self, preview: Preview, price_headings: Vec<String>) -> Self {
        Self {
            source: Some(Source {
                preview,
                price_headings,
            }),
            ..self
        }
    }

    fn command(&self, confirmed: bool) -> Command {
        let changes = self.changes.clone();
        match self
            .source
            .as_ref()
            .and_then(|source| source.preview.layout())
        {
            Some(layout) => Command::ImportPrices {
                changes,
                confirmed,
                layout,
            },
            None => Command::SetPrices { changes, confirmed },
        }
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
        if let Some(source) = &self.source {
            source.show(ui, scene)?;
        }
        if !self.remarks.is_empty() {
            callout(ui, palette(ui).attention, self.remarks.join(" "));
        }
        self.list(ui, scene.snapshot);
        if is_confirmed {
            scene
                .intents
                .push(Intent::SendForDialog(self.command(is_large)));
        }
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        true
    }
}
