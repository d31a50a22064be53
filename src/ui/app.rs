//! The window's two screens: the welcome, and the console.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::console::Console;
use super::session::Backend;
use super::welcome::Welcome;
use super::{Launcher, Session};

pub(super) struct App {
    welcome: Welcome,
    console: Option<Console<Session>>,
    started: Arc<AtomicBool>,
    opened: Instant,
}

impl App {
    pub fn new(
        context: &egui::Context,
        launcher: Box<dyn Launcher>,
        first: Option<Result<Session, String>>,
        started: Arc<AtomicBool>,
    ) -> Self {
        let problem = first
            .as_ref()
            .and_then(|result| result.as_ref().err().cloned());
        let mut app = Self {
            welcome: Welcome::new(launcher, problem),
            console: None,
            started,
            opened: Instant::now(),
        };
        first
            .into_iter()
            .flatten()
            .for_each(|session| app.open(context, session));
        app
    }

    fn open(&mut self, context: &egui::Context, session: Session) {
        session.repaint_on_change(context.clone());
        super::theme::recall(context, &session.folders().data);
        self.console = Some(Console::new(session));
        self.started.store(true, Ordering::Relaxed);
        context.request_repaint();
    }
}

impl eframe::App for App {
    /// Also while the window is minimised.
    fn logic(&mut self, context: &egui::Context, _: &mut eframe::Frame) {
        if let Some(console) = &mut self.console {
            console.call_attention(context, self.opened.elapsed());
        }
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        if let Some(console) = &mut self.console {
            console.show(ui);
        } else if let Some((session, first_manager)) = self.welcome.show(ui) {
            self.open(ui.ctx(), session);
            self.console
                .iter_mut()
                .zip(first_manager)
                .for_each(|(console, command)| console.commission(command));
        }
    }
}
