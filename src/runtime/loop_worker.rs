//! One loop's thread: opens the port, runs the master, and opens the port again when it fails.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, TrySendError};

use crate::domain::{EchoSetting, PointNumber};
use crate::line::{Line, LineError, SerialSettings, Trace, Wire, connect_tcp, open_serial};
use crate::protocol::{Host, Master, Report, Request};
use crate::sim::SimulatedLoop;

const REOPEN_INTERVAL: Duration = Duration::from_secs(1);
const PAUSE_WITHOUT_LINE: Duration = Duration::from_millis(25);
/// Beyond this the loop waits for the station.
const MOST_HELD_REPORTS: usize = 4096;

pub(super) enum Source {
    Serial(String),
    Tcp(String),
    Simulator(SimulatedLoop),
}

pub(super) enum FromLoop {
    Report(PointNumber, Report),
    /// The loop's index, and why its line is down.
    Line(usize, Option<String>),
}

/// The master's channels. A station that is waiting for the disk must not hold up the loop, or a
/// stop could not pass; so reports wait here.
pub(super) struct Post {
    index: usize,
    requests: Receiver<Request>,
    to_station: Sender<FromLoop>,
    held: VecDeque<FromLoop>,
}

impl Post {
    pub fn new(index: usize, requests: Receiver<Request>, to_station: Sender<FromLoop>) -> Self {
        Self {
            index,
            requests,
            to_station,
            held: VecDeque::new(),
        }
    }

    fn send(&mut self, message: FromLoop) {
        self.held.push_back(message);
        self.pass_on();
    }

    fn pass_on(&mut self) {
        while let Some(message) = self.held.pop_front() {
            if self.held.len() >= MOST_HELD_REPORTS {
                let _ = self.to_station.send(message);
            } else if let Err(TrySendError::Full(message)) = self.to_station.try_send(message) {
                return self.held.push_front(message);
            }
        }
    }

    fn tell_of_line(&mut self, fault: Option<String>) {
        self.send(FromLoop::Line(self.index, fault));
    }
}

impl Host for Post {
    fn next_request(&mut self) -> Option<Request> {
        self.pass_on();
        self.requests.try_recv().ok()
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
    pub echo: EchoSetting,
    pub trace: Option<PathBuf>,
    pub post: Post,
    pub ending: Arc<AtomicBool>,
}

impl LoopWorker {
    pub fn run(mut self) {
        while let Err(error) = self.open().and_then(|line| self.serve(line)) {
            self.post.tell_of_line(Some(error.to_string()));
            let reopen_at = Instant::now() + REOPEN_INTERVAL;
            while Instant::now() < reopen_at {
                self.master.step_without_line(&mut self.post);
                if self.is_ending() {
                    return;
                }
                std::thread::sleep(PAUSE_WITHOUT_LINE);
            }
        }
    }

    fn is_ending(&self) -> bool {
        self.ending.load(Ordering::Relaxed)
    }

    fn open(&self) -> Result<Box<dyn Line>, LineError> {
        match &self.source {
            Source::Serial(device) => open_serial(device, self.serial),
            Source::Tcp(address) => connect_tcp(address),
            Source::Simulator(simulated) => Ok(Box::new(simulated.clone())),
        }
    }

    fn serve(&mut self, line: Box<dyn Line>) -> Result<(), LineError> {
        // Selling goes on without a trace that cannot be opened.
        let trace = self
            .trace
            .clone()
            .and_then(|path| Trace::append_to(path).ok());
        let mut wire = Wire::new(line, self.serial.byte_time(), self.echo, trace);
        self.post.tell_of_line(None);
        while !self.is_ending() {
            self.master.step(&mut wire, &mut self.post)?;
        }
        Ok(())
    }
}

/// The screen must not go on showing the last state of a loop whose thread has died.
impl Drop for LoopWorker {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let fault = "Its worker has failed. Restart the console.";
            self.post.tell_of_line(Some(fault.into()));
            self.master.step_without_line(&mut self.post);
        }
    }
}
