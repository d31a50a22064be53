//! Shifts, the business days that they make up, and what is done at their close.

use jiff::Timestamp;
use jiff::civil::{Date, DateTime, Time};
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::{Money, ShiftNumber, TimeError, Volume, read_time};

const NOON: i8 = 12;
/// Before this hour, the close of an earlier day counts as late, and today is still to come.
const EVENING: i8 = 18;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shift {
    pub number: ShiftNumber,
    pub opened_at: Timestamp,
    /// A night shift keeps it past midnight.
    pub business_date: Date,
    /// This holds the time of the close, and the name of who closed the shift.
    pub closed: Option<(Timestamp, String)>,
    /// The shift's close also closed its business day.
    pub ends_day: bool,
    /// The shift's business day began with the close of the day before, so it lasts until it is
    /// closed too.
    pub awaits_day_close: bool,
}

impl Shift {
    /// Gives the date of the business day that begins when this shift's day is closed at `time`.
    /// The date follows the clock, so a close that was missed or made twice does not move every
    /// later date.
    pub fn day_after_close_at(&self, time: DateTime) -> Date {
        let is_next_tomorrow = time.hour()
            >= if self.business_date < time.date() {
                EVENING
            } else {
                NOON
            };
        if is_next_tomorrow {
            time.date().tomorrow().unwrap_or(time.date())
        } else {
            time.date()
        }
    }

    /// The business date of the next shift of the same day, and whether that awaits a day close.
    pub fn day_of_next(&self, today: Date) -> (Date, bool) {
        // A day that nobody closes must not hold every later shift.
        match self.awaits_day_close
            && today
                .yesterday()
                .is_ok_and(|date| date <= self.business_date)
            && !is_far_ahead(self.business_date, today)
        {
            true => (self.business_date, true),
            false => (today, false),
        }
    }
}

/// A business day may begin on the evening before its date. Only a wrong clock gives a later date.
pub fn is_far_ahead(business_date: Date, today: Date) -> bool {
    today
        .tomorrow()
        .is_ok_and(|tomorrow| business_date > tomorrow)
}

/// The shifts from `first` to `last`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shifts {
    pub first: ShiftNumber,
    pub last: ShiftNumber,
}

impl From<ShiftNumber> for Shifts {
    fn from(only: ShiftNumber) -> Self {
        Self {
            first: only,
            last: only,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CashCount {
    /// All that is in the drawer.
    pub drawer: Money,
    /// This cash was in the drawer at the start.
    pub float: Money,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Format {
    Xlsx,
    Html,
    Csv,
    /// This format also has decimal commas, as spreadsheets in much of Europe expect.
    #[strum(serialize = "csv-semicolon")]
    CsvSemicolon,
    Json,
}

/// The closes and exports that the console makes by itself. By default it makes none.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Routine {
    /// Local times of day.
    pub shift_ends: Vec<Time>,
    pub day_ends: Option<Time>,
    pub export_folder: Option<String>,
    pub export_formats: Vec<Format>,
}

impl Routine {
    /// Reads a text such as "06:00 14:00, 22.00".
    pub fn read_times(typed: &str) -> Result<Vec<Time>, TimeError> {
        let words = typed.split([' ', ',', ';']).filter(|word| !word.is_empty());
        let mut times = words.map(read_time).collect::<Result<Vec<_>, _>>()?;
        times.sort();
        times.dedup();
        Ok(times)
    }

    pub fn write_times<'a>(times: impl IntoIterator<Item = &'a Time>) -> String {
        let words: Vec<_> = times
            .into_iter()
            .map(|time| time.strftime("%H:%M").to_string())
            .collect();
        words.join(" ")
    }

    /// The business date at `now`, by the time at which days end.
    pub fn date_at(&self, now: DateTime) -> Option<Date> {
        let ends = self.day_ends?;
        let days = i64::from(ends.hour() >= NOON) - i64::from(now.time() < ends);
        now.date().checked_add(jiff::Span::new().days(days)).ok()
    }

    /// The first instant after `after` with one of these local times. One that the clocks skip
    /// comes when they have jumped, and one that they pass twice comes once.
    pub fn next_of(times: &[Time], after: Timestamp, zone: &TimeZone) -> Option<Timestamp> {
        let days = zone
            .to_datetime(after)
            .date()
            .series(jiff::Span::new().days(1))
            .take(3);
        days.flat_map(|day| times.iter().map(move |time| day.to_datetime(*time)))
            .filter_map(|time| zone.to_timestamp(time).ok())
            .filter(|time| *time > after)
            .min()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tally {
    /// Below zero for a tender from which corrections took more than the shift gave it.
    pub sales: i64,
    pub volume: Volume,
    pub money: Money,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Close {
    pub ends_day: bool,
    pub count: Option<CashCount>,
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.sales += other.sales;
        self.volume += other.volume;
        self.money += other.money;
    }
}

impl std::ops::Sub for Tally {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            sales: self.sales - other.sales,
            volume: self.volume - other.volume,
            money: self.money - other.money,
        }
    }
}
