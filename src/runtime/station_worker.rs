//! The station's thread. It owns the store, and is the only one that waits for the disk.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, select_biased};
use jiff::Timestamp;

use super::backup_worker::BackupWorker;
use super::exporter::Exporter;
use super::handle::{Input, Output, Shared};
use super::log::Log;
use super::loop_worker::{FromLoop, LoopId};
use super::loops::Loops;
use super::output_queue::OutputQueue;
use super::printer::Printer;
use super::site_file::{save_site, undo_save};
use crate::domain::Site;
use crate::station::{Accepted, Now, Refusal, Reply, SiteOrder, Station};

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
    pub log: Log,
    pub output_queue: OutputQueue,
    pub backup_worker: BackupWorker,
    pub printer: Printer,
    pub exporter: Exporter,
    pub shared: Arc<Mutex<Shared>>,
}

impl StationWorker {
    pub fn run(mut self) {
        let mut end_by = None;
        let mut published = Instant::now();
        let mut wait = TICK;
        let mut diagnosed = Instant::now();
        while end_by.is_none_or(|time| self.station.has_work_in_flight() && Instant::now() < time) {
            let mut reply = None;
            select_biased! {
                recv(self.commands) -> input => match input.unwrap_or(Input::End) {
                    Input::Command { ticket, actor, command } => {
                        let outcome = self.station.command(self.clocks.now(), actor, command);
                        let outcome = self.station.take_site_order().map_or(outcome, |order| self.change_site(order));
                        reply = Some(Output::Reply(ticket, outcome));
                    }
                    Input::Rejected(ticket, reason) => reply = Some(Output::Rejected(ticket, reason)),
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
                self.station.printer_failed(sale, &reason);
            }
            self.backup_worker
                .warnings
                .try_iter()
                .for_each(|warning| self.station.warn(warning));
            self.exporter.serve(&mut self.station);
            if diagnosed.elapsed() >= DIAGNOSIS_INTERVAL {
                self.loops
                    .new_symptoms()
                    .iter()
                    .for_each(|line| self.log.write(line));
                diagnosed = Instant::now();
            }
            // The snapshot goes first, so that whoever reads a reply already sees its effect.
            let due = reply.is_some() || published.elapsed() >= SNAPSHOT_INTERVAL;
            wait = if due { TICK } else { SNAPSHOT_INTERVAL };
            if due {
                self.publish(reply);
                published = Instant::now();
            }
            self.output_queue.pass_events(&mut self.station, &self.log);
        }
        self.station.finish(self.clocks.now());
        self.output_queue.pass_events(&mut self.station, &self.log);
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
        self.log.write("The settings are changed.");
        let unfinished = |error: super::StartError| {
            Refusal::Invalid(format!(
                "The settings are saved, but {error}. Restart the console."
            ))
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

    fn publish(&mut self, reply: Option<Output>) {
        let mut changed = reply.is_some();
        if Shared::lock(&self.shared).on_change.is_some() {
            let snapshot = self.station.snapshot();
            let mut shared = Shared::lock(&self.shared);
            if *shared.snapshot != snapshot {
                shared.snapshot = Arc::new(snapshot);
                changed = true;
            }
        }
        reply
            .into_iter()
            .for_each(|output| self.output_queue.send(output));
        if let Some(on_change) = Shared::lock(&self.shared)
            .on_change
            .as_ref()
            .filter(|_| changed)
        {
            on_change();
        }
    }
}
