//! Customers who buy on account, and the age of what they owe.

use std::fmt;

use arrayvec::ArrayString;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::Money;

/// The code by which a station knows a customer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct CustomerId(ArrayString<120>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "a customer's id has 1 to {} characters, on one line",
    CustomerId::MAX_CHARACTERS
)]
pub struct NotACustomerId;

impl CustomerId {
    pub const MAX_CHARACTERS: usize = 40;
}

impl TryFrom<String> for CustomerId {
    type Error = NotACustomerId;

    fn try_from(typed: String) -> Result<Self, NotACustomerId> {
        let id = typed.trim();
        let fits = (1..=Self::MAX_CHARACTERS).contains(&id.chars().count())
            && !id.contains(char::is_control);
        ArrayString::from(id)
            .ok()
            .filter(|_| fits)
            .map(Self)
            .ok_or(NotACustomerId)
    }
}

impl From<CustomerId> for String {
    fn from(id: CustomerId) -> Self {
        id.to_string()
    }
}

impl fmt::Display for CustomerId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Customer {
    pub id: CustomerId,
    pub name: String,
    pub credit_limit: Option<Money>,
    /// A customer who lists no vehicles may come with any.
    pub vehicles: Vec<String>,
}

impl Customer {
    pub fn has_id(&self, typed: &str) -> bool {
        self.id.0.to_lowercase() == typed.trim().to_lowercase()
    }

    /// Finds a listed vehicle. People write number plates with and without spaces and hyphens.
    pub fn vehicle(&self, typed: &str) -> Option<&String> {
        let plain = |plate: &str| plate.to_lowercase().replace([' ', '-'], "");
        self.vehicles
            .iter()
            .find(|listed| plain(listed) == plain(typed))
    }
}

/// The customer to whom a sale is charged, and the vehicle that took the fuel.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Account {
    pub customer: CustomerId,
    pub vehicle: Option<String>,
}

/// A debt in four parts: up to 30 days old, up to 60, up to 90, and older.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct AgedDebt(pub [Money; 4]);

impl AgedDebt {
    /// Payments cover the oldest charges first, so the debt is made of the newest ones. A credit
    /// is below zero in the first part.
    pub fn of(balance: Money, newest_first: &[(Date, Money)], today: Date) -> Self {
        let mut parts = [Money::ZERO; 4];
        let mut left = balance;
        for &(date, charge) in newest_first {
            let unpaid = charge.min(left).max(Money::ZERO);
            left = left - unpaid;
            let days = today.duration_since(date).as_hours() / 24;
            let index = [30, 60, 90].into_iter().filter(|most| days > *most).count();
            parts
                .get_mut(index)
                .into_iter()
                .for_each(|part| *part += unpaid);
        }
        parts[0] += left;
        Self(parts)
    }
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;
    use crate::testing::amount;

    #[test]
    fn payments_cover_the_oldest_charges() {
        let charges = [
            (date(2026, 5, 2), "10"),
            (date(2026, 5, 1), "20"),
            (date(2026, 3, 3), "40"),
            (date(2026, 3, 2), "80"),
        ];
        let charges = charges.map(|(day, money)| (day, amount(money)));
        let aged = |balance| AgedDebt::of(balance, &charges, date(2026, 6, 1)).0;
        assert_eq!(aged(amount("100")), ["10", "20", "40", "30"].map(amount));
        assert_eq!(aged(amount("15")), ["10", "5", "0", "0"].map(amount));
        let credit = Money::ZERO - amount("5");
        assert_eq!(
            aged(credit),
            [credit, Money::ZERO, Money::ZERO, Money::ZERO]
        );
    }
}
