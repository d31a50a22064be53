//! Amounts as they are written in requests, events and refusals.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

use crate::domain::{
    Amount, AmountError, Decimals, Level, Limit, Money, Notation, OfMoney, OfPrice, OfQuantity,
    OfVolume, Price, PriceChange, Quantity, Site, Volume,
};

/// An amount as a decimal string. It stays text until the station reads it, because the site's
/// decimals decide whether "1.250" is a little over one, or is ambiguous.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct AmountText<Kind>(String, #[serde(skip)] PhantomData<Kind>);

pub type MoneyText = AmountText<OfMoney>;
pub type VolumeText = AmountText<OfVolume>;
pub type PriceText = AmountText<OfPrice>;
pub type QuantityText = AmountText<OfQuantity>;

impl<Kind> From<&str> for AmountText<Kind> {
    fn from(text: &str) -> Self {
        Self(text.into(), PhantomData)
    }
}

/// Four decimals are exact, and no site takes them for thousands.
impl<Kind: Copy> From<Amount<Kind>> for AmountText<Kind> {
    fn from(amount: Amount<Kind>) -> Self {
        Self(amount.text(Decimals::new(Decimals::MAX)), PhantomData)
    }
}

impl MoneyText {
    pub fn new(money: Money, notation: &Notation) -> Self {
        Self(notation.money(money), PhantomData)
    }

    pub fn read(&self, notation: &Notation) -> Result<Money, AmountError> {
        notation.read_money(&self.0)
    }
}

impl PriceText {
    pub fn new(price: Price, notation: &Notation) -> Self {
        Self(notation.price(price), PhantomData)
    }

    pub fn read(&self, notation: &Notation) -> Result<Price, AmountError> {
        notation.read_price(&self.0)
    }
}

impl VolumeText {
    pub fn new(volume: Volume, notation: &Notation) -> Self {
        Self(notation.volume(volume), PhantomData)
    }

    pub fn of_meter(volume: Volume, notation: &Notation) -> Self {
        Self(notation.meter(volume), PhantomData)
    }

    /// A program writes volumes as the console does, so 5.000 is five.
    pub fn read(&self) -> Result<Volume, AmountError> {
        Notation::read_written(&self.0)
    }
}

impl QuantityText {
    pub fn read(&self) -> Result<Quantity, AmountError> {
        Notation::read_written(&self.0)
    }
}

impl<Kind> fmt::Display for AmountText<Kind> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl<Kind> fmt::Debug for AmountText<Kind> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<Kind> JsonSchema for AmountText<Kind> {
    fn schema_name() -> Cow<'static, str> {
        "Amount".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({
            "description": "An exact decimal. It is a string, as a JSON number may be rounded on its way.",
            "type": "string",
            "pattern": "^ *([0-9]+[.,]?[0-9]*|[.,][0-9]+) *$",
            "examples": ["20.00"],
        })
    }
}

/// An amount with its unit, so that a sentence can be made without knowing the site.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Measure {
    pub value: String,
    pub unit: String,
}

impl Measure {
    pub fn new(value: impl ToString, unit: &str) -> Self {
        Self {
            value: value.to_string(),
            unit: unit.into(),
        }
    }

    pub fn money(money: Money, notation: &Notation) -> Self {
        Self::new(notation.money(money), &notation.currency)
    }

    pub fn volume(volume: Volume, notation: &Notation) -> Self {
        Self::new(notation.volume(volume), notation.unit.symbol())
    }

    /// A tank's volume has no more decimals than it needs.
    pub fn stock(volume: Volume, notation: &Notation) -> Self {
        Self::new(volume.text(Decimals::new(0)), notation.unit.symbol())
    }

    pub fn limit(limit: Limit, notation: &Notation) -> Self {
        match limit {
            Limit::Money(money) => Self::money(money, notation),
            Limit::Volume(volume) => Self::new(notation.meter(volume), notation.unit.symbol()),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct GradeVolume {
    pub grade: String,
    pub volume: Measure,
}

/// A change of price, with its grade's name and the site's local time.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NamedPrice {
    pub grade: String,
    pub level: Level,
    pub price: PriceText,
    pub from: Option<jiff::civil::DateTime>,
}

impl NamedPrice {
    pub fn new(change: &PriceChange, site: &Site) -> Self {
        Self {
            grade: site.grade_name(change.grade),
            level: change.level,
            price: PriceText::new(change.price, &site.facts.notation),
            from: change.at.map(|at| site.facts.time_zone.to_datetime(at)),
        }
    }
}
