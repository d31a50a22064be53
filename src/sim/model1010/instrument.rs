//! The instrument itself, behind either link: its stages, its valves and its display.

use std::collections::VecDeque;
use std::time::Duration;

use jiff::civil::DateTime;

use super::records::{Batch, Filling, Records, Transaction};
use super::traits::InstrumentTraits;
use crate::domain::{Decimals, Quantity};

/// The flow is 2400 units a minute.
pub(super) const UNITS_PER_SECOND: u32 = 40;
const USUAL_DATE: DateTime = jiff::civil::datetime(2026, 3, 1, 9, 0, 0, 0);

/// The codes of a batch's error.
const EMERGENCY_STOP: u16 = 1;
const OVERFILL: u16 = 2;
const POWER_FAILURE: u16 = 10;
const REMOTE_STOP: u16 = 15;
const TERMINATED: u16 = 38;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stage {
    #[default]
    Idle,
    AsksForDriver,
    AsksAboutButtons,
    AsksForLoad,
    AsksForArm,
    AsksForCompartment,
    AsksForRecipe,
    AwaitsStart,
    Flowing,
    Paused,
    PostLoad,
    AwaitsDisconnection,
}

/// Text from the computer.
#[derive(Clone, Debug, Default)]
pub struct Overlay {
    pub text: String,
    pub asks: bool,
    pub answer: Option<String>,
}

/// The number that follows NAK.
pub(super) type Refusable = Result<(), u8>;

#[derive(Default)]
pub struct Instrument {
    pub traits: InstrumentTraits,
    pub stage: Stage,
    /// The computer's last answer about the safety buttons.
    pub buttons_must_be_pressed: Option<bool>,
    pub stand_alone: bool,
    /// The instrument asks about the driver, and then for each compartment's arm, quantity and
    /// recipe.
    pub prompts: bool,
    pub blends: bool,
    pub weighs: bool,
    pub first_arm: u8,
    /// The gross accumulated total of each arm.
    pub totals: Vec<Quantity>,
    pub records: Records,
    pub overlay: Option<Overlay>,
    /// The reason that the computer last gave a driver.
    pub last_refusal: String,
    pub needs_reset: bool,
    pub power_failed: bool,
    /// The system's alarms, from the top bit down.
    pub alarms: u16,
    /// What the instrument's clock showed when the simulation began.
    pub clock_at_zero: DateTime,
    /// The batch under way, or the last one.
    pub batch: Batch,
    /// The compartment that comes next.
    pub next: Filling,
    pub(super) now: Duration,
    plan: VecDeque<Filling>,
    transaction: Option<Transaction>,
    flow_time: Duration,
    random: fastrand::Rng,
    /// Every batch with fuel in it, for tests to compare with the database.
    #[cfg(feature = "test-hooks")]
    pub delivered: Vec<Batch>,
    /// Rules of the manual that the master has broken.
    #[cfg(feature = "test-hooks")]
    pub breaches: Vec<String>,
}

impl Instrument {
    pub(super) fn new(kind: &str, date: Option<DateTime>, seed: u64) -> Self {
        Self {
            prompts: kind == "prompting",
            blends: kind == "blending",
            weighs: kind == "mass",
            first_arm: 1,
            clock_at_zero: date.unwrap_or(USUAL_DATE),
            random: fastrand::Rng::with_seed(seed),
            ..Self::default()
        }
    }

    /// Fits this arm and every arm before it. Each arm starts with a total, as if it had been in
    /// use for a while.
    pub(super) fn fit_arm(&mut self, position: u8, total: Option<Quantity>) {
        while self.totals.len() < usize::from(position.min(4)) {
            self.totals.push(Quantity::from_digits(
                self.random.u64(500_000..9_000_000),
                Decimals::new(0),
            ));
        }
        if let Some((fitted, total)) = self
            .totals
            .get_mut(usize::from(position).saturating_sub(1))
            .zip(total)
        {
            *fitted = total;
        }
    }

    pub(super) fn note_breach(&mut self, _rule: &str) {
        #[cfg(feature = "test-hooks")]
        self.breaches.push(_rule.into());
    }

    pub(super) fn clock(&self) -> DateTime {
        self.clock_at_zero
            .saturating_add(Duration::from_secs(self.now.as_secs()))
    }

    pub(super) fn set_clock(&mut self, time: DateTime) {
        self.clock_at_zero = time.saturating_sub(Duration::from_secs(self.now.as_secs()));
    }

    pub(super) fn position_of(&self, arm: u8) -> Result<u8, u8> {
        let index = arm
            .checked_sub(self.first_arm)
            .filter(|position| usize::from(*position) < self.totals.len());
        index.map(|index| index + 1).ok_or(32)
    }

    pub(super) fn number_of(&self, position: u8) -> u8 {
        self.first_arm + position.max(1) - 1
    }

    pub(super) fn total(&self, position: u8) -> Quantity {
        let total = usize::from(position)
            .checked_sub(1)
            .and_then(|index| self.totals.get(index));
        total.copied().unwrap_or_default()
    }

    /// Returns what the display shows for the arm at `position`.
    pub(super) fn shown(&self, position: u8) -> Batch {
        Some(self.batch)
            .filter(|batch| batch.filling.position == position)
            .unwrap_or_default()
    }

    pub(super) fn rate(&self, position: u8) -> u32 {
        u32::from(self.stage == Stage::Flowing && self.batch.filling.position == position)
            * UNITS_PER_SECOND
            * 60
    }

    fn has_open_batch(&self) -> bool {
        matches!(self.stage, Stage::Flowing | Stage::Paused)
    }

    pub(super) fn system_byte(&self) -> u8 {
        let connected = self.stage != Stage::Idle;
        let bits = [
            (connected, 0x88),
            (self.needs_reset, 0x40),
            (self.power_failed, 0x10),
            (self.alarms != 0, 0x02),
        ];
        bits.into_iter()
            .filter(|(is_set, _)| *is_set)
            .map(|(_, bit)| bit)
            .sum()
    }

    /// Returns four bits for each arm. The first arm has the top four bits.
    pub(super) fn arm_bits(&self) -> u16 {
        let bits = match self.stage {
            Stage::Flowing => 0b1000,
            Stage::Paused => 0b1100,
            _ => 0b0010 | u16::from(self.batch.error != 0),
        };
        match self.batch.filling.position {
            position @ 1..=4 => bits << (16 - 4 * position),
            _ => 0,
        }
    }

    pub(super) fn prompt_code(&self) -> u16 {
        match self.stage {
            Stage::Idle => 1,
            Stage::AwaitsStart => 13,
            Stage::AwaitsDisconnection => 16,
            _ => 0,
        }
    }

    pub(super) fn expect(&self, stage: Stage) -> Refusable {
        if self.stage == stage { Ok(()) } else { Err(9) }
    }

    pub(super) fn tick(&mut self, now: Duration) {
        let passed = now.saturating_sub(std::mem::replace(&mut self.now, now));
        if self.stage != Stage::Flowing {
            return;
        }
        self.flow_time += passed;
        let tenths = self.flow_time.as_millis() as u64 * u64::from(UNITS_PER_SECOND) / 100;
        let max = u64::from(self.batch.filling.preset) * 10;
        self.batch.gross = Quantity::from_digits(tenths.min(max), Decimals::new(1));
        if let Some(total) = self
            .totals
            .get_mut(usize::from(self.batch.filling.position).saturating_sub(1))
        {
            *total = self.batch.total_before + self.batch.gross;
        }
        if tenths >= max {
            self.close_batch(0);
            self.go_on();
        }
    }

    pub(super) fn connect(&mut self) {
        if self.stage != Stage::Idle
            || self.needs_reset
            || self.overlay.is_some()
            || self.records.is_blocked()
        {
            return;
        }
        (self.batch, self.last_refusal) = Default::default();
        self.stage = if self.prompts {
            Stage::AsksForDriver
        } else if self.traits.has_safety_buttons {
            Stage::AsksAboutButtons
        } else {
            Stage::AsksForLoad
        };
        if self.stand_alone {
            let own = |(compartment, position)| Filling {
                position,
                recipe: 1,
                compartment,
                preset: 400,
            };
            self.begin(
                String::new(),
                false,
                [(1, 1), (2, self.totals.len() as u8)].map(own).into(),
            );
        }
    }

    pub(super) fn disconnect(&mut self) {
        if self.has_open_batch() {
            self.alarms |= 0x0002;
        }
        self.end(OVERFILL);
        if let Some(transaction) = self.transaction.take() {
            self.records.add_transaction(Transaction {
                ended: self.clock(),
                ..transaction
            });
        }
        self.stage = Stage::Idle;
    }

    pub(super) fn lose_power(&mut self) {
        self.end(POWER_FAILURE);
        self.disconnect();
        self.power_failed = true;
        self.overlay = None;
    }

    fn begin(&mut self, truck: String, bottom: bool, plan: VecDeque<Filling>) {
        self.transaction = Some(Transaction {
            unique_number: self.random.u32(1..10_000_000),
            truck,
            bottom,
            stand_alone: self.stand_alone,
            started: self.clock(),
            first_batch: self.records.next_batch,
            ..Transaction::default()
        });
        self.plan = plan;
        self.go_on();
    }

    pub(super) fn take_load(
        &mut self,
        truck: String,
        bottom: bool,
        plan: VecDeque<Filling>,
    ) -> Refusable {
        self.expect(Stage::AsksForLoad)?;
        if !(1..=8).contains(&plan.len()) || plan.iter().any(|filling| filling.preset == 0) {
            return Err(15);
        }
        // The instrument's last recipe is switched off.
        if plan
            .iter()
            .any(|filling| !(1..16).contains(&filling.recipe))
        {
            return Err(31);
        }
        self.begin(truck, bottom, plan);
        Ok(())
    }

    fn go_on(&mut self) {
        self.stage = match self.plan.pop_front() {
            _ if self.prompts && !self.stand_alone => Stage::AsksForArm,
            Some(next) => {
                self.next = next;
                Stage::AwaitsStart
            }
            None if self.stand_alone => Stage::AwaitsDisconnection,
            None => Stage::PostLoad,
        };
    }

    /// The driver presses Start.
    pub(super) fn start(&mut self) {
        let filling = self.next;
        let started = self.clock();
        self.batch = Batch {
            filling,
            started,
            total_before: self.total(filling.position),
            ..Batch::default()
        };
        self.stage = Stage::Flowing;
        self.flow_time = Duration::ZERO;
    }

    fn close_batch(&mut self, error: u16) {
        (self.batch.error, self.batch.ended) = (error, self.clock());
        self.records.add_batch(self.batch);
        #[cfg(feature = "test-hooks")]
        self.delivered
            .extend(Some(self.batch).filter(|batch| !batch.gross.is_zero()));
    }

    fn end(&mut self, error: u16) {
        if self.has_open_batch() {
            self.close_batch(error);
        }
        if self.stage != Stage::Idle {
            self.stage = Stage::AwaitsDisconnection;
        }
    }

    pub(super) fn terminate(&mut self) -> Refusable {
        self.end(TERMINATED);
        if self.stage == Stage::Idle {
            Err(3)
        } else {
            Ok(())
        }
    }

    pub(super) fn answer_about_buttons(&mut self, must_be_pressed: bool) -> Refusable {
        self.expect(Stage::AsksAboutButtons)?;
        self.buttons_must_be_pressed = Some(must_be_pressed);
        self.stage = Stage::AsksForLoad;
        Ok(())
    }

    pub(super) fn complete(&mut self) -> Refusable {
        self.expect(Stage::PostLoad)?;
        self.terminate()
    }

    pub(super) fn pause(&mut self, position: u8) -> Refusable {
        if !self.has_open_batch() || self.batch.filling.position != position {
            return Err(4);
        }
        self.stage = Stage::Paused;
        Ok(())
    }

    /// Acts on the bits of the control-room stop.
    pub(super) fn control(&mut self, bits: u8) -> Refusable {
        if self.stand_alone {
            return Err(5);
        }
        if bits & 0x08 != 0 {
            self.needs_reset = true;
            self.alarms |= 0x8800;
            self.end(EMERGENCY_STOP);
            return Ok(());
        }
        let (position, bits) = if bits & 0x07 != 0 {
            (1, bits)
        } else {
            (2, bits >> 4)
        };
        self.pause(position)?;
        if bits & 0x04 != 0 {
            self.close_batch(REMOTE_STOP);
            self.go_on();
        } else if bits & 0x02 != 0 {
            self.stage = Stage::Flowing;
        }
        Ok(())
    }

    /// Each line begins with its alignment, or says that it is kept or cleared.
    pub(super) fn show(&mut self, lines: impl Iterator<Item = String>, asks: bool) {
        let texts: Vec<String> = lines
            .filter(|line| !line.starts_with('-'))
            .map(|line| line.chars().skip(1).collect())
            .collect();
        self.overlay = Some(Overlay {
            text: texts.join(" "),
            asks,
            answer: None,
        });
    }
}
