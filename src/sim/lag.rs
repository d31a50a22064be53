//! What a pump goes on showing after its true state has changed.

use std::collections::VecDeque;
use std::time::Duration;

const MAX_HELD: usize = 64;

/// Earlier values, oldest first, each with the time until which it is shown.
pub(super) struct Lag<Value> {
    held: VecDeque<(Duration, Value)>,
}

impl<Value: Copy> Lag<Value> {
    pub fn new() -> Self {
        Self {
            held: VecDeque::new(),
        }
    }

    /// Keeps showing a value for the time of the lag, after the value stopped being true at `now`.
    pub fn hold(&mut self, value: Value, now: Duration, lag: Duration) {
        self.held.retain(|(until, _)| *until > now);
        if !lag.is_zero() && self.held.len() < MAX_HELD {
            self.held.push_back((now + lag, value));
        }
    }

    /// Gives the earlier value that is still on show, if there is one.
    pub fn shown(&self, now: Duration) -> Option<Value> {
        let held = self.held.iter().find(|(until, _)| *until > now);
        held.map(|(_, value)| *value)
    }

    pub fn clear(&mut self) {
        self.held.clear();
    }
}
