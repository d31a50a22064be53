//! The sentences about a two-wire pump.

use std::fmt;

use super::range;
use crate::api::TwoWireNotice;
use crate::domain::list_in_words;

impl fmt::Display for TwoWireNotice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LastSaleUnreadable => f.write_str(
                "The pump answers, but its last sale cannot be read, so it is not authorised. Lines, under Set-up, shows whether the answers are damaged or missing.",
            ),
            Self::LastSaleNeedsNozzleIn => f.write_str(
                "The pump gives its last sale only with the nozzle in. Have it hung up for a moment.",
            ),
            Self::MoneyDigitsDiffer { reported, configured } => write!(
                f,
                "The pump says that it has {reported} money digits, but the site file says {configured}. Compare a sale with the pump's display."
            ),
            Self::AuthorizationIgnored => f.write_str(
                "The pump ignores the authorisation. Check that it is in console mode.",
            ),
            Self::ResumeWouldDropLimit => f.write_str(
                "No fuel has flowed yet, so resuming would drop the limit. Have the nozzle hung up, then authorise again.",
            ),
            Self::RangePresetRefused => f.write_str(
                "The pump refuses this preset. It may need one grade chosen: choose it and try again.",
            ),
            Self::PresetRefused => f.write_str(
                "The pump refuses this preset. Check that the customer has lifted that grade's nozzle and has set no preset on the pump.",
            ),
            Self::LevelRefused => f.write_str(
                "The pump refuses this price level. Check the level chosen on the pump.",
            ),
            Self::NoMoneyLimitOnOneGrade => f.write_str(
                "This pump cannot limit money on one grade. Give a volume, or allow any grade.",
            ),
            Self::MoneyLimitSentAsVolume { volume, decimals } => write!(
                f,
                "This pump cannot limit money on one grade, so the limit went as a volume of {}, rounded down.",
                volume.text(*decimals)
            ),
            Self::MoneyLimitOutOfRange { min, max, decimals } => write!(
                f,
                "The pump takes money limits {}.",
                range(*min, *max, *decimals)
            ),
            Self::VolumeLimitOutOfRange { min, max, decimals } => write!(
                f,
                "The pump takes volume limits {}.",
                range(*min, *max, *decimals)
            ),
            Self::VolumeLimitNeedsGrade => f.write_str(
                "This pump needs a grade with a volume limit. Choose one.",
            ),
            Self::PriceNotTaken => f.write_str(
                "The pump does not take the price, so it is not authorised. Check its price settings, or set \"own_prices\" in the point's \"format\" if its prices can only be set at the pump.",
            ),
            Self::MissingHoses { hoses } => write!(
                f,
                "The pump has no hose {}. Mend the point's grades in the site file.",
                list_in_words(hoses, "or")
            ),
            Self::PricesNotReadable => f.write_str(
                "The pump's prices cannot be read back. They have been sent, and each sale is checked against them.",
            ),
            Self::SpecificErrors { errors } => write!(f, "The pump's errors are: {errors}."),
            Self::FunctionUnsupported => f.write_str("The pump says that it does not have this."),
            Self::NoSpecialFunctions => f.write_str(
                "The pump is of a kind that has no special functions.",
            ),
            Self::NoReadableAnswer => f.write_str("The pump gave no readable answer."),
            Self::BadConfigurationCode => f.write_str("The code must be a number from 0 to 99."),
            Self::StartedUnauthorized => f.write_str(
                "The pump started without being authorised, and is being stopped.",
            ),
            Self::KeepsAnsweringWithError => f.write_str(
                "The pump keeps answering with an error. Look at its display.",
            ),
            Self::StoppedAgainAfterResume => f.write_str(
                "The pump did not go on after the resume, and was stopped again.",
            ),
        }
    }
}
