//! The sales without pump tests, and the margin on them.

use std::collections::BTreeMap;

use super::{Books, Row, Section, Shape};
use crate::api::Topic;
use crate::domain::{GradeId, Money, Tally};
use crate::store::{NetSales, Stored};

pub(super) fn total<'a>(sales: impl IntoIterator<Item = &'a NetSales>) -> Tally {
    sales.into_iter().fold(Tally::default(), |mut sum, sales| {
        sum += sales.tally;
        sum
    })
}

/// A grade has a margin only if the cost of all its sales is known.
fn margin(books: &Books, grade: Option<GradeId>, row: Row, sales: &[&NetSales]) -> Row {
    let decimals = books.site.notation.money_decimals;
    let cost_of = |sales: &&NetSales| {
        let cost = sales.tally.volume.cost_at(sales.unit_cost?);
        // Rounding is for amounts above zero, and a correction can leave a shift below it.
        Some::<Money>(
            cost.distance(Money::ZERO)
                .rounded(decimals)
                .scaled(cost.raw().signum(), 1),
        )
    };
    let net = total(sales.iter().copied());
    let taxed = books.sums.taxed.iter().filter(|taxed| taxed.grade == grade);
    let untaxed = net.money - taxed.map(|taxed| taxed.included_tax(decimals)).sum();
    let cost: Option<Money> = sales.iter().map(cost_of).sum();
    books
        .sums(row, net)
        .with("net", "Without tax", books.money(untaxed))
        .with("cost", "Cost", cost.map(|cost| books.money(cost)))
        .with(
            "margin",
            "Margin",
            cost.map(|cost| books.money(untaxed - cost)),
        )
        .with(
            "percent",
            "Margin, %",
            cost.and_then(|cost| books.percent(untaxed - cost, untaxed)),
        )
}

pub(super) fn sections(books: &Books) -> Stored<Vec<Section>> {
    let sales = &books.sums.net_sales;
    let groups = &books.sums.groups;
    let names: BTreeMap<_, _> = groups
        .iter()
        .map(|group| (group.grade, group.grade_name.as_str()))
        .collect();
    let mut grades = BTreeMap::<_, Vec<_>>::new();
    sales
        .iter()
        .for_each(|sales| grades.entry(sales.grade).or_default().push(sales));
    let rows = grades.iter().map(|(grade, sales)| {
        let name = names
            .get(grade)
            .map(|name| name.to_string())
            .or(grade.map(|grade| grade.to_string()));
        margin(
            books,
            *grade,
            Row::default()
                .with("grade", "", *grade)
                .with("name", "Grade", name),
            sales,
        )
    });
    Ok(vec![
        Section::list(
            Topic::Sales,
            ["net_sales", "net_sales", ""],
            [books.sums(Row::default(), total(sales))],
        )
        .shaped(Shape::One),
        Section::list(
            Topic::Sales,
            [
                "margins",
                "margin",
                "Net sales and margin, without pump tests",
            ],
            rows,
        )
        .summing(&["sales", "volume", "money", "net", "cost", "margin"]),
    ])
}
