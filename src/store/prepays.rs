//! Prepays, and the entries that account for their money.

use rusqlite::{Row, params};

use super::columns::Millis;
use super::events::MoneyEvent;
use super::{Change, Store, Stored, all_rows, both};
use crate::domain::{
    Money, PointNumber, Prepay, PrepayId, PrepayStage, SaleId, ShiftNumber, Shifts, Tender,
};

#[derive(Clone, Copy, Debug)]
pub enum PrepayEntry {
    Taken(Money),
    Dispensed(Money, SaleId),
    Refunded(Money),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PrepayTotals {
    pub taken: Money,
    pub dispensed: Money,
    pub refunded: Money,
    /// This is owed at the end of the shift, also from earlier shifts: open prepays, and change
    /// that was not collected.
    pub owed: Money,
}

fn read_prepay(row: &Row) -> rusqlite::Result<Prepay> {
    let stage = match (row.get_ref(9)?.as_str()?, row.get(10)?) {
        ("waiting", _) => PrepayStage::Waiting,
        ("released", Some(authorization)) => PrepayStage::Authorized {
            authorization,
            next: row.get(11)?,
        },
        ("in_doubt", _) => PrepayStage::InDoubt,
        _ => PrepayStage::Owed,
    };
    Ok(Prepay {
        id: row.get(0)?,
        point: row.get(1)?,
        operator: row.get(2)?,
        tender: row.get(3)?,
        grade: row.get(4)?,
        level: row.get(5)?,
        paid: row.get(6)?,
        dispensed: row.get(7)?,
        since: row.get::<_, Millis>(8)?.0,
        stage,
        sale: row.get(12)?,
        doubt: row.get(13)?,
    })
}

impl Store {
    /// Gives the open prepays, oldest first.
    pub fn open_prepays(&self) -> Stored<Vec<Prepay>> {
        let sql = "SELECT * FROM prepays WHERE stage <> 'closed' ORDER BY id";
        all_rows(&self.connection, sql, [], read_prepay)
    }

    pub fn prepay_totals(&self, shifts: Shifts) -> Stored<PrepayTotals> {
        let sum = |kind| format!("coalesce(sum(money) FILTER (WHERE kind = '{kind}'), 0)");
        let sql = format!(
            "SELECT {}, (SELECT prepays_held FROM shifts WHERE number = ?1)
             FROM prepay_entries WHERE shift BETWEEN ?1 AND ?2",
            ["taken", "dispensed", "refunded"].map(sum).join(", ")
        );
        let (taken, dispensed, refunded, held): (Money, Money, Money, Money) = self
            .connection
            .query_row(&sql, both(shifts), |row| row.try_into())?;
        Ok(PrepayTotals {
            taken,
            dispensed,
            refunded,
            owed: held + taken - dispensed - refunded,
        })
    }

    /// Gives what was left of each prepay that was open at the shift's end. For the open shift,
    /// gives what is left now.
    pub fn carried_prepays(
        &self,
        shift: ShiftNumber,
    ) -> Stored<Vec<(PrepayId, PointNumber, Tender, Money)>> {
        let sql = "SELECT id, carried.point, tender, money FROM carried_prepays AS carried
                JOIN prepays ON id = prepay WHERE shift = ?1
            UNION ALL SELECT id, point, tender, paid - dispensed FROM prepays
                WHERE stage <> 'closed' AND ?1 = (SELECT max(number) FROM shifts)";
        all_rows(&self.connection, sql, [shift], |row| row.try_into())
    }
}

impl Change<'_> {
    /// Gives a prepay whose id is 0 its own.
    pub fn save_prepay(
        &self,
        prepay: &Prepay,
        entry: Option<(ShiftNumber, PrepayEntry)>,
    ) -> Stored<Prepay> {
        let (stage, next) = match prepay.stage {
            PrepayStage::Waiting => ("waiting", None),
            PrepayStage::Authorized { next, .. } => ("released", next),
            PrepayStage::Owed => ("owed", None),
            PrepayStage::InDoubt => ("in_doubt", None),
            PrepayStage::Closed => ("closed", None),
        };
        let sql = "SELECT NOT EXISTS (SELECT 1 FROM prepays WHERE id = ? AND stage = 'owed' AND dispensed = ?)";
        let is_newly_due = prepay.is_owed()
            && (self.connection.prepare_cached(sql)?)
                .query_row(params![prepay.id, prepay.dispensed], |row| row.get(0))?;
        let id: PrepayId = self.connection.query_row(
            "INSERT INTO prepays VALUES (nullif(?1, 0), ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14)
             ON CONFLICT DO UPDATE SET (point, paid, dispensed, since, stage, authorization, next_point, sale, doubt)
                 = (?2, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14)
             RETURNING id",
            params![
                prepay.id, prepay.point, prepay.operator, prepay.tender, prepay.grade, prepay.level, prepay.paid, prepay.dispensed,
                Millis(prepay.since), stage, prepay.authorization(), next, prepay.sale, prepay.doubt
            ],
            |row| row.get(0),
        )?;
        if let Some((shift, entry)) = entry {
            let (kind, money, sale) = match entry {
                PrepayEntry::Taken(money) => ("taken", money, None),
                PrepayEntry::Dispensed(money, sale) => ("dispensed", money, Some(sale)),
                PrepayEntry::Refunded(money) => ("refunded", money, None),
            };
            self.run(
                "INSERT INTO prepay_entries VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
                params![id, Millis(self.at), shift, self.operator, kind, money, sale],
            )?;
        }
        let saved = Prepay {
            id,
            ..prepay.clone()
        };
        if is_newly_due {
            self.add_event(MoneyEvent::RefundDue(&saved))?;
        } else if let Some((_, PrepayEntry::Refunded(_))) = entry {
            self.add_event(MoneyEvent::Refund(&saved))?;
        }
        Ok(saved)
    }
}
