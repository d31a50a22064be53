//! Finds which of the instrument's records are new, and settles each record after its commit.
//!
//! The memo holds the last record that is dealt with. Whenever the instrument may have been changed
//! unseen, that record is read again. If the record is no longer the same, the numbers mean
//! nothing, and the records' dates tell new loads from the history of a replacement.

use std::time::Duration;

use jiff::civil::DateTime;

use super::instrument::Instrument;
use super::record_reader::{PartlyRead, Piece, ReadRecord};
use super::record_set::{RECORDS_KEPT, RecordSet};
use super::ring::{Retry, Unsettled};
use super::visit::Visit;
use crate::api::BayNotice;
use crate::domain::LoadRecord;
use crate::protocol::driver::Exchange;
use crate::protocol::model1010::dialect::Dialect;
use crate::protocol::model1010::status::Status;
use crate::protocol::{BayReport, FetchedLoad};

/// More unreadable records in a row than this mean that the instrument holds no older records.
const MAX_HOLES: u32 = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Verify,
    /// The master goes back from the newest record to the first record that began before `since`.
    Search(Search),
    Follow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Search {
    at: u32,
    since: Option<DateTime>,
    /// This many records just after `at` could not be read.
    holes: u32,
}

/// Returns a fingerprint from the start time alone, which is all that is trusted of a damaged
/// record.
fn rough_fingerprint(record: &LoadRecord) -> String {
    let started = record.started.map(|time| time.to_string());
    format!("damaged {}", started.unwrap_or_default())
}

#[derive(Default)]
pub(super) struct Ledger {
    phase: Phase,
    pub partly_read: Option<PartlyRead>,
    pub failures: u32,
    pub resting_until: Duration,
    /// The station has the record with this number, and has not committed it. The flag says whether
    /// the record is whole.
    handed_over: Option<(u32, bool)>,
    pub freeing: Retry,
    rereading: Retry,
    /// The last warning was about this record, and about how near the record was to blocking the
    /// bay.
    pub obstacle_told: Option<(u32, Option<u32>)>,
    /// Old records that a person has asked to have stored.
    pub asked_for: RecordSet,
    /// The value is set if the instrument was first met during a transaction. The flag turns true
    /// once a batch of that transaction has been seen.
    met_in_load: Option<bool>,
}

impl Ledger {
    pub fn doubt(&mut self) {
        self.phase = Phase::Verify;
        self.partly_read = None;
        self.failures = 0;
    }

    pub fn watch(&mut self, before: &Status, status: &Status) {
        if !matches!(
            status.last_record.checked_sub(before.last_record),
            Some(0 | 1)
        ) {
            self.doubt();
        }
        if !status.is_idle() {
            self.failures = 0;
            self.met_in_load = self.met_in_load.map(|seen| seen || status.has_open_batch());
        }
    }

    pub fn awaits_commit(&self) -> bool {
        self.handed_over.is_some()
    }
}

/// Why a record is read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Next,
    Asked,
    Retry,
}

impl Instrument {
    pub(super) fn note_stored(&mut self) {
        if let Some((number, true)) = self.ledger.handed_over.take() {
            self.unsettled().mark_to_free(number);
            self.ledger.freeing.begin_with(number);
        }
    }

    /// All the records that an instrument holds when it is first met count as history.
    pub(super) fn meet(&mut self) {
        self.memo.last = self.status.last_record;
        self.memo.unsettled = Some(Unsettled::history_up_to(self.memo.last));
        self.ledger.met_in_load = (!self.status.is_idle()).then_some(false);
        self.save_memo();
    }

    /// Records can be read only while the instrument is idle, so until then only the record numbers
    /// are compared.
    pub(super) fn ledger_is_current(&self) -> bool {
        let is_checked = self.ledger.phase == Phase::Follow || !self.status.is_idle();
        is_checked && !self.ledger.awaits_commit() && self.memo.last == self.status.last_record
    }

    pub(super) fn ledger_has_work(&self, now: Duration) -> bool {
        let ledger = &self.ledger;
        let has_work = !self.ledger_is_current()
            || !ledger.asked_for.0.is_empty()
            || self
                .next_to_free(now)
                .or(self.next_to_reread(now))
                .is_some();
        has_work
            && !ledger.awaits_commit()
            && now >= ledger.resting_until
            && !self.status.is_being_programmed()
    }

    fn next_to_free(&self, now: Duration) -> Option<u32> {
        self.ledger
            .freeing
            .next_of(&self.memo.unsettled.as_ref()?.to_free, now)
    }

    fn next_to_reread(&self, now: Duration) -> Option<u32> {
        self.ledger
            .rereading
            .next_of(&self.memo.unsettled.as_ref()?.to_read, now)
    }

    fn take_for_history(&mut self, newest: u32) {
        self.memo.unsettled = Some(Unsettled::history_up_to(newest));
        self.pass_over(newest);
    }

    fn pass_over(&mut self, number: u32) {
        self.memo.last = number;
        self.memo.fingerprint = None;
        self.memo.stored = false;
        self.ledger.phase = Phase::Follow;
        self.save_memo();
    }

    fn mark(&mut self, ReadRecord { record, .. }: &ReadRecord, stored: bool) {
        self.memo.last = record.number;
        self.memo.stored = stored;
        self.memo.fingerprint = Some(match record.has_damage() {
            true => rough_fingerprint(record),
            false => record.fingerprint.clone(),
        });
        if let Some(started) = record.started.filter(|_| !record.damaged) {
            self.memo.dated = Some(started.to_string());
        }
    }

    fn hand_over(&mut self, read: ReadRecord, is_next: bool) {
        if is_next {
            self.mark(&read, read.is_whole);
            // The list is committed with the record, so that no crash can leave the record
            // unsettled.
            let unsettled = self.unsettled();
            let list = match (read.is_whole, read.record.started) {
                (true, _) => &mut unsettled.to_free,
                (false, Some(_)) => &mut unsettled.to_read,
                // Without the record's time, a second reading of it could not be told from another
                // load.
                (false, None) => &mut unsettled.kept,
            };
            list.0.insert(read.record.number);
            for batch in read.record.batches.iter().filter(|batch| !batch.damaged) {
                if let Some((arm, unit)) = batch
                    .point
                    .and_then(|number| self.arm_of(number))
                    .zip(batch.unit)
                {
                    self.learn_unit(arm, unit);
                }
            }
        }
        self.ledger.handed_over = Some((read.record.number, read.is_whole));
        self.report(BayReport::Record(FetchedLoad {
            is_latest: read.record.number == self.status.last_record,
            memo: is_next.then(|| self.memo.text()),
            record: read.record,
        }));
    }
}

impl<D: Dialect> Visit<'_, '_, D> {
    pub(super) fn keep_ledger(&mut self) -> Exchange {
        let bay = &*self.bay;
        let now = self.turn.now();
        let asked_for = bay.ledger.asked_for.0.first().copied();
        match (
            bay.ledger.phase,
            bay.next_to_free(now),
            asked_for,
            bay.next_to_reread(now),
        ) {
            (Phase::Verify, ..) => self.verify(),
            (Phase::Search(search), ..) => self.search(search),
            _ if bay.memo.last < bay.status.last_record => {
                self.fetch(bay.memo.last + 1, Purpose::Next)
            }
            (_, Some(number), ..) => self.free(number),
            (_, _, Some(number), _) => self.fetch(number, Purpose::Asked),
            (.., Some(number)) => self.fetch(number, Purpose::Retry),
            _ => self.verify(),
        }
    }

    fn verify(&mut self) -> Exchange {
        let newest = self.bay.status.last_record;
        let bay = &mut *self.bay;
        // This instrument counts a transaction from its start, so the transaction under way at
        // first contact was not history.
        if bay.ledger.met_in_load.take() == Some(true) && bay.memo.last == newest {
            bay.take_for_history(newest.saturating_sub(1));
            return Ok(());
        }
        let last = bay.memo.last;
        let is_same = match newest.checked_sub(last) {
            None | Some(RECORDS_KEPT..) => false,
            Some(1..) if last == 0 && bay.memo.dated.is_some() => return self.begin_search(),
            _ if last == 0 => true,
            _ => match (self.read_record(last)?, self.bay.memo.fingerprint.clone()) {
                (Piece::NotYet, _) => return Ok(()),
                (Piece::Missing(_), _) => true,
                (Piece::Got(read), None) => {
                    self.bay.mark(&read, self.bay.memo.stored);
                    self.bay.save_memo();
                    true
                }
                (Piece::Got(ReadRecord { record, .. }), Some(known)) => {
                    record.fingerprint == known
                        || rough_fingerprint(&record) == known
                        || record.has_damage()
                }
            },
        };
        if !is_same {
            self.bay.notice(BayNotice::RecordsDoNotFollow);
            return self.begin_search();
        }
        self.bay.ledger.phase = Phase::Follow;
        Ok(())
    }

    /// Dates prove nothing on a clock that has gone back, and then no record counts as history.
    fn begin_search(&mut self) -> Exchange {
        let clock = self.talk(|dialect, port| dialect.clock(port))?;
        let dated = self
            .bay
            .memo
            .dated
            .as_ref()
            .and_then(|dated| dated.parse::<DateTime>().ok());
        let since = dated.filter(|dated| !clock.is_ok_and(|clock| clock < *dated));
        let at = self.bay.status.last_record;
        self.bay.ledger.phase = Phase::Search(Search {
            at,
            since,
            holes: 0,
        });
        self.bay.ledger.asked_for = RecordSet::default();
        Ok(())
    }

    fn search(&mut self, Search { at, since, holes }: Search) -> Exchange {
        let further = |holes| {
            Phase::Search(Search {
                at: at.saturating_sub(1),
                since,
                holes,
            })
        };
        if at == 0 || self.bay.status.last_record.saturating_sub(at) >= RECORDS_KEPT {
            self.bay.take_for_history(at);
            return Ok(());
        }
        match self.read_heading(at)? {
            Piece::NotYet => {}
            Piece::Missing(_) if holes < MAX_HOLES => self.bay.ledger.phase = further(holes + 1),
            Piece::Missing(_) => self.bay.take_for_history(at + holes),
            Piece::Got(transaction)
                if !transaction.record.damaged
                    && transaction
                        .record
                        .started
                        .is_some_and(|time| Some(time) < since) =>
            {
                self.bay.notice(BayNotice::OldRecordsSkipped { up_to: at });
                self.bay.take_for_history(at);
            }
            Piece::Got(_) => self.bay.ledger.phase = further(0),
        }
        Ok(())
    }

    fn fetch(&mut self, number: u32, purpose: Purpose) -> Exchange {
        let is_next = purpose == Purpose::Next;
        let is_whole = match self.read_record(number)? {
            Piece::NotYet => return Ok(()),
            Piece::Got(read) => {
                let is_whole = read.is_whole;
                self.bay.hand_over(read, is_next);
                is_whole
            }
            Piece::Missing(_) if purpose == Purpose::Retry => false,
            Piece::Missing(failure) => {
                self.bay.notice(BayNotice::RecordUnreadable {
                    number,
                    cause: Box::new(failure.into()),
                });
                if is_next {
                    self.bay.unsettled().to_read.0.insert(number);
                    self.bay.pass_over(number);
                }
                false
            }
        };
        let ledger = &mut self.bay.ledger;
        ledger.asked_for.0.remove(&number);
        if !is_whole {
            ledger.rereading.note_failure(number, self.turn.now());
        }
        Ok(())
    }
}
