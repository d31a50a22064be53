//! How a site sells: what a manager can set without touching the site file.

use std::ops::RangeInclusive;

use jiff::civil::Time;
use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::{Level, Money, TimeError};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Mode {
    #[default]
    Cashier,
    OnLift,
    PrepayOnly,
    Closed,
    /// Each lift is authorised, and its sale is booked as cash that the point's attendant holds.
    Attended,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PointModes {
    pub day: Mode,
    pub night: Mode,
    /// A sale gets this level unless it names another.
    pub level: Level,
}

impl PointModes {
    pub fn at(self, is_night: bool) -> Mode {
        if is_night { self.night } else { self.day }
    }
}

/// The hours of the night, in the site's time. They may pass midnight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Night {
    pub from: Time,
    pub to: Time,
}

impl Night {
    /// Reads a text such as "22:00-06:00".
    pub fn read(typed: &str) -> Result<Self, TimeError> {
        let time = |text| super::read_time(text).ok();
        let times = typed.split_once(['-', '–']);
        match times.and_then(|(from, to)| time(from).zip(time(to))) {
            Some((from, to)) if from != to => Ok(Self { from, to }),
            _ => Err(TimeError::NotANight),
        }
    }

    pub fn text(self) -> String {
        format!(
            "{}-{}",
            self.from.strftime("%H:%M"),
            self.to.strftime("%H:%M")
        )
    }

    pub fn contains(self, time: Time) -> bool {
        match self.from < self.to {
            true => (self.from..self.to).contains(&time),
            false => !(self.to..self.from).contains(&time),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rules {
    /// A point with this many unpaid sales is not authorised again.
    pub max_unpaid: u8,
    pub max_money: Option<Money>,
    pub night: Option<Night>,
    /// After this time an unused prepay is withdrawn, and its money is owed.
    pub prepay_minutes: u16,
    /// After this time an unpaid sale raises an alert.
    pub unpaid_minutes: u16,
    pub sound: bool,
    /// Only a manager sees how much cash is expected.
    pub blind_count: bool,
}

impl Rules {
    pub const MAX_UNPAID: RangeInclusive<u8> = 1..=2;
    pub const MINUTES: RangeInclusive<u16> = 1..=1440;
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            max_unpaid: 2,
            max_money: None,
            night: None,
            prepay_minutes: 10,
            unpaid_minutes: 5,
            sound: true,
            blind_count: false,
        }
    }
}

#[cfg(test)]
mod tests {
    use jiff::civil::time;

    use super::*;

    #[test]
    fn a_night_begins_at_its_first_time_and_may_pass_midnight() {
        let hours = |typed| {
            let night = Night::read(typed).unwrap();
            (0..24)
                .filter(|hour| night.contains(time(*hour, 0, 0, 0)))
                .collect::<Vec<_>>()
        };
        assert_eq!(hours("22:00-02:00"), [0, 1, 22, 23]);
        assert_eq!(hours("1.00 - 3.30"), [1, 2, 3]);
        for invalid in ["", "22:00", "25:00-06:00", "06:00-06:00"] {
            assert!(Night::read(invalid).is_err(), "{invalid}");
        }
    }
}
