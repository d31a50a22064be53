//! What the simulated instrument remembers of its loads.

use std::collections::BTreeMap;

use jiff::civil::DateTime;

use crate::domain::{Decimals, Quantity};

const TRANSACTIONS_KEPT: u32 = 1000;
const BATCH_NUMBERS: u16 = 10_000;
/// In a ratio blend, the second meter delivers this many thousandths.
const BLEND_PERMILLE: i64 = 100;
pub(super) const TEMPERATURE: &str = "21.5";
pub(super) const DENSITY: &str = "835.2";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Filling {
    /// The position counts from 1, whatever the first arm's number is.
    pub position: u8,
    pub recipe: u8,
    pub compartment: u8,
    pub preset: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Batch {
    pub number: u16,
    pub transaction: u32,
    pub filling: Filling,
    pub gross: Quantity,
    /// The arm's gross total before the batch.
    pub total_before: Quantity,
    pub started: DateTime,
    pub ended: DateTime,
    pub error: u16,
    pub checksum_fails: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Transaction {
    pub number: u32,
    pub unique_number: u32,
    pub truck: String,
    pub bottom: bool,
    pub stand_alone: bool,
    pub started: DateTime,
    pub ended: DateTime,
    pub first_batch: u16,
    pub last_batch: u16,
    pub checksum_fails: bool,
    pub settled: bool,
}

#[derive(Default)]
pub struct Records {
    pub last_transaction: u32,
    pub next_batch: u16,
    pub transactions: BTreeMap<u32, Transaction>,
    pub batches: BTreeMap<u16, Batch>,
}

impl Records {
    pub fn add_batch(&mut self, batch: Batch) {
        let number = self.next_batch;
        let transaction = self.last_transaction + 1;
        self.batches.insert(
            number,
            Batch {
                number,
                transaction,
                ..batch
            },
        );
        self.next_batch = (number + 1) % BATCH_NUMBERS;
    }

    /// A transaction in which no batch was begun leaves no record.
    pub fn add_transaction(&mut self, transaction: Transaction) {
        if transaction.first_batch == self.next_batch {
            return;
        }
        self.last_transaction += 1;
        let number = self.last_transaction;
        let last_batch = (self.next_batch + BATCH_NUMBERS - 1) % BATCH_NUMBERS;
        self.transactions.insert(
            number,
            Transaction {
                number,
                last_batch,
                ..transaction
            },
        );
        self.transactions
            .remove(&number.saturating_sub(TRANSACTIONS_KEPT));
    }

    /// Returns true if the next place in the ring of records holds a record that is not acknowledged.
    pub fn is_blocked(&self) -> bool {
        let next_to_go = (self.last_transaction + 1).saturating_sub(TRANSACTIONS_KEPT);
        self.transactions
            .get(&next_to_go)
            .is_some_and(|record| !record.settled)
    }

    /// Settles a transaction. Returns false if there is no such transaction.
    pub(super) fn settle(&mut self, number: u32) -> bool {
        self.transactions
            .get_mut(&number)
            .map(|transaction| transaction.settled = true)
            .is_some()
    }
}

/// Warm fuel shrinks a little on the way to its base temperature.
pub(super) fn net_of(gross: Quantity) -> Quantity {
    let net: Quantity = gross.scaled(9945, 10_000);
    net.rounded_down(Decimals::new(1))
}

pub(super) fn whole(quantity: Quantity) -> u32 {
    (quantity.digits_rounded_down(Decimals::new(0)) % 100_000_000) as u32
}

/// What one meter of an arm has counted of a batch.
pub(super) struct MeterShare {
    pub gross: Quantity,
    pub net: Quantity,
    /// The totals are in this order: gross before, gross after, net before, net after.
    pub totals: [u32; 4],
}

impl Batch {
    pub(super) fn share(&self, blends: bool, is_base: bool) -> MeterShare {
        let part = |all: Quantity| {
            let blend: Quantity = all.scaled(if blends { BLEND_PERMILLE } else { 0 }, 1000);
            let blend = blend.rounded_down(Decimals::new(1));
            if is_base { all - blend } else { blend }
        };
        let before = part(self.total_before);
        let after = part(self.total_before + self.gross);
        let gross = part(self.gross);
        MeterShare {
            gross,
            net: net_of(gross),
            totals: [before, after, net_of(before), net_of(after)].map(whole),
        }
    }

    /// Returns the additive in millilitres. Every recipe but the first has an additive.
    pub(super) fn additive(&self) -> Quantity {
        let dosed: Quantity = self.gross.scaled(i64::from(self.filling.recipe > 1), 4);
        dosed.rounded_down(Decimals::new(1))
    }
}
