//! Sets the change that a prepay got back against what its delivery really cost.

use rusqlite::Connection;

use super::auditor::rows;

/// Gives what was paid and what was handed back, if that was wrong and no manager had decided it.
pub fn check_change(database: &Connection, sale: i64, true_money: i64) -> Result<(), [i64; 2]> {
    let sql = format!(
        "SELECT sum(money) FILTER (WHERE kind = 'taken'), coalesce(sum(money) FILTER (WHERE kind = 'refunded'), 0)
         FROM prepay_entries WHERE prepay IN (
             SELECT id FROM prepays WHERE sale = {sale} EXCEPT SELECT prepay FROM doubts WHERE kind = 'decided')
         GROUP BY prepay"
    );
    let mut prepays = rows(database, &sql, |row| <(i64, i64)>::try_from(row)).into_iter();
    let wrong = prepays.find(|(paid, refunded)| *refunded != (paid - true_money).max(0));
    wrong.map_or(Ok(()), |(paid, refunded)| Err([paid, refunded]))
}
