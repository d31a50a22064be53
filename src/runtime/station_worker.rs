//! The station's thread. It owns the store, and is the only one that waits for the disk.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, select_biased};
use jiff::Timestamp;
use tracing::info;

use super::backup_worker::BackupWorker;
use super::exporter::Exporter;
use super::handle::{Input, Published, Shared};
use super::loop_worker::{FromLoop, LoopId};
use super::loops::Loops;
use super::output_queue::OutputQueue;
use super::printer::Printer;
use super::site_file::{save_site, undo_save};
use crate::api::{Accepted, AlertKind, Call, Refusal, Reply, Snapshot};
use crate::domain::Site;
use crate::station::{Now, SiteOrder, Station};

/// How long commands that are on their way to a pump may delay the end.
const GRACE: Duration = Duration::from_secs(5);
const TICK: Duration = Duration::from_millis(100);
/// However busy the loops are, a snapshot is built no more often than this.
const SNAPSHOT_INTERVAL: Duration = Duration::from_millis(40);

const DIAGNOSIS_INTERVAL: Duration = Duration::from_secs(10);

pub(super) struct Clocks(Instant);

impl Clocks {
    pub fn new() -> Self {
        Self(Instant::now())
    }

    pub fn now(&self) -> Now {
        Now {
            utc: Timestamp::now(),
            uptime: self.0.elapsed(),
        }
    }
}

pub(super) struct StationWorker {
    pub station: Station,
    pub clocks: Clocks,
    pub commands: Receiver<Input>,
    /// Before `loops`, which are waited for when dropped and must not be left waiting for this.
    pub from_loops: Receiver<(LoopId, FromLoop)>,
    pub loops: Loops,
    pub data: PathBuf,
    /// Absent where changed settings are not kept.
    pub site_file: Option<PathBuf>,
    pub output_queue: Option<OutputQueue>,
    pub backup_worker: BackupWorker,
    pub printer: Printer,
    pub exporter: Exporter,
    pub shared: Arc<Shared>,
}

impl StationWorker {
    pub fn run(mut self) {
        let mut end_by = None;
        let mut published = Instant::now();
        let mut wait = TICK;
        let mut diagnosed = Instant::now();
        self.pass_events();
        while end_by.is_none_or(|time| self.station.has_work_in_flight() && Instant::now() < time) {
            let mut reply = None;
            select_biased! {
                recv(self.commands) -> input => match input.unwrap_or(Input::End) {
                    Input::Call(call, answer) => reply = Some((answer, self.execute(*call))),
                    Input::Visit(visit) => visit(&mut self),
                    Input::End => end_by = end_by.or(Some(Instant::now() + GRACE)),
                },
                recv(self.from_loops) -> message => message.into_iter().for_each(|message| self.hear(message)),
                default(wait) => {}
            }
            self.station.tick(self.clocks.now());
            for index in self.station.take_loops_to_restart() {
                self.loops.restart(index);
            }
            for (sale, reason) in self.printer.print(self.station.take_receipts_to_print()) {
                self.station
                    .alert(None, AlertKind::NotPrinted { sale, reason });
            }
            self.backup_worker
                .warnings
                .try_iter()
                .for_each(|warning| self.station.alert(None, warning));
            self.exporter.serve(&mut self.station);
            if diagnosed.elapsed() >= DIAGNOSIS_INTERVAL {
                self.loops
                    .new_symptoms()
                    .iter()
                    .for_each(|line| info!("{line}"));
                diagnosed = Instant::now();
            }
            // The snapshot goes first, so that whoever reads a reply already sees its effect.
            let due = reply.is_some() || published.elapsed() >= SNAPSHOT_INTERVAL;
            wait = if due { TICK } else { SNAPSHOT_INTERVAL };
            if due {
                let has_news = self.publish_snapshot() || reply.is_some();
                if let Some((answer, reply)) = reply {
                    answer(reply);
                }
                if has_news {
                    self.shared.wake();
                }
                published = Instant::now();
            }
            self.pass_events();
        }
        self.station.finish(self.clocks.now());
        self.pass_events();
        info!("The station has ended.");
    }

    fn execute(&mut self, call: Call) -> Reply {
        let reply = self.station.command(self.clocks.now(), call);
        for request in self.station.take_simulator_requests() {
            self.loops.simulator.request(request);
        }
        self.station
            .take_site_order()
            .map_or(reply, |order| self.change_site(order))
    }

    fn pass_events(&mut self) {
        for numbered in self.station.take_events() {
            super::log::note(&numbered.event);
            self.output_queue
                .iter_mut()
                .for_each(|queue| queue.pass(&numbered));
            // Sending fails only while nobody listens.
            let _ = self.shared.events.send(Arc::new(numbered));
        }
        if let Some(queue) = &mut self.output_queue {
            queue.catch_up(&mut self.station);
        }
    }

    fn hear(&mut self, (id, message): (LoopId, FromLoop)) {
        let (Some(index), now) = (self.loops.index_of(id), self.clocks.now()) else {
            return;
        };
        match message {
            FromLoop::Report(point, report) => self.station.report(now, point, report),
            FromLoop::Line(fault) => self.station.line_changed(now, index, fault),
            FromLoop::Devices(devices) => self.station.note_devices(now, index, devices),
            FromLoop::NewMaster => self.station.restore_master(now, index),
        }
    }

    fn change_site(&mut self, order: SiteOrder) -> Reply {
        let mut saved = None;
        let save = |site: &Site| {
            self.site_file
                .iter()
                .try_for_each(|path| save_site(path, site).map(|()| saved = Some(path)))
        };
        let site = self
            .station
            .change_site(self.clocks.now(), order, save)
            .inspect_err(|_| drop(saved.map(|path| undo_save(path))))?;
        info!("The settings are changed.");
        self.shared.queries.set_site(site.clone());
        let unfinished = |error: super::StartError| Refusal::RestartNeeded {
            reason: error.to_string(),
        };
        let (started, outcome) = self.loops.follow(&site, self.station.store());
        started
            .into_iter()
            .for_each(|index| self.station.restore_master(self.clocks.now(), index));
        outcome.map_err(unfinished)?;
        self.backup_worker = BackupWorker::start(self.data.clone(), site.facts.time_zone.clone())
            .map_err(|error| unfinished(error.into()))?;
        self.printer = Printer::start(site).map_err(|error| unfinished(error.into()))?;
        Ok(Accepted::default())
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            simulator: self.loops.simulator.view(),
            ..self.station.snapshot()
        }
    }

    /// Says whether anything has changed.
    pub fn publish_snapshot(&mut self) -> bool {
        if self.shared.snapshots.receiver_count() == 0 {
            return false;
        }
        let snapshot = self.snapshot();
        self.shared.snapshots.send_if_modified(|last| {
            let is_new = *last.snapshot != snapshot;
            if is_new {
                *last = Published {
                    version: last.version + 1,
                    snapshot: Arc::new(snapshot),
                };
            }
            is_new
        })
    }
}
