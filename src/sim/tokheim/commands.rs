//! Acting on a command.

use std::time::Duration;

use super::kind::{Model, Widths};
use super::{PendingSale, State, TokheimPump};
use crate::domain::{Hose, Level, Money, Price, Volume};
use crate::sim::Dispenser;
use crate::sim::dispenser::Ceiling;

/// Reads decimal digits, two to a byte, least significant byte first.
fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, byte| {
        number * 100 + u64::from(byte / 16 * 10 + byte % 16)
    })
}

impl TokheimPump {
    /// Returns the reply without its complements, if there is one.
    pub(super) fn act_on(
        &mut self,
        command: &[u8],
        now: Duration,
        dispenser: &mut Dispenser,
    ) -> Option<Vec<u8>> {
        let &[address, code, ref data @ ..] = command else {
            return None;
        };
        if matches!(address >> 4, 0xC | 0xD) {
            return self
                .act_as_aux_board(code, data, dispenser)
                .map(|answer| vec![answer]);
        }
        let before = self.status_reply(dispenser);
        let mut verdict = None;
        match (code, self.state) {
            (0xA0 | 0xB0, _) if dispenser.traits.ignores_identity => return None,
            (0xA9, _) if dispenser.traits.ignores_totals => return None,
            (0xA0, _) => return Some(vec![self.kind.id]),
            (0xB0, _) => return Some(vec![0x02]),
            (0xA1, _) => return Some(self.display_reply(dispenser)),
            (0xA2, State::AtRest) if dispenser.nozzle.is_none() && !data.is_empty() => {
                for (hose, digits) in (1..).map(Hose).zip(
                    data.get(1..)
                        .unwrap_or_default()
                        .chunks(Widths::of(dispenser).price),
                ) {
                    dispenser.take_price(hose, Level::One, self.price(digits));
                }
            }
            (0xA2, _) => {
                let fault = dispenser
                    .error_code
                    .filter(|_| self.kind.model == Model::Taiwan);
                return Some(fault.map_or(before, |code| vec![code]));
            }
            (0xA3 | 0xA4, State::InSale { since, .. }) => {
                self.state = State::InSale {
                    since,
                    halted: code == 0xA3,
                }
            }
            (0xA3 | 0xA4, _) => {}
            (0xA5 | 0xB5, _) => verdict = Some(self.authorize(data, now, dispenser)?),
            (0xA6, _) => self.set_display(data, dispenser)?,
            (0xA7, _) => {
                self.reset(dispenser);
                return None;
            }
            (0xA9, _) => return self.totals_reply(data.first().copied(), dispenser),
            (0xAE, _) => return self.extended(data, dispenser),
            (0xAF, _) => return Some(vec![0x90, 0x18, self.status(dispenser)]),
            _ => return None,
        }
        dispenser.valve_open &= !matches!(self.state, State::InSale { halted: true, .. });
        self.track_status(now, dispenser);
        let mut reply = if self.kind.f8 {
            before
        } else {
            self.status_reply(dispenser)
        };
        reply.extend(verdict.filter(|_| self.kind.model == Model::VariableBlender));
        (address != 0xED).then_some(reply)
    }

    fn price(&self, digits: &[u8]) -> Price {
        Price::from_digits(number(digits), self.price_decimals)
    }

    fn takes_prices(&self, dispenser: &Dispenser) -> bool {
        let handle_down = dispenser.nozzle.is_none() || self.state == State::Spent;
        matches!(self.state, State::AtRest | State::Spent) && (handle_down || self.kind.id < 0x60)
    }

    fn ceiling(&self, digits: &[u8], widths: Widths, dispenser: &Dispenser) -> Option<Ceiling> {
        let mut money = number(digits.get(..widths.amount)?);
        let mut volume = number(digits.get(widths.amount..2 * widths.amount)?);
        // Each kind obeys one of the two limits, and ignores the other.
        let ignored = match self.kind.model {
            Model::Mechanical => &mut volume,
            _ => &mut money,
        };
        // On a wide pump, a zero in either limit blocks the delivery.
        if *ignored != 0 || widths != Widths::WIDE {
            *ignored = Widths::of(dispenser).largest_amount();
        }
        Some(Ceiling {
            money: Money::from_digits(money, dispenser.money_decimals),
            volume: Volume::from_digits(volume, dispenser.volume_decimals),
        })
    }

    /// Acts on an authorisation, and returns the code with which a variable blender would answer.
    fn authorize(&mut self, data: &[u8], now: Duration, dispenser: &mut Dispenser) -> Option<u8> {
        let widths = Widths::of(dispenser);
        let (price, limits) = data.get(1..)?.split_at_checked(widths.price)?;
        let price = self.price(price);
        let ceiling = self.ceiling(limits, widths, dispenser)?;
        if self.pending_sale.is_some() {
            return Some(0x80);
        }
        if matches!(self.state, State::InSale { .. }) {
            dispenser.note_breach("an authorisation during a sale");
            if let Some(sale) = dispenser.sale.filter(|_| dispenser.traits.restarts_limit) {
                dispenser.move_ceiling(Ceiling {
                    money: ceiling.money + sale.money,
                    volume: ceiling.volume + sale.volume,
                });
            }
        }
        let allowed = |hose: &Hose| self.allowed_hoses >> ((hose.0 - 1) % 8) & 1 == 1;
        let Some(hose) = self
            .lifted(dispenser)
            .filter(|hose| self.state == State::AtRest && allowed(hose))
        else {
            return Some(0x81);
        };
        if self.kind.aux.is_some() && self.locked_hose.is_none() {
            dispenser.note_breach("an authorisation before the hose was asked for");
        }
        if dispenser.traits.fails_on_zero_price && self.has_zero_price && hose == self.last_hose {
            return Some(0x81);
        }
        let compares_price = !self.kind.trusts_price || dispenser.own_prices;
        if compares_price && price != dispenser.price(hose, self.level) {
            return Some(0x81);
        }
        if self.kind.model == Model::VariableBlender
            && data.get(1 + widths.figures()) != self.blends.get(usize::from(hose.0 - 1))
        {
            return Some(0x82);
        }
        self.pending_sale = Some(PendingSale {
            due: now + dispenser.traits.start_delay,
            hose,
            price,
            ceiling,
        });
        self.start_pending_sale(now, dispenser);
        Some(0x80)
    }

    fn set_display(&mut self, data: &[u8], dispenser: &mut Dispenser) -> Option<()> {
        if self.state != State::Uninitialised && !self.takes_prices(dispenser) {
            return Some(());
        }
        let widths = Widths::of(dispenser);
        let (price, amounts) = data.split_at_checked(widths.price)?;
        let (money, rest) = amounts.split_at_checked(widths.amount)?;
        let volume = rest.get(..widths.amount)?;
        let price = self.price(price);
        let shown = &mut dispenser.last_sale;
        if !dispenser.own_prices {
            shown.price = price;
        }
        shown.money = Money::from_digits(number(money), dispenser.money_decimals);
        shown.volume = Volume::from_digits(number(volume), dispenser.volume_decimals);
        if self.kind.aux.is_none() && self.kind.model != Model::UkBlender {
            dispenser.take_price(Hose(1), Level::One, price);
        }
        if self.state == State::Uninitialised {
            self.state = State::Spent;
        }
        Some(())
    }

    fn reset(&mut self, dispenser: &mut Dispenser) {
        dispenser.error_code = None;
        self.pending_sale = None;
        if self.kind.id == 0x9D && !self.kind.is_group_two() {
            dispenser.note_breach("a reset of a 32-F8 board");
        } else if self.kind.f8 {
            dispenser.finish_run_on();
            crate::sim::Electronics::lose_power(self, dispenser);
        } else if matches!(self.state, State::InSale { .. }) {
            self.end_sale(dispenser);
        }
    }

    fn act_as_aux_board(&mut self, code: u8, data: &[u8], dispenser: &mut Dispenser) -> Option<u8> {
        match code {
            0xA1 => {
                self.locked_hose = self.lifted(dispenser).or(self.locked_hose);
                let hose = self.lifted(dispenser).map_or(0, |hose| hose.0);
                return Some(hose | u8::from(self.level == Level::Two) << 7);
            }
            0xA2 => self.locked_hose = None,
            _ => self.receive_prices(data, dispenser),
        }
        Some(0xB0)
    }

    /// The auxiliary board acknowledges prices even when it will not take them.
    fn receive_prices(&mut self, data: &[u8], dispenser: &mut Dispenser) {
        let width = Widths::of(dispenser).price;
        let (prices, blends) = data.split_at(data.len().min(16 * width));
        let read = |digits: &[u8]| self.price(&digits.iter().rev().copied().collect::<Vec<_>>());
        let prices: Vec<Price> = prices.chunks_exact(width).map(read).collect();
        let has_zero = prices.contains(&Price::ZERO);
        if has_zero {
            dispenser.note_breach("a price of zero for the auxiliary board");
        }
        if !self.takes_prices(dispenser) {
            return;
        }
        let level_count = if self.kind.aux == Some(0xC) { 2 } else { 1 };
        let levels = Level::BOTH.into_iter().take(level_count);
        let places = (1..).flat_map(|hose| levels.clone().map(move |level| (Hose(hose), level)));
        for (price, (hose, level)) in prices.into_iter().zip(places) {
            dispenser.take_price(hose, level, price);
        }
        self.has_zero_price = has_zero;
        self.blends = blends.into();
    }

    fn extended(&mut self, data: &[u8], dispenser: &mut Dispenser) -> Option<Vec<u8>> {
        let status = self.status(dispenser);
        match *data {
            [0x01, choice] if self.state == State::AtRest => {
                self.level = if choice >> 4 == 2 {
                    Level::Two
                } else {
                    Level::One
                }
            }
            [code @ (0x10 | 0x20)] => self.reserved = code == 0x10,
            [0x32, _, hoses] => self.allowed_hoses = hoses,
            [0x46, ref limits @ ..] => {
                dispenser.move_ceiling(self.ceiling(limits, Widths::USUAL, dispenser)?)
            }
            [0x50] => {
                return Some([&[0, 0, 0, 0, 0, 0x46, 0x36, 0x14][..], &[0; 8], &[status]].concat());
            }
            [0x61, clear] => {
                let error = dispenser.error_code.unwrap_or(0);
                dispenser.error_code.take_if(|_| clear == 1);
                return Some(vec![error, status]);
            }
            _ => return None,
        }
        Some(self.status_reply(dispenser))
    }
}
