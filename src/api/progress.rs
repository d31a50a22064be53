//! How far a long export has come, and the wish to end it, shared between two threads.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

#[derive(Debug, Default)]
pub struct ExportProgress {
    done: AtomicU64,
    total: AtomicU64,
    cancelled: AtomicBool,
}

impl ExportProgress {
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

    pub fn begin(&self, total: u64) {
        self.done.store(0, Relaxed);
        self.total.store(total, Relaxed);
    }

    /// Counts that much as done.
    pub fn advance(&self, by: u64) -> Result<(), Cancelled> {
        self.done.fetch_add(by, Relaxed);
        match self.cancelled.load(Relaxed) {
            true => Err(Cancelled),
            false => Ok(()),
        }
    }
}

/// The person has ended the export.
#[derive(Debug)]
pub struct Cancelled;
