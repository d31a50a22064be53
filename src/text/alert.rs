//! The sentence for each alert.

use std::fmt;

use super::reply::sentences;
use super::{for_an_arm, sale_warnings};
use crate::api::{Alert, AlertKind, Refusal};
use crate::domain::{counted, list_in_words};

impl Alert {
    /// Gives the sentence without the name of its point.
    pub fn message(&self) -> String {
        let message = self.kind.to_string();
        // What a driver has typed is shown exactly as it was typed.
        match self.is_of_an_arm && !self.kind.holds_secret() {
            true => for_an_arm(&message),
            false => message,
        }
    }

    /// Gives the sentence after the name of its pump or arm.
    pub fn text(&self) -> String {
        match self.point {
            Some(point) if self.is_of_an_arm => format!("Arm {point}: {}", self.message()),
            Some(point) => format!("Pump {point}: {}", self.message()),
            None => self.message(),
        }
    }
}

impl fmt::Display for AlertKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pump { notice } => write!(f, "{notice}"),
            Self::OrderRefused { notice } => write!(f, "Not authorised. {notice}"),
            Self::OrderNotTaken => write!(
                f,
                "Not authorised. The pump was not seen to take it. Check its display, then authorise again."
            ),
            Self::NotAuthorizedOnLift { refusal } => write!(f, "Not authorised. {refusal}"),
            Self::NotResumed { notice } => write!(f, "Not resumed. {notice}"),
            Self::Rounded { notes } => f.write_str(&sentences(notes)),
            Self::NoAttendant => write!(
                f,
                "No attendant has this pump, so it waits for the cashier."
            ),
            Self::MayBeTyped { sale, typed } => write!(
                f,
                "Sale {sale} has now been read from the pump. If typed sale {} is the same delivery, a manager should void the typed one.",
                list_in_words(typed, "or")
            ),
            Self::ClockJumped { doubt } => write!(f, "{doubt}"),
            Self::ClockMoved { minutes } => {
                let way = if *minutes < 0 { "back" } else { "forward" };
                let span = match minutes.abs() {
                    minutes @ ..120 => counted(minutes, "minute"),
                    minutes @ ..2880 => counted((minutes + 30) / 60, "hour"),
                    minutes => counted((minutes + 720) / 1440, "day"),
                };
                write!(
                    f,
                    "The computer's clock has moved {way} by {span}. Check that it is right."
                )
            }
            Self::DateAhead { date } => write!(
                f,
                "A shift is dated {date}, which is in the future. A manager can put the date right."
            ),
            Self::DateBehind { date } => write!(
                f,
                "The open shift is dated {date}. Close it, or new sales get that date too."
            ),
            Self::AwaitsReview => Refusal::AwaitsReview.fmt(f),
            Self::DiskFull => Refusal::DiskFull.fmt(f),
            Self::PastLimit => write!(f, "The pump went past its limit, and is being stopped."),
            Self::StopUnconfirmed => write!(
                f,
                "The stop is not confirmed. If fuel may be flowing, use the site's emergency switch."
            ),
            Self::NozzleOut => write!(
                f,
                "The nozzle has been out for a long time. Check that it is hung up."
            ),
            Self::PumpError { error } => write!(f, "The pump reports {error}."),
            Self::CheckSale {
                sale,
                kind,
                flags,
                pump_error,
            } => write!(
                f,
                "Check sale {sale}: {}.",
                list_in_words(sale_warnings(*kind, flags, pump_error.as_deref()), "and")
            ),
            Self::MoreDue { sale, due } => write!(
                f,
                "The pump went on after sale {sale} was paid. {due} more is due."
            ),
            Self::Unpaid { sale, due, minutes } => {
                write!(f, "Sale {sale} of {due} has been unpaid for {minutes} min.")
            }
            Self::Doubt { evidence, change } => match change {
                Some(change) => write!(
                    f,
                    "A manager has to decide the change of {change}. {evidence}"
                ),
                None => f.write_str(evidence),
            },
            Self::MeterWentBack { grade } => write!(
                f,
                "The {grade} meter has gone back. Its board may have been cleared or replaced."
            ),
            Self::MeterUnexplained { grade, moved } => write!(
                f,
                "The {grade} meter moved by {moved} that no sale explains."
            ),
            Self::TotalsNotRead => write!(f, "The totals could not be read. Try again."),
            Self::PrepayNotMoved => write!(
                f,
                "The prepay is not moved or topped up, as the pump has not confirmed that it is unused."
            ),
            Self::PrepayLapsed { paid } => write!(
                f,
                "The prepay of {paid} was not used in time, and is withdrawn."
            ),
            Self::PrepayNotAuthorized { refusal } => write!(
                f,
                "The prepay is not authorised. {refusal} Refund it, or move it."
            ),
            Self::OwnPrice {
                grade,
                own,
                current,
            } => write!(
                f,
                "The pump sells {grade} at its own price of {own}, and the console's is {current}. If they should agree, set the price at the pump."
            ),
            Self::PriceApplied { change } => write!(
                f,
                "A set price has taken effect: {change}. Check the price sign."
            ),
            Self::PriceDropped { change, refusal } => {
                write!(f, "A set price was dropped: {change}. {refusal}")
            }
            Self::LoadRefused { notice } => write!(f, "The load is not authorised. {notice}"),
            Self::DamagedLoad { load, record } => write!(
                f,
                "The instrument's record {record}, of load {load}, is damaged, and a compartment may be missing. Compare with the meters. To read it again, choose \"Store an old load\" under Service and give {record}."
            ),
            Self::LoopFault { name, fault } => write!(f, "Loop {name}: {fault}"),
            Self::LoopHeld { hold } => write!(f, "{hold}"),
            Self::SilentLoop { name, has_arms } => write!(
                f,
                "Loop {name}: no {} answers. Check their power and the loop's cable; Set-up has more under Lines.",
                if *has_arms { "instrument" } else { "pump" }
            ),
            Self::PointRemoved => write!(
                f,
                "It was authorised, and is no longer in the site file. Check the pump by hand."
            ),
            Self::ArmsRemoved => write!(
                f,
                "A load was authorised on arms that the site file no longer has. Check the bay by hand."
            ),
            Self::SettingsNotInForce { reason } => write!(
                f,
                "The new settings are saved, but not all in force ({reason}). Restart the console."
            ),
            Self::LowStock { tank, name, left } => write!(
                f,
                "Tank {tank} ({name}) is low: {left} by the book. Order fuel."
            ),
            Self::NotPrinted { sale, reason } => write!(
                f,
                "The receipt for sale {sale} was not printed: {reason}. Check the printer, then print it again."
            ),
            Self::NotExported { shift, reason } => write!(
                f,
                "Shift {shift} was not exported: {reason}. The console keeps trying."
            ),
            Self::Storage { refusal } => write!(f, "{refusal}"),
            Self::BackupFailed { reason } => write!(f, "Today's backup has failed. {reason}"),
            Self::LowDisk { megabytes } => write!(
                f,
                "The disk has only {megabytes} MB free. When it is full, no pump can be authorised."
            ),
            Self::LinesDropped { count } => write!(
                f,
                "{count} lines were dropped while the output was not read. Their sales have been told again."
            ),
        }
    }
}
