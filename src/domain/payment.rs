//! How a sale is settled, and the tax in it.

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::{Decimals, Money, Notation, Quantity};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Tender {
    Cash,
    Card,
    Account,
    /// The customer left without paying.
    DriveOff,
    /// A pump test; the fuel went back to the tank.
    Test,
}

impl Tender {
    pub const PAYING: [Self; 3] = [Self::Cash, Self::Card, Self::Account];

    pub fn brings_money(self) -> bool {
        Self::PAYING.contains(&self)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Payment {
    pub tender: Tender,
    /// The cash that was handed over, if that was typed in.
    pub given: Option<Money>,
    pub note: Option<String>,
}

impl From<Tender> for Payment {
    fn from(tender: Tender) -> Self {
        Self {
            tender,
            given: None,
            note: None,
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
