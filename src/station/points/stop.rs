//! Stopping. A stop goes out first and is written down afterwards; a full disk cannot refuse it.

use std::time::Duration;

use super::point::{Point, UnconfirmedStop};
use crate::api::{Accepted, AlertKind, PointState, Refusal, Reply};
use crate::domain::{Halt, PointNumber};
use crate::protocol::{Request, Task};
use crate::station::Station;

const TIME_TO_CONFIRM: Duration = Duration::from_secs(3);

impl Point {
    fn expect_stop(&mut self, now: Duration, halt: Halt) {
        let was_calling = self
            .authorization
            .as_ref()
            .is_some_and(|authorization| authorization.was_calling);
        self.was_halted |=
            was_calling || !matches!(self.state(), PointState::Idle | PointState::Authorized);
        self.resuming = false;
        self.armed_at = None;
        self.stop.get_or_insert(UnconfirmedStop {
            since: now,
            named: false,
        });
        if let Some(authorization) = self
            .authorization
            .as_mut()
            .filter(|authorization| authorization.halt != Some(Halt::Cancel))
        {
            authorization.halt = Some(halt);
        }
    }

    pub(in crate::station) fn check_cancellable(&self) -> Result<(), Refusal> {
        let number = self.config.number;
        let open = self.authorization.is_some() || self.state() == PointState::Authorized;
        match self.state() {
            _ if self.has_delivered() => Err(Refusal::AlreadyDelivering { point: number }),
            // The running figures from before a restart are gone, and a pump's last one can be zero.
            PointState::Fueling if self.recovering => {
                Err(Refusal::AlreadyDelivering { point: number })
            }
            PointState::Finishing => Err(Refusal::Finishing { point: number }),
            _ if open || self.resumable.is_some() => Ok(()),
            _ => Err(Refusal::NothingToCancel { point: number }),
        }
    }
}

impl Station {
    pub(in crate::station) fn send_stop(&mut self, number: PointNumber) {
        self.halt(number, Halt::Stop);
        self.hold_prepays(Some(number));
    }

    pub(in crate::station) fn halt(&mut self, number: PointNumber, halt: Halt) {
        self.send(number, Task::Stop);
        if let Some(point) = self.points.get_mut(&number) {
            point.expect_stop(self.now.uptime, halt);
        }
    }

    pub(in crate::station) fn send_stop_to_all(&mut self) {
        (self.dispatch)(Request::StopAll);
        self.all_stopped = true;
        for point in self.points.values_mut() {
            point.expect_stop(self.now.uptime, Halt::Stop);
        }
        self.hold_prepays(None);
    }

    pub(in crate::station) fn stop(&mut self, operator: &str, number: PointNumber) -> Reply {
        self.point(number)?;
        self.send_stop(number);
        self.save_state(operator, Some(("stop", format!("point {number}"))));
        Ok(Accepted::default())
    }

    pub(in crate::station) fn cancel(&mut self, operator: &str, number: PointNumber) -> Reply {
        let point = self.point(number)?;
        if point.lead().is_some() {
            return self.cancel_load(operator, number);
        }
        let cancellable = point.check_cancellable();
        if !self.is_awaited(number) {
            cancellable?;
        }
        self.point_mut(number)?.resumable = None;
        self.halt(number, Halt::Cancel);
        self.hold_prepays(Some(number));
        self.save_state(operator, Some(("cancel", format!("point {number}"))));
        Ok(Accepted::default())
    }

    pub(in crate::station) fn stop_all(&mut self, operator: &str) -> Accepted {
        self.send_stop_to_all();
        self.save_state(operator, Some(("stop_all", String::new())));
        Accepted::default()
    }

    /// Lifts the ban only. Each stopped sale has to be resumed by itself.
    pub(in crate::station) fn end_stop(&mut self, operator: &str) -> Reply {
        self.commit(operator, |change| {
            change.set_all_stopped(false)?;
            change.audit("release_all", "")
        })?;
        self.all_stopped = false;
        (self.dispatch)(Request::EndStop);
        Ok(Accepted::default())
    }

    /// Writes down what is already in force. After a failure the station tries again by itself.
    pub(in crate::station) fn save_state(
        &mut self,
        operator: &str,
        audit: Option<(&str, String)>,
    ) -> bool {
        let all_stopped = self.all_stopped;
        let open: Vec<_> = self
            .points
            .values()
            .filter_map(|point| point.authorization.clone())
            .collect();
        let loads = self.open_load_orders();
        let prepays = self.prepays.open().to_vec();
        let saved = self.commit(operator, |change| {
            change.set_all_stopped(all_stopped)?;
            open.iter()
                .try_for_each(|authorization| change.update_authorization(authorization))?;
            loads
                .iter()
                .try_for_each(|order| change.update_load_order(order))?;
            prepays
                .iter()
                .try_for_each(|prepay| change.save_prepay(prepay, None).map(drop))?;
            audit.map_or(Ok(()), |(action, detail)| change.audit(action, &detail))
        });
        saved.is_ok()
    }

    pub(in crate::station) fn name_unconfirmed_stops(&mut self) {
        let mut overdue = Vec::new();
        for (number, point) in &mut self.points {
            if let Some(stop) = point.stop.as_mut().filter(|stop| !stop.named) {
                stop.named = self.now.uptime >= stop.since + TIME_TO_CONFIRM;
                overdue.extend(stop.named.then_some(*number));
            }
        }
        for number in overdue {
            self.alert(Some(number), AlertKind::StopUnconfirmed);
        }
    }
}
