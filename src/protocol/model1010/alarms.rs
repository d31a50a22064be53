//! The alarms of each part of the instrument, in the order of its bits and of its coils.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    System,
    /// The number is the arm's position.
    Arm(u8),
    Meter(u8),
    Recipe(u8),
    Injector(u8),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Alarm {
    pub source: Source,
    pub what: &'static str,
}

#[rustfmt::skip]
const SYSTEM: &[&str] = &[
    "manager reset needed", "link to the computer lost", "calibration changed", "watchdog restart",
    "emergency stop", "deadman warning", "deadman bell", "deadman call-out",
    "system corrupted", "system trap", "stack fault", "timing overrun",
    "power failure", "display failure", "overfill disconnected", "vapour recovery disconnected",
    "permissive disconnected", "working memory corrupted", "card reader link lost", "record memory failed",
    "record memory cleared", "record memory full", "record memory corrupted", "firmware has to be loaded",
    "firmware being loaded", "instrument type corrupted", "critical data corrupted", "internal check failed",
    "illegal instruction", "processor address fault", "user alarm A", "user alarm B",
    "user alarm C", "user alarm D", "no port for the card reader", "no port for the additive controller",
    "system input 1 disconnected", "system input 2 disconnected", "system input 3 disconnected",
    "system input 4 disconnected", "system input 5 disconnected", "system input 6 disconnected",
];

#[rustfmt::skip]
const ARM: &[&str] = &[
    "slow flow too slow", "slow flow too fast", "full flow too slow", "full flow too fast",
    "blend too low", "blend too high", "low flow too slow", "low flow too fast",
    "stopped by the computer", "ended by the computer", "blend stream leaking", "", "", "", "", "",
    "input 1 disconnected", "input 2 disconnected", "input 3 disconnected", "input 4 disconnected",
    "input 5 disconnected", "input 6 disconnected", "input 7 disconnected", "input 8 disconnected",
];

#[rustfmt::skip]
const METER: &[&str] = &[
    "temperature probe fault", "valve fault", "lost pulses", "phase error",
    "unauthorised flow", "no flow in time", "pressure probe fault", "overrun",
    "bad input to the correction", "correction factor out of range", "correction does not converge",
    "temperature out of range", "density out of range", "pressure out of range", "supercritical fluid",
    "no reference fluid", "correction has no solution", "density probe fault", "", "", "", "", "",
];

const RECIPE: &[&str] = &[
    "switched off",
    "slow flow alarm",
    "full flow alarm",
    "low flow alarm",
];

#[rustfmt::skip]
const INJECTOR: &[&str] = &[
    "too little additive", "too much additive", "no additive", "additive leaking",
    "link lost", "firmware fault", "memory fault", "inactive",
    "", "bad answer", "no answer", "volume out of tolerance",
];

impl Source {
    /// A spare position has an empty name.
    pub fn names(self) -> &'static [&'static str] {
        match self {
            Self::System => SYSTEM,
            Self::Arm(_) => ARM,
            Self::Meter(_) => METER,
            Self::Recipe(_) => RECIPE,
            Self::Injector(_) => INJECTOR,
        }
    }

    /// `flags` are in the order of [`Self::names`].
    pub fn alarms(self, flags: impl IntoIterator<Item = bool>) -> Vec<Alarm> {
        let raised = self
            .names()
            .iter()
            .zip(flags)
            .filter(|(what, flag)| *flag && !what.is_empty());
        raised
            .map(|(what, _)| Alarm { source: self, what })
            .collect()
    }

    /// Returns the parts that have an alarm, from the seven summary bytes.
    pub fn flagged_in(summary: &[u8]) -> Vec<Self> {
        let all = ((1..=4)
            .map(Self::Arm)
            .chain((1..=4).map(Self::Meter))
            .map(Some))
        .chain([None, None, None, Some(Self::System)])
        .chain(
            (1..=16)
                .map(Self::Recipe)
                .chain((1..=24).map(Self::Injector))
                .map(Some),
        );
        all.zip(flags_of(summary))
            .filter_map(|(source, flag)| source.filter(|_| flag))
            .collect()
    }

    pub fn words(self) -> String {
        match self {
            Self::System => "Instrument".into(),
            Self::Arm(number) => format!("Arm {number}"),
            Self::Meter(number) => format!("Meter {number}"),
            Self::Recipe(number) => format!("Recipe {number}"),
            Self::Injector(number) => format!("Injector {number}"),
        }
    }
}

/// Returns the bits of each byte, from the top bit down.
pub(super) fn flags_of(bytes: &[u8]) -> impl Iterator<Item = bool> + '_ {
    bytes
        .iter()
        .flat_map(|byte| (0..8).map(move |bit| byte & 0x80 >> bit != 0))
}

impl Alarm {
    pub fn words(&self) -> String {
        format!("{}: {}", self.source.words(), self.what)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_summary_names_the_parts_that_have_an_alarm() {
        let expected = [
            Source::Arm(2),
            Source::Meter(1),
            Source::System,
            Source::Recipe(4),
            Source::Injector(24),
        ];
        assert_eq!(
            Source::flagged_in(&[0x48, 0xF1, 0, 0, 0, 0, 0x1F]),
            expected
        );
    }

    #[test]
    fn the_lists_are_as_long_as_the_runs_of_coils() {
        assert_eq!([SYSTEM.len(), ARM.len(), METER.len()], [42, 24, 23]);
        let alarms = Source::System.alarms(flags_of(&[0x08, 0x02]));
        let words: Vec<_> = alarms.iter().map(Alarm::words).collect();
        assert_eq!(
            words,
            [
                "Instrument: emergency stop",
                "Instrument: overfill disconnected"
            ]
        );
    }
}
