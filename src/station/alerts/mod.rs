//! What a person should know, from the moment that it happens until they dismiss it.

mod attention;

use std::collections::VecDeque;

use self::attention::Attention;
use super::Station;
use crate::api::{Accepted, Alert, AlertKind, Event};
use crate::domain::PointNumber;

const MAX_ALERTS: usize = 50;

#[derive(Default)]
pub(super) struct Alerts {
    /// The newest is first.
    listed: VecDeque<Alert>,
    last_serial: u64,
    attention: Attention,
}

impl Alerts {
    pub fn listed(&self) -> Vec<Alert> {
        self.listed.iter().cloned().collect()
    }
}

impl Station {
    /// Raises an alert that stays in the windows' list until it is dismissed.
    pub fn alert(&mut self, point: Option<PointNumber>, kind: AlertKind) {
        let alert = self.announce(point, kind);
        let listed = &mut self.alerts.listed;
        listed.retain(|earlier| (earlier.point, &earlier.kind) != (point, &alert.kind));
        listed.push_front(alert);
        listed.truncate(MAX_ALERTS);
    }

    /// Raises an alert for programs only. The snapshot shows its condition for as long as it lasts.
    pub(super) fn announce(&mut self, point: Option<PointNumber>, kind: AlertKind) -> Alert {
        self.alerts.last_serial += 1;
        let alert = Alert {
            serial: self.alerts.last_serial,
            at: self.now.utc,
            point,
            is_of_an_arm: point.is_some_and(|number| self.is_arm(number)),
            kind,
        };
        self.outbox.push(Event::Alert {
            message: alert.text(),
            point,
            code: (&alert.kind).into(),
            alert: Box::new(alert.clone()),
        });
        alert
    }

    pub(super) fn dismiss_alerts(&mut self, through: u64) -> Accepted {
        self.alerts.listed.retain(|alert| alert.serial > through);
        Accepted::default()
    }
}
