//! Simulated pumps and customers on a simulated wire, offered as a [`Line`](crate::line::Line).
//!
//! The pumps are written from the manuals and share no frame code with the masters, so that a
//! simulator cannot hide a master's mistake, nor a master a simulator's.

mod adapter;
mod clock;
mod customer;
mod dispenser;
#[cfg(feature = "test-hooks")]
mod faults;
mod lag;
mod model1010;
mod pumalan;
mod pump;
mod pump_loop;
mod simulator;
mod tokheim;
mod traits;
mod two_wire;

use std::time::Duration;

pub use adapter::LineTraits;
pub use clock::Clock;
pub use dispenser::Dispenser;
#[cfg(feature = "test-hooks")]
pub use faults::Leg;
#[cfg(feature = "test-hooks")]
pub use model1010::{Instrument, Stage};
pub use pump_loop::SimulatedLoop;
pub use simulator::{AddLoopError, PumpView, Simulator, Start, check_site};
pub use traits::{CreditTotals, Traits};

use crate::domain::{Hose, PointConfig};

/// A pump's computer: the part that speaks a protocol and works the valve.
trait Electronics: Send {
    /// Reacts to the nozzle, and to time passing.
    fn tick(&mut self, now: Duration, dispenser: &mut Dispenser);

    /// Every pump on a loop hears every byte. `now` is when its last bit arrived.
    fn hear(&mut self, byte: u8, now: Duration, dispenser: &mut Dispenser) -> Option<Transmission>;

    fn lose_power(&mut self, dispenser: &mut Dispenser);

    /// Makes this hose the lifted one if the pump is calling, and does nothing otherwise.
    fn change_grade(&mut self, hose: Hose, dispenser: &mut Dispenser);

    /// Says whether the pump listens for this byte even in its deaf time.
    fn awaits(&self, _byte: u8) -> bool {
        false
    }

    /// Fits freshly drawn traits to this kind of pump.
    fn adapt_traits(&self, _traits: &mut Traits, _random: &mut fastrand::Rng) {}
}

/// What a pump sends, and at what pace.
struct Transmission {
    delay: Duration,
    /// The gap lasts from the end of one byte to the start of the next.
    byte_gap: Duration,
    bytes: Vec<u8>,
}

/// The simulator of one protocol.
struct Make {
    protocol: &'static str,
    /// The values of a point's `simulate` key; the first is the default.
    kinds: &'static [&'static str],
    build: fn(&str, &PointConfig, &mut Dispenser) -> Box<dyn Electronics>,
}

const MAKES: &[Make] = &[two_wire::MAKE, tokheim::MAKE, pumalan::MAKE];
