//! What the window offers while it has no station.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use forecourt::api::{
    Answer, Client, Download, ExportProgress, Queries, Query, Refusal, Reply, Snapshot,
    StationPlace,
};
use forecourt::domain::{GradeId, Level, Site};
use forecourt::runtime::StationQueries;
use forecourt::ui::app::App;
use forecourt::ui::{Launcher, Session};

use super::*;

const CODE: &str = "K7M2";

/// Stands for a station that refuses the window until the test, a set-up or a pairing lets it in.
#[derive(Clone)]
pub struct FakeLauncher {
    place: StationPlace,
    refusal: Arc<Mutex<Option<Refusal>>>,
    pub saved: Arc<Mutex<Option<Site>>>,
    snapshot: Arc<Snapshot>,
    scans: Arc<StationQueries>,
    folder: Arc<tempfile::TempDir>,
}

impl FakeLauncher {
    pub fn new(place: StationPlace, refusal: Refusal) -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self {
            place,
            refusal: Arc::new(Mutex::new(Some(refusal))),
            saved: Arc::default(),
            snapshot: Arc::new(Rig::usual().station().snapshot()),
            scans: Arc::new(StationQueries::new(
                folder.path().into(),
                Default::default(),
                None,
            )),
            folder: Arc::new(folder),
        }
    }

    fn refuse(&self, refusal: Option<Refusal>) {
        *self.refusal.lock().unwrap() = refusal;
    }
}

impl Launcher for FakeLauncher {
    fn place(&self) -> StationPlace {
        self.place
    }

    fn site_file(&self) -> &Path {
        Path::new("site.json")
    }

    fn start_site(&self) -> Result<Session, Refusal> {
        let folder = self.folder.path();
        self.lost().map_or_else(
            || {
                Ok(Session::new(
                    Box::new(self.clone()),
                    folder.into(),
                    folder.into(),
                ))
            },
            Err,
        )
    }

    fn start_demo(&self) -> Result<Session, Refusal> {
        Err(Refusal::Busy)
    }

    fn save_site(&self, site: &Site) -> Result<(), Refusal> {
        *self.saved.lock().unwrap() = Some(site.clone());
        self.refuse(None);
        Ok(())
    }

    fn queries(&self) -> Arc<dyn Queries> {
        Arc::new(self.clone())
    }

    fn pair(&self, code: &str) -> Result<(), Refusal> {
        (code == CODE)
            .then(|| self.refuse(None))
            .ok_or(Refusal::WrongCode)
    }
}

impl Client for FakeLauncher {
    fn snapshot(&mut self) -> Arc<Snapshot> {
        self.snapshot.clone()
    }

    fn lost(&self) -> Option<Refusal> {
        self.refusal.lock().unwrap().clone()
    }

    fn place(&self) -> StationPlace {
        self.place
    }

    fn send(&mut self, _: u64, _: Command) {}

    fn next_reply(&mut self) -> Option<(u64, Reply)> {
        None
    }

    fn queries(&self) -> Arc<dyn Queries> {
        Arc::new(self.clone())
    }

    fn on_change(&mut self, _: Box<dyn Fn() + Send + Sync>) {}
}

impl Queries for FakeLauncher {
    fn query(&self, query: Query) -> Result<Answer, Refusal> {
        match query {
            Query::KnownPrices => Ok(Answer::KnownPrices(vec![(
                (GradeId(4), Level::One),
                amount("1.459"),
            )])),
            other => self.scans.query(other),
        }
    }

    fn download(&self, _: Download, _: &Path, _: &ExportProgress) -> Result<PathBuf, Refusal> {
        Err(Refusal::NotSetUp)
    }
}

impl Window<Option<App>> {
    pub fn launched_by(launcher: &FakeLauncher) -> Self {
        let launcher = Arc::new(launcher.clone());
        let show = move |ui: &mut egui::Ui, app: &mut Option<App>| {
            app.get_or_insert_with(|| {
                App::new(
                    ui.ctx(),
                    launcher.clone(),
                    launcher.start_site(),
                    Arc::default(),
                )
            })
            .show(ui);
        };
        let builder = Harness::builder()
            .with_size(vec2(1024.0, 768.0))
            .with_context_setup(tokens::install);
        let mut window = Self {
            harness: builder.build_ui_state(show, None),
            touches: 0,
        };
        window.draw();
        window
    }
}

#[test]
fn a_window_is_paired_by_a_code_and_asks_again_when_its_token_is_revoked() {
    let launcher = FakeLauncher::new(StationPlace::Elsewhere, Refusal::NoToken);
    let mut window = Window::launched_by(&launcher);
    assert!(window.shows("run `forecourt pair --data FOLDER`"));
    window.type_text("0000");
    window.tap("Pair");
    window.await_text("That code is wrong");
    window.press(Key::Delete);
    window.type_text(CODE);
    window.press(Key::Enter);
    window.await_text("Pump 1: Idle");
    launcher.refuse(Some(Refusal::WrongToken));
    window.await_text("run `forecourt pair --data FOLDER`");
}

#[test]
fn another_certificate_brings_a_warning_with_the_pairing_form() {
    let window = Window::launched_by(&FakeLauncher::new(
        StationPlace::Elsewhere,
        Refusal::WrongCertificate,
    ));
    assert!(
        window.shows("not the one that this window was paired with")
            && window.shows("Pairing code")
    );
}

#[test]
fn a_window_waits_for_its_station_and_opens_by_itself() {
    let launcher = FakeLauncher::new(
        StationPlace::OnThisComputer,
        Refusal::Unreachable {
            reason: "no route".into(),
        },
    );
    let mut window = Window::launched_by(&launcher);
    assert!(window.shows("Waiting for the station") && window.shows("no route"));
    launcher.refuse(None);
    window.await_text("Pump 1: Idle");
}

#[test]
fn a_site_that_did_not_start_gives_its_reason_and_is_tried_again() {
    let launcher = FakeLauncher::new(
        StationPlace::InThisWindow,
        Refusal::NotRunning {
            reason: "The disk is full.".into(),
        },
    );
    let mut window = Window::launched_by(&launcher);
    assert!(window.shows("The disk is full."));
    window.tap("Try the demo");
    window.await_text("too busy");
    launcher.refuse(None);
    window.tap("Start the site");
    window.await_text("Pump 1: Idle");
}

#[test]
fn a_window_on_another_computer_cannot_set_up_the_site() {
    let window = Window::launched_by(&FakeLauncher::new(
        StationPlace::Elsewhere,
        Refusal::NotSetUp,
    ));
    assert!(
        window.shows("only in a window on the station's own computer")
            && !window.shows("Set up this site")
    );
}
