//! Two-Wire's bytes. The functions are pure: nothing here waits or remembers.

mod block;
mod data;
mod special;
#[cfg(test)]
mod tests;
mod word;

pub(super) use block::{Block, Grades, Preset, PresetKind};
pub(super) use data::{GradeTotals, MAX_TOTALS_WORDS, Transaction, parse_live, parse_totals};
pub(super) use special::{END_OF_REPLY, Function, MAX_REPLY_WORDS, Reply, START_OF_REPLY};
pub(super) use word::{ALL_STOP, Address, Command, Status};

use crate::domain::{Hose, Level};
use crate::protocol::capabilities::FieldWidth;

// The control words, which say what follows them in a block.
pub(super) const END: u8 = 0xF0;
const VOLUME_PRESET: u8 = 0xF1;
const MONEY_PRESET: u8 = 0xF2;
const LEVEL_1: u8 = 0xF4;
const LEVEL_2: u8 = 0xF5;
const GRADE: u8 = 0xF6;
const PRICE: u8 = 0xF7;
/// From a pump, this word marks the pump's identifier. From the console, the word marks a preset's
/// amount.
const IDENTIFIER_OR_AMOUNT: u8 = 0xF8;
const VOLUME: u8 = 0xF9;
const MONEY: u8 = 0xFA;
const CHECK: u8 = 0xFB;
const SPECIAL_FUNCTION: u8 = 0xFE;
pub(super) const START: u8 = 0xFF;

/// The high nibble of every data word.
const DATA: u8 = 0xE0;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FrameError {
    #[error("it ends after {0} bytes, before it is whole")]
    Truncated(usize),
    #[error("byte {position} is {actual:02X} where {expected} belongs")]
    Unexpected {
        /// The position counts from 1.
        position: usize,
        expected: &'static str,
        actual: u8,
    },
    #[error("its check is {actual:X} but its content gives {expected:X}")]
    Check { expected: u8, actual: u8 },
    #[error("its length field is {actual:X} but its content gives {expected:X}")]
    Length { expected: usize, actual: usize },
}

/// Returns the nibble that brings the sum of the low nibbles to zero.
fn lrc(words: &[u8]) -> u8 {
    let sum = words.iter().fold(0_u8, |sum, word| sum.wrapping_add(*word));
    sum.wrapping_neg() & 0x0F
}

fn level_word(level: Level) -> u8 {
    match level {
        Level::One => LEVEL_1,
        Level::Two => LEVEL_2,
    }
}

/// Walks through a frame, demanding each word in its place. The check is only four bits and a
/// lost zero passes it, so the layout has to do most of the checking.
struct Cursor<'a> {
    words: &'a [u8],
    position: usize,
}

impl<'a> Cursor<'a> {
    fn new(words: &'a [u8]) -> Self {
        Self { words, position: 0 }
    }

    fn peek(&self) -> Option<u8> {
        self.words.get(self.position).copied()
    }

    fn take<T>(
        &mut self,
        expected: &'static str,
        read: impl FnOnce(u8) -> Option<T>,
    ) -> Result<T, FrameError> {
        let actual = self.peek().ok_or(FrameError::Truncated(self.position))?;
        self.position += 1;
        read(actual).ok_or(FrameError::Unexpected {
            position: self.position,
            expected,
            actual,
        })
    }

    fn expect(&mut self, word: u8, name: &'static str) -> Result<(), FrameError> {
        self.take(name, |actual| (actual == word).then_some(()))
    }

    /// Takes the next word if it equals `word`.
    fn skip(&mut self, word: u8) -> bool {
        let found = self.peek() == Some(word);
        self.position += usize::from(found);
        found
    }

    fn at_data(&self) -> bool {
        self.peek().is_some_and(|word| word & 0xF0 == DATA)
    }

    fn nibble(&mut self) -> Result<u8, FrameError> {
        self.take("a data word", |word| {
            (word & 0xF0 == DATA).then_some(word & 0x0F)
        })
    }

    /// Grades count from zero inside a block.
    fn hose(&mut self) -> Result<Hose, FrameError> {
        Ok(Hose(self.nibble()? + 1))
    }

    fn level(&mut self) -> Result<Level, FrameError> {
        self.take("a price level", |word| {
            Level::BOTH
                .into_iter()
                .find(|level| level_word(*level) == word)
        })
    }

    /// Reads decimal digits, least significant first.
    fn digits(&mut self, count: u32) -> Result<u64, FrameError> {
        let mut number = 0;
        for place in 0..count {
            let digit = self.take("a digit", |word| {
                word.checked_sub(DATA).filter(|digit| *digit < 10)
            });
            number += u64::from(digit?) * 10_u64.pow(place);
        }
        Ok(number)
    }

    /// Returns how many data words follow the next word.
    fn length_of_next_field(&self) -> usize {
        let after_mark = self.words.iter().skip(self.position + 1);
        after_mark.take_while(|word| *word & 0xF0 == DATA).count()
    }

    /// Only its length shows that a field is wide. The field's neighbours must then be wide too.
    fn width_of_next_field(&self, wide_digits: u32) -> FieldWidth {
        match self.length_of_next_field() == wide_digits as usize {
            true => FieldWidth::Wide,
            false => FieldWidth::Standard,
        }
    }

    fn field(&mut self, word: u8, name: &'static str, count: u32) -> Result<u64, FrameError> {
        self.expect(word, name)?;
        self.digits(count)
    }

    /// Expects the check, the end mark, and nothing after it.
    fn end_of_block(&mut self) -> Result<(), FrameError> {
        self.expect(CHECK, "the check mark")?;
        let expected = lrc(self.words.get(..self.position).unwrap_or_default());
        let actual = self.nibble()?;
        if actual != expected {
            return Err(FrameError::Check { expected, actual });
        }
        self.expect(END, "the end mark")?;
        self.nothing_more()
    }

    fn nothing_more(&mut self) -> Result<(), FrameError> {
        match self.peek() {
            Some(_) => self.take("nothing", |_| None),
            None => Ok(()),
        }
    }
}
