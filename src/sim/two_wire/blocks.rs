//! Receiving a block from the console, and acting on it.

use std::time::Duration;

use super::TwoWirePump;
use crate::domain::{Hose, Level, Limit, Money, Price, Volume};
use crate::sim::Dispenser;

const MAX_WORDS: usize = 41;

#[derive(Default)]
pub(super) struct Reception {
    words: Vec<u8>,
    last_word_at: Option<Duration>,
    /// A word came before the pump had taken the last word.
    overrun: bool,
    whole: bool,
}

pub(super) struct Preset {
    pub limit: Limit,
    pub level: Option<Level>,
    /// Bit 0 is hose 1.
    hoses: u16,
}

impl Preset {
    pub fn allows(&self, hose: Hose) -> bool {
        (1..=16).contains(&hose.0) && self.hoses >> (hose.0 - 1) & 1 == 1
    }
}

/// Reads decimal digits in data words, least significant first.
fn number(words: &[u8]) -> Option<u64> {
    words.iter().rev().try_fold(0, |number, word| {
        (0xE0..=0xE9)
            .contains(word)
            .then(|| number * 10 + u64::from(word & 0x0F))
    })
}

fn level(word: u8) -> Level {
    if word == 0xF5 { Level::Two } else { Level::One }
}

impl TwoWirePump {
    /// The pump stays in its data state after the block's end, until a command comes.
    pub(super) fn receive_word(
        &mut self,
        word: u8,
        now: Duration,
        dispenser: &mut Dispenser,
    ) -> Option<Vec<u8>> {
        let reception = self.reception.as_mut()?;
        if let Some(interval) = reception.last_word_at.replace(now).map(|at| now - at) {
            if interval < self.kind.needs_gap {
                dispenser.note_breach("the words of a block came too fast");
            }
            // The margin is wide, because a busy computer bunches words when the simulator runs in
            // real time.
            reception.overrun |= interval + Duration::from_millis(50) < self.kind.needs_gap;
        }
        if reception.whole || reception.words.len() >= MAX_WORDS {
            self.data_error = true;
            return None;
        }
        reception.words.push(word);
        if word != 0xF0 {
            return None;
        }
        reception.whole = true;
        let words = std::mem::take(&mut reception.words);
        let overrun = reception.overrun;
        // The pump has asked for a block, so a block that it misses leaves it with a data error.
        let outcome = checked_body(&words).filter(|_| !overrun && !dispenser.misses_message());
        let outcome = outcome.and_then(|body| self.act_on(body, dispenser));
        self.data_error |= outcome.is_none();
        outcome.filter(|reply| !reply.is_empty())
    }

    pub(super) fn leave_data_state(&mut self) {
        self.data_error |= self
            .reception
            .take()
            .is_some_and(|reception| !reception.whole);
    }

    /// Returns the reply, which may be empty, or `None` for a data error.
    fn act_on(&mut self, body: &[u8], dispenser: &mut Dispenser) -> Option<Vec<u8>> {
        if self.preset.is_some() {
            return None;
        }
        let price_digits = if dispenser.is_wide() { 6 } else { 4 };
        match *body {
            [0xFE, low, middle, high, ref message @ ..] => {
                let code = [high, middle, low].map(|word| word & 0x0F);
                return self.special_function(code, message, dispenser);
            }
            [word @ (0xF4 | 0xF5)] => self.level = level(word),
            [word @ (0xF4 | 0xF5), 0xF6, grade, 0xF7, ref digits @ ..]
                if digits.len() == price_digits =>
            {
                let hose =
                    Some((grade & 0x0F) + 1).filter(|hose| *hose <= self.kind.hoses.max(3))?;
                let price = Price::from_digits(number(digits)?, self.kind.price);
                dispenser.take_price(Hose(hose), level(word), price);
            }
            [kind @ (0xF1 | 0xF2), ref rest @ ..] => {
                let preset = self.read_preset(kind == 0xF1, rest, dispenser)?;
                if dispenser.nozzle.is_some_and(|hose| !preset.allows(hose)) {
                    return None;
                }
                self.preset = Some(preset);
            }
            _ => return None,
        }
        Some(Vec::new())
    }

    fn takes_preset_width(&self, width: usize, is_volume: bool, dispenser: &Dispenser) -> bool {
        let standard = match is_volume {
            true => 3 + self.kind.preset_volume.places() as usize,
            false => self.kind.money_digits as usize,
        };
        let own = if dispenser.is_wide() { 8 } else { standard };
        let of_another_mode = width == standard || !is_volume && matches!(width, 5 | 6);
        width == own || dispenser.traits.takes_either_preset_width && of_another_mode
    }

    fn read_preset(&self, is_volume: bool, words: &[u8], dispenser: &Dispenser) -> Option<Preset> {
        let (level, words) = match *words {
            [word @ (0xF4 | 0xF5), ref rest @ ..] => (Some(level(word)), rest),
            _ => (None, words),
        };
        let (hoses, digits) = match *words {
            [0xF8, ref digits @ ..] if !is_volume => (u16::MAX, digits),
            [0xF6, grade, 0xF8, ref digits @ ..] if is_volume => (1 << (grade & 0x0F), digits),
            [0xF6, low, high, 0xF8, ref digits @ ..] if self.kind.range_presets => {
                (u16::from(high << 4 | low & 0x0F), digits)
            }
            _ => return None,
        };
        let complete = self.takes_preset_width(digits.len(), is_volume, dispenser)
            && (level.is_some() || !is_volume);
        let amount = complete
            .then(|| number(digits))?
            .filter(|digits| *digits >= 10)?;
        let limit = match is_volume {
            true => Limit::Volume(Volume::from_digits(amount, self.kind.preset_volume)),
            false => Limit::Money(Money::from_digits(
                amount,
                self.kind.preset_and_totals_money,
            )),
        };
        Some(Preset {
            limit,
            level,
            hoses,
        })
    }
}

/// Returns what lies between the length and the check, if both of those are right.
fn checked_body(words: &[u8]) -> Option<&[u8]> {
    let [
        0xFF,
        length @ 0xE0..=0xEF,
        ref body @ ..,
        0xFB,
        0xE0..=0xEF,
        0xF0,
    ] = *words
    else {
        return None;
    };
    let nibble_sum: usize = words.iter().map(|word| usize::from(word & 0x0F)).sum();
    let counted = usize::from(length & 0x0F) + body.len() + 3;
    (nibble_sum.is_multiple_of(16) && counted.is_multiple_of(16)).then_some(body)
}
