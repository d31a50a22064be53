//! The thread that looks for pumps on a port which no loop is using.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::source::Source;
use crate::api::{Refusal, ScanProgress};
use crate::domain::{LoopConfig, PointConfig, PointFormat, PointNumber, Site};
use crate::line::{Monitor, Tap, Wire};
use crate::protocol::Protocol;
use crate::sim::{Simulator, Start};

const SIMULATED_PUMPS: u8 = 2;
/// A window that is killed cannot stop its scan, which must not keep the port.
const LAPSE: Duration = Duration::from_secs(3);

fn failed(error: impl ToString) -> Refusal {
    Refusal::ScanFailed {
        reason: error.to_string(),
    }
}

#[derive(Default)]
struct Shared {
    progress: Mutex<ScanProgress>,
    is_stopped: AtomicBool,
    last_asked: Mutex<Option<std::time::Instant>>,
}

impl Shared {
    fn is_wanted(&self) -> bool {
        !self.is_stopped.load(Ordering::Relaxed)
            && super::lock(&self.last_asked).is_none_or(|time| time.elapsed() < LAPSE)
    }

    fn progress(&self) -> MutexGuard<'_, ScanProgress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A scan stops when it is dropped, or when nobody asks for its progress any more.
pub struct Scan(Arc<Shared>);

fn scan(
    site: &Site,
    mut config: LoopConfig,
    format: &PointFormat,
    shared: &Shared,
) -> Result<(), Refusal> {
    let protocol = Protocol::named(&config.protocol).map_err(failed)?;
    shared.progress().addresses = protocol.max_address;
    let grades: Vec<_> = site
        .grades
        .iter()
        .take(2)
        .map(|grade| Some(grade.id))
        .collect();
    let simulated = |address: u8| PointConfig {
        number: PointNumber(address.into()),
        address,
        grades: grades.clone(),
        format: format.clone(),
        simulate: None,
    };
    config.points = (1..=SIMULATED_PUMPS).map(simulated).collect();
    let simulator = Simulator::default();
    let serial = protocol.serial.adapted_to(&config);
    let monitor = Monitor::default();
    let source = Source::of(site, &config, &simulator, &Start::default()).map_err(failed)?;
    simulator.let_customers_arrive(false);
    let line = source.open(serial).map_err(failed)?;
    let tap = Tap::new(monitor.clone(), None, line.now());
    let wire = &mut Wire::new(line, serial.byte_time(), &config, Some(tap));
    // Garbage at one address is the best clue there is, and the silence of the rest would bury it.
    let mut symptom = None;
    for address in (1..=protocol.max_address).take_while(|_| shared.is_wanted()) {
        let found = protocol
            .survey(&config, address, format, wire)
            .map_err(failed)?;
        symptom = symptom.max(monitor.symptom());
        let mut progress = shared.progress();
        progress.tried = address;
        progress.found.extend(found);
    }
    match shared.progress().found.is_empty() {
        true => Err(Refusal::NoPumpFound { symptom }),
        false => Ok(()),
    }
}

impl Scan {
    /// `format` is what the pumps are taken to have unless they tell otherwise.
    pub fn start(site: Site, config: LoopConfig, format: PointFormat) -> Self {
        let shared = Arc::new(Shared::default());
        let own = shared.clone();
        let spawned = super::spawn("scan", move || {
            let end = scan(&site, config, &format, &own);
            own.progress().end = Some(end);
        });
        if let Err(error) = spawned {
            shared.progress().end = Some(Err(failed(error)));
        }
        Self(shared)
    }

    pub fn progress(&self) -> ScanProgress {
        *super::lock(&self.0.last_asked) = Some(std::time::Instant::now());
        self.0.progress().clone()
    }

    /// The scan ends after the address in hand.
    pub fn stop(&self) {
        self.0.is_stopped.store(true, Ordering::Relaxed);
    }
}

impl Drop for Scan {
    fn drop(&mut self) {
        self.stop();
    }
}
