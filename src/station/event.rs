//! What has happened, for programs that follow the station.

use jiff::Timestamp;

use super::PointState;
use crate::domain::{GradeId, Hose, Level, Money, PointNumber, Price, Sale, ShiftNumber, Volume};
use crate::protocol::Answer;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    State(PointNumber, PointState),
    Flow {
        point: PointNumber,
        money: Option<Money>,
        volume: Option<Volume>,
    },
    /// After the commit.
    Sale(Sale),
    /// The pump has it.
    Price {
        point: PointNumber,
        grade: GradeId,
        level: Level,
        price: Price,
    },
    Totals(PointNumber, Vec<GradeTotal>),
    ShiftClosed(ShiftNumber),
    Service {
        point: PointNumber,
        name: String,
        answer: Answer,
    },
    Alert(Alert),
}

/// One hose's meters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct GradeTotal {
    pub hose: Hose,
    pub grade: GradeId,
    pub volume: Volume,
    pub money: Option<Money>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Alert {
    pub serial: u64,
    pub at: Timestamp,
    pub point: Option<PointNumber>,
    pub message: String,
}

impl Alert {
    /// A whole sentence that names the pump.
    pub fn text(&self) -> String {
        match self.point {
            Some(point) => format!("Pump {point}: {}", self.message),
            None => self.message.clone(),
        }
    }
}
