//! For tests: a store that is cut off at a chosen commit, as by a crash.

use std::cell::Cell;

use super::{Store, StoreError, Stored};

/// Half commits still to go: one is used before each commit, and one after it.
#[derive(Default)]
pub(super) struct CrashCountdown(Cell<Option<u32>>);

impl CrashCountdown {
    pub fn spend(&self) -> Stored {
        self.0.set(self.0.get().map(|left| left.saturating_sub(1)));
        match self.0.get() {
            Some(0) => Err(StoreError::Mismatch("crash".into())),
            _ => Ok(()),
        }
    }
}

impl Store {
    /// An odd count ends it just before a commit, and an even one just after.
    pub fn crash_after(&self, half_commits: u32) {
        self.crash_countdown.0.set(Some(half_commits));
    }

    pub fn has_crashed(&self) -> bool {
        self.crash_countdown.0.get() == Some(0)
    }

    /// Makes every write fail, as a full disk would.
    #[expect(clippy::unwrap_used, reason = "only tests call this")]
    pub fn refuse_writes(&self, refuse: bool) {
        self.connection
            .pragma_update(None, "query_only", refuse)
            .unwrap();
    }
}
