//! One pump on a loop: what a hand does to it, and which bytes reach its electronics.

use std::time::Duration;

use super::customer::Customers;
use super::{Dispenser, Electronics, Transmission};
use crate::api::PumpAction;
use crate::domain::PointConfig;

/// A pump that paces its words starts each word this long after the start of the last word.
const PACED_WORD: Duration = Duration::from_micros(6500);

pub struct Pump {
    pub config: PointConfig,
    pub dispenser: Dispenser,
    pub(super) electronics: Box<dyn Electronics>,
    pub(super) customers: Customers,
    pub(super) plugged: bool,
    pub(super) powered: bool,
}

impl Pump {
    pub(super) fn tick(&mut self, now: Duration) {
        self.dispenser.finish_sale();
        if self.powered {
            self.electronics.tick(now, &mut self.dispenser);
        }
    }

    /// `silence` is the time from the end of the loop's last answer to the start of this byte.
    pub(super) fn hear(
        &mut self,
        byte: u8,
        now: Duration,
        silence: Duration,
        byte_time: Duration,
    ) -> Option<Transmission> {
        let deaf = silence < self.dispenser.traits.deaf_time && !self.electronics.awaits(byte);
        if deaf || !self.plugged || !self.powered {
            return None;
        }
        let mut transmission = self.electronics.hear(byte, now, &mut self.dispenser)?;
        if self.dispenser.traits.paced_words {
            transmission.byte_gap = PACED_WORD.saturating_sub(byte_time);
        }
        Some(transmission)
    }

    pub(super) fn act(&mut self, action: PumpAction, now: Duration) {
        if let PumpAction::Lift(..) | PumpAction::HangUp = action {
            self.customers.leave(now);
            self.dispenser.nozzle = None;
            self.tick(now);
        }
        match action {
            PumpAction::Lift(hose, demand) => {
                self.dispenser.nozzle = Some(hose);
                self.dispenser.demand = demand;
            }
            PumpAction::HangUp => {}
            PumpAction::ChangeGrade(hose) => {
                let is_other = self.dispenser.nozzle.is_some_and(|lifted| lifted != hose);
                if self.powered && is_other && self.config.grade_on(hose).is_some() {
                    self.electronics.change_grade(hose, &mut self.dispenser);
                }
            }
            PumpAction::ManualMode { on } => self.dispenser.manual = on,
            PumpAction::Cable { plugged } => self.plugged = plugged,
            PumpAction::Power { on } => {
                if self.powered && !on {
                    self.dispenser.finish_run_on();
                    self.electronics.lose_power(&mut self.dispenser);
                }
                self.powered = on;
            }
        }
        self.tick(now);
    }
}
