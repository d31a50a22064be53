//! A row for each business day of a range.

use super::{Books, Row, Section, cash, net_sales};
use crate::api::Topic;
use crate::report::Cell;
use crate::store::Stored;

pub(super) fn sections(books: &Books) -> Stored<Vec<Section>> {
    let store = books.store;
    let days = store.days_of(books.shifts)?;
    let is_range = days.len() > 1;
    let mut rows = Vec::new();
    for (date, shifts) in days.into_iter().filter(|_| is_range) {
        let own = books
            .sums
            .net_sales
            .iter()
            .filter(|sales| (shifts.first..=shifts.last).contains(&sales.shift));
        let net = net_sales::total(own);
        let counts = store.cash_changes(shifts)?;
        let row = Row::default()
            .with("business_date", "Day", Cell::Date(date))
            .with("shift", "", shifts.last);
        let row = books
            .sums(row, store.tally(shifts)?)
            .with("net_volume", "", books.volume(net.volume))
            .with("net_money", "Net sales", books.money(net.money));
        let difference = cash::difference(&counts);
        let row = books.kept_by(row, &store.takings(shifts)?, |_| true).named(
            ["difference", "variance", "Over or short"],
            (!counts.is_empty()).then(|| books.money(difference)),
        );
        rows.push(row.marked(!difference.is_zero()));
    }
    let summed = &[
        "sales",
        "volume",
        "money",
        "net_money",
        "cash",
        "card",
        "account",
        "other",
        "difference",
    ];
    Ok(vec![
        Section::list(Topic::Sales, ["days", "day", "By day"], rows).summing(summed),
    ])
}
