//! Whether a point answers, and when a silent one is worth another try.

use std::time::Duration;

/// A point gets one try, and the five retries that the manuals ask for.
const MISSES_BEFORE_OFFLINE: u32 = 6;
/// After a long silence this many misses are enough, because on a long or busy loop six turns would
/// leave the screen wrong for too long.
const FEW_MISSES: u32 = 3;
const LONG_SILENCE: Duration = Duration::from_secs(3);
const PROBE_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Debug, Default)]
pub(super) struct Presence {
    online: bool,
    misses: u32,
    last_heard: Duration,
    last_missed: Option<Duration>,
}

impl Presence {
    pub fn is_online(&self) -> bool {
        self.online
    }

    /// Returns how many polls in a row were missed.
    pub fn misses(&self) -> u32 {
        self.misses
    }

    /// A pump may be silent only because it is slow, so one try in three waits long for it.
    pub fn deserves_long_wait(&self) -> bool {
        self.misses % 3 == 1
    }

    pub fn last_heard(&self) -> Duration {
        self.last_heard
    }

    /// Notes an answer. Returns true if the pump was away long enough to have lost power or sold on
    /// its own.
    pub fn heard(&mut self, now: Duration) -> bool {
        let was_away = !self.online || self.misses >= 2;
        self.online = true;
        self.misses = 0;
        self.last_heard = now;
        was_away
    }

    /// Notes a missed poll. Returns true if the point now counts as offline.
    pub fn missed(&mut self, now: Duration) -> bool {
        self.misses = self.misses.saturating_add(1);
        self.last_missed = Some(now);
        let long_silent = !self.online || now.saturating_sub(self.last_heard) >= LONG_SILENCE;
        let offline =
            self.misses >= MISSES_BEFORE_OFFLINE || (self.misses >= FEW_MISSES && long_silent);
        self.online &= !offline;
        offline
    }

    pub fn line_lost(&mut self) {
        *self = Self::default();
    }

    pub fn probe_at_once(&mut self) {
        self.last_missed = None;
    }

    /// Every online point is polled in every cycle, and so is one that has never been tried.
    pub fn is_polled_every_cycle(&self) -> bool {
        self.online || self.last_missed.is_none()
    }

    pub fn next_probe_at(&self) -> Duration {
        self.last_missed.unwrap_or_default() + PROBE_INTERVAL
    }
}
