//! `forecourt` and `forecourt --demo`: finds the site and its data, and opens the window.

use std::path::{Path, PathBuf};

use directories::{ProjectDirs, UserDirs};

use super::{ConsoleArguments, Outcome, site};
use crate::domain::{PriceList, Site};
use crate::runtime::{self, RunningStation, Setup};
use crate::store::Store;
use crate::ui::{self, Launcher, Session};

const DEMO_SITE: &str = include_str!("../../assets/demo-site.json");

struct Folders {
    site_file: PathBuf,
    data: PathBuf,
    demo_data: PathBuf,
    trace: Option<PathBuf>,
}

impl Folders {
    fn start(&self, site: Site, data: &Path, is_demo: bool) -> Result<Session, String> {
        let running = RunningStation::start(Setup {
            site,
            site_file: (!is_demo).then(|| self.site_file.clone()),
            data: data.into(),
            is_demo,
            trace_folder: self.trace.clone(),
            wants_events: false,
        });
        let documents =
            UserDirs::new().and_then(|folders| Some(folders.document_dir()?.join("Forecourt")));
        let exports = documents
            .filter(|_| !is_demo)
            .unwrap_or_else(|| data.join("exports"));
        Ok(Session::new(
            running.map_err(|error| error.to_string())?,
            data.into(),
            exports,
        ))
    }
}

impl Launcher for Folders {
    fn site_file(&self) -> &Path {
        &self.site_file
    }

    fn start_site(&self) -> Result<Session, String> {
        self.start(site::load(&self.site_file)?, &self.data, false)
    }

    fn start_demo(&self) -> Result<Session, String> {
        let site = site::from_bytes("of the demo", DEMO_SITE.as_bytes())?;
        self.start(site, &self.demo_data, true)
    }

    fn save_site(&self, site: &Site) -> Result<(), String> {
        runtime::save_site(&self.site_file, site)
    }

    fn known_prices(&self) -> PriceList {
        Store::open_to_read(&self.data)
            .and_then(|store| store.prices())
            .unwrap_or_default()
    }
}

pub(super) fn run(arguments: ConsoleArguments) -> Outcome {
    let platform = ProjectDirs::from("", "", "Forecourt");
    let no_home = "This user has no home folder. Give --site and --data.";
    let in_platform = |folder: fn(&ProjectDirs) -> &Path, name| {
        platform.as_ref().map(|folders| folder(folders).join(name))
    };
    let default_demo = in_platform(ProjectDirs::data_local_dir, "demo");
    let folders = Folders {
        site_file: (arguments.site.clone())
            .or(in_platform(ProjectDirs::config_dir, "site.json"))
            .unwrap_or_else(|| "site.json".into()),
        data: (arguments.data.clone())
            .or(in_platform(ProjectDirs::data_local_dir, "data"))
            .ok_or(no_home)?,
        // A folder given without --demo is meant for the real site.
        demo_data: (arguments.data.clone().filter(|_| arguments.demo))
            .or(default_demo)
            .unwrap_or_else(|| std::env::temp_dir().join("forecourt-demo")),
        trace: arguments.trace,
    };
    // Whoever typed arguments has a terminal for errors; whoever clicked an icon needs the window.
    let from_icon = arguments.site.is_none() && arguments.data.is_none();
    let first = match (
        arguments.demo,
        arguments.site.is_some() || folders.site_file.exists(),
    ) {
        (true, _) => Some(Ok(folders.start_demo()?)),
        (false, true) if from_icon => Some(folders.start_site()),
        (false, true) => Some(Ok(folders.start_site()?)),
        (false, false) => None,
    };
    let shown_error = first
        .as_ref()
        .and_then(|result| result.as_ref().err().cloned());
    let started = ui::run(Box::new(folders), first)?;
    shown_error
        .filter(|_| !started)
        .map_or(Ok(()), |error| Err(error.into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_demo_site_is_in_order_and_is_written_as_it_is_read() {
        let site = site::from_bytes("", DEMO_SITE.as_bytes()).unwrap();
        assert_eq!(
            crate::protocol::check_site(&site).unwrap().loops,
            site.loops
        );
    }
}
