//! What a manager should look into: sales that grew, were typed in or are flagged, and
//! deliveries that nothing could prove.

use super::money::mention;
use super::{Books, Row, SUMS, Section};
use crate::api::Topic;
use crate::domain::{DoubtKind, Named, SaleFlag, SaleKind};
use crate::report::Cell;
use crate::store::{SaleMention, Stored};
use crate::text::sale_warnings;

pub(super) fn sections(books: &Books) -> Stored<Vec<Section>> {
    let doubts = books.store.doubts(books.shifts)?.into_iter().map(|record| {
        let (prepay, money) = record.doubt.change.unzip();
        Row::default()
            .with("local_time", "Time", books.time(record.at))
            .with("operator", "By", record.operator)
            .with("point", "Pump", record.doubt.point)
            .named(["kind", "name", ""], record.doubt.kind.name())
            .with("sale", "Sale", record.doubt.sale)
            .with("prepay", "Prepay", prepay)
            .with("money", "Change", money.map(|money| books.money(money)))
            .with("note", "Evidence or reason", record.doubt.note)
            .marked(record.doubt.kind != DoubtKind::Decided)
    });
    let amendments = books
        .store
        .amendments(books.shifts)?
        .into_iter()
        .map(|record| {
            Row::default()
                .with("sale", "Sale", record.sale)
                .with("local_time", "Time", books.time(record.at))
                .with("operator", "By", record.operator)
                .with("point", "Pump", record.point)
                .with("name", "Grade", record.grade_name)
                .with("volume", "Volume added", books.volume(record.added_volume))
                .with("money", "Amount added", books.money(record.added_money))
        });
    let odd = books.store.odd_sales(books.shifts)?;
    let odd_row = |(sale, kind, flags): &(SaleMention, SaleKind, Vec<SaleFlag>)| {
        mention(books, sale)
            .named(
                ["flags", "note", ""],
                Cell::Words(flags.iter().map(|flag| flag.name().into()).collect()),
            )
            .with("", "To check", sale_warnings(*kind, flags, None).join("; "))
    };
    let (typed, flagged): (Vec<_>, Vec<_>) = odd
        .iter()
        .partition(|(_, kind, _)| *kind == SaleKind::Entered);
    Ok(vec![
        Section::list(
            Topic::Sales,
            ["typed_sales", "typed_sale", "Sales that were typed in"],
            typed.into_iter().map(odd_row),
        )
        .summing(SUMS),
        Section::list(
            Topic::Sales,
            ["flagged_sales", "flagged_sale", "Sales to check"],
            flagged.into_iter().map(odd_row),
        )
        .summing(SUMS),
        Section::list(
            Topic::Money,
            ["doubts", "doubt", "Doubts and known losses"],
            doubts,
        ),
        Section::list(
            Topic::Sales,
            [
                "amendments",
                "amendment",
                "Sales that grew after they were stored",
            ],
            amendments,
        ),
    ])
}
