//! Notices about a two-wire pump.

use serde::{Deserialize, Serialize};

use crate::domain::{Decimals, Hose, Money, Volume};

/// These notices are about a two-wire pump.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "code", content = "data", rename_all = "snake_case")]
pub enum TwoWireNotice {
    /// The pump answers polls, but every attempt to read its last sale has failed.
    LastSaleUnreadable,
    /// The pump gives an older sale while it calls, so the reading waits for a hang-up.
    LastSaleNeedsNozzleIn,
    /// The pump and the site file disagree on the number of money digits.
    MoneyDigitsDiffer { reported: u8, configured: u8 },
    /// The pump has stayed at rest after every attempt to authorise it.
    AuthorizationIgnored,
    /// A resume is refused, because a pump that has not delivered yet would lose its preset.
    ResumeWouldDropLimit,
    /// The pump has refused a preset that names several grades.
    RangePresetRefused,
    /// The pump has refused a preset that names one grade or none.
    PresetRefused,
    /// The pump has refused the order's price level.
    LevelRefused,
    /// A money limit on one grade must go as a volume, and there is no price to convert it with.
    NoMoneyLimitOnOneGrade,
    /// A money limit on one grade was sent as the volume that the money buys.
    MoneyLimitSentAsVolume { volume: Volume, decimals: Decimals },
    /// A money limit does not fit the pump's preset field, which has this range.
    MoneyLimitOutOfRange {
        min: Money,
        max: Money,
        decimals: Decimals,
    },
    /// A volume limit does not fit the pump's preset field, which has this range.
    VolumeLimitOutOfRange {
        min: Volume,
        max: Volume,
        decimals: Decimals,
    },
    /// An order has a volume limit and several grades, and the pump's presets name only one.
    VolumeLimitNeedsGrade,
    /// The pump still has another price after every attempt to change it.
    PriceNotTaken,
    /// The site file gives grades to hoses that the pump does not have.
    MissingHoses { hoses: Vec<Hose> },
    /// Prices were sent to a pump that gives no totals, so they cannot be verified.
    PricesNotReadable,
    /// The pump has listed its specific errors. `errors` is the pump's own codes in words.
    SpecificErrors { errors: String },
    /// The pump answers that it does not have the requested special function.
    FunctionUnsupported,
    /// The pump is silent to a special function, and never gave its version either.
    NoSpecialFunctions,
    /// Every attempt at a special function got a damaged answer or none.
    NoReadableAnswer,
    /// The code typed for a configuration value is not a number from 0 to 99.
    BadConfigurationCode,
    /// The pump began a delivery for which the console has no order.
    StartedUnauthorized,
    /// The pump has answered several polls in a row with its error status.
    KeepsAnsweringWithError,
    /// A resumed pump did not deliver in time, so the master has stopped it again.
    StoppedAgainAfterResume,
}
