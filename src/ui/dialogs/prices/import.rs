//! Finds and reads a price list, and hands it to the preview.

use std::path::PathBuf;

use egui::Ui;

use super::preview::Preview;
use crate::api::Query;
use crate::report::PriceFile;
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
    reading: BackgroundTask<Preview>,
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
        let words = "A CSV, xlsx or ods file with the columns Grade and Price, and maybe Level and \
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
        if let Some(path) = path {
            self.path = path.display().to_string();
            let site = scene.snapshot.site.clone();
            let queries = scene.queries.clone();
            self.reading = BackgroundTask::start(ui.ctx(), move || {
                let file = PriceFile::open(&path, &site)?;
                let layouts = queries.query(Query::PriceLayouts)?.try_as_price_layouts();
                Ok(Preview::new(file, &layouts.ok_or(DialogError::TaskFailed)?))
            });
        }
        if let Some(preview) = self.reading.finished().transpose()? {
            let next = preview.next_dialog(scene.snapshot)?;
            scene
                .intents
                .extend([Intent::CloseDialog, Intent::Open(next)]);
        }
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        false
    }
}
