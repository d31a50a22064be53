//! The station's answer to a command.

use jiff::civil::Date;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use strum::VariantNames;

use super::{GradeVolume, Measure, PriceText, Refusal};
use crate::domain::{PointNumber, Quantity, SaleId, ShiftNumber, TankNumber};

pub type Reply = Result<Accepted, Refusal>;

/// The command is recorded and on its way. Events tell what the pump then does.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Accepted {
    pub notes: Vec<Note>,
}

impl Accepted {
    pub fn with(notes: impl IntoIterator<Item = Note>) -> Self {
        Self {
            notes: notes.into_iter().collect(),
        }
    }
}

/// How the result of a command differs from what was asked, or what the command found.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "code", content = "data", rename_all = "snake_case")]
pub enum Note {
    /// The pump has no step as fine as the limit.
    LimitRounded { limit: Measure },
    /// The instrument takes whole units only.
    PresetRounded { compartment: u8, preset: Measure },
    /// One of several calling pumps was not authorised.
    Skipped { refusal: Refusal },
    /// The customer gave this much more cash than was due.
    Change { money: Measure },
    /// The counted cash is what the books expect.
    CashAgrees,
    /// A blind count does not tell how it came out.
    CountRecorded,
    /// Cash has been booked to a closed shift.
    CountAgain { shift: ShiftNumber },
    /// More cash is taken out than the shift has brought in, with the drawer's float.
    MoreThanTaken { taken: Measure },
    /// A count is less than its float.
    BelowFloat,
    /// This is the cash part of a split payment.
    CashPart { money: Measure },
    /// The customer's credit is less than what was asked for.
    CappedByCredit { customer: String, limit: Measure },
    /// A customer owes this much after a payment.
    Balance { customer: String, balance: Measure },
    /// These points change hands when their sales have ended.
    HandedOverLater { points: Vec<PointNumber> },
    /// These points have an attendant, and another mode than `attended`.
    NotAttended { points: Vec<PointNumber> },
    /// The money of a typed sale is not its volume times its price.
    MoneyDoesNotFit {
        volume: Measure,
        price: PriceText,
        cost: Measure,
        money: Measure,
    },
    /// A typed sale has the figures of one that is stored.
    LikeEarlierSale { sale: SaleId },
    /// A typed sale is more than the pump's meter has left unexplained.
    NotOnTheMeter { unexplained: Measure },
    /// A delivery has the volume or the note of an earlier one.
    LikeEarlierDelivery { volume: Measure, date: Date },
    /// A price at level 1 would pass that of level 2.
    LevelsCrossed {
        grade: String,
        first: PriceText,
        second: PriceText,
    },

    /// The counted cash is less than the books expect.
    CashShort { by: Measure },
    /// The counted cash is more than the books expect.
    CashOver { by: Measure },
    /// A day was closed in the morning.
    SameBusinessDay { date: Date },
    /// A new board has taken these jumps of the meters off the books.
    NoLongerFuel { jumps: Vec<GradeVolume> },
    /// A manager has accepted a swap of loops.
    MetAsNew { points: Vec<PointNumber> },
    /// The tanks give less than all of a grade.
    PartlySupplied { grade: String, percent: Quantity },
    /// A dip is below the book stock.
    DipUnder { tank: TankNumber, by: Measure },
    /// A dip is at or above the book stock.
    DipOver { tank: TankNumber, by: Measure },
    /// A delivery takes the book stock above the capacity.
    OverCapacity { tank: TankNumber },
}

/// A reply as `headless` and HTTP write it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, JsonSchema)]
pub struct ReplyRecord {
    /// The `id` of the command.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Value>,
    /// True if the command was accepted.
    pub ok: bool,
    /// How the result differs from what was asked, for people to read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    /// Why the request was refused, for people to read. Its words may change.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// Why the request was refused, for programs to test. A later release may add codes.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("examples" = Refusal::VARIANTS))]
    pub code: Option<&'static str>,
    /// The facts that the error names, such as the `holder` of a locked sale.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data: Option<Value>,
}
