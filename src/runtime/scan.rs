//! The thread that looks for pumps on a port which no loop is using.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::source::Source;
use crate::api::ScanProgress;
use crate::domain::{LoopConfig, PointConfig, PointFormat, PointNumber, Site};
use crate::line::{Monitor, Tap, Wire};
use crate::protocol::Protocol;
use crate::sim::{Simulator, Start};

const SIMULATED_PUMPS: u8 = 2;

#[derive(Default)]
struct Shared {
    progress: Mutex<ScanProgress>,
    is_stopped: AtomicBool,
}

impl Shared {
    fn progress(&self) -> MutexGuard<'_, ScanProgress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Dropping it stops it.
pub struct Scan(Arc<Shared>);

fn scan(
    site: &Site,
    mut config: LoopConfig,
    format: &PointFormat,
    shared: &Shared,
) -> Result<(), String> {
    let protocol = Protocol::named(&config.protocol)?;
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
    let source = Source::of(site, &config, &simulator, &Start::default())?;
    simulator.let_customers_arrive(false);
    let line = source.open(serial).map_err(|error| error.to_string())?;
    let tap = Tap::new(monitor.clone(), None, line.now());
    let wire = &mut Wire::new(line, serial.byte_time(), &config, Some(tap));
    // Garbage at one address is the best clue there is, and the silence of the rest would bury it.
    let mut symptom = None;
    for address in
        (1..=protocol.max_address).take_while(|_| !shared.is_stopped.load(Ordering::Relaxed))
    {
        let found = protocol
            .survey(&config, address, format, wire)
            .map_err(|error| error.to_string())?;
        symptom = symptom.max(monitor.symptom());
        let mut progress = shared.progress();
        progress.tried = address;
        progress.found.extend(found);
    }
    match shared.progress().found.is_empty() {
        true => Err(format!(
            "No pump was found. {}",
            symptom.map_or("", |symptom| symptom.advice())
        )
        .trim_end()
        .into()),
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
            shared.progress().end = Some(Err(error.to_string()));
        }
        Self(shared)
    }

    pub fn progress(&self) -> ScanProgress {
        self.0.progress().clone()
    }

    /// After the address in hand.
    pub fn stop(&self) {
        self.0.is_stopped.store(true, Ordering::Relaxed);
    }
}

impl Drop for Scan {
    fn drop(&mut self) {
        self.stop();
    }
}
