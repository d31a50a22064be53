//! The words for the values of enums, and for amounts and periods.

use std::fmt;

use crate::api::{ClockDoubt, GradeVolume, Measure, NamedPrice, Period, Topic};
use crate::domain::{EntryKind, Format, Mode, Role, SaleFlag, TankEntryKind, Tender};

impl Tender {
    pub fn label(&self) -> &str {
        match self {
            Self::Cash => "Cash",
            Self::Card => "Card",
            Self::Account => "Account",
            Self::Own(name) => name,
            Self::Void => "Void",
            Self::DriveOff => "Drive-off",
            Self::Test => "Pump test",
        }
    }
}

impl Role {
    pub fn label(self) -> &'static str {
        match self {
            Self::Attendant => "Attendant",
            Self::Cashier => "Cashier",
            Self::Manager => "Manager",
        }
    }
}

impl Mode {
    pub fn label(self) -> &'static str {
        match self {
            Self::Cashier => "Cashier",
            Self::OnLift => "On lift",
            Self::PrepayOnly => "Prepay only",
            Self::Closed => "Closed",
            Self::Attended => "Attended",
        }
    }
}

impl Format {
    pub fn label(self) -> &'static str {
        match self {
            Self::Xlsx => "Excel",
            Self::Html => "To print",
            Self::Csv => "CSV",
            Self::CsvSemicolon => "CSV with ;",
            Self::Json => "JSON",
        }
    }
}

impl TankEntryKind {
    pub fn label(self) -> &'static str {
        match self {
            Self::Delivery => "Delivery",
            Self::Dip => "Dip",
            Self::Removal => "Taken out",
        }
    }
}

impl SaleFlag {
    pub fn words(self) -> &'static str {
        match self {
            Self::MoneyMismatch => "the money does not match volume times price",
            Self::MeterMismatch => "the meter does not agree with the sale",
            Self::WrongPrice => "the pump did not use the current price",
            Self::OverLimit => "the pump went over the limit",
            Self::WrongGrade => "the hose was not one that was authorised",
            Self::PumpError => "the pump reported an error",
            Self::DamagedRecord => "the instrument's record of it is damaged",
            Self::FromMeters => {
                "the pump lost its display, so the figures are taken from its meters"
            }
        }
    }
}

impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::All => f.write_str("All shifts"),
            Self::Shift(number) => write!(f, "Shift {number}"),
            Self::Days(from, to) if from == to => write!(f, "Day {from}"),
            Self::Days(from, to) => write!(f, "Days {from} to {to}"),
        }
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.value, self.unit)
    }
}

impl fmt::Display for GradeVolume {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {}", self.volume, self.grade)
    }
}

impl fmt::Display for NamedPrice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}, level {}, {}",
            self.grade,
            self.level.number(),
            self.price
        )?;
        self.from.map_or(Ok(()), |from| {
            write!(f, " from {}", from.strftime("%F %H:%M"))
        })
    }
}

impl Topic {
    pub fn label(self) -> &'static str {
        match self {
            Self::Sales => "Sales",
            Self::Money => "Money",
            Self::Meters => "Meters",
            Self::Stock => "Stock",
        }
    }
}

impl EntryKind {
    pub fn label(self) -> &'static str {
        match self {
            Self::Payment => "Sale",
            Self::Prepay => "Prepay",
            Self::PrepayUsed => "Prepaid sale",
            Self::Refund => "Refund",
            Self::CustomerPayment => "Customer's payment",
            Self::Adjustment => "Adjustment",
            Self::SafeDrop => "Safe drop",
            Self::PaidIn => "Paid in",
            Self::PaidOut => "Paid out",
        }
    }
}

impl fmt::Display for ClockDoubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "The computer's clock has jumped to {}. The station keeps {} until you put the clock right, or confirm it.",
            self.clock, self.kept
        )
    }
}
