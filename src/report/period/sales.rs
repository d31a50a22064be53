//! What was sold: by grade, price, pump, hose and cashier.

use std::collections::BTreeMap;

use super::{Books, Row, Section, Topic};
use crate::domain::{Named, Notation, Tender};
use crate::report::Cell;
use crate::store::{SalesGroup, Stored, Taking, Tally};

/// For each key in order, its sum and its newest group, which has the grade's newest name.
fn summed<Key: Ord>(
    groups: &[SalesGroup],
    key: impl Fn(&SalesGroup) -> Key,
) -> impl Iterator<Item = (&SalesGroup, Tally)> {
    let mut sums = BTreeMap::new();
    for group in groups {
        let (newest, tally) = sums.entry(key(group)).or_insert((group, Tally::default()));
        *newest = group;
        *tally += group.tally;
    }
    sums.into_values()
}

fn with_grade(row: Row, group: &SalesGroup) -> Row {
    row.with("grade", "", group.grade)
        .with("name", "Grade", group.grade_name.as_str())
}

/// Each person's sales are those that they authorised, and their money is what they took.
fn cashiers(books: &Books, groups: &[SalesGroup], takings: &[Taking]) -> Vec<Row> {
    let mut people: BTreeMap<_, _> = takings
        .iter()
        .map(|it| (it.operator.as_str(), Tally::default()))
        .collect();
    people.extend(
        summed(groups, |it| it.operator.clone()).map(|(it, tally)| (it.operator.as_str(), tally)),
    );
    let row = |(name, tally): (&str, Tally)| {
        let row = books.sums(Row::default().with("name", "Cashier", name), tally);
        Tender::PAYING.into_iter().fold(row, |row, tender| {
            let own = takings
                .iter()
                .filter(|it| it.operator == name && it.tender == tender);
            row.with(
                tender.name(),
                tender.label(),
                books.money(own.map(|it| it.received - it.refunded).sum()),
            )
        })
    };
    people.into_iter().map(row).collect()
}

pub(super) fn sections(books: &Books) -> Stored<Vec<Section>> {
    let (groups, new) = (&books.store.sales_groups(books.shifts)?, Row::default);
    let grades =
        summed(groups, |it| it.grade).map(|(it, sum)| books.sums(with_grade(new(), it), sum));
    let prices = summed(groups, |it| (it.grade, it.level, it.price)).map(|(it, sum)| {
        let row = with_grade(new(), it).with("level", "Level", it.level);
        books.sums(row.with("price", "Price", books.price(it.price)), sum)
    });
    let points = summed(groups, |it| it.point)
        .map(|(it, sum)| books.sums(new().with("point", "Pump", it.point), sum));
    let hoses = summed(groups, |it| (it.point, it.hose, it.grade)).map(|(it, sum)| {
        let row = new()
            .with("point", "Pump", it.point)
            .with("hose", "Hose", it.hose);
        books.sums(with_grade(row, it), sum)
    });
    let masses = books
        .store
        .tally_by_mass(books.shifts)?
        .into_iter()
        .map(|it| {
            new()
                .with("grade", "", it.grade)
                .with("name", "Grade", it.grade_name)
                .named(["unit", "mass_unit", "Unit"], it.unit.name())
                .with("sales", "Sales", Cell::Count(it.sales.into()))
                .with(
                    "mass",
                    "Mass",
                    Cell::Decimal(it.mass.text(Notation::VOLUME_DECIMALS)),
                )
                .with("money", "Amount", books.money(it.money))
        });
    let cashiers = cashiers(books, groups, &books.store.takings(books.shifts)?);
    Ok(vec![
        Section::list(Topic::Sales, ["grades", "grade", "By grade"], grades),
        Section::list(
            Topic::Sales,
            ["masses", "mass", "By mass, and in no volume"],
            masses,
        ),
        Section::list(Topic::Sales, ["prices", "price", "By price"], prices),
        Section::list(
            Topic::Sales,
            [
                "cashiers",
                "cashier",
                "By cashier: sales authorised, and money taken",
            ],
            cashiers,
        ),
        Section::list(Topic::Sales, ["points", "point", "By pump"], points),
        Section::list(Topic::Sales, ["hoses", "hose", "By hose"], hoses),
    ])
}
