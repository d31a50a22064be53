//! What other threads can see of a line: its latest traffic, each point's counters, and its symptom.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use jiff::Timestamp;

use super::symptom::{Outcome, Outcomes};
use crate::api::{Counters, Symptom, Traffic};
use crate::domain::PointNumber;

const MAX_TRAFFIC: usize = 2000;

#[derive(Default)]
struct PointRecord {
    counters: Counters,
    has_just_failed: bool,
    polled_at: Option<Duration>,
}

#[derive(Default)]
struct Record {
    traffic: VecDeque<Traffic>,
    /// The count of all runs so far, including the runs that are no longer kept.
    runs: u64,
    points: BTreeMap<PointNumber, PointRecord>,
    outcomes: Outcomes,
    /// The time of day at which the line's clock read zero.
    origin: Timestamp,
}

/// A monitor is a handle, and its clones share one record.
#[derive(Clone, Default)]
pub struct Monitor(Arc<Mutex<Record>>);

impl Monitor {
    fn record(&self) -> MutexGuard<'_, Record> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn begin(&self, now: Duration) {
        let mut record = self.record();
        record.origin = Timestamp::now().checked_sub(now).unwrap_or_default();
        record.outcomes = Outcomes::default();
    }

    pub(super) fn add_traffic(&self, traffic: Traffic) {
        let mut record = self.record();
        if record.traffic.len() >= MAX_TRAFFIC {
            record.traffic.pop_front();
        }
        record.traffic.push_back(traffic);
        record.runs += 1;
    }

    fn count(&self, point: Option<PointNumber>, change: impl FnOnce(&mut PointRecord)) {
        if let Some(point) = point {
            change(self.record().points.entry(point).or_default());
        }
    }

    pub(super) fn count_message(&self, point: Option<PointNumber>) {
        self.count(point, |record| {
            record.counters.messages += 1;
            record.counters.retries += u64::from(std::mem::take(&mut record.has_just_failed));
        });
    }

    pub(super) fn count_poll(&self, point: Option<PointNumber>, now: Duration) {
        self.count(point, |record| {
            let last = record
                .polled_at
                .replace(now)
                .filter(|_| !record.has_just_failed);
            record.counters.cycle = last.map(|last| now.saturating_sub(last));
            record.counters.longest_cycle =
                record.counters.longest_cycle.max(record.counters.cycle);
        });
    }

    pub(super) fn count_outcome(&self, point: Option<PointNumber>, outcome: Outcome) {
        self.record().outcomes.add(outcome);
        self.count(point, |record| {
            record.counters.timeouts +=
                u64::from(matches!(outcome, Outcome::Silence | Outcome::EchoOnly));
            record.counters.bad_frames += u64::from(outcome == Outcome::Garbled);
            record.has_just_failed = !matches!(outcome, Outcome::Answered(_));
        });
    }

    pub fn counters(&self, point: PointNumber) -> Counters {
        self.record()
            .points
            .get(&point)
            .map(|record| record.counters)
            .unwrap_or_default()
    }

    pub fn symptom(&self) -> Option<Symptom> {
        self.record().outcomes.symptom()
    }

    /// Returns the runs after the first `seen` that are still kept, each with its time of day.
    /// `seen` is advanced past them.
    pub fn traffic_after(&self, seen: &mut u64) -> Vec<(Timestamp, Traffic)> {
        let record = self.record();
        let unseen = record
            .runs
            .saturating_sub(std::mem::replace(seen, record.runs));
        let known = record
            .traffic
            .len()
            .saturating_sub(usize::try_from(unseen).unwrap_or(usize::MAX));
        let dated = |traffic: &Traffic| {
            (
                record.origin.checked_add(traffic.at).unwrap_or_default(),
                traffic.clone(),
            )
        };
        record.traffic.iter().skip(known).map(dated).collect()
    }
}

/// The monitors of a site's loops, by loop name.
#[derive(Clone, Default)]
pub struct Monitors(Arc<Mutex<BTreeMap<String, Monitor>>>);

impl Monitors {
    fn all(&self) -> MutexGuard<'_, BTreeMap<String, Monitor>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn of(&self, name: &str) -> Monitor {
        self.all().entry(name.into()).or_default().clone()
    }

    pub fn remove(&self, name: &str) {
        self.all().remove(name);
    }
}
