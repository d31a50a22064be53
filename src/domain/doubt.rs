//! Deliveries that neither the pump's figures nor its meters could prove.

use super::{Money, Named, PointNumber, PrepayId, SaleId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

impl Named for DoubtKind {
    const ALL: &[Self] = &[
        Self::LostSale,
        Self::ShortSale,
        Self::EstimatedSale,
        Self::UnseenSale,
        Self::UnexplainedFuel,
        Self::MoneyMismatch,
        Self::LateFigures,
        Self::OverwrittenSale,
        Self::Decided,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::LostSale => "lost_sale",
            Self::ShortSale => "short_sale",
            Self::EstimatedSale => "estimated_sale",
            Self::UnseenSale => "unseen_sale",
            Self::UnexplainedFuel => "unexplained_fuel",
            Self::MoneyMismatch => "money_mismatch",
            Self::LateFigures => "late_figures",
            Self::OverwrittenSale => "overwritten_sale",
            Self::Decided => "decided",
        }
    }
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
