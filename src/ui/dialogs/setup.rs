//! The installer's way in: settings, proving, the lines and the support bundle.

use egui::Ui;
use egui_material_icons::icons::{
    ICON_FACT_CHECK, ICON_FOLDER_ZIP, ICON_MONITOR_HEART, ICON_SETTINGS,
};

use super::lines::LinesDialog;
use super::settings::SettingsDialog;
use super::{Dialog, ProveDialog};
use crate::api::{Download, ExportProgress, Refusal, StationPlace};
use crate::text::DialogError;
use crate::ui::background_task::BackgroundTask;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::palette;
use crate::ui::widgets::{ListRow, callout, is_typed};

#[derive(Default)]
pub struct SetupDialog {
    /// The task gives nothing if no folder was chosen.
    saving: BackgroundTask<Option<String>>,
    saved: Option<String>,
}

impl SetupDialog {
    fn save_bundle(&mut self, ui: &Ui, scene: &Scene, folders: &Folders) {
        let folders = folders.clone();
        let queries = scene.queries.clone();
        self.saving = BackgroundTask::start(ui.ctx(), move || {
            folders.save_in_chosen(|folder| {
                queries.download(Download::SupportBundle, folder, &ExportProgress::default())
            })
        });
    }
}

impl Dialog for SetupDialog {
    fn title(&self) -> String {
        "Set-up".into()
    }

    fn width(&self) -> f32 {
        620.0
    }

    fn show(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene,
        folders: &Folders,
    ) -> Result<(), DialogError> {
        let snapshot = scene.snapshot;
        let colours = palette(ui);
        let mut row = |key, icon, tone, title: &str, detail: &str| {
            ListRow {
                icon,
                tone,
                title: title.into(),
                detail: detail.into(),
            }
            .show(ui)
                || is_typed(ui, key)
        };
        let is_here = scene.place != StationPlace::Elsewhere;
        let (tone, detail) = match is_here {
            true => (
                colours.accent,
                "The site, its grades, loops, pumps and receipts".into(),
            ),
            false => (colours.neutral, Refusal::OnlyAtTheStation.to_string()),
        };
        if row('1', ICON_SETTINGS, tone, "Settings", &detail) && is_here {
            let dialog = SettingsDialog::new(scene);
            scene.intents.push(Intent::open(dialog));
        }
        let (tone, proved) = match snapshot
            .points
            .iter()
            .map(|point| point.unproved.len())
            .sum::<usize>()
        {
            0 => (colours.good, "Every hose is proved".into()),
            1 => (colours.attention, "1 hose has had no test delivery".into()),
            count => (
                colours.attention,
                format!("{count} hoses have had no test delivery"),
            ),
        };
        if row('2', ICON_FACT_CHECK, tone, "Prove the pumps", &proved) {
            scene.intents.push(Intent::open(ProveDialog));
        }
        if row(
            '3',
            ICON_MONITOR_HEART,
            colours.accent,
            "Lines",
            "Each loop's health, counters and traffic",
        ) {
            scene.intents.push(Intent::open(LinesDialog::new(snapshot)));
        }
        let detail = if self.saving.is_running() {
            "Saving…"
        } else {
            "One file with the settings, logs and traffic, and no PINs"
        };
        if row(
            '4',
            ICON_FOLDER_ZIP,
            colours.accent,
            "Save a support bundle",
            detail,
        ) && !self.saving.is_running()
        {
            self.save_bundle(ui, scene, folders);
        }
        if let Some(saved) = self.saving.finished() {
            self.saved = saved?;
        }
        self.saved
            .iter()
            .for_each(|words| callout(ui, colours.good, words));
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        false
    }
}
