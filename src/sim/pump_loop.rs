//! One wire with its pumps. Bytes take as long as they would on a real line.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::customer::Customers;
#[cfg(test)]
use super::faults::{Faults, Leg};
use super::model1010::Bay;
use super::{Clock, Dispenser, Electronics};
use crate::domain::{Hose, PointConfig, PointNumber, Volume};
use crate::line::{Line, LineError};

const TICK: Duration = Duration::from_millis(20);
/// Answers that nobody reads are dropped beyond this, as a port's buffer would drop them.
const MOST_UNREAD_BYTES: usize = 4096;

/// What a hand can do to a pump.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    /// Lifts a nozzle, and takes up to this much once fuel flows.
    Lift(Hose, Volume),
    HangUp,
    Cable {
        plugged: bool,
    },
    Power {
        on: bool,
    },
    /// Only some makes have this switch.
    ManualMode {
        on: bool,
    },
}

impl Action {
    /// What a customer takes when nobody says otherwise.
    pub const TANKFUL: Volume = Volume::from_raw(400_000);
}

pub(crate) struct Pump {
    pub config: PointConfig,
    pub dispenser: Dispenser,
    pub(super) electronics: Box<dyn Electronics>,
    pub(super) customers: Customers,
    pub(super) plugged: bool,
    pub(super) powered: bool,
}

impl Pump {
    fn tick(&mut self, now: Duration) {
        if self.powered {
            self.electronics.tick(now, &mut self.dispenser);
        }
    }
}

pub(crate) struct LoopState {
    pub pumps: Vec<Pump>,
    pub bays: Vec<Bay>,
    pub customers_arrive: bool,
    /// A current loop returns every byte that the master sends.
    pub echoes: bool,
    byte_time: Duration,
    ticked_to: Duration,
    master_done_at: Duration,
    /// Each with the time at which it reaches the master, in that order.
    to_master: VecDeque<(Duration, u8)>,
    #[cfg(test)]
    pub faults: Faults,
}

impl LoopState {
    fn advance(&mut self, now: Duration) {
        while self.ticked_to + TICK <= now {
            self.ticked_to += TICK;
            for pump in &mut self.pumps {
                pump.dispenser.flow(TICK);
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
        let (heard, echo) = (vec![byte], vec![byte]);
        #[cfg(test)]
        let (heard, echo) = (
            self.faults.pass(Leg::ToPumps, arrives, heard),
            self.faults.pass(Leg::Echo, arrives, echo),
        );
        if self.echoes {
            self.carry_to_master(&echo, arrives, Duration::ZERO);
        }
        let mut answers = Vec::new();
        for byte in heard {
            for pump in self.pumps.iter_mut().filter(|it| it.plugged && it.powered) {
                answers.extend(pump.electronics.hear(byte, arrives, &mut pump.dispenser));
            }
            answers.extend(self.bays.iter_mut().filter_map(|it| it.hear(byte, arrives)));
        }
        for speech in answers {
            let first = arrives + speech.delay + self.byte_time;
            let bytes = speech.bytes;
            #[cfg(test)]
            let (first, bytes) =
                self.faults
                    .pass_answer(first, self.byte_time + speech.byte_gap, bytes);
            self.carry_to_master(&bytes, first, self.byte_time + speech.byte_gap);
        }
    }

    fn carry_to_master(&mut self, bytes: &[u8], first: Duration, interval: Duration) {
        for (index, byte) in (0..).zip(bytes) {
            let arrives = first + interval * index;
            #[cfg(test)]
            let arrives = self.faults.delay(arrives);
            if self.to_master.len() < MOST_UNREAD_BYTES {
                let place = self.to_master.partition_point(|(at, _)| *at <= arrives);
                self.to_master.insert(place, (arrives, *byte));
            }
        }
    }
}

/// A handle; its clones are the same loop. It is the master's end of the wire.
#[derive(Clone)]
pub(crate) struct SimulatedLoop {
    state: Arc<Mutex<LoopState>>,
    clock: Clock,
}

impl SimulatedLoop {
    pub(super) fn new(
        pumps: Vec<Pump>,
        bays: Vec<Bay>,
        byte_time: Duration,
        echoes: bool,
        clock: Clock,
    ) -> Self {
        let state = LoopState {
            pumps,
            bays,
            customers_arrive: true,
            echoes,
            byte_time,
            ticked_to: clock.now(),
            master_done_at: Duration::ZERO,
            to_master: VecDeque::new(),
            #[cfg(test)]
            faults: Faults::default(),
        };
        let state = Arc::new(Mutex::new(state));
        Self { state, clock }
    }

    /// The loop as it is now.
    pub fn state(&self) -> MutexGuard<'_, LoopState> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        state.advance(self.clock.now());
        state
    }

    /// False if the point is not on this loop.
    pub fn act(&self, point: PointNumber, action: Action) -> bool {
        let mut state = self.state();
        let now = state.ticked_to;
        let has_point = |bay: &&mut Bay| bay.points.iter().any(|it| it.number == point);
        if let Some(bay) = state.bays.iter_mut().find(has_point) {
            bay.act(action);
            return true;
        }
        let Some(pump) = state.pumps.iter_mut().find(|it| it.config.number == point) else {
            return false;
        };
        if let Action::Lift(..) | Action::HangUp = action {
            pump.customers.leave(now);
            pump.dispenser.nozzle = None;
            pump.tick(now);
        }
        match action {
            Action::Lift(hose, thirst) => {
                (pump.dispenser.nozzle, pump.dispenser.thirst) = (Some(hose), thirst);
            }
            Action::HangUp => {}
            Action::ManualMode { on } => pump.dispenser.manual = on,
            Action::Cable { plugged } => pump.plugged = plugged,
            Action::Power { on } => {
                if pump.powered && !on {
                    pump.electronics.lose_power(&mut pump.dispenser);
                }
                pump.powered = on;
            }
        }
        pump.tick(now);
        true
    }

    /// How long until the next byte reaches the master, if one is on its way.
    pub fn next_byte_in(&self) -> Option<Duration> {
        let due = self.state().to_master.front().map(|(due, _)| *due);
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
        let (mut state, now) = (self.state(), self.now());
        bytes
            .iter()
            .for_each(|byte| state.carry_to_pumps(*byte, now));
        Ok(())
    }

    /// Pumps speak only when spoken to, so nothing new can be sent while this waits.
    fn read(&mut self, deadline: Duration) -> Result<Option<u8>, LineError> {
        let deadline = deadline.max(self.now());
        let next = self
            .state()
            .to_master
            .pop_front_if(|(due, _)| *due <= deadline);
        self.clock
            .sleep_until(next.map_or(deadline, |(due, _)| due));
        Ok(next.map(|(_, byte)| byte))
    }
}
