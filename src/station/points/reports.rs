//! What the masters report, and the questions that are put to them.

use super::PendingWrite;
use crate::api::{
    Accepted, AlertKind, Event, MoneyText, Refusal, Reply, ServiceAnswer, ServiceField, TextField,
    VolumeText,
};
use crate::domain::{AuthorizationId, Hose, Limit, Money, PointNumber, Volume};
use crate::protocol::{Progress, PumpState, Report, ServiceCall, Task};
use crate::station::{CONSOLE, Now, Station, plain_text};
use crate::store::Outcome;
use crate::text::for_an_arm;

/// Running figures may be unchecked, so one beyond the limit is not yet a reason to stop.
const REPORTS_BEYOND_LIMIT: u8 = 2;

impl Station {
    pub fn report(&mut self, now: Now, number: PointNumber, report: Report) {
        self.set_time(now);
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
                    PumpState::Error(notice) => Some(notice.clone()),
                    _ => None,
                };
                point.gauge.note_state(now.uptime, &state);
                point.pump = Some(state);
                error
                    .into_iter()
                    .for_each(|error| self.alert(Some(number), AlertKind::Pump { notice: error }));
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
                self.alert(Some(number), AlertKind::NotResumed { notice: reason });
            }
            Report::Prices {
                held,
                failure,
                is_verified,
            } => self.note_prices(number, held, failure, is_verified),
            Report::Capabilities(capabilities) => point.capabilities = capabilities,
            Report::Memo(memo) => self.queue_write(number, PendingWrite::Memo(memo)),
            Report::Checkpoint(memo) => self.queue_write(number, PendingWrite::Checkpoint(memo)),
            Report::Notice(message) => {
                self.alert(Some(number), AlertKind::Pump { notice: message })
            }
            Report::Service { ticket, answer } => self.note_service(number, ticket, answer),
        }
        self.follow_up();
    }

    pub(in crate::station) fn announce_flow(
        &mut self,
        point: PointNumber,
        money: Option<Money>,
        volume: Option<Volume>,
    ) {
        let notation = &self.site.facts.notation;
        self.outbox.push(Event::Flow {
            point,
            money: money.map(|money| MoneyText::new(money, notation)),
            volume: volume.map(|volume| VolumeText::new(volume, notation)),
        });
    }

    fn note_service(&mut self, number: PointNumber, ticket: u64, answer: ServiceAnswer) {
        let Some(point) = self.points.get_mut(&number) else {
            return;
        };
        let Some(name) = point.service_calls.remove(&ticket) else {
            return;
        };
        point.last_service = Some((name.clone(), answer.clone()));
        let error = answer.as_ref().err().map(|notice| match point.lead() {
            Some(_) => for_an_arm(&notice.to_string()),
            None => notice.to_string(),
        });
        let field = |(name, value)| ServiceField { name, value };
        let fields = answer
            .ok()
            .map(|fields| fields.into_iter().map(field).collect());
        self.outbox.push(Event::Service {
            point: number,
            name,
            fields,
            error,
        });
    }

    /// What a bay offers at the moment is part of loading, and so does not count as a change.
    pub(in crate::station) fn service_changes_pump(&self, point: PointNumber, name: &str) -> bool {
        let name = name.trim();
        self.points.get(&point).is_some_and(|point| {
            let mut services = point.capabilities.services.iter();
            services.any(|service| service.name == name && service.changes_pump)
                && !point.arm.offers.iter().any(|offer| offer == name)
        })
    }

    fn note_flow(
        &mut self,
        number: PointNumber,
        hose: Option<Hose>,
        money: Option<Money>,
        volume: Option<Volume>,
    ) {
        self.announce_flow(number, money, volume);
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
            self.alert(Some(number), AlertKind::PastLimit);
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
                self.alert(Some(number), AlertKind::OrderRefused { notice: reason });
            }
        }
    }

    pub(in crate::station) fn read_totals(&mut self, number: PointNumber) -> Reply {
        let point = self.point_mut(number)?;
        point.check_reachable()?;
        if !point.capabilities.meters {
            return Err(Refusal::NoMeter { point: number });
        }
        point.totals_wanted = true;
        self.send(number, Task::ReadMeters);
        Ok(Accepted::default())
    }

    pub(in crate::station) fn service(
        &mut self,
        operator: &str,
        number: PointNumber,
        name: String,
        argument: Option<String>,
    ) -> Reply {
        let argument = argument
            .filter(|text| !text.trim().is_empty())
            .map(|text| plain_text(TextField::Argument, &text));
        let argument = argument.transpose()?.unwrap_or_default();
        let point = self.point(number)?;
        let services = point.capabilities.services;
        let Some(service) = services.iter().find(|service| service.name == name) else {
            let known = services.iter().map(|service| service.name.into()).collect();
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
        let point = self.point_mut(number)?;
        point.last_ticket += 1;
        let ticket = point.last_ticket;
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
