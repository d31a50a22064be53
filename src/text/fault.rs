//! The sentences for the faults of loops and points.

use std::fmt;

use crate::api::{LoopFault, LoopHold, PointFault};

impl fmt::Display for LoopHold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OneDevice { loops } => write!(
                f,
                "Loops {} are on one device, so nothing is authorised on them. Give each its own port under Set-up, Settings.",
                loops.join(" and ")
            ),
            Self::Swapped { loops } => write!(
                f,
                "Loops {} seem to be swapped, as one shows the meters of the other. Nothing is authorised on them. Swap their plugs back, or their ports under Set-up, Settings.",
                loops.join(" and ")
            ),
        }
    }
}

impl fmt::Display for LoopFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Held { hold } => write!(f, "{hold}"),
            Self::Port { reason } => write!(f, "{reason}"),
            Self::WorkerFailed => write!(f, "Its worker has failed, and is started again."),
        }
    }
}

impl fmt::Display for PointFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Held { hold } => write!(f, "{hold}"),
            Self::Pump { notice } => write!(f, "{notice}"),
        }
    }
}
