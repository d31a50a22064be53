//! The window. It draws the snapshot and sends commands; it decides nothing.

pub mod action;
mod app;
pub mod attention;
mod background_task;
pub mod console;
mod dialog_stack;
mod dialogs;
mod editor;
mod look;
mod panels;
mod scene;
pub mod session;
mod sound;
mod theme;
pub mod tokens;
pub mod welcome;
mod widgets;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub use session::{Launcher, Session};

const ICON: &[u8] = include_bytes!("../../assets/icon.png");

/// Returns when the window is closed: true if a station ran in it.
/// `first` is absent when there is no site yet.
pub fn run(
    launcher: Box<dyn Launcher>,
    first: Option<Result<Session, String>>,
) -> Result<bool, String> {
    let viewport = egui::ViewportBuilder::default()
        .with_title("Forecourt")
        .with_app_id("forecourt")
        .with_icon(eframe::icon_data::from_png_bytes(ICON).unwrap_or_default())
        .with_inner_size([1360.0, 860.0])
        .with_min_inner_size([1000.0, 680.0]);
    let options = eframe::NativeOptions {
        viewport,
        ..Default::default()
    };
    let started = Arc::new(AtomicBool::new(false));
    let flag = started.clone();
    let create = move |context: &eframe::CreationContext| -> Result<Box<dyn eframe::App>, _> {
        tokens::install(&context.egui_ctx);
        Ok(Box::new(app::App::new(
            &context.egui_ctx,
            launcher,
            first,
            flag,
        )))
    };
    eframe::run_native("Forecourt", options, Box::new(create)).map_err(|error| {
        format!(
            "The window could not be opened: {error}\nWithout a display, use `forecourt headless`."
        )
    })?;
    Ok(started.load(Ordering::Relaxed))
}
