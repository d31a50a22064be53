//! The sentences about a PumaLAN head.

use std::fmt;

use crate::api::PumalanNotice;
use crate::domain::list_in_words;

impl fmt::Display for PumalanNotice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SaleUnreadable { message } => write!(
                f,
                "The pump reports a sale that cannot be read ({message}), and is held so that the sale is not lost."
            ),
            Self::ManualPricesUnconfirmed => f.write_str(
                "The pump does not confirm its prices for manual mode. Set those at the pump.",
            ),
            Self::PriceNotTaken => f.write_str(
                "The pump does not take the price. Check its price settings, or set \"own_prices\" in the point's \"format\" if its prices can only be set at the pump.",
            ),
            Self::HosesWithoutProduct { hoses } => write!(
                f,
                "The pump has no product on hose {}. Mend the point's grades or \"products\".",
                list_in_words(hoses, "or")
            ),
            Self::PricesGoWithAuthorization => f.write_str(
                "The pump does not take prices ahead of a sale. Each sale's price is sent with its authorisation.",
            ),
            Self::NoPriceAtLevel => f.write_str("This grade has no price at this level. Set one."),
            Self::LimitOutOfRange => f.write_str("The limit is out of the pump's range."),
            Self::LimitRoundedToMoney { step, money, decimals } => write!(
                f,
                "This pump limits money in steps of {}, so the limit was rounded down to {}.",
                step.text(*decimals), money.text(*decimals)
            ),
            Self::LimitRoundedToVolume {
                step,
                cost,
                money_decimals,
                volume,
                volume_decimals,
            } => write!(
                f,
                "This pump limits money in steps of {}, so the limit was rounded down to a volume of {}, about {}.",
                step.text(*money_decimals),
                volume.text(*volume_decimals),
                cost.text(*money_decimals)
            ),
            Self::LimitTooSmall { step, decimals } => write!(
                f,
                "The limit is too small for this pump. Give a volume, or money in steps of {}.",
                step.text(*decimals)
            ),
            Self::DataLost => f.write_str(
                "The pump has lost its data in a power cut, and with it any sale that was under way.",
            ),
            Self::InManualMode => f.write_str(
                "The pump is in manual mode: it sells on its own and ignores stops. Its sales are stored.",
            ),
            Self::RefusedInManualMode => f.write_str(
                "The pump is in manual mode. Switch it to automatic.",
            ),
            Self::CallLapsed => f.write_str(
                "The pump gave up its call while the console was away. Have the nozzle hung up and lifted again; the authorisation waits for that.",
            ),
            Self::ProductError { product, error } => write!(
                f,
                "For product {product}, the pump reports {error}."
            ),
            Self::NoAnswer => f.write_str("The head gave no answer to this."),
            Self::NotAcknowledged => f.write_str(
                "The head has not acknowledged it. It may not know this message.",
            ),
            Self::CommandNotInHead => f.write_str("This kind of head has no such command."),
        }
    }
}
