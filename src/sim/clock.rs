//! Real time for the demo, and time that jumps for tests.

#[cfg(test)]
use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering},
};
use std::time::{Duration, Instant};

#[derive(Clone)]
pub(crate) enum Clock {
    Real(Instant),
    /// Nanoseconds. Sleeping sets it forward.
    #[cfg(test)]
    Virtual(Arc<AtomicU64>),
}

impl Clock {
    pub fn real() -> Self {
        Self::Real(Instant::now())
    }

    #[cfg(test)]
    pub fn new_virtual() -> Self {
        Self::Virtual(Arc::default())
    }

    pub fn now(&self) -> Duration {
        match self {
            Self::Real(start) => start.elapsed(),
            #[cfg(test)]
            Self::Virtual(nanos) => Duration::from_nanos(nanos.load(Ordering::Relaxed)),
        }
    }

    pub fn sleep_until(&self, time: Duration) {
        match self {
            Self::Real(_) => std::thread::sleep(time.saturating_sub(self.now())),
            #[cfg(test)]
            Self::Virtual(nanos) => {
                nanos.fetch_max(time.as_nanos() as u64, Ordering::Relaxed);
            }
        }
    }
}
