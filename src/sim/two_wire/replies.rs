//! The data that a pump sends: transaction, totals, running figure and special functions.

use super::kind::SpecialFunctions;
use super::{State, TwoWirePump};
use crate::domain::{Decimals, Figures, Hose, Level, Money};
use crate::sim::Dispenser;

/// The fields of a pump's replies have this many digits.
struct Widths {
    price: usize,
    amount: usize,
    total: usize,
}

impl Widths {
    fn of(dispenser: &Dispenser) -> Self {
        match dispenser.is_wide() {
            true => Self {
                price: 6,
                amount: 8,
                total: 12,
            },
            false => Self {
                price: 4,
                amount: 6,
                total: 8,
            },
        }
    }
}

/// Returns `count` data words, least significant digit first. Higher digits fall off, as in a
/// counter.
fn digits(mut number: u64, count: usize) -> Vec<u8> {
    let mut next = || {
        let digit = (number % 10) as u8;
        number /= 10;
        0xE0 + digit
    };
    (0..count).map(|_| next()).collect()
}

fn field(mark: u8, number: u64, count: usize) -> Vec<u8> {
    [vec![mark], digits(number, count)].concat()
}

fn block(parts: &[Vec<u8>]) -> Vec<u8> {
    let mut words = [vec![0xFF], parts.concat(), vec![0xFB]].concat();
    let sum: usize = words.iter().map(|word| usize::from(word % 16)).sum();
    words.extend([0xE0 + ((16 - sum % 16) % 16) as u8, 0xF0]);
    words
}

impl TwoWirePump {
    fn money_digits(&self, sale: &Figures, dispenser: &Dispenser) -> u64 {
        let shown = sale.money.digits_rounded_down(self.kind.money);
        if !self.kind.hidden_money_digit || dispenser.is_wide() {
            return shown;
        }
        // The pump adds half a step before it cuts the digit off, so that the display rounds.
        let finer = Decimals::new(self.kind.money.places() + 1);
        let exact = sale.volume.cost_at(sale.price) + Money::from_digits(5, finer);
        let with_hidden = exact.digits_rounded_down(finer);
        let fits = with_hidden / 10 == shown && !sale.is_empty();
        if fits { with_hidden } else { shown * 10 }
    }

    pub(super) fn transaction(&self, dispenser: &Dispenser) -> Vec<u8> {
        let widths = Widths::of(dispenser);
        let stale = self.kind.shows_previous_sale
            || dispenser.traits.previous_sale_in_stop && self.state == State::Stopped;
        let sale = match stale && !self.in_blip(dispenser) {
            true => dispenser.last_sale,
            false => dispenser.display(),
        };
        let pump = 0xE0 + (self.address_nibble + 15) % 16;
        let error = dispenser
            .error_code
            .map_or(0, |code| code.saturating_sub(19) % 32);
        let error_hose = if error == 0 { 0 } else { sale.hose.0 };
        let grades = match self.kind.special_functions {
            SpecialFunctions::Blender => 0b0100,
            _ => u8::from(self.kind.hoses > 3) << 1,
        };
        let identifier = match self.kind.special_functions {
            // Even addresses send zeros and odd ones junk, so neither names the right pump.
            _ if dispenser.traits.anonymous_header => match self.address_nibble % 2 {
                0 => vec![0xF3, 0xF8, 0xEA, 0xE0, 0xE0, 0xE0, 0xE0],
                _ => vec![0xF3, 0xF8, 0xEA, pump ^ 0x0B, 0xE7, 0xED, 0xE2],
            },
            SpecialFunctions::None => vec![0xF3, 0xF8, 0xEA, pump, 0xE0, 0xE0, 0xE0],
            _ => {
                let a = 0xE0 + error % 16;
                let b = 0xE0 + grades + error / 16;
                vec![0xF1, 0xF8, 0xEB, pump, 0xE0 + error_hose, a, b]
            }
        };
        block(&[
            identifier,
            vec![0xF6, 0xDF + sale.hose.0, 0xF3 + sale.level.number()],
            field(
                0xF7,
                sale.price.digits_rounded_down(self.kind.price),
                widths.price,
            ),
            field(
                0xF9,
                sale.volume.digits_rounded_down(self.kind.sale_volume),
                widths.amount,
            ),
            field(0xFA, self.money_digits(&sale, dispenser), widths.amount),
        ])
    }

    pub(super) fn totals(&self, dispenser: &Dispenser) -> Vec<u8> {
        let kind = &self.kind;
        let widths = Widths::of(dispenser);
        let grade = |hose: Hose| {
            let (volume, money) = dispenser.meter(hose);
            let price = |level| dispenser.price(hose, level).digits_rounded_down(kind.price);
            [
                vec![0xF6, 0xDF + hose.0],
                field(
                    0xF9,
                    volume.digits_rounded_down(kind.totals_volume),
                    widths.total,
                ),
                field(
                    0xFA,
                    money.digits_rounded_down(kind.preset_and_totals_money),
                    widths.total,
                ),
                field(0xF4, price(Level::One), widths.price),
                field(0xF5, price(Level::Two), widths.price),
            ]
        };
        let hoses = (1..=kind.grades_in_totals).map(Hose);
        block(&hoses.flat_map(grade).collect::<Vec<_>>())
    }

    pub(super) fn live(&self, dispenser: &Dispenser) -> Vec<u8> {
        let widths = Widths::of(dispenser);
        if dispenser.traits.last_running_zero && dispenser.fuel_is_over() {
            return digits(0, widths.amount);
        }
        let in_lamp_test = !dispenser.valve_open && self.kind.shows_previous_sale;
        let sale = if in_lamp_test {
            dispenser.last_sale
        } else {
            dispenser.display()
        };
        match self.kind.live_is_volume {
            true => digits(
                sale.volume.digits_rounded_down(self.kind.sale_volume),
                widths.amount,
            ),
            false => digits(self.money_digits(&sale, dispenser), widths.amount),
        }
    }

    /// Returns `None` for a pump that does not know such blocks at all.
    pub(super) fn special_function(
        &self,
        code: [u8; 3],
        request: &[u8],
        dispenser: &Dispenser,
    ) -> Option<Vec<u8>> {
        let has = self.kind.special_functions;
        let basic = has >= SpecialFunctions::Basic;
        let blender = has == SpecialFunctions::Blender;
        let message = match (code, request) {
            ([0, 0, 1 | 0xE], _) if dispenser.traits.ignores_identity => return Some(Vec::new()),
            ([4, 0, 5], _) if dispenser.traits.ignores_totals => return Some(Vec::new()),
            _ if has == SpecialFunctions::None => return None,
            ([0, 0, 1], _) => "F712".to_owned() + "031598" + "00123456" + "0042",
            ([0, 0, 0xE], _) if basic => {
                let unit_type = if blender { 40 } else { 9 + self.kind.hoses };
                format!("{unit_type}03000000{:02}00", self.kind.money_digits - 5)
            }
            ([0, 0, 0xF], [high, low]) if basic => format!("{:X}{:X}01", high % 16, low % 16),
            ([0, 1, 0], _) if basic => match dispenser.nozzle {
                Some(hose) => format!("01111{:X}", hose.0 % 16),
                None => "010010".into(),
            },
            ([4, 0, 1], _) if blender => "100075050025000000".into(),
            ([4, 0, 5], _) if blender => {
                let thousandths = |hose| {
                    dispenser
                        .meter(Hose(hose))
                        .0
                        .digits_rounded_down(Decimals::new(3))
                };
                let [high, low] =
                    [1, self.kind.hoses].map(|hose| thousandths(hose) % 10_000_000_000);
                format!("{high:010}{low:010}")
            }
            ([4, 1, 0], _) if blender => {
                let specific = if dispenser.error_code == Some(43) {
                    13
                } else {
                    0
                };
                format!("000000000000{specific:02}")
            }
            ([4, 1, 2], _) if blender => "000100020003000000000000".into(),
            _ => String::new(),
        };
        let mut reply = self.special_reply(code, &message);
        if has == SpecialFunctions::VersionOnly && code == [0, 0, 1] {
            reply.push(0xF0);
        }
        Some(reply)
    }

    fn special_reply(&self, mut code: [u8; 3], message: &str) -> Vec<u8> {
        // The manual shows both orders, so the kinds differ in the order of the code's digits.
        if self.kind.special_functions == SpecialFunctions::Blender {
            code.reverse();
        }
        let [first, second, third] = code;
        let length = message.len() / 2;
        let pump = self.address_nibble;
        let text = format!("{length:02X}{pump:X}{first:X}{second:X}{third:X}00{message}");
        let nibbles = text.chars().filter_map(|digit| digit.to_digit(16));
        let sum: u32 = nibbles
            .zip([16, 1].into_iter().cycle())
            .map(|(part, weight)| part * weight)
            .sum();
        let text = format!(":{text}{:02X}\r\n", (256 - sum % 256) % 256);
        text.bytes().map(|character| character | 0x80).collect()
    }
}
