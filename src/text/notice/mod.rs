//! The sentence for each notice of a master.

mod bay;
mod bay_command;
mod bay_prompt;
mod pumalan;
mod tokheim;
mod two_wire;

use std::fmt;

pub use self::bay::blocking_record;
use crate::api::Notice;
use crate::domain::{Amount, Decimals, Span};

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::PumpSilent => f.write_str(
                "The pump does not answer. Check its power and its cable.",
            ),
            Self::WrongNozzle => f.write_str(
                "The lifted nozzle is not the one that is authorised. Have it hung up.",
            ),
            Self::MetersSilent => f.write_str(
                "The pump does not give its totals. It goes on selling, and its sales are stored without meter readings.",
            ),
            Self::AllStopped => f.write_str("All pumps are stopped."),
            Self::SaleEnded => f.write_str("The sale has ended."),
            Self::StaysStopped => f.write_str("The pump stays stopped. Have the nozzle hung up."),
            Self::PumpReports { error } => write!(f, "The pump reports {error}."),
            Self::PriceOutOfRange { min, max, decimals } => write!(
                f,
                "The pump can only show prices {}. Change the price.",
                range(*min, *max, *decimals)
            ),
            Self::GradePriceDoesNotFit => f.write_str(
                "The pump cannot show this grade's price. Change the price.",
            ),
            Self::TooManyServiceCalls => f.write_str("Too many service commands are waiting."),
            Self::NoSuchCommand => f.write_str("The pump has no such command."),
            Self::ArgumentNeeded { expected } => write!(f, "Type the {expected}."),
            Self::DriverAnswered { answer } => write!(f, "The driver answers: {}", answer.expose()),
            Self::TwoWire(notice) => notice.fmt(f),
            Self::Tokheim(notice) => notice.fmt(f),
            Self::Pumalan(notice) => notice.fmt(f),
            Self::Bay(notice) => notice.fmt(f),
            Self::BayCommand(notice) => notice.fmt(f),
            Self::BayPrompt(notice) => notice.fmt(f),
        }
    }
}

fn range<Kind: Copy + Ord>(min: Amount<Kind>, max: Amount<Kind>, decimals: Decimals) -> String {
    Span { min, max, decimals }.words()
}
