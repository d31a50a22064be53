//! How far a long export has come, and the wish to end it, shared between two threads.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use super::ReportError;

#[derive(Debug, Default)]
pub struct Progress {
    done: AtomicU64,
    total: AtomicU64,
    cancelled: AtomicBool,
}

impl Progress {
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Of the file that is being written.
    pub fn percent(&self) -> u64 {
        (self.done.load(Relaxed) * 100)
            .checked_div(self.total.load(Relaxed))
            .unwrap_or(0)
            .min(100)
    }

    pub(super) fn begin(&self, total: u64) {
        self.done.store(0, Relaxed);
        self.total.store(total, Relaxed);
    }

    pub(super) fn step(&self) -> Result<(), ReportError> {
        self.done.fetch_add(1, Relaxed);
        match self.cancelled.load(Relaxed) {
            true => Err(ReportError::Cancelled),
            false => Ok(()),
        }
    }
}
