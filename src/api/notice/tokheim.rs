//! Notices about a Tokheim dispenser.

use serde::{Deserialize, Serialize};

use crate::domain::{AmountError, Money, Volume};

/// These notices are about a Tokheim dispenser.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "code", content = "data", rename_all = "snake_case")]
pub enum TokheimNotice {
    /// The pump stays uninitialised after every attempt to set its display.
    DisplayDataNotTaken,
    /// Only the meters can prove a sale, and the pump withholds them while a nozzle is out.
    MetersNeedNozzleIn,
    /// The pump calls, but has never answered which hose is lifted.
    LiftedNozzleUnknown,
    /// A variable blender has refused an authorisation because of its blend.
    BlendMismatch,
    /// The pump has refused an authorisation while a new price is still to be sent.
    OldPriceShown,
    /// The pump has answered every attempt to authorise it without starting.
    AuthorizationRefused,
    /// The pump has answered no attempt to authorise it.
    AuthorizationIgnored,
    /// A money limit buys more than the volume field holds, so the sale ends at `volume`.
    LimitCutToVolume { volume: Volume },
    /// A volume limit costs more than the money field holds, so the sale ends at `money`.
    LimitCutToMoney { money: Money },
    /// An order asks for the second price level on a pump that has no credit prices.
    OnlyOneLevel,
    /// The pump cannot be authorised, because its island terminal has reserved it.
    ReservedByIsland,
    /// An order's limit is below the least that the pump can deliver at this price.
    LimitTooSmall,
    /// The site file says standard fields, but the pump's answers have wide ones.
    SeemsWide,
    /// The site file says wide fields, but the pump's answers have standard ones.
    SeemsStandard,
    /// The pump has refused every attempt to set the prices on its displays.
    DisplayPriceNotTaken,
    /// The site file gives a grade to a hose above `max`, the last that this layout has.
    TooManyHoses { max: u8 },
    /// The pump is a variable blender, and the site file gives it no blends.
    BlendsNotConfigured,
    /// The pump's status is a fault. `fault` is the pump's own code in words.
    Fault { fault: String },
    /// Every attempt at a service command got a damaged answer or none.
    NoReadableAnswer,
    /// The pump's layout does not have the requested service command.
    CommandNotInLayout,
    /// A limit cannot be lowered on a pump with wide fields.
    NoWideForm,
    /// A reset is refused, because the pump may have a 32-F8 board.
    ResetMayDamageTotals,
    /// A service command that needs an idle pump was requested during a sale.
    NotDuringSale,
    /// A lower limit was requested while the pump is not delivering.
    OnlyWhileDelivering,
    /// The text typed for a lower limit is not an amount.
    NewLimitUnreadable { error: Box<AmountError> },
    /// A lower limit is already reached, or is above the order's limit.
    NewLimitOutOfRange,
    /// A lower limit is below the least that the pump can deliver at this price.
    NewLimitTooSmall,
}
