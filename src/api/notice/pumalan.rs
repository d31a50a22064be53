//! Notices about a PumaLAN head.

use serde::{Deserialize, Serialize};

use crate::domain::{Decimals, Hose, Money, Volume};

/// These notices are about a PumaLAN head.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "code", content = "data", rename_all = "snake_case")]
pub enum PumalanNotice {
    /// The head keeps offering a sale that cannot be parsed. `message` is the text that it sends.
    SaleUnreadable { message: String },
    /// The head has confirmed no attempt to set its prices for manual mode.
    ManualPricesUnconfirmed,
    /// Every attempt to set a price has failed.
    PriceNotTaken,
    /// The site file gives grades to hoses for which the head has no product.
    HosesWithoutProduct { hoses: Vec<Hose> },
    /// The head does not confirm prices that are sent between sales.
    PricesGoWithAuthorization,
    /// The grade of an order has no price at the order's level.
    NoPriceAtLevel,
    /// A volume limit does not fit the volume field of a credit.
    LimitOutOfRange,
    /// A money limit was rounded down to `money`, a whole number of the head's steps.
    LimitRoundedToMoney {
        step: Money,
        money: Money,
        decimals: Decimals,
    },
    /// A money limit is no whole number of steps, and was sent as the volume that it buys.
    LimitRoundedToVolume {
        step: Money,
        cost: Money,
        money_decimals: Decimals,
        volume: Volume,
        volume_decimals: Decimals,
    },
    /// A money limit is less than one step, and cannot be sent as a volume.
    LimitTooSmall { step: Money, decimals: Decimals },
    /// The head reports that a power cut has erased its stored data.
    DataLost,
    /// The head has been found in manual mode, or has been switched to it.
    InManualMode,
    /// An order is refused, because the head is in manual mode.
    RefusedInManualMode,
    /// An order waits for a call that the head gave up while the console was away.
    CallLapsed,
    /// The head reports an error for one product. Both fields are the head's own codes in words.
    ProductError { product: Box<str>, error: Box<str> },
    /// The head has answered no attempt at a service command that reads.
    NoAnswer,
    /// The head has not acknowledged a service command that writes.
    NotAcknowledged,
    /// This kind of head does not have the requested service command.
    CommandNotInHead,
}
