//! The loops' threads, started and ended to match the site.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crossbeam_channel::{Receiver, Sender, TryRecvError, bounded};
use jiff::Timestamp;

use super::loop_worker::{FromLoop, LoopChannels, LoopId, LoopWorker};
use super::router::Router;
use super::source::Source;
use super::{StartError, fresh_seed, spawn};
use crate::api::Symptom;
use crate::domain::{LoopConfig, Site};
use crate::line::Monitors;
use crate::protocol::{Protocol, Request};
use crate::sim::{Simulator, Start};
use crate::store::{Store, Stored};

const REQUEST_QUEUE: usize = 1024;

struct RunningLoop {
    id: LoopId,
    /// In the site.
    index: usize,
    config: LoopConfig,
    requests: Sender<Request>,
    ending: Arc<AtomicBool>,
    restarting: Arc<AtomicBool>,
    /// Disconnects once its thread has let go of the port.
    gone: Receiver<()>,
    symptom: Option<Symptom>,
}

impl Drop for RunningLoop {
    fn drop(&mut self) {
        self.ending.store(true, Ordering::Relaxed);
    }
}

/// Dropping it waits for every thread.
pub(super) struct Loops {
    running: Vec<RunningLoop>,
    ended: Vec<Receiver<()>>,
    last_id: LoopId,
    to_station: Sender<(LoopId, FromLoop)>,
    trace_folder: Option<PathBuf>,
    pub router: Router,
    pub simulator: Simulator,
    pub monitors: Monitors,
}

/// Simulated pumps go on from the meters that the database last saw, as real ones would.
fn simulator_start(site: &Site, store: &Store) -> Stored<Start> {
    let mut meters = BTreeMap::new();
    let mut meter_decimals = BTreeMap::new();
    for (_, point) in site.points() {
        let memory = store.point_memory(point.number)?;
        meter_decimals.extend(
            memory
                .proved_meter_decimals()
                .map(|decimals| (point.number, decimals)),
        );
        for (hose, memory) in memory.hoses {
            meters.insert(
                (point.number, hose),
                (memory.volume, memory.money.unwrap_or_default()),
            );
        }
    }
    Ok(Start {
        seed: fresh_seed(),
        meters,
        meter_decimals,
        date: Some(site.facts.time_zone.to_datetime(Timestamp::now())),
        ..Start::default()
    })
}

impl Loops {
    pub fn new(to_station: Sender<(LoopId, FromLoop)>, trace_folder: Option<PathBuf>) -> Self {
        Self {
            running: Vec::new(),
            ended: Vec::new(),
            last_id: 0,
            to_station,
            trace_folder,
            router: Router::default(),
            simulator: Simulator::default(),
            monitors: Monitors::default(),
        }
    }

    /// `None` for a loop that has been ended, whose last words count for nothing, as in a crash.
    pub fn index_of(&self, id: LoopId) -> Option<usize> {
        self.running
            .iter()
            .find(|running| running.id == id)
            .map(|running| running.index)
    }

    /// A loop whose settings are the same runs on. Gives the indexes of those that it has started.
    /// One that cannot be started does not keep the others from their requests.
    pub fn follow(&mut self, site: &Site, store: &Store) -> (Vec<usize>, Result<(), StartError>) {
        let start = simulator_start(site, store).unwrap_or_default();
        self.ended
            .retain(|receiver| receiver.try_recv() == Err(TryRecvError::Empty));
        for other in self
            .running
            .extract_if(.., |running| !site.loops.contains(&running.config))
        {
            self.simulator.remove_loop(&other.config.name);
            self.monitors.remove(&other.config.name);
            self.ended.push(other.gone.clone());
        }
        let mut started = Vec::new();
        let mut outcome = Ok(());
        for (index, config) in site.loops.iter().enumerate() {
            match self
                .running
                .iter_mut()
                .find(|running| running.config == *config)
            {
                Some(running) => running.index = index,
                None => match self.start(site, (index, config), &start) {
                    Ok(running) => {
                        self.running.push(running);
                        started.push(index);
                    }
                    Err(error) => outcome = Err(error),
                },
            }
        }
        self.router.lead_to(
            self.running
                .iter()
                .map(|running| (&running.config, running.requests.clone())),
        );
        (started, outcome)
    }

    fn start(
        &mut self,
        site: &Site,
        (index, config): (usize, &LoopConfig),
        start: &Start,
    ) -> Result<RunningLoop, StartError> {
        let protocol = Protocol::named(&config.protocol)?;
        let (to_loop, requests) = bounded(REQUEST_QUEUE);
        let (alive, gone) = bounded::<()>(0);
        self.last_id += 1;
        let worker = LoopWorker {
            master: protocol.set_up(config).master,
            protocol,
            config: config.clone(),
            source: Source::of(site, config, &self.simulator, start)?,
            serial: protocol.serial.adapted_to(config),
            trace: self
                .trace_folder
                .as_ref()
                .map(|path| path.join(format!("loop-{}.trace", index + 1))),
            monitor: self.monitors.of(&config.name),
            channels: LoopChannels::new(self.last_id, requests, self.to_station.clone()),
            ending: Arc::default(),
            restarting: Arc::default(),
        };
        let restarting = worker.restarting.clone();
        let ending = worker.ending.clone();
        let predecessors = self.ended.clone();
        spawn(&format!("loop-{}", index + 1), move || {
            // One of them may have had this port.
            predecessors.iter().for_each(wait_for);
            worker.run();
            drop(alive);
        })?;
        Ok(RunningLoop {
            id: self.last_id,
            index,
            config: config.clone(),
            requests: to_loop,
            ending,
            restarting,
            gone,
            symptom: None,
        })
    }

    pub fn restart(&self, index: usize) {
        for running in self.running.iter().filter(|running| running.index == index) {
            running.restarting.store(true, Ordering::Relaxed);
        }
    }

    /// A sentence for each loop whose symptom is not what it was at the last call.
    pub fn new_symptoms(&mut self) -> Vec<String> {
        let news = |running: &mut RunningLoop| {
            let symptom = self.monitors.of(&running.config.name).symptom();
            let words = symptom.map_or("Its line works well again.", Symptom::advice);
            (std::mem::replace(&mut running.symptom, symptom) != symptom)
                .then(|| format!("Loop {}: {words}", running.config.name))
        };
        self.running.iter_mut().filter_map(news).collect()
    }
}

fn wait_for(gone: &Receiver<()>) {
    while gone.recv().is_ok() {}
}

impl Drop for Loops {
    fn drop(&mut self) {
        self.ended
            .extend(self.running.drain(..).map(|running| running.gone.clone()));
        self.ended.iter().for_each(wait_for);
    }
}
