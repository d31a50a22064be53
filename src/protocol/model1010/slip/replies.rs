//! The SLIP+ answers that the workflow reads.

use std::str::FromStr;

use jiff::civil::{Date, Time};

use super::frame::Message;
use crate::api::Live;
use crate::domain::{Batch, LoadRecord, Loading, Quantity};
use crate::protocol::model1010::dialect::{MeterPart, Transaction, period};
use crate::protocol::model1010::status::{Screen, Status, Visitor};
use crate::protocol::model1010::{numbers, words};

/// A reply holds the fields of one answer, and remembers whether a needed field could not be read.
pub(super) struct Reply<'a> {
    fields: &'a [String],
    flawed: bool,
}

impl<'a> Reply<'a> {
    pub fn new(fields: &'a [String]) -> Self {
        Self {
            fields,
            flawed: false,
        }
    }

    fn text(&self, index: usize) -> &'a str {
        self.fields.get(index).map_or("", String::as_str)
    }

    pub fn optional<T: FromStr>(&self, index: usize) -> Option<T> {
        self.text(index).parse().ok()
    }

    fn needed<T: Default>(&mut self, value: Option<T>) -> T {
        self.flawed |= value.is_none();
        value.unwrap_or_default()
    }

    fn number<T: FromStr + Default>(&mut self, index: usize) -> T {
        self.needed(self.optional(index))
    }

    fn quantity(&mut self, index: usize) -> Quantity {
        self.needed(
            numbers::quantity(self.text(index)).filter(|quantity| *quantity >= Quantity::ZERO),
        )
    }

    /// A leading B marks a default value that replaces the reading of a failed probe.
    fn measurement(&self, index: usize) -> Option<Quantity> {
        numbers::quantity(self.text(index).trim_start_matches('B'))
    }

    /// The instrument writes 0 for what it has not asked.
    fn identity(&self, index: usize) -> String {
        Some(self.text(index))
            .filter(|text| !text.bytes().all(|byte| byte == b'0'))
            .unwrap_or_default()
            .into()
    }

    fn says_fault(&self) -> bool {
        self.fields
            .last()
            .is_some_and(|field| field.eq_ignore_ascii_case("FAULT"))
    }

    /// A record that fails its checksum is kept with whatever can be read of it.
    fn unless_flawed<T>(&self, value: T) -> Option<T> {
        (!self.flawed || self.says_fault()).then_some(value)
    }
}

/// Returns how many fields at the end of an answer to ENQ belong to the state. Returns `None` if
/// the code is not a state.
pub(super) fn own_field_count(code: &str) -> Option<usize> {
    Some(match code {
        "RL" => 7,
        "RA" => 6,
        "RC" => 4,
        "LA" => 3,
        "AR" => 2,
        "AA" | "KA" | "NA" | "CA" | "FA" | "PA" => 1,
        "SS" | "DM" | "DP" | "GA" | "GH" | "GK" | "GN" | "MT" | "PL" | "PB" => 0,
        "GC" | "GR" | "GP" | "RS" => 0,
        // Letters that answer no command are a state that the manual does not list.
        _ if code.len() == 2 && super::commands::find(code).is_none() => 0,
        _ => return None,
    })
}

/// Every answer to ENQ has at least this many fields.
const FIXED_FIELDS: usize = 5;

/// Returns the fixed fields, and the fields that belong to the state.
pub(super) fn split_status(message: &Message) -> Option<(&[String], &[String])> {
    let fixed = message
        .fields
        .len()
        .saturating_sub(own_field_count(&message.code)?);
    message.fields.split_at_checked(fixed.max(FIXED_FIELDS))
}

pub(super) fn status(message: &Message) -> Option<Status> {
    let (fixed, own) = split_status(message)?;
    let mut fixed = Reply::new(fixed);
    let own = Reply::new(own);
    let number = |index| own.optional(index).unwrap_or(0);
    let visitor = |first: usize| Visitor {
        indexes: [0, 1, 4].map(|offset| own.optional(first + offset).unwrap_or(0)),
        driver: own.identity(first + 2),
        vehicle: own.identity(first + 3),
        load_number: if first > 0 {
            own.identity(0)
        } else {
            String::new()
        },
    };
    let screen = match &*message.code {
        "RA" => Screen::Driver(visitor(0)),
        "RL" => Screen::Load(visitor(1)),
        "RC" => Screen::Compartment {
            arm: number(1),
            number: number(2),
        },
        "AR" => Screen::Recipe { arm: number(0) },
        "LA" => Screen::Arm {
            compartment: number(1),
        },
        "PL" => Screen::PostLoad,
        "PB" => Screen::PushButton,
        "DM" => Screen::Message,
        "DP" | "GA" | "GH" | "GK" | "GN" | "GC" | "GR" | "GP" => Screen::Question,
        "RS" => Screen::Unanswerable,
        "MT" => Screen::Answered("seen".into()),
        "AA" | "KA" | "NA" | "CA" | "FA" | "PA" => Screen::Answered(own.text(0).into()),
        _ => Screen::Plain,
    };
    let status = Status {
        screen,
        system: fixed.number(0),
        last_record: fixed.number(1),
        first_arm: Some(fixed.number(2)),
        arm_count: fixed.number(3),
        arm_bits: u16::from_be_bytes([fixed.number(4), fixed.optional(5).unwrap_or(0)]),
        error: fixed.optional(8).unwrap_or(0),
        message: fixed.optional(9).unwrap_or(0),
        stand_alone: fixed.optional(10) == Some(0_u8),
    };
    (!fixed.flawed).then_some(status)
}

pub(super) fn live(fields: &[String]) -> Option<Live> {
    /// The form for liquefied gas is this short, and has fewer fields before the temperature.
    const GAS_FIELDS: usize = 24;
    let mut reply = Reply::new(fields);
    let is_gas = fields.len() == GAS_FIELDS || fields.len() == GAS_FIELDS - 3;
    let live = Live {
        gross: reply.quantity(1),
        net: reply.quantity(2),
        rate: reply.measurement(5).unwrap_or_default(),
        preset: None,
        temperature: reply.measurement(if is_gas { 9 } else { 11 }),
    };
    reply.unless_flawed(live)
}

fn three_numbers(text: &str) -> Option<[i16; 3]> {
    let numbers: Option<Vec<_>> = text
        .split(['/', ':', '-', '.'])
        .map(|part| part.trim().parse().ok())
        .collect();
    numbers?.try_into().ok()
}

pub(super) fn date(text: &str) -> Option<Date> {
    let [day, month, year] = three_numbers(text)?;
    Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()
}

pub(super) fn time(text: &str) -> Option<Time> {
    let [hour, minute, second] = three_numbers(text)?.map(|number| i8::try_from(number).ok());
    Time::new(hour?, minute?, second?, 0).ok()
}

pub(super) fn transaction(fields: &[String]) -> Option<Transaction> {
    let mut reply = Reply::new(fields);
    let (started, ended) = period(
        date(reply.text(2)),
        time(reply.text(3)),
        time(reply.text(4)),
    );
    let record = LoadRecord {
        number: reply.number(1),
        started,
        ended,
        reference: reply.identity(15),
        driver_index: reply.optional(8).unwrap_or(0),
        vehicle_index: reply.optional(9).unwrap_or(0),
        loading: match reply.optional(19) {
            Some(0_u8) => Some(Loading::Top),
            Some(1) => Some(Loading::Bottom),
            _ => None,
        },
        stand_alone: matches!(reply.optional(18), Some(0_u8 | 2)),
        damaged: reply.says_fault(),
        ..LoadRecord::default()
    };
    let transaction = Transaction {
        record,
        unique_number: reply.optional(16).unwrap_or(0),
        first_batch: reply.number(6),
        last_batch: reply.number(7),
    };
    reply.unless_flawed(transaction)
}

/// Returns the transaction's number, the arm's type and the batch, from the fields after `AA`.
pub(super) fn arm_batch(fields: &[String]) -> Option<(u32, u32, Batch)> {
    let mut reply = Reply::new(fields);
    let unit = words::unit_of_text(reply.text(5));
    reply.flawed |= unit.is_none();
    let batch = Batch {
        number: reply.number(0),
        arm: reply.number(2),
        unit,
        recipe: reply.optional(6).unwrap_or(0),
        compartment: reply.optional(7).unwrap_or(0),
        preset: reply.measurement(9).unwrap_or_default(),
        error: reply.optional(12).and_then(words::error),
        damaged: reply.says_fault(),
        ..Batch::default()
    };
    let found = (reply.number(1), reply.optional(10).unwrap_or(1), batch);
    reply.unless_flawed(found)
}

/// Adds the fields after `M1` or `M2`. The averages are the base meter's.
pub(super) fn add_meter(batch: &mut Batch, fields: &[String], is_base: bool) -> Option<()> {
    const METER_FAULT: u16 = 90;
    let mut reply = Reply::new(fields);
    let part = MeterPart {
        gross: reply.quantity(3),
        net: reply.quantity(4),
        accumulated: [5, 6, 7, 8].map(|index| reply.quantity(index)),
    };
    part.add_to(batch);
    if is_base {
        batch.temperature = reply.measurement(13);
        batch.pressure = reply.measurement(14);
        // M stands for the density that was set by hand.
        batch.density = reply.measurement(15).or(reply.measurement(10));
    }
    if batch.error.is_none() || batch.error == words::error(METER_FAULT) {
        batch.error = reply
            .optional(16)
            .and_then(words::error)
            .or(batch.error.take());
    }
    batch.damaged |= reply.says_fault();
    reply.unless_flawed(())
}

/// Adds the fields after `IV`: a preset and a quantity for each injector.
pub(super) fn add_additives(batch: &mut Batch, fields: &[String]) {
    let pairs = fields.get(2..).unwrap_or_default().chunks_exact(2);
    batch.additives = pairs
        .map(|pair| Reply::new(pair).measurement(1).unwrap_or_default())
        .collect();
    batch.damaged |= Reply::new(fields).says_fault();
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{amount, seeded};

    fn message(text: &str) -> Message {
        Message::of_text(text.replace(' ', "\0").as_bytes())
    }

    #[test]
    fn a_states_own_fields_are_read_from_the_back_however_many_come_before() {
        for middle in ["", " 0", " 0 0 0 0 0 1 12 0 0 0 0 0"] {
            let status = status(&message(&format!(
                "RC 136 0000057 1 2 8{middle} 4711 2 03 0"
            )))
            .unwrap();
            assert_eq!(status.screen, Screen::Compartment { arm: 2, number: 3 });
            assert_eq!((status.last_record, status.stand_alone), (57, false));
            assert!(status.is_busy(2) && !status.is_busy(1));
        }
    }

    #[test]
    fn the_remote_panels_byte_is_not_taken_for_a_third_arm() {
        assert!(status(&message("SS 0 1 1 2 0 136")).unwrap().is_idle());
        assert!(status(&message("SS 128 1 1 4 0 136")).unwrap().is_busy(4));
    }

    #[test]
    fn a_load_that_passes_midnight_ends_on_the_next_day() {
        let text = "ST 01 123 31/12/2026 23:50:00 00:20:00 1 9998 1 7 9 0 1 1 2 0 AB12 55 3 1 1 OK";
        let found = transaction(&message(text).fields).unwrap();
        assert_eq!(
            (
                found.first_batch,
                found.last_batch,
                &*found.record.reference
            ),
            (9998, 1, "AB12")
        );
        assert_eq!(
            found.record.ended,
            Some(jiff::civil::datetime(2027, 1, 1, 0, 20, 0, 0))
        );
    }

    #[test]
    fn an_unreadable_quantity_passes_only_in_a_record_that_says_fault() {
        let meter = |gross, checksum| {
            let text = format!(
                "SY 7 5 1 {gross} 990.0 10 1010 20 1010 1000 835.2 2 0.0 B15.0 0.0 M 0 {checksum}"
            );
            let mut batch = Batch::default();
            add_meter(&mut batch, &message(&text).fields, true).map(|()| batch)
        };
        let good = meter("1000.0", "OK").unwrap();
        assert_eq!(
            (good.gross, good.temperature, good.density),
            (amount("1000"), Some(amount("15")), Some(amount("835.2")))
        );
        assert_eq!(meter("1O00.0", "OK"), None);
        assert!(
            meter("1O00.0", "FAULT")
                .is_some_and(|batch| batch.damaged && batch.net == amount("990"))
        );
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn an_answer_too_short_to_hold_a_record_gives_none(fields in prop::collection::vec("[0-9./:-]{0,12}", 0..6)) {
            prop_assert_eq!(transaction(&fields), None);
            prop_assert_eq!(arm_batch(&fields), None);
        }
    }
}
