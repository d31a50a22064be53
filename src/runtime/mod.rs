//! Threads and bounded channels: one worker for each loop, and one for the station.

mod exporter;
mod handle;
mod keeper;
mod loop_worker;
mod outlet;
mod printer;
mod router;
mod serve;
mod station_worker;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, bounded};
use jiff::Timestamp;

pub(crate) use handle::{Handle, Output, Ticket};
#[cfg(unix)]
pub(crate) use serve::serve_line;
pub(crate) use serve::serve_tcp;

use self::loop_worker::{LoopWorker, Source};
use self::router::Router;
use self::station_worker::{Clocks, StationWorker};
use crate::domain::{Port, Site};
use crate::protocol::Protocol;
use crate::sim::{Clock, Simulator, Start};
use crate::station::Station;
use crate::store::{Store, StoreError, Stored};

const REQUEST_QUEUE: usize = 1024;
const REPORT_QUEUE: usize = 4096;
const COMMAND_QUEUE: usize = 256;

pub(crate) struct Setup {
    pub site: Site,
    pub data: PathBuf,
    pub is_demo: bool,
    /// Where each loop's traffic is recorded, if anywhere.
    pub trace_folder: Option<PathBuf>,
    /// False for a reader that takes replies only, and gets the rest from snapshots.
    pub wants_events: bool,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum StartError {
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
pub(crate) struct Running {
    pub handle: Handle,
    pub outputs: Receiver<Output>,
    pub simulator: Simulator,
    station: Option<JoinHandle<()>>,
    loops: Vec<JoinHandle<()>>,
    ending: Arc<AtomicBool>,
}

pub(crate) fn spawn<T: Send + 'static>(
    name: &str,
    work: impl FnOnce() -> T + Send + 'static,
) -> std::io::Result<JoinHandle<T>> {
    std::thread::Builder::new().name(name.into()).spawn(work)
}

pub(crate) fn fresh_seed() -> u64 {
    Timestamp::now().as_millisecond().unsigned_abs()
}

/// Simulated pumps go on from the meters that the database last saw, as real ones would.
fn simulator_start(site: &Site, store: &Store) -> Stored<Start> {
    let mut meters = BTreeMap::new();
    for point in site.loops.iter().flat_map(|it| &it.points) {
        for (hose, memory) in store.point_memory(point.number)?.hoses {
            meters.insert(
                (point.number, hose),
                (memory.volume, memory.money.unwrap_or_default()),
            );
        }
    }
    Ok(Start {
        seed: fresh_seed(),
        meters,
        date: Some(site.facts.time_zone.to_datetime(Timestamp::now())),
    })
}

impl Running {
    pub fn start(setup: Setup) -> Result<Self, StartError> {
        let (site, store) = (Arc::new(setup.site), Store::open(&setup.data)?);
        let (start, mut simulator) = (simulator_start(&site, &store)?, Simulator::default());
        let (to_station, from_loops) = bounded(REPORT_QUEUE);
        let ending = Arc::new(AtomicBool::new(false));
        let (mut router, mut capabilities) = (Router::default(), BTreeMap::new());
        let mut workers = Vec::new();
        for (index, config) in site.loops.iter().enumerate() {
            let protocol = Protocol::named(&config.protocol).map_err(StartError::Site)?;
            let loop_setup = protocol.set_up(config);
            capabilities.extend(loop_setup.capabilities);
            let source = match &config.port {
                Port::Serial(device) => Source::Serial(device.clone()),
                Port::Tcp(address) => Source::Tcp(address.clone()),
                Port::Simulator => {
                    let added = simulator.add_loop(&site, config, &start, Clock::real());
                    Source::Simulator(added.map_err(StartError::Site)?)
                }
            };
            let trace = setup.trace_folder.as_ref().map(|folder| {
                std::fs::create_dir_all(folder)
                    .map(|()| folder.join(format!("loop-{}.trace", index + 1)))
            });
            let (to_loop, requests) = bounded(REQUEST_QUEUE);
            router.add_loop(config, to_loop);
            workers.push(LoopWorker {
                master: loop_setup.master,
                protocol,
                config: config.clone(),
                source,
                serial: protocol.serial.adapted_to(config),
                trace: trace.transpose().map_err(StartError::Trace)?,
                post: loop_worker::Post::new(index, requests, to_station.clone()),
                ending: ending.clone(),
            });
        }

        let (clocks, dispatch) = (Clocks::new(), router.clone());
        let dispatch = Box::new(move |request| dispatch.send(&request));
        let keeper = keeper::Keeper::start(setup.data.clone(), site.facts.time_zone.clone())?;
        let printer = printer::Printer::start(site.clone())?;
        let station = Station::start(
            site,
            setup.is_demo,
            capabilities,
            store,
            dispatch,
            clocks.now(),
        )?;
        let (to_commands, commands) = bounded(COMMAND_QUEUE);
        let (to_outputs, outputs) = bounded(outlet::QUEUE);
        let shared = Arc::new(Mutex::new(handle::Shared::new(station.snapshot())));
        let worker = StationWorker {
            station,
            clocks,
            commands,
            from_loops,
            outlet: outlet::Outlet::new(to_outputs, setup.wants_events),
            keeper,
            printer,
            exporter: exporter::Exporter::new(setup.data),
            shared: shared.clone(),
        };
        let mut running = Self {
            handle: Handle::new(router, to_commands, shared),
            outputs,
            simulator,
            station: Some(spawn("station", || worker.run())?),
            loops: Vec::new(),
            ending,
        };
        for (number, worker) in (1..).zip(workers) {
            running
                .loops
                .push(spawn(&format!("loop-{number}"), || worker.run())?);
        }
        Ok(running)
    }

    /// Before it is dropped, that can only be by a failure.
    pub fn has_ended(&self) -> bool {
        self.station.as_ref().is_none_or(JoinHandle::is_finished)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.handle.ask_to_end();
        // A thread that panicked has said so on standard error already.
        let _ = self.station.take().map(JoinHandle::join);
        self.ending.store(true, Ordering::Relaxed);
        self.loops.drain(..).for_each(|thread| drop(thread.join()));
    }
}
