//! Money that a customer has paid before the fuel.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{
    Account, AuthorizationId, GradeId, Level, Limit, Money, Payment, PointNumber, PrepayId, SaleId,
    Tender, Terms,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum PrepayStage {
    /// The prepay's point will be authorised as soon as it is free.
    Waiting,
    /// If the authorisation ends with no fuel, the prepay goes on to `next`, or else is owed.
    Authorized {
        authorization: AuthorizationId,
        next: Option<PointNumber>,
    },
    /// The money that was not used has to be handed back.
    Owed,
    /// Nothing proves how much was dispensed, so the change waits for a manager.
    InDoubt,
    Closed,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Prepay {
    pub id: PrepayId,
    pub point: PointNumber,
    pub operator: String,
    pub tender: Tender,
    /// A prepay on account may have a customer.
    pub account: Option<Account>,
    pub grade: Option<GradeId>,
    pub level: Level,
    pub paid: Money,
    /// Never more than `paid`: an overrun is due on its sale.
    pub dispensed: Money,
    /// The prepay was last paid into or moved at this time. Its timeout counts from then.
    pub since: Timestamp,
    pub stage: PrepayStage,
    /// The sale that has used it.
    pub sale: Option<SaleId>,
    /// The evidence, while its change is in doubt.
    pub doubt: Option<String>,
}

impl Prepay {
    pub fn left(&self) -> Money {
        self.paid - self.dispensed
    }

    /// Gives the payment of a sale that the prepay covers.
    pub fn payment(&self) -> Payment {
        Payment {
            account: self.account.clone(),
            ..self.tender.into()
        }
    }

    pub fn is_owed(&self) -> bool {
        self.stage == PrepayStage::Owed
    }

    /// Says whether the prepay has authorised a pump, or is waiting to do so.
    pub fn is_live(&self) -> bool {
        matches!(
            self.stage,
            PrepayStage::Waiting | PrepayStage::Authorized { .. }
        )
    }

    pub fn terms(&self) -> Terms {
        Terms {
            limit: Some(Limit::Money(self.paid)),
            grade: self.grade,
            level: self.level,
        }
    }

    pub fn authorization(&self) -> Option<AuthorizationId> {
        match self.stage {
            PrepayStage::Authorized { authorization, .. } => Some(authorization),
            _ => None,
        }
    }

    /// The point that is kept free for it.
    pub fn awaited_point(&self) -> Option<PointNumber> {
        match self.stage {
            PrepayStage::Waiting => Some(self.point),
            PrepayStage::Authorized { next, .. } => next,
            PrepayStage::Owed | PrepayStage::InDoubt | PrepayStage::Closed => None,
        }
    }

    /// Once its authorisation has ended, with a sale of this much or with none, and any doubt of that.
    pub fn after(&self, sold: Option<Money>, doubt: Option<&str>) -> Self {
        let mut after = self.clone();
        after.dispensed = sold.unwrap_or_default().min(self.paid);
        match (sold, self.awaited_point()) {
            _ if doubt.is_some() && !after.left().is_zero() => {
                after.stage = PrepayStage::InDoubt;
                after.doubt = doubt.map(String::from);
            }
            (None, Some(next)) => (after.point, after.stage) = (next, PrepayStage::Waiting),
            _ if after.left().is_zero() => after.stage = PrepayStage::Closed,
            _ => after.stage = PrepayStage::Owed,
        }
        after
    }

    /// Once its sale has grown by `added`, which it pays for as far as it can.
    pub fn after_growth(&self, added: Money) -> Self {
        let mut after = self.clone();
        after.dispensed += added.min(self.left());
        if after.left().is_zero() {
            after.stage = PrepayStage::Closed;
        }
        after
    }
}

/// Change that nobody collected, and that the station still owes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SetAside {
    pub prepay: Prepay,
    pub reason: String,
}
