//! Where the money is: tenders, the till, tax, and what is carried over.

use std::collections::{BTreeMap, BTreeSet};

use super::{Books, Row, SUMS, Section, Shape};
use crate::api::Topic;
use crate::domain::{Money, SetAside, Tally, Tender};
use crate::report::Cell;
use crate::store::{SaleMention, Stored};

pub(super) fn section(names: [&'static str; 3], rows: impl IntoIterator<Item = Row>) -> Section {
    Section::list(Topic::Money, names, rows)
}

fn tender(column: &'static str, tender: Tender) -> Row {
    Row::default()
        .named(["tender", column, ""], tender.name())
        .with("", "Tender", tender.label())
}

pub(super) fn mention(books: &Books, mention: &SaleMention) -> Row {
    Row::default()
        .with("sale", "Sale", mention.sale)
        .with("local_time", "Time", books.time(mention.at))
        .with("operator", "By", mention.operator.as_str())
        .with("point", "Pump", mention.point)
        .with("name", "Grade", mention.grade_name.as_str())
        .with("volume", "Volume", books.volume(mention.volume))
        .with("money", "Amount", books.money(mention.due))
}

fn till(books: &Books) -> Section {
    let takings = &books.sums.takings;
    let tenders: BTreeSet<_> = takings.iter().map(|taking| taking.tender).collect();
    let row = |paid_by: Tender| {
        let own = takings.iter().filter(|taking| taking.tender == paid_by);

        let received: Money = own.clone().map(|taking| taking.received).sum();
        let refunded: Money = own.clone().map(|taking| taking.refunded).sum();
        tender("name", paid_by)
            .with("received", "Received", books.money(received))
            .with(
                "refunds",
                "Refunds",
                Cell::Count(own.map(|taking| taking.refunds).sum()),
            )
            .with("refunded", "Refunded", books.money(refunded))
            .with("money", "Kept", books.money(received - refunded))
    };
    section(
        [
            "takings",
            "taking",
            "The till, with prepays, refunds and payments of customers",
        ],
        tenders.into_iter().map(row),
    )
    .summing(&["received", "refunds", "refunded", "money"])
}

fn taxes(books: &Books) -> Section {
    let mut sums = BTreeMap::<_, (Money, Money)>::new();
    for taxed in &books.sums.taxed {
        let sum = sums
            .entry((taxed.tax.name.as_str(), taxed.tax.percent))
            .or_default();
        sum.0 += taxed.money.scaled(taxed.sales, 1);
        sum.1 += taxed.included_tax(books.site.notation.money_decimals);
    }
    let rows = sums.into_iter().map(|((name, percent), (gross, tax))| {
        Row::default()
            .with("name", "Tax", name)
            .with("percent", "Percent", Cell::Decimal(format!("{percent:?}")))
            .with("money", "Sold", books.money(gross))
            .with("net", "Net", books.money(gross - tax))
            .with("tax", "Tax included", books.money(tax))
    });
    section(["taxes", "tax", "Tax, without pump tests"], rows).summing(&["money", "net", "tax"])
}

fn odd_payments(books: &Books) -> Stored<[Section; 4]> {
    let all = books.store.odd_payments(books.shifts)?;
    let of = |wanted| {
        let found = all.iter().filter(move |payment| payment.tender == wanted);
        found
            .map(|payment| mention(books, &payment.sale).with("note", "Note", payment.note.clone()))
    };
    let corrections = all.iter().filter_map(|payment| {
        let replaced = payment
            .replaced
            .filter(|_| payment.tender != Tender::Void)?;
        let row = Row::default()
            .with("sale", "Sale", payment.sale.sale)
            .with("local_time", "Time", books.time(payment.sale.at))
            .with("operator", "By", payment.sale.operator.as_str())
            .with("money", "Amount", books.money(payment.sale.due))
            .with("replaced", "", replaced.name())
            .with("tender", "", payment.tender.name())
            .with("", "Was", replaced.label())
            .with(
                "",
                "Now",
                if payment.is_split {
                    "Split"
                } else {
                    payment.tender.label()
                },
            );
        Some(row.with("note", "Note", payment.note.clone()))
    });
    Ok([
        section(
            ["drive_offs", "drive_off", "Drive-offs"],
            of(Tender::DriveOff),
        )
        .summing(SUMS),
        section(["tests", "test", "Pump tests"], of(Tender::Test)).summing(SUMS),
        section(
            ["voids", "void", "Typed sales that were voided"],
            of(Tender::Void),
        )
        .summing(SUMS),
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
    let tenders = tenders.map(|(other, tally)| books.sums(tender("name", other), tally));
    let totals = books.store.prepay_totals(books.shifts)?;
    let prepays = Row::default()
        .with("taken", "Taken", books.money(totals.taken))
        .with("dispensed", "Dispensed", books.money(totals.dispensed))
        .with("refunded", "Refunded", books.money(totals.refunded))
        .with("owed", "Owed at the end", books.money(totals.owed))
        .with(
            "written_off",
            "Written off",
            books.money(totals.written_off),
        );
    let mut sections = vec![
        section(["tenders", "tender", "Sales by tender"], tenders).summing(SUMS),
        section(["prepays", "prepay", "Prepays"], [prepays]).shaped(Shape::Sums {
            is_blank: totals == Default::default(),
        }),
        till(books),
    ];

    sections.push(taxes(books));
    sections.extend(odd_payments(books)?);
    Ok(sections)
}

pub(super) fn carried_over(books: &Books) -> Stored<Vec<Section>> {
    let sales = books.store.carried_sales(books.shifts.last)?;
    let mut unpaid = Tally::default();
    for mention in &sales {
        unpaid += Tally {
            sales: 1,
            volume: mention.volume,
            money: mention.due,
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
    let drive_offs = books
        .store
        .open_drive_offs(books.shifts.last)?
        .into_iter()
        .map(|(sale, note)| mention(books, &sale).with("note", "Note", note));
    let set_aside = books
        .store
        .set_aside_change(books.shifts.last)?
        .into_iter()
        .map(|SetAside { prepay, reason }| {
            Row::default()
                .with("prepay", "Prepay", prepay.id)
                .with("local_time", "Paid", books.time(prepay.since))
                .with("point", "Pump", prepay.point)
                .with("money", "Owed", books.money(prepay.left()))
                .with("note", "Reason", reason)
        });
    let sales = sales.iter().map(|other| mention(books, other).marked(true));
    Ok(vec![
        section(
            ["unpaid", "unpaid", ""],
            [books.sums(Row::default(), unpaid)],
        )
        .shaped(Shape::One),
        section(
            ["carried_sales", "carried_sale", "Unpaid, and carried over"],
            sales,
        )
        .summing(SUMS),
        section(
            [
                "outstanding_drive_offs",
                "outstanding_drive_off",
                "Drive-offs that are still unpaid",
            ],
            drive_offs,
        )
        .summing(SUMS),
        section(
            [
                "set_aside",
                "set_aside",
                "Change that is set aside, and still owed",
            ],
            set_aside,
        )
        .summing(SUMS),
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
