//! The station's time. It follows the computer's clock, except through a jump that is hard to
//! believe. The station then counts the time by itself until a person confirms the clock, so that
//! a wrong clock closes no shift, sets no price and dates no sale.

use jiff::{SignedDuration, Timestamp};

use super::{CONSOLE, Now, Station};
use crate::api::{Accepted, AlertKind, ClockDoubt, Refusal, Reply};
use crate::store::{Store, Stored};

/// A smaller jump is the computer keeping its clock exact.
const NOTICED: SignedDuration = SignedDuration::from_mins(10);
/// A computer may sleep for a night. A mistyped day is more than this.
const BELIEVED_WHILE_RUNNING: SignedDuration = SignedDuration::from_hours(23);
/// A station may be closed for a holiday. A mistyped month is more than this.
const BELIEVED_AT_START: SignedDuration = SignedDuration::from_hours(27 * 24);
/// A clock that goes back past this many days of sales is wrong, and was not wrong before.
const DAYS_OF_PROOF: u8 = 3;
/// This is 2020-01-01. A computer with a flat battery starts before that.
const EARLIEST: Timestamp = Timestamp::constant(1_577_836_800, 0);

pub(super) struct Clock {
    /// The computer's clock at the last look.
    computer: Timestamp,
    /// While the clock is doubted, this is the largest jump that would have been believed.
    doubted_beyond: Option<SignedDuration>,
    /// The database has a doubt, which a restart must not end.
    is_doubt_stored: bool,
}

fn is_believable(store: &Store, kept: Timestamp, clock: Timestamp, limit: SignedDuration) -> bool {
    match clock.duration_since(kept) {
        jump if jump >= -BELIEVED_WHILE_RUNNING => jump <= limit,
        _ => clock >= EARLIEST && !store.has_trade_after(clock, DAYS_OF_PROOF).unwrap_or(false),
    }
}

impl Clock {
    /// Gives the clock, and the time at which the station starts.
    pub fn start(store: &Store, now: Now) -> Stored<(Self, Now)> {
        let last = store.last_record_time()?;
        let doubted = store.doubted_clock()?;
        let is_still_ahead = doubted.is_some_and(|doubted| now.utc >= doubted);
        let limit = if is_still_ahead {
            BELIEVED_WHILE_RUNNING
        } else {
            BELIEVED_AT_START
        };
        let kept = last.filter(|last| !is_believable(store, *last, now.utc, limit));
        let clock = Self {
            computer: now.utc,
            doubted_beyond: kept.map(|_| limit),
            is_doubt_stored: doubted.is_some(),
        };
        Ok((
            clock,
            Now {
                utc: kept.unwrap_or(now.utc),
                ..now
            },
        ))
    }
}

impl Station {
    pub(super) fn set_time(&mut self, now: Now) {
        // Some systems count a sleep as uptime, and so hide a jump.
        let passed = SignedDuration::try_from(now.uptime.saturating_sub(self.now.uptime)).ok();
        let passed = passed
            .filter(|passed| *passed <= BELIEVED_WHILE_RUNNING)
            .unwrap_or_default();
        let kept = self.now.utc.saturating_add(passed).unwrap_or(now.utc);
        let has_jumped = (now.utc.duration_since(self.clock.computer) - passed).abs() > NOTICED;
        let doubt = self.clock.doubted_beyond;
        self.clock.computer = now.utc;
        if has_jumped {
            let limit = doubt.unwrap_or(BELIEVED_WHILE_RUNNING);
            self.clock.doubted_beyond =
                (!is_believable(self.store(), kept, now.utc, limit)).then_some(limit);
        }
        self.now = Now {
            utc: self.clock.doubted_beyond.map_or(now.utc, |_| kept),
            ..now
        };
        let moved = self.now.utc.duration_since(kept);
        if has_jumped && moved.abs() > NOTICED {
            self.alert(
                None,
                AlertKind::ClockMoved {
                    minutes: moved.as_mins(),
                },
            );
            self.plan_closes();
        }
    }

    /// This is apart from [`Self::set_time`], because a stop must not wait for the disk.
    pub(super) fn store_clock_doubt(&mut self) {
        let ahead = Some(self.clock.computer).filter(|computer| *computer > self.now.utc);
        if ahead.is_some() != self.clock.is_doubt_stored
            && self
                .commit(CONSOLE, |change| change.set_doubted_clock(ahead))
                .is_ok()
        {
            self.clock.is_doubt_stored = ahead.is_some();
        }
    }

    pub(super) fn clock_doubt(&self) -> Option<ClockDoubt> {
        let date = |time| self.site.facts.time_zone.to_datetime(time).date();
        self.clock.doubted_beyond.map(|_| ClockDoubt {
            clock: date(self.clock.computer),
            kept: date(self.now.utc),
        })
    }

    pub(super) fn confirm_clock(&mut self, operator: &str) -> Reply {
        let doubt = self.clock_doubt().ok_or(Refusal::ClockNotInDoubt)?;
        // The record carries the new time, so that the next start does not ask again.
        let kept = std::mem::replace(&mut self.now.utc, self.clock.computer);
        let detail = format!("{} in place of {}", doubt.clock, doubt.kept);
        self.commit(operator, |change| change.audit("confirm_clock", &detail))
            .inspect_err(|_| self.now.utc = kept)?;
        self.clock.doubted_beyond = None;
        self.plan_closes();
        Ok(Accepted::default())
    }

    /// Tells the station that the time up to `now` has really passed.
    #[cfg(feature = "test-hooks")]
    pub fn skip_to(&mut self, now: Now) {
        self.clock.computer = now.utc;
        self.now = now;
    }
}
