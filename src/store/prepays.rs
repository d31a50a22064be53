//! Prepays, and the entries that account for their money.

use rusqlite::{Row, params};

use super::columns::{Millis, account_columns, read_account};
use super::events::MoneyEvent;
use super::restore::Numbered;
use super::{Change, Store, Stored, all_rows, both, one_value};
use crate::domain::{
    Entry, EntryKind, Money, PointNumber, Prepay, PrepayId, PrepayStage, SaleId, SetAside,
    ShiftNumber, Shifts, Tally, Tender,
};

#[derive(Clone, Copy, Debug)]
pub enum PrepayEntry {
    Taken(Money),
    Dispensed(Money, SaleId),
    Refunded(Money),
    /// The station keeps change that nobody has collected.
    WrittenOff(Money),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PrepayTotals {
    pub taken: Money,
    pub dispensed: Money,
    pub refunded: Money,
    pub written_off: Money,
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
        ("closed", _) => PrepayStage::Closed,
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
        account: read_account(row, 14)?,
    })
}

impl Store {
    /// Gives the open prepays, oldest first.
    pub fn open_prepays(&self) -> Stored<Vec<Prepay>> {
        let sql = "SELECT * FROM prepays WHERE stage <> 'closed' ORDER BY id";
        all_rows(&self.connection, sql, [], read_prepay)
    }

    pub fn prepay(&self, id: PrepayId) -> Stored<Option<Prepay>> {
        let mut found: Vec<_> = all_rows(
            &self.connection,
            "SELECT * FROM prepays WHERE id = ?",
            [id],
            read_prepay,
        )?;
        Ok(found.pop())
    }

    pub fn prepay_of_sale(&self, sale: SaleId) -> Stored<Option<Prepay>> {
        let id: Option<_> = one_value(
            &self.connection,
            "SELECT max(prepay) FROM prepay_entries WHERE sale = ?",
            [sale],
        )?;
        id.map_or(Ok(None), |id| self.prepay(id))
    }

    /// Gives the change that was set aside and still owed at the end of that shift, oldest first.
    pub fn set_aside_change(&self, shift: ShiftNumber) -> Stored<Vec<SetAside>> {
        let sql = "SELECT * FROM prepays WHERE set_aside_in <= ?1 AND NOT EXISTS (
                   SELECT 1 FROM prepay_entries
                   WHERE prepay = prepays.id AND +shift <= ?1 AND kind IN ('refunded', 'written_off'))
               ORDER BY set_aside_in, id";
        all_rows(&self.connection, sql, [shift], |row| {
            Ok(SetAside {
                prepay: read_prepay(row)?,
                reason: row.get("set_aside_reason")?,
            })
        })
    }

    pub fn prepay_totals(&self, shifts: Shifts) -> Stored<PrepayTotals> {
        let sum = |kind| format!("coalesce(sum(money) FILTER (WHERE kind = '{kind}'), 0)");
        let sql = format!(
            "SELECT {}, (SELECT prepays_held FROM shifts WHERE number = ?1)
             FROM prepay_entries WHERE shift BETWEEN ?1 AND ?2",
            ["taken", "dispensed", "refunded", "written_off"]
                .map(sum)
                .join(", ")
        );
        let (taken, dispensed, refunded, written_off, held): (Money, Money, Money, Money, Money) =
            self.connection
                .query_row(&sql, both(shifts), |row| row.try_into())?;
        Ok(PrepayTotals {
            taken,
            dispensed,
            refunded,
            written_off,
            owed: held + taken - dispensed - refunded - written_off,
        })
    }

    /// Gives what was left of each prepay that was open at the shift's end. For the open shift,
    /// gives what is left now.
    pub fn carried_prepays(
        &self,
        shift: ShiftNumber,
    ) -> Stored<Vec<(PrepayId, PointNumber, Tender, Money)>> {
        let sql = "SELECT prepay, point, (
                       SELECT tender FROM ledger WHERE prepay = carried.prepay AND kind = 'prepay' AND +shift <= ?1
                       GROUP BY tender ORDER BY sum(money) DESC LIMIT 1), money
                   FROM carried_prepays AS carried WHERE shift = ?1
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
        let sql = "SELECT NOT EXISTS (SELECT 1 FROM prepays WHERE id = ? AND stage = 'owed' AND dispensed = ? AND tender = ?)";
        let is_newly_due = prepay.is_owed()
            && (self.connection.prepare_cached(sql)?)
                .query_row(params![prepay.id, prepay.dispensed, prepay.tender], |row| {
                    row.get(0)
                })?;
        let id = match prepay.id {
            PrepayId(0) => PrepayId(self.next_id(Numbered::Prepays)?),
            id => id,
        };
        let (customer, vehicle) = account_columns(prepay.account.as_ref());
        self.run(
            "INSERT INTO prepays VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14, ?15, ?16, NULL, NULL)
             ON CONFLICT DO UPDATE
             SET (point, tender, paid, dispensed, since, stage, authorization, next_point, sale, doubt, customer, vehicle)
                = (?2, ?4, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14, ?15, ?16)",
            params![
                id, prepay.point, prepay.operator, prepay.tender, prepay.grade, prepay.level, prepay.paid, prepay.dispensed,
                Millis(prepay.since), stage, prepay.authorization(), next, prepay.sale, prepay.doubt, customer, vehicle
            ],
        )?;
        let saved = Prepay {
            id,
            ..prepay.clone()
        };
        entry
            .into_iter()
            .try_for_each(|(shift, entry)| self.add_prepay_entry(shift, &saved, entry))?;
        if is_newly_due {
            self.add_event(MoneyEvent::RefundDue(&saved))?;
        } else if let Some((_, PrepayEntry::Refunded(_))) = entry {
            self.add_event(MoneyEvent::Refund(&saved))?;
        }
        Ok(saved)
    }

    fn add_prepay_entry(&self, shift: ShiftNumber, prepay: &Prepay, entry: PrepayEntry) -> Stored {
        let booking = |kind, money| Entry {
            prepay: Some(prepay.id),
            account: prepay.account.clone(),
            ..Entry::new(kind, prepay.tender, money)
        };
        let (kind, money, booked) = match entry {
            PrepayEntry::Taken(money) => ("taken", money, Some(booking(EntryKind::Prepay, money))),
            PrepayEntry::Dispensed(money, sale) => {
                let used = Entry {
                    sale: Some(sale),
                    sold: Tally {
                        money,
                        ..Tally::default()
                    },
                    ..booking(EntryKind::PrepayUsed, Money::ZERO)
                };
                ("dispensed", money, Some(used))
            }
            PrepayEntry::Refunded(money) => (
                "refunded",
                money,
                Some(booking(EntryKind::Refund, Money::ZERO - money)),
            ),
            PrepayEntry::WrittenOff(money) => ("written_off", money, None),
        };
        let sale = booked.as_ref().and_then(|entry| entry.sale);
        self.run(
            "INSERT INTO prepay_entries VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
            params![
                prepay.id,
                Millis(self.at),
                shift,
                self.operator,
                kind,
                money,
                sale
            ],
        )?;
        booked
            .iter()
            .try_for_each(|entry| self.book(shift, entry).map(drop))
    }

    /// Moves all that was paid to the prepay's new tender. A refund stays as it was handed out.
    pub fn correct_prepay(&self, shift: ShiftNumber, prepay: &Prepay, reason: &str) -> Stored {
        for entry in self.take_back(
            shift,
            "prepay = ? AND kind <> 'refund'",
            [prepay.id],
            Some(reason),
        )? {
            self.book(
                shift,
                &Entry {
                    tender: prepay.tender,
                    account: prepay.account.clone(),
                    ..entry
                },
            )?;
        }
        self.save_prepay(prepay, None).map(drop)
    }

    pub fn set_change_aside(&self, shift: ShiftNumber, change: &SetAside) -> Stored {
        self.save_prepay(&change.prepay, None)?;
        self.run(
            "UPDATE prepays SET set_aside_in = ?, set_aside_reason = ? WHERE id = ?",
            params![shift, change.reason, change.prepay.id],
        )
    }
}
