//! What a pump sends for commands 4, 5 and 6, as raw digits. `Format` places the decimals.

use super::{
    Address, Cursor, FrameError, GRADE, IDENTIFIER_OR_AMOUNT, LEVEL_1, LEVEL_2, MONEY, PRICE,
    START, VOLUME,
};
use crate::domain::{Hose, Level};
use crate::protocol::capabilities::FieldWidth;

/// The longest totals have words for each of the sixteen grades that a block can number, and four
/// words around them.
pub const MAX_TOTALS_WORDS: usize = GradeTotals::words(FieldWidth::Wide, 16);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transaction {
    /// Some pumps leave their number out, so the address may have any value.
    pub address: Address,
    pub width: FieldWidth,
    /// The hose at fault, and the code that the pump's display shows.
    pub error: Option<(u8, u8)>,
    pub hose: Hose,
    pub level: Level,
    pub price: u64,
    pub volume: u64,
    pub money: u64,
}

impl Transaction {
    pub const MAX_WORDS: usize = 39;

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
        let error_hose = cursor.nibble()?;
        let a = cursor.nibble()?;
        let b = cursor.nibble()?;
        let code = ((b & 1) << 4 | a) + 19;
        let error = (carries_errors && error_hose != 0 && code > 19).then_some((error_hose, code));
        cursor.expect(GRADE, "the grade mark")?;
        let hose = cursor.hose()?;
        let level = cursor.level()?;
        let width = cursor.width_of_next_field(FieldWidth::Wide.price_digits());
        let transaction = Self {
            address,
            width,
            error,
            hose,
            level,
            price: cursor.field(PRICE, "the price mark", width.price_digits())?,
            volume: cursor.field(VOLUME, "the volume mark", width.sale_digits())?,
            money: cursor.field(MONEY, "the money mark", width.sale_digits())?,
        };
        cursor.end_of_block()?;
        Ok(transaction)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GradeTotals {
    pub hose: Hose,
    pub width: FieldWidth,
    pub volume: u64,
    pub money: u64,
    pub level1_price: u64,
    pub level2_price: u64,
}

impl GradeTotals {
    /// Returns how many digits each total has.
    pub const fn digits(width: FieldWidth) -> u32 {
        match width {
            FieldWidth::Standard => 8,
            FieldWidth::Wide => 12,
        }
    }

    /// Returns the length of a block with this many grades.
    pub const fn words(width: FieldWidth, grades: usize) -> usize {
        4 + grades
            * match width {
                FieldWidth::Standard => 30,
                FieldWidth::Wide => 42,
            }
    }

    pub fn price(&self, level: Level) -> u64 {
        match level {
            Level::One => self.level1_price,
            Level::Two => self.level2_price,
        }
    }
}

pub fn parse_totals(words: &[u8]) -> Result<Vec<GradeTotals>, FrameError> {
    let cursor = &mut Cursor::new(words);
    cursor.expect(START, "the start mark")?;
    cursor.expect(GRADE, "the grade mark")?;
    let mut grades = Vec::new();
    loop {
        let hose = cursor.hose()?;
        let width = cursor.width_of_next_field(GradeTotals::digits(FieldWidth::Wide));
        grades.push(GradeTotals {
            hose,
            width,
            volume: cursor.field(VOLUME, "the volume mark", GradeTotals::digits(width))?,
            money: cursor.field(MONEY, "the money mark", GradeTotals::digits(width))?,
            level1_price: cursor.field(LEVEL_1, "the level 1 mark", width.price_digits())?,
            level2_price: cursor.field(LEVEL_2, "the level 2 mark", width.price_digits())?,
        });
        if !cursor.skip(GRADE) {
            cursor.end_of_block()?;
            return Ok(grades);
        }
    }
}

/// A running figure has six digits, or eight from a pump with wide fields. The digits have no marks
/// and no check.
pub fn parse_live(words: &[u8], width: FieldWidth) -> Result<u64, FrameError> {
    let mut cursor = Cursor::new(words);
    let digits = cursor.digits(width.sale_digits())?;
    cursor.nothing_more()?;
    Ok(digits)
}
