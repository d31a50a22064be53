//! One loop's thread: opens the port, runs the master, and starts either again when it fails.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, TrySendError};

use super::source::Source;
use crate::api::LoopFault;
use crate::domain::{LoopConfig, PointNumber};
use crate::line::{Line, LineError, Monitor, SerialSettings, Tap, Wire, devices_behind};
use crate::protocol::{Host, Master, Protocol, Report, Request};

/// A stop may be waiting for the line to come back.
const REOPEN_INTERVAL: Duration = Duration::from_millis(200);
const FIRST_PAUSE_AFTER_PANIC: Duration = Duration::from_secs(1);
const MAX_PAUSE_AFTER_PANIC: Duration = Duration::from_secs(4);
const PAUSE_WITHOUT_LINE: Duration = Duration::from_millis(25);
/// Beyond this the loop waits for the station.
const MAX_HELD_REPORTS: usize = 4096;

/// Never used again, not even by the same loop with other settings.
pub(super) type LoopId = u64;

pub(super) enum FromLoop {
    Report(PointNumber, Report),
    /// Why its line is down, or `None` once it is open.
    Line(Option<LoopFault>),
    /// What its port's name stands for, as found before each try at opening it.
    Devices(Vec<String>),
    /// It has a master that knows nothing yet.
    NewMaster,
}

/// The master's channels. A station that is waiting for the disk must not hold up the loop, or a
/// stop could not pass; so reports wait here.
pub(super) struct LoopChannels {
    id: LoopId,
    requests: Receiver<Request>,
    to_station: Sender<(LoopId, FromLoop)>,
    held: VecDeque<(LoopId, FromLoop)>,
    /// What the station sent before it heard of a new master was meant for the old one.
    awaits_restore: bool,
}

impl LoopChannels {
    pub fn new(
        id: LoopId,
        requests: Receiver<Request>,
        to_station: Sender<(LoopId, FromLoop)>,
    ) -> Self {
        Self {
            id,
            requests,
            to_station,
            held: VecDeque::new(),
            awaits_restore: false,
        }
    }

    fn send(&mut self, message: FromLoop) {
        self.held.push_back((self.id, message));
        self.pass_on();
    }

    fn pass_on(&mut self) {
        while let Some(message) = self.held.pop_front() {
            if self.held.len() >= MAX_HELD_REPORTS {
                let _ = self.to_station.send(message);
            } else if let Err(TrySendError::Full(message)) = self.to_station.try_send(message) {
                return self.held.push_front(message);
            }
        }
    }

    fn report_line(&mut self, fault: Option<LoopFault>) {
        self.send(FromLoop::Line(fault));
    }
}

impl Host for LoopChannels {
    fn next_request(&mut self) -> Option<Request> {
        self.pass_on();
        self.requests
            .try_iter()
            .find(|request| request.reaches_master(&mut self.awaits_restore))
    }

    fn report(&mut self, point: PointNumber, report: Report) {
        // A running figure that cannot go now is out of date by the time it can.
        if self.held.is_empty() || !matches!(report, Report::Flow { .. }) {
            self.send(FromLoop::Report(point, report));
        }
    }
}

pub(super) struct LoopWorker {
    pub master: Box<dyn Master>,
    pub source: Source,
    pub serial: SerialSettings,
    pub protocol: &'static Protocol,
    pub config: LoopConfig,
    pub trace: Option<PathBuf>,
    pub monitor: Monitor,
    pub channels: LoopChannels,
    pub ending: Arc<AtomicBool>,
    /// The station asks for the port to be opened again, under a master that knows nothing.
    pub restarting: Arc<AtomicBool>,
}

impl LoopWorker {
    /// A panic is a fault of this program. It costs its loop what a restart of the console would.
    pub fn run(mut self) {
        let mut pause = FIRST_PAUSE_AFTER_PANIC;
        while catch_unwind(AssertUnwindSafe(|| self.keep_line_open())).is_err() {
            self.channels.report_line(Some(LoopFault::WorkerFailed));
            self.replace_master();
            self.go_without_line(pause);
            pause = MAX_PAUSE_AFTER_PANIC.min(pause * 2);
        }
    }

    fn replace_master(&mut self) {
        self.master = self.protocol.set_up(&self.config).master;
        self.channels.awaits_restore = true;
        self.channels.send(FromLoop::NewMaster);
    }

    fn go_without_line(&mut self, time: Duration) {
        let end = Instant::now() + time;
        while Instant::now() < end && !self.is_ending() {
            self.master.step_without_line(&mut self.channels);
            std::thread::sleep(PAUSE_WITHOUT_LINE);
        }
    }

    fn keep_line_open(&mut self) {
        while !self.is_ending() {
            if self.restarting.swap(false, Ordering::Relaxed) {
                self.replace_master();
            }
            self.channels
                .send(FromLoop::Devices(devices_behind(&self.config.port)));
            let line = self.source.open(self.serial);
            if let Err(error) = line.and_then(|line| self.serve(line)) {
                self.channels.report_line(Some(LoopFault::Port {
                    reason: error.to_string(),
                }));
                self.go_without_line(REOPEN_INTERVAL);
            }
        }
    }

    fn is_ending(&self) -> bool {
        self.ending.load(Ordering::Relaxed)
    }

    fn serve(&mut self, line: Box<dyn Line>) -> Result<(), LineError> {
        // Selling goes on without a trace that cannot be opened.
        let trace = self
            .trace
            .clone()
            .and_then(|path| Tap::open_trace(path).ok());
        let tap = Tap::new(self.monitor.clone(), trace, line.now());
        let mut wire = Wire::new(line, self.serial.byte_time(), &self.config, Some(tap));
        self.channels.report_line(None);
        while !self.is_ending() && !self.restarting.load(Ordering::Relaxed) {
            #[cfg(feature = "test-hooks")]
            panic_if_asked(&self.config);
            self.master.step(&mut wire, &mut self.channels)?;
        }
        Ok(())
    }
}

/// For the test of a panic: the loop panics once a file with its name
/// appears in the folder that this variable names.
#[cfg(feature = "test-hooks")]
fn panic_if_asked(config: &LoopConfig) {
    static FOLDER: std::sync::LazyLock<Option<PathBuf>> =
        std::sync::LazyLock::new(|| std::env::var_os("FORECOURT_PANIC_FOLDER").map(PathBuf::from));
    let is_asked = FOLDER.as_ref().is_some_and(|path| {
        std::fs::remove_file(path.join(format!("{}.panic", config.name))).is_ok()
    });
    assert!(!is_asked, "asked to panic");
}
