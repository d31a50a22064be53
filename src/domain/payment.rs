//! How a sale is paid, and the tax in it.

use serde::{Deserialize, Serialize};

use super::{Account, Decimals, Money, Notation, Quantity, Tender};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Payment {
    /// In a split payment, this is the tender of the largest part.
    pub tender: Tender,
    /// The parts are empty unless the payment is split between tenders.
    pub parts: Vec<(Tender, Money)>,
    /// The cash that was handed over, if that was typed in.
    pub given: Option<Money>,
    pub note: Option<String>,
    /// This customer owes what is paid by account.
    pub account: Option<Account>,
    /// This attendant took the money at the pump.
    pub attendant: Option<String>,
}

impl Payment {
    /// Gives the money of each tender, where the whole payment is for `due`.
    pub fn shares(&self, due: Money) -> Vec<(Tender, Money)> {
        match self.parts.is_empty() {
            true => vec![(self.tender, due)],
            false => self.parts.clone(),
        }
    }

    pub fn share_of(&self, wanted: Tender, due: Money) -> Option<Money> {
        let mut shares = self.shares(due).into_iter();
        shares
            .find(|(tender, _)| *tender == wanted)
            .map(|(_, money)| money)
    }
}

impl From<Tender> for Payment {
    fn from(tender: Tender) -> Self {
        Self {
            tender,
            parts: Vec::new(),
            given: None,
            note: None,
            account: None,
            attendant: None,
        }
    }
}

/// A tax that prices include.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tax {
    pub name: String,
    pub percent: Quantity,
}

impl Tax {
    /// Above 0 and up to 100.
    pub fn read_percent(text: &str) -> Option<Quantity> {
        let percent = Notation::read_written(text).ok();
        percent.filter(|quantity| *quantity <= Quantity::ALL_PERCENT)
    }

    /// Rounded half up.
    pub fn included_in(&self, total: Money, decimals: Decimals) -> Money {
        let exact: Money = total.scaled(
            self.percent.raw(),
            (Quantity::ALL_PERCENT + self.percent).raw(),
        );
        exact.rounded(decimals)
    }
}
