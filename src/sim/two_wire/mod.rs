//! A Gilbarco Two-Wire pump: its states, and the single-word commands that move it.

mod blocks;
mod kind;
mod replies;

use std::time::Duration;

use self::blocks::{Preset, Reception};
use self::kind::{EndOfSale, Kind};
use super::dispenser::Ceiling;
use super::lag::Lag;
use super::{Dispenser, Electronics, Make, Traits, Transmission};
use crate::domain::{Hose, Level, Limit, Money, PointConfig, Volume};

pub(super) const MAKE: Make = Make {
    protocol: "two-wire",
    kinds: kind::NAMES,
    build: |name, point, _| Box::new(TwoWirePump::new(name, point)),
};

/// The segments light up for this long before the valve opens.
const LAMP_TEST: Duration = Duration::from_millis(600);
/// A pump that passes through "authorised" stays there for this long with its nozzle out.
const MOTOR_START: Duration = Duration::from_millis(300);
/// No drawn pump takes longer than this to begin an answer.
const MAX_ANSWER_DELAY: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    /// The pump is off or calling, depending on its nozzle.
    AtRest,
    Authorized {
        since: Duration,
    },
    Busy {
        since: Duration,
    },
    Stopped,
    /// The pump shows AUTH on its way from a stop back to its sale.
    Resuming {
        until: Duration,
    },
    /// The sale has ended. `told` is true once a poll has been answered with that status.
    Ended {
        told: bool,
    },
}

struct TwoWirePump {
    address_nibble: u8,
    kind: Kind,
    state: State,
    data_error: bool,
    reception: Option<Reception>,
    /// The pump has accepted this preset, which is not yet used up or cancelled.
    preset: Option<Preset>,
    /// A cancelled preset that an older pump applies to a plain authorisation.
    lingering_preset: Option<Preset>,
    level: Level,
    /// The nozzle has been out since this time.
    lifted_at: Option<Duration>,
    /// The status still shows these states, which commands have ended.
    status_lag: Lag<State>,
}

impl TwoWirePump {
    fn new(kind: &str, point: &PointConfig) -> Self {
        Self {
            address_nibble: point.address % 16,
            kind: Kind::new(kind, point),
            state: State::AtRest,
            data_error: false,
            reception: None,
            preset: None,
            lingering_preset: None,
            level: Level::One,
            lifted_at: None,
            status_lag: Lag::new(),
        }
    }

    /// Gives the largest sale that the display can hold.
    fn capacity(&self, dispenser: &Dispenser) -> Ceiling {
        let (money, volume) = match dispenser.is_wide() {
            true => (99_999_999, 99_999_999),
            false => (10_u64.pow(self.kind.money_digits) - 1, 999_999),
        };
        Ceiling {
            money: Money::from_digits(money, self.kind.money),
            volume: Volume::from_digits(volume, self.kind.sale_volume),
        }
    }

    fn ceiling(&self, dispenser: &Dispenser) -> Ceiling {
        let display = self.capacity(dispenser);
        match self.preset.as_ref().map(|preset| preset.limit) {
            Some(Limit::Money(money)) => Ceiling { money, ..display },
            Some(Limit::Volume(volume)) => Ceiling { volume, ..display },
            None => display,
        }
    }

    fn hang_up(&mut self, dispenser: &mut Dispenser) {
        let delivered = self.finish(dispenser);
        self.preset = None;
        self.lingering_preset = None;
        self.status_lag.clear();
        if delivered {
            dispenser.start_run_on(self.capacity(dispenser));
        }
        if delivered && self.kind.end_of_sale != EndOfSale::Never {
            self.state = State::Ended { told: false };
        }
    }

    fn finish(&mut self, dispenser: &mut Dispenser) -> bool {
        self.state = State::AtRest;
        match self.kind.shows_previous_sale {
            true => dispenser.end_sale(),
            false => dispenser.end_sale_on_display(),
        }
    }

    /// Keeps the state from before a command in the status, if the command has changed it.
    fn delay_status(&mut self, before: State, now: Duration, dispenser: &Dispenser) {
        if self.state != before {
            self.status_lag
                .hold(before, now, dispenser.traits.status_lag);
        }
    }

    fn stop(&mut self, now: Duration, dispenser: &mut Dispenser) {
        let before = self.state;
        let stays_in_sale = dispenser.has_delivered() || self.kind.stops_without_fuel;
        match self.state {
            State::Busy { .. } if stays_in_sale => {
                self.state = State::Stopped;
                dispenser.valve_open = false;
            }
            State::Resuming { .. } => self.state = State::Stopped,
            State::Stopped | State::Ended { .. } => {}
            _ => {
                self.finish(dispenser);
                let cancelled = self.preset.take().or(self.lingering_preset.take());
                self.lingering_preset = cancelled.filter(|_| self.kind.keeps_cancelled_preset);
            }
        }
        self.delay_status(before, now, dispenser);
    }

    fn authorize(&mut self, now: Duration, dispenser: &mut Dispenser) {
        let before = self.state;
        let only_clears = dispenser.traits.authorize_in_off_clears && dispenser.nozzle.is_none();
        match self.state {
            State::AtRest if only_clears => {
                dispenser.finish_run_on();
                dispenser.last_sale.volume = Volume::ZERO;
                dispenser.last_sale.money = Money::ZERO;
            }
            State::AtRest => {
                self.preset = self.preset.take().or(self.lingering_preset.take());
                self.state = State::Authorized { since: now };
                self.tick(now, dispenser);
            }
            State::Stopped => {
                let no_fuel_yet = dispenser.sale.filter(|sale| sale.is_empty());
                if let Some(sale) = no_fuel_yet.filter(|_| !self.kind.keeps_cancelled_preset) {
                    self.preset = None;
                    dispenser.begin_sale(
                        sale.hose,
                        sale.level,
                        sale.price,
                        self.ceiling(dispenser),
                    );
                }
                let until = now + dispenser.traits.time_in_auth;
                self.state = State::Resuming { until };
                self.finish_resuming(now);
            }
            _ => {}
        }
        self.delay_status(before, now, dispenser);
    }

    fn finish_resuming(&mut self, now: Duration) {
        if matches!(self.state, State::Resuming { until } if until <= now) {
            let since = now.saturating_sub(LAMP_TEST);
            self.state = State::Busy { since };
        }
    }

    /// Says whether an authorised pump with its nozzle out is still getting ready.
    fn is_starting(&self, authorized_at: Duration, now: Duration, dispenser: &Dispenser) -> bool {
        let ready_since = authorized_at.max(self.lifted_at.unwrap_or(now));
        now.saturating_sub(ready_since) < dispenser.traits.time_in_auth
            || self.kind.passes_through_authorized && now < authorized_at + MOTOR_START
    }

    fn in_blip(&self, dispenser: &Dispenser) -> bool {
        matches!(self.state, State::Busy { .. }) && dispenser.in_blip()
    }

    fn status(&mut self, now: Duration, dispenser: &Dispenser) -> u8 {
        let code = match self.status_lag.shown(now).unwrap_or(self.state) {
            _ if std::mem::take(&mut self.data_error) => 0x0,
            State::AtRest if dispenser.nozzle.is_some() => 0x7,
            State::AtRest => 0x6,
            State::Authorized { .. } | State::Resuming { .. } => 0x8,
            State::Busy { .. } if self.in_blip(dispenser) => 0x6,
            State::Busy { .. } => 0x9,
            State::Stopped => 0xC,
            State::Ended { .. } if self.kind.end_of_sale == EndOfSale::Once => {
                self.state = State::AtRest;
                0xA
            }
            State::Ended { .. } => {
                self.state = State::Ended { told: true };
                0xB
            }
        };
        code << 4 | self.address_nibble
    }

    fn command(&mut self, code: u8, now: Duration, dispenser: &mut Dispenser) -> Option<Vec<u8>> {
        let readable = matches!(
            self.state,
            State::AtRest | State::Stopped | State::Ended { .. }
        ) || self.in_blip(dispenser);
        if self.preset.is_some() && self.state == State::AtRest && matches!(code, 2 | 4..=6) {
            dispenser.note_breach("a command other than poll, stop or authorize after a preset");
        }
        match code {
            0 => return Some(vec![self.status(now, dispenser)]),
            1 => self.authorize(now, dispenser),
            2 if self.data_error || self.state != State::AtRest => {
                return Some(vec![self.status(now, dispenser)]);
            }
            2 => {
                self.reception = Some(Reception::default());
                return Some(vec![0xD0 | self.address_nibble]);
            }
            3 => self.stop(now, dispenser),
            4 if readable => return Some(self.transaction(dispenser)),
            5 if readable && !dispenser.traits.ignores_totals => {
                return Some(self.totals(dispenser));
            }
            6 if matches!(self.state, State::Busy { .. }) => return Some(self.live(dispenser)),
            _ => {}
        }
        None
    }
}

impl Electronics for TwoWirePump {
    fn tick(&mut self, now: Duration, dispenser: &mut Dispenser) {
        let was_out = self.lifted_at.is_some();
        self.lifted_at = dispenser.nozzle.map(|_| self.lifted_at.unwrap_or(now));
        self.finish_resuming(now);
        match (self.state, dispenser.nozzle) {
            (State::Ended { .. }, _) => {}
            (_, None) if was_out => self.hang_up(dispenser),
            (State::Authorized { since }, Some(hose)) => {
                let allowed = self
                    .preset
                    .as_ref()
                    .is_none_or(|preset| preset.allows(hose));
                if allowed && !self.is_starting(since, now, dispenser) {
                    let preset_level = self.preset.as_ref().and_then(|preset| preset.level);
                    self.level = preset_level.unwrap_or(self.level);
                    let price = dispenser.price(hose, self.level);
                    dispenser.begin_sale(hose, self.level, price, self.ceiling(dispenser));
                    self.state = State::Busy { since: now };
                }
            }
            (State::Busy { since }, _) => dispenser.valve_open = now >= since + LAMP_TEST,
            _ => {}
        }
    }

    fn hear(&mut self, word: u8, now: Duration, dispenser: &mut Dispenser) -> Option<Transmission> {
        let code = word >> 4;
        let is_ours = word & 0x0F == self.address_nibble;
        let is_data = code >= 0xE && self.reception.is_some();
        let is_command = !is_data && (is_ours && code <= 6 || word == 0xFC);
        if is_command && dispenser.misses_message() {
            return None;
        }
        if self.state == (State::Ended { told: true }) && !(code == 0 && is_ours) {
            self.state = State::AtRest;
        }
        let bytes = if is_data {
            self.receive_word(word, now, dispenser)
        } else {
            self.leave_data_state();
            if word == 0xFC {
                self.stop(now, dispenser);
            }
            is_ours.then(|| self.command(code, now, dispenser))?
        }?;
        Some(Transmission {
            delay: self.kind.answer_delay + dispenser.draw_reply_delay(),
            byte_gap: self.kind.word_gap,
            bytes,
        })
    }

    /// The sale in progress ends where it is, and stays readable.
    fn lose_power(&mut self, dispenser: &mut Dispenser) {
        self.finish(dispenser);
        self.preset = None;
        self.lingering_preset = None;
        self.reception = None;
        self.data_error = false;
        self.status_lag.clear();
        if dispenser.forgetful {
            (dispenser.last_sale.volume, dispenser.last_sale.money) = Default::default();
            self.state = State::AtRest;
        }
    }

    fn change_grade(&mut self, hose: Hose, dispenser: &mut Dispenser) {
        if self.state == State::AtRest {
            dispenser.nozzle = Some(hose);
        }
    }

    /// A pump that shows the end of a transaction has its final figures by then, so only other
    /// pumps run on.
    fn adapt_traits(&self, traits: &mut Traits, random: &mut fastrand::Rng) {
        let room = MAX_ANSWER_DELAY.saturating_sub(self.kind.answer_delay);
        traits.reply_delay = traits.reply_delay.min(room);
        if self.kind.end_of_sale == EndOfSale::Never {
            traits.draw_run_on(random);
        }
    }
}
