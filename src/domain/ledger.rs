//! The entries of the ledger, which holds every movement of money.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::{Account, EntryId, Money, PrepayId, SaleId, ShiftNumber, Tally, Tender};

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum EntryKind {
    /// A sale is paid, or closed without payment.
    Payment,
    /// Money is taken before the fuel.
    Prepay,
    /// A prepay pays for fuel. No money changes hands.
    PrepayUsed,
    /// A prepay's change is handed back.
    Refund,
    /// An account customer pays off debt.
    CustomerPayment,
    /// A manager changes what a customer owes. The entry's money is added to the debt.
    Adjustment,
    SafeDrop,
    PaidIn,
    PaidOut,
}

impl EntryKind {
    /// An entry of such a kind belongs to no sale or prepay, so a manager can take it back by itself.
    pub fn stands_alone(self) -> bool {
        matches!(
            self,
            Self::CustomerPayment
                | Self::Adjustment
                | Self::SafeDrop
                | Self::PaidIn
                | Self::PaidOut
        )
    }
}

/// The ways in which cash moves without a sale.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum CashMove {
    SafeDrop,
    PaidIn,
    PaidOut,
}

impl CashMove {
    pub fn entry(self, money: Money) -> Entry {
        let (kind, money) = match self {
            Self::SafeDrop => (EntryKind::SafeDrop, Money::ZERO - money),
            Self::PaidIn => (EntryKind::PaidIn, money),
            Self::PaidOut => (EntryKind::PaidOut, Money::ZERO - money),
        };
        Entry::new(kind, Tender::Cash, money)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    pub kind: EntryKind,
    pub tender: Tender,
    /// The money that came in. It is below zero for money that went out.
    pub money: Money,
    /// The sales that the entry pays for.
    pub sold: Tally,
    /// The person who took the money or handed it out. Without one, that is the operator.
    pub holder: Option<String>,
    pub sale: Option<SaleId>,
    pub amendment: Option<i64>,
    pub prepay: Option<PrepayId>,
    pub account: Option<Account>,
    /// A correction names the first entry of its money.
    pub corrects: Option<EntryId>,
    /// The money changed hands in this shift. Without one, that is the shift of the entry.
    pub of_shift: Option<ShiftNumber>,
    pub note: Option<String>,
}

impl Entry {
    pub fn new(kind: EntryKind, tender: Tender, money: Money) -> Self {
        Self {
            kind,
            tender,
            money,
            sold: Tally::default(),
            holder: None,
            sale: None,
            amendment: None,
            prepay: None,
            account: None,
            corrects: None,
            of_shift: None,
            note: None,
        }
    }

    pub fn reversed(&self) -> Self {
        Self {
            money: Money::ZERO - self.money,
            sold: Tally::default() - self.sold,
            ..self.clone()
        }
    }

    /// Gives what the entry adds to its customer's debt.
    pub fn charge(&self) -> Money {
        match self.kind {
            EntryKind::CustomerPayment => Money::ZERO - self.money,
            EntryKind::Adjustment => self.money,
            _ => self.sold.money,
        }
    }
}

/// An entry as the ledger has it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BookedEntry {
    pub id: EntryId,
    pub at: Timestamp,
    pub shift: ShiftNumber,
    pub operator: String,
    pub entry: Entry,
}
