//! What was sold: by grade, price, pump, hose and cashier.

use std::collections::BTreeMap;

use super::{Books, Row, SUMS, Section};
use crate::api::Topic;
use crate::domain::{Named, Notation, Tally};
use crate::report::Cell;
use crate::store::{SalesGroup, Stored, Taking};

/// Gives each key in order, with its sum and its newest group. That group has the grade's newest
/// name.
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
        .map(|taking| (taking.holder.as_str(), Tally::default()))
        .collect();
    people.extend(
        summed(groups, |group| group.operator.clone())
            .map(|(group, tally)| (group.operator.as_str(), tally)),
    );
    let row = |(name, tally): (&str, Tally)| {
        let row = books.sums(Row::default().with("name", "Cashier", name), tally);
        books.kept_by(row, takings, |taking| taking.holder == name)
    };
    people.into_iter().map(row).collect()
}

pub(super) fn sections(books: &Books) -> Stored<Vec<Section>> {
    let groups = &books.sums.groups;
    let new = Row::default;
    let grades = summed(groups, |group| group.grade)
        .map(|(group, sum)| books.sums(with_grade(new(), group), sum));
    let prices =
        summed(groups, |group| (group.grade, group.level, group.price)).map(|(group, sum)| {
            let row = with_grade(new(), group).with("level", "Level", group.level);
            books.sums(row.with("price", "Price", books.price(group.price)), sum)
        });
    let points = summed(groups, |group| group.point)
        .map(|(group, sum)| books.sums(new().with("point", "Pump", group.point), sum));
    let hoses =
        summed(groups, |group| (group.point, group.hose, group.grade)).map(|(group, sum)| {
            let row = new()
                .with("point", "Pump", group.point)
                .with("hose", "Hose", group.hose);
            books.sums(with_grade(row, group), sum)
        });
    let masses = books
        .store
        .tally_by_mass(books.shifts)?
        .into_iter()
        .map(|tally| {
            new()
                .with("grade", "", tally.grade)
                .with("name", "Grade", tally.grade_name)
                .named(["unit", "mass_unit", "Unit"], tally.unit.name())
                .with("sales", "Sales", Cell::Count(tally.sales.into()))
                .with(
                    "mass",
                    "Mass",
                    Cell::Decimal(tally.mass.text(Notation::VOLUME_DECIMALS)),
                )
                .with("money", "Amount", books.money(tally.money))
        });
    let cashiers = cashiers(books, groups, &books.sums.takings);
    Ok(vec![
        Section::list(Topic::Sales, ["grades", "grade", "By grade"], grades).summing(SUMS),
        Section::list(
            Topic::Sales,
            ["masses", "mass", "By mass, and in no volume"],
            masses,
        ),
        Section::list(Topic::Sales, ["prices", "price", "By price"], prices).summing(SUMS),
        Section::list(
            Topic::Sales,
            [
                "cashiers",
                "cashier",
                "By cashier: sales authorised, and money taken",
            ],
            cashiers,
        )
        .summing(&[
            "sales", "volume", "money", "cash", "card", "account", "other",
        ]),
        Section::list(Topic::Sales, ["points", "point", "By pump"], points).summing(SUMS),
        Section::list(Topic::Sales, ["hoses", "hose", "By hose"], hoses).summing(SUMS),
    ])
}
