//! The ways in which a request can be refused.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantNames};

use super::{LoopHold, Measure, NamedPrice, Note, Notice, Period, PriceText, Symptom};
use crate::domain::{
    AmountError, EntryId, GradeId, LoadId, LoadUnit, Money, PinError, PointNumber, PrepayId, Price,
    Quantity, SaleId, ScheduleId, ShiftNumber, Span, TankNumber, TimeError, Volume,
};

/// Why a command or a query was not carried out. The codes are promised to other programs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, IntoStaticStr, VariantNames)]
#[serde(tag = "code", content = "data", rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Refusal {
    // The request itself.
    /// The request is not JSON, or a part of it has the wrong form.
    BadRequest { reason: String },
    /// The `cmd` is none of this version's.
    UnknownCommand { name: String, known: Vec<String> },
    /// An amount is unreadable, ambiguous, too fine or zero.
    BadAmount { error: AmountError },
    /// A date or a time is unreadable or ambiguous.
    BadTime { error: TimeError },
    /// A text for the records is empty, too long or not on one line.
    BadText {
        field: TextField,
        max_characters: usize,
    },
    /// A whole number is outside what its key allows.
    OutOfRange { key: String, min: u32, max: u32 },
    /// The idempotency key was already used for a different command.
    KeyReused,

    // Rights.
    /// The request has no bearer token.
    NoToken,
    /// The token is unknown or revoked.
    WrongToken,
    /// This address has sent many wrong tokens in the last minute.
    TooManyWrongTokens,
    /// The pairing code is wrong, used or too old.
    WrongCode,
    /// The token's role does not allow the request.
    NotAllowed,
    /// A window on another computer asked for the set-up or a line's traffic.
    OnlyAtTheStation,
    /// Nobody is signed in at this window.
    NeedsSignIn,
    /// The caller is not a manager.
    NeedsManager,
    /// A manager's approval came with a sign-in or another approval.
    NeedsNoApproval,
    /// The command needs a manager, and the site has no people.
    NoManagerYet,
    /// No person has that name.
    NoSuchPerson { name: String },
    /// The PIN is not that person's.
    WrongPin,
    /// Wrong PINs have made that person wait.
    TooManyTries { seconds: u64 },
    /// The records use this name for the station itself.
    ReservedName { name: String },
    /// A name is empty or too long.
    BadName { max_characters: usize },
    /// A new PIN cannot be used.
    BadPin { error: PinError },
    /// A new person came without a PIN.
    PinNeeded { name: String },
    /// The change would leave the site without a manager.
    LastManager,
    /// Another client has locked the sale.
    SaleLocked { sale: SaleId, holder: String },
    /// Another client has reserved the point.
    PointReserved { point: PointNumber, holder: String },

    // Authorising and stopping.
    /// The site has no such point.
    NoSuchPoint { point: PointNumber },
    /// The site has no such grade.
    NoSuchGrade { grade: GradeId },
    /// "Stop all pumps" is in force.
    AllStopped,
    /// The pump does not answer.
    Offline { point: PointNumber },
    /// The station has only just started.
    NotHeardYet { point: PointNumber },
    /// The pump reports an error.
    PumpError { point: PointNumber, notice: Notice },
    /// The point's loop may be talking to another loop's pumps.
    LoopHeld { hold: LoopHold },
    /// The point has an open authorisation.
    AlreadyAuthorized { point: PointNumber },
    /// The point is delivering, or is stopped with its sale open.
    InSale { point: PointNumber },
    /// The point's last sale is not stored yet.
    Finishing { point: PointNumber },
    /// The point has as many unpaid sales as the rules allow.
    TooManyUnpaid { point: PointNumber, unpaid: usize },
    /// The point's mode is closed.
    Closed { point: PointNumber },
    /// The point's mode is prepay only.
    PrepayOnly { point: PointNumber },
    /// A prepay is on its way to the point.
    KeptForPrepay { point: PointNumber },
    /// The limit is above the site's largest sale.
    AboveLargestSale { max: Measure },
    /// No hose of the point sells the grade.
    GradeNotHere { point: PointNumber, grade: String },
    /// The lifted nozzle does not sell the grade that was asked for, or sells none.
    WrongNozzle {
        point: PointNumber,
        grade: Option<String>,
    },
    /// Level 2 was asked for, and the grade has no such price.
    NoSecondPrice { grade: String },
    /// Level 2 was asked of a pump that has one level.
    NoSecondLevel { point: PointNumber },
    /// The pump cannot hold that limit of money.
    MoneyLimitOutOfRange {
        point: PointNumber,
        span: Span<Money>,
    },
    /// The pump cannot hold that limit of volume.
    VolumeLimitOutOfRange {
        point: PointNumber,
        span: Span<Volume>,
    },
    /// No calling pump may be authorised together with the others.
    NoneCalling,
    /// A resume came for a point that is not stopped.
    NotStopped { point: PointNumber },
    /// The pump cannot resume, or its sale was cancelled.
    CannotResume { point: PointNumber },
    /// The point has no open authorisation.
    NothingToCancel { point: PointNumber },
    /// A cancel came after fuel had flowed.
    AlreadyDelivering { point: PointNumber },
    /// The pump gives no totals.
    NoMeter { point: PointNumber },
    /// The point has no such service command.
    NoSuchService {
        point: PointNumber,
        name: String,
        known: Vec<String>,
    },

    // Prepays and payments.
    /// A prepay came with a tender that brings no money.
    PrepayTender,
    /// The point has a prepay that is not used up.
    AlreadyPrepaid { point: PointNumber },
    /// The point has no such prepay.
    NoPrepay { point: PointNumber },
    /// Fuel has flowed under the prepay.
    PrepayInUse { point: PointNumber },
    /// A prepay lapsed while it waited for its pump.
    NotFreeInTime,
    /// The point has no change to hand back.
    NothingOwed { point: PointNumber },
    /// The change waits for a manager.
    ChangeInDoubt { point: PointNumber },
    /// A decision came for change that is not in doubt.
    NoChangeInDoubt { point: PointNumber },
    /// The decided change is more than the prepay holds.
    MoreThanHeld { held: Measure },
    /// Nothing tells the grade of the fuel that a decision counts as sold.
    GradeNeeded,
    /// No sale has that number.
    NoSuchSale { sale: SaleId },
    /// The sale has a payment.
    AlreadyPaid { sale: SaleId },
    /// A correction came for a sale without a payment.
    SaleUnpaid { sale: SaleId },
    /// A correction would change nothing.
    SameTender { sale: SaleId },
    /// A prepaid sale cannot become a drive-off or a test.
    PaidInAdvance { sale: SaleId },
    /// An amount given came with another tender than cash.
    GivenNeedsCash,
    /// The cash given is less than is due.
    TooLittleGiven { short: Measure },
    /// The point has an authorisation that its pump has yet to finish.
    SaleStillOpen { point: PointNumber },
    /// The site file names no printer.
    NoPrinter,

    // Loading bays.
    /// The inner refusal is about a loading arm, so its sentence must not say "pump".
    OfAnArm { refusal: Box<Refusal> },
    /// A pump's authorisation came for an arm.
    NeedsLoad { point: PointNumber },
    /// A load came for a pump.
    NotAnArm { point: PointNumber },
    /// The instrument cannot take a load now.
    BayNotFree { notice: Notice },
    /// A mode came for an arm.
    ArmHasNoModes,
    /// A typed sale came for an arm.
    BayKeepsRecords,
    /// The instrument cannot hold the truck's number.
    BadTruck { max_characters: usize },
    /// The load has no compartment, or too many.
    CompartmentCount { max: usize },
    /// A compartment's number is out of range.
    CompartmentNumber { max: u8 },
    /// Two compartments have one number.
    CompartmentTwice { compartment: u8 },
    /// A compartment names a point of another bay.
    NotThisBay { point: PointNumber, compartment: u8 },
    /// A compartment's recipe is out of range.
    RecipeOutOfRange { compartment: u8, max: u8 },
    /// A compartment has both a volume and a mass, or neither.
    VolumeOrMass { compartment: u8 },
    /// A volume came for an arm that counts mass, or the reverse.
    WrongKindOfQuantity {
        point: PointNumber,
        compartment: u8,
        unit: LoadUnit,
    },
    /// The instrument cannot hold a compartment's preset.
    PresetOutOfRange { compartment: u8, max: Measure },
    /// No load has that number.
    NoSuchLoad { load: LoadId, latest: i64 },

    // Prices.
    /// A pump that sells the grade cannot show the price.
    PriceOutOfRange {
        point: PointNumber,
        price: PriceText,
        span: Span<Price>,
    },
    /// The price moves by over a fifth, and is not confirmed.
    LargePriceMove {
        grade: String,
        old: PriceText,
        new: PriceText,
    },
    /// A price is set for a time in the past.
    TimePassed { change: NamedPrice },
    /// A price is set for over 400 days ahead.
    TimeTooFar { change: NamedPrice },
    /// Too many prices would wait.
    TooManyScheduled { max: usize },
    /// No waiting price has that number.
    NoSuchSchedule { schedule: ScheduleId },

    // Shifts and tanks.
    /// No shift has that number.
    NoSuchShift {
        shift: ShiftNumber,
        latest: ShiftNumber,
    },
    /// No shift has a business date in the period.
    NoShifts { period: Period },
    /// A close is still reading the meters.
    AlreadyClosing { shift: ShiftNumber },
    /// The open shift already belongs to a later day.
    DayClosedAlready { date: Date },
    /// A float came without the cash that was counted.
    FloatNeedsCount,
    /// The sale is not booked to an attendant.
    NotAttended { sale: SaleId },
    /// An attendant who has pumps cannot be removed.
    StillAssigned {
        name: String,
        points: Vec<PointNumber>,
    },

    /// A window has to ask its person first. A program gets the same as a note.
    Unconfirmed { questions: Vec<Note> },
    /// The site has no such tender.
    NoSuchTender { tender: String, known: Vec<String> },
    /// A payment has neither a tender nor parts, or has both.
    TenderOrParts,
    /// The parts of a split payment do not add up.
    PartsDiffer { parts: Measure, due: Measure },
    /// The command needs a tender by which money really comes in.
    BringsNoMoney { tender: String },
    /// A prepay has one tender.
    PrepayNotSplit,
    /// A new tender has the name of another.
    TenderTaken { tender: String },
    /// A list is longer than its key allows.
    TooMany { key: String, max: usize },
    /// Only a sale that was typed in can be voided.
    NotTyped { sale: SaleId },
    /// Nothing more can be done with a voided sale.
    Voided { sale: SaleId },
    /// No prepay has this id.
    NoSuchPrepay { prepay: PrepayId },
    /// The prepay has that tender and customer already.
    PrepayUnchanged { prepay: PrepayId },
    /// The prepay has no change that is set aside.
    NotSetAside { prepay: PrepayId },
    /// The ledger has no entry with this id.
    NoSuchEntry { entry: EntryId },
    /// The entry belongs to a sale or a prepay, is a correction, or has been reversed.
    NotReversible { entry: EntryId },
    /// No customer has this id.
    NoSuchCustomer { customer: String },
    /// A window has to name the customer of a payment on account, and so has a vehicle.
    CustomerNeeded,
    /// A customer is named, and nothing is paid by account.
    CustomerNeedsAccount,
    /// The customer lists other vehicles only.
    NoSuchVehicle { customer: String, vehicle: String },
    /// The customer would owe more than the credit limit.
    OverCreditLimit { customer: String, left: Measure },
    /// A loading arm cannot be assigned.
    ArmHasNoAttendant,
    /// A business date would be in the future, or out of the order of the shifts.
    DateOutOfOrder { earliest: Date, latest: Date },
    /// The station has no question about the clock.
    ClockNotInDoubt,
    /// A tank entry is dated in the future, or too far back.
    NotInThePast { max_days: u16 },
    /// Only a delivery has a cost.
    CostNeedsDelivery,
    /// A backup has been restored, and no manager has reviewed it yet.
    AwaitsReview,
    /// No restore waits for a review.
    NothingToReview,
    /// The disk is full, and its reserve is kept for the sales that are open.
    DiskFull,
    /// Counts are blind here, so only a manager sees sums of the takings.
    BlindCount,

    /// The routine has too many times of closing.
    TooManyCloses { max: usize },
    /// The export folder is a relative path.
    FolderNotAbsolute,
    /// A new board came for a point whose meters have not jumped.
    NoMeterJump { point: PointNumber },
    /// A swap of loops cannot be accepted while one of their sales is open.
    SwapHasOpenSale { point: PointNumber },
    /// No tank has that number.
    NoSuchTank { tank: TankNumber },
    /// The tank's name does not fit the reports.
    TankNameTooLong,
    /// The low level is not under the capacity.
    LowAboveCapacity,
    /// The tank supplies no grade.
    NoShares,
    /// The tank lists a grade twice.
    GradeTwice { grade: String },
    /// The tanks together would give more than all of a grade.
    SharesOverWhole { grade: String, percent: Quantity },
    /// A first stock came for a tank that has one.
    TankExists,
    /// A new tank came without its stock.
    StockNeeded,
    /// A new tank's stock is above its capacity.
    StockAboveCapacity,
    /// An entry is above the tank's capacity.
    MoreThanTankHolds { tank: TankNumber, capacity: Measure },

    // Settings.
    /// The settings have the faults that `forecourt check` would list.
    BadSite { faults: String },
    /// The change would restart a loop during a sale.
    LoopInUse { point: PointNumber },
    /// The currency or the unit would change under stored sales.
    UnitsFixed,
    /// The demo was given a real port.
    DemoNeedsSimulator,
    /// The demo was given another currency or unit.
    DemoKeepsUnits,
    /// The settings are saved, and a part of them could not be started.
    RestartNeeded { reason: String },
    /// A scan could not use its port.
    ScanFailed { reason: String },
    /// A scan found nothing.
    NoPumpFound { symptom: Option<Symptom> },

    // The station, its disk and the way to it.
    /// The database cannot be written.
    Storage { reason: String },
    /// The database cannot be read.
    NotRead { reason: String },
    /// A file cannot be written.
    NotWritten { path: String, reason: String },
    /// The person ended an export.
    Cancelled,
    /// No route has that path.
    NoSuchRoute,
    /// The route does not take that method.
    WrongMethod,
    /// The request's body is over the limit.
    TooLarge { max_bytes: usize },
    /// Too many requests or streams are open.
    Busy,
    /// The service has no site file yet.
    NotSetUp,
    /// A first set-up came for a service that has a site file.
    AlreadySetUp,
    /// The service could not start its station, or the station has failed.
    NotRunning { reason: String },
    /// A window cannot reach its station.
    Unreachable { reason: String },
    /// A window sent a command and got no answer.
    NoAnswer,
    /// The station is not the one that the window was paired with.
    WrongCertificate,
    /// The window and the station are different releases.
    OtherVersion { station: String, window: String },
}

/// The text of a command that a refusal is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TextField {
    Name,
    TankName,
    Reason,
    Note,
    Folder,
    Argument,
    Customer,
    Vehicle,
}

impl Refusal {
    /// Gives the refusal itself, without the mark that says that it is about an arm.
    pub fn cause(&self) -> &Self {
        match self {
            Self::OfAnArm { refusal } => refusal,
            other => other,
        }
    }

    /// Gives the point that the sentence calls a pump.
    pub fn point(&self) -> Option<PointNumber> {
        match self {
            Self::PointReserved { point, .. }
            | Self::Offline { point }
            | Self::NotHeardYet { point }
            | Self::PumpError { point, .. }
            | Self::AlreadyAuthorized { point }
            | Self::InSale { point }
            | Self::Finishing { point }
            | Self::TooManyUnpaid { point, .. }
            | Self::Closed { point }
            | Self::PrepayOnly { point }
            | Self::KeptForPrepay { point }
            | Self::GradeNotHere { point, .. }
            | Self::WrongNozzle { point, .. }
            | Self::NoSecondLevel { point }
            | Self::MoneyLimitOutOfRange { point, .. }
            | Self::VolumeLimitOutOfRange { point, .. }
            | Self::NotStopped { point }
            | Self::CannotResume { point }
            | Self::NothingToCancel { point }
            | Self::AlreadyDelivering { point }
            | Self::NoMeter { point }
            | Self::NoSuchService { point, .. }
            | Self::AlreadyPrepaid { point }
            | Self::NoPrepay { point }
            | Self::PrepayInUse { point }
            | Self::NothingOwed { point }
            | Self::ChangeInDoubt { point }
            | Self::NoChangeInDoubt { point }
            | Self::SaleStillOpen { point }
            | Self::PriceOutOfRange { point, .. }
            | Self::NoMeterJump { point }
            | Self::LoopInUse { point } => Some(*point),
            _ => None,
        }
    }
}

impl From<AmountError> for Refusal {
    fn from(error: AmountError) -> Self {
        Self::BadAmount { error }
    }
}

impl From<TimeError> for Refusal {
    fn from(error: TimeError) -> Self {
        Self::BadTime { error }
    }
}

impl From<PinError> for Refusal {
    fn from(error: PinError) -> Self {
        Self::BadPin { error }
    }
}
