//! What an operator can ask for, and the ways it can be refused.

use crate::domain::{
    GradeId, Level, LoadPlan, PointNumber, Price, Quantity, SaleId, ShiftNumber, Tender, Terms,
    Volume,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Command {
    Authorize {
        point: PointNumber,
        terms: Terms,
    },
    /// `point` is any arm of the bay.
    AuthorizeLoad {
        point: PointNumber,
        plan: LoadPlan<Preset>,
    },
    Stop(PointNumber),
    Resume(PointNumber),
    /// Withdraws an authorisation under which no fuel has flowed.
    Cancel(PointNumber),
    StopAll,
    ReleaseAll,
    /// All of them or none. A large move must be `confirmed`.
    SetPrices {
        changes: Vec<PriceChange>,
        confirmed: bool,
    },
    Pay {
        sale: SaleId,
        tender: Tender,
    },
    ReadTotals(PointNumber),
    CloseShift,
    Service {
        point: PointNumber,
        name: String,
        argument: String,
    },
    /// Every alert up to this serial number.
    DismissAlerts {
        through: u64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PriceChange {
    pub grade: GradeId,
    pub level: Level,
    pub price: Price,
}

/// What is asked for one compartment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Preset {
    /// In the site's unit.
    Volume(Volume),
    /// In the unit of an arm that counts mass.
    Mass(Quantity),
}

pub(crate) type Reply = Result<Accepted, Refusal>;

/// The command is recorded and on its way. Events tell what the pump then does.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Accepted {
    /// How what will be done differs from what was asked.
    pub note: Option<String>,
}

/// Each says why, and what to do.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("There is no pump {0} on this site.")]
    NoSuchPoint(PointNumber),
    #[error("There is no grade {0} on this site.")]
    NoSuchGrade(GradeId),
    #[error("There is no sale {0}.")]
    NoSuchSale(SaleId),
    #[error("All pumps are stopped. Release them first.")]
    AllStopped,
    #[error("Pump {0} does not answer. Check its power and its cable.")]
    Offline(PointNumber),
    #[error("Pump {0} has not been heard yet. Try again in a moment.")]
    NotHeardYet(PointNumber),
    #[error("Pump {0} has an error. {1}")]
    PumpError(PointNumber, String),
    #[error("Pump {0} is already authorised. Cancel that first to change it.")]
    AlreadyAuthorized(PointNumber),
    #[error("Pump {0} is in the middle of a sale. Wait until its nozzle is hung up.")]
    InSale(PointNumber),
    #[error("Pump {0} is finishing its last sale. Try again in a moment.")]
    Finishing(PointNumber),
    #[error("Pump {0} has {1} unpaid sales. Take payment for one first.")]
    TooManyUnpaid(PointNumber, usize),
    #[error("Pump {0} does not sell {1}. Choose another grade.")]
    GradeNotHere(PointNumber, String),
    #[error("The nozzle lifted on pump {0} is not for {1}. Have it hung up, or choose its grade.")]
    WrongNozzle(PointNumber, String),
    #[error("{0} has no level 2 price. Set one first.")]
    NoSecondPrice(String),
    #[error("Pump {0} has only one price level.")]
    NoSecondLevel(PointNumber),
    /// The text is the range that the pump does take.
    #[error("Pump {0} cannot hold that limit. It takes {1}.")]
    LimitOutOfRange(PointNumber, String),
    #[error("Pump {0} is not stopped, so there is nothing to resume.")]
    NotStopped(PointNumber),
    #[error("Pump {0} cannot go on with this sale. Have the nozzle hung up, then authorise again.")]
    CannotResume(PointNumber),
    #[error("Pump {0} has no authorisation to cancel.")]
    NothingToCancel(PointNumber),
    #[error("Pump {0} has already delivered fuel. Stop it instead.")]
    AlreadyDelivering(PointNumber),
    #[error("Pump {point} cannot show a price of {price}. It shows prices {range}.")]
    PriceOutOfRange {
        point: PointNumber,
        price: String,
        range: String,
    },
    #[error(
        "{grade} would go from {old} to {new}, a move of over 20%. Confirm it if that is meant."
    )]
    LargePriceMove {
        grade: String,
        old: String,
        new: String,
    },
    #[error("Point {0} is a loading arm. Authorise a load, with its truck and compartments.")]
    NeedsLoad(PointNumber),
    #[error("Pump {0} is no loading arm. Authorise it as a pump.")]
    NotAnArm(PointNumber),
    #[error("{0}")]
    BayNotFree(String),
    #[error("{0}")]
    UnfitLoad(String),
    #[error("Sale {0} is already settled.")]
    AlreadyPaid(SaleId),
    #[error("Pump {0} has no meter to read.")]
    NoMeter(PointNumber),
    #[error("Shift {0} is already being closed.")]
    AlreadyClosing(ShiftNumber),
    #[error("Pump {point} has no service command {name:?}. It has {known}.")]
    NoSuchService {
        point: PointNumber,
        name: String,
        known: String,
    },
    #[error(
        "Nothing can be saved ({0}). No pump is released until that is mended; check the disk's free space."
    )]
    Storage(String),
}
