//! Authorisations, from the decision to the sale that closes it.

use rusqlite::params;

use super::columns::{Millis, account_columns, read_account};
use super::{Change, Store, Stored, all_rows};
use crate::domain::{Account, Authorization, AuthorizationId, Limit, PointNumber, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Sold,
    /// The authorisation reached the pump, and no fuel was delivered.
    Unused,
    /// An operator stopped or cancelled it before any fuel.
    Withdrawn,
    /// The pump would not take it.
    Refused,
    /// The instrument is done with a load. Its record says what was delivered.
    Over,
}

impl Outcome {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Sold => "sold",
            Self::Unused => "unused",
            Self::Withdrawn => "withdrawn",
            Self::Refused => "refused",
            Self::Over => "over",
        }
    }
}

impl Store {
    pub fn last_authorization_was_halted(&self, point: PointNumber) -> Stored<bool> {
        let sql = "SELECT EXISTS (SELECT 1 FROM authorizations WHERE halt IS NOT NULL
                   AND id = (SELECT max(id) FROM authorizations WHERE point = ?))";
        Ok(self.connection.query_row(sql, [point], |row| row.get(0))?)
    }

    pub fn open_authorizations(&self) -> Stored<Vec<Authorization>> {
        let sql = "SELECT id, point, money_limit, volume_limit, grade, level, operator, opened_at, taken, halt, was_calling,
                customer, vehicle, is_restored
             FROM authorizations WHERE closed_at IS NULL";
        all_rows(&self.connection, sql, [], |row| {
            let money = row.get::<_, Option<_>>(2)?.map(Limit::Money);
            let volume = row.get::<_, Option<_>>(3)?.map(Limit::Volume);
            Ok(Authorization {
                id: row.get(0)?,
                point: row.get(1)?,
                terms: Terms {
                    limit: money.or(volume),
                    grade: row.get(4)?,
                    level: row.get(5)?,
                },
                operator: row.get(6)?,
                opened_at: row.get::<_, Millis>(7)?.0,
                taken: row.get(8)?,
                halt: row.get(9)?,
                was_calling: row.get(10)?,
                account: read_account(row, 11)?,
                is_restored: row.get(13)?,
            })
        })
    }
}

impl Change<'_> {
    pub fn open_authorization(
        &self,
        point: PointNumber,
        terms: Terms,
        was_calling: bool,
        account: Option<Account>,
    ) -> Stored<Authorization> {
        let (customer, vehicle) = account_columns(account.as_ref());
        let (money, volume) = match terms.limit {
            Some(Limit::Money(money)) => (Some(money), None),
            Some(Limit::Volume(volume)) => (None, Some(volume)),
            None => (None, None),
        };
        self.run(
            "INSERT INTO authorizations (point, opened_at, operator, money_limit, volume_limit, grade, level, was_calling,
                customer, vehicle)
             VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            params![point, Millis(self.at), self.operator, money, volume, terms.grade, terms.level, was_calling, customer, vehicle],
        )?;
        Ok(Authorization {
            id: AuthorizationId(self.connection.last_insert_rowid()),
            point,
            terms,
            operator: self.operator.into(),
            opened_at: self.at,
            was_calling,
            taken: false,
            halt: None,
            is_restored: false,
            account,
        })
    }

    pub fn update_authorization(&self, authorization: &Authorization) -> Stored {
        self.run(
            "UPDATE authorizations SET taken = ?, halt = ? WHERE id = ?",
            params![authorization.taken, authorization.halt, authorization.id],
        )
    }

    pub fn close_authorization(&self, id: AuthorizationId, outcome: Outcome) -> Stored {
        self.run(
            "UPDATE authorizations SET closed_at = ?, outcome = ? WHERE id = ?",
            params![Millis(self.at), outcome.name(), id],
        )
    }
}
