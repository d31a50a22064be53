//! Where the fuel is: the meters against the sales, and the tanks against their dips.

use super::{Books, Row, Section, Shape};
use crate::api::Topic;
use crate::domain::{Decimals, Named, TankEntryKind, Volume};
use crate::report::Cell;
use crate::store::{HoseTotals, Stored};

fn meter(books: &Books, totals: HoseTotals, is_unread: bool) -> Row {
    let reading = |volume| Cell::Decimal(books.site.notation.meter(volume));
    let closing = reading(totals.closing);
    let metered = books.volume(totals.metered);
    let variance = books.volume(totals.metered - totals.sold);
    // Programs get the last reading with a flag. People get no figure that could pass for a zero.
    let if_read = |cell: &Cell| (!is_unread).then(|| cell.clone());
    let notes = [(is_unread, "unread"), (totals.was_reset, "reset")]
        .into_iter()
        .filter(|(applies, _)| *applies)
        .map(|(_, word)| word);
    let notes = notes.collect::<Vec<_>>().join(", ");
    let unit = totals.owner.mass_unit;
    let name = unit.map_or(totals.owner.grade_name.clone(), |unit| {
        format!("{}, {}", totals.owner.grade_name, unit.symbol())
    });
    let row = Row::default()
        .with("point", "Pump", totals.owner.point)
        .with("hose", "Hose", totals.hose)
        .with("grade", "", totals.owner.grade)
        .named(["grade_name", "name", ""], totals.owner.grade_name)
        .with("", "Grade", name)
        .with("opening", "Opening", reading(totals.opening))
        .with("", "Closing", if_read(&closing))
        .with("", "Metered", if_read(&metered))
        .with("closing", "", closing)
        .with("metered", "", metered)
        .with("sold", "Sold", books.volume(totals.sold))
        .with("", "Variance", if_read(&variance))
        .with("variance", "", variance)
        .with("unexplained", "", books.volume(totals.unexplained))
        .with(
            "",
            "Unexplained",
            (!totals.unexplained.is_zero()).then(|| books.volume(totals.unexplained)),
        )
        .named(["reset", "", ""], Cell::Flag(totals.was_reset))
        .named(["unread", "", ""], Cell::Flag(is_unread))
        .named(["", "note", "Note"], notes)
        .marked(is_unread || totals.was_reset || !totals.unexplained.is_zero());
    unit.into_iter()
        .fold(row, |row, unit| row.with("mass_unit", "", unit.name()))
}

pub(super) fn sections(books: &Books) -> Stored<Vec<Section>> {
    let unread = books.store.unread_points(books.shifts.last)?;
    let meters = books
        .store
        .hose_totals(books.shifts)?
        .into_iter()
        .map(|totals| {
            let is_unread = unread.contains(&totals.owner.point);
            meter(books, totals, is_unread)
        });
    let points = unread
        .iter()
        .map(|number| Row::default().with("point", "Pump", *number).marked(true));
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
    let volume = |volume: Volume| books.volume(volume.cut_to(Decimals::new(3)));
    let tanks = books
        .store
        .tank_totals(books.shifts)?
        .into_iter()
        .map(|totals| {
            Row::default()
                .with("tank", "Tank", totals.tank)
                .with("name", "Name", totals.name)
                .with("opening", "Opening", volume(totals.opening))
                .with("delivered", "Delivered", volume(totals.delivered))
                .with("sold", "Sold", volume(totals.sold))
                .with("unexplained", "Unexplained", volume(totals.unexplained))
                .with("variance", "Dips less book", totals.variance.map(volume))
                .with("closing", "Closing", volume(totals.closing))
                .named(
                    [
                        "variance_percent",
                        "variance_percent",
                        "Variance, % of sold",
                    ],
                    totals
                        .variance
                        .and_then(|variance| books.percent(variance, totals.sold)),
                )
        });
    let entries = books
        .store
        .tank_records(books.shifts)?
        .into_iter()
        .map(|record| {
            let is_dip = record.entry.kind == TankEntryKind::Dip;
            Row::default()
                .with("local_time", "", books.time(record.at))
                .with(
                    "dated",
                    "Time",
                    books.time(record.entry.dated_at.unwrap_or(record.at)),
                )
                .with("operator", "By", record.operator)
                .with("tank", "Tank", record.entry.tank)
                .named(["kind", "name", ""], record.entry.kind.name())
                .with("", "What", record.entry.kind.label())
                .with("volume", "Volume", volume(record.entry.volume))
                .with("book", "Book before", volume(record.book))
                .with(
                    "variance",
                    "Dip less book",
                    is_dip.then(|| volume(record.entry.volume - record.book)),
                )
                .with(
                    "cost",
                    "Cost",
                    record.entry.cost.map(|cost| books.money(cost)),
                )
                .with("note", "Note", record.entry.note)
        });
    Ok(vec![
        Section::list(Topic::Stock, ["tanks", "tank", "Book stock"], tanks).summing(&[
            "opening",
            "delivered",
            "sold",
            "unexplained",
            "variance",
            "closing",
        ]),
        Section::list(
            Topic::Stock,
            ["tank_entries", "tank_entry", "Deliveries and dips"],
            entries,
        ),
    ])
}
