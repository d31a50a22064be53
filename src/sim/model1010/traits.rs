//! The ways in which an instrument may be odder than the plainest reading of its manual.

use std::time::Duration;

use fastrand::Rng;

use crate::sim::traits::{one_in, sometimes};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct InstrumentTraits {
    /// Modbus sends the lower half of a long number first.
    pub low_word_first: bool,
    /// Modbus acknowledges a command that the instrument turns down.
    pub ignores_quietly: bool,
    /// A record's registers stay blank for this long after it is chosen.
    pub record_delay: Duration,
    /// The instrument cuts a larger preset down to this value as it is written.
    pub clamps_presets_to: Option<u32>,
    /// The instrument asks about its safety buttons before it asks for a load.
    pub has_safety_buttons: bool,
    /// An idle instrument answers ENQ with these letters in place of SS.
    pub idle_state: Option<&'static str>,
}

impl InstrumentTraits {
    /// The traits that need a person at the console are left to tests.
    pub(super) fn draw(random: &mut Rng) -> Self {
        Self {
            low_word_first: random.bool(),
            ignores_quietly: random.bool(),
            record_delay: sometimes(random, 2, 0..=1000),
            idle_state: one_in(random, 4).then_some("ZZ"),
            ..Self::default()
        }
    }
}
