//! The sentence for each refusal. Each says why, and what to do.

use std::fmt;

use super::for_an_arm;
use crate::api::{Refusal, TextField};
use crate::domain::list_in_words;

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BadRequest { reason } => write!(f, "{reason}"),
            Self::UnknownCommand { name, known } => write!(
                f,
                "This version has no command {name}. It has {}.",
                list_in_words(known, "and")
            ),
            Self::BadAmount { error } => write!(f, "{error}"),
            Self::BadTime { error } => write!(f, "{error}"),
            Self::BadText {
                field,
                max_characters,
            } => write!(
                f,
                "Give {field}, in one line of up to {max_characters} characters."
            ),
            Self::OutOfRange { key, min, max } => {
                write!(f, "For \"{key}\", use a whole number from {min} to {max}.")
            }
            Self::KeyReused => write!(
                f,
                "That Idempotency-Key was used for another command. Give each command its own."
            ),
            Self::NoToken => write!(
                f,
                "Send a token in the header \"Authorization: Bearer TOKEN\"."
            ),
            Self::WrongToken => write!(
                f,
                "That token is unknown, or was revoked. `forecourt token add` makes a new one."
            ),
            Self::TooManyWrongTokens => write!(
                f,
                "Too many wrong tokens came from this address. Mend the token before trying again."
            ),
            Self::WrongCode => write!(
                f,
                "That code is wrong or too old. Get a new one with `forecourt pair --data FOLDER` on the station's computer."
            ),
            Self::NotAllowed => write!(f, "This token's role does not allow that."),
            Self::OnlyAtTheStation => write!(
                f,
                "That works only in a window on the station's own computer."
            ),
            Self::NeedsSignIn => write!(f, "Sign in first."),
            Self::NeedsManager => write!(f, "A manager has to approve that."),
            Self::NeedsNoApproval => write!(f, "That needs no approval."),
            Self::NoManagerYet => write!(
                f,
                "That needs a manager, and this site has none yet. Add one under People."
            ),
            Self::NoSuchPerson { name } => write!(f, "Nobody here is named {name:?}."),
            Self::WrongPin => write!(f, "That is not the PIN. Try again."),
            Self::TooManyTries { seconds } => {
                write!(f, "Too many wrong PINs. Try again in {seconds} s.")
            }
            Self::ReservedName { name } => write!(
                f,
                "The records use the name \"{name}\" for the station itself. Choose another name."
            ),
            Self::BadName { max_characters } => write!(
                f,
                "Type a name of 1 to {max_characters} characters, on one line."
            ),
            Self::BadPin { error } => write!(f, "{error}"),
            Self::PinNeeded { name } => write!(f, "Give {name} a PIN."),
            Self::LastManager => write!(f, "A site needs a manager. Add one first."),
            Self::SaleLocked { sale, holder } => {
                write!(f, "{holder} is taking payment for sale {sale}.")
            }
            Self::PointReserved { point, holder } => {
                write!(f, "Pump {point} is reserved by {holder}.")
            }
            Self::NoSuchPoint { point } => write!(f, "There is no pump {point} on this site."),
            Self::NoSuchGrade { grade } => write!(f, "There is no grade {grade} on this site."),
            Self::AllStopped => write!(f, "All pumps are stopped. End that stop first."),
            Self::Offline { point } => write!(
                f,
                "Pump {point} does not answer. Check its power and its cable."
            ),
            Self::NotHeardYet { point } => write!(
                f,
                "Pump {point} has not been heard yet. Try again in a moment."
            ),
            Self::PumpError { point, notice } => write!(f, "Pump {point} has an error. {notice}"),
            Self::LoopHeld { hold } => write!(f, "{hold}"),
            Self::AlreadyAuthorized { point } => write!(
                f,
                "Pump {point} is already authorised. Cancel that first to change it."
            ),
            Self::InSale { point } => write!(
                f,
                "Pump {point} is in the middle of a sale. Wait until its nozzle is hung up."
            ),
            Self::Finishing { point } => write!(
                f,
                "Pump {point} is finishing its last sale. Try again in a moment."
            ),
            Self::TooManyUnpaid { point, unpaid } => match unpaid {
                1 => write!(f, "Pump {point} has an unpaid sale. Take payment first."),
                _ => write!(
                    f,
                    "Pump {point} has {unpaid} unpaid sales. Take payment first."
                ),
            },
            Self::Closed { point } => write!(
                f,
                "Pump {point} is closed. A manager can open it under Modes."
            ),
            Self::PrepayOnly { point } => write!(
                f,
                "Pump {point} is set to prepay only. Take the money first."
            ),
            Self::KeptForPrepay { point } => write!(
                f,
                "Pump {point} is kept for a prepay that is being moved to it."
            ),
            Self::AboveLargestSale { max } => write!(
                f,
                "A sale may be {max} at most on this site. Give a smaller amount."
            ),
            Self::GradeNotHere { point, grade } => write!(
                f,
                "Pump {point} does not sell {grade}. Choose another grade."
            ),
            Self::WrongNozzle { point, grade } => write!(
                f,
                "The nozzle lifted on pump {point} is not for {}. Have it hung up, or choose its grade.",
                grade.as_deref().unwrap_or("any grade of this site")
            ),
            Self::NoSecondPrice { grade } => {
                write!(f, "{grade} has no level 2 price. Set one first.")
            }
            Self::NoSecondLevel { point } => write!(f, "Pump {point} has only one price level."),
            Self::MoneyLimitOutOfRange { point, span } => write!(
                f,
                "Pump {point} cannot hold that limit. It takes money {}.",
                span.words()
            ),
            Self::VolumeLimitOutOfRange { point, span } => write!(
                f,
                "Pump {point} cannot hold that limit. It takes volume {}.",
                span.words()
            ),
            Self::NoneCalling => write!(f, "No pump is calling, other than any that was stopped."),
            Self::NotStopped { point } => write!(
                f,
                "Pump {point} is not stopped, so there is nothing to resume."
            ),
            Self::CannotResume { point } => write!(
                f,
                "Pump {point} cannot go on with this sale. Have the nozzle hung up, then authorise again."
            ),
            Self::NothingToCancel { point } => {
                write!(f, "Pump {point} has no authorisation to cancel.")
            }
            Self::AlreadyDelivering { point } => write!(
                f,
                "Pump {point} has already delivered fuel. Stop it instead."
            ),
            Self::NoMeter { point } => write!(f, "Pump {point} has no meter to read."),
            Self::NoSuchService { point, name, known } => write!(
                f,
                "Pump {point} has no service command {name:?}. It has {}.",
                list_in_words(known, "and")
            ),
            Self::PrepayTender => write!(f, "A prepay is paid by cash, card or account."),
            Self::AlreadyPrepaid { point } => write!(
                f,
                "Pump {point} has a prepay already. Top that up, move it or cancel it."
            ),
            Self::NoPrepay { point } => write!(f, "Pump {point} has no prepay."),
            Self::PrepayInUse { point } => write!(
                f,
                "The prepay on pump {point} is already in use. What is left of it can be refunded after the sale."
            ),
            Self::NotFreeInTime => write!(f, "It was not free in time."),
            Self::NothingOwed { point } => write!(
                f,
                "No change is owed on pump {point}. A prepay that is still open has to be cancelled first."
            ),
            Self::ChangeInDoubt { point } => write!(
                f,
                "Nothing proves how much pump {point} delivered. A manager has to decide the change first."
            ),
            Self::NoChangeInDoubt { point } => {
                write!(f, "Pump {point} has no change that waits for a manager.")
            }
            Self::MoreThanHeld { held } => {
                write!(f, "Only {held} is held. Give that much or less.")
            }
            Self::GradeNeeded => write!(f, "Name the grade that the customer took."),
            Self::NoSuchSale { sale } => write!(f, "There is no sale {sale}."),
            Self::AlreadyPaid { sale } => write!(f, "Sale {sale} is already paid."),
            Self::SaleUnpaid { sale } => {
                write!(f, "Sale {sale} is unpaid. Take payment for it instead.")
            }
            Self::SameTender { sale } => write!(f, "Sale {sale} has that tender already."),
            Self::PaidInAdvance { sale } => write!(
                f,
                "Sale {sale} was paid in advance. Choose cash, card or account."
            ),
            Self::GivenNeedsCash => write!(f, "Only cash has an amount given."),
            Self::TooLittleGiven { short } => write!(f, "That is {short} too little."),
            Self::SaleStillOpen { point } => write!(
                f,
                "Pump {point} has an open sale, which is stored when the pump answers. If it never will, a manager can clear it."
            ),
            Self::NoPrinter => write!(f, "This site has no printer. Add one under Set-up."),
            Self::OfAnArm { refusal } => f.write_str(&for_an_arm(&refusal.to_string())),
            Self::NeedsLoad { point } => write!(
                f,
                "Point {point} is a loading arm. Authorise a load, with its truck and compartments."
            ),
            Self::NotAnArm { point } => {
                write!(f, "Pump {point} is no loading arm. Authorise it as a pump.")
            }
            Self::BayNotFree { notice } => write!(f, "{notice}"),
            Self::ArmHasNoModes => write!(
                f,
                "A loading arm has no modes: each load is authorised by itself."
            ),
            Self::BayKeepsRecords => write!(
                f,
                "A loading bay keeps its own records. They are fetched when it answers."
            ),
            Self::BadTruck { max_characters } => write!(
                f,
                "Give the truck's number in 1 to {max_characters} plain letters and digits."
            ),
            Self::CompartmentCount { max } => write!(f, "A load has 1 to {max} compartments."),
            Self::CompartmentNumber { max } => {
                write!(f, "Compartments are numbered from 1 to {max}.")
            }
            Self::CompartmentTwice { compartment } => write!(
                f,
                "Compartment {compartment} is listed twice. Give each its own number."
            ),
            Self::NotThisBay { point, compartment } => write!(
                f,
                "Point {point} is no arm of this bay. Choose another for compartment {compartment}."
            ),
            Self::RecipeOutOfRange { compartment, max } => write!(
                f,
                "Give compartment {compartment} a recipe from 1 to {max}."
            ),
            Self::VolumeOrMass { compartment } => write!(
                f,
                "Give compartment {compartment} either \"volume\" or \"mass\"."
            ),
            Self::WrongKindOfQuantity {
                point,
                compartment,
                unit,
            } => write!(
                f,
                "Arm {point} counts in {}. Give compartment {compartment} a {}.",
                unit.symbol(),
                if unit.is_mass() { "mass" } else { "volume" }
            ),
            Self::PresetOutOfRange { compartment, max } => {
                write!(f, "Compartment {compartment} can take from 1 to {max}.")
            }
            Self::NoSuchLoad { load, latest } => {
                write!(f, "There is no load {load}. So far there are {latest}.")
            }
            Self::PriceOutOfRange { point, price, span } => write!(
                f,
                "Pump {point} cannot show a price of {price}. It shows prices {}.",
                span.words()
            ),
            Self::LargePriceMove { grade, old, new } => write!(
                f,
                "{grade} would go from {old} to {new}, a move of over 20%. Confirm it if that is meant."
            ),
            Self::TimePassed { change } => write!(
                f,
                "{change}: that time has passed. Give a later one, or none for now."
            ),
            Self::TimeTooFar { change } => {
                write!(f, "{change}: that is over a year away. Check the date.")
            }
            Self::TooManyScheduled { max } => {
                write!(f, "At most {max} prices can wait for their time.")
            }
            Self::NoSuchSchedule { schedule } => write!(
                f,
                "No price {schedule} is waiting. It may have taken effect."
            ),
            Self::NoSuchShift { shift, latest } => write!(
                f,
                "There is no shift {shift}. The shifts so far are 1 to {latest}."
            ),
            Self::NoShifts { period } => write!(
                f,
                "{period}: no shift has such a business date. A shift keeps its date past midnight."
            ),
            Self::AlreadyClosing { shift } => write!(f, "Shift {shift} is already being closed."),
            Self::DayClosedAlready { date } => write!(
                f,
                "Today is closed already, and this shift belongs to {date}. Close only the shift."
            ),
            Self::Unconfirmed { questions } => f.write_str(&super::reply::sentences(questions)),
            Self::NoSuchTender { tender, known } => write!(
                f,
                "There is no tender {tender:?} here. Use {}.",
                list_in_words(known, "or")
            ),
            Self::TenderOrParts => write!(f, "Give either \"tender\" or \"parts\"."),
            Self::PartsDiffer { parts, due } => {
                write!(f, "The parts add up to {parts}, but {due} is due.")
            }
            Self::BringsNoMoney { tender } => {
                write!(f, "The tender {tender} brings no money. Choose another.")
            }
            Self::PrepayNotSplit => {
                write!(f, "A prepay cannot be split between tenders. Choose one.")
            }
            Self::TenderTaken { tender } => write!(
                f,
                "There is a tender {tender} already. Choose another name."
            ),
            Self::TooMany { key, max } => write!(f, "\"{key}\" may have at most {max} entries."),
            Self::NotTyped { sale } => write!(
                f,
                "Sale {sale} was not typed in by hand, so it cannot be voided. Correct its payment instead."
            ),
            Self::Voided { sale } => write!(f, "Sale {sale} has been voided."),
            Self::NoSuchPrepay { prepay } => write!(f, "There is no prepay {prepay}."),
            Self::PrepayUnchanged { prepay } => {
                write!(f, "Prepay {prepay} is recorded like that already.")
            }
            Self::NotSetAside { prepay } => {
                write!(f, "Prepay {prepay} has no change that is set aside.")
            }
            Self::NoSuchEntry { entry } => {
                write!(f, "There is no entry {entry} in the list of payments.")
            }
            Self::NotReversible { entry } => write!(
                f,
                "Entry {entry} cannot be reversed. It has been reversed already, or it belongs to a sale or a prepay."
            ),
            Self::NoSuchCustomer { customer } => write!(f, "There is no customer {customer:?}."),
            Self::CustomerNeeded => write!(f, "Name the customer."),
            Self::CustomerNeedsAccount => write!(
                f,
                "A customer can be named only for what is paid by account."
            ),
            Self::NoSuchVehicle { customer, vehicle } => write!(
                f,
                "{vehicle} is not one of the vehicles of {customer}. A manager can add it."
            ),
            Self::OverCreditLimit { customer, left } => write!(
                f,
                "The credit that {customer} has left is {left}. Take another tender, or ask a manager to raise the limit."
            ),
            Self::ArmHasNoAttendant => write!(f, "A loading arm has no attendant."),
            Self::DateOutOfOrder { earliest, latest } => write!(
                f,
                "The date of this shift has to be from {earliest} to {latest}."
            ),
            Self::ClockNotInDoubt => write!(f, "The station goes by the computer's clock already."),
            Self::NotInThePast { max_days } => write!(
                f,
                "Give a time that has passed, and is at most {max_days} days ago."
            ),
            Self::CostNeedsDelivery => write!(f, "Only a delivery has a cost."),
            Self::AwaitsReview => write!(
                f,
                "A backup has been restored. A manager has to review its prices and open money first."
            ),
            Self::NothingToReview => write!(f, "No restore waits for a review."),
            Self::DiskFull => write!(
                f,
                "The disk is full. Open sales are still stored, but no pump is authorised until you free some space."
            ),
            Self::BlindCount => write!(
                f,
                "Cash is counted blind here, so only a manager can see this."
            ),
            Self::StillAssigned { name, points } => write!(
                f,
                "{name} still has pump {}. Hand that in first.",
                list_in_words(points, "and")
            ),
            Self::NotAttended { sale } => write!(f, "Sale {sale} is not booked to an attendant."),
            Self::FloatNeedsCount => write!(f, "Give \"counted\" with \"float\"."),
            Self::TooManyCloses { max } => write!(f, "Give {max} times of closing at most."),
            Self::FolderNotAbsolute => {
                write!(f, "Give the folder's whole path, from the top of the disk.")
            }
            Self::NoMeterJump { point } => write!(
                f,
                "No meter of pump {point} has jumped in this shift or the last, so there is nothing to put right."
            ),
            Self::SwapHasOpenSale { point } => write!(
                f,
                "Point {point} has an open sale, which its own pump has to finish. Swap the plugs back, or cancel or clear that sale first."
            ),
            Self::NoSuchTank { tank } => write!(f, "There is no tank {tank}."),
            Self::TankNameTooLong => write!(f, "Give the tank a shorter name."),
            Self::LowAboveCapacity => write!(f, "The low level must be under the capacity."),
            Self::NoShares => write!(f, "Give a share to at least one grade."),
            Self::GradeTwice { grade } => write!(f, "Give {grade} only once."),
            Self::SharesOverWhole { grade, percent } => write!(
                f,
                "The tanks would give {percent:?}% of {grade}. Lower its share, here or in another tank, to make 100%."
            ),
            Self::TankExists => write!(
                f,
                "That tank is there already. Type in a dip to set its stock."
            ),
            Self::StockNeeded => write!(f, "Give the stock that is in the new tank now."),
            Self::StockAboveCapacity => write!(f, "The stock is more than the tank holds."),
            Self::MoreThanTankHolds { tank, capacity } => {
                write!(f, "Tank {tank} holds only {capacity}. Check the figure.")
            }
            Self::BadSite { faults } => write!(f, "{faults}"),
            Self::LoopInUse { point } => write!(
                f,
                "Pump {point} is in use, and this change restarts its loop. Save again when its sale is over; other loops can go on."
            ),
            Self::UnitsFixed => write!(
                f,
                "The currency and the unit of volume cannot change once there are sales."
            ),
            Self::DemoNeedsSimulator => write!(
                f,
                "The demo runs simulated pumps only. Choose the simulator as the port."
            ),
            Self::DemoKeepsUnits => {
                write!(f, "The demo keeps its currency and its unit of volume.")
            }
            Self::RestartNeeded { reason } => write!(
                f,
                "The settings are saved, but {reason}. Restart the console."
            ),
            Self::ScanFailed { reason } => write!(f, "{reason}"),
            Self::NoPumpFound { symptom } => match symptom {
                Some(symptom) => write!(f, "No pump was found. {}", symptom.advice()),
                None => write!(f, "No pump was found."),
            },
            Self::Storage { reason } => write!(
                f,
                "Nothing can be saved ({reason}). No pump is authorised until that is mended; check the disk's free space."
            ),
            Self::NotRead { reason } => write!(f, "{reason}"),
            Self::NotWritten { path, reason } => {
                write!(f, "{path} could not be written: {reason}.")
            }
            Self::Cancelled => write!(f, "The export was cancelled, and its file was not written."),
            Self::NoSuchRoute => write!(f, "There is no such route. /v1/openapi.json lists them."),
            Self::WrongMethod => write!(
                f,
                "This route does not take that method. /v1/openapi.json lists the methods."
            ),
            Self::TooLarge { max_bytes } => write!(f, "The request is over {max_bytes} bytes."),
            Self::Busy => write!(
                f,
                "The station is too busy for that. Try again in a moment."
            ),
            Self::NotSetUp => write!(f, "No site is set up on this station yet."),
            Self::AlreadySetUp => write!(f, "This station has been set up meanwhile."),
            Self::NotRunning { reason } => write!(f, "The station is not running. {reason}"),
            Self::Unreachable { reason } => write!(f, "The station does not answer: {reason}."),
            Self::NoAnswer => write!(
                f,
                "The station did not answer, so that may or may not be done. Look before you try again."
            ),
            Self::WrongCertificate => write!(
                f,
                "The station at this address is not the one that this window was paired with."
            ),
            Self::OtherVersion { station, window } => write!(
                f,
                "The station runs Forecourt {station}, and this window {window}. Install the same on both."
            ),
        }
    }
}

impl std::error::Error for Refusal {}

impl fmt::Display for TextField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Name => "the name",
            Self::TankName => "the tank's name",
            Self::Reason => "the reason",
            Self::Note => "the note",
            Self::Folder => "the folder",
            Self::Customer => "the customer's id",
            Self::Vehicle => "the vehicle",
            Self::Argument => "the argument",
        })
    }
}
