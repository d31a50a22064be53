//! A Tokheim dispenser: its states, and how it picks its commands off the line.

mod commands;
mod kind;
mod replies;

use std::time::Duration;

use self::kind::{Kind, Model, Widths};
use super::dispenser::Ceiling;
use super::lag::Lag;
use super::{Dispenser, Electronics, Make, Transmission};
use crate::domain::{Decimals, Hose, Level, Money, PointConfig, Price, Volume};

pub(super) const MAKE: Make = Make {
    protocol: "tokheim",
    kinds: kind::NAMES,
    build: |name, point, dispenser| Box::new(TokheimPump::new(name, point, dispenser)),
};

const SEGMENT_CHECK: Duration = Duration::from_millis(600);
const ANSWER_DELAY: Duration = Duration::from_millis(3);
/// A silence this long ends a command that was cut short.
const CHARACTER_TIMEOUT: Duration = Duration::from_millis(40);
/// The longest command, a wide price message to a variable blender, has 116 bytes.
const MAX_HEARD_BYTES: usize = 120;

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

/// An authorisation that the pump has accepted and not yet acted on.
#[derive(Clone, Copy)]
struct PendingSale {
    due: Duration,
    hose: Hose,
    price: Price,
    ceiling: Ceiling,
}

struct TokheimPump {
    address_nibble: u8,
    kind: Kind,
    price_decimals: Decimals,
    state: State,
    /// The last bytes heard, and when.
    heard: Vec<u8>,
    heard_at: Duration,
    /// The hose that the auxiliary board has named; the board hides the other hoses until it is
    /// acknowledged.
    locked_hose: Option<Hose>,
    level: Level,
    allowed_hoses: u8,
    blends: Vec<u8>,
    reserved: bool,
    pending_sale: Option<PendingSale>,
    /// The true status when it was last checked.
    last_status: Option<u8>,
    status_lag: Lag<u8>,
    last_hose: Hose,
    /// The last prices that the auxiliary board took had a zero among them.
    has_zero_price: bool,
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
            pending_sale: None,
            last_status: None,
            status_lag: Lag::new(),
            last_hose: Hose(point.grades.len() as u8),
            has_zero_price: false,
        }
    }

    fn lifted(&self, dispenser: &Dispenser) -> Option<Hose> {
        let hidden =
            |hose: &Hose| self.kind.f8 && self.locked_hose.is_some_and(|locked| locked != *hose);
        dispenser.nozzle.filter(|hose| !hidden(hose))
    }

    fn true_status(&self, dispenser: &Dispenser) -> u8 {
        match self.state {
            State::Uninitialised => 0x2F,
            State::AtRest if self.lifted(dispenser).is_some() => {
                0xA0 + u8::from(self.level == Level::Two)
            }
            State::AtRest | State::Spent => 0x20,
            State::InSale { halted: true, .. } => 0x98,
            State::InSale { .. } if dispenser.in_blip() => 0x20,
            State::InSale { .. } if !dispenser.valve_open => 0x90,
            State::InSale { .. } if dispenser.has_delivered() => 0xF0,
            State::InSale { .. } => 0xD0,
        }
    }

    /// Gives the status that goes into a reply, which may be an earlier one.
    fn status(&self, dispenser: &Dispenser) -> u8 {
        let earlier = self.status_lag.shown(self.heard_at);
        earlier.unwrap_or_else(|| self.true_status(dispenser))
    }

    /// Call this method after anything that may change the status, so that the earlier status is
    /// still shown for a while.
    fn track_status(&mut self, now: Duration, dispenser: &Dispenser) {
        let status = self.true_status(dispenser);
        if let Some(earlier) = self
            .last_status
            .replace(status)
            .filter(|last| *last != status)
        {
            self.status_lag
                .hold(earlier, now, dispenser.traits.status_lag);
        }
    }

    fn start_pending_sale(&mut self, now: Duration, dispenser: &mut Dispenser) {
        self.pending_sale
            .take_if(|sale| dispenser.nozzle != Some(sale.hose));
        if let Some(sale) = self.pending_sale.take_if(|sale| sale.due <= now) {
            dispenser.begin_sale(sale.hose, self.level, sale.price, sale.ceiling);
            self.state = State::InSale {
                since: sale.due,
                halted: false,
            };
            self.track_status(sale.due, dispenser);
        }
    }

    /// Returns true if fuel was delivered.
    fn end_sale(&mut self, dispenser: &mut Dispenser) -> bool {
        self.pending_sale = None;
        self.state = State::Spent;
        self.level = Level::One;
        self.allowed_hoses = u8::MAX;
        dispenser.end_sale_on_display()
    }

    /// Returns the command that ends with the last byte heard, without its complements. A dispenser
    /// has no start mark to go by, so it looks for its own address at the head of any whole
    /// command.
    fn take_command(&mut self, widths: Widths) -> Option<Vec<u8>> {
        let whole_from = |start: usize| {
            let (pairs, []) = self.heard.get(start..)?.as_chunks::<2>() else {
                return None;
            };
            let data: Vec<u8> = pairs
                .iter()
                .map(|&[byte, complement]| (byte == !complement).then_some(byte))
                .collect::<Option<_>>()?;
            let &[address, code, ref arguments @ ..] = data.as_slice() else {
                return None;
            };
            let is_ours =
                address == 0xED || address >> 4 != 0xE && address & 0x0F == self.address_nibble;
            let length = self
                .kind
                .argument_length(address >> 4, code, arguments, widths)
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
        self.start_pending_sale(now, dispenser);
        if let State::InSale { since, halted } = self.state {
            dispenser.valve_open = !halted && now >= since + SEGMENT_CHECK;
            let is_over = dispenser.nozzle.is_none() || dispenser.at_ceiling();
            if is_over && self.end_sale(dispenser) {
                let largest = Widths::of(dispenser).largest_amount();
                dispenser.start_run_on(Ceiling {
                    money: Money::from_digits(largest, dispenser.money_decimals),
                    volume: Volume::from_digits(largest, dispenser.volume_decimals),
                });
            }
        }
        if self.state == State::Spent && dispenser.nozzle.is_none() {
            self.state = State::AtRest;
        }
        self.track_status(now, dispenser);
    }

    fn hear(&mut self, byte: u8, now: Duration, dispenser: &mut Dispenser) -> Option<Transmission> {
        let address_groups = [0xC0, 0xD0, 0xF0].map(|group| group | self.address_nibble);
        let may_begin = byte == 0xED || address_groups.contains(&byte);
        if now > std::mem::replace(&mut self.heard_at, now) + CHARACTER_TIMEOUT
            || self.heard.len() > MAX_HEARD_BYTES
        {
            self.heard.clear();
        }
        if self.heard.is_empty() && !may_begin {
            return None;
        }
        self.heard.push(byte);
        let command = self.take_command(Widths::of(dispenser))?;
        if dispenser.misses_message() {
            return None;
        }
        self.start_pending_sale(now, dispenser);
        let reply = self.act_on(&command, now, dispenser);
        self.track_status(now, dispenser);
        let mut bytes: Vec<u8> = reply?.iter().flat_map(|sent| [*sent, !sent]).collect();
        if self.kind.model == Model::Mechanical && command.get(1) == Some(&0xA0) {
            bytes = vec![0x96, 0x65];
        }
        Some(Transmission {
            delay: ANSWER_DELAY + dispenser.draw_reply_delay(),
            byte_gap: Duration::ZERO,
            bytes,
        })
    }

    fn lose_power(&mut self, dispenser: &mut Dispenser) {
        self.end_sale(dispenser);
        self.locked_hose = None;
        self.reserved = false;
        self.last_status = None;
        self.status_lag.clear();
        if self.kind.f8 || dispenser.forgetful {
            self.state = State::Uninitialised;
            (dispenser.last_sale.volume, dispenser.last_sale.money) = Default::default();
            if !dispenser.own_prices {
                dispenser.prices.clear();
            }
        }
    }

    fn change_grade(&mut self, hose: Hose, dispenser: &mut Dispenser) {
        if self.state == State::AtRest && self.pending_sale.is_none() {
            dispenser.nozzle = Some(hose);
        }
    }
}
