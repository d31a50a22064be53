//! The range and the steps of the amounts that a pump can hold.

use serde::{Deserialize, Serialize};

use super::{Amount, Decimals};

/// The amounts that a field of the protocol can hold.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Span<Of> {
    pub min: Of,
    pub max: Of,
    pub decimals: Decimals,
}

impl<Kind: Copy + Ord> Span<Amount<Kind>> {
    /// A field of `width` digits whose lowest allowed content is `min_digits`.
    pub fn of_field(min_digits: u64, width: u32, decimals: Decimals) -> Self {
        Self {
            min: Amount::from_digits(min_digits, decimals),
            max: Amount::from_digits(10_u64.pow(width) - 1, decimals),
            decimals,
        }
    }

    pub fn holds_exactly(&self, amount: Amount<Kind>) -> bool {
        self.digits_rounded_down(amount).is_some() && amount.rounded_down(self.decimals) == amount
    }

    pub fn exact_digits(&self, amount: Amount<Kind>) -> Option<u64> {
        self.digits_rounded_down(amount)
            .filter(|_| self.holds_exactly(amount))
    }

    /// `None` if the amount is too small or too large for the field.
    pub fn digits_rounded_down(&self, amount: Amount<Kind>) -> Option<u64> {
        let fits = (self.min..=self.max).contains(&amount.rounded_down(self.decimals));
        fits.then(|| amount.digits_rounded_down(self.decimals))
    }
}

impl<Of: std::fmt::Debug> std::fmt::Debug for Span<Of> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?}..={:?}", self.min, self.max)
    }
}

impl<Kind: Copy> Span<Amount<Kind>> {
    /// "from 0.001 to 9.999 in steps of 0.001"
    pub fn words(&self) -> String {
        let text = |amount: Amount<Kind>| amount.text(self.decimals);
        let min = text(self.min);
        let max = text(self.max);
        let step = text(Amount::step(self.decimals));
        format!("from {min} to {max} in steps of {step}")
    }
}
