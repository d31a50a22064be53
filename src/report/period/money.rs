//! Where the money is: tenders, the till, tax, and what is carried over.

use std::collections::BTreeMap;

use super::{Books, Row, Section, Shape, Topic};
use crate::domain::{Money, Named, Tender};
use crate::report::Cell;
use crate::store::{SaleMention, Stored, Tally};

fn section(names: [&'static str; 3], rows: impl IntoIterator<Item = Row>) -> Section {
    Section::list(Topic::Money, names, rows)
}

fn tender(column: &'static str, tender: Tender) -> Row {
    Row::default()
        .named(["tender", column, ""], tender.name())
        .with("", "Tender", tender.label())
}

fn mention(books: &Books, it: &SaleMention) -> Row {
    Row::default()
        .with("sale", "Sale", it.sale)
        .with("local_time", "Time", books.time(it.at))
        .with("operator", "By", it.operator.as_str())
        .with("point", "Pump", it.point)
        .with("name", "Grade", it.grade_name.as_str())
        .with("volume", "Volume", books.volume(it.volume))
        .with("money", "Amount", books.money(it.due))
}

fn till(books: &Books) -> Stored<Section> {
    let takings = books.store.takings(books.shifts)?;
    let row = |paid_by: Tender| {
        let own = takings.iter().filter(|it| it.tender == paid_by);
        own.clone().next()?;
        let received: Money = own.clone().map(|it| it.received).sum();
        let refunded: Money = own.clone().map(|it| it.refunded).sum();
        let row = tender("name", paid_by)
            .with("received", "Received", books.money(received))
            .with(
                "refunds",
                "Refunds",
                Cell::Count(own.map(|it| it.refunds).sum()),
            )
            .with("refunded", "Refunded", books.money(refunded))
            .with("money", "Kept", books.money(received - refunded));
        Some(row)
    };
    Ok(section(
        ["takings", "taking", "The till, with prepays and refunds"],
        Tender::PAYING.into_iter().filter_map(row),
    ))
}

/// Each count is set against what its shift had taken by then, as selling goes on meanwhile.
fn cash(books: &Books) -> Stored<[Section; 2]> {
    let (records, expected) = (
        books.store.cash_records(books.shifts)?,
        books.store.cash_expected(books.shifts)?,
    );
    let own = records
        .iter()
        .filter(|it| it.of_shift >= books.shifts.first);
    let last_counts: BTreeMap<_, _> = own.map(|it| (it.of_shift, it)).collect();
    let counted: Money = last_counts
        .values()
        .map(|it| it.count.drawer - it.count.float)
        .sum();
    let covered: Money = last_counts.values().map(|it| it.expected).sum();
    let if_counted = |money| (!last_counts.is_empty()).then(|| books.money(money));
    let sums = Row::default()
        .with("expected", "Expected", books.money(expected))
        .with("counted", "Counted, less the float", if_counted(counted))
        .with("difference", "Over or short", if_counted(counted - covered))
        .with("uncounted", "In no count", books.money(expected - covered))
        .marked(counted != covered);
    let counts = records.iter().map(|it| {
        let difference = it.count.drawer - it.count.float - it.expected;
        Row::default()
            .with("of_shift", "Shift", it.of_shift)
            .with("local_time", "Time", books.time(it.at))
            .with("operator", "By", it.operator.as_str())
            .with("counted", "In the drawer", books.money(it.count.drawer))
            .with("float", "Float", books.money(it.count.float))
            .with("expected", "Expected", books.money(it.expected))
            .named(
                ["difference", "variance", "Over or short"],
                books.money(difference),
            )
            .marked(!difference.is_zero())
    });
    Ok([
        section(["cash", "cash", "Cash"], [sums]).shaped(Shape::Sums { is_blank: false }),
        section(
            ["cash_counts", "cash_count", "Counts of the drawer"],
            counts,
        ),
    ])
}

fn taxes(books: &Books) -> Stored<Section> {
    let mut sums = BTreeMap::<_, (Money, Money)>::new();
    for (tax, money, sales) in books.store.taxed_amounts(books.shifts)? {
        let included = tax.included_in(money, books.site.notation.money_decimals);
        let sum = sums.entry((tax.name, tax.percent)).or_default();
        sum.0 += money.scaled(sales, 1);
        sum.1 += included.scaled(sales, 1);
    }
    let rows = sums.into_iter().map(|((name, percent), (gross, tax))| {
        Row::default()
            .with("name", "Tax", name)
            .with("percent", "Percent", Cell::Decimal(format!("{percent:?}")))
            .with("money", "Sold", books.money(gross))
            .with("net", "Net", books.money(gross - tax))
            .with("tax", "Tax included", books.money(tax))
    });
    Ok(section(["taxes", "tax", "Tax, without pump tests"], rows))
}

fn odd_payments(books: &Books) -> Stored<[Section; 3]> {
    let all = books.store.odd_payments(books.shifts)?;
    let of = |wanted| {
        let found = all.iter().filter(move |it| it.tender == wanted);
        found.map(|it| mention(books, &it.sale).with("note", "Note", it.note.clone()))
    };
    let corrections = all.iter().filter_map(|it| {
        let replaced = it.replaced?;
        let row = Row::default()
            .with("sale", "Sale", it.sale.sale)
            .with("local_time", "Time", books.time(it.sale.at))
            .with("operator", "By", it.sale.operator.as_str())
            .with("money", "Amount", books.money(it.sale.due))
            .with("replaced", "", replaced.name())
            .with("tender", "", it.tender.name())
            .with("", "Was", replaced.label())
            .with("", "Now", it.tender.label());
        Some(row.with("note", "Note", it.note.clone()))
    });
    Ok([
        section(
            ["drive_offs", "drive_off", "Drive-offs"],
            of(Tender::DriveOff),
        ),
        section(["tests", "test", "Pump tests"], of(Tender::Test)),
        section(
            [
                "corrections",
                "correction",
                "Corrections, and drive-offs paid later",
            ],
            corrections,
        ),
    ])
}

pub(super) fn sections(books: &Books) -> Stored<Vec<Section>> {
    let tenders = books.store.tally_by_tender(books.shifts)?.into_iter();
    let tenders = tenders.map(|(it, tally)| books.sums(tender("name", it), tally));
    let it = books.store.prepay_totals(books.shifts)?;
    let prepays = Row::default()
        .with("taken", "Taken", books.money(it.taken))
        .with("dispensed", "Dispensed", books.money(it.dispensed))
        .with("refunded", "Refunded", books.money(it.refunded))
        .with("owed", "Owed at the end", books.money(it.owed));
    let mut sections = vec![
        section(["tenders", "tender", "Sales by tender"], tenders),
        section(["prepays", "prepay", "Prepays"], [prepays]).shaped(Shape::Sums {
            is_blank: it == Default::default(),
        }),
        till(books)?,
    ];
    sections.extend(cash(books)?);
    sections.push(taxes(books)?);
    sections.extend(odd_payments(books)?);
    Ok(sections)
}

pub(super) fn carried_over(books: &Books) -> Stored<Vec<Section>> {
    let (sales, mut unpaid) = (
        books.store.carried_sales(books.shifts.last)?,
        Tally::default(),
    );
    for it in &sales {
        unpaid += Tally {
            sales: 1,
            volume: it.volume,
            money: it.due,
        };
    }
    let prepays = books
        .store
        .carried_prepays(books.shifts.last)?
        .into_iter()
        .map(|(id, point, paid_by, money)| {
            let row = tender("tender", paid_by)
                .with("prepay", "Prepay", id)
                .with("point", "Pump", point);
            row.with("money", "Held for the customer", books.money(money))
                .marked(true)
        });
    let sales = sales.iter().map(|it| mention(books, it).marked(true));
    Ok(vec![
        section(
            ["unpaid", "unpaid", ""],
            [books.sums(Row::default(), unpaid)],
        )
        .shaped(Shape::One),
        section(
            ["carried_sales", "carried_sale", "Unpaid, and carried over"],
            sales,
        ),
        section(
            [
                "carried_prepays",
                "carried_prepay",
                "Open prepays, carried over",
            ],
            prepays,
        ),
    ])
}
