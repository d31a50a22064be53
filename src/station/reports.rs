//! What the masters report, and the questions that are put to them.

use super::point::PendingWrite;
use super::{Accepted, CONSOLE, Event, Now, Refusal, Reply, Station};
use crate::domain::{
    AuthorizationId, Hose, Limit, Money, PointNumber, Volume, for_an_arm, list_in_words,
};
use crate::protocol::{Progress, PumpState, Report, ServiceCall, Task};
use crate::store::Outcome;

/// Running figures may be unchecked, so one beyond the limit is not yet a reason to stop.
const REPORTS_BEYOND_LIMIT: u8 = 2;

impl Station {
    pub fn report(&mut self, now: Now, number: PointNumber, report: Report) {
        self.now = now;
        let Some(point) = self.points.get_mut(&number) else {
            return;
        };
        // What a held loop says may be of another loop's pump.
        let is_news_of_own_pump = matches!(
            report,
            Report::Flow { .. }
                | Report::Order(_, Progress::Taken)
                | Report::Notice(_)
                | Report::Prices { .. }
        );
        match report {
            _ if is_news_of_own_pump && point.hold.is_some() => {}
            Report::State(state) => {
                if !matches!(state, PumpState::Calling(_)) {
                    point.resumable = None;
                }
                point.resuming &= state == PumpState::Stopped;
                let error = match &state {
                    PumpState::Error(reason) => Some(reason.clone()),
                    _ => None,
                };
                point.gauge.note_state(now.uptime, &state);
                point.pump = Some(state);
                error
                    .into_iter()
                    .for_each(|error| self.alert(Some(number), error));
            }
            Report::Flow {
                hose,
                money,
                volume,
            } => self.note_flow(number, hose, money, volume),
            Report::Order(id, progress) => self.note_progress(number, id, progress),
            Report::Reading(reading) => self.queue_write(number, PendingWrite::Reading(reading)),
            Report::StopConfirmed => {
                let was_awaited = point.stop.take().is_some();
                if was_awaited && point.arm.in_load {
                    self.save_state(CONSOLE, None);
                }
            }
            Report::Arm(status) => self.note_arm(number, status),
            Report::Bay(report) => self.note_bay(number, report),
            Report::NotResumed(reason) => {
                point.resuming = false;
                self.alert(Some(number), format!("Not resumed. {reason}"));
            }
            Report::Prices {
                held,
                failure,
                is_verified,
            } => self.note_prices(number, held, failure, is_verified),
            Report::Capabilities(capabilities) => point.capabilities = capabilities,
            Report::Memo(memo) => self.queue_write(number, PendingWrite::Memo(memo)),
            Report::Checkpoint(memo) => self.queue_write(number, PendingWrite::Checkpoint(memo)),
            Report::Notice(message) => self.alert(Some(number), message),
            Report::Service { ticket, answer } => {
                let is_arm = point.lead().is_some();
                let answer =
                    answer.map_err(|reason| if is_arm { for_an_arm(&reason) } else { reason });
                if let Some(name) = point.service_calls.remove(&ticket) {
                    point.last_service = Some((name.clone(), answer.clone()));
                    self.events.push(Event::Service {
                        point: number,
                        name,
                        answer,
                    });
                }
            }
        }
        self.follow_up();
    }

    /// `fault` is why the line of that loop is down, or `None` once it is open.
    pub fn line_changed(&mut self, now: Now, loop_index: usize, fault: Option<String>) {
        self.now = now;
        // The second loop on one device finds its port in use, which is not the cause.
        let is_held = self
            .site
            .loops
            .get(loop_index)
            .is_some_and(|config| self.hold_on(config).is_some());
        let fault = fault.filter(|_| !is_held);
        let known = self
            .line_faults
            .get_mut(loop_index)
            .zip(self.site.loops.get(loop_index));
        let Some((known, config)) = known.filter(|(known, _)| **known != fault) else {
            return;
        };
        known.clone_from(&fault);
        if let Some(fault) = fault {
            self.alert(None, format!("Loop {}: {fault}", config.name));
        }
    }

    fn note_flow(
        &mut self,
        number: PointNumber,
        hose: Option<Hose>,
        money: Option<Money>,
        volume: Option<Volume>,
    ) {
        self.events.push(Event::Flow {
            point: number,
            money,
            volume,
        });
        let Some(point) = self.points.get_mut(&number) else {
            return;
        };
        point.gauge.note_flow(self.now.uptime, money, volume);
        let flow = &mut point.flow;
        flow.hose = hose.or(flow.hose);
        flow.money = money;
        flow.volume = volume;
        let limit = point
            .authorization
            .as_ref()
            .and_then(|authorization| authorization.terms.limit);
        let beyond = limit.is_some_and(|limit: Limit| limit.is_exceeded_by(money, volume));
        flow.beyond_limit = if beyond {
            flow.beyond_limit.saturating_add(1)
        } else {
            0
        };
        if flow.beyond_limit >= REPORTS_BEYOND_LIMIT && point.stop.is_none() {
            self.send_stop(number);
            self.save_state(
                CONSOLE,
                Some(("stop", format!("point {number} passed its limit"))),
            );
            self.alert(
                Some(number),
                "The pump went past its limit, and is being stopped.",
            );
        }
    }

    fn note_progress(&mut self, number: PointNumber, id: AuthorizationId, progress: Progress) {
        let authorization = self
            .points
            .get_mut(&number)
            .and_then(|point| point.authorization.as_mut());
        let Some(authorization) = authorization.filter(|authorization| authorization.id == id)
        else {
            return;
        };
        match progress {
            Progress::Held => self
                .points
                .get_mut(&number)
                .into_iter()
                .for_each(|point| point.held = true),
            Progress::Taken | Progress::Recalled => {
                authorization.taken = progress == Progress::Taken;
                self.save_state(CONSOLE, None);
            }
            Progress::Withdrawn => {
                self.queue_write(number, PendingWrite::Ended(id, Outcome::Withdrawn))
            }
            Progress::Refused(reason) => {
                self.queue_write(number, PendingWrite::Ended(id, Outcome::Refused));
                self.alert(Some(number), format!("Not authorised. {reason}"));
            }
        }
    }

    pub(super) fn read_totals(&mut self, number: PointNumber) -> Reply {
        let point = self.point_mut(number)?;
        point.check_reachable()?;
        if !point.capabilities.meters {
            return Err(Refusal::NoMeter(number));
        }
        point.totals_wanted = true;
        self.send(number, Task::ReadMeters);
        Ok(Accepted::default())
    }

    pub(super) fn service(
        &mut self,
        operator: &str,
        number: PointNumber,
        name: String,
        argument: String,
    ) -> Reply {
        let point = self.point(number)?;
        let services = point.capabilities.services;
        let Some(service) = services.iter().find(|service| service.name == name) else {
            let known = list_in_words(services.iter().map(|service| service.name), "and");
            return Err(Refusal::NoSuchService {
                point: number,
                name,
                known,
            });
        };
        point.check_reachable()?;
        let argument = match service.takes_time && argument.is_empty() {
            true => self
                .site
                .facts
                .time_zone
                .to_datetime(self.now.utc)
                .strftime("%F %T")
                .to_string(),
            false => argument,
        };
        if service.changes_pump {
            let detail = format!("point {number}: {name} {argument}");
            self.commit(operator, |change| {
                change.audit("service", detail.trim_end())
            })?;
        }
        let ticket = self.next_serial();
        let point = self.point_mut(number)?;
        point.service_calls.insert(ticket, name.clone());
        point.last_service = None;
        self.send(
            number,
            Task::Service(ServiceCall {
                ticket,
                name,
                argument,
            }),
        );
        Ok(Accepted::default())
    }
}
