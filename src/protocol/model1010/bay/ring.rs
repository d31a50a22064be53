//! Records that may be unsettled. The instrument stops loading when its ring of records comes round
//! to an unsettled record. The instrument cannot be asked which records those are, so the master
//! keeps the list.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::instrument::Instrument;
use super::record_reader::Piece;
use super::record_set::{RECORDS_KEPT, RecordSet, held_up_to};
use super::visit::Visit;
use crate::api::BayNotice;
use crate::protocol::driver::Exchange;
use crate::protocol::model1010::dialect::{Dialect, Instruction};

/// A busy bay makes this many loads in a few days.
const LOADS_OF_WARNING: u32 = 300;
const FIRST_RETRY: Duration = Duration::from_secs(30);
const MAX_RETRY: Duration = Duration::from_secs(3600);

/// The lists are part of the memo, so fields are only ever added.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Unsettled {
    /// These records are stored whole, or a manager has given them up. The master frees them.
    pub to_free: RecordSet,
    /// These records are new loads that could not be read whole. The master reads them again.
    pub to_read: RecordSet,
    /// These records are history, or have damage that no further reading will mend. Only a manager
    /// frees them.
    pub kept: RecordSet,
}

impl Unsettled {
    /// An instrument's history may or may not have been settled by another computer.
    pub fn history_up_to(newest: u32) -> Self {
        Self {
            kept: RecordSet(held_up_to(newest).collect()),
            ..Self::default()
        }
    }

    fn sets(&mut self) -> [&mut RecordSet; 3] {
        [&mut self.to_free, &mut self.to_read, &mut self.kept]
    }

    pub fn forget(&mut self, number: u32) {
        for set in self.sets() {
            set.0.remove(&number);
        }
    }

    pub fn mark_to_free(&mut self, number: u32) {
        self.forget(number);
        self.to_free.0.insert(number);
    }

    pub fn not_stored(&self) -> RecordSet {
        RecordSet(&self.to_read.0 | &self.kept.0)
    }
}

/// Work that is tried again at ever longer intervals, on each record in turn.
#[derive(Default)]
pub(super) struct Retry {
    due: Duration,
    interval: Duration,
    last_tried: u32,
}

impl Retry {
    pub fn next_of(&self, records: &RecordSet, now: Duration) -> Option<u32> {
        records
            .next_after(self.last_tried)
            .filter(|_| now >= self.due)
    }

    pub fn note_failure(&mut self, number: u32, now: Duration) {
        self.interval = (self.interval * 2).clamp(FIRST_RETRY, MAX_RETRY);
        self.due = now + self.interval;
        self.last_tried = number;
    }

    /// New work does not wait for the next retry of old work.
    pub fn begin_with(&mut self, number: u32) {
        self.due = Duration::ZERO;
        self.last_tried = number.saturating_sub(1);
    }
}

impl Instrument {
    pub(super) fn unsettled(&mut self) -> &mut Unsettled {
        self.memo.unsettled.get_or_insert_default()
    }

    /// Returns the first record that will block the bay, and how many loads can be made before
    /// that.
    fn next_obstacle(&self) -> Option<(u32, u32)> {
        let unsettled = self.memo.unsettled.as_ref()?;
        let refused = unsettled
            .to_free
            .0
            .first()
            .filter(|_| self.ledger.freeing.due > Duration::ZERO);
        let firsts = [
            unsettled.kept.0.first(),
            unsettled.to_read.0.first(),
            refused,
        ];
        let number = *firsts.into_iter().flatten().min()?;
        let loads_left = number
            .saturating_add(RECORDS_KEPT - 1)
            .checked_sub(self.status.last_record)?;
        (loads_left <= LOADS_OF_WARNING).then_some((number, loads_left))
    }

    pub(super) fn ring_warning(&self) -> Option<String> {
        let (number, loads_left) = self.next_obstacle()?;
        Some(crate::text::blocking_record(number, loads_left))
    }

    /// Call this method after each status. The warning is repeated as the record comes nearer.
    pub(super) fn watch_ring(&mut self) {
        if !self.ledger_is_current() {
            return;
        }
        // A record that has been overwritten was settled after all.
        let oldest = *held_up_to(self.status.last_record).start();
        for set in self.unsettled().sets() {
            set.0 = set.0.split_off(&oldest);
        }
        let nearness = |loads_left: u32| loads_left.checked_ilog2();
        let obstacle = self
            .next_obstacle()
            .map(|(number, loads_left)| (number, nearness(loads_left)));
        if std::mem::replace(&mut self.ledger.obstacle_told, obstacle) != obstacle
            && let Some((number, loads_left)) = self.next_obstacle()
        {
            self.notice(BayNotice::RecordBlocksBay { number, loads_left });
        }
    }
}

impl<D: Dialect> Visit<'_, '_, D> {
    /// Modbus acknowledges the command even when the instrument ignores it, as it does with a tanker at the bay.
    pub(super) fn free(&mut self, number: u32) -> Exchange {
        let newest = self.bay.status.last_record;
        let told = self.instruct(&Instruction::Settle(number))?;
        match self.piece(told) {
            Piece::NotYet => {}
            Piece::Missing(_) => self
                .bay
                .ledger
                .freeing
                .note_failure(number, self.turn.now()),
            Piece::Got(()) => {
                if self.refresh()?
                    && self.bay.status.is_idle()
                    && self.bay.status.last_record == newest
                {
                    self.bay.ledger.freeing.interval = Duration::ZERO;
                    self.bay.ledger.freeing.begin_with(number);
                    self.bay.unsettled().forget(number);
                    self.bay.save_memo();
                }
            }
        }
        Ok(())
    }
}
