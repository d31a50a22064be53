//! Which compartments of a load are still to be filled, so that none is granted twice.

use std::collections::BTreeMap;

use super::instrument::Instrument;
use super::memo::{Grant, Progress};
use crate::domain::{Compartment, PointNumber, Quantity};
use crate::protocol::model1010::status::Status;

/// The accumulated totals of those arms that told theirs.
pub(super) type Totals = BTreeMap<PointNumber, Quantity>;

impl Instrument {
    fn progress(&self) -> Option<&Progress> {
        let order = self.order.as_ref()?;
        Some(&self.memo.progress).filter(|progress| progress.order == order.load.id.0)
    }

    /// Returns the compartments whose filling has not begun, each with its index in the plan.
    pub(super) fn compartments_left(&self) -> impl Iterator<Item = (usize, &Compartment)> {
        let is_begun = |index| {
            self.progress()
                .is_some_and(|progress| progress.begun.contains(&index))
        };
        self.order
            .iter()
            .flat_map(|order| order.load.plan.compartments.iter().enumerate())
            .filter(move |(index, _)| !is_begun(*index))
    }

    pub(super) fn grant_at(&self, point: PointNumber) -> Option<Grant> {
        self.progress()?.grants.get(&point.0).copied()
    }

    fn change_progress(&mut self, change: impl FnOnce(&mut Progress)) {
        let Some(order) = self.order.as_ref().map(|order| order.load.id.0) else {
            return;
        };
        if self.progress().is_none() {
            self.memo.progress = Progress {
                order,
                ..Progress::default()
            };
        }
        change(&mut self.memo.progress);
        self.save_memo();
    }

    pub(super) fn note_grant(&mut self, point: PointNumber, grant: Grant) {
        if self.grant_at(point) != Some(grant) {
            self.change_progress(|progress| progress.grants.extend([(point.0, grant)]));
        }
    }

    fn note_begun(&mut self, point: PointNumber, index: usize) {
        self.change_progress(|progress| {
            progress.begun.push(index);
            progress.grants.remove(&point.0);
        });
    }

    /// If there is no status `before`, a running batch may already have been counted before a
    /// restart.
    pub(super) fn note_batches_begun(&mut self, before: Option<&Status>) {
        for (point, _) in self.listed.clone() {
            let Some(arm) = self
                .arm_of(point)
                .filter(|arm| self.status.is_busy(arm.position))
            else {
                continue;
            };
            let granted = self.grant_at(point).map(|grant| grant.index);
            let first_left = self
                .compartments_left()
                .find(|(_, compartment)| compartment.point == point);
            let begun = match before {
                Some(before) if before.is_busy(arm.position) => None,
                Some(_) => granted.or(first_left.map(|(index, _)| index)),
                None => granted,
            };
            begun
                .into_iter()
                .for_each(|index| self.note_begun(point, index));
        }
    }

    /// A whole batch can run while the console or the cable is down. Only the meter shows that.
    pub(super) fn note_batches_missed(&mut self, totals: &Totals) {
        for (&point, total) in totals {
            let has_moved = |grant: &Grant| grant.total.is_some_and(|before| before != total.raw());
            if let Some(grant) = self.grant_at(point).filter(has_moved) {
                self.note_begun(point, grant.index);
            }
        }
    }
}
