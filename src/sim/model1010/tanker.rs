//! Drivers who connect, press Start when asked, answer questions and disconnect.

use std::time::Duration;

use fastrand::Rng;

use super::{Instrument, Stage};

const TIME_TO_REACT: Duration = Duration::from_secs(3);
/// A driver waits this long for a decision.
const PATIENCE: Duration = Duration::from_secs(300);

pub(super) struct Tankers {
    random: Rng,
    /// The stage that the display shows and whether it has an overlay. Both have lasted from
    /// `since`.
    seen: (Stage, bool),
    since: Duration,
    next_arrival: Duration,
}

impl Tankers {
    pub fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let next_arrival = Duration::from_secs(random.u64(10..30));
        Self {
            random,
            seen: (Stage::Idle, false),
            since: Duration::ZERO,
            next_arrival,
        }
    }

    /// With `arriving` off, the tanker at the bay finishes and no other comes.
    pub fn act(&mut self, now: Duration, instrument: &mut Instrument, arriving: bool) {
        let shown = (instrument.stage, instrument.overlay.is_some());
        if std::mem::replace(&mut self.seen, shown) != shown {
            self.since = now;
        }
        let waited = now.saturating_sub(self.since);
        match (&mut instrument.overlay, instrument.stage) {
            _ if waited < TIME_TO_REACT => {}
            (Some(overlay), _) => overlay.answer = overlay.asks.then(|| "YES".into()),
            (None, Stage::Idle) if arriving && waited >= self.next_arrival => {
                self.next_arrival = Duration::from_secs(self.random.u64(30..90));
                instrument.connect();
            }
            (None, Stage::AwaitsStart) => instrument.start(),
            (None, Stage::AwaitsDisconnection) => instrument.disconnect(),
            (None, Stage::AsksForDriver | Stage::AsksForLoad) if waited >= PATIENCE => {
                instrument.disconnect()
            }
            _ => {}
        }
    }
}
