//! Saving a report or a log as files, away from the window's thread.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use egui::{Ui, vec2};

use super::{Ask, Dialog, main_button, side_button};
use crate::api::{Download, Export, ExportProgress, Period, Queries};
use crate::domain::{Format, Named, list_in_words};
use crate::text::DialogError;
use crate::ui::background_task::BackgroundTask;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{PADDING, palette};
use crate::ui::widgets::{Field, FieldId, Text, callout, enter_pressed, paint_bar};

const REDRAW_INTERVAL: Duration = Duration::from_millis(200);

pub fn ask(period: Period) -> Ask {
    let kinds = vec![
        (
            "Report and sales",
            vec![Export::Report(period), Export::Sales(period)],
        ),
        ("Payments", vec![Export::Payments(period)]),
        ("Price history", vec![Export::Prices]),
        ("Audit log", vec![Export::Audit]),
    ];
    ask_for(&period.to_string(), kinds)
}

/// Each kind has its label and its files. A single kind is not offered as a choice.
pub fn ask_for(subject: &str, kinds: Vec<(&'static str, Vec<Export>)>) -> Ask {
    let mut fields = vec![Field::choice(
        FieldId::Format,
        Format::ALL.iter().map(|format| format.label()),
        0,
    )];
    fields.extend(
        (kinds.len() > 1)
            .then(|| Field::choice(FieldId::Kind, kinds.iter().map(|(label, _)| label), 0)),
    );
    let ask = Ask::leading_on(
        format!("Export: {subject}"),
        fields,
        "Save…",
        move |form, _| {
            let ((_, exports), format) = form
                .chosen(FieldId::Kind, &kinds)
                .or(kinds.first())
                .zip(form.chosen(FieldId::Format, Format::ALL))
                .ok_or(DialogError::NothingChosen)?;
            Ok(ExportDialog {
                wanted: Some((exports.clone(), *format)),
                progress: Arc::default(),
                saving: BackgroundTask::default(),
                saved: None,
            })
        },
    );
    ask.explained(
        "CSV with semicolons also has decimal commas, as Excel expects in much of Europe.",
    )
}

struct Saved {
    words: String,
    first_file: PathBuf,
}

struct ExportDialog {
    /// The request is kept here until the work has started.
    wanted: Option<(Vec<Export>, Format)>,
    progress: Arc<ExportProgress>,
    /// The task gives nothing if no folder was chosen.
    saving: BackgroundTask<Option<Saved>>,
    saved: Option<Saved>,
}

fn save(
    queries: &dyn Queries,
    exports: &[Export],
    format: Format,
    folders: &Folders,
    progress: &ExportProgress,
) -> Result<Option<Saved>, DialogError> {
    let Some((folder, remark)) = folders.ask_for_folder() else {
        return Ok(None);
    };
    let files = exports
        .iter()
        .map(|export| queries.download(Download::Export(*export, format), &folder, progress))
        .collect::<Result<Vec<_>, _>>()?;
    let names = list_in_words(
        files
            .iter()
            .filter_map(|path| Some(path.file_name()?.display())),
        "and",
    );
    let words = format!("{remark}Saved {names} in {}", folder.display());
    Ok(files
        .into_iter()
        .next()
        .map(|first_file| Saved { words, first_file }))
}

impl Drop for ExportDialog {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

impl Dialog for ExportDialog {
    fn title(&self) -> String {
        "Export".into()
    }

    fn width(&self) -> f32 {
        600.0
    }

    fn show(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene,
        folders: &Folders,
    ) -> Result<(), DialogError> {
        if let Some((exports, format)) = self.wanted.take() {
            let folders = folders.clone();
            let queries = scene.queries.clone();
            let progress = self.progress.clone();
            self.saving = BackgroundTask::start(ui.ctx(), move || {
                save(&*queries, &exports, format, &folders, &progress)
            });
        }
        let mut is_over = false;
        if let Some(saved) = self.saving.finished().transpose()? {
            is_over = saved.is_none();
            self.saved = saved;
        }
        if self.saving.is_running() {
            let percent = self.progress.percent();
            Text::new(format!(
                "Writing… {percent}%. The pumps are served meanwhile."
            ))
            .show(ui);
            let (_, track) = ui.allocate_space(vec2(ui.available_width(), PADDING));
            paint_bar(ui, track, percent as i64 * 10);
            is_over |= side_button(ui, "Cancel");
            ui.ctx().request_repaint_after(REDRAW_INTERVAL);
        } else if let Some(saved) = &self.saved {
            callout(ui, palette(ui).good, &saved.words);
            let buttons = ui.horizontal(|ui| (side_button(ui, "Open it"), main_button(ui, "Done")));
            if buttons.inner.0 && !(folders.open)(&saved.first_file) {
                return Err(DialogError::NoProgram);
            }
            is_over |= buttons.inner.1 || enter_pressed(ui);
        }
        scene.intents.extend(is_over.then_some(Intent::CloseDialog));
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        false
    }
}
