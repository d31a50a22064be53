//! Threads and bounded channels: one worker for each loop, and one for the station.

mod backup_worker;
mod exporter;
mod handle;
mod keep_awake;
mod local_client;
mod log;
mod loop_worker;
mod loops;
mod output_queue;
mod play;
mod printer;
mod queries;
mod router;
mod scan;
mod site_file;
mod source;
mod station_worker;

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, Sender, bounded};
pub use handle::{Handle, Published, Subscription};
use jiff::Timestamp;
pub use local_client::LocalClient;
pub use log::{Log, log_panics, panic_message};
pub use output_queue::Output;
#[cfg(unix)]
pub use play::serve_line;
pub use play::serve_tcp;
pub use queries::StationQueries;
pub use scan::Scan;
pub use site_file::save_site;

use self::output_queue::OutputQueue;
use self::station_worker::{Clocks, StationWorker};
use crate::domain::Site;
use crate::line::Monitors;
use crate::protocol::UnknownProtocol;
use crate::sim::{AddLoopError, Simulator};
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
}

#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    Protocol(#[from] UnknownProtocol),
    #[error(transparent)]
    Simulator(#[from] AddLoopError),
    #[error("the trace folder cannot be used: {0}")]
    Trace(std::io::Error),
    #[error("a thread could not be started: {0}")]
    Thread(#[from] std::io::Error),
}

/// A station with its loops at work. Dropping it ends them in good order.
pub struct RunningStation {
    pub handle: Handle,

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

/// A panic of another thread leaves these values usable, and the pumps must still be served.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn fresh_seed() -> u64 {
    Timestamp::now().as_millisecond().unsigned_abs()
}

impl RunningStation {
    pub fn start(setup: Setup) -> Result<Self, StartError> {
        Self::start_writing_to(setup, None)
    }

    /// The queue gets every event from the start. Its sender is for the replies between them.
    pub fn start_with_output(
        setup: Setup,
    ) -> Result<(Self, Sender<Output>, Receiver<Output>), StartError> {
        let (sender, outputs) = bounded(output_queue::QUEUE);
        let running = Self::start_writing_to(setup, Some(OutputQueue::new(sender.clone())))?;
        Ok((running, sender, outputs))
    }

    fn start_writing_to(
        setup: Setup,
        output_queue: Option<OutputQueue>,
    ) -> Result<Self, StartError> {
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
        let log = Log::start(&setup.data);
        tracing::info!(
            "Forecourt {} has started for {}.",
            env!("CARGO_PKG_VERSION"),
            site.facts.name
        );

        let (to_commands, commands) = bounded(COMMAND_QUEUE);
        let queries = StationQueries::new(
            setup.data.clone(),
            loops.monitors.clone(),
            Some(site.clone()),
        );
        let shared = Arc::new(handle::Shared::new(&station, &loops.simulator, queries)?);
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
            output_queue,
            backup_worker: backup_worker::BackupWorker::start(
                setup.data.clone(),
                site.facts.time_zone.clone(),
            )?,
            printer: printer::Printer::start(site)?,
            exporter: exporter::Exporter::new(setup.data.clone()),
            data: setup.data,
            shared: shared.clone(),
        };
        let run = move || {
            let _awake = keep_awake::start();
            let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| worker.run()));
            shared.end(outcome.err().map(|panic| panic_message(panic.as_ref())));
            drop(log);
        };
        Ok(Self {
            handle,
            simulator,
            monitors,
            station: Some(spawn("station", run)?),
        })
    }
}

impl Drop for RunningStation {
    fn drop(&mut self) {
        self.handle.ask_to_end();
        // The thread catches its own panic, so there is no error to report.
        let _ = self.station.take().map(JoinHandle::join);
    }
}
