//! What a manager should look into: sales that grew, and deliveries that nothing could prove.

use super::{Books, Row, Section};
use crate::api::Topic;
use crate::domain::{DoubtKind, Named};
use crate::store::Stored;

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
    Ok(vec![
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
