//! One arm's turn at its instrument: the poll, and the plain readings.

use std::time::Duration;

use super::Arm;
use super::instrument::{Heard, Instrument, Recognition};
use crate::api::BayNotice;
use crate::domain::Meter;
use crate::line::Wire;
use crate::protocol::driver::{Exchange, Turn};
use crate::protocol::model1010::dialect::{
    Answered, ArmId, Dialect, Failure, Instruction, Port, TRIES, with_retries,
};
use crate::protocol::session::{AUDIT_INTERVAL, Findings};
use crate::protocol::{BayReport, PumpState, arm_totalizer};

/// After a command that writes the instrument's memory, the manual asks for this long without
/// commands.
const REST: Duration = Duration::from_secs(3);
const PAUSE_WHILE_RESTING: Duration = Duration::from_millis(10);
const ALARM_INTERVAL: Duration = Duration::from_secs(5);
pub(super) const RETRY_INTERVAL: Duration = Duration::from_secs(1);

pub(super) struct Visit<'a, 'b, D> {
    pub dialect: &'a mut D,
    pub bay: &'a mut Instrument,
    pub turn: &'a mut Turn<'b, Arm>,
}

struct Call<'a, 'b> {
    turn: &'a mut Turn<'b, Arm>,
    quiet_until: &'a mut Duration,
}

impl Port for Call<'_, '_> {
    fn wire(&mut self) -> &mut Wire {
        self.turn.wire
    }

    fn address(&self) -> u8 {
        self.turn.session.config.address
    }

    fn stop_is_waiting(&mut self) -> bool {
        self.turn.stop_is_waiting()
    }

    fn begin_quiet_time(&mut self) {
        *self.quiet_until = self.turn.now() + REST;
    }
}

impl<D: Dialect> Visit<'_, '_, D> {
    /// Runs an exchange, and separates a failure of the line from what the instrument says.
    pub fn talk<T>(
        &mut self,
        say: impl FnOnce(&mut D, &mut dyn Port) -> Answered<T>,
    ) -> Exchange<Answered<T>> {
        let call = &mut Call {
            turn: self.turn,
            quiet_until: &mut self.bay.quiet_until,
        };
        match say(self.dialect, call) {
            Err(Failure::Line(error)) => Err(error),
            Err(Failure::Silent) => {
                self.turn.wire.note_no_good_answer();
                Ok(Err(Failure::Silent))
            }
            told => Ok(told),
        }
    }

    pub fn instruct(&mut self, instruction: &Instruction) -> Exchange<Answered> {
        self.bay.heard = Heard::Stale;
        self.talk(|dialect, port| match instruction.is_repeatable() {
            true => with_retries(port, |port| dialect.instruct(port, instruction)),
            false => dialect.instruct(port, instruction),
        })
    }

    /// Returns this point's arm, or `None` if the instrument has no such arm or this dialect cannot
    /// watch the arm.
    pub fn arm(&self) -> Option<ArmId> {
        let arm = self.bay.arm_of(self.turn.session.config.number);
        arm.filter(|arm| arm.position <= D::MAX_ARMS)
    }

    /// Reads the status again. Returns false if the instrument did not answer.
    pub fn refresh(&mut self) -> Exchange<bool> {
        self.bay.heard = Heard::Missed;
        let Ok(status) = self.talk(|dialect, port| dialect.status(port))? else {
            return Ok(false);
        };
        let first_arm = match status.first_arm.or(self.bay.first_arm) {
            Some(known) => Ok(known),
            None => self.talk(|dialect, port| dialect.first_arm(port))?,
        };
        if first_arm != Err(Failure::Silent) {
            self.bay.first_arm = Some(first_arm.unwrap_or(1));
            self.bay.take_status(status, self.turn.now());
        }
        Ok(self.bay.heard == Heard::Answered)
    }

    pub fn poll(&mut self) -> Exchange {
        if self.turn.now() < self.bay.quiet_until && self.turn.session.stop.is_none() {
            self.turn.wire.pause(PAUSE_WHILE_RESTING);
            return Ok(());
        }
        let is_lead = self.bay.is_lead(self.turn.session.config.number);
        if is_lead && !self.turn.session.presence.is_online() {
            self.bay.give_up_waiting_order();
            self.bay.first_arm = None;
            self.bay.recognition = Recognition::Due;
            self.bay.heard = Heard::Stale;
        }
        if self.bay.heard == Heard::Stale {
            self.refresh()?;
        }
        let now = self.turn.now();
        if self.bay.heard == Heard::Missed {
            self.turn.session.missed(now);
            return Ok(());
        }
        if self.turn.session.heard(now) || self.bay.status.is_being_programmed() {
            self.bay.ledger.doubt();
            self.turn.pump.setup_due = Some(now);
            self.turn.pump.meter_due = now;
        }
        self.read_live()?;
        // A memo or the end of an order must reach the station before the state that follows it.
        self.turn.session.outbox.append(&mut self.bay.outbox);
        self.show();
        Ok(())
    }

    /// Reads the running figures during a batch, and once more after the batch for its last
    /// figures.
    fn read_live(&mut self) -> Exchange {
        let Some(arm) = self.arm().filter(|_| self.turn.session.stop.is_none()) else {
            return Ok(());
        };
        let busy = self.bay.status.is_busy(arm.position);
        let known = &mut *self.turn.pump;
        let was_busy = std::mem::replace(&mut known.was_busy, busy);
        if (busy && !was_busy) || self.bay.status.is_idle() || self.bay.calling {
            known.live = None;
        }
        if !(busy || was_busy)
            || self.bay.status.is_idle()
            || *self.turn.session.state() == PumpState::Offline
        {
            return Ok(());
        }
        known.meter_due = Duration::ZERO;
        // The preset is asked for again at the start of a batch whose beginning was not seen.
        let meter = self
            .bay
            .meters
            .get(&arm.position)
            .copied()
            .unwrap_or(arm.position);
        let last = known.live;
        let preset = last.and_then(|live| live.preset);
        if let Ok(mut live) =
            self.talk(|dialect, port| dialect.live(port, arm, meter, last.is_none()))?
        {
            live.preset = live.preset.or(preset);
            self.turn.pump.live =
                Some(live).filter(|_| last.is_none_or(|last| live.gross >= last.gross));
        }
        Ok(())
    }

    pub fn read_setup(&mut self) -> Exchange {
        self.turn.pump.setup_due = None;
        let Some(arm) = self.arm() else { return Ok(()) };
        match self.talk(|dialect, port| dialect.arm_setup(port, arm))? {
            Ok(setup) => {
                self.bay.meters.extend(
                    setup
                        .meter
                        .filter(|meter| *meter > 0)
                        .map(|meter| (arm.position, meter)),
                );
                if setup
                    .unit
                    .is_some_and(|unit| self.bay.learn_unit(arm, unit))
                {
                    self.bay.save_memo();
                    self.show();
                }
            }
            Err(Failure::Busy) => self.turn.pump.setup_due = Some(self.turn.now() + RETRY_INTERVAL),
            // The site file's unit holds, until a record tells the true one.
            Err(_) => {}
        }
        Ok(())
    }

    /// Returns `None` if the meter must be asked for again, because the request gave way to a stop
    /// or met noise.
    fn ask_for_meter(&mut self) -> Exchange<Option<Option<Meter>>> {
        let total = match self.arm() {
            Some(arm) => Some(self.talk(|dialect, port| dialect.total(port, arm))?),
            None => None,
        };
        if total == Some(Err(Failure::Silent)) && self.turn.pump.meter_silences < TRIES {
            self.turn.pump.meter_silences += u32::from(!self.turn.stop_is_waiting());
            self.bay.heard = Heard::Stale;
            return Ok(None);
        }
        self.turn.pump.meter_silences = 0;
        Ok(Some(total.and_then(Result::ok).map(|total| Meter {
            hose: self.turn.session.config.first_hose(),
            volume: arm_totalizer(total),
            money: None,
        })))
    }

    /// Shows the station the meter by which the station can tell this instrument from another
    /// loop's.
    pub fn introduce(&mut self) -> Exchange {
        if let Some(meter) = self.ask_for_meter()? {
            self.bay.recognition = Recognition::Awaited;
            self.bay.report(BayReport::Arrived(meter));
        }
        Ok(())
    }

    /// A batch that began since the last poll would put the total ahead of the sales.
    pub fn read_meter(&mut self) -> Exchange {
        let Some(meter) = self.ask_for_meter()? else {
            return Ok(());
        };
        if !self.refresh()? || !self.bay.meters_are_at_rest() {
            return Ok(());
        }
        self.turn.pump.meter_due = self.turn.now() + AUDIT_INTERVAL;
        self.turn.session.hand_over(Findings {
            meters: Some(meter.into_iter().collect()),
            ..Findings::default()
        });
        Ok(())
    }

    pub fn read_alarms(&mut self) -> Exchange {
        self.bay.alarms_due = self.turn.now() + ALARM_INTERVAL;
        if let Ok(alarms) = self.talk(|dialect, port| dialect.alarms(port))? {
            let fresh: Vec<_> = alarms
                .iter()
                .filter(|alarm| !self.bay.alarms.contains(alarm))
                .map(|alarm| alarm.words())
                .collect();
            if !fresh.is_empty() {
                self.bay.notice(BayNotice::NewAlarms { alarms: fresh });
            }
            self.bay.alarms = alarms;
        }
        Ok(())
    }
}
