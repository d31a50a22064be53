//! A monitor's traffic with its meaning, as it is shown and saved.

use std::collections::{BTreeMap, VecDeque};

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::{Decoder, Protocol};
use crate::api::{Direction, Traffic};
use crate::domain::PointNumber;
use crate::line::Monitor;

const MAX_REMARKS: usize = 10_000;
/// This many frames hold a point's polls and their answers, with room to spare.
const USUAL_FRAMES_KEPT: usize = 12;

/// A remark is one frame with its meaning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    pub time: Timestamp,
    pub traffic: Traffic,
    pub meaning: String,
    /// The same frame was recently sent to or by this point.
    pub is_repeat: bool,
}

impl Remark {
    pub fn time_of_day(&self, zone: &TimeZone) -> String {
        zone.to_datetime(self.time).strftime("%T%.3f").to_string()
    }
}

pub struct Transcript {
    protocol: &'static str,
    decoder: Box<dyn Decoder>,
    seen: u64,
    usual: BTreeMap<Option<PointNumber>, VecDeque<(Direction, String)>>,
    /// The oldest remark comes first.
    pub remarks: VecDeque<Remark>,
}

impl Transcript {
    pub fn new(protocol: &Protocol) -> Self {
        Self {
            protocol: protocol.name,
            decoder: (protocol.decoder)(),
            seen: 0,
            usual: BTreeMap::new(),
            remarks: VecDeque::new(),
        }
    }

    pub fn catch_up(&mut self, monitor: &Monitor) {
        let runs = monitor.traffic_after(&mut self.seen);
        self.add(runs);
    }

    /// Each run comes with its time of day.
    pub fn add(&mut self, runs: Vec<(Timestamp, Traffic)>) {
        for (time, run) in runs {
            for (bytes, meaning) in self.decoder.explain(Some(run.direction), &run.bytes) {
                let usual = self.usual.entry(run.point).or_default();
                let said = (run.direction, self.decoder.gist(&meaning).to_owned());
                let is_repeat = usual
                    .iter()
                    .position(|known| *known == said)
                    .and_then(|at| usual.remove(at))
                    .is_some();
                usual.truncate(USUAL_FRAMES_KEPT - 1);
                usual.push_front(said);
                self.remarks.push_back(Remark {
                    time,
                    traffic: Traffic { bytes, ..run },
                    meaning,
                    is_repeat,
                });
            }
        }
        if self.remarks.len() > MAX_REMARKS {
            // Frames that were not repeats are kept longest, so that a person can wait for a rare
            // fault.
            let mut older = 0..self.remarks.len() - MAX_REMARKS / 2;
            self.remarks
                .retain(|remark| older.next().is_none() || !remark.is_repeat);
            self.remarks
                .drain(..self.remarks.len().saturating_sub(MAX_REMARKS * 9 / 10));
        }
    }

    /// Returns a trace that `decode` reads, with each frame's meaning as a comment.
    pub fn text(&self, zone: &TimeZone) -> String {
        let line = |remark: &Remark| {
            let meaning = remark.meaning.replace(char::is_control, " ");
            format!(
                "{}  # {} {meaning}\n",
                remark.traffic.trace_line(),
                remark.time_of_day(zone)
            )
        };
        let heading = format!("# forecourt decode --protocol {}\n", self.protocol);
        std::iter::once(heading)
            .chain(self.remarks.iter().map(line))
            .collect()
    }
}
