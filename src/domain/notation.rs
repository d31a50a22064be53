//! How a site writes amounts, and how it reads the ones people type.

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::{Amount, Decimals, Limit, Money, Price, Sale, Volume};

/// No amount has more digits before the point; this keeps every sum far from overflow.
const MAX_WHOLE_DIGITS: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum VolumeUnit {
    Litre,
    Gallon,
    ImperialGallon,
}

impl VolumeUnit {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Litre => "L",
            Self::Gallon | Self::ImperialGallon => "gal",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Notation {
    pub currency: String,
    pub unit: VolumeUnit,
    pub money_decimals: Decimals,
    pub price_decimals: Decimals,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AmountError {
    #[error("Type an amount.")]
    Empty,
    #[error("\"{0}\" is not an amount. Use digits and at most one decimal point or comma.")]
    NotANumber(String),
    /// The mark could be a decimal point or could group thousands.
    #[error("\"{typed}\" could mean {as_thousands} or {as_decimal}. Type one of those.")]
    Ambiguous {
        typed: String,
        as_thousands: String,
        as_decimal: String,
    },
    #[error("\"{typed}\" has too many decimals. Use at most {max}.")]
    TooPrecise { typed: String, max: i8 },
    #[error("\"{0}\" is too large.")]
    TooLarge(String),
    #[error("The amount must be more than zero.")]
    Zero,
}

impl Notation {
    pub const VOLUME_DECIMALS: Decimals = Decimals::new(3);
    /// Totalizers are coarser than sales.
    const METER_DECIMALS: Decimals = Decimals::new(2);

    pub fn money(&self, money: Money) -> String {
        money.text(self.money_decimals)
    }

    pub fn price(&self, price: Price) -> String {
        price.text(self.price_decimals)
    }

    pub fn volume(&self, volume: Volume) -> String {
        volume.text(Self::VOLUME_DECIMALS)
    }

    pub fn meter(&self, volume: Volume) -> String {
        volume.text(Self::METER_DECIMALS)
    }

    pub fn money_with_unit(&self, money: Money) -> String {
        format!("{} {}", self.money(money), self.currency)
    }

    pub fn volume_with_unit(&self, volume: Volume) -> String {
        format!("{} {}", self.volume(volume), self.unit.symbol())
    }

    pub fn limit(&self, limit: Limit) -> String {
        match limit {
            Limit::Money(money) => self.money_with_unit(money),
            Limit::Volume(volume) => format!("{} {}", self.meter(volume), self.unit.symbol()),
        }
    }

    pub fn read_money(&self, typed: &str) -> Result<Money, AmountError> {
        let marks = decimal_marks_of(self.money_decimals);
        read(typed, self.money_decimals, marks)
    }

    /// Any number of decimals passes here, because each pump decides whether it can show a price.
    pub fn read_price(&self, typed: &str) -> Result<Price, AmountError> {
        let marks = decimal_marks_of(self.price_decimals);
        read(typed, Decimals::new(Decimals::MAX), marks)
    }

    /// The console itself writes 5 litres as 5.000, but 5,000 is also a plausible load.
    pub fn read_volume(&self, typed: &str) -> Result<Volume, AmountError> {
        Self::read_written(typed)
    }

    /// A quantity as the console writes it.
    pub fn read_written<Kind: Copy>(typed: &str) -> Result<Amount<Kind>, AmountError> {
        read(typed, Decimals::new(Decimals::MAX), &['.'])
    }

    /// A compartment's volume or mass. Here 5.000 may well mean five thousand.
    pub fn read_preset<Kind: Copy>(typed: &str) -> Result<Amount<Kind>, AmountError> {
        read(typed, Decimals::new(Decimals::MAX), &[])
    }

    /// Writes the quantity sold with its unit. A batch that has no volume gives its mass.
    pub fn sold(&self, sale: &Sale) -> String {
        match sale.mass() {
            Some((mass, unit)) => unit.write(mass),
            None => self.volume_with_unit(sale.figures.volume),
        }
    }
}

/// Allows an amount to be zero, as a count of cash may be.
pub fn or_zero<Kind: Copy>(
    read: Result<Amount<Kind>, AmountError>,
) -> Result<Amount<Kind>, AmountError> {
    read.or_else(|error| {
        if error == AmountError::Zero {
            Ok(Amount::ZERO)
        } else {
            Err(error)
        }
    })
}

/// The marks that are surely a decimal point even with exactly three digits behind them.
fn decimal_marks_of(usual: Decimals) -> &'static [char] {
    if usual.places() >= 3 {
        &['.', ',']
    } else {
        &[]
    }
}

fn read<Kind: Copy>(
    typed: &str,
    max: Decimals,
    sure_marks: &[char],
) -> Result<Amount<Kind>, AmountError> {
    let typed = typed.trim();
    let quoted = || typed.chars().take(24).collect::<String>();
    if typed.is_empty() {
        return Err(AmountError::Empty);
    }
    let (whole, fraction) = typed.split_once(['.', ',']).unwrap_or((typed, ""));
    let digits = || whole.bytes().chain(fraction.bytes());
    if digits().next().is_none() || !digits().all(|digit| digit.is_ascii_digit()) {
        return Err(AmountError::NotANumber(quoted()));
    }
    let significant = fraction.trim_end_matches('0');
    let looks_grouped = fraction.len() == 3 && (1..=3).contains(&whole.len());
    if looks_grouped && !whole.starts_with('0') && !typed.contains(sure_marks) {
        return Err(AmountError::Ambiguous {
            typed: quoted(),
            as_thousands: format!("{whole}{fraction}"),
            as_decimal: format!("{whole}.{significant}")
                .trim_end_matches('.')
                .into(),
        });
    }
    let max = max.places().max(0);
    let places = i8::try_from(significant.len()).unwrap_or(i8::MAX);
    if places > max {
        let typed = quoted();
        return Err(AmountError::TooPrecise { typed, max });
    }
    let whole = whole.trim_start_matches('0');
    if whole.len() > MAX_WHOLE_DIGITS {
        return Err(AmountError::TooLarge(quoted()));
    }
    let number = (whole.bytes().chain(significant.bytes()))
        .fold(0, |number, digit| number * 10 + u64::from(digit - b'0'));
    match number {
        0 => Err(AmountError::Zero),
        _ => Ok(Amount::from_digits(number, Decimals::new(places))),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{euros, seeded};

    #[test]
    fn a_point_and_a_comma_mean_the_same() {
        for typed in ["20.5", "20,50", " 20.50 ", "020,5", "20.5000"] {
            assert_eq!(euros().read_money(typed), Ok(Money::from_raw(205_000)));
        }
        assert_eq!(euros().read_money(",5"), Ok(Money::from_raw(5000)));
        assert_eq!(euros().read_price("1,459"), Ok(Price::from_raw(14_590)));
        assert_eq!(euros().read_volume("5.000"), Ok(Volume::from_raw(50_000)));
        assert_eq!(euros().read_volume("0,125"), Ok(Volume::from_raw(1250)));
    }

    #[test]
    fn a_mark_that_could_group_thousands_is_refused() {
        let message = "\"1,000\" could mean 1000 or 1. Type one of those.";
        let error = euros().read_money("1,000").unwrap_err();
        assert_eq!(error.to_string(), message);
        let sums = Notation {
            price_decimals: Decimals::new(-1),
            ..euros()
        };
        for error in [
            euros().read_money("1.500").unwrap_err(),
            euros().read_volume("5,000").unwrap_err(),
            sums.read_price("14.300").unwrap_err(),
        ] {
            assert!(matches!(error, AmountError::Ambiguous { .. }), "{error}");
        }
    }

    #[test]
    fn what_is_no_amount_is_refused() {
        for typed in [
            "-5", "+5", "1e3", "1,234.50", "1 000", ".", "€5", "٥", "NaN",
        ] {
            let expected = AmountError::NotANumber(typed.into());
            assert_eq!(euros().read_money(typed), Err(expected));
        }
        assert_eq!(euros().read_money(" "), Err(AmountError::Empty));
        assert_eq!(euros().read_money("0.00"), Err(AmountError::Zero));
        let too_large = AmountError::TooLarge("99999999999".into());
        assert_eq!(euros().read_money("99999999999"), Err(too_large));
        let typed = "0.005".into();
        let max = 2;
        let too_precise = AmountError::TooPrecise { typed, max };
        assert_eq!(euros().read_money("0.005"), Err(too_precise));
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn what_is_written_is_read_back(digits in 1..10_000_000_000_u64) {
            let money = Money::from_digits(digits, Decimals::new(2));
            let written = euros().money(money);
            prop_assert_eq!(euros().read_money(&written), Ok(money));
            prop_assert_eq!(euros().read_money(&written.replace('.', ",")), Ok(money));
            let volume = Volume::from_digits(digits, Decimals::new(3));
            prop_assert_eq!(euros().read_volume(&euros().volume(volume)), Ok(volume));
        }

        #[test]
        fn any_text_is_refused_or_is_a_positive_amount(typed in "[0-9.,]{0,30}|.{0,12}") {
            if let Ok(volume) = euros().read_volume(&typed) {
                prop_assert!(volume > Volume::ZERO);
            }
        }
    }
}
