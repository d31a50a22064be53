//! Acting on a command.

use std::time::Duration;

use super::kind::Model;
use super::{State, TokheimPump};
use crate::domain::{Hose, Level, Money, Price, Volume};
use crate::sim::Dispenser;
use crate::sim::dispenser::Ceiling;

/// Decimal digits, two to a byte, least significant byte first.
fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, byte| {
        number * 100 + u64::from(byte / 16 * 10 + byte % 16)
    })
}

impl TokheimPump {
    /// The reply without its complements, if there is one.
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
                .map(|it| vec![it]);
        }
        let before = self.status_reply(dispenser);
        let mut verdict = None;
        match (code, self.state) {
            (0xA0, _) => return Some(vec![self.kind.id]),
            (0xB0, _) => return Some(vec![0x02]),
            (0xA1, _) => return Some(self.display_reply(dispenser)),
            (0xA2, State::AtRest) if dispenser.nozzle.is_none() && !data.is_empty() => {
                for (hose, digits) in (1..)
                    .map(Hose)
                    .zip(data.get(1..).unwrap_or_default().chunks(2))
                {
                    dispenser
                        .prices
                        .insert((hose, Level::One), self.price(digits));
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
            (0xA9, _) => return Some(self.totals_reply(data.first().copied(), dispenser)),
            (0xAE, _) => return self.extended(data, dispenser),
            (0xAF, _) => return Some(vec![0x90, 0x18, self.status(dispenser)]),
            _ => return None,
        }
        dispenser.valve_open &= !matches!(self.state, State::InSale { halted: true, .. });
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

    fn ceiling(&self, digits: &[u8], dispenser: &Dispenser) -> Option<Ceiling> {
        let (mut money, mut volume) = (number(digits.get(..3)?), number(digits.get(3..6)?));
        // Each kind obeys one of the two, and ignores the other.
        *(if self.kind.model == Model::Mechanical {
            &mut volume
        } else {
            &mut money
        }) = 999_999;
        Some(Ceiling {
            money: Money::from_digits(money, dispenser.money_decimals),
            volume: Volume::from_digits(volume, dispenser.volume_decimals),
        })
    }

    /// What a variable blender would say of it.
    fn authorize(&mut self, data: &[u8], now: Duration, dispenser: &mut Dispenser) -> Option<u8> {
        let (price, ceiling) = (
            self.price(data.get(1..3)?),
            self.ceiling(data.get(3..)?, dispenser)?,
        );
        if matches!(self.state, State::InSale { .. }) {
            dispenser.note_breach("an authorisation during a sale");
        }
        let allowed = |hose: &Hose| self.allowed_hoses >> ((hose.0 - 1) % 8) & 1 == 1;
        let Some(hose) = self
            .lifted(dispenser)
            .filter(|it| self.state == State::AtRest && allowed(it))
        else {
            return Some(0x81);
        };
        if self.kind.aux.is_some() && self.locked_hose.is_none() {
            dispenser.note_breach("an authorisation before the hose was asked for");
        }
        if !self.kind.trusts_price && price != dispenser.price(hose, self.level) {
            return Some(0x81);
        }
        if self.kind.model == Model::VariableBlender
            && data.get(9) != self.blends.get(usize::from(hose.0 - 1))
        {
            return Some(0x82);
        }
        dispenser.begin_sale(hose, self.level, price, ceiling);
        self.state = State::InSale {
            since: now,
            halted: false,
        };
        Some(0x80)
    }

    fn set_display(&mut self, data: &[u8], dispenser: &mut Dispenser) -> Option<()> {
        if self.state != State::Uninitialised && !self.takes_prices(dispenser) {
            return Some(());
        }
        let shown = &mut dispenser.last_sale;
        shown.price = self.price(data.get(..2)?);
        shown.money = Money::from_digits(number(data.get(2..5)?), dispenser.money_decimals);
        shown.volume = Volume::from_digits(number(data.get(5..8)?), dispenser.volume_decimals);
        if self.kind.aux.is_none() && self.kind.model != Model::UkBlender {
            dispenser.prices.insert((Hose(1), Level::One), shown.price);
        }
        if self.state == State::Uninitialised {
            self.state = State::Spent;
        }
        Some(())
    }

    fn reset(&mut self, dispenser: &mut Dispenser) {
        dispenser.error_code = None;
        if self.kind.id == 0x9D && !self.kind.is_group_two() {
            dispenser.note_breach("a reset of a 32-F8 board");
        } else if self.kind.f8 {
            crate::sim::Electronics::lose_power(self, dispenser);
        } else if matches!(self.state, State::InSale { .. }) {
            self.end_sale(dispenser);
        }
    }

    fn act_as_aux_board(&mut self, code: u8, data: &[u8], dispenser: &mut Dispenser) -> Option<u8> {
        match code {
            0xA1 => {
                self.locked_hose = self.lifted(dispenser).or(self.locked_hose);
                let hose = self.lifted(dispenser).map_or(0, |it| it.0);
                return Some(hose | u8::from(self.level == Level::Two) << 7);
            }
            0xA2 => self.locked_hose = None,
            // It acknowledges prices even when it will not take them.
            _ if !self.takes_prices(dispenser) => {}
            _ => {
                let (prices, blends) = data.split_at(data.len().min(32));
                let levels =
                    Level::BOTH
                        .into_iter()
                        .take(if self.kind.aux == Some(0xC) { 2 } else { 1 });
                let places =
                    (1..).flat_map(|hose| levels.clone().map(move |level| (Hose(hose), level)));
                for (&[high, low], place) in prices.as_chunks().0.iter().zip(places) {
                    dispenser.prices.insert(place, self.price(&[low, high]));
                }
                self.blends = blends.into();
            }
        }
        Some(0xB0)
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
            [0x46, ref limits @ ..] => dispenser.move_ceiling(self.ceiling(limits, dispenser)?),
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
