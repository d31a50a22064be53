//! The keys of the commands about payments, cash and account customers.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Code, MoneyText, Setting};
use crate::domain::{CashMove, Money, Payment, PrepayId, SaleId, ShiftNumber, Tender};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct Tenders {
    /// Give either `tender` or `parts`.
    pub tender: Option<Tender>,
    /// The parts of a split payment add up to what is due.
    pub parts: Option<Vec<PaymentPart>>,
    /// What is paid by `account` is charged to this customer.
    pub customer: Option<Code>,
    pub vehicle: Option<String>,
}

impl Tenders {
    pub fn of(payment: &Payment) -> Self {
        let part = |&(tender, money): &(Tender, Money)| PaymentPart {
            tender,
            money: money.into(),
        };
        let is_split = !payment.parts.is_empty();
        Self {
            tender: (!is_split).then_some(payment.tender),
            parts: is_split.then(|| payment.parts.iter().map(part).collect()),
            customer: payment
                .account
                .as_ref()
                .map(|account| account.customer.into()),
            vehicle: payment
                .account
                .as_ref()
                .and_then(|account| account.vehicle.clone()),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct PaymentPart {
    pub tender: Tender,
    pub money: MoneyText,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct PayRequest {
    pub sale: SaleId,
    #[serde(flatten)]
    pub tenders: Tenders,
    /// The cash that was handed over. The reply's note then gives the change.
    pub given: Option<MoneyText>,
    pub note: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct TenderCorrection {
    pub sale: SaleId,
    #[serde(flatten)]
    pub tenders: Tenders,
    /// Only an attendant's sale of the open shift needs no reason.
    pub reason: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct PrepayCorrection {
    pub prepay: PrepayId,
    pub tender: Tender,
    pub customer: Option<Code>,
    pub vehicle: Option<String>,
    pub reason: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct CashMoveRequest {
    pub kind: CashMove,
    pub money: MoneyText,
    /// Whose cash it is. The default is whoever sends the command.
    pub person: Option<String>,
    pub note: Option<String>,
    /// A move that was forgotten names its closed shift, whose cash is then counted again.
    pub shift: Option<ShiftNumber>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct CustomerRequest {
    pub customer: Code,
    pub name: String,
    /// The most that the customer may owe. A key that is absent stays as it is.
    pub credit_limit: Option<Setting<MoneyText>>,
    /// Only these vehicles can be named for the customer. With an empty list, any can.
    pub vehicles: Option<Vec<String>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct CustomerPaymentRequest {
    pub customer: Code,
    pub money: MoneyText,
    /// Any tender that brings money, except `account`.
    pub tender: Tender,
    pub note: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct AccountAdjustment {
    pub customer: Code,
    pub kind: Adjustment,
    pub money: MoneyText,
    pub reason: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Adjustment {
    /// The customer owes more.
    Charge,
    /// The customer owes less.
    Credit,
}
