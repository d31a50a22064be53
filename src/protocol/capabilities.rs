//! What a point can do. The station and the window read these capabilities, and never name a
//! protocol.

use strum::{IntoStaticStr, VariantArray};

use crate::api::{Bay, Notice};
use crate::domain::{Money, Price, Span, Volume};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Capabilities {
    pub resume: bool,
    pub live_figures: bool,
    pub meters: bool,
    pub second_level: bool,
    /// The pump works out the price of a mixture, or keeps its own prices, so a sale's price is not
    /// checked.
    pub derives_prices: bool,
    pub money_limit: Span<Money>,
    pub volume_limit: Span<Volume>,
    pub price: Span<Price>,
    pub services: &'static [Service],
    /// Only a loading arm has a bay. An arm takes loads, and no other kind of authorisation.
    pub bay: Option<Bay>,
}

/// The value of a point's `fields` key.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub(super) enum FieldWidth {
    #[default]
    Standard,
    /// Prices have six digits, and a sale's money and volume eight.
    Wide,
}

impl FieldWidth {
    pub fn price_digits(self) -> u32 {
        match self {
            Self::Standard => 4,
            Self::Wide => 6,
        }
    }

    /// Returns the digits of a sale's money, and of its volume.
    pub fn sale_digits(self) -> u32 {
        self.price_digits() + 2
    }
}

impl Span<Price> {
    /// Returns the notice for a price that does not fit this field.
    pub(super) fn out_of_range(&self) -> Notice {
        let Self { min, max, decimals } = *self;
        Notice::PriceOutOfRange { min, max, decimals }
    }
}

/// A service is a pump command that is not part of selling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Service {
    /// Programs use this name, so it never changes.
    pub name: &'static str,
    pub label: &'static str,
    /// The hint says what must be typed with the command, if the command takes an argument.
    pub argument: Option<&'static str>,
    /// The command alters the pump, so the window asks first.
    pub changes_pump: bool,
    /// If no argument is typed, the command is given the site's date and time.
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
