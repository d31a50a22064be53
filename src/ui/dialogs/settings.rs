//! The site's settings, changed while it sells.

use egui::Ui;

use super::Dialog;
use crate::api::Command;
use crate::text::DialogError;
use crate::ui::editor::{Draft, Editor};
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;

pub struct SettingsDialog {
    editor: Editor,
    has_warned: bool,
}

impl SettingsDialog {
    pub fn new(scene: &Scene) -> Self {
        Self {
            editor: Editor::new(Draft::of(scene.snapshot, scene.queries.clone())),
            has_warned: false,
        }
    }
}

impl Dialog for SettingsDialog {
    fn title(&self) -> String {
        if self.editor.draft.is_demo {
            "Settings, until the demo is closed"
        } else {
            "Settings"
        }
        .into()
    }

    fn width(&self) -> f32 {
        Editor::WIDTH
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        scene.intents.extend(self.editor.show(ui).map(
            |site| match self.editor.draft.has_changes() {
                true => Intent::SendForDialog(Command::ChangeSite {
                    site: Box::new(site),
                }),
                false => Intent::CloseDialog,
            },
        ));
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        true
    }

    fn goes_back(&mut self) -> bool {
        if self.editor.close_page() {
            return true;
        }
        let must_warn = self.editor.has_changes() && !std::mem::replace(&mut self.has_warned, true);
        if must_warn {
            self.editor.show_error(DialogError::Unsaved);
        }
        must_warn
    }
}
