//! Which of the instrument's records are new, and settling each after its commit.
//!
//! The memo holds the last record that is dealt with. Whenever the instrument may have been
//! changed unseen, that record is read again. If it is no longer the same, the numbers mean
//! nothing, and the records' dates tell new loads from the history of a replacement.

use std::time::Duration;

use jiff::civil::DateTime;

use super::instrument::Instrument;
use super::record_reader::{PartlyRead, Piece, ReadRecord};
use super::visit::Visit;
use crate::domain::LoadRecord;
use crate::protocol::driver::Exchange;
use crate::protocol::model1010::dialect::{Dialect, Instruction};
use crate::protocol::model1010::status::Status;
use crate::protocol::{BayReport, FetchedLoad};

const RECORDS_KEPT: u32 = 1000;
/// More unreadable records in a row than this are the end of what the instrument holds.
const MOST_HOLES: u32 = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Verify,
    /// Going back from the newest record to the first that began before `since`.
    Search(Search),
    Follow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Search {
    at: u32,
    since: Option<DateTime>,
    /// How many records just after `at` could not be read.
    holes: u32,
}

/// All that is trusted of a record that was damaged when it was read.
fn rough_fingerprint(record: &LoadRecord) -> String {
    let started = record.started.map(|it| it.to_string());
    format!("damaged {}", started.unwrap_or_default())
}

#[derive(Default)]
pub(super) struct Ledger {
    phase: Phase,
    pub partly_read: Option<PartlyRead>,
    pub failures: u32,
    pub resting_until: Duration,
    /// A record that the station has and has not committed, and whether to settle it then.
    handed_over: Option<(u32, bool)>,
    settle_due: Option<u32>,
    /// An old record that a person has asked to have stored.
    pub asked_for: Option<u32>,
    /// It was first met in a transaction; true once a batch of that has been seen.
    met_in_load: Option<bool>,
}

impl Ledger {
    pub fn doubt(&mut self) {
        (self.phase, self.partly_read, self.failures) = (Phase::Verify, None, 0);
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

    pub fn note_stored(&mut self) {
        let to_settle = self.handed_over.take().filter(|(_, is_whole)| *is_whole);
        self.settle_due = to_settle.map(|(number, _)| number);
    }
}

impl Instrument {
    /// What an instrument holds when it is first met is history.
    pub(super) fn meet(&mut self) {
        self.memo.last = self.status.last_record;
        self.ledger.met_in_load = (!self.status.is_idle()).then_some(false);
        self.save_memo();
    }

    /// Records can be read only while the instrument is idle, so until then numbers have to do.
    pub(super) fn ledger_is_current(&self) -> bool {
        let is_checked = self.ledger.phase == Phase::Follow || !self.status.is_idle();
        is_checked && !self.ledger.awaits_commit() && self.memo.last == self.status.last_record
    }

    pub(super) fn ledger_has_work(&self, now: Duration) -> bool {
        let ledger = &self.ledger;
        let has_work =
            !self.ledger_is_current() || ledger.settle_due.or(ledger.asked_for).is_some();
        has_work
            && !ledger.awaits_commit()
            && now >= ledger.resting_until
            && !self.status.is_being_programmed()
    }

    fn pass_over(&mut self, number: u32) {
        (self.memo.last, self.memo.fingerprint, self.memo.stored) = (number, None, false);
        self.ledger.phase = Phase::Follow;
        self.save_memo();
    }

    fn mark(&mut self, ReadRecord { record, .. }: &ReadRecord, stored: bool) {
        (self.memo.last, self.memo.stored) = (record.number, stored);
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
            for batch in read.record.batches.iter().filter(|it| !it.damaged) {
                if let Some((arm, unit)) =
                    batch.point.and_then(|it| self.arm_of(it)).zip(batch.unit)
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
        let (ledger, memo) = (&self.bay.ledger, &self.bay.memo);
        match (ledger.phase, ledger.settle_due, ledger.asked_for) {
            (Phase::Verify, ..) => self.verify(),
            (Phase::Search(search), ..) => self.search(search),
            (Phase::Follow, Some(number), _) => self.settle(number),
            _ if memo.last < self.bay.status.last_record => self.fetch(memo.last + 1, true),
            (Phase::Follow, _, Some(number)) => self.fetch(number, false),
            _ => self.verify(),
        }
    }

    fn verify(&mut self) -> Exchange {
        let (newest, bay) = (self.bay.status.last_record, &mut *self.bay);
        // This instrument counts a transaction from its start, so that one was not history.
        if bay.ledger.met_in_load.take() == Some(true) && bay.memo.last == newest {
            bay.pass_over(newest.saturating_sub(1));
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
            self.bay.notice("The instrument's records do not follow on from the last stored load. It may have been cleared or replaced.");
            return self.begin_search();
        }
        // The console may have ended between that record's commit and its settling.
        let ledger = &mut self.bay.ledger;
        (ledger.phase, ledger.settle_due) = (Phase::Follow, self.bay.memo.stored.then_some(last));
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
            .and_then(|it| it.parse::<DateTime>().ok());
        let since = dated.filter(|dated| !clock.is_ok_and(|clock| clock < *dated));
        let at = self.bay.status.last_record;
        (self.bay.ledger.phase, self.bay.ledger.settle_due) = (
            Phase::Search(Search {
                at,
                since,
                holes: 0,
            }),
            None,
        );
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
            self.bay.pass_over(at);
            return Ok(());
        }
        match self.read_heading(at)? {
            Piece::NotYet => {}
            Piece::Missing(_) if holes < MOST_HOLES => self.bay.ledger.phase = further(holes + 1),
            Piece::Missing(_) => self.bay.pass_over(at + holes),
            Piece::Got(it)
                if !it.record.damaged && it.record.started.is_some_and(|it| Some(it) < since) =>
            {
                self.bay.notice(format!("Its transactions up to {at} are dated before the last stored load, and are taken for history."));
                self.bay.pass_over(at);
            }
            Piece::Got(_) => self.bay.ledger.phase = further(0),
        }
        Ok(())
    }

    fn fetch(&mut self, number: u32, is_next: bool) -> Exchange {
        match self.read_record(number)? {
            Piece::NotYet => return Ok(()),
            Piece::Got(read) => self.bay.hand_over(read, is_next),
            Piece::Missing(failure) => {
                self.bay.notice(format!("Transaction {number} could not be read, and is not stored. {failure} To try again, choose \"Store an old load\" under Service."));
                if is_next {
                    self.bay.pass_over(number);
                }
            }
        }
        self.bay.ledger.asked_for.take_if(|_| !is_next);
        Ok(())
    }

    fn settle(&mut self, number: u32) -> Exchange {
        let told = self.instruct(&Instruction::Settle(number))?;
        if !matches!(self.piece(told), Piece::NotYet) {
            self.bay.ledger.settle_due = None;
        }
        Ok(())
    }
}
