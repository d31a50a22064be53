//! The blocks that the console sends.

use super::{
    CHECK, Cursor, DATA, END, FrameError, Function, GRADE, IDENTIFIER_OR_AMOUNT, LEVEL_1, LEVEL_2,
    MONEY_PRESET, PRICE, SPECIAL_FUNCTION, START, VOLUME_PRESET, level_word, lrc,
};
use crate::domain::{Hose, Level};
use crate::protocol::capabilities::FieldWidth;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Block {
    Price {
        level: Level,
        hose: Hose,
        digits: u64,
        width: FieldWidth,
    },
    Level(Level),
    Preset(Preset),
    /// The message is in nibbles.
    Special {
        function: Function,
        message: Vec<u8>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Preset {
    pub kind: PresetKind,
    pub level: Option<Level>,
    pub grades: Grades,
    pub digits: u64,
    /// The width is from 5 to 8 digits.
    pub width: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PresetKind {
    Volume,
    Money,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Grades {
    Any,
    /// The standard form, for volume presets only.
    One(Hose),
    /// The range-of-grades form, which older pumps lack.
    Range(Vec<Hose>),
}

fn digit_words(number: u64, count: u32) -> impl Iterator<Item = u8> {
    (0..count).map(move |place| DATA | (number / 10_u64.pow(place) % 10) as u8)
}

fn hose_word(hose: Hose) -> u8 {
    DATA | (hose.0.wrapping_sub(1) & 0x0F)
}

/// Returns the length field for a block of this many words in all.
fn length_nibble(total_words: usize) -> u8 {
    (total_words.saturating_sub(2).wrapping_neg() & 0x0F) as u8
}

impl Block {
    pub fn encode(&self) -> Vec<u8> {
        let mut body = Vec::new();
        match self {
            Self::Price {
                level,
                hose,
                digits,
                width,
            } => {
                body.extend([level_word(*level), GRADE, hose_word(*hose), PRICE]);
                body.extend(digit_words(*digits, width.price_digits()));
            }
            Self::Level(level) => body.push(level_word(*level)),
            Self::Preset(preset) => preset.encode_into(&mut body),
            Self::Special { function, message } => {
                body.push(SPECIAL_FUNCTION);
                let nibbles = function.nibbles_least_first().into_iter();
                body.extend(
                    nibbles
                        .chain(message.iter().copied())
                        .map(|nibble| DATA | nibble),
                );
            }
        }
        let mut words = vec![START, DATA | length_nibble(body.len() + 5)];
        words.extend(body);
        words.push(CHECK);
        words.extend([DATA | lrc(&words), END]);
        words
    }

    pub fn parse(words: &[u8]) -> Result<Self, FrameError> {
        let cursor = &mut Cursor::new(words);
        cursor.expect(START, "the start mark")?;
        let length = cursor.nibble()?;
        let block = if cursor.skip(SPECIAL_FUNCTION) {
            let code = [cursor.nibble()?, cursor.nibble()?, cursor.nibble()?];
            let mut message = Vec::new();
            while cursor.at_data() {
                message.push(cursor.nibble()?);
            }
            let function = Function::from_nibbles_least_first(code);
            Self::Special { function, message }
        } else if cursor.skip(VOLUME_PRESET) {
            Self::Preset(Preset::parse(PresetKind::Volume, cursor)?)
        } else if cursor.skip(MONEY_PRESET) {
            Self::Preset(Preset::parse(PresetKind::Money, cursor)?)
        } else {
            let level = cursor.level()?;
            if cursor.skip(GRADE) {
                let hose = cursor.hose()?;
                let width = cursor.width_of_next_field(FieldWidth::Wide.price_digits());
                let digits = cursor.field(PRICE, "the price mark", width.price_digits())?;
                Self::Price {
                    level,
                    hose,
                    digits,
                    width,
                }
            } else {
                Self::Level(level)
            }
        };
        cursor.end_of_block()?;
        let expected = length_nibble(words.len()).into();
        let actual = length.into();
        if expected != actual {
            return Err(FrameError::Length { expected, actual });
        }
        Ok(block)
    }
}

impl Preset {
    fn encode_into(&self, body: &mut Vec<u8>) {
        body.push(match self.kind {
            PresetKind::Volume => VOLUME_PRESET,
            PresetKind::Money => MONEY_PRESET,
        });
        body.extend(self.level.map(level_word));
        match &self.grades {
            Grades::Any => {}
            Grades::One(hose) => body.extend([GRADE, hose_word(*hose)]),
            Grades::Range(hoses) => {
                let allowed = (0..8).filter(|bit| hoses.contains(&Hose(bit + 1)));
                let mask = allowed.fold(0, |mask, bit| mask | 1_u8 << bit);
                body.extend([GRADE, DATA | mask & 0x0F, DATA | mask >> 4]);
            }
        }
        body.push(IDENTIFIER_OR_AMOUNT);
        body.extend(digit_words(self.digits, self.width));
    }

    fn parse(kind: PresetKind, cursor: &mut Cursor) -> Result<Self, FrameError> {
        let has_level = matches!(cursor.peek(), Some(LEVEL_1 | LEVEL_2));
        let level = has_level.then(|| cursor.level()).transpose()?;
        let mut grades = Grades::Any;
        if cursor.skip(GRADE) {
            let first = cursor.nibble()?;
            grades = Grades::One(Hose(first + 1));
            if cursor.at_data() {
                let mask = first | cursor.nibble()? << 4;
                let allowed = (0..8).filter(|bit| mask >> bit & 1 == 1);
                grades = Grades::Range(allowed.map(|bit| Hose(bit + 1)).collect());
            }
        }
        let width = cursor.length_of_next_field().clamp(5, 8) as u32;
        let digits = cursor.field(IDENTIFIER_OR_AMOUNT, "the amount mark", width)?;
        Ok(Self {
            kind,
            level,
            grades,
            digits,
            width,
        })
    }
}
