//! The `Master` trait, what all masters share, and a folder for each protocol.
//!
//! A protocol implements [`driver::Dialogue`], its exchanges with one pump. The driver turns
//! that into a [`Master`] by deciding whose turn it is.

mod capabilities;
mod driver;
mod fields;
mod loading;
mod messages;
mod model1010;
mod pace;
mod presence;
mod proof;
mod pumalan;
mod registry;
mod session;
mod survey;
mod tokheim;
mod transcript;
mod turn;
mod two_wire;
mod watch;

pub use capabilities::{Capabilities, Service};
pub use loading::{BayReport, FetchedLoad, LoadProgress, arm_totalizer};
pub use messages::{
    Evidence, HosePrice, Order, Progress, PumpState, Reading, Report, Request, RestoredState,
    ServiceCall, Task, Untaken,
};
pub use proof::Difference;
pub use registry::{Protocol, SiteFaults, UnknownProtocol, check_site, read_site};
pub use transcript::{Remark, Transcript};

use crate::api::{Direction, Found};
use crate::domain::PointNumber;
use crate::line::{LineError, Wire};

/// A master runs one loop. The master outlives its line: a reopened port is given to the same
/// master.
pub trait Master: Send {
    /// Takes the waiting requests, makes one short exchange and reports what came of it.
    fn step(&mut self, wire: &mut Wire, host: &mut dyn Host) -> Result<(), LineError>;

    /// Surveys the address of the master's first point. See [`driver::Dialogue::survey`].
    fn survey(&mut self, wire: &mut Wire) -> Result<Vec<Found>, LineError>;

    /// The loop's thread calls this method in place of `step` while there is no line.
    fn step_without_line(&mut self, host: &mut dyn Host);
}

/// A master's two channels to the station.
pub trait Host {
    /// Returns the next request if there is one, and never waits.
    fn next_request(&mut self) -> Option<Request>;

    fn report(&mut self, point: PointNumber, report: Report);
}

/// A decoder puts traffic into words. The decoder may remember a request in order to explain the
/// answer.
pub trait Decoder {
    /// Returns one entry for each frame in `bytes`, with the frame's own bytes and their meaning.
    fn explain(&mut self, direction: Option<Direction>, bytes: &[u8]) -> Vec<(Vec<u8>, String)>;

    /// Returns `meaning` without the parts that change in every frame, such as the frame's number.
    fn gist<'a>(&self, meaning: &'a str) -> &'a str {
        meaning
    }
}
