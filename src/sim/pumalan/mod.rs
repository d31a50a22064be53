//! A PumaLAN head: its states, its timers, and the messages that it keeps for the master.

mod link;
mod messages;

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use self::link::Link;
use super::dispenser::Ceiling;
use super::lag::Lag;
use super::{Dispenser, Electronics, Make, Transmission};
use crate::domain::{Decimals, Hose, Level, Money, PointConfig, Price, Volume};

pub(super) const MAKE: Make = Make {
    protocol: "pumalan",
    kinds: &[
        "multi",
        "standard",
        "extended",
        "counting",
        "mixer",
        "standard_mixer",
    ],
    build: |name, point, dispenser| Box::new(Head::new(name, point, dispenser)),
};

/// A head that hears nothing for this long stops delivering.
const POLLING_TIMEOUT: Duration = Duration::from_secs(5);
const MOTOR_START: Duration = Duration::from_millis(600);
const MAX_WAITING_MESSAGES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Standard,
    Extended,
    /// A counting head also sends the long end of delivery.
    Counting,
    Multi,
    Mixer,
    /// This mixer speaks only the standard protocol, and so keeps its own prices.
    StandardMixer,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Idle,
    Waiting,
    Delivering {
        since: Duration,
        manual: bool,
        prepaid: bool,
    },
    /// The call was refused or the sale has finished, and the nozzle is still out.
    Spent,
}

struct Head {
    address: u8,
    kind: Kind,
    price_decimals: Decimals,
    products: Vec<u8>,
    state: State,
    link: Link,
    polled_at: Duration,
    /// The head sends these messages in order at general polls, each no earlier than its time.
    waiting: VecDeque<(Duration, String)>,
    /// The head still shows these states, which a credit or a stop has ended.
    status_lag: Lag<State>,
    /// The credit and the cash price of each hose, which last through a power cut.
    manual_prices: BTreeMap<Hose, [Price; 2]>,
    protocol_error: u8,
    told_mode: (bool, Option<u8>),
    lamps: u8,
    parameters: BTreeMap<String, String>,
}

impl Head {
    fn new(name: &str, point: &PointConfig, dispenser: &mut Dispenser) -> Self {
        let kind = match name {
            "standard" => Kind::Standard,
            "extended" => Kind::Extended,
            "counting" => Kind::Counting,
            "mixer" => Kind::Mixer,
            "standard_mixer" => Kind::StandardMixer,
            _ => Kind::Multi,
        };
        let option = |key| point.format.options.get(key);
        let codes = |list: &serde_json::Value| {
            list.as_array()?
                .iter()
                .map(|value| Some(value.as_u64()? as u8 % 16))
                .collect()
        };
        let usual = match kind {
            Kind::Mixer => vec![2, 7, 8],
            Kind::Multi => [4, 3, 1, 6].into_iter().take(point.grades.len()).collect(),
            _ => vec![0],
        };
        dispenser.volume_decimals = point.format.volume_decimals.unwrap_or(Decimals::new(2));
        if kind == Kind::StandardMixer {
            let oil = Price::from_digits(60, Decimals::new(3));
            dispenser.own_prices = true;
            for price in dispenser.prices.values_mut() {
                *price += oil.rounded_down(point.format.price_decimals);
            }
        }
        Self {
            address: b'0' + point.address.wrapping_sub(1) % 32,
            kind,
            price_decimals: point.format.price_decimals,
            products: option("products").and_then(codes).unwrap_or(usual),
            state: State::Idle,
            link: Link::default(),
            polled_at: Duration::ZERO,
            waiting: VecDeque::new(),
            status_lag: Lag::new(),
            manual_prices: dispenser
                .prices
                .iter()
                .map(|(place, price)| (place.0, [*price; 2]))
                .collect(),
            protocol_error: 0,
            told_mode: (false, None),
            lamps: 0,
            parameters: (1..=20)
                .map(|number| (format!("{number:02}"), "00".into()))
                .collect(),
        }
    }

    fn product_on(&self, hose: Hose) -> u8 {
        self.products
            .get(usize::from(hose.0) - 1)
            .copied()
            .unwrap_or(0)
    }

    fn tell(&mut self, message: String) {
        self.tell_from(Duration::ZERO, message);
    }

    fn tell_from(&mut self, due: Duration, message: String) {
        if self.waiting.len() < MAX_WAITING_MESSAGES {
            self.waiting.push_back((due, message));
        }
    }

    fn withdraw_call(&mut self) {
        self.waiting
            .retain(|(_, message)| !message.starts_with(['A', 'B']));
    }

    fn shown_state(&self) -> State {
        self.status_lag.shown(self.polled_at).unwrap_or(self.state)
    }

    fn begin(
        &mut self,
        hose: Hose,
        price: Price,
        limit: (u64, u64),
        state: State,
        dispenser: &mut Dispenser,
    ) {
        let ceiling = match limit {
            (0, tenths) => (999_999, Volume::from_digits(tenths, Decimals::new(1))),
            (amount, _) => (
                amount * 1000,
                Volume::from_digits(99_999, dispenser.volume_decimals),
            ),
        };
        let ceiling = Ceiling {
            money: Money::from_digits(ceiling.0, dispenser.money_decimals),
            volume: ceiling.1,
        };
        // Two per cent of oil makes a mixture dearer than its base.
        let oil = Price::from_digits(
            u64::from(self.kind == Kind::Mixer) * 60,
            self.price_decimals,
        );
        dispenser.begin_sale(hose, Level::One, price + oil, ceiling);
        self.state = state;
    }

    /// Ends a delivery with an end-of-delivery message, or ends a wait for credit with no message.
    fn finish(&mut self, dispenser: &mut Dispenser) {
        self.finish_with_lag(Duration::ZERO, dispenser);
    }

    /// The end-of-delivery message waits for the lag, or for the head's own delay if longer.
    fn finish_with_lag(&mut self, lag: Duration, dispenser: &mut Dispenser) {
        if let State::Delivering {
            manual, prepaid, ..
        } = self.state
        {
            // A display that clears late must not put the last sale into the message of a sale
            // without fuel.
            let sale = dispenser.sale.unwrap_or(dispenser.last_sale);
            dispenser.end_sale_on_display();
            let message = self.end_of_delivery(sale, manual, prepaid, dispenser);
            self.tell_from(dispenser.now + lag.max(dispenser.traits.late_end), message);
        }
        self.withdraw_call();
        if self.state != State::Idle {
            self.state = State::Spent;
        }
    }
}

impl Electronics for Head {
    fn tick(&mut self, now: Duration, dispenser: &mut Dispenser) {
        let mode = (dispenser.manual, dispenser.error_code);
        if std::mem::replace(&mut self.told_mode, mode) != mode {
            self.finish(dispenser);
            self.tell("S".into());
        }
        let unpolled = !dispenser.manual && now > self.polled_at + POLLING_TIMEOUT;
        match (self.state, dispenser.nozzle) {
            (State::Idle, Some(hose)) if dispenser.manual => {
                let price = self
                    .manual_prices
                    .get(&hose)
                    .map(|prices| prices[0])
                    .unwrap_or_default();
                let state = State::Delivering {
                    since: now,
                    manual: true,
                    prepaid: false,
                };
                self.begin(hose, price, (999, 0), state, dispenser);
            }
            (State::Idle, Some(hose)) if !unpolled && dispenser.error_code.is_none() => {
                self.state = State::Waiting;
                let call = self.call(hose);
                self.tell(call);
            }
            (State::Idle, _) => {}
            (_, None) => {
                self.finish(dispenser);
                self.state = State::Idle;
                self.status_lag.clear();
            }
            (State::Delivering { .. } | State::Waiting, _)
                if unpolled || dispenser.at_ceiling() =>
            {
                self.finish(dispenser)
            }
            (State::Delivering { since, .. }, _) => {
                dispenser.valve_open = now >= since + MOTOR_START
            }
            _ => {}
        }
    }

    fn hear(&mut self, byte: u8, now: Duration, dispenser: &mut Dispenser) -> Option<Transmission> {
        self.hear_byte(byte, now, dispenser)
    }

    fn awaits(&self, byte: u8) -> bool {
        self.link.awaits(byte)
    }

    fn change_grade(&mut self, hose: Hose, dispenser: &mut Dispenser) {
        if self.state == State::Waiting {
            dispenser.nozzle = Some(hose);
            self.withdraw_call();
            self.tell(self.call(hose));
        }
    }

    /// An end of delivery is kept through a power cut. The automatic prices are lost.
    fn lose_power(&mut self, dispenser: &mut Dispenser) {
        self.finish(dispenser);
        self.status_lag.clear();
        for (hose, [credit, _]) in &self.manual_prices {
            dispenser.take_price(*hose, Level::One, *credit);
        }
        if dispenser.forgetful {
            self.link = Link::after_losing_data();
            self.protocol_error = 33;
            self.waiting.clear();
        }
        self.tell("S".into());
    }
}
