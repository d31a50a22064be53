//! Looking back: sales by what is remembered of them, and the audit log.

use jiff::Timestamp;
use rusqlite::ToSql;

use super::columns::Millis;
use super::{Store, StoreError, Stored};
use crate::api::{PaymentFilter, SaleFilter};
use crate::domain::Sale;

pub struct AuditEntry {
    pub at: Timestamp,
    pub operator: String,
    pub action: String,
    pub detail: String,
}

impl Store {
    /// One page, newest first. A page costs the same wherever in the journal it is.
    pub fn search_sales(&self, filter: &SaleFilter, count: u16) -> Stored<Vec<Sale>> {
        let (from, to) = filter
            .time
            .map(|(first, last)| (Millis(first), Millis(last)))
            .unzip();
        let tender = match filter.payment {
            Some(PaymentFilter::By(tender)) => Some(tender),
            Some(PaymentFilter::Unpaid) | None => None,
        };
        // Looked up by their index, or finding one would read every sale.
        let rare_tender = tender.filter(|tender| !tender.brings_money());
        let mut conditions = String::new();
        let mut values = Vec::<&dyn ToSql>::new();
        macro_rules! need {
            ($condition:expr, $value:expr) => {
                if let Some(value) = &$value {
                    values.push(value);
                    conditions += &format!(
                        " AND {}",
                        $condition.replace('?', &format!("?{}", values.len()))
                    );
                }
            };
        }
        need!("at >= ?", from);
        need!("at < ?", to);
        need!("point = ?", filter.point);
        need!("grade = ?", filter.grade);
        if let Some((min, max)) = &filter.money {
            values.extend([min as &dyn ToSql, max]);
            let range = format!("money BETWEEN ?{} AND ?{}", values.len() - 1, values.len());
            conditions +=
                &format!(" AND ({range} OR id IN (SELECT sale FROM amendments WHERE {range}))");
        }
        need!(
            "(SELECT tender IS ? OR is_split AND (SELECT sum(sold) FROM ledger WHERE sale = sales.id AND tender = ?) > 0
              FROM payments WHERE sale = sales.id ORDER BY id DESC LIMIT 1) AND id NOT IN unpaid_sales",
            tender
        );
        need!(
            "(instr(lower(operator), lower(?)) = 1
              OR EXISTS (SELECT 1 FROM payments WHERE sale = sales.id AND instr(lower(operator), lower(?)) = 1))",
            filter.operator
        );
        need!(
            "id IN (SELECT sale FROM payments WHERE tender = ?)",
            rare_tender
        );
        need!("id < ?", filter.before);
        if filter.payment == Some(PaymentFilter::Unpaid) {
            conditions += " AND id IN unpaid_sales";
        }
        let condition = format!(
            "WHERE sales.id IN (SELECT id FROM sales WHERE 1 {conditions} ORDER BY id DESC LIMIT {count}) ORDER BY sales.id DESC"
        );
        self.sales_where(&condition, &*values)
    }

    pub fn count_audit_entries(&self) -> Stored<u64> {
        let sql = "SELECT coalesce(max(id), 0) FROM audit";
        Ok(self
            .connection
            .query_row(sql, [], |row| row.get(0).map(i64::unsigned_abs))?)
    }

    /// Visits the entries one at a time, oldest first.
    pub fn for_each_audit_entry<E: From<StoreError>>(
        &self,
        mut visit: impl FnMut(AuditEntry) -> Result<(), E>,
    ) -> Result<(), E> {
        let sql = "SELECT at, operator, action, detail FROM audit ORDER BY id";
        let mut statement = self.connection.prepare(sql).map_err(StoreError::from)?;
        let entries = statement.query_map([], |row| {
            let (Millis(at), operator, action, detail) = row.try_into()?;
            Ok(AuditEntry {
                at,
                operator,
                action,
                detail,
            })
        });
        for entry in entries.map_err(StoreError::from)? {
            visit(entry.map_err(StoreError::from)?)?;
        }
        Ok(())
    }
}
