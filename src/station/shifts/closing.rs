//! Closing a shift while the forecourt goes on selling.
//!
//! A sale and the meter reading after it are committed together, so both fall on the same side
//! of the close. Pumps at rest are read once more first, in case their meters moved unseen.

use std::collections::BTreeSet;
use std::time::Duration;

use crate::api::{Accepted, CloseRequest, Event, Note, PointState, Refusal, Reply};
use crate::domain::{PointNumber, ShiftNumber, Tally};
use crate::protocol::Task;
use crate::station::access::Operator;
use crate::station::{CONSOLE, Now, Point, Station};

const MAX_WAIT_FOR_METERS: Duration = Duration::from_secs(45);

pub(in crate::station) struct PendingClose {
    operator: String,
    ends_day: bool,
    deadline: Duration,
    awaited: BTreeSet<PointNumber>,
    read: BTreeSet<PointNumber>,
}

impl PendingClose {
    pub fn note_reading(&mut self, point: PointNumber, meters_were_read: bool) {
        self.awaited.remove(&point);
        self.read.extend(meters_were_read.then_some(point));
    }
}

/// Its last reading is from just before that sale, and so is right for the closing shift.
fn is_in_sale(point: &Point) -> bool {
    let is_reachable = point.check_reachable().is_ok();
    (point.arm.in_load && is_reachable)
        || matches!(
            point.state(),
            PointState::Authorized | PointState::Fueling | PointState::Stopped
        )
}

impl Station {
    fn date_after_day_close(&self, operator: &str) -> jiff::civil::Date {
        let now = self.site.facts.time_zone.to_datetime(self.now.utc);
        let by_routine = self
            .shifts
            .office
            .kept
            .routine
            .date_at(now)
            .filter(|_| operator == CONSOLE);
        by_routine
            .unwrap_or_else(|| self.shifts.open.day_after_close_at(now))
            .max(self.shifts.open.business_date.min(now.date()))
    }

    pub(in crate::station) fn close(
        &mut self,
        operator: &Operator,
        request: CloseRequest,
        ends_day: bool,
    ) -> Reply {
        let count = match request.counted {
            Some(counted) => Some(self.read_count(&counted, request.float)?),
            None if request.float.is_some() => return Err(Refusal::FloatNeedsCount),
            None => None,
        };
        self.check_can_close(ends_day)?;
        let counted = count.map(|count| {
            self.as_first_part(|station| station.count_cash(operator, None, None, count))
        });
        let counted = counted.transpose()?.unwrap_or_default();
        let closing = self.begin_closing(&operator.name, ends_day)?;
        Ok(Accepted::with([counted.notes, closing.notes].concat()))
    }

    fn check_can_close(&self, ends_day: bool) -> Result<(), Refusal> {
        let date = self.shifts.open.business_date;
        if self.shifts.closing.is_some() {
            return Err(Refusal::AlreadyClosing {
                shift: self.shifts.open.number,
            });
        }
        // A date that a wrong clock has left far ahead must not keep the day open for good.
        match ends_day
            && self
                .today()
                .tomorrow()
                .is_ok_and(|tomorrow| tomorrow == date)
        {
            true => Err(Refusal::DayClosedAlready { date }),
            false => Ok(()),
        }
    }

    pub(super) fn begin_closing(&mut self, operator: &str, ends_day: bool) -> Reply {
        self.check_can_close(ends_day)?;
        let shift = self.shifts.open.number;
        let date = self.shifts.open.business_date;
        let mut accepted = Accepted::default();
        self.commit(operator, |change| {
            change.ask_for_close(shift, ends_day)?;
            change.audit(
                if ends_day { "close_day" } else { "close_shift" },
                &format!("shift {shift}"),
            )
        })?;
        if ends_day && self.date_after_day_close(operator) == date {
            accepted.notes.push(Note::SameBusinessDay { date });
        }
        self.read_meters_to_close(operator.into(), ends_day);
        Ok(accepted)
    }

    pub(in crate::station) fn read_meters_to_close(&mut self, operator: String, ends_day: bool) {
        let metered = self
            .points
            .iter()
            .filter(|(_, point)| point.capabilities.meters);
        let awaited: BTreeSet<_> = metered.map(|(number, _)| *number).collect();
        awaited
            .iter()
            .for_each(|number| self.send(*number, Task::ReadMeters));
        self.shifts.closing = Some(PendingClose {
            operator,
            ends_day,
            deadline: self.now.uptime + MAX_WAIT_FOR_METERS,
            awaited,
            read: BTreeSet::new(),
        });
    }

    /// Before the console ends, so that the shift does not last until the next start.
    pub fn finish(&mut self, now: Now) {
        self.set_time(now);
        self.close_shift_if_ready(true);
    }

    pub(in crate::station) fn close_shift_if_ready(&mut self, at_once: bool) {
        let Some(closing) = &self.shifts.closing else {
            return;
        };
        let will_answer = |number| {
            let point = self.points.get(number).filter(|point| !is_in_sale(point));
            point.is_some_and(|point| {
                !matches!(point.state(), PointState::Offline | PointState::Error)
            })
        };
        let waiting = self.now.uptime < closing.deadline && closing.awaited.iter().any(will_answer);
        if !at_once && (waiting || self.storage.fault().is_some()) {
            return;
        }
        let mut unread = Vec::new();
        let mut hoses = Vec::new();
        for (number, point) in &self.points {
            let current = closing.read.contains(number)
                || is_in_sale(point) && !point.memory.hoses.is_empty();
            unread.extend((point.capabilities.meters && !current).then_some(*number));
            hoses.extend(
                point
                    .config
                    .hoses()
                    .filter_map(|(hose, _)| Some((self.meter_owner(point, hose)?, hose))),
            );
        }
        let closed = self.shifts.open.number;
        let operator = closing.operator.clone();
        let next = ShiftNumber(closed.0 + 1);
        let ended_day = closing.ends_day.then_some(self.shifts.open.business_date);
        let day = match closing.ends_day {
            true => (self.date_after_day_close(&operator), true),
            false => self.shifts.open.day_of_next(self.today()),
        };
        let attendants = self.attendants.clone();
        let opened = self.commit(&operator, |change| {
            change.close_shift(closed, &unread)?;
            let shift = change.open_shift(next, day)?;
            hoses
                .iter()
                .try_for_each(|(owner, hose)| change.carry_meter_into(next, owner, *hose))?;
            attendants.carry_into(change, next)?;
            Ok(shift)
        });
        if let Ok(shift) = opened {
            self.shifts.latest_date = self.shifts.latest_date.max(shift.business_date);
            self.shifts.open = shift;
            self.shifts.tally = Tally::default();
            self.shifts.closing = None;
            self.outbox.push(Event::ShiftClosed { shift: closed });
            self.outbox
                .extend(ended_day.map(|business_date| Event::DayClosed { business_date }));
            self.plan_closes();
        }
    }
}
