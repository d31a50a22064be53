//! When the prices of a column start, as far as the column's heading says.

use jiff::Timestamp;
use jiff::civil::Time;

use super::cells::Cell;
use super::heading_date::{Bound, HeadingDate};
use super::words::{Word, Words};
use super::{Context, Question};
use crate::domain::{instant_of, read_instant};

/// Gives `None` for at once. A heading that hints at a later start without fixing one leads to a
/// question, because the price must not reach the pumps early.
pub(super) fn start_of(heading: &Cell, context: &Context) -> Result<Option<Timestamp>, Question> {
    let zone = &context.site.facts.time_zone;
    let found = HeadingDate::of(heading);
    let time = found.time.unwrap_or(Time::MIN);
    let mut times: Vec<_> = found
        .dates
        .iter()
        .filter_map(|date| instant_of(date.to_datetime(time), zone).ok())
        .collect();
    let is_settled = match (found.bound, &times[..]) {
        (Bound::Start, [start]) if found.dates.len() == 1 && !found.has_unread_digits() => {
            return Ok(Some(*start));
        }
        (Bound::End, _) => true,
        _ if found.dates.is_empty() => {
            let words = Words::of(&found.rest);
            let has_hint = words.has(Word::From) || words.has(Word::Day);
            !has_hint && found.time.is_none() && !found.has_unread_digits()
        }
        _ => times.len() == found.dates.len() && times.iter().all(|time| *time <= context.now),
    };
    if is_settled {
        return Ok(None);
    }
    if let Some(time) = found.time.filter(|_| found.dates.is_empty()) {
        times.extend(read_instant(&time.to_string(), zone, context.now).ok());
    }
    times.retain(|time| *time > context.now);
    times.sort();
    Err(Question::Start {
        heading: heading.as_str().into(),
        times,
    })
}
