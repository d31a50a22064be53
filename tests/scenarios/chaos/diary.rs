//! What was done to the station and when, by the simulation's own clock, and what was found.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Duration;

use forecourt::api::{Direction, Event};
use forecourt::domain::{Limit, PointNumber, Price};
use forecourt::line::hex;
use forecourt::protocol::{Decoder, Protocol};

use super::Counts;
use super::auditor::{last_sale_id, points_of_doubts};
use super::cash_book::CashBook;
use super::site::Kinds;
use crate::{Rig, setting};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trouble {
    /// Bytes are changed, and may pass for others.
    Noise,
    /// The console hears nothing from the pump.
    Silence,
    /// Answers come late, and may fall into the middle of a message to another pump.
    LateAnswers,
    PowerCut,
    ConsoleDown,
    DiskFull,
}

pub struct Diary {
    pub kinds: Kinds,
    pub now: Duration,
    /// Each point has its own list.
    troubles: BTreeMap<PointNumber, Vec<(Trouble, Range<Duration>)>>,
    /// Every price of each grade, from when it may have been in force.
    pub prices: Vec<(Duration, u16, Price)>,
    /// These are the limits that the cashier asked for, by the number of their authorisation.
    pub limits: BTreeMap<i64, Limit>,
    pub cash_book: CashBook,
    /// All pumps have been stopped since this time, as far as the cashier knows.
    pub all_stopped_at: Option<Duration>,
    pub stopped_at: BTreeMap<PointNumber, Duration>,
    /// Each sale was stored by this time. The times are in the order of the sales' ids.
    stored_at: Vec<Duration>,
    /// This holds the time and the point of each stored doubt.
    doubts: Vec<(Duration, PointNumber)>,
    started_at: Duration,
    counts: Counts,
    findings: Vec<String>,
    /// Only a replay has decoders. It prints a minute of bytes from the second in
    /// FORECOURT_WIRE_FROM.
    decoders: Option<Vec<Box<dyn Decoder>>>,
}

impl Diary {
    pub fn new(rig: &Rig, kinds: Kinds, is_verbose: bool) -> Self {
        let decoder = |config: &forecourt::domain::LoopConfig| {
            (Protocol::named(&config.protocol).unwrap().decoder)()
        };
        let diary = Self {
            kinds,
            now: rig.time(),
            troubles: BTreeMap::new(),
            prices: rig
                .site
                .grades
                .iter()
                .map(|grade| (Duration::ZERO, grade.id.0, grade.opening_price))
                .collect(),
            limits: BTreeMap::new(),
            cash_book: CashBook::default(),
            all_stopped_at: None,
            stopped_at: BTreeMap::new(),
            stored_at: Vec::new(),
            doubts: Vec::new(),
            started_at: rig.started_at,
            counts: Counts::new(),
            findings: Vec::new(),
            decoders: is_verbose.then(|| rig.site.loops.iter().map(decoder).collect()),
        };
        diary.tell(|| format!("{:?}", diary.kinds));
        diary
    }

    pub fn tell(&self, words: impl FnOnce() -> String) {
        if self.decoders.is_some() {
            println!("{:8.3} {}", self.now.as_secs_f64(), words());
        }
    }

    pub fn count(&mut self, name: &str, count: u64) {
        *self.counts.entry(name.into()).or_default() += count;
    }

    pub fn broken(&mut self, promise: &str, detail: String) {
        self.count(&format!("BROKEN: {promise}"), 1);
        self.findings.push(format!("{promise}: {detail}"));
    }

    pub fn note_trouble(
        &mut self,
        points: impl IntoIterator<Item = PointNumber>,
        trouble: Trouble,
        time: Range<Duration>,
    ) {
        let points: Vec<_> = points.into_iter().collect();
        self.tell(|| {
            format!(
                "{trouble:?} {time:.1?} at {:?}",
                points.iter().map(|number| number.0).collect::<Vec<_>>()
            )
        });
        points.into_iter().for_each(|number| {
            self.troubles
                .entry(number)
                .or_default()
                .push((trouble, time.clone()))
        });
    }

    pub fn note_trouble_everywhere(&mut self, trouble: Trouble, time: Range<Duration>) {
        self.note_trouble(
            self.kinds.keys().copied().collect::<Vec<_>>(),
            trouble,
            time,
        );
    }

    pub fn troubles(
        &self,
        point: PointNumber,
        during: Range<Duration>,
    ) -> impl Iterator<Item = &(Trouble, Range<Duration>)> {
        let all = self.troubles.get(&point).into_iter().flatten().rev();
        all.filter(move |(_, range)| range.start <= during.end && during.start <= range.end)
    }

    pub fn had(&self, trouble: Trouble, point: PointNumber, during: Range<Duration>) -> bool {
        self.troubles(point, during)
            .any(|(kind, _)| *kind == trouble)
    }

    pub fn time_of_sale(&self, id: i64) -> Duration {
        self.stored_at
            .get(id as usize - 1)
            .copied()
            .unwrap_or(Duration::MAX)
    }

    pub fn had_doubt(&self, point: PointNumber, during: Range<Duration>) -> bool {
        self.doubts
            .iter()
            .any(|(at, own)| *own == point && during.contains(at))
    }

    /// Takes in what has happened at the rig since the last call.
    pub fn follow(&mut self, rig: &mut Rig) {
        self.tell_of_wires(rig);
        let has_crashed = std::mem::replace(&mut self.started_at, rig.started_at) != rig.started_at;
        // A crash may take the event of a doubt with it, so the database is asked.
        if has_crashed
            || rig
                .events
                .iter()
                .any(|event| matches!(event, Event::Doubt { .. }))
        {
            let points = points_of_doubts(rig).into_iter().skip(self.doubts.len());
            self.doubts.extend(points.map(|point| (rig.time(), point)));
        }
        if has_crashed {
            self.stored_at
                .resize(last_sale_id(rig) as usize, rig.time());
            self.count("crashes", 1);
            self.note_trouble_everywhere(Trouble::ConsoleDown, self.now..rig.started_at);
        }
        self.now = rig.time();
        for event in std::mem::take(&mut rig.events) {
            if let Event::Sale { sale } = &event {
                self.stored_at
                    .resize(self.stored_at.len().max(sale.id.0 as usize), self.now);
            }
            match event {
                Event::Flow { .. } | Event::Price { .. } => {}
                Event::Sale { sale } => self.tell(|| {
                    format!(
                        "point {}: sale {} hose {} {} x {} = {} {:?} {:?}",
                        sale.point,
                        sale.id,
                        sale.hose.0,
                        sale.volume,
                        sale.price,
                        sale.money,
                        sale.kind,
                        sale.flags
                    )
                }),
                Event::State { point, state } => self.tell(|| format!("point {point}: {state:?}")),
                Event::Alert { alert, .. } => self.tell(|| {
                    format!(
                        "point {}: {}",
                        alert.point.map_or(0, |number| number.0),
                        alert.message()
                    )
                }),
                other => self.tell(|| format!("{other:?}")),
            }
        }
    }

    fn tell_of_wires(&mut self, rig: &Rig) {
        for (index, own) in rig.loops.iter().enumerate() {
            let faults = &mut own.pumps.state().faults;
            let sent = std::mem::take(&mut faults.sent);
            let answers = std::mem::take(&mut faults.answers);
            let Some(decoders) = &mut self.decoders else {
                continue;
            };
            let from = setting("FORECOURT_WIRE_FROM", u64::MAX);
            if !(from..from.saturating_add(60)).contains(&self.now.as_secs()) {
                continue;
            }
            let messages = sent.chunk_by(|a, b| b.0 - a.0 < Duration::from_millis(4));
            let messages = messages.map(|message| {
                (
                    message[0].0,
                    Direction::ToPump,
                    message.iter().map(|(_, byte)| *byte).collect(),
                )
            });
            let mut runs: Vec<_> = messages
                .chain(
                    answers
                        .into_iter()
                        .map(|(time, bytes)| (time, Direction::FromPump, bytes)),
                )
                .collect();
            runs.sort_by_key(|(time, _, _)| *time);
            for (at, direction, bytes) in runs {
                for (frame, words) in decoders[index].explain(Some(direction), &bytes) {
                    println!(
                        "{:8.3} wire {index} {direction:?} {}: {words}",
                        at.as_secs_f64(),
                        hex(&frame)
                    );
                }
            }
        }
    }

    pub fn end(self, seed: u64) -> Counts {
        self.findings
            .iter()
            .take(6)
            .for_each(|finding| println!("seed {seed}: {finding}"));
        self.counts
    }
}
