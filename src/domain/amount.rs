//! Money, volume and price as exact integers.

use std::fmt;
use std::iter::Sum;
use std::marker::PhantomData;
use std::ops::{Add, AddAssign, Sub};

use serde::{Deserialize, Serialize};

/// Every amount counts ten-thousandths, so stored data does not depend on any display's format.
const SCALE: i8 = 4;
const ONE: i64 = 10_i64.pow(SCALE as u32);

/// Places after the decimal point on a display. Negative where the display drops zeros.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(from = "i8")]
pub struct Decimals(i8);

impl From<i8> for Decimals {
    fn from(places: i8) -> Self {
        Self::new(places)
    }
}

impl Decimals {
    pub const MIN: i8 = -3;
    pub const MAX: i8 = SCALE;

    /// Clamped to what an amount can hold.
    pub const fn new(places: i8) -> Self {
        if places < Self::MIN {
            Self(Self::MIN)
        } else if places > Self::MAX {
            Self(Self::MAX)
        } else {
            Self(places)
        }
    }

    pub const fn places(self) -> i8 {
        self.0
    }

    /// Ten-thousandths in one step of the last digit.
    const fn step(self) -> i64 {
        10_i64.pow((SCALE - self.0) as u32)
    }
}

/// An exact decimal. `Kind` keeps money from being added to litres.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Amount<Kind>(i64, PhantomData<Kind>);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OfMoney;
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OfVolume;
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OfPrice;
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OfQuantity;

pub type Money = Amount<OfMoney>;
pub type Volume = Amount<OfVolume>;
/// Money for one unit of volume.
pub type Price = Amount<OfPrice>;
/// A figure of a loading instrument, in its own unit, which need not be a volume.
pub type Quantity = Amount<OfQuantity>;

impl<Kind: Copy> Amount<Kind> {
    pub const ZERO: Self = Self::from_raw(0);

    /// Takes ten-thousandths, the form in which the database keeps amounts.
    pub const fn from_raw(ten_thousandths: i64) -> Self {
        Self(ten_thousandths, PhantomData)
    }

    pub const fn raw(self) -> i64 {
        self.0
    }

    /// The amount that a display with these decimals means by these digits.
    pub fn from_digits(digits: u64, decimals: Decimals) -> Self {
        let digits = i64::try_from(digits).unwrap_or(i64::MAX);
        Self::from_raw(digits.saturating_mul(decimals.step()))
    }

    /// Gives the worth of the last digit of a display with these decimals.
    pub fn step(decimals: Decimals) -> Self {
        Self::from_digits(1, decimals)
    }

    /// The digits of such a display, rounded down. Zero for a negative amount.
    pub fn digits_rounded_down(self, decimals: Decimals) -> u64 {
        u64::try_from(self.0 / decimals.step()).unwrap_or(0)
    }

    pub fn rounded_down(self, decimals: Decimals) -> Self {
        Self::from_digits(self.digits_rounded_down(decimals), decimals)
    }

    /// Toward zero, also from below.
    pub fn cut_to(self, decimals: Decimals) -> Self {
        Self::from_raw(self.0 - self.0 % decimals.step())
    }

    /// Half up.
    pub fn rounded(self, decimals: Decimals) -> Self {
        (self + Self::from_raw(decimals.step() / 2)).rounded_down(decimals)
    }

    /// `self * times / over`, rounded toward zero, as an amount of another kind.
    pub fn scaled<Other: Copy>(self, times: i64, over: i64) -> Amount<Other> {
        Amount::from_raw(scaled(self.0, times, over))
    }

    /// Moves the decimal point `power` places to the right.
    pub fn times_ten_to(self, power: i8) -> Self {
        let factor = 10_i64.saturating_pow(power.unsigned_abs().into());
        if power < 0 {
            self.scaled(1, factor)
        } else {
            self.scaled(factor, 1)
        }
    }

    pub fn is_zero(self) -> bool {
        self.0 == 0
    }

    pub fn distance(self, other: Self) -> Self {
        Self::from_raw(self.0.saturating_sub(other.0).saturating_abs())
    }

    /// This amount in thousandths of `whole`; zero if `whole` is not positive.
    pub fn permille_of(self, whole: Self) -> i64 {
        scaled(self.0, 1000, whole.0)
    }

    /// Writes at least `decimals` places, and more where the amount needs them to stay exact.
    pub fn text(self, decimals: Decimals) -> String {
        let sign = if self.0 < 0 { "-" } else { "" };
        let whole = (self.0 / ONE).unsigned_abs();
        let mut fraction = format!("{:04}", (self.0 % ONE).unsigned_abs());
        let places = usize::try_from(decimals.0).unwrap_or(0);
        fraction.truncate(fraction.trim_end_matches('0').len().max(places));
        if fraction.is_empty() {
            format!("{sign}{whole}")
        } else {
            format!("{sign}{whole}.{fraction}")
        }
    }
}

/// `value * times / over`, rounded toward zero, without overflow.
fn scaled(value: i64, times: i64, over: i64) -> i64 {
    if over <= 0 {
        return 0;
    }
    let exact = i128::from(value) * i128::from(times) / i128::from(over);
    i64::try_from(exact).unwrap_or(if exact < 0 { i64::MIN } else { i64::MAX })
}

impl Volume {
    /// Where a pump states the money of a sale, this is for checks and estimates only.
    pub fn cost_at(self, price: Price) -> Money {
        Money::from_raw(scaled(self.0, price.0, ONE))
    }
}

impl Quantity {
    /// 100, where a quantity is a percentage.
    pub const ALL_PERCENT: Self = Self::from_raw(100 * ONE);
}

impl Money {
    /// The volume that this buys, rounded down. Zero at a price of zero.
    pub fn buys_at(self, price: Price) -> Volume {
        Volume::from_raw(scaled(self.0, ONE, price.0))
    }
}

impl<Kind: Copy> Add for Amount<Kind> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::from_raw(self.0.saturating_add(other.0))
    }
}

impl<Kind: Copy> AddAssign for Amount<Kind> {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<Kind: Copy> Sub for Amount<Kind> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::from_raw(self.0.saturating_sub(other.0))
    }
}

impl<Kind: Copy> Sum for Amount<Kind> {
    fn sum<I: Iterator<Item = Self>>(amounts: I) -> Self {
        amounts.fold(Self::ZERO, Add::add)
    }
}

/// JSON gets a decimal string, as a reader might round a number.
impl<Kind: Copy> Serialize for Amount<Kind> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.text(Decimals::new(0)))
    }
}

/// Reads only what `serialize` writes. [`super::Notation`] reads what people and tills write.
impl<'de, Kind: Copy> Deserialize<'de> for Amount<Kind> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
        let places = SCALE as usize;
        match format!("{whole}{fraction:0<places$}").parse() {
            Ok(raw) if fraction.len() <= places => Ok(Self::from_raw(raw)),
            _ => Err(serde::de::Error::custom(
                "use a decimal with at most four places",
            )),
        }
    }
}

impl<Kind: Copy> fmt::Debug for Amount<Kind> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text(Decimals::new(0)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_display_that_drops_a_zero_means_ten_times_its_digits() {
        let price = Price::from_digits(1430, Decimals::new(-1));
        assert_eq!(price.text(Decimals::new(-1)), "14300");
        assert_eq!(price.digits_rounded_down(Decimals::new(-1)), 1430);
    }

    #[test]
    fn text_pads_to_the_decimals_and_never_drops_a_digit() {
        let two = Decimals::new(2);
        assert_eq!(Money::from_raw(200_000).text(two), "20.00");
        assert_eq!(Money::from_raw(200_050).text(two), "20.005");
        assert_eq!(Volume::from_raw(-40).text(two), "-0.004");
        assert_eq!(Money::from_raw(i64::MIN).text(two), "-922337203685477.5808");
    }

    #[test]
    fn money_buys_a_volume_rounded_down() {
        let price = Price::from_digits(1389, Decimals::new(3));
        let volume = Money::from_digits(20, Decimals::new(0)).buys_at(price);
        assert_eq!(volume.text(Decimals::new(3)), "14.3988");
        assert_eq!(volume.cost_at(price).text(Decimals::new(2)), "19.9999");
        assert_eq!(Money::from_raw(5).buys_at(Price::ZERO), Volume::ZERO);
    }
}
