//! What is wrong with a line, judged from how its latest messages fared.

use std::collections::VecDeque;
use std::time::Duration;

use crate::api::Symptom;

const MESSAGES_JUDGED: usize = 48;
const MIN_FOR_A_VERDICT: usize = 6;
/// An adapter that is set up well passes a byte on within 2 ms.
const HELD_TOO_LONG: Duration = Duration::from_millis(5);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    /// The time says how long the answer's bytes were held on their way in, if that can be
    /// measured.
    Answered(Option<Duration>),
    Garbled,
    EchoOnly,
    Silence,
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
