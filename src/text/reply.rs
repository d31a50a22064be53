//! Replies with their sentences.

use std::fmt;

use serde_json::{Value, json};

use crate::api::{Accepted, Note, Reply, ReplyRecord};
use crate::domain::list_in_words;

pub(super) fn sentences(notes: &[Note]) -> String {
    notes
        .iter()
        .map(Note::to_string)
        .collect::<Vec<_>>()
        .join(" ")
}

impl Accepted {
    /// Gives all the notes as one text, if there are any.
    pub fn note(&self) -> Option<String> {
        (!self.notes.is_empty()).then(|| sentences(&self.notes))
    }
}

impl ReplyRecord {
    pub fn new(id: Option<Value>, reply: &Reply) -> Self {
        match reply {
            Ok(accepted) => Self {
                id,
                ok: true,
                note: accepted.note(),
                ..Self::default()
            },
            Err(refusal) => Self {
                id,
                error: Some(refusal.to_string()),
                code: Some(refusal.cause().into()),
                data: json!(refusal.cause()).get("data").cloned(),
                ..Self::default()
            },
        }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LimitRounded { limit } => write!(
                f,
                "The limit was rounded down to {limit}, as the pump has no finer steps."
            ),
            Self::PresetRounded {
                compartment,
                preset,
            } => write!(f, "Compartment {compartment} was rounded down to {preset}."),
            Self::Skipped { refusal } => write!(f, "{refusal}"),
            Self::Change { money } => write!(f, "Change: {money}."),
            Self::CountAgain { shift } => write!(
                f,
                "Record the count of shift {shift} again, so that it includes this."
            ),
            Self::MoreThanTaken { taken } => write!(
                f,
                "That is more than the cash that is held, which is {taken} without the float."
            ),
            Self::BelowFloat => write!(
                f,
                "The count is less than its float. A count includes the float."
            ),
            Self::CashPart { money } => write!(f, "The part in cash is {money}."),
            Self::CountRecorded => write!(f, "The count is recorded."),
            Self::CappedByCredit { customer, limit } => write!(
                f,
                "The sale is limited to {limit}, which is the credit that {customer} has left."
            ),
            Self::Balance { customer, balance } => {
                write!(f, "The balance of {customer} is now {balance}.")
            }
            Self::HandedOverLater { points } => write!(
                f,
                "Pump {} changes hands after the sale that is open there.",
                list_in_words(points, "and")
            ),
            Self::NotAttended { points } => write!(
                f,
                "The mode of pump {} is not Attended, so its sales are not booked to the attendant.",
                list_in_words(points, "and")
            ),
            Self::MoneyDoesNotFit {
                volume,
                price,
                cost,
                money,
            } => write!(
                f,
                "{volume} at {price} comes to {cost}, and not to {money}."
            ),
            Self::LikeEarlierSale { sale } => write!(
                f,
                "Sale {sale} on this pump has the same figures, and is stored already."
            ),
            Self::NotOnTheMeter { unexplained } => write!(
                f,
                "The pump's meter shows only {unexplained} that no sale explains."
            ),
            Self::LikeEarlierDelivery { volume, date } => write!(
                f,
                "A delivery of {volume} into this tank is recorded already, on {date}."
            ),
            Self::LevelsCrossed {
                grade,
                first,
                second,
            } => write!(
                f,
                "{grade} costs more at level 1 ({first}) than at level 2 ({second}) after this change."
            ),
            Self::CashAgrees => write!(f, "The cash agrees."),
            Self::CashShort { by } => write!(f, "The cash is {by} short."),
            Self::CashOver { by } => write!(f, "The cash is {by} over."),
            Self::SameBusinessDay { date } => write!(
                f,
                "It is before noon, so the next shift belongs to {date} too."
            ),
            Self::NoLongerFuel { jumps } => write!(
                f,
                "No longer counted as fuel: {}.",
                list_in_words(jumps, "and")
            ),
            Self::MetAsNew { points } => write!(
                f,
                "Points {} are met as new pumps. Prove them again.",
                list_in_words(points, "and")
            ),
            Self::PartlySupplied { grade, percent } => {
                write!(f, "So far the tanks give only {percent:?}% of {grade}.")
            }
            Self::DipUnder { tank, by } => {
                write!(f, "The dip of tank {tank} is {by} under the book.")
            }
            Self::DipOver { tank, by } => {
                write!(f, "The dip of tank {tank} is {by} over the book.")
            }
            Self::OverCapacity { tank } => write!(
                f,
                "By the book, tank {tank} now holds more than it can. Dip it."
            ),
        }
    }
}
