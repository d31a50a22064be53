//! Numbers that name things, each its own type so that they cannot be swapped.

use std::borrow::Cow;
use std::fmt;
use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

macro_rules! number_type {
    ($(#[$doc:meta])* $name:ident($inner:ty)) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
        #[schemars(inline)]
        pub struct $name(pub $inner);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

number_type!(
    /// The number painted on a fueling point, unique on the site.
    PointNumber(u16)
);
number_type!(GradeId(u16));
number_type!(
    /// A position in a point's list of grades, from 1.
    Hose(u8)
);
number_type!(SaleId(i64));
number_type!(AuthorizationId(i64));
number_type!(PrepayId(i64));
number_type!(EntryId(i64));
number_type!(ScheduleId(i64));
number_type!(TankNumber(u16));
number_type!(LoadOrderId(i64));
number_type!(
    /// The number of a load and of its bill of lading, unique on the site.
    LoadId(i64)
);
number_type!(
    /// Shifts count from 1.
    ShiftNumber(u32)
);

impl PointNumber {
    pub const RANGE: RangeInclusive<u16> = 1..=999;
}

impl GradeId {
    pub const RANGE: RangeInclusive<u16> = 1..=999;
}

/// The level says which of a grade's two prices applies. They are usually for cash and for credit.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(into = "u8", try_from = "u8")]
pub enum Level {
    #[default]
    One,
    Two,
}

impl Level {
    pub const BOTH: [Self; 2] = [Self::One, Self::Two];

    pub fn number(self) -> u8 {
        match self {
            Self::One => 1,
            Self::Two => 2,
        }
    }

    pub fn from_number(number: u8) -> Option<Self> {
        Self::BOTH
            .into_iter()
            .find(|level| level.number() == number)
    }
}

impl From<Level> for u8 {
    fn from(level: Level) -> Self {
        level.number()
    }
}

impl TryFrom<u8> for Level {
    type Error = &'static str;

    fn try_from(number: u8) -> Result<Self, Self::Error> {
        Self::from_number(number).ok_or("use 1 or 2")
    }
}

impl JsonSchema for Level {
    fn schema_name() -> Cow<'static, str> {
        "Level".into()
    }

    fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
        schemars::json_schema!({"type": "integer", "enum": [1, 2]})
    }
}
