//! What tests can do to a simulated wire, and the record of what was sent on it.

use std::time::Duration;

use fastrand::Rng;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leg {
    /// Bytes to the pumps pass one at a time.
    ToPumps,
    Echo,
    /// Bytes from a pump pass one whole answer at a time.
    FromPump,
}

type Tamper = Box<dyn FnMut(Leg, &mut Vec<u8>) + Send>;

#[derive(Default)]
pub struct Faults {
    tamper: Option<Tamper>,
    /// The next answer begins this much later than usual.
    pub next_answer_late_by: Duration,
    /// Every answer as the pump made it, with the time when its last bit arrived.
    pub answers: Vec<(Duration, Vec<u8>)>,
    /// Every byte that the master sent, with the time when its last bit arrived.
    pub sent: Vec<(Duration, u8)>,
}

impl Faults {
    pub fn tamper(&mut self, tamper: impl FnMut(Leg, &mut Vec<u8>) + Send + 'static) {
        self.tamper = Some(Box::new(tamper));
    }

    pub fn correct(&mut self) {
        self.tamper = None;
    }

    /// Loses, doubles or damages one byte in `one_in`. A single flipped bit fails the parity
    /// check and reads as zero; two flipped bits pass it.
    pub fn add_noise(&mut self, seed: u64, one_in: u32) {
        let mut random = Rng::with_seed(seed);
        self.tamper(move |_, bytes| {
            let disturb = |byte: u8| match (random.u32(0..one_in), random.u8(0..4)) {
                (1.., _) => vec![byte],
                (0, 0) => vec![],
                (0, 1) => vec![byte, byte],
                (0, 2) => vec![0],
                (0, _) => vec![byte ^ 0b11 << random.u8(0..3)],
            };
            *bytes = bytes.iter().copied().flat_map(disturb).collect();
        });
    }

    pub(super) fn pass(&mut self, leg: Leg, at: Duration, mut bytes: Vec<u8>) -> Vec<u8> {
        if leg == Leg::ToPumps {
            self.sent.extend(bytes.iter().map(|byte| (at, *byte)));
        }
        if let Some(tamper) = &mut self.tamper {
            tamper(leg, &mut bytes);
        }
        bytes
    }

    pub(super) fn pass_answer(
        &mut self,
        first: Duration,
        interval: Duration,
        bytes: Vec<u8>,
    ) -> (Duration, Vec<u8>) {
        let first = first + std::mem::take(&mut self.next_answer_late_by);
        self.answers.push((
            first + interval * bytes.len().saturating_sub(1) as u32,
            bytes.clone(),
        ));
        (first, self.pass(Leg::FromPump, first, bytes))
    }
}
