//! What is wrong with a line, judged from how its latest messages fared.

use std::collections::VecDeque;
use std::time::Duration;

const MESSAGES_JUDGED: usize = 48;
const MIN_FOR_A_VERDICT: usize = 6;
/// An adapter that is set up well passes a byte on within 2 ms.
const HELD_TOO_LONG: Duration = Duration::from_millis(5);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    /// With how long its bytes were held on their way in, if that can be told.
    Answered(Option<Duration>),
    Garbled,
    EchoOnly,
    Silence,
}

/// Each later one says more of what is on the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Symptom {
    NothingAtAll,
    EchoButNoPump,
    OnlyGarbage,
    Noise,
    SlowAdapter,
}

impl Symptom {
    pub fn advice(self) -> &'static str {
        match self {
            Self::NothingAtAll => {
                "Nothing at all comes back. Check that this is the right port, that the interface box has power, and the cable between them. A current loop returns what is sent, so there the circuit is open. On RS-485, try swapping A and B, and check the addresses."
            }
            Self::EchoButNoPump => {
                "The line returns what is sent, so the port and the interface work, but no pump answers. Check that the pumps have power and are set to console mode, their addresses, the polarity of their two wires, and the protocol and baud rate."
            }
            Self::OnlyGarbage => {
                "Bytes come back, but none make sense. The baud rate or the parity is probably wrong, here or in the converter, or the pumps speak another protocol. Two pumps with one address also do this, and so does echo set to off on a line that has one."
            }
            Self::Noise => {
                "Pumps answer, but many answers are damaged. Look for loose terminals, a cable that runs beside a motor's, or two pumps with one address."
            }
            Self::SlowAdapter => {
                "The adapter holds bytes back before it passes them on, which slows every poll. Set a USB adapter's latency timer to 1 ms, or a converter's packing time to 0."
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Outcomes(VecDeque<Outcome>);

impl Outcomes {
    pub fn add(&mut self, outcome: Outcome) {
        self.0.truncate(MESSAGES_JUDGED - 1);
        self.0.push_front(outcome);
    }

    pub fn symptom(&self) -> Option<Symptom> {
        let count =
            |is_it: fn(&Outcome) -> bool| self.0.iter().filter(|outcome| is_it(outcome)).count();
        let all = self.0.len();
        let answered = count(|outcome| matches!(outcome, Outcome::Answered(_)));
        let garbled = count(|outcome| *outcome == Outcome::Garbled);
        let timed = count(|outcome| matches!(outcome, Outcome::Answered(Some(_))));
        let held = count(
            |outcome| matches!(outcome, Outcome::Answered(Some(time)) if *time >= HELD_TOO_LONG),
        );
        Some(match answered {
            _ if all < MIN_FOR_A_VERDICT => return None,
            0 if garbled >= 2 => Symptom::OnlyGarbage,
            0 if count(|outcome| *outcome == Outcome::EchoOnly) * 2 >= all => {
                Symptom::EchoButNoPump
            }
            0 => Symptom::NothingAtAll,
            _ if garbled >= MIN_FOR_A_VERDICT => Symptom::Noise,
            _ if held >= MIN_FOR_A_VERDICT && held * 3 >= timed => Symptom::SlowAdapter,
            _ => return None,
        })
    }
}
