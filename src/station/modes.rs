//! Each point's mode by day and by night, and the site's rules.

use std::time::Duration;

use super::point::Point;
use super::{Accepted, AuthorizeRequest, CONSOLE, PointState, Refusal, Reply, Station};
use crate::domain::{Level, Mode, Money, Named, Night, PointModes, PointNumber, Rules};

/// Some pumps tell which nozzle is lifted only until they are released.
const TIME_TO_NAME_THE_HOSE: Duration = Duration::from_millis(1500);

/// What is absent stays as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ModeChange {
    pub day: Option<Mode>,
    pub night: Option<Mode>,
    pub level: Option<Level>,
}

/// What is absent stays as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RuleChange {
    pub max_unpaid: Option<u8>,
    pub max_money: Option<Option<Money>>,
    pub night: Option<Option<Night>>,
    pub prepay_minutes: Option<u16>,
    pub unpaid_minutes: Option<u16>,
    pub sound: Option<bool>,
}

impl Station {
    pub(super) fn is_night(&self) -> bool {
        let time = || self.site.facts.time_zone.to_datetime(self.now.utc).time();
        self.rules.night.is_some_and(|night| night.contains(time()))
    }

    pub(super) fn mode_of(&self, point: &Point) -> Mode {
        point.modes.at(self.is_night())
    }

    /// For every pump if no point is named.
    pub(super) fn set_modes(
        &mut self,
        operator: &str,
        number: Option<PointNumber>,
        wanted: ModeChange,
    ) -> Reply {
        if number
            .map(|number| self.point(number))
            .transpose()?
            .is_some_and(|point| point.lead().is_some())
        {
            return Err(Refusal::Invalid(
                "A loading arm has no modes: each load is authorised by itself.".into(),
            ));
        }
        let mut changes = Vec::new();
        for point in self.points.values().filter(|point| {
            point.lead().is_none() && number.is_none_or(|number| number == point.config.number)
        }) {
            let modes = PointModes {
                day: wanted.day.unwrap_or(point.modes.day),
                night: wanted.night.unwrap_or(point.modes.night),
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

    pub(super) fn set_rules(&mut self, operator: &str, wanted: RuleChange) -> Reply {
        let old = self.rules;
        let rules = Rules {
            max_unpaid: wanted.max_unpaid.unwrap_or(old.max_unpaid),
            max_money: wanted.max_money.unwrap_or(old.max_money),
            night: wanted.night.unwrap_or(old.night),
            prepay_minutes: wanted.prepay_minutes.unwrap_or(old.prepay_minutes),
            unpaid_minutes: wanted.unpaid_minutes.unwrap_or(old.unpaid_minutes),
            sound: wanted.sound.unwrap_or(old.sound),
        };
        let detail = format!(
            "most unpaid {}, largest sale {}, night {}, prepay {} min, unpaid {} min, sound {}",
            rules.max_unpaid,
            rules
                .max_money
                .map_or("none".into(), |money| self.site.facts.notation.money(money)),
            rules.night.map_or("none".into(), Night::text),
            rules.prepay_minutes,
            rules.unpaid_minutes,
            if rules.sound { "on" } else { "off" },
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
    pub(super) fn authorize_on_lift(&mut self) {
        let now = self.now.uptime;
        let is_night = self.is_night();
        let mut lifted = Vec::new();
        for (number, point) in &mut self.points {
            let state = point.state();
            // A pump that cannot resume is also idle once a stop has ended its sale.
            point.was_halted &=
                !(state == PointState::Idle && point.stop.is_none() && point.capabilities.resume);
            let is_automatic = !self.all_stopped && point.modes.at(is_night) == Mode::OnLift;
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
                if let Err(refusal) = self.authorize(CONSOLE, number, AuthorizeRequest::default()) {
                    self.alert(Some(number), format!("Not authorised. {refusal}"));
                }
            }
        }
    }

    /// A pump that was stopped is left out: it may have had a limit, or a prepay that is now owed.
    pub(super) fn authorize_calling(&mut self, operator: &str) -> Reply {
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
        let mut refusals: Vec<_> = calling
            .into_iter()
            .filter_map(|number| {
                self.authorize(operator, number, AuthorizeRequest::default())
                    .err()
            })
            .collect();
        if refusals.len() == count {
            return Err(refusals.pop().unwrap_or(Refusal::Invalid(
                "No pump is calling, other than any that was stopped.".into(),
            )));
        }
        let refusals: Vec<_> = refusals.iter().map(Refusal::to_string).collect();
        Ok(Accepted {
            note: Some(refusals.join(" ")).filter(|note| !note.is_empty()),
        })
    }
}
