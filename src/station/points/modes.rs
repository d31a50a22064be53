//! Each point's mode by day and by night, and the site's rules.

use std::time::Duration;

use super::Point;
use crate::api::{
    Accepted, AlertKind, ModeChange, Note, PointState, Refusal, Reply, RuleChange, Setting,
};
use crate::domain::{Mode, Named, Night, PointModes, Rules};
use crate::station::access::Operator;
use crate::station::{CONSOLE, Station, check_range};

/// Some pumps tell which nozzle is lifted only until they are released.
const TIME_TO_NAME_THE_HOSE: Duration = Duration::from_millis(1500);

impl Station {
    pub(in crate::station) fn is_night(&self) -> bool {
        let time = || self.site.facts.time_zone.to_datetime(self.now.utc).time();
        self.rules.night.is_some_and(|night| night.contains(time()))
    }

    pub(in crate::station) fn mode_of(&self, point: &Point) -> Mode {
        point.modes.at(self.is_night())
    }

    /// For every pump if no point is named.
    pub(in crate::station) fn set_modes(&mut self, operator: &str, wanted: ModeChange) -> Reply {
        let number = wanted.point;
        if number
            .map(|number| self.point(number))
            .transpose()?
            .is_some_and(|point| point.lead().is_some())
        {
            return Err(Refusal::ArmHasNoModes);
        }
        let mut changes = Vec::new();
        for point in self.points.values().filter(|point| {
            point.lead().is_none() && number.is_none_or(|number| number == point.config.number)
        }) {
            let modes = PointModes {
                day: wanted.day.or(wanted.mode).unwrap_or(point.modes.day),
                night: wanted.night.or(wanted.mode).unwrap_or(point.modes.night),
                level: wanted.level.unwrap_or(point.modes.level),
            };
            self.check_level(point, modes.level, &point.config.hoses_of(None))?;
            changes.push((point.config.number, modes));
        }
        self.commit(operator, |change| {
            changes.iter().try_for_each(|&(point, modes)| {
                let detail = format!(
                    "point {point}: {} by day, {} by night, level {}",
                    modes.day.name(),
                    modes.night.name(),
                    modes.level.number()
                );
                change.set_point_modes(point, modes)?;
                change.audit("set_mode", &detail)
            })
        })?;
        for (point, modes) in changes {
            self.point_mut(point)?.modes = modes;
        }
        Ok(Accepted::default())
    }

    pub(in crate::station) fn set_rules(&mut self, operator: &str, wanted: RuleChange) -> Reply {
        let old = self.rules;
        let rules = Rules {
            max_unpaid: check_range(
                "most_unpaid",
                wanted.max_unpaid.unwrap_or(old.max_unpaid),
                Rules::MAX_UNPAID,
            )?,
            max_money: Setting::apply(wanted.max_money, old.max_money, |money| {
                money.read(self.notation())
            })?,
            night: Setting::apply(wanted.night, old.night, |night| Night::read(&night))?,
            prepay_minutes: check_range(
                "prepay_minutes",
                wanted.prepay_minutes.unwrap_or(old.prepay_minutes),
                Rules::MINUTES,
            )?,
            unpaid_minutes: check_range(
                "unpaid_minutes",
                wanted.unpaid_minutes.unwrap_or(old.unpaid_minutes),
                Rules::MINUTES,
            )?,
            sound: wanted.sound.unwrap_or(old.sound),
            blind_count: wanted.blind_count.unwrap_or(old.blind_count),
        };
        let detail = format!(
            "most unpaid {}, largest sale {}, night {}, prepay {} min, unpaid {} min, sound {}, blind count {}",
            rules.max_unpaid,
            rules
                .max_money
                .map_or("none".into(), |money| self.site.facts.notation.money(money)),
            rules.night.map_or("none".into(), Night::text),
            rules.prepay_minutes,
            rules.unpaid_minutes,
            if rules.sound { "on" } else { "off" },
            if rules.blind_count { "on" } else { "off" },
        );
        self.commit(operator, |change| {
            change.set_rules(&rules)?;
            change.audit("set_rules", &detail)
        })?;
        self.rules = rules;
        Ok(Accepted::default())
    }

    /// One lift is one authorisation at most. A nozzle that is still out after a stop, a refusal,
    /// a sale, a restart or a change of mode waits for the cashier.
    pub(in crate::station) fn authorize_on_lift(&mut self) {
        let now = self.now.uptime;
        let is_night = self.is_night();
        let mut lifted = Vec::new();
        for (number, point) in &mut self.points {
            let state = point.state();
            // A pump that cannot resume is also idle once a stop has ended its sale.
            point.was_halted &=
                !(state == PointState::Idle && point.stop.is_none() && point.capabilities.resume);
            let is_automatic = !self.all_stopped
                && self.access.reservation(*number).is_none()
                && match point.modes.at(is_night) {
                    Mode::OnLift => true,
                    Mode::Attended => self.attendants.serving(*number).is_some(),
                    _ => false,
                };
            let is_at_rest =
                point.authorization.is_none() && point.stop.is_none() && !point.was_halted;
            point.armed_at = match state {
                _ if !(is_automatic && is_at_rest) => None,
                PointState::Idle => Some(now),
                PointState::Calling => point.armed_at,
                _ => None,
            };
            let is_known =
                |since| point.lifted_hose().is_some() || now >= since + TIME_TO_NAME_THE_HOSE;
            lifted.extend(
                (state == PointState::Calling && point.armed_at.is_some_and(is_known))
                    .then_some(*number),
            );
        }
        for number in lifted {
            // After a failed write, a price that is due may not have been made yet.
            self.follow_schedule();
            if self
                .point(number)
                .and_then(|point| self.check_free(point))
                .is_ok()
            {
                self.points
                    .entry(number)
                    .and_modify(|point| point.armed_at = None);
                let attendant = self
                    .points
                    .get(&number)
                    .and_then(|point| self.attendant_of(point))
                    .cloned();
                if let Err(refusal) =
                    self.authorize_fill_up(attendant.as_deref().unwrap_or(CONSOLE), number)
                {
                    self.alert(Some(number), AlertKind::NotAuthorizedOnLift { refusal });
                }
            }
        }
    }

    /// A pump that was stopped is left out: it may have had a limit, or a prepay that is now owed.
    pub(in crate::station) fn authorize_calling(&mut self, operator: &Operator) -> Reply {
        let is_waiting = |point: &&Point| {
            point.state() == PointState::Calling
                && point.lead().is_none()
                && !point.was_halted
                && point.authorization.is_none()
        };
        let calling: Vec<_> = self
            .points
            .values()
            .filter(is_waiting)
            .map(|point| point.config.number)
            .collect();
        let count = calling.len();
        let authorize = |number| {
            self.check_not_reserved(number, operator)?;
            self.authorize_fill_up(&operator.name, number)
        };
        let mut refusals: Vec<_> = calling
            .into_iter()
            .map(authorize)
            .filter_map(Result::err)
            .collect();
        if refusals.len() == count {
            return Err(refusals.pop().unwrap_or(Refusal::NoneCalling));
        }
        Ok(Accepted::with(
            refusals
                .into_iter()
                .map(|refusal| Note::Skipped { refusal }),
        ))
    }
}
