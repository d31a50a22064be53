//! Real time for the demo, and time that jumps for tests.

#[cfg(feature = "test-hooks")]
use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering},
};
use std::time::{Duration, Instant};

#[derive(Clone)]
pub enum Clock {
    Real(Instant),
    /// Virtual time is counted in nanoseconds, and sleeping sets it forward.
    #[cfg(feature = "test-hooks")]
    Virtual(Arc<AtomicU64>),
}

impl Clock {
    pub fn real() -> Self {
        Self::Real(Instant::now())
    }

    #[cfg(feature = "test-hooks")]
    pub fn new_virtual() -> Self {
        Self::Virtual(Arc::default())
    }

    pub fn now(&self) -> Duration {
        match self {
            Self::Real(start) => start.elapsed(),
            #[cfg(feature = "test-hooks")]
            Self::Virtual(nanos) => Duration::from_nanos(nanos.load(Ordering::Relaxed)),
        }
    }

    pub fn sleep_until(&self, time: Duration) {
        match self {
            Self::Real(_) => std::thread::sleep(time.saturating_sub(self.now())),
            #[cfg(feature = "test-hooks")]
            Self::Virtual(nanos) => {
                nanos.fetch_max(time.as_nanos() as u64, Ordering::Relaxed);
            }
        }
    }
}
