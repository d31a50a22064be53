//! Threads and bounded channels: one worker for each loop, and one for the station.

mod backup_worker;
mod exporter;
mod handle;
mod log;
mod loop_worker;
mod loops;
mod output_queue;
mod printer;
mod router;
mod scan;
mod serve;
mod site_file;
mod source;
mod station_worker;

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, bounded};
pub use handle::{Handle, Output, Ticket};
use jiff::Timestamp;
pub use scan::Scan;
#[cfg(unix)]
pub use serve::serve_line;
pub use serve::serve_tcp;
pub use site_file::save_site;

use self::station_worker::{Clocks, StationWorker};
use crate::domain::Site;
use crate::line::Monitors;
use crate::sim::Simulator;
use crate::station::Station;
use crate::store::{Store, StoreError};

const REPORT_QUEUE: usize = 4096;
const COMMAND_QUEUE: usize = 256;

pub struct Setup {
    pub site: Site,
    /// Where changed settings are kept, if anywhere.
    pub site_file: Option<PathBuf>,
    pub data: PathBuf,
    pub is_demo: bool,
    /// Where each loop's traffic is recorded, if anywhere.
    pub trace_folder: Option<PathBuf>,
    /// False for a reader that takes replies only, and gets the rest from snapshots.
    pub wants_events: bool,
}

#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error("{0}")]
    Site(String),
    #[error("the trace folder cannot be used: {0}")]
    Trace(std::io::Error),
    #[error("a thread could not be started: {0}")]
    Thread(#[from] std::io::Error),
}

/// A station with its loops at work. Dropping it ends them in good order.
pub struct RunningStation {
    pub handle: Handle,
    pub outputs: Receiver<Output>,
    pub simulator: Simulator,
    pub monitors: Monitors,
    station: Option<JoinHandle<()>>,
}

pub fn spawn<T: Send + 'static>(
    name: &str,
    work: impl FnOnce() -> T + Send + 'static,
) -> std::io::Result<JoinHandle<T>> {
    std::thread::Builder::new().name(name.into()).spawn(work)
}

pub fn fresh_seed() -> u64 {
    Timestamp::now().as_millisecond().unsigned_abs()
}

impl RunningStation {
    pub fn start(setup: Setup) -> Result<Self, StartError> {
        let site = Arc::new(setup.site);
        let store = Store::open(&setup.data)?;
        setup
            .trace_folder
            .iter()
            .try_for_each(std::fs::create_dir_all)
            .map_err(StartError::Trace)?;
        let (to_station, from_loops) = bounded(REPORT_QUEUE);
        let mut loops = loops::Loops::new(to_station, setup.trace_folder);
        loops.follow(&site, &store).1?;
        let clocks = Clocks::new();
        let router = loops.router.clone();
        let dispatch = Box::new(move |request| router.send(&request));
        let station = Station::start(site.clone(), setup.is_demo, store, dispatch, clocks.now())?;
        let log = log::Log::start(&setup.data)?;
        log.write(&format!(
            "Forecourt {} has started for {}.",
            env!("CARGO_PKG_VERSION"),
            site.facts.name
        ));

        let (to_commands, commands) = bounded(COMMAND_QUEUE);
        let (to_outputs, outputs) = bounded(output_queue::QUEUE);
        let shared = Arc::new(Mutex::new(handle::Shared::new(station.snapshot())));
        let handle = Handle::new(loops.router.clone(), to_commands, shared.clone());
        let simulator = loops.simulator.clone();
        let monitors = loops.monitors.clone();
        let worker = StationWorker {
            station,
            clocks,
            commands,
            from_loops,
            loops,
            site_file: setup.site_file,
            log,
            output_queue: output_queue::OutputQueue::new(to_outputs, setup.wants_events),
            backup_worker: backup_worker::BackupWorker::start(
                setup.data.clone(),
                site.facts.time_zone.clone(),
            )?,
            printer: printer::Printer::start(site)?,
            exporter: exporter::Exporter::new(setup.data.clone()),
            data: setup.data,
            shared,
        };
        Ok(Self {
            handle,
            outputs,
            simulator,
            monitors,
            station: Some(spawn("station", || worker.run())?),
        })
    }

    /// Before it is dropped, that can only be by a failure.
    pub fn has_ended(&self) -> bool {
        self.station.as_ref().is_none_or(JoinHandle::is_finished)
    }
}

impl Drop for RunningStation {
    fn drop(&mut self) {
        self.handle.ask_to_end();
        // A thread that panicked has said so on standard error already.
        let _ = self.station.take().map(JoinHandle::join);
    }
}
