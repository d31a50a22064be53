//! What has happened, for programs that follow the station.

use jiff::Timestamp;

use super::PointState;
use crate::domain::{
    Doubt, GradeId, Hose, Level, LoadId, LoadUnit, Money, PointNumber, Prepay, Price, Sale, SaleId,
    ScheduledPrice, ShiftNumber, Volume,
};
use crate::protocol::Answer;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    State(PointNumber, PointState),
    Flow {
        point: PointNumber,
        money: Option<Money>,
        volume: Option<Volume>,
    },
    /// After the commit.
    Sale(Box<Sale>),
    /// A stored sale has grown by this much. `sale` is the whole of it.
    Amendment {
        sale: Box<Sale>,
        volume: Volume,
        money: Money,
    },
    /// After the commit.
    Doubt(Doubt),
    /// Again at each start, until it is refunded; and again if an amendment lowers it.
    RefundDue(Prepay),
    /// After the events of its sales.
    Load {
        point: PointNumber,
        load: LoadId,
        truck: String,
        sales: Vec<SaleId>,
    },
    /// A bay waits for something else, or has other alarms.
    Arm {
        point: PointNumber,
        prompt: Option<String>,
        alarms: Vec<String>,
    },
    /// The pump has it.
    Price {
        point: PointNumber,
        grade: GradeId,
        level: Level,
        price: Price,
    },
    Totals(PointNumber, Vec<GradeTotal>),
    ShiftClosed(ShiftNumber),
    /// After its last shift.
    DayClosed(jiff::civil::Date),
    /// Again at each start, while it waits.
    PriceScheduled(ScheduledPrice),
    Service {
        point: PointNumber,
        name: String,
        answer: Answer,
    },
    Alert(Alert),
}

/// One hose's meters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GradeTotal {
    pub hose: Hose,
    pub grade: GradeId,
    pub volume: Volume,
    pub money: Option<Money>,
    /// Set if the meter counts a mass, which `volume` then stands for.
    pub mass_unit: Option<LoadUnit>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alert {
    pub serial: u64,
    pub at: Timestamp,
    pub point: Option<PointNumber>,
    pub is_of_an_arm: bool,
    pub message: String,
}

impl Alert {
    /// A whole sentence that names the pump or arm.
    pub fn text(&self) -> String {
        match self.point {
            Some(point) if self.is_of_an_arm => format!("Arm {point}: {}", self.message),
            Some(point) => format!("Pump {point}: {}", self.message),
            None => self.message.clone(),
        }
    }
}
