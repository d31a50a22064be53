//! What a head does with each message, and the text of the head's own messages.

use std::time::Duration;

use super::{Head, Kind, State};
use crate::domain::{Decimals, Figures, Hose, Level, Money, Price, Volume};
use crate::sim::{Dispenser, Traits};

const MAX_LINKED: usize = 5;

/// Higher digits fall off, as in a counter.
fn digits(number: u64, width: usize) -> String {
    format!("{:0width$}", number % 10_u64.pow(width as u32))
}

fn backwards(number: u64, width: usize) -> String {
    digits(number, width).chars().rev().collect()
}

/// Totals are in whole litres unless the head is set otherwise.
fn total_text(meter: Volume, dispenser: &Dispenser) -> String {
    let decimals = dispenser.totals_decimals().unwrap_or(Decimals::new(0));
    digits(meter.digits_rounded_down(decimals), 9)
}

impl Head {
    /// Returns `None` for a message that this kind of head does not know, and so does not answer.
    pub(super) fn is_polling(&self, body: &str, traits: &Traits) -> Option<bool> {
        let several = matches!(self.kind, Kind::Multi | Kind::Mixer);
        match body.chars().next()? {
            'P' | 'S' => Some(true),
            'E' | 'T' | 'L' | 'A' | 'D' | 'B' | 'U' => Some(false),
            _ if matches!(self.kind, Kind::Standard | Kind::StandardMixer) => None,
            'I' if traits.ignores_identity => None,
            'V' if traits.ignores_totals => None,
            'H' if traits.ignores_enabling => None,
            'X' | 'M' | 'N' | 'F' if traits.ignores_price_messages => None,
            'I' | 'v' | 'r' | 'c' => Some(true),
            'G' | 'w' | 'H' => Some(false),
            'V' | 'C' if self.kind != Kind::Extended => Some(true),
            'F' if several => Some(true),
            'X' | 'M' | 'N' if several => Some(false),
            _ => None,
        }
    }

    fn hose_of(&self, code: &str) -> Hose {
        let position = self
            .products
            .iter()
            .position(|product| product.to_string() == code);
        Hose(position.unwrap_or(0) as u8 + 1)
    }

    fn price_text(&self, price: Price) -> String {
        digits(price.digits_rounded_down(self.price_decimals), 4)
    }

    pub(super) fn call(&self, hose: Hose) -> String {
        let address = char::from(self.address);
        let products: String = self.products.iter().map(u8::to_string).collect();
        match self.kind {
            Kind::Multi | Kind::Mixer => format!("B{address}{}{products}", self.product_on(hose)),
            _ => format!("A{address}"),
        }
    }

    pub(super) fn end_of_delivery(
        &self,
        sale: Figures,
        manual: bool,
        prepaid: bool,
        dispenser: &Dispenser,
    ) -> String {
        let address = char::from(self.address);
        let what = if matches!(self.kind, Kind::Mixer | Kind::StandardMixer) {
            0x42
        } else {
            self.product_on(sale.hose) % 8
        };
        let code = char::from(0x20 | u8::from(prepaid) << 4 | what);
        let money = sale.money.digits_rounded_down(dispenser.money_decimals);
        let price = sale.price.digits_rounded_down(self.price_decimals);
        if self.kind == Kind::Counting {
            let volume = backwards(sale.volume.digits_rounded_down(Decimals::new(3)), 8);
            let letter = if manual { 'm' } else { 'f' };
            let total = total_text(dispenser.meter(sale.hose).0, dispenser);
            return format!(
                "{letter}{address}{volume}{}{}{code}{total}0",
                backwards(money, 8),
                backwards(price, 6)
            );
        }
        let volume = backwards(
            sale.volume.digits_rounded_down(dispenser.volume_decimals),
            5,
        );
        format!(
            "{}{address}{volume}{}{}{code}",
            if manual { 'M' } else { 'F' },
            backwards(money, 6),
            backwards(price, 4)
        )
    }

    fn status(&self, dispenser: &Dispenser) -> String {
        let protocol = match self.kind {
            Kind::Standard | Kind::StandardMixer => 1,
            Kind::Multi | Kind::Mixer => 2,
            Kind::Extended => 3,
            Kind::Counting => 4,
        };
        let error = dispenser.error_code.unwrap_or(self.protocol_error);
        let delivering = matches!(self.shown_state(), State::Delivering { manual: false, .. });
        let flags = [
            dispenser.nozzle.is_some(),
            delivering,
            false,
            false,
            !dispenser.manual,
            error != 0,
            true,
        ];
        let flags = flags
            .iter()
            .rev()
            .fold(0, |byte, flag| byte << 1 | u8::from(*flag))
            | self.lamps;
        let mode = if dispenser.manual { 'G' } else { 'F' };
        let price = self.price_text(dispenser.price(Hose(1), Level::One));
        format!(
            "S{protocol}{}{mode}{}{:02}{price}",
            char::from(self.address),
            char::from(flags),
            error % 100
        )
    }

    pub(super) fn answer(&mut self, body: &str, dispenser: &Dispenser) -> String {
        let (letter, rest) = body.split_at_checked(1).unwrap_or_default();
        let address = char::from(self.address);
        let hose = self.hose_of(rest);
        let shown = dispenser.display();
        let money_digits = |money: Money| money.digits_rounded_down(dispenser.money_decimals);
        match letter {
            "S" => self.status(dispenser),
            "I" => {
                let head_type = [Kind::Multi, Kind::Standard, Kind::Mixer]
                    .iter()
                    .position(|kind| *kind == self.kind)
                    .map_or(0, |index| index + 1);
                let products: String = (1..=4)
                    .map(|hose| self.product_on(Hose(hose)).to_string())
                    .collect();
                format!("I{address}{head_type}{products}00000000")
            }
            "V" => {
                let side = digits(money_digits(dispenser.shown_total().1), 9);
                let volume = total_text(dispenser.shown_meter(hose, None).0, dispenser);
                format!("T{address}{volume}{side}{rest}")
            }
            "C" => {
                let volume = backwards(
                    shown.volume.digits_rounded_down(dispenser.volume_decimals),
                    5,
                );
                format!(
                    "D{address}{volume}{}{}",
                    backwards(money_digits(shown.money), 6),
                    self.product_on(shown.hose)
                )
            }
            "F" => {
                let [credit, cash] = self
                    .manual_prices
                    .get(&hose)
                    .copied()
                    .unwrap_or_default()
                    .map(|price| self.price_text(price));
                format!("Y{address}{credit}{cash}{rest}")
            }
            "v" => format!(
                "v{address}{}10402",
                [(Kind::Multi, "MD"), (Kind::Mixer, "MX")]
                    .iter()
                    .find(|(kind, _)| *kind == self.kind)
                    .map_or("HT", |(_, code)| *code)
            ),
            "r" => format!(
                "p{address}{rest}{}",
                self.parameters.get(rest).map_or("**", String::as_str)
            ),
            "c" => format!(
                "c{address}{rest}{}",
                char::from(0x40 | u8::from(dispenser.nozzle.is_some()) << 3)
            ),
            _ => self.answer_general_poll(dispenser),
        }
    }

    fn answer_general_poll(&mut self, dispenser: &Dispenser) -> String {
        let mut linked = Vec::new();
        while linked.len() < MAX_LINKED
            && let Some((_, message)) = self.waiting.pop_front_if(|(due, _)| *due <= self.polled_at)
        {
            linked.push(match message.as_str() {
                "S" => self.status(dispenser),
                _ => message,
            });
        }
        if !linked.is_empty() {
            return linked.join("\x1b");
        }
        // A call must not overtake the end of the delivery before it.
        let calls_again = dispenser.traits.repeats_call
            && self.shown_state() == State::Waiting
            && self.waiting.is_empty();
        match dispenser.nozzle {
            Some(hose) if calls_again => self.call(hose),
            _ => format!("C{}", char::from(self.address)),
        }
    }

    pub(super) fn execute(
        &mut self,
        body: &str,
        now: Duration,
        dispenser: &mut Dispenser,
    ) -> Option<()> {
        let (letter, rest) = body.split_at_checked(1)?;
        let at_rest = !matches!(self.state, State::Delivering { .. });
        let hose = self.hose_of(rest.get(4..).unwrap_or_default());
        let price = rest.get(..4).and_then(|digits| self.read_price(digits));
        let lag = dispenser.traits.status_lag;
        match letter {
            "L" => self.lamps |= 4,
            "D" => self.lamps &= !4,
            "A" => self.lamps |= 8,
            "B" => self.lamps &= !8,
            "M" | "N" if dispenser.own_prices => {}
            "M" | "N" => {
                *self
                    .manual_prices
                    .entry(hose)
                    .or_default()
                    .get_mut(usize::from(letter == "N"))? = price?
            }
            "w" if at_rest => rest
                .get(2..)?
                .clone_into(self.parameters.get_mut(rest.get(..2)?)?),
            _ if dispenser.manual => {}
            "U" | "X" if at_rest => dispenser.take_price(hose, Level::One, price?),
            "T" if !at_rest => {
                self.status_lag.hold(self.state, now, lag);
                self.finish_with_lag(lag, dispenser);
            }
            // A head that has given up its call acknowledges a credit and does nothing with it.
            "E" | "G" if self.state == State::Waiting => {
                self.take_credit(letter, rest, now, dispenser)?;
                self.status_lag.hold(State::Waiting, now, lag);
            }
            _ => {}
        }
        Some(())
    }

    /// Returns `None` for zero, which leaves a price as it is.
    fn read_price(&self, text: &str) -> Option<Price> {
        text.parse()
            .ok()
            .filter(|digits| *digits > 0)
            .map(|digits| Price::from_digits(digits, self.price_decimals))
    }

    fn take_credit(
        &mut self,
        letter: &str,
        text: &str,
        now: Duration,
        dispenser: &mut Dispenser,
    ) -> Option<()> {
        let hose = dispenser.nozzle?;
        let entry = 8 + 5 * (usize::from(hose.0) - 1);
        let (amount, volume, price, open) = match letter {
            "E" => (text.get(1..5)?, text.get(9..13)?, text.get(5..9)?, true),
            _ => (
                text.get(..4)?,
                text.get(4..8)?,
                text.get(entry + 1..entry + 5)?,
                text.get(entry..=entry)? != "0",
            ),
        };
        let limit = (amount.parse().ok()?, volume.parse().ok()?);
        self.finish(dispenser);
        if open && limit != (0, 0) {
            let price = self
                .read_price(price)
                .filter(|_| !dispenser.own_prices)
                .unwrap_or(dispenser.price(hose, Level::One));
            let prepaid = text.bytes().last()? & 1 == 1;
            self.begin(
                hose,
                price,
                limit,
                State::Delivering {
                    since: now,
                    manual: false,
                    prepaid,
                },
                dispenser,
            );
        }
        Some(())
    }
}
