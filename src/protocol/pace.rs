//! How long one pump takes to answer, and how much silence it needs before a command.

use std::time::Duration;

const MAX_REPLY_TIMEOUT: Duration = Duration::from_secs(1);
/// Some pumps are deaf for a moment after any answer on their line.
const GAP_STEP: Duration = Duration::from_millis(5);
const MAX_EXTRA_GAP: Duration = Duration::from_millis(15);
/// More silences in a row than this mean that the pump was away, which says nothing about the gap
/// that the pump needs.
const MAX_SILENCES_OF_A_DEAF_PUMP: u32 = 2;
/// Noise also loses commands, so a longer gap is given up again after this many answers. The
/// count doubles each time, so that a pump that does need the gap seldom loses a command.
const ANSWERS_BEFORE_SHORTER_GAP: std::ops::RangeInclusive<u32> = 256..=16_384;

#[derive(Debug, Default)]
pub(super) struct Pace {
    /// The longest of the recent delays. The value fades with each quicker answer.
    slowest_answer: Duration,
    extra_gap: Duration,
    silences_in_row: u32,
    answers_at_this_gap: u32,
    answers_needed: u32,
}

impl Pace {
    /// Returns the reply timeout, which is `usual`, or longer for a pump that has proved slow.
    pub fn reply_timeout(&self, usual: Duration) -> Duration {
        usual.max((self.slowest_answer * 3 / 2).min(MAX_REPLY_TIMEOUT))
    }

    /// Returns the silence that this pump needs in addition to its protocol's gap.
    pub fn extra_gap(&self) -> Duration {
        match self.silences_in_row {
            0 => self.extra_gap,
            _ => MAX_EXTRA_GAP,
        }
    }

    pub fn note_silence(&mut self) {
        self.silences_in_row = self.silences_in_row.saturating_add(1);
    }

    pub fn note_answer(&mut self, delay: Duration) {
        self.slowest_answer = delay.max(self.slowest_answer * 63 / 64);
        let (min_count, max) = ANSWERS_BEFORE_SHORTER_GAP.into_inner();
        let silences = std::mem::take(&mut self.silences_in_row);
        self.answers_at_this_gap = self.answers_at_this_gap.saturating_add(1);
        if (1..=MAX_SILENCES_OF_A_DEAF_PUMP).contains(&silences) {
            self.extra_gap = (self.extra_gap + GAP_STEP).min(MAX_EXTRA_GAP);
            self.answers_at_this_gap = 0;
        } else if !self.extra_gap.is_zero()
            && self.answers_at_this_gap >= self.answers_needed.max(min_count)
        {
            self.extra_gap = self.extra_gap.saturating_sub(GAP_STEP);
            self.answers_needed = self.answers_at_this_gap.saturating_mul(2).min(max);
            self.answers_at_this_gap = 0;
        }
    }
}
