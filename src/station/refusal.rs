//! The ways in which a command can be refused.

use crate::domain::{GradeId, MAX_TYPED_CHARACTERS, PointNumber, SaleId, ShiftNumber, for_an_arm};
use crate::store::StoreError;

/// Each says why, and what to do.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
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
    #[error("Pump {point} has {}. Take payment first.", if *.unpaid == 1 { "an unpaid sale".into() } else { format!("{unpaid} unpaid sales") })]
    TooManyUnpaid { point: PointNumber, unpaid: usize },
    #[error("Pump {0} is closed. A manager can open it under Modes.")]
    Closed(PointNumber),
    #[error("Pump {0} is set to prepay only. Take the money first.")]
    PrepayOnly(PointNumber),
    #[error("Pump {0} is kept for a prepay that is being moved to it.")]
    Reserved(PointNumber),
    #[error("A sale may be {0} at most on this site. Give a smaller amount.")]
    AboveLargestSale(String),
    #[error("Pump {0} has a prepay already. Top that up, move it or cancel it.")]
    AlreadyPrepaid(PointNumber),
    #[error(
        "Nothing proves how much pump {0} delivered. A manager has to decide the change first."
    )]
    ChangeInDoubt(PointNumber),
    #[error("Pump {0} has no change that waits for a manager.")]
    NoChangeInDoubt(PointNumber),
    #[error("Pump {0} has no prepay.")]
    NoPrepay(PointNumber),
    #[error(
        "The prepay on pump {0} is already in use. What is left of it can be refunded after the sale."
    )]
    PrepayInUse(PointNumber),
    #[error(
        "No change is owed on pump {0}. A prepay that is still open has to be cancelled first."
    )]
    NothingOwed(PointNumber),
    #[error(
        "Pump {0} has an open sale, which is stored when the pump answers. If it never will, a manager can clear it."
    )]
    SaleStillOpen(PointNumber),
    #[error(
        "Pump {0} is in use, and this change restarts its loop. Save again when its sale is over; other loops can go on."
    )]
    LoopInUse(PointNumber),
    #[error("Sign in first.")]
    NeedsSignIn,
    #[error("A manager has to approve that.")]
    NeedsManager,
    #[error("That needs a manager, and this site has none yet. Add one under People.")]
    NoManagerYet,
    #[error("Nobody here is named {0:?}.")]
    NoSuchPerson(String),
    #[error("That is not the PIN. Try again.")]
    WrongPin,
    #[error("Too many wrong PINs. Try again in {0} s.")]
    TooManyTries(u64),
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
    /// The text says why the point's loop is held, and what to do.
    #[error("{0}")]
    LoopHeld(String),
    #[error("{}", for_an_arm(&.0.to_string()))]
    OfAnArm(Box<Self>),
    #[error("{0}")]
    BayNotFree(String),
    #[error("{0}")]
    Invalid(String),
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

impl Refusal {
    /// The point that the text calls a pump.
    pub fn point(&self) -> Option<PointNumber> {
        use Refusal::*;
        match self {
            Offline(point)
            | NotHeardYet(point)
            | PumpError(point, _)
            | AlreadyAuthorized(point)
            | InSale(point)
            | Finishing(point)
            | TooManyUnpaid { point, .. }
            | Closed(point)
            | PrepayOnly(point)
            | Reserved(point)
            | AlreadyPrepaid(point)
            | ChangeInDoubt(point)
            | NoChangeInDoubt(point)
            | NoPrepay(point)
            | PrepayInUse(point)
            | NothingOwed(point)
            | SaleStillOpen(point)
            | LoopInUse(point)
            | GradeNotHere(point, _)
            | WrongNozzle(point, _)
            | NoSecondLevel(point)
            | LimitOutOfRange(point, _)
            | NotStopped(point)
            | CannotResume(point)
            | NothingToCancel(point)
            | AlreadyDelivering(point)
            | PriceOutOfRange { point, .. }
            | NoMeter(point)
            | NoSuchService { point, .. } => Some(*point),
            _ => None,
        }
    }
}

impl From<StoreError> for Refusal {
    fn from(error: StoreError) -> Self {
        Self::Storage(error.to_string())
    }
}

/// What a person typed, to be kept in a record.
pub(super) fn plain_text(what: &str, typed: &str) -> Result<String, Refusal> {
    let text = typed.trim();
    match (1..=MAX_TYPED_CHARACTERS).contains(&text.chars().count())
        && !text.contains(char::is_control)
    {
        true => Ok(text.into()),
        false => Err(Refusal::Invalid(format!(
            "Give {what}, in one line of up to {MAX_TYPED_CHARACTERS} characters."
        ))),
    }
}
