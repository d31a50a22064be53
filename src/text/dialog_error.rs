//! Why the window cannot do what a person asked, with the sentence for each reason.
//! A sentence that begins with a small letter follows the label of its field.

use crate::api::Refusal;
use crate::domain::{AmountError, PinError, PointNumber, ShiftNumber, TimeError};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DialogError {
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error(transparent)]
    Amount(#[from] AmountError),
    #[error(transparent)]
    Time(#[from] TimeError),
    #[error(transparent)]
    Pin(#[from] PinError),
    /// The label names the field or the row in which the error is.
    #[error("{label}: {error}")]
    At { label: String, error: Box<Self> },
    /// The reader of price lists has listed what is wrong with the file.
    #[error("{faults}")]
    BadPriceList { faults: String },
    #[error("type a pump's number.")]
    NotAPoint,
    #[error("Type the pump's number.")]
    NoPointTyped,
    #[error("Choose at least one pump.")]
    NoPumpChosen,
    #[error("Choose a customer.")]
    NoCustomerChosen,
    #[error("There is a customer {id} already. Choose another id.")]
    CustomerIdTaken { id: String },
    #[error("{name:?} is too long for a tender. Use a shorter name.")]
    NotATender { name: String },
    #[error("Choose a tender.")]
    NoTenderChosen,
    #[error("Choose a grade.")]
    NoGradeChosen,
    #[error("Choose one.")]
    NothingChosen,
    #[error("Choose a name.")]
    NoNameChosen,
    #[error("Choose a tank.")]
    NoTankChosen,
    #[error("Choose the protocol.")]
    NoProtocolChosen,
    #[error("Choose the grade that is written on the nozzle.")]
    NoNozzleGrade,
    #[error("This computer has no file dialog. Type the folder's path.")]
    NoFolderDialog,
    #[error("This computer has no file dialog. Type the file's path.")]
    NoFileDialog,
    #[error("This computer has no program that opens it.")]
    NoProgram,
    #[error("That day is out of range.")]
    DayOutOfRange,
    #[error("The two PINs differ. Type them again.")]
    PinsDiffer,
    #[error("Type an amount, or choose a grade for a fill-up of that grade.")]
    EmptyPreset,
    #[error("Type 100 for the grade that is in the tank.")]
    NoShareTyped,
    #[error("Type a new price first.")]
    NoPriceTyped,
    #[error("use at most 200 characters.")]
    NameTooLong,
    #[error("Add at least one grade.")]
    NoGrades,
    #[error("Add a loop and its pumps.")]
    NoLoops,
    #[error("Add at least one grade first.")]
    GradesFirst,
    #[error("Add a loop and its pumps first.")]
    LoopsFirst,
    #[error("type a percentage up to 100, or nothing.")]
    NotAPercentage,
    #[error("type its short code, such as EUR.")]
    NotACurrency,
    #[error("type a device, or tcp://HOST:PORT.")]
    NotAPrinter,
    #[error("type the name or the numbers alone.")]
    NotAHost,
    #[error("type the device's name.")]
    NotADevice,
    #[error("type them like family=china money_digits=6, with no other spaces.")]
    NotOptions,
    #[error("Choose a grade for at least one hose.")]
    NoHoseHasGrade,
    #[error("The loop is gone.")]
    LoopGone,
    #[error("This bay has no load yet.")]
    NoLoadYet,
    #[error("The changes are not saved. Close once more to drop them.")]
    Unsaved,
    #[error("That could not be done. Try again.")]
    TaskFailed,
    #[error("Shift {shift} has been closed meanwhile. Type its cash in under \"Count cash\".")]
    ClosedMeanwhile { shift: ShiftNumber },
    #[error("Fill in \"{label}\".")]
    Empty { label: String },
    #[error("{name} is in the list already. Choose another name.")]
    NameTaken { name: String },
    #[error("Row {row}: type the number of the {what}.")]
    NoNumber { row: usize, what: &'static str },
    #[error("No fuel was delivered. {alert}")]
    NoFuel { alert: String },
    #[error("Loop {name} has no pump. Add one, or remove the loop.")]
    EmptyLoop { name: String },
    #[error("This grade is on a hose of pump {pumps}. Change that under Pumps first.")]
    GradeInUse { pumps: String },
    #[error("{typed:?} is not known. Type the capital or the largest city nearby, in English.")]
    UnknownZone { typed: String },
    #[error("Loop {name} has this port. Choose another.")]
    PortTaken { name: String },
    #[error("There is a loop {name} already. Choose another name.")]
    LoopNameTaken { name: String },
    #[error("{protocol} needs a network port.")]
    NeedsNetworkPort { protocol: &'static str },
    #[error("There is a number {number} already. Choose another.")]
    NumberTaken { number: PointNumber },
    #[error(
        "Loop {name} is selling on this port, so it cannot be scanned. Add a pump by its address."
    )]
    PortIsSelling { name: String },
    #[error("type a whole number from {min} to {max}.")]
    NotWithin { min: String, max: String },
    #[error("{title} has no prepay.")]
    NoPrepay { title: String },
    #[error("{title} has no change owed.")]
    NoChangeOwed { title: String },
    #[error("{title} has no unpaid sale.")]
    NoUnpaidSale { title: String },
    #[error("{title} has no recent sale. Look in the journal.")]
    NoRecentSale { title: String },
}

impl DialogError {
    pub fn at(self, label: String) -> Self {
        Self::At {
            label,
            error: Box::new(self),
        }
    }

    pub fn bad_site(faults: impl std::fmt::Display) -> Self {
        Refusal::BadSite {
            faults: faults.to_string(),
        }
        .into()
    }
}
