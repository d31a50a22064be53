//! What a pump sends for commands 4, 5 and 6, as raw digits. `Format` places the decimals.

use super::{
    Address, Cursor, FrameError, GRADE, IDENTIFIER_OR_AMOUNT, LEVEL_1, LEVEL_2, MONEY, PRICE,
    START, VOLUME,
};
use crate::domain::{Hose, Level};

pub(crate) const LIVE_WORDS: usize = 6;
/// Thirty words for each of the sixteen grades that a block can number, and four around them.
pub(crate) const MOST_TOTALS_WORDS: usize = 16 * 30 + 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Transaction {
    pub address: Address,
    /// The hose at fault, and the code that the pump's display shows.
    pub error: Option<(u8, u8)>,
    pub hose: Hose,
    pub level: Level,
    pub price: u64,
    pub volume: u64,
    pub money: u64,
}

impl Transaction {
    pub fn parse(words: &[u8]) -> Result<Self, FrameError> {
        let cursor = &mut Cursor::new(words);
        cursor.expect(START, "the start mark")?;
        cursor.take("the obsolete preset type", |word| {
            (word > 0xF0).then_some(())
        })?;
        cursor.expect(IDENTIFIER_OR_AMOUNT, "the identifier mark")?;
        let carries_errors = cursor.nibble()? == 0xB;
        // Pumps count from zero inside a block.
        let address = Address::new(cursor.nibble()? + 1);
        let (error_hose, a, b) = (cursor.nibble()?, cursor.nibble()?, cursor.nibble()?);
        let code = ((b & 1) << 4 | a) + 19;
        let error = (carries_errors && error_hose != 0 && code > 19).then_some((error_hose, code));
        cursor.expect(GRADE, "the grade mark")?;
        let transaction = Self {
            address,
            error,
            hose: cursor.hose()?,
            level: cursor.level()?,
            price: cursor.field(PRICE, "the price mark", 4)?,
            volume: cursor.field(VOLUME, "the volume mark", 6)?,
            money: cursor.field(MONEY, "the money mark", 6)?,
        };
        cursor.end_of_block()?;
        Ok(transaction)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct GradeTotals {
    pub hose: Hose,
    pub volume: u64,
    pub money: u64,
    pub level1_price: u64,
    pub level2_price: u64,
}

impl GradeTotals {
    pub const WIDTH: u32 = 8;

    pub fn price(&self, level: Level) -> u64 {
        match level {
            Level::One => self.level1_price,
            Level::Two => self.level2_price,
        }
    }

    /// Zero is no price that the console ever sets.
    pub fn forget_price(&mut self, level: Level) {
        match level {
            Level::One => self.level1_price = 0,
            Level::Two => self.level2_price = 0,
        }
    }
}

pub(crate) fn parse_totals(words: &[u8]) -> Result<Vec<GradeTotals>, FrameError> {
    let cursor = &mut Cursor::new(words);
    cursor.expect(START, "the start mark")?;
    cursor.expect(GRADE, "the grade mark")?;
    let mut grades = Vec::new();
    loop {
        grades.push(GradeTotals {
            hose: cursor.hose()?,
            volume: cursor.field(VOLUME, "the volume mark", GradeTotals::WIDTH)?,
            money: cursor.field(MONEY, "the money mark", GradeTotals::WIDTH)?,
            level1_price: cursor.field(LEVEL_1, "the level 1 mark", 4)?,
            level2_price: cursor.field(LEVEL_2, "the level 2 mark", 4)?,
        });
        if !cursor.skip(GRADE) {
            cursor.end_of_block()?;
            return Ok(grades);
        }
    }
}

/// Six digits with no marks and no check.
pub(crate) fn parse_live(words: &[u8]) -> Result<u64, FrameError> {
    let mut cursor = Cursor::new(words);
    let digits = cursor.digits(LIVE_WORDS as u32)?;
    cursor.nothing_more()?;
    Ok(digits)
}
