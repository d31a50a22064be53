//! A decision to let a point deliver, once.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::{
    Account, AuthorizationId, Decimals, Figures, GradeId, Level, Money, PointNumber, Volume,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Limit {
    Money(Money),
    Volume(Volume),
}

impl Limit {
    /// The most that a pump is expected to deliver while its valve closes.
    pub const MAX_RUN_ON: Volume = Volume::from_raw(2000);

    /// Says whether a delivery under this limit could have these figures.
    pub fn could_end_at(self, figures: &Figures) -> bool {
        match self {
            Self::Money(max) => figures.money <= max + Self::MAX_RUN_ON.cost_at(figures.price),
            Self::Volume(max) => figures.volume <= max + Self::MAX_RUN_ON,
        }
    }

    /// Volume counts to the hundredth: a pump may run on for a pulse as its valve closes.
    pub fn is_exceeded_by(self, money: Option<Money>, volume: Option<Volume>) -> bool {
        match self {
            Self::Money(max) => money.is_some_and(|money| money > max),
            Self::Volume(max) => {
                volume.is_some_and(|volume| volume.rounded_down(Decimals::new(2)) > max)
            }
        }
    }
}

/// The default is a fill-up on any grade at the first price level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Terms {
    pub limit: Option<Limit>,
    pub grade: Option<GradeId>,
    pub level: Level,
}

/// An operator's wish that an authorisation deliver no more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Halt {
    /// May be resumed.
    Stop,
    /// Final.
    Cancel,
}

/// An authorisation that no sale has closed yet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Authorization {
    pub id: AuthorizationId,
    pub point: PointNumber,
    pub terms: Terms,
    pub operator: String,
    pub opened_at: Timestamp,
    /// The customer had already lifted the nozzle when the authorisation was given.
    pub was_calling: bool,
    /// The pump has been seen to act on it.
    pub taken: bool,
    pub halt: Option<Halt>,
    /// The sale is charged to this customer.
    pub account: Option<Account>,
    /// The authorisation is from a restored backup, so its pump may have sold many times since.
    pub is_restored: bool,
}
