//! The ledger. Takings, the cash that is expected and customers' debts are all sums of its entries.

use rusqlite::{Row, params};

use super::columns::{IsoDate, Millis, account_columns, read_account};
use super::restore::Numbered;
use super::{Change, Store, StoreError, Stored, all_rows, both, one_value};
use crate::domain::{
    BookedEntry, CustomerId, Entry, EntryId, PointNumber, ShiftNumber, Shifts, Tally,
};

/// An entry with what a person needs in order to recognise it.
pub struct ListedEntry {
    pub booked: BookedEntry,
    pub business_date: jiff::civil::Date,
    /// The point and the grade's name of the entry's sale.
    pub fuel: Option<(PointNumber, String)>,
}

const LISTED: &str = "
    SELECT ledger.sales, ledger.volume, sold, ledger.money, ledger.kind, tender, holder, sale, amendment, prepay,
        customer, vehicle, corrects, of_shift, note, ledger.id, ledger.at, ledger.shift, ledger.operator,
        shifts.business_date, point, grade_name
    FROM ledger CROSS JOIN shifts ON number = ledger.shift LEFT JOIN sales ON sales.id = sale";

fn read_entry(row: &Row) -> rusqlite::Result<Entry> {
    Ok(Entry {
        sold: Tally::read(row)?,
        money: row.get(3)?,
        kind: row.get(4)?,
        tender: row.get(5)?,
        holder: row.get(6)?,
        sale: row.get(7)?,
        amendment: row.get(8)?,
        prepay: row.get(9)?,
        account: read_account(row, 10)?,
        corrects: row.get(12)?,
        of_shift: row.get(13)?,
        note: row.get(14)?,
    })
}

fn read_listed(row: &Row) -> rusqlite::Result<ListedEntry> {
    Ok(ListedEntry {
        booked: BookedEntry {
            entry: read_entry(row)?,
            id: row.get(15)?,
            at: row.get::<_, Millis>(16)?.0,
            shift: row.get(17)?,
            operator: row.get(18)?,
        },
        business_date: row.get::<_, IsoDate>(19)?.0,
        fuel: Option::zip(row.get(20)?, row.get(21)?),
    })
}

impl Store {
    fn entries_where(
        &self,
        condition: &str,
        values: impl rusqlite::Params,
    ) -> Stored<Vec<ListedEntry>> {
        all_rows(
            &self.connection,
            &format!("{LISTED} WHERE {condition} ORDER BY ledger.id"),
            values,
            read_listed,
        )
    }

    pub fn entry(&self, id: EntryId) -> Stored<Option<BookedEntry>> {
        Ok(self
            .entries_where("ledger.id = ?", [id])?
            .pop()
            .map(|listed| listed.booked))
    }

    pub fn is_corrected(&self, entry: &BookedEntry) -> Stored<bool> {
        let sql = "SELECT EXISTS (SELECT 1 FROM ledger WHERE of_shift = ? AND corrects = ?)";
        one_value(
            &self.connection,
            sql,
            params![entry.entry.of_shift, entry.id],
        )
    }

    /// Gives the safe drops, the money paid in and out, and the payments of customers.
    pub fn lone_entries(&self, shifts: Shifts) -> Stored<Vec<ListedEntry>> {
        self.entries_where(
            "ledger.shift BETWEEN ? AND ? AND sale IS NULL AND prepay IS NULL",
            both(shifts),
        )
    }

    pub fn customer_entries(
        &self,
        customer: CustomerId,
        shifts: Shifts,
    ) -> Stored<Vec<ListedEntry>> {
        self.entries_where(
            "customer = ? AND ledger.shift BETWEEN ? AND ?",
            params![customer, shifts.first, shifts.last],
        )
    }

    pub fn count_entries(&self, shifts: Shifts) -> Stored<u64> {
        let sql = "SELECT count(*) FROM ledger WHERE shift BETWEEN ? AND ?";
        one_value(&self.connection, sql, both(shifts)).map(i64::unsigned_abs)
    }

    /// Visits the entries one at a time, oldest first.
    pub fn for_each_entry<E: From<StoreError>>(
        &self,
        shifts: Shifts,
        mut visit: impl FnMut(ListedEntry) -> Result<(), E>,
    ) -> Result<(), E> {
        let sql =
            format!("{LISTED} WHERE ledger.shift BETWEEN ? AND ? ORDER BY ledger.shift, ledger.id");
        let mut statement = self.connection.prepare(&sql).map_err(StoreError::from)?;
        let mut entries = statement
            .query_map(both(shifts), read_listed)
            .map_err(StoreError::from)?;
        entries.try_for_each(|entry| visit(entry.map_err(StoreError::from)?))
    }
}

impl Change<'_> {
    pub fn book(&self, shift: ShiftNumber, entry: &Entry) -> Stored<EntryId> {
        let (customer, vehicle) = account_columns(entry.account.as_ref());
        self.run(
            "INSERT INTO ledger VALUES (?19, ?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14, ?15,
                ?16, (SELECT name FROM customers WHERE id = ?16), ?17, ?18)",
            params![
                Millis(self.at), shift, entry.of_shift.unwrap_or(shift), entry.corrects, self.operator,
                entry.holder.as_deref().unwrap_or(self.operator), entry.kind, entry.tender, entry.money,
                entry.sold.sales, entry.sold.volume, entry.sold.money, entry.sale, entry.amendment, entry.prepay,
                customer, vehicle, entry.note, self.next_id(Numbered::Ledger)? ],
        )?;
        Ok(EntryId(self.connection.last_insert_rowid()))
    }

    /// Takes back what still stands of the entries that meet the condition. Gives those sums, each
    /// ready to be booked again as a correction.
    pub(super) fn take_back(
        &self,
        shift: ShiftNumber,
        condition: &str,
        values: impl rusqlite::Params,
        note: Option<&str>,
    ) -> Stored<Vec<Entry>> {
        let sql = format!(
            "SELECT sum(sales), sum(volume), sum(sold), sum(money), kind, tender, holder, sale, amendment, prepay,
                customer, vehicle, min(coalesce(corrects, id)), of_shift, NULL
             FROM ledger WHERE {condition}
             GROUP BY kind, tender, holder, sale, amendment, prepay, customer, vehicle, of_shift
             HAVING sum(sales) <> 0 OR sum(volume) <> 0 OR sum(sold) <> 0 OR sum(money) <> 0 ORDER BY min(id)"
        );
        let mut standing: Vec<Entry> = all_rows(self.connection, &sql, values, read_entry)?;
        for entry in &mut standing {
            entry.note = note.map(String::from);
            self.book(shift, &entry.reversed())?;
        }
        Ok(standing)
    }
}
