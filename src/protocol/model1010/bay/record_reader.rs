//! Reading one transaction and its batches, a piece at a time, so that polls go on between.

use std::collections::VecDeque;

use super::visit::{RETRY_INTERVAL, Visit};
use crate::domain::LoadRecord;
use crate::protocol::driver::Exchange;
use crate::protocol::model1010::dialect::{Answered, Dialect, Failure, Transaction};

const BATCH_NUMBERS: u16 = 10_000;
/// The manual allows ten batches. A range far beyond that is a damaged one.
const MAX_BATCHES: u16 = 10;
const PLAUSIBLE_BATCHES: u16 = 32;
/// A piece is given up after five refusals, or after thirty silences between good polls.
const MAX_FAILURE_WEIGHT: u32 = 30;
const REFUSAL_WEIGHT: u32 = 6;

/// A record of which some batches have still to be read.
pub(super) struct PartlyRead {
    transaction: Transaction,
    batches_left: VecDeque<u16>,
    is_whole: bool,
}

pub(super) enum Piece<T> {
    Got(T),
    /// The piece has to be asked for again.
    NotYet,
    Missing(Failure),
}

pub(super) struct ReadRecord {
    pub record: LoadRecord,
    /// Each batch of the record is accounted for, so the record may be overwritten once it is
    /// stored.
    pub is_whole: bool,
}

/// Counts the batches from `first` to `last`, where the numbers may wrap round. Returns `None` if
/// the range cannot be true.
fn batch_count(first: u16, last: u16) -> Option<u16> {
    let count = (last % BATCH_NUMBERS + BATCH_NUMBERS + 1 - first % BATCH_NUMBERS) % BATCH_NUMBERS;
    Some(count).filter(|count| *count <= PLAUSIBLE_BATCHES)
}

fn fingerprint(
    Transaction {
        record,
        unique_number,
        ..
    }: &Transaction,
) -> String {
    let started = record
        .started
        .map(|time| time.to_string())
        .unwrap_or_default();
    let batches = record.batches.iter().map(|batch| {
        format!(
            " {}:{:?}:{:?}",
            batch.number, batch.gross_meter.0, batch.gross
        )
    });
    format!(
        "{} {unique_number} {started}{}",
        record.number,
        batches.collect::<String>()
    )
}

impl<D: Dialect> Visit<'_, '_, D> {
    /// Counts a failure. The next try waits for a status that shows the instrument still idle.
    pub(super) fn piece<T>(&mut self, told: Answered<T>) -> Piece<T> {
        let ledger = &mut self.bay.ledger;
        let failures = std::mem::take(&mut ledger.failures);
        let failure = match told {
            Ok(value) => return Piece::Got(value),
            Err(failure) => failure,
        };
        let weight = match failure {
            Failure::Busy => 0,
            Failure::Silent => 1,
            _ => REFUSAL_WEIGHT,
        };
        if failures + weight >= MAX_FAILURE_WEIGHT {
            return Piece::Missing(failure);
        }
        ledger.failures = failures + weight;
        ledger.resting_until = self.turn.now() + RETRY_INTERVAL;
        Piece::NotYet
    }

    pub(super) fn read_heading(&mut self, number: u32) -> Exchange<Piece<Transaction>> {
        let told = self.talk(|dialect, port| dialect.transaction(port, number))?;
        let checked = told.and_then(|mut transaction| {
            let is_late_answer = transaction.record.number != number && !transaction.record.damaged;
            transaction.record.number = number;
            if is_late_answer {
                Err(Failure::Silent)
            } else {
                Ok(transaction)
            }
        });
        Ok(self.piece(checked))
    }

    pub(super) fn read_record(&mut self, number: u32) -> Exchange<Piece<ReadRecord>> {
        let known = self.bay.ledger.partly_read.take();
        let mut read = match known.filter(|partial| partial.transaction.record.number == number) {
            Some(mut read) => {
                self.read_batch(&mut read)?;
                read
            }
            None => match self.read_heading(number)? {
                Piece::Got(transaction) => begin(transaction),
                Piece::NotYet => return Ok(Piece::NotYet),
                Piece::Missing(failure) => return Ok(Piece::Missing(failure)),
            },
        };
        if !read.batches_left.is_empty() {
            self.bay.ledger.partly_read = Some(read);
            return Ok(Piece::NotYet);
        }
        read.transaction.record.fingerprint = fingerprint(&read.transaction);
        Ok(Piece::Got(ReadRecord {
            record: read.transaction.record,
            is_whole: read.is_whole,
        }))
    }

    fn read_batch(&mut self, read: &mut PartlyRead) -> Exchange {
        let Some(&number) = read.batches_left.front() else {
            return Ok(());
        };
        let told = self.talk(|dialect, port| dialect.batch(port, number))?;
        // No transaction has the number zero, so such a batch is a blank.
        let told = told.and_then(|(owner, batch)| match owner == 0 && !batch.damaged {
            true => Err(Failure::Unreadable),
            false => Ok((owner, batch)),
        });
        let Transaction {
            record,
            first_batch,
            last_batch,
            ..
        } = &mut read.transaction;
        let is_in_range = batch_count(*first_batch, *last_batch).is_some();
        match self.piece(told) {
            Piece::NotYet => return Ok(()),
            Piece::Got((owner, mut batch))
                if owner == record.number || (batch.damaged && is_in_range) =>
            {
                batch.number = number;
                batch.point = self.bay.point_of(batch.arm);
                read.is_whole &= !(batch.damaged && batch.gross.is_zero());
                record.batches.push(batch);
            }
            // A transaction in which nothing was loaded points at another's batch.
            Piece::Got(_) if first_batch == last_batch => {}
            Piece::Got(_) if !is_in_range && !record.batches.is_empty() => {
                read.batches_left.clear()
            }
            _ => {
                record.damaged = true;
                read.is_whole = false;
                if !is_in_range {
                    read.batches_left.clear();
                }
            }
        }
        read.batches_left.pop_front();
        Ok(())
    }
}

/// If the range is damaged, batches are read from the start of the range for as long as they name
/// this transaction.
fn begin(transaction: Transaction) -> PartlyRead {
    let first = transaction.first_batch % BATCH_NUMBERS;
    let count = batch_count(first, transaction.last_batch).unwrap_or(MAX_BATCHES);
    PartlyRead {
        transaction,
        batches_left: (first..first + count)
            .map(|number| number % BATCH_NUMBERS)
            .collect(),
        is_whole: true,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn batches_are_counted_across_the_wrap() {
        assert_eq!(batch_count(9998, 1), Some(4));
        assert_eq!(batch_count(7, 7), Some(1));
        assert_eq!(batch_count(0, 9999), Some(0));
        assert_eq!(batch_count(10, 5000), None);
        assert_eq!(batch_count(u16::MAX, u16::MAX), Some(1));
    }
}
