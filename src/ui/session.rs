//! What the window needs from the rest of the program.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::attention::Chime;
use super::sound::Speaker;
use crate::domain::{PriceList, Site};
use crate::line::Monitors;
use crate::report::ReportError;
use crate::runtime::{Output, RunningStation};
use crate::sim::Simulator;
use crate::station::{Actor, Command, Reply, Snapshot};

/// Nobody sees a dialog and dismisses it this quickly.
const NO_DIALOG_WITHIN: Duration = Duration::from_millis(700);

/// Starts a station from the welcome screen.
pub trait Launcher {
    fn site_file(&self) -> &Path;
    fn start_site(&self) -> Result<Session, String>;
    fn start_demo(&self) -> Result<Session, String>;
    fn save_site(&self, site: &Site) -> Result<(), String>;
    /// Those of a database that has outlived its site file.
    fn known_prices(&self) -> PriceList;
}

#[derive(Clone, Copy)]
pub enum Wanted {
    Folder,
    PriceList,
}

pub enum Choice {
    Chosen(PathBuf),
    Cancelled,
    /// This system has no file dialog.
    Unavailable,
}

#[derive(Clone)]
pub struct Folders {
    pub data: PathBuf,
    /// Where exports go when no other folder is chosen.
    pub exports: PathBuf,
    /// Waits for a person, so it is never called on the window's thread.
    pub choose: fn(Wanted) -> Choice,
    /// Shows a file in the system's program for it. False if there is none.
    pub open: fn(&Path) -> bool,
}

impl Folders {
    /// With a remark if the exports' folder has had to stand in. `None` if the person cancels.
    pub fn ask_for_folder(&self) -> Option<(PathBuf, &'static str)> {
        match (self.choose)(Wanted::Folder) {
            Choice::Chosen(folder) => Some((folder, "")),
            Choice::Unavailable => {
                Some((self.exports.clone(), "This computer has no file dialog. "))
            }
            Choice::Cancelled => None,
        }
    }

    /// Gives what to tell the user.
    pub fn save_in_chosen(
        &self,
        save: impl FnOnce(&Path) -> Result<PathBuf, ReportError>,
    ) -> Result<Option<String>, String> {
        let saved = self.ask_for_folder().map(|(folder, remark)| {
            save(&folder).map(|path| format!("{remark}Saved as {}", path.display()))
        });
        saved.transpose().map_err(|error| error.to_string())
    }
}

/// A running station; in tests, one on virtual time.
pub trait Backend {
    fn snapshot(&mut self) -> Arc<Snapshot>;
    fn send(&mut self, ticket: u64, command: Command);
    fn next_reply(&mut self) -> Option<(u64, Reply)>;
    fn chime(&mut self, chime: Chime);
    fn has_ended(&self) -> bool;
    fn simulator(&self) -> &Simulator;
    fn monitors(&self) -> Monitors;
    fn folders(&self) -> &Folders;
}

pub struct Session {
    running: RunningStation,
    folders: Folders,
    speaker: Speaker,
}

impl Session {
    pub fn new(running: RunningStation, data: PathBuf, exports: PathBuf) -> Self {
        let folders = Folders {
            data,
            exports: std::path::absolute(&exports).unwrap_or(exports),
            choose,
            open: |path| open::that_detached(path).is_ok(),
        };
        Self {
            running,
            folders,
            speaker: Speaker::start(),
        }
    }

    pub fn repaint_on_change(&self, context: egui::Context) {
        self.running.handle.watch(move || context.request_repaint());
    }
}

/// `rfd` gives the same answer for "cancelled" and "no dialog here"; only the time differs.
fn choose(wanted: Wanted) -> Choice {
    let asked = Instant::now();
    let dialog = rfd::FileDialog::new();
    let chosen = match wanted {
        Wanted::Folder => dialog.set_title("Save the files in").pick_folder(),
        Wanted::PriceList => dialog
            .set_title("Open a price list")
            .add_filter("Price lists", &["csv", "xlsx", "txt", "tsv", "CSV", "XLSX"])
            .pick_file(),
    };
    match chosen {
        Some(path) => Choice::Chosen(path),
        None if asked.elapsed() < NO_DIALOG_WITHIN => Choice::Unavailable,
        None => Choice::Cancelled,
    }
}

impl Backend for Session {
    fn snapshot(&mut self) -> Arc<Snapshot> {
        self.running.handle.snapshot()
    }

    fn send(&mut self, ticket: u64, command: Command) {
        self.running
            .handle
            .send(ticket.into(), Actor::Window, command);
    }

    fn next_reply(&mut self) -> Option<(u64, Reply)> {
        self.running
            .outputs
            .try_iter()
            .find_map(|output| match output {
                Output::Reply(ticket, reply) => Some((ticket.as_u64()?, reply)),
                _ => None,
            })
    }

    fn chime(&mut self, chime: Chime) {
        self.speaker.play(chime);
    }

    fn has_ended(&self) -> bool {
        self.running.has_ended()
    }

    fn simulator(&self) -> &Simulator {
        &self.running.simulator
    }

    fn monitors(&self) -> Monitors {
        self.running.monitors.clone()
    }

    fn folders(&self) -> &Folders {
        &self.folders
    }
}
