//! The sentences about a Tokheim dispenser.

use std::fmt;

use crate::api::TokheimNotice;

impl fmt::Display for TokheimNotice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::DisplayDataNotTaken => f.write_str(
                "The pump does not take its display data. Check the point's \"layout\".",
            ),
            Self::MetersNeedNozzleIn => f.write_str(
                "Only the pump's meters can show whether it has sold, and it gives them only with the nozzle in. Have it hung up for a moment.",
            ),
            Self::LiftedNozzleUnknown => f.write_str(
                "The pump does not say which nozzle is lifted. Check the point's \"layout\".",
            ),
            Self::BlendMismatch => f.write_str(
                "The pump's blend is not the one in the site file. Check \"blends\".",
            ),
            Self::OldPriceShown => f.write_str(
                "The pump still shows the old price. Have the nozzle hung up and lifted again.",
            ),
            Self::AuthorizationRefused => f.write_str(
                "The pump refuses the authorisation. Check that it shows the current price.",
            ),
            Self::AuthorizationIgnored => f.write_str(
                "The pump ignores the authorisation. In the point's \"format\", a Taiwan model needs \"taiwan\", and one with wide fields \"fields\".",
            ),
            Self::LimitCutToVolume { volume } => write!(
                f,
                "The pump cannot count that far, and will end the sale at a volume of {volume:?}."
            ),
            Self::LimitCutToMoney { money } => write!(
                f,
                "The pump cannot count that far, and will end the sale at {money:?} in money."
            ),
            Self::OnlyOneLevel => f.write_str("This pump has only one price level."),
            Self::ReservedByIsland => f.write_str(
                "The pump is reserved by its island terminal. Wait until that sale is over.",
            ),
            Self::LimitTooSmall => f.write_str(
                "The limit is too small for this pump at this price.",
            ),
            Self::SeemsWide => f.write_str(
                "The pump sends longer figures than expected, so they would be misread. Set \"fields\" to \"wide\" in the point's \"format\", or \"layout\" if it is a blender.",
            ),
            Self::SeemsStandard => f.write_str(
                "The pump does not send wide fields, so its figures would be misread. Remove \"fields\" from the point's \"format\".",
            ),
            Self::DisplayPriceNotTaken => f.write_str(
                "The pump does not take the price for its displays. Each authorisation carries its price, so the pump may still sell. Check the point's \"layout\" and its hoses.",
            ),
            Self::TooManyHoses { max } => write!(
                f,
                "This kind of pump has no hose above {max}. Mend the point's grades or its \"layout\"."
            ),
            Self::BlendsNotConfigured => f.write_str(
                "This blender has no \"blends\" in the site file, so each hose is set as not blended.",
            ),
            Self::Fault { fault } => write!(
                f,
                "The pump reports: {fault}. Reset it from the service panel."
            ),
            Self::NoReadableAnswer => f.write_str(
                "The pump gave no readable answer. It may be too old for this command.",
            ),
            Self::CommandNotInLayout => f.write_str("This kind of pump has no such command."),
            Self::NoWideForm => f.write_str(
                "The form of this command for wide fields is not known.",
            ),
            Self::ResetMayDamageTotals => f.write_str(
                "This may be a 262 with a 32-F8 board, whose totals a reset can damage.",
            ),
            Self::NotDuringSale => f.write_str("Not during a sale. Have the nozzle hung up first."),
            Self::OnlyWhileDelivering => f.write_str("Only while the pump is delivering."),
            Self::NewLimitUnreadable { error } => error.fmt(f),
            Self::NewLimitOutOfRange => f.write_str(
                "The amount must be above what is delivered, and within the sale's limit.",
            ),
            Self::NewLimitTooSmall => f.write_str("That is too small."),
        }
    }
}
