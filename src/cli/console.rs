//! `forecourt`, with `--demo` or `--connect`: finds the station or starts it, and opens the window.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use directories::UserDirs;

use super::{ConsoleArguments, Outcome, failure, places, site};
use crate::api::{Queries, Refusal, StationPlace};
use crate::domain::Site;
use crate::http::{Host, Link, RemoteClient, Server, Serving, Target};
use crate::line::Monitors;
use crate::runtime::{self, LocalClient, Log, RunningStation, Setup, StartError, StationQueries};
use crate::store::{Store, StoreError};
use crate::ui::{self, Launcher, Session};

/// A service needs a moment to start its station after the set-up.
const START_PATIENCE: Duration = Duration::from_secs(10);

struct Stations {
    site_file: PathBuf,
    data: PathBuf,
    demo_data: PathBuf,
    /// A window that runs no station keeps its log and its theme here.
    own_folder: PathBuf,
    trace: Option<PathBuf>,
    listen: Option<SocketAddr>,
    /// This is set if the site's station never runs in this window.
    link: Option<Link>,
}

fn not_running(error: impl ToString) -> Refusal {
    Refusal::NotRunning {
        reason: error.to_string(),
    }
}

fn documents() -> Option<PathBuf> {
    Some(UserDirs::new()?.document_dir()?.join("Forecourt"))
}

impl Stations {
    fn attach(&self, link: Link) -> Result<Session, Refusal> {
        let exports = documents().unwrap_or_else(|| self.own_folder.join("exports"));
        Ok(Session::new(
            Box::new(RemoteClient::connect(link)?),
            self.own_folder.clone(),
            exports,
        ))
    }

    fn attach_to_folder(&self, data: &Path) -> Result<Session, Refusal> {
        self.attach(Link::new(Target::OnThisComputer(vec![data.into()]))?)
    }

    fn run_here(&self, site: Site, data: &Path, is_demo: bool) -> Result<Session, Refusal> {
        let site_file = (!is_demo).then(|| self.site_file.clone());
        let running = match RunningStation::start(Setup {
            site,
            site_file,
            data: data.into(),
            is_demo,
            trace_folder: self.trace.clone(),
        }) {
            // Another window may have started the station a moment ago.
            Err(error @ StartError::Store(StoreError::InUse { .. })) => {
                return self.attach_to_folder(data).map_err(|_| not_running(error));
            }
            other => other.map_err(not_running)?,
        };
        let handle = running.handle.clone();
        let host = Host::new(data, None, Ok(handle.clone())).map_err(not_running)?;
        let server = Server::start(
            &host,
            &Serving {
                listen: self.listen,
                ..Serving::default()
            },
        )
        .map_err(not_running)?;
        let exports = documents()
            .filter(|_| !is_demo)
            .unwrap_or_else(|| data.join("exports"));
        Ok(Session::new(
            Box::new(LocalClient::new(handle, (server, running))?),
            data.into(),
            exports,
        ))
    }
}

impl Launcher for Stations {
    fn place(&self) -> StationPlace {
        self.link
            .as_ref()
            .map_or(StationPlace::InThisWindow, Link::place)
    }

    fn site_file(&self) -> &Path {
        &self.site_file
    }

    fn start_site(&self) -> Result<Session, Refusal> {
        if let Some(link) = &self.link {
            return self.attach(link.clone());
        }
        self.attach_to_folder(&self.data)
            .or_else(|refusal| match refusal {
                Refusal::OtherVersion { .. } => Err(refusal),
                _ if !self.site_file.exists() => Err(Refusal::NotSetUp),
                _ => self.run_here(
                    site::load(&self.site_file).map_err(not_running)?,
                    &self.data,
                    false,
                ),
            })
    }

    fn start_demo(&self) -> Result<Session, Refusal> {
        self.attach_to_folder(&self.demo_data)
            .or_else(|_| self.run_here(site::demo().map_err(not_running)?, &self.demo_data, true))
    }

    fn save_site(&self, site: &Site) -> Result<(), Refusal> {
        let Some(link) = &self.link else {
            return runtime::save_site(&self.site_file, site);
        };
        link.set_up(site)?;
        let saved = Instant::now();
        while RemoteClient::connect(link.clone()).is_err() && saved.elapsed() < START_PATIENCE {
            std::thread::sleep(Duration::from_millis(200));
        }
        Ok(())
    }

    fn queries(&self) -> Arc<dyn Queries> {
        match &self.link {
            Some(link) => Arc::new(link.clone()),
            None => Arc::new(StationQueries::new(
                self.data.clone(),
                Monitors::default(),
                None,
            )),
        }
    }

    fn pair(&self, code: &str) -> Result<(), Refusal> {
        self.link.as_ref().ok_or(Refusal::WrongCode)?.pair(code)
    }
}

impl Stations {
    fn find(arguments: &ConsoleArguments) -> Result<Self, Box<dyn std::error::Error>> {
        let in_data = |name: &str| {
            places::in_data(name)
                .unwrap_or_else(|| std::env::temp_dir().join(format!("forecourt-{name}")))
        };
        let mut site_file = arguments
            .site
            .clone()
            .unwrap_or_else(|| places::in_settings("site.json"));
        let data = (arguments.data.clone())
            .or(places::in_data("data"))
            .ok_or("This user has no home folder. Give --site and --data.")?;
        // A folder given without --demo is meant for the real site.
        let demo_data = arguments
            .data
            .clone()
            .filter(|_| arguments.demo)
            .unwrap_or_else(|| in_data("demo"));
        let service = PathBuf::from(places::SERVICE_RUNTIME);
        let has_own_site =
            arguments.site.is_some() || arguments.data.is_some() || site_file.exists();
        let target = match (&arguments.connect, Store::moved_to(&data)?) {
            (Some(url), _) => Some(Target::at(
                url,
                &[data.clone(), demo_data.clone(), service],
                places::in_settings("stations.json"),
            )?),
            (None, Some(moved_to)) => Some(Target::OnThisComputer(vec![moved_to, service])),
            (None, None) => (!has_own_site && places::has_service())
                .then(|| Target::OnThisComputer(vec![service])),
        };
        if target.is_some() {
            site_file = places::SERVICE_SITE_FILE.into();
        }
        let link = target.map(Link::new).transpose()?;
        Ok(Self {
            site_file,
            data,
            demo_data,
            own_folder: in_data("window"),
            trace: arguments.trace.clone(),
            listen: arguments.listen,
            link,
        })
    }
}

pub(super) fn run(arguments: ConsoleArguments) -> Outcome {
    let stations = Stations::find(&arguments)?;
    let log_folder = match (arguments.demo, &stations.link) {
        (true, _) => stations.demo_data.clone(),
        (false, None) => stations.data.clone(),
        (false, Some(_)) => stations.own_folder.clone(),
    };
    let first = if arguments.demo {
        stations.start_demo()
    } else {
        stations.start_site()
    };
    // Whoever typed arguments has a terminal for errors; whoever clicked an icon needs the window.
    let is_typed = arguments.demo || arguments.site.is_some() || arguments.data.is_some();
    let problem = match &first {
        Err(Refusal::NotSetUp) if arguments.site.is_some() && stations.link.is_none() => {
            site::load(&stations.site_file)
                .err()
                .map(|error| error.to_string())
        }
        Err(Refusal::NotRunning { reason }) => Some(reason.clone()),
        _ => None,
    };
    if let Some(problem) = problem
        .clone()
        .filter(|_| is_typed && stations.link.is_none())
    {
        return Err(problem.into());
    }
    // A station that runs in this window has its own log, and two writers must not share a file.
    let own_log = (!Log::is_open()).then(|| Log::start(&stations.own_folder));
    let shown = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        ui::run(Arc::new(stations), first)
    }));
    drop(own_log);
    let reason = match shown {
        Ok(Ok(has_started)) => {
            return problem
                .filter(|_| !has_started)
                .map_or(Ok(()), |problem| Err(problem.into()));
        }
        Ok(Err(error)) => format!(
            "The window could not be opened: {error}\nThe window needs a display with OpenGL. Without one, use `forecourt serve`."
        ),
        Err(panic) => format!(
            "The window has failed: {}\nNo sale is lost. Start Forecourt again.",
            runtime::panic_message(panic.as_ref())
        ),
    };
    let log = Log::start(&log_folder);
    tracing::error!("{reason}");
    let text = format!("{reason}\n\nThe log is {}.", log.path().display());
    drop(log);
    failure::show(&text);
    Err(reason.into())
}
