//! What the window needs from the rest of the program.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::attention::Chime;
use super::sound::Speaker;
use crate::api::{Client, Command, Queries, Refusal, Reply, Snapshot, StationPlace};
use crate::domain::Site;
use crate::text::DialogError;

/// Nobody sees a dialog and dismisses it this quickly.
const NO_DIALOG_WITHIN: Duration = Duration::from_millis(700);

/// Starts a station, or connects to one, for the welcome screen. A method that returns a
/// `Result` may take seconds, so the window calls it on another thread.
pub trait Launcher: Send + Sync {
    /// Says where the site's station runs or would run.
    fn place(&self) -> StationPlace;
    fn site_file(&self) -> &Path;
    fn start_site(&self) -> Result<Session, Refusal>;
    fn start_demo(&self) -> Result<Session, Refusal>;
    fn save_site(&self, site: &Site) -> Result<(), Refusal>;
    /// Answers `Query::Scan` and `Query::KnownPrices` before any station runs.
    fn queries(&self) -> Arc<dyn Queries>;
    fn pair(&self, code: &str) -> Result<(), Refusal>;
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
    /// The window remembers its theme here.
    pub preferences: PathBuf,
    /// Exports go here when no other folder is chosen.
    pub exports: PathBuf,
    /// This function waits for a person, so the window calls it on another thread.
    pub choose: fn(Wanted) -> Choice,
    /// Opens a file in the system's program for its kind. Returns false if there is no such
    /// program.
    pub open: fn(&Path) -> bool,
}

impl Folders {
    /// The folder comes with a remark if the exports' folder had to stand in. Gives `None` if the
    /// person cancels.
    pub fn ask_for_folder(&self) -> Option<(PathBuf, &'static str)> {
        match (self.choose)(Wanted::Folder) {
            Choice::Chosen(folder) => Some((folder, "")),
            Choice::Unavailable => {
                Some((self.exports.clone(), "This computer has no file dialog. "))
            }
            Choice::Cancelled => None,
        }
    }

    /// Gives the words to tell the user.
    pub fn save_in_chosen(
        &self,
        save: impl FnOnce(&Path) -> Result<PathBuf, Refusal>,
    ) -> Result<Option<String>, DialogError> {
        let saved = self.ask_for_folder().map(|(folder, remark)| {
            save(&folder).map(|path| format!("{remark}Saved as {}", path.display()))
        });
        saved.transpose().map_err(DialogError::from)
    }
}

/// A backend gives the console a station's [`Client`], a speaker and the computer's folders. Tests
/// put a station on virtual time here.
pub trait Backend {
    fn snapshot(&mut self) -> Arc<Snapshot>;
    fn send(&mut self, ticket: u64, command: Command);
    fn next_reply(&mut self) -> Option<(u64, Reply)>;
    fn chime(&mut self, chime: Chime);
    fn lost(&self) -> Option<Refusal>;
    fn place(&self) -> StationPlace;
    fn queries(&self) -> Arc<dyn Queries>;
    fn folders(&self) -> &Folders;
}

pub struct Session {
    client: Box<dyn Client>,
    folders: Folders,
    speaker: Speaker,
}

impl Session {
    pub fn new(client: Box<dyn Client>, preferences: PathBuf, exports: PathBuf) -> Self {
        let folders = Folders {
            preferences,
            exports: std::path::absolute(&exports).unwrap_or(exports),
            choose,
            open: |path| open::that_detached(path).is_ok(),
        };
        Self {
            client,
            folders,
            speaker: Speaker::start(),
        }
    }

    pub fn repaint_on_change(&mut self, context: egui::Context) {
        self.client
            .on_change(Box::new(move || context.request_repaint()));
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
            .add_filter(
                "Price lists",
                &["csv", "xlsx", "ods", "txt", "tsv", "CSV", "XLSX"],
            )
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
        self.client.snapshot()
    }

    fn send(&mut self, ticket: u64, command: Command) {
        self.client.send(ticket, command);
    }

    fn next_reply(&mut self) -> Option<(u64, Reply)> {
        self.client.next_reply()
    }

    fn chime(&mut self, chime: Chime) {
        self.speaker.play(chime);
    }

    fn lost(&self) -> Option<Refusal> {
        self.client.lost()
    }

    fn place(&self) -> StationPlace {
        self.client.place()
    }

    fn queries(&self) -> Arc<dyn Queries> {
        self.client.queries()
    }

    fn folders(&self) -> &Folders {
        &self.folders
    }
}
