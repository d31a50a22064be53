//! Prepays. Each is used by one authorisation at a time, and whatever that does not dispense is owed.

mod commands;
mod corrections;
mod doubts;
mod progress;

use super::{Point, Station};
use crate::api::{Accepted, ChangeRecord, Event, PointState, Reply};
use crate::domain::{AuthorizationId, PointNumber, Prepay, PrepayStage, Sale, SetAside};
use crate::store::{Change, PrepayEntry, Stored};

#[derive(Default)]
pub(super) struct Prepays {
    /// The prepays that are not closed, oldest first.
    open: Vec<Prepay>,
    /// The change that was set aside and is still owed, oldest first.
    set_aside: Vec<SetAside>,
}

impl Prepays {
    pub fn open(&self) -> &[Prepay] {
        &self.open
    }

    pub fn set_aside(&self) -> &[SetAside] {
        &self.set_aside
    }
}

/// The prepay that an authorisation used, as that authorisation's end leaves it.
pub(super) struct Spent(pub Prepay);

impl Spent {
    /// After the sale, if there is one, in the same commit.
    pub fn write(&mut self, change: &Change, sale: Option<&Sale>) -> Stored {
        self.0.sale = sale.map(|sale| sale.id).or(self.0.sale);
        let entry = sale.map(|sale| {
            (
                sale.shift,
                PrepayEntry::Dispensed(self.0.dispensed, sale.id),
            )
        });
        change.save_prepay(&self.0, entry).map(drop)
    }
}

fn is_delivering(point: &Point) -> bool {
    use PointState::*;
    point.has_delivered() || matches!(point.state(), Fueling | Stopped | Finishing)
}

impl Station {
    pub(super) fn prepay_of(&self, id: AuthorizationId) -> Option<&Prepay> {
        self.prepays
            .open
            .iter()
            .find(|prepay| prepay.authorization() == Some(id))
    }

    /// It is kept free for a prepay.
    pub(super) fn is_awaited(&self, number: PointNumber) -> bool {
        self.prepays
            .open
            .iter()
            .any(|prepay| prepay.awaited_point() == Some(number))
    }

    pub(super) fn spend_prepay(
        &self,
        id: AuthorizationId,
        sale: Option<&Sale>,
        doubt: Option<&str>,
    ) -> Option<Spent> {
        Some(Spent(
            self.prepay_of(id)?
                .after(sale.map(|sale| sale.figures.money), doubt),
        ))
    }

    pub(super) fn note_spent(&mut self, number: PointNumber, Spent(prepay): Spent) {
        // Resuming would give the same fuel again, beside the refund.
        self.points
            .entry(number)
            .and_modify(|point| point.resumable = None);
        self.note_prepay(prepay);
    }

    pub(super) fn note_prepay(&mut self, prepay: Prepay) {
        self.prepays.open.retain(|other| other.id != prepay.id);
        self.prepays
            .open
            .extend(Some(prepay).filter(|prepay| prepay.stage != PrepayStage::Closed));
        self.prepays.open.sort_by_key(|prepay| prepay.id);
    }

    fn change_prepay(
        &mut self,
        operator: &str,
        prepay: &Prepay,
        entry: Option<PrepayEntry>,
        (action, detail): (&str, String),
    ) -> Reply {
        let entry = entry.map(|entry| (self.shifts.open().number, entry));
        let detail = format!("prepay {} at point {}: {detail}", prepay.id, prepay.point);
        let saved = self.commit(operator, |change| {
            change.audit(action, &detail)?;
            change.save_prepay(prepay, entry)
        })?;
        self.note_prepay(saved);
        Ok(Accepted::default())
    }

    /// The commit that made the change due has announced it. This says it again.
    pub(super) fn recall_change_owed(&mut self, is_wanted: impl Fn(&Prepay) -> bool) {
        let owed = self
            .prepays
            .open
            .iter()
            .filter(|prepay| prepay.is_owed() && is_wanted(prepay));
        let notation = &self.site.facts.notation;
        self.outbox
            .extend(owed.map(|prepay| Event::RefundDue(ChangeRecord::new(prepay, notation))));
    }
}
