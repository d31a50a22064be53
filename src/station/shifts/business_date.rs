//! The business date of a shift: following the calendar until the first sale, and putting it right.

use jiff::SignedDuration;
use jiff::civil::Date;

use crate::api::{Accepted, Refusal, Reply, TextField};
use crate::domain::{ShiftNumber, Shifts, Tally, is_far_ahead, read_date};
use crate::station::{CONSOLE, Station, plain_text};

/// A shift that waits this long for its first sale has not gone on from the shift before it.
const SAME_DAY_WITHIN: SignedDuration = SignedDuration::from_hours(6);

impl Station {
    pub(super) fn today(&self) -> Date {
        self.site.facts.time_zone.to_datetime(self.now.utc).date()
    }

    /// Gives the shift's number, or that of the open shift.
    pub(in crate::station) fn known_shift(
        &self,
        shift: Option<ShiftNumber>,
    ) -> Result<ShiftNumber, Refusal> {
        let latest = self.shifts.open.number;
        let shift = shift.unwrap_or(latest);
        match (1..=latest.0).contains(&shift.0) {
            true => Ok(shift),
            false => Err(Refusal::NoSuchShift { shift, latest }),
        }
    }

    pub(in crate::station) fn date_ahead(&self) -> Option<Date> {
        Some(self.shifts.latest_date).filter(|date| is_far_ahead(*date, self.today()))
    }

    /// Gives the open shift's date if that is before yesterday, and no close is going to end it.
    pub(in crate::station) fn date_behind(&self) -> Option<Date> {
        let is_left_open =
            self.shifts.next_close().is_none() && self.shifts.tally != Tally::default();
        Some(self.shifts.open.business_date)
            .filter(|date| is_left_open && is_far_ahead(self.today(), *date))
    }

    /// A shift without a sale follows the calendar, so it takes its date from its first sale.
    pub(in crate::station) fn follow_calendar(&mut self) {
        let open = &self.shifts.open;
        let is_closing = self.shifts.is_closing()
            || self
                .shifts
                .next_close()
                .is_some_and(|time| time <= self.now.utc);
        if self.shifts.tally != Tally::default() || is_closing || self.storage.fault().is_some() {
            return;
        }
        let now = self.site.facts.time_zone.to_datetime(self.now.utc);
        let goes_on =
            open.awaits_day_close && self.now.utc.duration_since(open.opened_at) < SAME_DAY_WITHIN;
        let by_routine = self.shifts.routine().date_at(now);
        let date = by_routine.unwrap_or(now.date());
        let is_behind = date > open.business_date && !goes_on;
        if (is_behind || is_far_ahead(open.business_date, now.date()))
            && self
                .store()
                .count_sales(open.number.into())
                .is_ok_and(|sales| sales == 0)
        {
            // A failure to write has raised its alert, and this is tried again once that is mended.
            let number = open.number;
            let _ = self.as_first_part(|station| {
                station.redate(CONSOLE, number.into(), date, "the shift has no sale yet")
            });
        }
    }

    pub(in crate::station) fn set_business_date(
        &mut self,
        operator: &str,
        shift: Option<ShiftNumber>,
        date: &str,
        reason: &str,
    ) -> Reply {
        let shift = self.known_shift(shift)?;
        let date = read_date(date)?;
        let reason = plain_text(TextField::Reason, reason)?;
        let today = self.today();
        let tomorrow = today.tomorrow().unwrap_or(today);
        let date_of = |number| {
            Ok::<_, Refusal>(
                self.store()
                    .shift(ShiftNumber(number))?
                    .map(|shift| shift.business_date),
            )
        };
        // Shifts that a wrong clock has dated ahead set no bound, and are put right with this one.
        let mut earlier = (1..shift.0).rev().map(date_of);
        let earliest = earlier
            .find(|date| !matches!(date, Ok(Some(date)) if *date > tomorrow))
            .transpose()?
            .flatten();
        let earliest = earliest.unwrap_or(Date::constant(1970, 1, 1));
        let latest = date_of(shift.0 + 1)?.unwrap_or(tomorrow).min(tomorrow);
        if !(earliest..=latest).contains(&date) {
            return Err(Refusal::DateOutOfOrder { earliest, latest });
        }
        let reply = self.redate(
            operator,
            Shifts {
                first: ShiftNumber(1),
                last: shift,
            },
            date,
            &reason,
        );
        self.plan_closes();
        reply
    }

    fn redate(&mut self, operator: &str, shifts: Shifts, date: Date, reason: &str) -> Reply {
        let shift = shifts.last;
        let old = self
            .store()
            .shift(shift)?
            .map_or(date, |shift| shift.business_date);
        self.commit(operator, |change| {
            change.set_business_date(shifts, date)?;
            change.audit(
                "set_business_date",
                &format!("shift {shift}: {date} in place of {old}: {reason}"),
            )
        })?;
        if shift == self.shifts.open.number {
            self.shifts.open.business_date = date;
        }
        self.shifts.latest_date = self.store().latest_business_date()?;
        self.reload_sales()?;
        Ok(Accepted::default())
    }
}
