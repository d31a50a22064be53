//! Finds and reads a price list, and hands it to the review.

use std::path::PathBuf;

use egui::Ui;
use jiff::Timestamp;

use super::ReviewDialog;
use crate::domain::price_list::ImportedPrices;
use crate::report::read_price_list;
use crate::text::DialogError;
use crate::ui::background_task::BackgroundTask;
use crate::ui::dialogs::{Dialog, main_button, side_button};
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::{Choice, Folders, Wanted};
use crate::ui::tokens::TARGET;
use crate::ui::widgets::{Text, enter_pressed, entry_field, type_into};

#[derive(Default)]
pub(super) struct ImportDialog {
    path: String,
    choosing: BackgroundTask<Choice>,
    reading: BackgroundTask<ImportedPrices>,
}

/// Of the rows whose time has passed, the latest for each price takes effect now.
fn review(
    ImportedPrices {
        mut changes,
        mut remarks,
        ..
    }: ImportedPrices,
    now: Timestamp,
) -> ReviewDialog {
    let has_passed = |at: Option<Timestamp>| at.is_some_and(|time| time <= now);
    if changes.iter().any(|change| has_passed(change.at)) {
        remarks.push("A time in the file has passed. That price would take effect now.".into());
        changes.sort_by_key(|change| change.at.unwrap_or(now));
        changes
            .iter_mut()
            .filter(|change| has_passed(change.at))
            .for_each(|change| change.at = None);
        let mut kept: Vec<crate::domain::PriceChange> = Vec::new();
        for change in changes {
            kept.retain(|price_change| !price_change.clashes_with(&change));
            kept.push(change);
        }
        changes = kept;
    }
    ReviewDialog::new(changes, remarks)
}

impl Dialog for ImportDialog {
    fn title(&self) -> String {
        "Import a price list".into()
    }

    fn width(&self) -> f32 {
        760.0
    }

    fn show(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene,
        folders: &Folders,
    ) -> Result<(), DialogError> {
        let words = "A CSV or Excel file with the columns Grade and Price, and maybe Level and \
                     Time. You see the prices before they are set.";
        Text::new(words).muted().paragraph(ui);
        type_into(ui, &mut self.path);
        entry_field(
            ui,
            "File",
            &self.path,
            "Choose the file, or type its path",
            "",
            true,
            egui::vec2(ui.available_width(), TARGET),
        );
        let buttons = ui.horizontal(|ui| {
            (
                side_button(ui, "Choose a file…"),
                main_button(ui, "Read it"),
            )
        });
        let is_confirmed = buttons.inner.1 || enter_pressed(ui);
        if (buttons.inner.0 || (is_confirmed && self.path.is_empty()))
            && !self.choosing.is_running()
        {
            let choose = folders.choose;
            self.choosing = BackgroundTask::start(ui.ctx(), move || Ok(choose(Wanted::PriceList)));
        }
        let path = match self.choosing.finished().transpose()? {
            Some(Choice::Chosen(path)) => Some(path),
            Some(Choice::Unavailable) => {
                return Err(DialogError::NoFileDialog);
            }
            _ => (is_confirmed && !self.path.is_empty())
                .then(|| PathBuf::from(self.path.trim().trim_matches('"'))),
        };
        let site = scene.snapshot.site.clone();
        let now = scene.snapshot.minute;
        if let Some(path) = path {
            self.path = path.display().to_string();
            self.reading = BackgroundTask::start(ui.ctx(), move || {
                read_price_list(&path, &site, now).map_err(|faults| DialogError::BadPriceList {
                    faults: faults.to_string(),
                })
            });
        }
        if let Some(list) = self.reading.finished().transpose()? {
            scene
                .intents
                .extend([Intent::CloseDialog, Intent::open(review(list, now))]);
        }
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        false
    }
}
