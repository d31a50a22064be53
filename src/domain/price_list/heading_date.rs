//! The date and the time inside a heading, as in "Price from 01.03.2027".

use jiff::civil::{Date, Time};

use super::cells::{Cell, folded};
use super::words::{Word, is};
use crate::domain::{TimeError, read_date, read_time};

/// What the word before a date makes of the date.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Bound {
    Start,
    End,
    #[default]
    Unsaid,
}

#[derive(Debug, Default)]
pub(super) struct HeadingDate {
    /// There are two dates where the day and the month could change places.
    pub dates: Vec<Date>,
    pub time: Option<Time>,
    pub bound: Bound,
    /// This is the folded heading without the date and the time.
    pub rest: String,
}

fn bare(word: &str) -> &str {
    word.trim_matches(|character: char| !character.is_alphanumeric())
}

fn readings(words: &[&str]) -> Vec<Date> {
    let text = words.join(" ");
    // The shortest date, such as "1 May 27", has three digits.
    if text.bytes().filter(u8::is_ascii_digit).count() < 3 {
        return Vec::new();
    }
    match read_date(bare(&text)) {
        Ok(date) => vec![date],
        Err(TimeError::Ambiguous { one, other, .. }) => vec![one, other],
        Err(_) => Vec::new(),
    }
}

impl HeadingDate {
    pub fn of(cell: &Cell) -> Self {
        let text = folded(cell.as_str());
        let mut found = Self::default();
        let mut words: Vec<_> = text.split(' ').collect();
        let spans = |lengths: [usize; 2], count: usize| {
            (0..count).flat_map(move |start| lengths.map(|length| start..start + length))
        };
        let date = spans([1, 3], words.len()).find_map(|span| {
            let dates = readings(words.get(span.clone())?);
            (!dates.is_empty()).then_some((span, dates))
        });
        if let Some((span, dates)) = date {
            let before = span.start.checked_sub(1).and_then(|index| words.get(index));
            found.bound = match before.map(|word| bare(word).replace('.', "")) {
                Some(word) if is(Word::From, &word) => Bound::Start,
                Some(word) if is(Word::Until, &word) => Bound::End,
                _ => Bound::Unsaid,
            };
            found.dates = dates;
            words.drain(span);
        }
        let time = spans([2, 1], words.len()).find_map(|span| {
            let text = words.get(span.clone())?.join(" ");
            let text = bare(&text);
            let is_clock = text.contains(':') || text.ends_with("am") || text.ends_with("pm");
            Some((span, is_clock.then(|| read_time(text).ok())??))
        });
        if let Some((span, time)) = time {
            found.time = Some(time);
            words.drain(span);
        }
        found.rest = words.join(" ");
        found
    }

    /// Says whether the rest holds something like "01.03." or "6h", which could not be read.
    pub fn has_unread_digits(&self) -> bool {
        let words = self.rest.split(' ').filter(|word| !word.contains('%'));
        words
            .map(bare)
            .any(|word| word.len() > 1 && word.starts_with(|first: char| first.is_ascii_digit()))
    }
}
