//! A set of record numbers, which is stored and typed as runs such as `1-57`.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

/// The instrument keeps its records in a ring of this many places.
pub(super) const RECORDS_KEPT: u32 = 1000;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Vec<(u32, u32)>", into = "Vec<(u32, u32)>")]
pub(super) struct RecordSet(pub BTreeSet<u32>);

/// Returns the record numbers that an instrument holds when `newest` is its newest record.
pub(super) fn held_up_to(newest: u32) -> RangeInclusive<u32> {
    newest.saturating_sub(RECORDS_KEPT - 1).max(1)..=newest
}

fn run((first, last): (u32, u32)) -> RangeInclusive<u32> {
    first.max(*held_up_to(last).start())..=last
}

impl RecordSet {
    /// Parses one number, or two numbers with a hyphen between them.
    pub fn parse(typed: &str) -> Option<Self> {
        let (first, last) = typed.split_once('-').unwrap_or((typed, typed));
        let numbers = run((first.trim().parse().ok()?, last.trim().parse().ok()?));
        (!numbers.is_empty()).then(|| Self(numbers.collect()))
    }

    /// Returns the first number after `number`, or else the first of all, so that each number gets
    /// its turn.
    pub fn next_after(&self, number: u32) -> Option<u32> {
        let mut later = self.0.iter().filter(|own| **own > number);
        later.next().or(self.0.first()).copied()
    }
}

impl From<Vec<(u32, u32)>> for RecordSet {
    fn from(runs: Vec<(u32, u32)>) -> Self {
        Self(runs.into_iter().flat_map(run).collect())
    }
}

impl From<RecordSet> for Vec<(u32, u32)> {
    fn from(set: RecordSet) -> Self {
        let mut runs = Self::new();
        for number in set.0 {
            match runs.last_mut() {
                Some((_, last)) if number - 1 == *last => *last = number,
                _ => runs.push((number, number)),
            }
        }
        runs
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_is_stored_as_runs() {
        let set = RecordSet([1, 2, 3, 7].into());
        assert_eq!(serde_json::to_string(&set).unwrap(), "[[1,3],[7,7]]");
        assert_eq!(
            serde_json::from_str::<RecordSet>("[[1,3],[7,7]]").unwrap(),
            set
        );
    }

    #[test]
    fn a_typed_run_holds_no_more_than_the_instrument() {
        let size = |typed| RecordSet::parse(typed).map(|set| set.0.len());
        assert_eq!(
            ["7", "5 - 9", "1-4000000000"].map(size),
            [1, 5, 1000].map(Some)
        );
        assert_eq!(["", "0", "9-5", "x", "-3"].map(size), [None; 5]);
    }
}
