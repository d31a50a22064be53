//! Account customers, and what the ledger says that they owe.

use jiff::civil::Date;
use rusqlite::params;

use super::columns::IsoDate;
use super::{Change, Store, Stored, all_rows, both, one_value};
use crate::domain::{Customer, CustomerId, Money, ShiftNumber, Shifts};

/// This is [`crate::domain::Entry::charge`] in SQL.
const CHARGE: &str =
    "CASE kind WHEN 'customer_payment' THEN -money WHEN 'adjustment' THEN money ELSE sold END";

/// One customer's account over some shifts.
pub struct CustomerTotals {
    pub customer: CustomerId,
    /// The customer had this name at the last entry.
    pub name: String,
    pub opening: Money,
    pub charged: Money,
    pub paid: Money,
}

impl Store {
    /// Gives the customers in the order of their names.
    pub fn customers(&self) -> Stored<Vec<Customer>> {
        all_rows(
            &self.connection,
            "SELECT * FROM customers ORDER BY name COLLATE NOCASE, id",
            [],
            |row| {
                let (id, name, credit_limit, vehicles): (_, _, _, String) = row.try_into()?;
                Ok(Customer {
                    id,
                    name,
                    credit_limit,
                    vehicles: vehicles.lines().map(String::from).collect(),
                })
            },
        )
    }

    pub fn customer(&self, typed_id: &str) -> Stored<Option<Customer>> {
        Ok(self
            .customers()?
            .into_iter()
            .find(|customer| customer.has_id(typed_id)))
    }

    /// Gives what the customer owed at the end of that shift.
    pub fn balance(&self, customer: CustomerId, shift: ShiftNumber) -> Stored<Money> {
        let sql = format!(
            "SELECT coalesce(sum({CHARGE}), 0) FROM ledger WHERE customer = ? AND shift <= ?"
        );
        one_value(&self.connection, &sql, params![customer, shift])
    }

    /// Gives the accounts that moved in those shifts.
    pub fn customer_totals(&self, shifts: Shifts) -> Stored<Vec<CustomerTotals>> {
        let sql = "SELECT customer, customer_name, sum(iif(kind = 'adjustment', money, sold)),
                       sum(iif(kind = 'customer_payment', money, 0)), max(id)
                   FROM ledger INDEXED BY ledger_by_shift WHERE shift BETWEEN ? AND ? AND customer IS NOT NULL
                   GROUP BY customer ORDER BY customer_name";
        let mut totals: Vec<_> = all_rows(&self.connection, sql, both(shifts), |row| {
            Ok(CustomerTotals {
                customer: row.get(0)?,
                name: row.get(1)?,
                opening: Money::ZERO,
                charged: row.get(2)?,
                paid: row.get(3)?,
            })
        })?;
        for total in &mut totals {
            total.opening = self.balance(
                total.customer,
                ShiftNumber(shifts.first.0.saturating_sub(1)),
            )?;
        }
        Ok(totals)
    }

    /// Gives what stood charged for each business day at the end of that shift, newest first. A
    /// correction counts on the day of its sale, and a credit counts like a payment.
    pub fn charges_by_day(
        &self,
        customer: CustomerId,
        shift: ShiftNumber,
    ) -> Stored<Vec<(Date, Money)>> {
        let sql = "SELECT business_date, sum(iif(kind = 'adjustment' AND (money > 0) = (corrects IS NULL), money, sold))
                   FROM ledger CROSS JOIN shifts ON number = of_shift
                   WHERE customer = ? AND shift <= ? GROUP BY business_date ORDER BY business_date DESC";
        all_rows(&self.connection, sql, params![customer, shift], |row| {
            Ok((row.get::<_, IsoDate>(0)?.0, row.get(1)?))
        })
    }
}

impl Change<'_> {
    pub fn save_customer(&self, customer: &Customer) -> Stored {
        self.run(
            "INSERT INTO customers VALUES (?1, ?2, ?3, ?4)
             ON CONFLICT DO UPDATE SET (name, credit_limit, vehicles) = (?2, ?3, ?4)",
            params![
                customer.id,
                customer.name,
                customer.credit_limit,
                customer.vehicles.join("\n")
            ],
        )
    }
}
