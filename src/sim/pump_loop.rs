//! One wire with its pumps. Bytes take as long as they would on a real line.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::adapter::Adapter;
#[cfg(feature = "test-hooks")]
use super::faults::{Faults, Leg};
use super::model1010::Bay;
use super::pump::Pump;
use super::{Clock, LineTraits};
use crate::api::PumpAction;
use crate::domain::PointNumber;
use crate::line::{Line, LineError};

const TICK: Duration = Duration::from_millis(20);
/// A master that gives up on slow pumps can have several answers under way at once.
const MAX_ANSWER_ENDS: usize = 8;

pub struct LoopState {
    pub pumps: Vec<Pump>,
    pub bays: Vec<Bay>,
    pub customers_arrive: bool,
    /// A current loop returns every byte that the master sends.
    pub echoes: bool,
    pub traits: LineTraits,
    byte_time: Duration,
    ticked_to: Duration,
    master_done_at: Duration,
    /// The latest answers end at these times, from which the pumps' deaf times count.
    answer_ends: VecDeque<Duration>,
    adapter: Adapter,
    #[cfg(feature = "test-hooks")]
    pub faults: Faults,
}

impl LoopState {
    fn advance(&mut self, now: Duration) {
        while self.ticked_to + TICK <= now {
            self.ticked_to += TICK;
            for pump in &mut self.pumps {
                pump.dispenser.flow(self.ticked_to, TICK);
                (pump.customers).act(self.ticked_to, &mut pump.dispenser, self.customers_arrive);
                pump.tick(self.ticked_to);
            }
            for bay in &mut self.bays {
                bay.tick(self.ticked_to, self.customers_arrive);
            }
        }
    }

    fn carry_to_pumps(&mut self, byte: u8, now: Duration) {
        let arrives = now.max(self.master_done_at) + self.byte_time;
        self.master_done_at = arrives;
        self.advance(arrives);
        let heard = vec![byte];
        let echo = vec![byte];
        #[cfg(feature = "test-hooks")]
        let (heard, echo) = (
            self.faults.pass(Leg::ToPumps, arrives, heard),
            self.faults.pass(Leg::Echo, arrives, echo),
        );
        if self.echoes {
            self.carry_to_master(&echo, arrives, Duration::ZERO);
        }
        let starts = arrives.saturating_sub(self.byte_time);
        let silences = (self.answer_ends.iter()).filter_map(|end| starts.checked_sub(*end));
        let silence = silences.min().unwrap_or(Duration::MAX);
        let mut answers = Vec::new();
        for byte in heard {
            for pump in &mut self.pumps {
                answers.extend(pump.hear(byte, arrives, silence, self.byte_time));
            }
            answers.extend(
                self.bays
                    .iter_mut()
                    .filter_map(|bay| bay.hear(byte, arrives)),
            );
        }
        for transmission in answers {
            let first = arrives + transmission.delay + self.byte_time;
            let interval = self.byte_time + transmission.byte_gap;
            let bytes = transmission.bytes;
            let first_to_last = interval * bytes.len().saturating_sub(1) as u32;
            #[cfg(feature = "test-hooks")]
            let (first, bytes) = self.faults.pass_answer(first, interval, bytes);
            self.answer_ends.truncate(MAX_ANSWER_ENDS - 1);
            self.answer_ends.push_front(first + first_to_last);
            self.carry_to_master(&bytes, first, interval);
        }
    }

    fn carry_to_master(&mut self, bytes: &[u8], first: Duration, interval: Duration) {
        for (index, byte) in (0..).zip(bytes) {
            self.adapter.receive(*byte, first + interval * index);
        }
    }

    fn next_due(&self) -> Option<Duration> {
        self.adapter.next_due(self.traits, self.byte_time)
    }
}

/// A simulated loop is the master's end of the wire. The value is a handle, and its clones share
/// one loop.
#[derive(Clone)]
pub struct SimulatedLoop {
    state: Arc<Mutex<LoopState>>,
    clock: Clock,
}

impl SimulatedLoop {
    pub(super) fn new(
        pumps: Vec<Pump>,
        bays: Vec<Bay>,
        byte_time: Duration,
        echoes: bool,
        traits: LineTraits,
        clock: Clock,
    ) -> Self {
        let state = LoopState {
            pumps,
            bays,
            customers_arrive: true,
            echoes,
            traits,
            byte_time,
            ticked_to: clock.now(),
            master_done_at: Duration::ZERO,
            answer_ends: VecDeque::new(),
            adapter: Adapter::default(),
            #[cfg(feature = "test-hooks")]
            faults: Faults::default(),
        };
        let state = Arc::new(Mutex::new(state));
        Self { state, clock }
    }

    /// Returns the loop as it is now.
    pub fn state(&self) -> MutexGuard<'_, LoopState> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        state.advance(self.clock.now());
        state
    }

    /// Returns false if the point is not on this loop.
    pub fn act(&self, point: PointNumber, action: PumpAction) -> bool {
        let mut state = self.state();
        let now = state.ticked_to;
        let has_point = |bay: &&mut Bay| bay.points.iter().any(|config| config.number == point);
        if let Some(bay) = state.bays.iter_mut().find(has_point) {
            bay.act(action);
            return true;
        }
        let Some(pump) = state
            .pumps
            .iter_mut()
            .find(|pump| pump.config.number == point)
        else {
            return false;
        };
        pump.act(action, now);
        true
    }

    /// Returns the time until the next byte reaches the master, if a byte is on its way.
    pub fn next_byte_in(&self) -> Option<Duration> {
        let due = self.state().next_due();
        due.map(|due| due.saturating_sub(self.clock.now()))
    }
}

impl Line for SimulatedLoop {
    fn now(&self) -> Duration {
        self.clock.now()
    }

    fn sleep_until(&mut self, time: Duration) {
        self.clock.sleep_until(time);
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), LineError> {
        let mut state = self.state();
        let now = self.now();
        bytes
            .iter()
            .for_each(|byte| state.carry_to_pumps(*byte, now));
        Ok(())
    }

    /// Pumps speak only when spoken to, so nothing new can be sent while this method waits.
    fn read(&mut self, deadline: Duration) -> Result<Option<u8>, LineError> {
        let deadline = deadline.max(self.now());
        let mut state = self.state();
        let due = state.next_due().filter(|due| *due <= deadline);
        let byte = due.and_then(|_| state.adapter.take());
        // Other threads must reach the pumps while this thread sleeps.
        drop(state);
        self.clock.sleep_until(due.unwrap_or(deadline));
        Ok(byte)
    }
}
