//! What a point can do. Station and window ask this, and never name a protocol.

use super::Bay;
use crate::domain::{Amount, Decimals, Money, Named, Price, Volume};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Capabilities {
    pub resume: bool,
    pub live_figures: bool,
    pub meters: bool,
    pub second_level: bool,
    /// It works out the price of a mixture, or keeps its own prices, so a sale's price is not checked.
    pub derives_prices: bool,
    pub money_limit: Span<Money>,
    pub volume_limit: Span<Volume>,
    pub price: Span<Price>,
    pub services: &'static [Service],
    /// Present for a loading arm, which takes loads and no other authorisation.
    pub bay: Option<Bay>,
}

/// The value of a point's `fields` key.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum FieldWidth {
    #[default]
    Standard,
    /// Prices have six digits, and a sale's money and volume eight.
    Wide,
}

impl Named for FieldWidth {
    const ALL: &[Self] = &[Self::Standard, Self::Wide];

    fn name(self) -> &'static str {
        match self {
            Self::Standard => "standard",
            Self::Wide => "wide",
        }
    }
}

impl FieldWidth {
    pub fn price_digits(self) -> u32 {
        match self {
            Self::Standard => 4,
            Self::Wide => 6,
        }
    }

    /// The digits of a sale's money, and of its volume.
    pub fn sale_digits(self) -> u32 {
        self.price_digits() + 2
    }
}

/// The amounts that a field of the protocol can hold.
#[derive(Clone, Copy, PartialEq, Eq)]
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

impl Span<Price> {
    /// Why a pump with this field was not given its prices.
    pub fn misfit(&self) -> String {
        format!(
            "The pump can only show prices {}. Change the price.",
            self.words()
        )
    }
}

/// A command that is no part of selling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Service {
    /// Fixed, for programs.
    pub name: &'static str,
    pub label: &'static str,
    /// What must be typed with it, if anything.
    pub argument: Option<&'static str>,
    /// It alters the pump, so the window asks first.
    pub changes_pump: bool,
    /// With no argument, it is given the site's date and time.
    pub takes_time: bool,
}

impl Service {
    pub const fn reading(name: &'static str, label: &'static str) -> Self {
        Self {
            name,
            label,
            argument: None,
            changes_pump: false,
            takes_time: false,
        }
    }

    pub const fn changing(name: &'static str, label: &'static str) -> Self {
        Self {
            changes_pump: true,
            ..Self::reading(name, label)
        }
    }

    pub const fn with_argument(self, argument: &'static str) -> Self {
        Self {
            argument: Some(argument),
            ..self
        }
    }
}
