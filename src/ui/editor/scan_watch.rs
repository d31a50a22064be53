//! Follows a scan that the station runs. A scan lapses when nobody asks about it, so a thread
//! keeps asking, even while the window is not drawn.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

use crate::api::{Queries, Query, Refusal, ScanProgress, ScanRequest};

pub const POLL_INTERVAL: Duration = Duration::from_millis(150);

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

/// Dropping the watch stops the scan.
pub struct ScanWatch(Arc<Shared>);

fn follow(queries: &dyn Queries, mut request: ScanRequest, watch: &Weak<Shared>) {
    loop {
        request.stop = watch
            .upgrade()
            .is_none_or(|shared| shared.is_stopped.load(Ordering::Relaxed));
        let answer = queries.query(Query::Scan(Box::new(request.clone())));
        let Some(shared) = watch.upgrade() else {
            if request.stop {
                return;
            }
            continue;
        };
        let mut progress = shared.progress();
        match answer.and_then(|answer| answer.try_as_scan().ok_or(Refusal::NoAnswer)) {
            Ok(latest) => *progress = latest,
            Err(refusal) => progress.end = Some(Err(refusal)),
        }
        if progress.end.is_some() {
            return;
        }
        drop(progress);
        drop(shared);
        std::thread::sleep(POLL_INTERVAL);
    }
}

impl ScanWatch {
    pub fn start(queries: Arc<dyn Queries>, request: ScanRequest) -> Result<Self, Refusal> {
        let shared = Arc::new(Shared::default());
        let watch = Arc::downgrade(&shared);
        let thread = std::thread::Builder::new().name("scan watch".into());
        thread
            .spawn(move || follow(&*queries, request, &watch))
            .map_err(|error| Refusal::ScanFailed {
                reason: error.to_string(),
            })?;
        Ok(Self(shared))
    }

    pub fn progress(&self) -> ScanProgress {
        self.0.progress().clone()
    }

    /// The scan ends after the address in hand.
    pub fn stop(&self) {
        self.0.is_stopped.store(true, Ordering::Relaxed);
    }
}
