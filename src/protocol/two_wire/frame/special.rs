//! Replies to special functions: hexadecimal text with the top bit set, and a full-byte check.

use std::fmt;

use super::{Address, Cursor, END, FrameError};

pub const START_OF_REPLY: u8 = 0xBA;
const CARRIAGE_RETURN: u8 = 0x8D;
pub const END_OF_REPLY: u8 = 0x8A;
/// Function 405 has the longest message, of 40 words.
pub const MAX_REPLY_WORDS: usize = 80;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Function(pub u16);

impl Function {
    pub const VERSION: Self = Self(0x001);
    pub const PUMP_DATA: Self = Self(0x00E);
    pub const CONFIGURATION: Self = Self(0x00F);
    pub const EXTENDED_STATUS: Self = Self(0x010);
    pub const BLEND_RATIOS: Self = Self(0x401);
    pub const PURE_TOTALS: Self = Self(0x405);
    pub const ERRORS: Self = Self(0x410);
    pub const BLEND_CHANGES: Self = Self(0x412);

    pub(super) fn nibbles_least_first(self) -> [u8; 3] {
        [0, 4, 8].map(|shift| (self.0 >> shift & 0x0F) as u8)
    }

    pub(super) fn from_nibbles_least_first([low, middle, high]: [u8; 3]) -> Self {
        Self(u16::from(high) << 8 | u16::from(middle) << 4 | u16::from(low))
    }
}

impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:03X}", self.0)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reply {
    pub address: Address,
    code: [u8; 3],
    pub blocks_to_come: u8,
    /// The message is in nibbles. The message is empty in a null block, by which a pump says that
    /// it lacks the function.
    pub message: Vec<u8>,
}

fn nibble_of(word: u8) -> Option<u8> {
    match word {
        0xB0..=0xB9 => Some(word - 0xB0),
        0xC1..=0xC6 => Some(word - 0xC1 + 10),
        _ => None,
    }
}

impl Reply {
    /// The manual gives both orders for the code's digits.
    pub fn functions(&self) -> [Function; 2] {
        let [first, second, third] = self.code;
        [[third, second, first], self.code].map(Function::from_nibbles_least_first)
    }

    pub fn parse(words: &[u8]) -> Result<Self, FrameError> {
        let cursor = &mut Cursor::new(words);
        cursor.expect(START_OF_REPLY, "the start mark")?;
        let mut pairs = Vec::new();
        // Length, address and code, blocks to come, and the check are five pairs.
        while pairs.len() < 5 || !cursor.skip(CARRIAGE_RETURN) {
            let mut nibble = || cursor.take("a hexadecimal digit", nibble_of);
            pairs.push(nibble()? << 4 | nibble()?);
        }
        cursor.expect(END_OF_REPLY, "the end mark")?;
        // Some Advantage pumps add an end word after their version.
        cursor.skip(END);
        cursor.nothing_more()?;

        let [length, head, code, blocks_to_come, ref message @ .., actual] = *pairs else {
            return Err(FrameError::Truncated(words.len()));
        };
        let sum = pairs.iter().fold(0_u8, |sum, pair| sum.wrapping_add(*pair));
        if sum != 0 {
            let expected = actual.wrapping_sub(sum);
            return Err(FrameError::Check { expected, actual });
        }
        // The manual leaves open whether the length is hexadecimal or decimal.
        let expected = message.len();
        let actual = usize::from(length);
        if expected != actual && expected != actual / 16 * 10 + actual % 16 {
            return Err(FrameError::Length { expected, actual });
        }
        Ok(Self {
            address: Address::new(head >> 4),
            code: [head & 0x0F, code >> 4, code & 0x0F],
            blocks_to_come,
            message: message
                .iter()
                .flat_map(|byte| [byte >> 4, byte & 0x0F])
                .collect(),
        })
    }
}
