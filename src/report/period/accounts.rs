//! Account customers: their movement in a period, a customer's statement, and the debts by age.

use jiff::civil::Date;

use super::money::section;
use super::{Books, Report, Row, Section, Shape};
use crate::api::{Period, Refusal};
use crate::domain::{
    AgedDebt, CustomerId, Money, Named, Notation, OfVolume, Shift, ShiftNumber, Shifts, Tender,
};
use crate::report::{Cell, ReportError};
use crate::store::{Store, Stored};

const AGES: [(&str, &str); 4] = [
    ("up_to_30_days", "Up to 30 days"),
    ("up_to_60_days", "31 to 60 days"),
    ("up_to_90_days", "61 to 90 days"),
    ("over_90_days", "Over 90 days"),
];
#[rustfmt::skip]
const STATEMENT_COLUMNS: &[&str] = &[
    "business_date", "local_time", "kind", "sale", "vehicle", "grade_name", "volume", "tender", "money", "balance", "note", "entry",
];
#[rustfmt::skip]
const DEBT_COLUMNS: &[&str] = &[
    "customer", "name", "credit_limit", "balance", "up_to_30_days", "up_to_60_days", "up_to_90_days", "over_90_days",
];

pub(super) fn sections(books: &Books) -> Stored<Vec<Section>> {
    let rows = books
        .store
        .customer_totals(books.shifts)?
        .into_iter()
        .map(|totals| {
            Row::default()
                .with("customer", "Customer", totals.customer.to_string())
                .with("name", "Name", totals.name)
                .with("opening", "Owed before", books.money(totals.opening))
                .with("charged", "Charged", books.money(totals.charged))
                .with("paid", "Paid", books.money(totals.paid))
                .with(
                    "closing",
                    "Owed after",
                    books.money(totals.opening + totals.charged - totals.paid),
                )
        });
    Ok(vec![
        section(["customers", "customer", "Accounts that moved"], rows)
            .summing(&["opening", "charged", "paid", "closing"]),
    ])
}

fn aged(
    books: &Books,
    customer: CustomerId,
    balance: Money,
    date: Date,
) -> Stored<[(&'static str, &'static str, Cell); 4]> {
    let AgedDebt(parts) = AgedDebt::of(
        balance,
        &books.store.charges_by_day(customer, books.shifts.last)?,
        date,
    );
    let mut parts = parts.into_iter();
    Ok(AGES.map(|(key, title)| (key, title, books.money(parts.next().unwrap_or_default()))))
}

fn open_shift(store: &Store) -> Result<Shift, ReportError> {
    Ok(store.current_shift()?.ok_or(Refusal::NoShifts {
        period: Period::All,
    })?)
}

/// Gives the entries with the balance after each. A prepay is charged only as its fuel is delivered.
fn statement_rows(books: &Books, customer: CustomerId, opening: Money) -> Stored<Vec<Row>> {
    let mut balance = opening;
    let mut rows = Vec::new();
    for listed in books.store.customer_entries(customer, books.shifts)? {
        let entry = &listed.booked.entry;
        if entry.charge().is_zero() {
            continue;
        }
        balance += entry.charge();
        let sale = entry
            .sale
            .map(|id| books.store.sale(id))
            .transpose()?
            .flatten();
        let time = sale.as_ref().map_or(listed.booked.at, |sale| sale.at);
        // A sale that is charged only in part has only that part of its volume here.
        let volume = sale.map(|sale| {
            sale.figures
                .volume
                .scaled::<OfVolume>(entry.charge().raw(), sale.figures.money.raw())
        });
        let is_payment = entry.sale.is_none();
        let what = match (&listed.fuel, entry.corrects) {
            (Some((_, grade)), _) if entry.charge() > Money::ZERO => grade.clone(),
            (Some((_, grade)), _) => format!("{grade}, taken back"),
            (None, Some(_)) => format!("{}, reversed", entry.kind.label()),
            (None, None) if entry.tender == Tender::Account => entry.kind.label().into(),
            (None, None) => format!("Payment, {}", entry.tender.label()),
        };
        rows.push(
            Row::default()
                .with("business_date", "", Cell::Date(listed.business_date))
                .with("local_time", "Time", books.time(time))
                .with(
                    "kind",
                    "",
                    if is_payment {
                        entry.kind.name()
                    } else {
                        "sale"
                    },
                )
                .with("", "What", what)
                .with("sale", "Sale", entry.sale)
                .with(
                    "vehicle",
                    "Vehicle",
                    entry
                        .account
                        .as_ref()
                        .and_then(|account| account.vehicle.clone()),
                )
                .with("grade_name", "", listed.fuel.map(|(_, grade)| grade))
                .with(
                    "volume",
                    "Volume",
                    volume.map(|volume| books.volume(volume.cut_to(Notation::VOLUME_DECIMALS))),
                )
                .with("tender", "", entry.tender.name())
                .with("money", "Amount", books.money(entry.charge()))
                .with("balance", "Balance", books.money(balance))
                .with("note", "Note", entry.note.clone())
                .with("entry", "", listed.booked.id),
        );
    }
    Ok(rows)
}

impl Report {
    pub fn statement(store: &Store, id: CustomerId, period: Period) -> Result<Self, ReportError> {
        let unknown = Refusal::NoSuchCustomer {
            customer: id.to_string(),
        };
        let customer = store.customer(&id.to_string())?.ok_or(unknown)?;
        let open = open_shift(store)?;
        // Days without a shift still have a balance.
        let (shifts, end) = match period {
            Period::Days(from, to) => {
                let before = store.last_shift_by(from.yesterday().unwrap_or(from))?;
                (
                    Shifts {
                        first: ShiftNumber(before.0 + 1),
                        last: store.last_shift_by(to)?,
                    },
                    to,
                )
            }
            _ => (
                period.shifts(store)?.ok_or(Refusal::NoShifts { period })?,
                open.business_date,
            ),
        };
        let site = store.site_facts()?;
        let books = Books {
            store,
            shifts,
            site: &site,
            sums: Default::default(),
        };
        let opening = store.balance(customer.id, ShiftNumber(shifts.first.0 - 1))?;
        let closing = store.balance(customer.id, shifts.last)?;
        let ages = aged(&books, customer.id, closing, end.min(open.business_date))?;
        let ages = ages
            .into_iter()
            .fold(Row::default(), |row, (key, title, cell)| {
                row.named([key, "", title], cell)
            });
        // CSV has no head, so there the two balances are rows.
        let balance_row = |kind: &str, money| {
            section(
                ["", "", ""],
                [Row::default()
                    .with("kind", "", kind)
                    .with("balance", "", books.money(money))],
            )
        };
        let sections = vec![
            balance_row("opening", opening),
            section(
                ["entries", "", "Purchases and payments"],
                statement_rows(&books, customer.id, opening)?,
            )
            .summing(&["volume", "money"]),
            balance_row("closing", closing),
            section(["aging", "", "The balance by age"], [ages]).shaped(Shape::One),
        ];
        let facts = Row::default()
            .with("site", "", site.name.as_str())
            .with("customer", "Customer", customer.id.to_string())
            .with("name", "Name", customer.name.as_str())
            .with("period", "Period", period.to_string())
            .with("currency", "", site.notation.currency.as_str())
            .with(
                "credit_limit",
                "Credit limit",
                customer.credit_limit.map(|limit| books.money(limit)),
            )
            .with("opening", "", books.money(opening))
            .with("closing", "", books.money(closing));
        let headlines = Row::default()
            .with("", "Owed before", books.money(opening))
            .with("", "Owed after", books.money(closing));
        Ok(Self {
            title: format!("Statement for {}", customer.name),
            site,
            last: open,
            facts,
            headlines,
            sections,
            own_columns: Some(STATEMENT_COLUMNS),
        })
    }

    pub fn debts(store: &Store) -> Result<Self, ReportError> {
        let open = open_shift(store)?;
        let site = store.site_facts()?;
        let books = Books {
            store,
            shifts: open.number.into(),
            site: &site,
            sums: Default::default(),
        };
        let mut rows = Vec::new();
        let mut owed = Money::ZERO;
        for customer in store.customers()? {
            let balance = store.balance(customer.id, open.number)?;
            owed += balance;
            let row = Row::default()
                .with("customer", "Customer", customer.id.to_string())
                .with("name", "Name", customer.name)
                .with(
                    "credit_limit",
                    "Limit",
                    customer.credit_limit.map(|limit| books.money(limit)),
                )
                .with("balance", "Owed", books.money(balance))
                .marked(customer.credit_limit.is_some_and(|limit| balance > limit));
            let ages = aged(&books, customer.id, balance, open.business_date)?;
            rows.push(
                ages.into_iter()
                    .fold(row, |row, (key, title, cell)| row.with(key, title, cell)),
            );
        }
        let summed = &[
            "balance",
            "up_to_30_days",
            "up_to_60_days",
            "up_to_90_days",
            "over_90_days",
        ];
        let facts = Row::default()
            .with("site", "", site.name.as_str())
            .with(
                "business_date",
                "Business date",
                Cell::Date(open.business_date),
            )
            .with("currency", "", site.notation.currency.as_str())
            .with("balance", "", books.money(owed));
        let headlines = Row::default().with("", "Owed", books.money(owed));
        let sections =
            vec![section(["customers", "", "What each customer owes"], rows).summing(summed)];
        Ok(Self {
            title: "Debts by age".into(),
            site,
            last: open,
            facts,
            headlines,
            sections,
            own_columns: Some(DEBT_COLUMNS),
        })
    }
}
