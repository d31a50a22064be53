//! The choice of light or dark, which lasts across restarts. Until one is made, the desktop's holds.

use std::path::Path;

use egui::{Context, Theme, Ui};

const FILE: &str = "theme";

pub(super) fn recall(context: &Context, folder: &Path) {
    if let Ok(name) = std::fs::read_to_string(folder.join(FILE)) {
        context.set_theme(Theme::from_dark_mode(name.trim() != "light"));
    }
}

pub(super) fn switch(ui: &Ui, folder: &Path) {
    let is_dark = !ui.visuals().dark_mode;
    ui.ctx().set_theme(Theme::from_dark_mode(is_dark));
    // A full disk has its own alert, and the theme changes all the same.
    let _ = std::fs::create_dir_all(folder);
    let _ = std::fs::write(folder.join(FILE), if is_dark { "dark" } else { "light" });
}
