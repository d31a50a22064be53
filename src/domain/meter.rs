//! Totalizers: counters in the pump that only go up, and wrap.

use super::{Amount, Decimals, Hose, Money, Volume};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Totalizer<Of> {
    pub value: Of,
    /// This is the worth of the meter's last digit.
    pub step: Of,
    pub decimals: Decimals,
    /// The value at which the counter shows zero again.
    pub wraps_at: Of,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Movement<Of> {
    /// The meter has moved forward by this much, which may be zero. It may have wrapped around.
    Forward(Of),
    /// The counter went back: its board was cleared or replaced.
    Reset,
}

impl<Kind: Copy + Ord> Totalizer<Amount<Kind>> {
    pub fn new(digits: u64, width: u32, decimals: Decimals) -> Self {
        Self {
            value: Amount::from_digits(digits, decimals),
            step: Amount::step(decimals),
            decimals,
            wraps_at: Amount::from_digits(10_u64.saturating_pow(width), decimals),
        }
    }

    /// The same digits, read with other decimals.
    pub fn with_decimals(&self, decimals: Decimals) -> Self {
        let power = self.decimals.places() - decimals.places();
        Self {
            value: self.value.times_ten_to(power),
            step: self.step.times_ten_to(power),
            decimals,
            wraps_at: self.wraps_at.times_ten_to(power),
        }
    }

    /// A lower value is a wrap only if that makes the movement under a hundredth of the
    /// counter's range. Otherwise a cleared counter would pass for a huge delivery.
    pub fn since(&self, earlier: Amount<Kind>) -> Movement<Amount<Kind>> {
        if self.value >= earlier {
            return Movement::Forward(self.value - earlier);
        }
        let across_wrap = self.wraps_at - earlier + self.value;
        if earlier < self.wraps_at && across_wrap.permille_of(self.wraps_at) < 10 {
            Movement::Forward(across_wrap)
        } else {
            Movement::Reset
        }
    }

    /// Says whether the meter has moved by `amount` since `earlier`, as nearly as its last digit
    /// can tell.
    pub fn moved_by(&self, earlier: Amount<Kind>, amount: Amount<Kind>) -> bool {
        matches!(self.since(earlier), Movement::Forward(other) if other.distance(amount) < self.step)
    }
}

impl<Of: std::fmt::Debug> std::fmt::Debug for Totalizer<Of> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.value.fmt(f)
    }
}

/// One hose's totalizers at one moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Meter {
    pub hose: Hose,
    pub volume: Totalizer<Volume>,
    /// Absent where the pump keeps no money total for a hose.
    pub money: Option<Totalizer<Money>>,
}

#[cfg(test)]
mod tests {
    use super::*;

    fn moved(from: u64, to: u64) -> Movement<Volume> {
        let decimals = Decimals::new(2);
        Totalizer::new(to, 8, decimals).since(Volume::from_digits(from, decimals))
    }

    #[test]
    fn movement_is_counted_across_the_wrap() {
        let thirty = Movement::Forward(Volume::from_raw(300_000));
        assert_eq!(moved(1000, 4000), thirty);
        assert_eq!(moved(99_999_000, 2000), thirty);
        assert_eq!(moved(7, 7), Movement::Forward(Volume::ZERO));
    }

    #[test]
    fn a_counter_that_goes_back_was_reset() {
        assert_eq!(moved(41_232_383, 0), Movement::Reset);
        assert_eq!(moved(90_000_000, 0), Movement::Reset);
        assert_eq!(moved(500, 499), Movement::Reset);
    }
}
