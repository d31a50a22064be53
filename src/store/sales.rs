//! Sales and their payments.

use jiff::Timestamp;
use rusqlite::{Connection, Row, params};

use super::amendments::apply_amendments;
use super::columns::{IsoDate, Millis, read_account};
use super::events::MoneyEvent;
use super::loads::{BATCH_COLUMNS, read_sold_batch};
use super::restore::Numbered;
use super::tanks::Draw;
use super::{Change, SaleMention, Store, StoreError, Stored, all_rows, both};
use crate::domain::{
    Amended, AuthorizationId, Figures, Money, Named, Payment, PointNumber, Sale, SaleFlag, SaleId,
    SaleKind, Shifts, Tax,
};

/// Gives the query for [`read_sale`]. The caller adds a condition.
fn select_sales() -> String {
    format!(
        "SELECT sales.id, sales.at, sales.shift, shifts.business_date, sales.point, grade, grade_name, hose, level, price,
             coalesce(grown.volume, sales.volume), coalesce(grown.money, sales.money), kind, sales.operator,
             coalesce(grown.meter_volume, sales.meter_volume), coalesce(grown.meter_money, sales.meter_money),
             coalesce(grown.flags, sales.flags), pump_error, tender, given, note, sales.prepaid,
            CASE WHEN sales.prepaid IS NOT NULL THEN coalesce(
                (SELECT tender FROM prepays WHERE id = (SELECT max(prepay) FROM prepay_entries WHERE sale = sales.id)),
                prepaid_tender) END,
            tax_name, tax_percent, (SELECT count(*) FROM receipts WHERE sale = sales.id), grown.id IS NOT NULL,
            is_split, attendant, customer, vehicle,
             batch.load, (SELECT truck FROM loads WHERE id = batch.load), {BATCH_COLUMNS}
         FROM sales CROSS JOIN shifts ON shifts.number = sales.shift
         LEFT JOIN load_batches AS batch ON batch.sale = sales.id
         LEFT JOIN amendments AS grown ON grown.id = (SELECT max(id) FROM amendments WHERE sale = sales.id)
         LEFT JOIN payments ON payments.id = (SELECT max(id) FROM payments WHERE sale = sales.id)"
    )
}

fn read_sale(row: &Row) -> rusqlite::Result<Sale> {
    let flags: String = row.get(16)?;
    let given = row.get(19)?;
    let note = row.get(20)?;
    let is_split = row.get::<_, Option<bool>>(27)? == Some(true);
    let attendant = row.get(28)?;
    let account = read_account(row, 29)?;
    let tax = Option::zip(row.get(23)?, row.get(24)?);
    Ok(Sale {
        id: row.get(0)?,
        at: row.get::<_, Millis>(1)?.0,
        shift: row.get(2)?,
        business_date: row.get::<_, IsoDate>(3)?.0,
        point: row.get(4)?,
        grade: row.get(5)?,
        grade_name: row.get(6)?,
        figures: read_figures(row, 7)?,
        kind: row.get(12)?,
        operator: row.get(13)?,
        meter_volume: row.get(14)?,
        meter_money: row.get(15)?,
        flags: read_flags(&flags),
        pump_error: row.get(17)?,
        payment: row.get::<_, Option<_>>(18)?.map(|tender| Payment {
            tender,
            given,
            note,
            attendant,
            account,
            // `completed` reads the real parts.
            parts: Vec::from_iter(is_split.then_some((tender, Money::ZERO))),
        }),
        prepaid: Option::zip(row.get(21)?, row.get(22)?),
        tax: tax.map(|(name, percent)| Tax { name, percent }),
        receipts: row.get(25)?,
        amended: row.get::<_, bool>(26)?.then(Amended::default),
        batch: read_sold_batch(row, 31)?,
    })
}

/// Few sales have amendments or a split payment, so those are read apart.
fn completed(connection: &Connection, mut sale: Sale) -> Stored<Sale> {
    if sale.amended.is_some() {
        apply_amendments(connection, &mut sale)?;
    }
    if let Some(payment) = sale
        .payment
        .as_mut()
        .filter(|payment| !payment.parts.is_empty())
    {
        let sql = "SELECT tender, sum(sold) FROM ledger WHERE sale = ? AND prepay IS NULL
               GROUP BY tender HAVING sum(sold) <> 0 ORDER BY max(id)";
        payment.parts = all_rows(connection, sql, [sale.id], |row| row.try_into())?;
    }
    Ok(sale)
}

pub(super) fn sales_where(
    connection: &Connection,
    condition: &str,
    values: impl rusqlite::Params,
) -> Stored<Vec<Sale>> {
    let sql = format!("{} {condition}", select_sales());
    let sales: Vec<_> = all_rows(connection, &sql, values, read_sale)?;
    sales
        .into_iter()
        .map(|sale| completed(connection, sale))
        .collect()
}

fn read_flags(names: &str) -> Vec<SaleFlag> {
    names.split(' ').filter_map(SaleFlag::from_name).collect()
}

pub(super) fn flag_names(flags: &[SaleFlag]) -> String {
    flags
        .iter()
        .map(|flag| flag.name())
        .collect::<Vec<_>>()
        .join(" ")
}

/// Reads five columns: hose, level, price, volume and money.
pub(super) fn read_figures(row: &Row, first: usize) -> rusqlite::Result<Figures> {
    Ok(Figures {
        hose: row.get(first)?,
        level: row.get(first + 1)?,
        price: row.get(first + 2)?,
        volume: row.get(first + 3)?,
        money: row.get(first + 4)?,
    })
}

impl Store {
    pub(super) fn sales_where(
        &self,
        condition: &str,
        values: impl rusqlite::Params,
    ) -> Stored<Vec<Sale>> {
        sales_where(&self.connection, condition, values)
    }

    pub fn sale(&self, id: SaleId) -> Stored<Option<Sale>> {
        Ok(self.sales_where("WHERE sales.id = ?", [id])?.pop())
    }

    /// Gives the unpaid sales, oldest first.
    pub fn unpaid_sales(&self) -> Stored<Vec<Sale>> {
        self.sales_where("WHERE sales.id IN unpaid_sales ORDER BY sales.id", [])
    }

    /// Gives the sales that were typed in for the point from that one on, without the voided ones.
    pub fn typed_sales(&self, point: PointNumber, since: SaleId) -> Stored<Vec<Sale>> {
        let condition =
            "WHERE sales.id >= ? AND sales.point = ? AND kind = 'entered' AND tender IS NOT 'void'";
        self.sales_where(condition, params![since, point])
    }

    /// Gives the point's sales since that time, newest first and without the voided ones.
    pub fn recent_sales_at(&self, point: PointNumber, since: Timestamp) -> Stored<Vec<Sale>> {
        let condition = "WHERE sales.at >= ? AND sales.point = ? AND tender IS NOT 'void' ORDER BY sales.at DESC";
        self.sales_where(condition, params![Millis(since), point])
    }

    /// Gives the sales of those shifts that were typed in or were stored with a flag, as they were first stored.
    /// A sale that those shifts have voided is left out.
    pub fn odd_sales(&self, shifts: Shifts) -> Stored<Vec<(SaleMention, SaleKind, Vec<SaleFlag>)>> {
        let sql = "SELECT id, at, operator, point, grade_name, volume, money, kind, flags FROM sales
               WHERE shift BETWEEN ?1 AND ?2 AND (kind IN ('entered', 'manual') OR flags <> '')
                   AND id NOT IN (SELECT sale FROM payments WHERE tender = 'void' AND shift BETWEEN ?1 AND ?2)
               ORDER BY id";
        all_rows(&self.connection, sql, both(shifts), |row| {
            Ok((
                SaleMention::read(row)?,
                row.get(7)?,
                read_flags(&row.get::<_, String>(8)?),
            ))
        })
    }

    /// Gives the latest sales, newest first.
    pub fn latest_sales(&self, count: u16) -> Stored<Vec<Sale>> {
        self.sales_where("ORDER BY sales.id DESC LIMIT ?", [count])
    }

    /// Visits the sales one at a time, oldest first, so that memory does not grow with their
    /// number.
    pub fn for_each_sale<E: From<StoreError>>(
        &self,
        shifts: Shifts,
        mut visit: impl FnMut(Sale) -> Result<(), E>,
    ) -> Result<(), E> {
        // The query follows the index, whose order is also that of the ids, so nothing has to be
        // sorted.
        let sql = format!(
            "{} WHERE sales.shift BETWEEN ? AND ? ORDER BY sales.shift, sales.id",
            select_sales()
        );
        let mut statement = self.connection.prepare(&sql).map_err(StoreError::from)?;
        let sales = statement.query_map(both(shifts), read_sale);
        for sale in sales.map_err(StoreError::from)? {
            visit(completed(
                &self.connection,
                sale.map_err(StoreError::from)?,
            )?)?;
        }
        Ok(())
    }
}

impl Change<'_> {
    /// Gives the sale its id. One that a prepay covers is stored with its payment.
    pub fn add_sale(&self, sale: &Sale, closes: Option<AuthorizationId>) -> Stored<Sale> {
        let Figures {
            hose,
            level,
            price,
            volume,
            money,
        } = sale.figures;
        let (prepaid, prepaid_tender) = sale.prepaid.unzip();
        let (tax_name, tax_percent) = sale
            .tax
            .as_ref()
            .map(|tax| (&tax.name, tax.percent))
            .unzip();
        self.run(
            "INSERT INTO sales (id, at, shift, business_date, point, hose, grade, grade_name, level, price,
                 volume, money, kind, operator, authorization, meter_volume, meter_money, flags, pump_error,
                 prepaid, prepaid_tender, tax_name, tax_percent)
             VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            params![
                self.next_id(Numbered::Sales)?,
                Millis(sale.at), sale.shift, IsoDate(sale.business_date), sale.point, hose,
                sale.grade, sale.grade_name, level, price, volume, money, sale.kind, sale.operator,
                closes, sale.meter_volume, sale.meter_money, flag_names(&sale.flags), sale.pump_error,
                prepaid, prepaid_tender, tax_name, tax_percent
            ],
        )?;
        let id = SaleId(self.connection.last_insert_rowid());
        self.add_event(MoneyEvent::Sale(id))?;
        self.draw(sale.shift, sale.grade, Draw::Sold, volume)?;
        if let Some(payment) = &sale.payment {
            // The person who authorised a sale on account has taken that payment, not the station.
            let operator = match (sale.prepaid, &payment.attendant) {
                (None, None) => &sale.operator,
                _ => self.operator,
            };
            Change { operator, ..*self }.add_payment(id, sale.shift, payment)?;
        }
        Ok(Sale { id, ..sale.clone() })
    }

    pub fn add_receipt(&self, sale: SaleId) -> Stored {
        self.run(
            "INSERT INTO receipts VALUES (NULL, ?, ?, ?)",
            params![sale, Millis(self.at), self.operator],
        )
    }
}
