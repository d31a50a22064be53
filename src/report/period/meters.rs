//! Where the fuel is: the meters against the sales, and the tanks against their dips.

use super::{Books, Row, Section, Shape, Topic};
use crate::domain::{Decimals, Named, TankEntryKind, Volume};
use crate::report::Cell;
use crate::store::{HoseTotals, Stored};

fn meter(books: &Books, it: HoseTotals, is_unread: bool) -> Row {
    let reading = |volume| Cell::Decimal(books.site.notation.meter(volume));
    let (closing, metered, variance) = (
        reading(it.closing),
        books.volume(it.metered),
        books.volume(it.metered - it.sold),
    );
    // Programs get the last reading with a flag. People get no figure that could pass for a zero.
    let if_read = |cell: &Cell| (!is_unread).then(|| cell.clone());
    let notes = [(is_unread, "unread"), (it.was_reset, "reset")]
        .into_iter()
        .filter(|it| it.0)
        .map(|it| it.1);
    let (notes, unit) = (notes.collect::<Vec<_>>().join(", "), it.owner.mass_unit);
    let name = unit.map_or(it.owner.grade_name.clone(), |unit| {
        format!("{}, {}", it.owner.grade_name, unit.symbol())
    });
    let row = Row::default()
        .with("point", "Pump", it.owner.point)
        .with("hose", "Hose", it.hose)
        .with("grade", "", it.owner.grade)
        .named(["grade_name", "name", ""], it.owner.grade_name)
        .with("", "Grade", name)
        .with("opening", "Opening", reading(it.opening))
        .with("", "Closing", if_read(&closing))
        .with("", "Metered", if_read(&metered))
        .with("closing", "", closing)
        .with("metered", "", metered)
        .with("sold", "Sold", books.volume(it.sold))
        .with("", "Variance", if_read(&variance))
        .with("variance", "", variance)
        .with("unexplained", "", books.volume(it.unexplained))
        .with(
            "",
            "Unexplained",
            (!it.unexplained.is_zero()).then(|| books.volume(it.unexplained)),
        )
        .named(["reset", "", ""], Cell::Flag(it.was_reset))
        .named(["unread", "", ""], Cell::Flag(is_unread))
        .named(["", "note", "Note"], notes)
        .marked(is_unread || it.was_reset || !it.unexplained.is_zero());
    unit.into_iter()
        .fold(row, |row, unit| row.with("mass_unit", "", unit.name()))
}

pub(super) fn sections(books: &Books) -> Stored<Vec<Section>> {
    let unread = books.store.unread_points(books.shifts.last)?;
    let meters = books
        .store
        .hose_totals(books.shifts)?
        .into_iter()
        .map(|it| {
            let is_unread = unread.contains(&it.owner.point);
            meter(books, it, is_unread)
        });
    let points = unread
        .iter()
        .map(|it| Row::default().with("point", "Pump", *it).marked(true));
    let title =
        "Not read at the close. What they moved since their last reading comes in a later report";
    Ok(vec![
        Section::list(Topic::Meters, ["unread_points", "unread", title], points)
            .shaped(Shape::Values),
        Section::list(
            Topic::Meters,
            ["meters", "meter", "Meters against sales"],
            meters,
        ),
    ])
}

pub(super) fn stock(books: &Books) -> Stored<Vec<Section>> {
    // A blend's shares leave more decimals than any pump has.
    let volume = |it: Volume| books.volume(it.cut_to(Decimals::new(3)));
    let tanks = books
        .store
        .tank_totals(books.shifts)?
        .into_iter()
        .map(|it| {
            Row::default()
                .with("tank", "Tank", it.tank)
                .with("name", "Name", it.name)
                .with("opening", "Opening", volume(it.opening))
                .with("delivered", "Delivered", volume(it.delivered))
                .with("sold", "Sold", volume(it.sold))
                .with("unexplained", "Unexplained", volume(it.unexplained))
                .with("variance", "Dips less book", it.variance.map(volume))
                .with("closing", "Closing", volume(it.closing))
        });
    let entries = books
        .store
        .tank_records(books.shifts)?
        .into_iter()
        .map(|it| {
            let is_dip = it.entry.kind == TankEntryKind::Dip;
            Row::default()
                .with("local_time", "Time", books.time(it.at))
                .with("operator", "By", it.operator)
                .with("tank", "Tank", it.entry.tank)
                .named(["kind", "name", ""], it.entry.kind.name())
                .with("", "What", it.entry.kind.label())
                .with("volume", "Volume", volume(it.entry.volume))
                .with("book", "Book before", volume(it.book))
                .with(
                    "variance",
                    "Dip less book",
                    is_dip.then(|| volume(it.entry.volume - it.book)),
                )
                .with("note", "Note", it.entry.note)
        });
    Ok(vec![
        Section::list(Topic::Stock, ["tanks", "tank", "Book stock"], tanks),
        Section::list(
            Topic::Stock,
            ["tank_entries", "tank_entry", "Deliveries and dips"],
            entries,
        ),
    ])
}
