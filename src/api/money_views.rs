//! The open shift's cash and the customers' accounts, as a window gets them.

use serde::{Deserialize, Serialize};

use crate::domain::{BookedEntry, Customer, Money};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct CashView {
    /// The shared drawer comes first, and then each person who keeps their own cash.
    pub holders: Vec<CashHolder>,
    /// The safe drops, the money paid in and out, and the customers' payments that still stand.
    pub entries: Vec<BookedEntry>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CashHolder {
    pub person: Option<String>,
    pub expected: Option<Money>,
    /// The last count, less its float.
    pub counted: Option<Money>,
    pub difference: Option<Money>,
}

impl CashView {
    /// Takes out every figure that a blind count must not know.
    pub fn blind(&mut self) {
        for holder in &mut self.holders {
            holder.expected = None;
            holder.difference = None;
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CustomerView {
    pub customer: Customer,
    pub balance: Money,
}
