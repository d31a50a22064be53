//! Everything that goes wrong around the console.

use std::time::Duration;

use fastrand::Rng;
use forecourt::api::PumpAction;
use forecourt::domain::{Parity, PointNumber};
use forecourt::protocol::Protocol;
use jiff::SignedDuration;

use super::diary::{Diary, Trouble};
use crate::Rig;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fault {
    Noise(usize),
    Lumps(usize),
    LateAnswers(usize),
    SilentLoop(usize),
    Unplugged(PointNumber),
    PowerCut(PointNumber),
    DiskFull,
    YearAhead,
}

const YEAR: SignedDuration = SignedDuration::from_hours(365 * 24);

pub struct Faults {
    /// Each with the time when it ends.
    active: Vec<(Duration, Fault)>,
    /// A new fault comes in one turn of so many. Some seeds are calm, and some never at peace.
    one_in: u32,
}

/// Loses, doubles or changes one byte in `one_in`. Where there is parity, one flipped bit fails
/// it and reads as zero, and two pass it.
fn add_noise(rig: &Rig, index: usize, mut random: Rng, one_in: u32) {
    let config = &rig.site.loops[index];
    let serial = Protocol::named(&config.protocol).unwrap().serial;
    let bits = 8 - u8::from(serial.seven_data_bits);
    let has_parity = serial.parity != Parity::None;
    rig.loops[index]
        .pumps
        .state()
        .faults
        .tamper(move |_, bytes| {
            let disturb = |byte: u8| match random.u32(0..one_in * 4) {
                0 => vec![],
                1 => vec![byte, byte],
                2 if has_parity => vec![0],
                2 => vec![byte ^ 1 << random.u8(0..bits)],
                3 => vec![byte ^ 0b11 << random.u8(0..bits - 1)],
                _ => vec![byte],
            };
            *bytes = bytes.iter().copied().flat_map(disturb).collect();
        });
}

impl Faults {
    pub fn new(random: &mut Rng) -> Self {
        Self {
            active: Vec::new(),
            one_in: random.choice([20, 40, 80, 160]).unwrap(),
        }
    }

    pub fn are_over(&self) -> bool {
        self.active.is_empty()
    }

    pub fn act(&mut self, rig: &mut Rig, random: &mut Rng, diary: &mut Diary, is_storm: bool) {
        for (_, fault) in self.active.extract_if(.., |(time, _)| *time <= diary.now) {
            match fault {
                Fault::Noise(index) | Fault::SilentLoop(index) => {
                    rig.loops[index].pumps.state().faults.correct()
                }
                Fault::Lumps(index) => rig.loops[index].pumps.state().traits.lump = Duration::ZERO,
                Fault::LateAnswers(_) => {}
                Fault::Unplugged(point) => rig.act(point, PumpAction::Cable { plugged: true }),
                Fault::PowerCut(point) => rig.act(point, PumpAction::Power { on: true }),
                Fault::DiskFull => rig.station().store().refuse_writes(false),
                // Another jump may have set the clock already.
                Fault::YearAhead if rig.clock_error > YEAR / 2 => rig.clock_error -= YEAR,
                Fault::YearAhead => {}
            }
        }
        for (_, fault) in &self.active {
            if let (Fault::LateAnswers(index), true) = (fault, random.bool()) {
                rig.loops[*index].pumps.state().faults.next_answer_late_by =
                    Duration::from_millis(random.u64(1..400));
            }
        }
        if is_storm && random.u32(0..self.one_in) == 0 {
            match random.u8(0..3) {
                0 => strike(rig, random, diary),
                _ => self.begin(rig, random, diary),
            }
        }
    }

    fn begin(&mut self, rig: &mut Rig, random: &mut Rng, diary: &mut Diary) {
        let index = random.usize(..rig.loops.len());
        let on_loop: Vec<_> = rig.site.loops[index]
            .points
            .iter()
            .map(|point| point.number)
            .collect();
        let is_bay = rig.site.loops[index].protocol.starts_with("1010");
        // The arms of an instrument share its cable and its power.
        let at_one = if is_bay {
            on_loop.clone()
        } else {
            vec![*random.choice(&on_loop).unwrap()]
        };
        let (fault, trouble, points) = match random.u8(0..10) {
            // TCP has its own checks, and changes no byte.
            0..3 if !rig.site.loops[index].protocol.ends_with("tcp") => {
                (Fault::Noise(index), Trouble::Noise, on_loop)
            }
            0..=3 => (Fault::LateAnswers(index), Trouble::LateAnswers, on_loop),
            4 => (Fault::Lumps(index), Trouble::Silence, Vec::new()),
            5 => (Fault::SilentLoop(index), Trouble::Silence, on_loop),
            6 => (Fault::Unplugged(at_one[0]), Trouble::Silence, at_one),
            7 => (Fault::PowerCut(at_one[0]), Trouble::PowerCut, at_one),
            8 => (Fault::YearAhead, Trouble::Silence, Vec::new()),
            _ => (
                Fault::DiskFull,
                Trouble::DiskFull,
                diary.kinds.keys().copied().collect(),
            ),
        };
        let tampers = [Fault::Noise(index), Fault::SilentLoop(index)];
        if self.active.iter().any(|(_, active)| {
            *active == fault || (tampers.contains(&fault) && tampers.contains(active))
        }) {
            return;
        }
        match fault {
            Fault::Noise(_) => add_noise(
                rig,
                index,
                random.fork(),
                random.choice([40, 150, 600, 2500]).unwrap(),
            ),
            Fault::Lumps(_) => {
                rig.loops[index].pumps.state().traits.lump =
                    Duration::from_millis(random.u64(2..=16))
            }
            Fault::LateAnswers(_) => {}
            Fault::SilentLoop(_) => rig.loops[index]
                .pumps
                .state()
                .faults
                .tamper(|_, bytes| bytes.clear()),
            Fault::Unplugged(point) => rig.act(point, PumpAction::Cable { plugged: false }),
            Fault::PowerCut(point) => rig.act(point, PumpAction::Power { on: false }),
            Fault::DiskFull => rig.station().store().refuse_writes(true),
            Fault::YearAhead => rig.clock_error += YEAR,
        }
        let longest = random.choice([2_000, 10_000, 45_000]).unwrap();
        let end = diary.now + Duration::from_millis(random.u64(200..longest));
        diary.tell(|| format!("{fault:?}"));
        diary.count(
            &format!(
                "faults: {}",
                format!("{fault:?}").split('(').next().unwrap()
            ),
            1,
        );
        diary.note_trouble(points, trouble, diary.now..end + super::TURN * 2);
        self.active.push((end, fault));
    }
}

/// Causes a fault that is over at once.
fn strike(rig: &mut Rig, random: &mut Rng, diary: &mut Diary) {
    let longest = random.choice([1_000, 5_000, 30_000]).unwrap();
    rig.downtime = Duration::from_millis(random.u64(100..longest));
    match random.u8(0..8) {
        0..3 => rig.station().store().crash_after(random.u32(1..=8)),
        3..6 => rig.crash_after(random.u64(1..200)),
        6 => {
            let index = random.usize(..rig.loops.len());
            diary.count("faults: LoopPanic", 1);
            diary.note_trouble(
                rig.site.loops[index]
                    .points
                    .iter()
                    .map(|point| point.number),
                Trouble::ConsoleDown,
                diary.now..diary.now,
            );
            rig.replace_master(index);
        }
        _ => {
            let max = random.choice([60, 3600, 86_400 * 3]).unwrap();
            rig.clock_error = SignedDuration::from_secs(random.i64(-max..max));
            diary.count("faults: ClockJump", 1);
            diary.tell(|| format!("the clock is off by {:?}", rig.clock_error));
        }
    }
}
