//! When to call a cashier who is not looking.

use std::collections::BTreeSet;
use std::time::Duration;

use super::look::is_calling;
use crate::api::Snapshot;
use crate::domain::{PointNumber, SaleId};

const REMINDER_INTERVAL: Duration = Duration::from_secs(20);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chime {
    Calling,
    Unpaid,
    /// Nothing can be saved, or the station is lost.
    Alarm,
}

#[derive(Default)]
pub struct Attention {
    calling: BTreeSet<PointNumber>,
    overdue: BTreeSet<SaleId>,
    next_reminder: Duration,
    next_alarm: Duration,
    was_lost: bool,
}

impl Attention {
    /// A chime is due at once for anything new, and again and again while a customer waits.
    pub fn chime_due(
        &mut self,
        snapshot: &Snapshot,
        is_lost: bool,
        now: Duration,
    ) -> Option<Chime> {
        let was_lost = std::mem::replace(&mut self.was_lost, is_lost);
        if is_lost {
            return (!was_lost).then_some(Chime::Alarm);
        }

        if snapshot.storage_fault.is_some() && now >= self.next_alarm {
            self.next_alarm = now + REMINDER_INTERVAL;
            return Some(Chime::Alarm);
        }
        let calling = snapshot
            .points
            .iter()
            .filter(|point| is_calling(point) && !snapshot.all_stopped);
        let were_calling = std::mem::replace(
            &mut self.calling,
            calling.map(|point| point.number).collect(),
        );
        let were_overdue = std::mem::replace(
            &mut self.overdue,
            snapshot.overdue.iter().copied().collect(),
        );
        if !self.overdue.is_subset(&were_overdue) {
            return Some(Chime::Unpaid);
        }
        let is_due = !self.calling.is_subset(&were_calling)
            || (!self.calling.is_empty() && now >= self.next_reminder);
        is_due.then(|| {
            self.next_reminder = now + REMINDER_INTERVAL;
            Chime::Calling
        })
    }
}
