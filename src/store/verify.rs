//! Is a database sound, and do its books agree with each other?

use std::path::Path;

use rusqlite::Connection;

use super::{Store, StoreError, Stored};

/// Each counts the rows that break a rule.
const RULES: [(&str, &str); 9] = [
    ("records refer to one that is missing", "SELECT count(*) FROM pragma_foreign_key_check"),
    ("sales are missing from the numbering", "SELECT coalesce(max(id), 0) - count(*) - (
            SELECT coalesce(sum(last - first + 1), 0) FROM skipped_ids
            WHERE records = 'sales' AND last < (SELECT max(id) FROM sales))
         FROM sales"),
    ("paid sales differ from the ledger",
        "SELECT count(*) FROM (SELECT sale, sum(money) AS money FROM booked_parts GROUP BY sale) AS sold
         WHERE sale NOT IN unpaid_sales
            AND money <> (SELECT coalesce(sum(sold), 0) FROM ledger WHERE sale = sold.sale)"),
    ("prepays differ from the ledger",
        "SELECT count(*) FROM prepays
         WHERE paid <> (SELECT coalesce(sum(money), 0) FROM ledger WHERE prepay = prepays.id AND kind = 'prepay')"),
    (
        "authorisations ended in a sale that is missing",
        "SELECT count(*) FROM authorizations WHERE outcome = 'sold'
            AND NOT EXISTS (SELECT 1 FROM sales WHERE authorization = authorizations.id)",
    ),
    (
        "sales are both paid and unpaid, or neither",
        "SELECT count(*) FROM sales
            WHERE (id IN unpaid_sales) = (
                (SELECT count(DISTINCT coalesce(amendment, 0)) FROM payments WHERE sale = sales.id)
                    > (SELECT count(*) FROM amendments WHERE sale = sales.id))",
    ),
    (
        "prepays differ from their entries",
        "SELECT count(*) FROM prepays WHERE NOT EXISTS (
            SELECT 1 FROM prepay_entries WHERE prepay = prepays.id GROUP BY prepay
            HAVING sum(iif(kind = 'taken', money, 0)) = paid AND sum(iif(kind = 'dispensed', money, 0)) = dispensed
                AND sum(iif(kind = 'refunded', money, 0)) IN (0, paid - dispensed))",
    ),
    (
        "shifts are open beside the last, or missing",
        "SELECT abs(count(*) FILTER (WHERE closed_at IS NULL) - min(count(*), 1)) + coalesce(max(number), 0) - count(*)
            FROM shifts",
    ),
    (
        "tanks open a shift with another stock than they closed the last",
        "SELECT count(*) FROM tank_shifts AS this JOIN tank_shifts AS last
            ON (last.shift, last.tank) = (this.shift - 1, this.tank)
            WHERE last.book <> this.opening",
    ),
];

fn check(connection: &Connection, path: &Path, pragma: &str) -> Stored {
    let found = connection.query_row(&format!("PRAGMA {pragma}(1)"), [], |row| {
        row.get::<_, String>(0)
    });
    match found.map_err(|error| super::open::unreadable(path, &error))? {
        verdict if verdict == "ok" => Ok(()),
        reason => Err(StoreError::NotOurs {
            path: path.into(),
            reason: reason.lines().last().unwrap_or_default().into(),
        }),
    }
}

/// Reads every page, and so takes longer as the database grows.
pub(super) fn check_pages(connection: &Connection, path: &Path) -> Stored {
    check(connection, path, "quick_check")
}

impl Store {
    /// Checks a data folder or a backup, and gives the number of its sales.
    pub fn verify(path: &Path) -> Stored<i64> {
        let file = if path.is_dir() {
            path.join(super::open::DATABASE_FILE)
        } else {
            path.into()
        };
        let (original, _) =
            super::open::open_untouched(&file)?.ok_or(StoreError::NoData(path.into()))?;
        check(&original, &file, "integrity_check")?;
        let connection = Self::open_file_to_read(&file)?
            .ok_or(StoreError::NoData(path.into()))?
            .connection;
        let count = |sql| connection.query_row(sql, [], |row| row.get::<_, i64>(0));
        let mut faults = Vec::new();
        for (words, sql) in RULES {
            faults.extend(
                Some(count(sql)?)
                    .filter(|found| *found != 0)
                    .map(|found| format!("{found} {words}")),
            );
        }
        match faults.is_empty() {
            true => Ok(count("SELECT count(*) FROM sales")?),
            false => Err(StoreError::NotOurs {
                path: file,
                reason: faults.join("; "),
            }),
        }
    }
}
