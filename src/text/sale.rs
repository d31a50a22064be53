//! What is odd or doubtful about a sale, in words.

use crate::api::Measure;
use crate::domain::{DoubtKind, Sale, SaleFlag, SaleKind, list_in_words};

/// Gives a clause for each thing that a manager should know about a sale.
pub fn sale_warnings(kind: SaleKind, flags: &[SaleFlag], pump_error: Option<&str>) -> Vec<String> {
    let manual = (kind == SaleKind::Manual).then(|| "this console did not authorise it".into());
    let flags = flags.iter().map(|flag| match (flag, pump_error) {
        (SaleFlag::PumpError, Some(error)) => format!("the pump reported {error}"),
        _ => flag.words().into(),
    });
    manual.into_iter().chain(flags).collect()
}

impl Sale {
    /// Gives the label of the sale's tender, or those of its parts.
    pub fn tenders_in_words(&self) -> String {
        let shares = self
            .payment
            .iter()
            .flat_map(|payment| payment.shares(self.due()));
        shares
            .map(|(tender, _)| tender.label().to_owned())
            .collect::<Vec<_>>()
            .join(" + ")
    }

    pub fn warnings(&self) -> Vec<String> {
        sale_warnings(self.kind, &self.flags, self.pump_error.as_deref())
    }
}

/// What is known of a delivery that nothing proves.
pub struct DoubtEvidence {
    pub kind: DoubtKind,
    /// The volume and the money on the pump's display, if it shows any.
    pub display: Vec<Measure>,
    /// The last running figures, if they showed fuel.
    pub last_seen: Vec<Measure>,
    /// How far the meters moved, if they could be read.
    pub moved: Option<Measure>,
}

impl DoubtEvidence {
    /// Says what happened, what the display showed and what the meters say.
    pub fn sentences(&self) -> String {
        let cause = match self.kind {
            DoubtKind::LostSale => {
                "The pump has lost a sale, and nothing shows how much fuel it gave."
            }
            DoubtKind::ShortSale => {
                "The pump lost its display, so the sale has the last figures seen and may be short."
            }
            DoubtKind::EstimatedSale => {
                "The pump lost its display, and its meter is too coarse or too uncertain to give the money exactly."
            }
            DoubtKind::UnseenSale => {
                "The pump was out of sight, and may have made a sale equal to its last one."
            }
            DoubtKind::UnexplainedFuel => "The meters moved further than the sale explains.",
            DoubtKind::MoneyMismatch => {
                "The sale's money does not match its volume times its price."
            }
            DoubtKind::LateFigures => {
                "The pump has now given the figures of a sale that was taken from its meters. They are not stored again."
            }
            DoubtKind::OverwrittenSale => {
                return "A second delivery cleared the display before this sale was read, so it is worked out from the meters.".into();
            }
            DoubtKind::Decided => "",
        };
        let display = match (&self.display[..], &self.last_seen[..]) {
            ([], []) => "No figures were seen.".into(),
            ([], seen) => format!("The last figures seen were {}.", list_in_words(seen, "for")),
            (shown, _) => format!("Its display shows {}.", list_in_words(shown, "for")),
        };
        let meters = match &self.moved {
            Some(moved) => format!("Its meters moved by {moved}."),
            None => "No meter could be read.".into(),
        };
        format!("{cause} {display} {meters}")
    }
}

/// The evidence of a prepay that a restore has brought back.
pub const PREPAY_FROM_A_BACKUP: &str =
    "This prepay comes from a restored backup, and may have been used or refunded since.";
