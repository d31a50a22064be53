//! The keys of the commands that have many, and of the objects inside commands.

use std::borrow::Cow;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{MoneyText, PriceText, QuantityText, VolumeText};
use crate::domain::{
    AmountError, Compartment, CustomerId, Format, GradeId, Level, Limit, Loading, Mode, Notation,
    PointNumber, PrepayId, Preset, TankNumber, Tender,
};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct AuthorizeRequest {
    pub point: PointNumber,
    /// Without a limit, the customer may fill up.
    pub limit: Option<LimitText>,
    /// Without a grade, every hose may deliver.
    pub grade: Option<GradeId>,
    /// The default is the point's own price level.
    pub level: Option<Level>,
    /// The sale is charged to this customer, whose credit caps the authorisation.
    pub customer: Option<Code>,
    pub vehicle: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(rename = "Limit")]
pub enum LimitText {
    Money(MoneyText),
    Volume(VolumeText),
}

impl LimitText {
    pub fn new(limit: Limit, notation: &Notation) -> Self {
        match limit {
            Limit::Money(money) => Self::Money(MoneyText::new(money, notation)),
            Limit::Volume(volume) => Self::Volume(VolumeText::new(volume, notation)),
        }
    }

    pub fn read(&self, notation: &Notation) -> Result<Limit, AmountError> {
        match self {
            Self::Money(money) => money.read(notation).map(Limit::Money),
            Self::Volume(volume) => volume.read().map(Limit::Volume),
        }
    }
}

impl From<Limit> for LimitText {
    fn from(limit: Limit) -> Self {
        match limit {
            Limit::Money(money) => Self::Money(money.into()),
            Limit::Volume(volume) => Self::Volume(volume.into()),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct LoadRequest {
    /// Any arm of the bay.
    pub point: PointNumber,
    pub truck: Code,
    /// The default is `top`.
    pub loading: Option<Loading>,
    pub compartments: Vec<CompartmentRequest>,
}

/// A truck's number or a customer's id, in quotes or not.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "use a text in quotes, or a whole number")]
pub enum Code {
    Text(String),
    Number(u64),
}

impl Code {
    pub fn text(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Number(number) => number.to_string(),
        }
    }
}

impl From<CustomerId> for Code {
    fn from(id: CustomerId) -> Self {
        Self::Text(id.into())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct CompartmentRequest {
    /// The arm that fills the compartment. The default is the command's point.
    pub point: Option<PointNumber>,
    pub compartment: u8,
    /// The default is 1.
    pub recipe: Option<u8>,
    /// The preset in the site's unit, for an arm that counts volume.
    pub volume: Option<VolumeText>,
    /// The preset in the arm's own unit, for an arm that counts mass.
    pub mass: Option<QuantityText>,
}

impl From<Compartment<Preset>> for CompartmentRequest {
    fn from(compartment: Compartment<Preset>) -> Self {
        let (volume, mass) = match compartment.preset {
            Preset::Volume(volume) => (Some(volume.into()), None),
            Preset::Mass(mass) => (None, Some(mass.into())),
        };
        Self {
            point: Some(compartment.point),
            compartment: compartment.number,
            recipe: Some(compartment.recipe),
            volume,
            mass,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct PrepayRequest {
    pub point: PointNumber,
    pub money: MoneyText,
    /// A prepay is paid by `cash`, `card`, `account` or one of the site's own tenders.
    pub tender: Tender,
    pub grade: Option<GradeId>,
    pub level: Option<Level>,
    /// A prepay on account is charged to this customer, whose credit caps it.
    pub customer: Option<Code>,
    pub vehicle: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct ChangeDecision {
    pub point: PointNumber,
    /// The default is the point's oldest prepay in doubt.
    pub prepay: Option<PrepayId>,
    /// The change that the customer gets. The rest of what is held counts as fuel sold.
    #[serde(rename = "money")]
    pub change: MoneyText,
    /// The grade of that fuel, where neither a sale nor the prepay tells it.
    pub grade: Option<GradeId>,
    pub reason: String,
    /// With `true`, the customer has had that change already, so its refund is recorded too.
    pub refunded: Option<bool>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct EnteredSale {
    pub point: PointNumber,
    pub grade: GradeId,
    pub volume: VolumeText,
    pub money: MoneyText,
    /// The default is the current price.
    pub price: Option<PriceText>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct PriceRequest {
    pub grade: GradeId,
    pub price: PriceText,
    /// The default is 1.
    pub level: Option<Level>,
    /// A local time such as "2026-03-02 06:00", or an instant with its offset. The default is now.
    pub at: Option<String>,
    /// A move of over 20% needs `true` here.
    pub confirm: Option<bool>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct ModeChange {
    /// Without a point, every pump is set. Any other key that is absent stays as it is.
    pub point: Option<PointNumber>,
    /// The mode for both day and night.
    pub mode: Option<Mode>,
    pub day: Option<Mode>,
    pub night: Option<Mode>,
    pub level: Option<Level>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct RuleChange {
    /// The unpaid sales that a pump may have, 1 or 2. A key that is absent stays as it is.
    #[serde(rename = "most_unpaid")]
    pub max_unpaid: Option<u8>,
    #[serde(rename = "largest_sale")]
    pub max_money: Option<Setting<MoneyText>>,
    /// The hours of the night modes, such as "22:00-06:00".
    pub night: Option<Setting<String>>,
    /// An unused prepay is withdrawn after this time, from 1 to 1440.
    pub prepay_minutes: Option<u16>,
    /// An unpaid sale raises an alert after this time, from 1 to 1440.
    pub unpaid_minutes: Option<u16>,
    pub sound: Option<bool>,
    /// With `true`, only a manager sees the cash that is expected, and so the reports.
    pub blind_count: Option<bool>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct RoutineChange {
    /// Local times such as "06:00 14:00". A key that is absent stays as it is.
    pub shift_ends: Option<Setting<String>>,
    pub day_ends: Option<Setting<String>>,
    /// A whole path on the station's computer.
    pub export_folder: Option<Setting<String>>,
    pub export_formats: Option<Vec<Format>>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct CloseRequest {
    /// All the cash in the drawer.
    pub counted: Option<MoneyText>,
    /// The cash that was in the drawer at the start.
    pub float: Option<MoneyText>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct TankRequest {
    /// The tank's number, from 1 to 99.
    pub tank: TankNumber,
    pub name: String,
    pub capacity: VolumeText,
    /// The station warns at or below this stock.
    pub low: Option<VolumeText>,
    /// A new tank needs its stock. After that, only dips set it.
    pub stock: Option<VolumeText>,
    pub grades: Vec<TankShare>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct TankShare {
    pub grade: GradeId,
    /// How much of the grade's sales comes from this tank. The default is 100.
    pub percent: Option<QuantityText>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct TankEntryRequest {
    pub tank: TankNumber,
    pub volume: VolumeText,
    pub note: Option<String>,
    /// A past local time such as "2026-03-02 06:00", or an instant with its offset. The default is now.
    pub at: Option<String>,
    /// What a whole delivery cost, without the tax that the station's prices include.
    pub cost: Option<MoneyText>,
}

/// A value that the word "none" switches off.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setting<T>(pub Option<T>);

const OFF: &str = "none";

impl<T> Setting<T> {
    /// Gives the value that holds after `change`, which `read` turns from text into its type.
    pub fn apply<Value, Error>(
        change: Option<Self>,
        old: Option<Value>,
        read: impl FnOnce(T) -> Result<Value, Error>,
    ) -> Result<Option<Value>, Error> {
        change.map_or(Ok(old), |Self(text)| text.map(read).transpose())
    }
}

impl<T: Serialize> Serialize for Setting<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Some(value) => value.serialize(serializer),
            None => serializer.serialize_str(OFF),
        }
    }
}

impl<'de, T: for<'a> From<&'a str>> Deserialize<'de> for Setting<T> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        Ok(Self((text.trim() != OFF).then(|| text.trim().into())))
    }
}

impl<T: JsonSchema> JsonSchema for Setting<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        format!("{}OrNone", T::schema_name()).into()
    }

    fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        schemars::json_schema!({"anyOf": [{"const": OFF}, generator.subschema_for::<T>()]})
    }
}
