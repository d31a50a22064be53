//! Deliveries that neither the pump's figures nor its meters could prove.

use strum::{IntoStaticStr, VariantArray};

use super::{Money, PointNumber, PrepayId, SaleId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum DoubtKind {
    /// The pump forgot a sale, and nothing shows how much fuel it gave.
    LostSale,
    /// The pump forgot a sale, which is stored with the last figures seen.
    ShortSale,
    /// The sale is taken from a meter that is too coarse to give its money.
    EstimatedSale,
    /// The pump shows the last sale, and may have made an equal one out of sight.
    UnseenSale,
    /// The meters moved further under the order than its sale explains.
    UnexplainedFuel,
    /// A prepaid sale's money is not its volume times its price.
    MoneyMismatch,
    /// The pump has told of a sale that was already taken from its meters.
    LateFigures,
    /// A second delivery cleared the display before the first was read.
    OverwrittenSale,
    /// A manager has decided the change that a doubt held back.
    Decided,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Doubt {
    pub point: PointNumber,
    pub kind: DoubtKind,
    pub sale: Option<SaleId>,
    /// The prepay, with the change that is held for a manager or that a manager has granted.
    pub change: Option<(PrepayId, Money)>,
    /// The evidence, or the manager's reason, in whole sentences.
    pub note: String,
}
