//! Numbers that name things, each its own type so that they cannot be swapped.

use std::fmt;
use std::ops::RangeInclusive;

use serde::Serialize;

macro_rules! number_type {
    ($(#[$doc:meta])* $name:ident($inner:ty)) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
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

/// Which of a grade's two prices applies; usually cash and credit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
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
