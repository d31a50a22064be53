//! The window. Its code draws the snapshot and sends commands, and decides nothing.

pub mod action;
pub mod app;
pub mod attention;
mod background_task;
pub mod console;
mod dialog_stack;
mod dialogs;
mod editor;
mod look;
mod panels;
mod sale_locks;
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

use crate::api::Refusal;

const ICON: &[u8] = include_bytes!("../../assets/icon.png");

/// Returns when the window is closed, with true if it has shown a station.
pub fn run(
    launcher: Arc<dyn Launcher>,
    first: Result<Session, Refusal>,
) -> Result<bool, eframe::Error> {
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
    eframe::run_native("Forecourt", options, Box::new(create))?;
    Ok(started.load(Ordering::Relaxed))
}
