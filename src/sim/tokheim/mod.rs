//! A Tokheim dispenser: its states, and how it picks its commands off the line.

mod commands;
mod kind;
mod replies;

use std::collections::BTreeMap;
use std::time::Duration;

use self::kind::{Kind, Model};
use super::{Dispenser, Electronics, Make, Speech};
use crate::domain::{Decimals, Hose, Level, Money, PointConfig, Volume};

pub(super) const MAKE: Make = Make {
    protocol: "tokheim",
    kinds: kind::NAMES,
    build: |name, point, dispenser| Box::new(TokheimPump::new(name, point, dispenser)),
};

const SEGMENT_CHECK: Duration = Duration::from_millis(600);
const ANSWER_DELAY: Duration = Duration::from_millis(3);
/// A silence this long ends a command that was cut short.
const CHARACTER_TIMEOUT: Duration = Duration::from_millis(40);

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Uninitialised,
    AtRest,
    /// The sale is over at its limit, and the handle is still up.
    Spent,
    InSale {
        since: Duration,
        halted: bool,
    },
}

struct TokheimPump {
    address_nibble: u8,
    kind: Kind,
    price_decimals: Decimals,
    state: State,
    /// The last bytes heard, and when.
    heard: Vec<u8>,
    heard_at: Duration,
    /// The hose that the auxiliary board has named; it hides the others until it is acknowledged.
    locked_hose: Option<Hose>,
    level: Level,
    allowed_hoses: u8,
    blends: Vec<u8>,
    reserved: bool,
    /// The part of each meter that was sold for credit.
    credit_totals: BTreeMap<Hose, (Volume, Money)>,
}

impl TokheimPump {
    fn new(kind: &str, point: &PointConfig, dispenser: &mut Dispenser) -> Self {
        let kind = Kind::named(kind);
        if kind.model == Model::Taiwan && point.format.volume_decimals.is_none() {
            dispenser.volume_decimals = Decimals::new(2);
        }
        Self {
            address_nibble: point.address.wrapping_sub(1) % 16,
            state: if kind.f8 {
                State::Uninitialised
            } else {
                State::AtRest
            },
            kind,
            price_decimals: point.format.price_decimals,
            heard: Vec::new(),
            heard_at: Duration::ZERO,
            locked_hose: None,
            level: Level::One,
            allowed_hoses: u8::MAX,
            blends: Vec::new(),
            reserved: false,
            credit_totals: BTreeMap::new(),
        }
    }

    fn lifted(&self, dispenser: &Dispenser) -> Option<Hose> {
        let hidden = |hose: &Hose| self.kind.f8 && self.locked_hose.is_some_and(|it| it != *hose);
        dispenser.nozzle.filter(|it| !hidden(it))
    }

    fn status(&self, dispenser: &Dispenser) -> u8 {
        match self.state {
            State::Uninitialised => 0x2F,
            State::AtRest if self.lifted(dispenser).is_some() => {
                0xA0 + u8::from(self.level == Level::Two)
            }
            State::AtRest | State::Spent => 0x20,
            State::InSale { halted: true, .. } => 0x98,
            State::InSale { .. } if !dispenser.valve_open => 0x90,
            State::InSale { .. } if dispenser.has_delivered() => 0xF0,
            State::InSale { .. } => 0xD0,
        }
    }

    fn end_sale(&mut self, dispenser: &mut Dispenser) {
        if let Some(sale) = dispenser.sale.filter(|it| it.level == Level::Two) {
            let (volume, money) = self.credit_totals.entry(sale.hose).or_default();
            (*volume, *money) = (*volume + sale.volume, *money + sale.money);
        }
        dispenser.end_sale_on_display();
        (self.state, self.level, self.allowed_hoses) = (State::Spent, Level::One, u8::MAX);
    }

    /// The command that ends with the last byte heard, without its complements. A dispenser has no
    /// start mark to go by, so it looks for its own address at the head of any whole command.
    fn take_command(&mut self) -> Option<Vec<u8>> {
        let whole_from = |start: usize| {
            let (pairs, []) = self.heard.get(start..)?.as_chunks::<2>() else {
                return None;
            };
            let data: Vec<u8> = pairs
                .iter()
                .map(|&[byte, other]| (byte == !other).then_some(byte))
                .collect::<Option<_>>()?;
            let &[address, code, ref arguments @ ..] = data.as_slice() else {
                return None;
            };
            let is_ours =
                address == 0xED || address >> 4 != 0xE && address & 0x0F == self.address_nibble;
            let length = self
                .kind
                .argument_length(address >> 4, code, arguments)
                .filter(|_| is_ours)?;
            (length == arguments.len()).then_some(data)
        };
        let command = (0..self.heard.len()).find_map(whole_from)?;
        self.heard.clear();
        Some(command)
    }
}

impl Electronics for TokheimPump {
    fn tick(&mut self, now: Duration, dispenser: &mut Dispenser) {
        if let State::InSale { since, halted } = self.state {
            dispenser.valve_open = !halted && now >= since + SEGMENT_CHECK;
            if dispenser.nozzle.is_none() || dispenser.at_ceiling() {
                self.end_sale(dispenser);
            }
        }
        if self.state == State::Spent && dispenser.nozzle.is_none() {
            self.state = State::AtRest;
        }
    }

    fn hear(&mut self, byte: u8, now: Duration, dispenser: &mut Dispenser) -> Option<Speech> {
        let address_groups = [0xC0, 0xD0, 0xF0].map(|group| group | self.address_nibble);
        let may_begin = byte == 0xED || address_groups.contains(&byte);
        if now > std::mem::replace(&mut self.heard_at, now) + CHARACTER_TIMEOUT
            || self.heard.len() > 100
        {
            self.heard.clear();
        }
        if self.heard.is_empty() && !may_begin {
            return None;
        }
        self.heard.push(byte);
        let command = self.take_command()?;
        let reply = self.act_on(&command, now, dispenser)?;
        let mut bytes: Vec<u8> = reply.iter().flat_map(|it| [*it, !it]).collect();
        if self.kind.model == Model::Mechanical && command.get(1) == Some(&0xA0) {
            bytes = vec![0x96, 0x65];
        }
        Some(Speech {
            delay: ANSWER_DELAY,
            byte_gap: Duration::ZERO,
            bytes,
        })
    }

    fn lose_power(&mut self, dispenser: &mut Dispenser) {
        self.end_sale(dispenser);
        (self.locked_hose, self.reserved) = (None, false);
        if self.kind.f8 || dispenser.forgetful {
            self.state = State::Uninitialised;
            (dispenser.last_sale.volume, dispenser.last_sale.money) = Default::default();
            dispenser.prices.clear();
        }
    }
}
