//! A pump's codes and special-function messages, in words.

use super::frame::Function;
use crate::domain::{Decimals, Volume};
use crate::protocol::fields;

/// The code by which a pump says that function 410 has the real error code.
pub(super) const SEE_SPECIFIC_ERROR: u8 = 43;

pub(super) fn transaction_error((hose, code): (u8, u8)) -> String {
    let meaning = match code {
        20 => "the pulser has failed",
        21 => "the pump's program read memory that is not there",
        24 => "the conversion factor is wrong",
        25 => "the pump was switched between console and stand-alone working",
        26 => "the meter is not calibrated",
        29 => "the delivery timed out, or a valve is stuck",
        30 => "vapour recovery has a fault",
        31 => "the totals are damaged, or the AdBlue is frozen",
        32 => "the pulser miscounted, or the time allowed for the sale ran out",
        33 => "the stop button on the pump was pressed",
        34 => "the battery is low",
        35 => "the configuration is damaged",
        41 => "the option that says which pumps exist was changed",
        42 => "the price posting option was changed",
        SEE_SPECIFIC_ERROR => "a fault with a more specific code",
        44 => "the handle has a fault, or was on at power-up",
        46 => "the preset is below the pump's minimum",
        50 => "the pump lost contact with the console",
        _ => "see the pump's service manual",
    };
    format!("error {code} on hose {hose}: {meaning}")
}

fn specific_error(code: u64) -> String {
    let meaning = match code {
        0 => return "none".into(),
        1 => "communication timed out",
        2 => "the blend controller is busy",
        3 | 4 => "a communication limit was reached",
        5 => "damaged data was received",
        6 => "a damaged block was received",
        7 => "the blends are not programmed",
        11 => "the low product flows too slowly",
        12 => "the high product flows too slowly",
        13 => "the low product does not flow",
        14 => "the high product does not flow",
        15 => "low product has got into the high",
        16 => "high product has got into the low",
        17 => "the low product surged",
        18 => "the high product surged",
        19 => "a surge of unknown origin",
        20 => "the high valve has no power",
        21 => "the low valve has no power",
        22 => "the valves have no power",
        23 => "the pulser has failed",
        24 => "a command was not valid",
        25 => "the pulses lag too far",
        26 => "communication was lost",
        27 => "the software's stack has a fault",
        28 => "the blend controller takes pulses too slowly",
        29 => "a valve leaks",
        51..=54 => return format!("{code}: grade {} leaks while on", code - 50),
        55..=57 => return format!("{code}: grade 1 or {} leaks while off", code - 53),
        58 | 59 => return format!("{code}: grade 2 or {} leaks while off", code - 55),
        60 => "grade 3 or 4 leaks while off",
        _ => "see the pump's service manual",
    };
    format!("{code}: {meaning}")
}

fn unit_type(code: u64) -> String {
    match code {
        10 => "one grade on one hose".into(),
        11..=15 => format!("{} grades, each on its own hose", code - 9),
        20 => "2 grades on one hose".into(),
        21 => "3 grades on two hoses".into(),
        22 => "3 grades on one hose".into(),
        23 => "4 grades on two hoses".into(),
        28 => "high flow, two meters on one hose".into(),
        30 => "blender with a hose for each grade".into(),
        40 => "blender with one hose for its blends".into(),
        41 | 42 => format!(
            "blender, {} blends and 2 pure grades on three hoses",
            code - 39
        ),
        43..=45 => format!(
            "blender, {} blends and 2 pure grades on two hoses",
            code - 41
        ),
        46..=49 => format!("blender with two manifolds, {} and 2 blends", 2 + code % 2),
        _ => "unknown".into(),
    }
}

/// A special function's message, read by position.
pub(super) struct Message<'a>(pub &'a [u8]);

impl Message<'_> {
    /// Reads a decimal number, with the most significant digit first.
    pub fn number(&self, start: usize, width: usize) -> Option<u64> {
        let add = |number: u64, digit: &u8| (*digit < 10).then(|| number * 10 + u64::from(*digit));
        self.0.get(start..start + width)?.iter().try_fold(0, add)
    }

    /// Reads the count of money digits from the reply to function 00E.
    pub fn money_digit_count(&self) -> Option<u8> {
        Some(
            5 + u8::try_from(self.number(10, 2)?)
                .ok()
                .filter(|number| *number <= 1)?,
        )
    }

    /// Reads the unit type from the reply to function 00E.
    pub fn unit_type(&self) -> Option<String> {
        self.number(0, 2).map(unit_type)
    }

    /// Reads the count of grades from the reply to function 00E. A blender's type does not give the
    /// count.
    pub fn grade_count(&self) -> Option<u8> {
        Some(match self.number(0, 2)? {
            code @ 10..=15 => code as u8 - 9,
            20 => 2,
            21 | 22 => 3,
            23 => 4,
            _ => return None,
        })
    }

    /// Reads the selected grade from the reply to function 010. Unlike grades inside a block, this
    /// grade counts from 1, and 0 means unknown.
    pub fn selected_grade(&self) -> Option<u8> {
        self.0.get(5).copied().filter(|grade| *grade != 0)
    }

    fn hex(&self, start: usize) -> String {
        let nibbles = self.0.iter().skip(start);
        nibbles.map(|nibble| format!("{nibble:X}")).collect()
    }

    /// Returns the fields by name, or the bare digits if the function is unknown or the message is
    /// malformed.
    pub fn fields(&self, function: Function) -> Vec<(String, String)> {
        let named = match function {
            Function::VERSION => self.version(),
            Function::PUMP_DATA => self.pump_data(),
            Function::CONFIGURATION => (self.number(0, 2))
                .map(|code| vec![("Code", format!("{code:02}")), ("Value", self.hex(2))]),
            Function::EXTENDED_STATUS => self.extended_status(),
            Function::PURE_TOTALS => self.pure_totals(),
            Function::BLEND_RATIOS => self.by_grade(3, |ratio| format!("{ratio} %")),
            Function::ERRORS => self.errors(),
            Function::BLEND_CHANGES => self.by_grade(4, |count| format!("{count} changes")),
            _ => None,
        };
        fields::named(named.unwrap_or_else(|| vec![("Data", self.hex(0))]))
    }

    fn version(&self) -> Option<Named> {
        // Nibble F is a blank.
        let digits = self.0.get(..4)?.iter().filter(|digit| **digit < 10);
        let month = self.number(4, 2)?;
        let day = self.number(6, 2)?;
        let year = self.number(8, 2)?;
        let hours = self.number(10, 6)?;
        let minutes = self.number(16, 2)?;
        Some(vec![
            ("Software version", digits.map(u8::to_string).collect()),
            (
                "Released (month/day/year)",
                format!("{month:02}/{day:02}/{year:02}"),
            ),
            ("Time since cold start", format!("{hours} h {minutes} min")),
            ("Warm starts", self.number(18, 4)?.to_string()),
        ])
    }

    fn pump_data(&self) -> Option<Named> {
        let unit = match self.number(2, 2)? {
            0 => "not programmed",
            1 => "US gallons",
            2 => "imperial gallons",
            3 => "litres",
            4 => "gallons of 1012 pulses",
            _ => "unknown",
        };
        let push_to_start = if self.number(12, 2)? == 0 {
            "no"
        } else {
            "yes"
        };
        Some(vec![
            (
                "Unit type",
                format!("{}: {}", self.number(0, 2)?, self.unit_type()?),
            ),
            ("Volume unit", unit.into()),
            ("Money digits", self.money_digit_count()?.to_string()),
            ("Push to start", push_to_start.into()),
        ])
    }

    fn extended_status(&self) -> Option<Named> {
        let either = |position, zero: &str, one: &str| {
            Some(
                if *self.0.get(position)? == 0 {
                    zero
                } else {
                    one
                }
                .to_owned(),
            )
        };
        let needed = |position| either(position, "needed", "not needed");
        let grade = self.selected_grade().map(|grade| grade.to_string());
        Some(vec![
            ("Choice of price level", needed(1)?),
            ("Choice of grade", needed(2)?),
            ("Nozzle", either(3, "in", "out")?),
            ("Push to start", needed(4)?),
            ("Selected grade", grade.unwrap_or_else(|| "unknown".into())),
        ])
    }

    /// The second manifold is optional.
    fn pure_totals(&self) -> Option<Named> {
        let names = [
            "Manifold 1, high product",
            "Manifold 1, low product",
            "Manifold 2, high product",
            "Manifold 2, low product",
        ];
        let decimals = Decimals::new(3);
        let volume = |digits| Volume::from_digits(digits, decimals).text(decimals);
        self.series(&names, 10, volume)
    }

    fn errors(&self) -> Option<Named> {
        let mut fields = self.by_grade(2, specific_error)?;
        fields.push(("This sale", specific_error(self.number(12, 2)?)));
        Some(fields)
    }

    fn by_grade(&self, width: usize, words: impl Fn(u64) -> String) -> Option<Named> {
        let names = [
            "Grade 1", "Grade 2", "Grade 3", "Grade 4", "Grade 5", "Grade 6",
        ];
        self.series(&names, width, words)
    }

    /// Reads as many numbers of one width as the message has.
    fn series(
        &self,
        names: &[&'static str],
        width: usize,
        words: impl Fn(u64) -> String,
    ) -> Option<Named> {
        let present = names.iter().take((self.0.len() / width).max(1)).enumerate();
        present
            .map(|(index, name)| Some((*name, words(self.number(index * width, width)?))))
            .collect()
    }
}

type Named = Vec<(&'static str, String)>;
