//! Dates and times as people type them and spreadsheets save them. What could mean two is refused.

use jiff::Timestamp;
use jiff::civil::{Date, DateTime, Time};
use jiff::tz::{AmbiguousOffset, TimeZone};
use serde::{Deserialize, Serialize};

const YEARS: std::ops::RangeInclusive<i16> = 1970..=2999;
const WITH_MONTH_NAMES: [&str; 5] = ["%d %b %y", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y"];

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[serde(rename_all = "snake_case")]
pub enum TimeError {
    #[error("{0:?} is not a date. Write it like 2026-03-01.")]
    NotADate(String),
    #[error("{0:?} is not a time. Write it like 14:30.")]
    NotATime(String),
    #[error("Give the night as two different times, like 22:00-06:00.")]
    NotANight,
    /// The day and the month could change places.
    #[error("{typed:?} could be {one} or {other}. Write one of those.")]
    Ambiguous {
        typed: String,
        one: Date,
        other: Date,
    },
    #[error("There is no {}, as the clocks go forward. Choose another time.", .0.strftime("%H:%M on %F"))]
    Skipped(DateTime),
    /// `first` is the earlier of the two instants, with its offset.
    #[error("{} comes twice, as the clocks go back. Choose another time, or write the first as {first}.", .local.strftime("%H:%M on %F"))]
    Repeated { local: DateTime, first: String },
    #[error("{from} is after {to}. Give the earlier day first.")]
    Backwards { from: Date, to: Date },
    #[error("That day is out of range.")]
    OutOfRange,
}

impl From<jiff::Error> for TimeError {
    fn from(_: jiff::Error) -> Self {
        Self::OutOfRange
    }
}

fn shortened(typed: &str) -> String {
    typed.trim().chars().take(40).collect()
}

/// Reads a date that has the year first, or the day first with points, or a month's name.
pub fn read_date(typed: &str) -> Result<Date, TimeError> {
    let parts: Vec<_> = typed
        .split(['-', '.', '/', ' ', ','])
        .filter(|part| !part.is_empty())
        .collect();
    let date = |year: &str, month: &str, day: &str| {
        Date::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?).ok()
    };
    let named = || {
        let mut forms = WITH_MONTH_NAMES.iter();
        forms.find_map(|form| Date::strptime(form, parts.join(" ")).ok())
    };
    let found = match parts[..] {
        [year, month, day] if year.len() == 4 && date(year, month, day).is_some() => {
            date(year, month, day)
        }
        [day, month, year] if typed.contains('.') => date(year, month, day).or_else(named),
        [a, b, year] => match (date(year, b, a), date(year, a, b)) {
            (Some(one), Some(other)) if one != other && YEARS.contains(&one.year()) => {
                return Err(TimeError::Ambiguous {
                    typed: shortened(typed),
                    one,
                    other,
                });
            }
            (one, other) => one.or(other).or_else(named),
        },
        _ => None,
    };
    found
        .filter(|date| YEARS.contains(&date.year()))
        .ok_or_else(|| TimeError::NotADate(shortened(typed)))
}

/// "14:30", "14.30" as the keypad types it, or "2:30 PM"; with or without seconds.
pub fn read_time(typed: &str) -> Result<Time, TimeError> {
    // A text with two points is a date, and not a time.
    let text = typed.replace(char::is_whitespace, "").replacen('.', ":", 1);
    ["%H:%M", "%H:%M:%S", "%I:%M%p", "%I:%M:%S%p", "%I%p"]
        .iter()
        .find_map(|form| Time::strptime(form, &text).ok())
        .ok_or_else(|| TimeError::NotATime(shortened(typed)))
}

/// Refuses a time that the clocks skip or pass twice.
pub fn instant_of(local: DateTime, zone: &TimeZone) -> Result<Timestamp, TimeError> {
    let found = zone.to_ambiguous_timestamp(local);
    match found.offset() {
        AmbiguousOffset::Gap { .. } => Err(TimeError::Skipped(local)),
        AmbiguousOffset::Fold { before, .. } => {
            let first = before
                .to_timestamp(local)?
                .display_with_offset(before)
                .to_string();
            Err(TimeError::Repeated { local, first })
        }
        AmbiguousOffset::Unambiguous { .. } => Ok(found.unambiguous()?),
    }
}

/// An instant with its offset; a local date with or without a time; or the next such local time.
pub fn read_instant(typed: &str, zone: &TimeZone, now: Timestamp) -> Result<Timestamp, TimeError> {
    let typed = typed.trim();
    if let Ok(instant) = typed.parse::<Timestamp>() {
        return Ok(instant);
    }
    if let Ok(time) = read_time(typed) {
        let now = zone.to_datetime(now);
        let day = if time > now.time() {
            Ok(now.date())
        } else {
            now.date().tomorrow()
        };
        return instant_of(day?.to_datetime(time), zone);
    }
    let cuts = typed.match_indices([' ', 'T']).map(|(at, _)| at);
    let split = cuts
        .filter_map(|at| Some((typed.get(..at)?, read_time(typed.get(at + 1..)?).ok()?)))
        .next();
    let (date, time) = split.unwrap_or((typed, Time::MIN));
    instant_of(read_date(date)?.to_datetime(time), zone)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn in_rome(typed: &str) -> Result<String, TimeError> {
        let zone = TimeZone::get("Europe/Rome").unwrap();
        let now = "2026-03-28T09:00Z".parse().unwrap();
        read_instant(typed, &zone, now).map(|time| time.to_string())
    }

    #[test]
    fn a_local_time_is_read_in_every_usual_form_and_across_a_change_of_the_clocks() {
        for typed in [
            "2026-03-29 06:00",
            "2026-03-29T06:00:00",
            "2026.3.29 6.00",
            "29.03.2026 06:00",
            "29/03/2026 6:00 am",
            "3/29/2026 6:00:00 AM",
            "29 March 2026 06:00",
            "Mar 29, 2026 6 AM",
            "29-Mar-2026 06:00",
            "29-Mar-26 06:00",
            "2026-03-29T04:00:00Z",
            "2026-03-29T06:00+02:00",
            " 06:00 ",
        ] {
            assert_eq!(
                in_rome(typed).as_deref(),
                Ok("2026-03-29T04:00:00Z"),
                "{typed}"
            );
        }
        assert_eq!(in_rome("10.30").as_deref(), Ok("2026-03-28T09:30:00Z"));
        assert_eq!(in_rome("01.04.2026").as_deref(), Ok("2026-03-31T22:00:00Z"));
    }

    #[test]
    fn what_could_mean_two_times_or_none_is_refused() {
        for (typed, part) in [
            ("01/04/2026 06:00", "could be 2026-04-01 or 2026-01-04"),
            ("2026-03-29 02:30", "There is no 02:30 on 2026-03-29"),
            (
                "2026-10-25 02:30",
                "write the first as 2026-10-25T02:30:00+02:00",
            ),
            ("01.04.26 06:00", "not a date"),
            ("2026-02-30", "not a date"),
            ("2026-04-01 25:00", "not a date"),
            ("soon", "not a date"),
        ] {
            let error = in_rome(typed).unwrap_err().to_string();
            assert!(error.contains(part), "{typed}: {error}");
        }
    }
}
