//! The window's two screens: the welcome, and the console.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::console::Console;
use super::session::Backend;
use super::welcome::{Welcome, needs_pairing};
use super::{Launcher, Session};
use crate::api::{Refusal, StationPlace};

enum Screen {
    Welcome(Box<Welcome>),
    Console(Box<Console<Session>>),
}

pub struct App {
    launcher: Arc<dyn Launcher>,
    screen: Screen,
    /// This is set once the window has shown a station.
    started: Arc<AtomicBool>,
    opened: Instant,
}

fn open_console(
    context: &egui::Context,
    mut session: Session,
    started: &AtomicBool,
) -> Box<Console<Session>> {
    session.repaint_on_change(context.clone());
    super::theme::recall(context, &session.folders().preferences);
    started.store(true, Ordering::Relaxed);
    context.request_repaint();
    Box::new(Console::new(session))
}

impl App {
    pub fn new(
        context: &egui::Context,
        launcher: Arc<dyn Launcher>,
        first: Result<Session, Refusal>,
        started: Arc<AtomicBool>,
    ) -> Self {
        let screen = match first {
            Ok(session) => Screen::Console(open_console(context, session, &started)),
            Err(refusal) => Screen::Welcome(Box::new(Welcome::new(launcher.clone(), refusal))),
        };
        Self {
            launcher,
            screen,
            started,
            opened: Instant::now(),
        }
    }

    pub fn show(&mut self, ui: &mut egui::Ui) {
        match &mut self.screen {
            Screen::Console(console) => {
                console.show(ui);
                let is_remote = console.backend.place() == StationPlace::Elsewhere;
                if let Some(refusal) = console
                    .backend
                    .lost()
                    .filter(|refusal| is_remote && needs_pairing(refusal))
                {
                    self.screen =
                        Screen::Welcome(Box::new(Welcome::new(self.launcher.clone(), refusal)));
                    ui.ctx().request_repaint();
                }
            }
            Screen::Welcome(welcome) => {
                if let Some((session, first_manager)) = welcome.show(ui) {
                    let mut console = open_console(ui.ctx(), session, &self.started);
                    if let Some(command) = first_manager {
                        console.commission(command);
                    }
                    self.screen = Screen::Console(console);
                }
            }
        }
    }
}

impl eframe::App for App {
    /// This runs also while the window is minimised.
    fn logic(&mut self, context: &egui::Context, _: &mut eframe::Frame) {
        if let Screen::Console(console) = &mut self.screen {
            console.call_attention(context, self.opened.elapsed());
            console.guard_closing(context);
        }
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }
}
