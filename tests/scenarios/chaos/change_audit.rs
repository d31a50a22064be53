//! Sets the change that a prepay got back against what its delivery really cost.

use rusqlite::Connection;

use super::auditor::rows;
use super::cash_book::CashBook;

/// Gives what was paid and what was handed back or set aside, if that was wrong and no manager had
/// decided it.
pub fn check_change(
    database: &Connection,
    book: &CashBook,
    sale: i64,
    true_money: i64,
) -> Result<(), [i64; 2]> {
    let sql = format!(
        "SELECT id FROM prepays WHERE sale = {sale} EXCEPT SELECT prepay FROM doubts WHERE kind = 'decided'"
    );
    let ids = rows(database, &sql, |row| row.get::<_, i64>(0));
    let mut prepays = ids.iter().map(|id| &book.prepays[id]);
    let wrong = prepays.find(|prepay| prepay.change != (prepay.paid() - true_money).max(0));
    wrong.map_or(Ok(()), |prepay| Err([prepay.paid(), prepay.change]))
}
