//! Values that span registers: long numbers, floats, texts and times.

use jiff::civil::{Date, Time};
use strum::{IntoStaticStr, VariantArray};

use crate::domain::{Decimals, Quantity};
use crate::protocol::model1010::numbers;

/// The word order says which register of a pair holds the upper half. The manual does not give the
/// order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub(super) enum WordOrder {
    #[default]
    HighFirst,
    LowFirst,
}

impl WordOrder {
    /// Converts a pair from high word first to the wire's order, or back.
    fn arrange(self, [a, b]: [u16; 2]) -> [u16; 2] {
        if self == Self::HighFirst {
            [a, b]
        } else {
            [b, a]
        }
    }

    pub fn split(self, long: u32) -> [u16; 2] {
        self.arrange([(long >> 16) as u16, long as u16])
    }
}

/// Packs a text with two characters in each register, and pads it with zeros.
pub(super) fn text_registers(text: &str, count: usize) -> Vec<u16> {
    let bytes: Vec<_> = text
        .bytes()
        .chain(std::iter::repeat(0))
        .take(count * 2)
        .collect();
    bytes
        .as_chunks()
        .0
        .iter()
        .map(|pair| u16::from_be_bytes(*pair))
        .collect()
}

/// A run of registers, read by their addresses. An address outside the run reads as zero.
pub(super) struct Registers {
    pub first: u16,
    pub values: Vec<u16>,
    pub order: WordOrder,
}

impl Registers {
    pub fn word(&self, address: u16) -> u16 {
        let value = address
            .checked_sub(self.first)
            .and_then(|offset| self.values.get(usize::from(offset)));
        value.copied().unwrap_or(0)
    }

    pub fn byte(&self, address: u16) -> u8 {
        self.word(address) as u8
    }

    pub fn long(&self, address: u16) -> u32 {
        let [high, low] = self
            .order
            .arrange([self.word(address), self.word(address.saturating_add(1))]);
        u32::from(high) << 16 | u32::from(low)
    }

    pub fn count(&self, address: u16) -> Quantity {
        Quantity::from_digits(self.long(address).into(), Decimals::new(0))
    }

    pub fn float(&self, address: u16) -> f32 {
        f32::from_bits(self.long(address))
    }

    pub fn quantity(&self, address: u16) -> Option<Quantity> {
        numbers::quantity_of_float(self.float(address))
    }

    pub fn text(&self, address: u16, count: u16) -> String {
        let bytes = (address..address.saturating_add(count))
            .flat_map(|register| self.word(register).to_be_bytes());
        let readable = |byte: u8| {
            if (b' '..=b'~').contains(&byte) {
                char::from(byte)
            } else {
                '?'
            }
        };
        bytes
            .take_while(|byte| *byte != 0)
            .map(readable)
            .collect::<String>()
            .trim()
            .into()
    }

    fn small(&self, address: u16) -> Option<i8> {
        self.word(address).try_into().ok()
    }

    /// Reads the day, the month and the year. A year of two digits is in this century.
    pub fn date(&self, address: u16) -> Option<Date> {
        let year = i16::try_from(self.word(address + 2)).ok()?;
        Date::new(
            if year < 100 { year + 2000 } else { year },
            self.small(address + 1)?,
            self.small(address)?,
        )
        .ok()
    }

    pub fn time(&self, address: u16) -> Option<Time> {
        Time::new(
            self.small(address)?,
            self.small(address + 1)?,
            self.small(address + 2)?,
            0,
        )
        .ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_truck_number_is_packed_as_in_the_manuals_example() {
        assert_eq!(
            text_registers("MH12XY9876", 7),
            [0x4D48, 0x3132, 0x5859, 0x3938, 0x3736, 0, 0]
        );
    }

    #[test]
    fn long_numbers_and_floats_follow_the_word_order() {
        for (order, values) in [
            (WordOrder::HighFirst, [0x0001, 0x86A0, 0x459C, 0x4000]),
            (WordOrder::LowFirst, [0x86A0, 0x0001, 0x4000, 0x459C]),
        ] {
            assert_eq!(order.split(100_000), values[..2]);
            let registers = Registers {
                first: 10,
                values: values.into(),
                order,
            };
            assert_eq!((registers.long(10), registers.float(12)), (100_000, 5000.0));
        }
    }
}
