//! What a client and the station say to each other. These are serde types with no rules in them.

mod arm;
mod commissioning;
mod line;
mod simulator;

pub use arm::{ArmStatus, Bay, Live};
pub use commissioning::{DisplayReading, Found, ScanProgress};
pub use line::{Counters, Direction, Symptom, Traffic};
pub use simulator::PumpAction;
