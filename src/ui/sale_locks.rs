//! Keeps a sale locked for as long as a dialog takes its payment.

use std::collections::BTreeSet;

use crate::api::{Command, Snapshot};
use crate::domain::SaleId;

/// Holds the sales that this window has asked to lock.
#[derive(Default)]
pub(super) struct SaleLocks(BTreeSet<SaleId>);

impl SaleLocks {
    /// Gives the commands after which this window holds the `wanted` sales and no others.
    /// A sale that another client holds is locked as soon as that client lets it go.
    pub fn follow(
        &mut self,
        wanted: impl Iterator<Item = SaleId>,
        snapshot: &Snapshot,
    ) -> Vec<Command> {
        let is_free = |sale: &SaleId| !snapshot.locks.contains_key(sale);
        // The payment itself ends a lock.
        let is_paid = |id: &SaleId| {
            snapshot
                .sales
                .iter()
                .any(|sale| sale.id == *id && !sale.is_payable(snapshot.shift.number))
        };
        let wanted = wanted
            .filter(|sale| is_free(sale) && !snapshot.is_signed_out())
            .collect();
        let held = std::mem::replace(&mut self.0, wanted);
        let left = held
            .difference(&self.0)
            .filter(|sale| is_free(sale) && !is_paid(sale));
        let unlocks = left.map(|&sale| Command::UnlockSale { sale, force: None });
        unlocks
            .chain(
                self.0
                    .difference(&held)
                    .map(|&sale| Command::LockSale { sale }),
            )
            .collect()
    }

    /// A station ends the locks of a client that it has lost.
    pub fn forget(&mut self) {
        self.0.clear();
    }
}
