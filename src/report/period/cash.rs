//! The cash: what was expected, what was counted, and who answers for the difference.

use std::collections::{BTreeMap, BTreeSet};

use super::money::section;
use super::{Books, Row, SUMS, Section, Shape};
use crate::api::{CashHolder, CashView, TableView, Topic};
use crate::domain::{EntryKind, Money, Named, ShiftNumber, Shifts, Tender};
use crate::report::Cell;
use crate::store::{CashStanding, Store, Stored};

pub(super) fn difference<'a>(counts: impl IntoIterator<Item = &'a CashStanding>) -> Money {
    counts
        .into_iter()
        .map(|count| count.counted - count.expected)
        .sum()
}

/// The cash of some people over a period, with the counts that the period made or corrected.
struct Cash<'a> {
    flows: Vec<(EntryKind, Money)>,
    counts: Vec<&'a CashStanding>,
}

impl Cash<'_> {
    fn flow(&self, wanted: EntryKind) -> Money {
        self.flows
            .iter()
            .filter(|(kind, _)| *kind == wanted)
            .map(|(_, money)| *money)
            .sum()
    }

    fn expected(&self) -> Money {
        self.flows.iter().map(|(_, money)| *money).sum()
    }

    /// A count of an earlier shift is in the difference, and is no part of this period's cash.
    fn with_counts(&self, books: &Books, row: Row, difference_column: &'static str) -> Row {
        let own = self
            .counts
            .iter()
            .filter(|count| count.of_shift >= books.shifts.first);
        let counted = own
            .map(|count| count.counted)
            .reduce(|sum, counted| sum + counted);
        let difference = difference(self.counts.iter().copied());
        let covered = self.counts.iter().map(|count| count.expected).sum();
        row.with("expected", "Expected", books.money(self.expected()))
            .with(
                "counted",
                "Counted",
                counted.map(|money| books.money(money)),
            )
            .named(
                ["difference", difference_column, "Over or short"],
                (!self.counts.is_empty()).then(|| books.money(difference)),
            )
            .with(
                "uncounted",
                "In no count",
                books.money(self.expected() - covered),
            )
            .marked(!difference.is_zero())
    }
}

fn sums(books: &Books, cash: &Cash) -> Section {
    let handed_out = |kind| books.money(Money::ZERO - cash.flow(kind));
    let row = cash
        .with_counts(books, Row::default(), "difference")
        .with(
            "paid_in",
            "Paid in",
            books.money(cash.flow(EntryKind::PaidIn)),
        )
        .with("paid_out", "Paid out", handed_out(EntryKind::PaidOut))
        .with("safe_drops", "Safe drops", handed_out(EntryKind::SafeDrop));
    section(["cash", "cash", "Cash, without the float"], [row])
        .shaped(Shape::Sums { is_blank: false })
}

fn counts(books: &Books) -> Stored<Section> {
    let rows = books
        .store
        .cash_records(books.shifts)?
        .into_iter()
        .map(|record| {
            let difference = record.count.drawer - record.count.float - record.expected;
            Row::default()
                .with("of_shift", "Shift", record.of_shift)
                .with("local_time", "Time", books.time(record.at))
                .with("operator", "By", record.operator)
                .with(
                    "",
                    "Cash of",
                    record.person.as_deref().unwrap_or("the drawer"),
                )
                .with("counted", "Counted", books.money(record.count.drawer))
                .with("float", "Float", books.money(record.count.float))
                .with("expected", "Expected", books.money(record.expected))
                .named(
                    ["difference", "variance", "Over or short"],
                    books.money(difference),
                )
                .with("person", "", record.person)
                .marked(!difference.is_zero())
        });
    Ok(section(
        [
            "cash_counts",
            "cash_count",
            "Counts of cash, as they came out at the time",
        ],
        rows,
    ))
}

fn over_and_short(books: &Books, counts: &[CashStanding]) -> Section {
    let mut people = BTreeMap::<&str, Money>::new();
    for count in counts {
        *people.entry(&count.answerable).or_default() += difference([count]);
    }
    let rows = people.into_iter().map(|(name, money)| {
        Row::default()
            .with("name", "Who took the cash", name)
            .named(
                ["difference", "variance", "Over or short"],
                books.money(money),
            )
            .marked(!money.is_zero())
    });
    section(
        ["over_short", "over_short", "Over or short, by person"],
        rows,
    )
    .summing(&["difference"])
}

fn moves(books: &Books) -> Stored<Section> {
    let rows = books
        .store
        .lone_entries(books.shifts)?
        .into_iter()
        .map(|listed| {
            let entry = listed.booked.entry;
            let reversal = if entry.corrects.is_some() {
                ", reversed"
            } else {
                ""
            };
            Row::default()
                .with("entry", "Entry", listed.booked.id)
                .with("local_time", "Time", books.time(listed.booked.at))
                .named(["kind", "name", ""], entry.kind.name())
                .with("", "What", format!("{}{reversal}", entry.kind.label()))
                .with("operator", "", listed.booked.operator)
                .with("person", "Cash of", entry.holder)
                .with(
                    "customer",
                    "Customer",
                    entry.account.map(|account| account.customer.to_string()),
                )
                .with("tender", "", entry.tender.name())
                .with("", "Tender", entry.tender.label())
                .with("money", "In or out", books.money(entry.money))
                .with("note", "Note", entry.note)
        });
    Ok(section(
        ["cash_moves", "cash_move", "Money that moved without a sale"],
        rows,
    ))
}

pub(super) fn stints(books: &Books) -> Stored<Vec<Section>> {
    let rows = books
        .store
        .stint_totals(books.shifts)?
        .into_iter()
        .map(|stint| {
            let reading = |volume| Cell::Decimal(books.site.notation.meter(volume));
            Row::default()
                .with("person", "Attendant", stint.person)
                .with("point", "Pump", stint.point)
                .with("hose", "", stint.hose)
                .with("name", "Grade", stint.grade_name)
                .with("local_time", "From", books.time(stint.from))
                .with("until", "Until", stint.until.map(|time| books.time(time)))
                .with(
                    "opening",
                    "Opening",
                    stint.meter.map(|[opening, ..]| reading(opening)),
                )
                .with(
                    "closing",
                    "Closing",
                    stint.meter.map(|[_, closing, _]| reading(closing)),
                )
                .with(
                    "metered",
                    "Metered",
                    stint.meter.map(|[.., moved]| books.volume(moved)),
                )
                .with("sales", "", Cell::Count(stint.sold.sales))
                .with("volume", "Sold", books.volume(stint.sold.volume))
                .with("money", "Amount", books.money(stint.sold.money))
        });
    Ok(vec![
        Section::list(
            Topic::Meters,
            ["stints", "stint", "Meters at each attendant's handovers"],
            rows,
        )
        .summing(SUMS),
    ])
}

pub(super) fn sections(books: &Books) -> Stored<Vec<Section>> {
    let flows = books.store.cash_flows(books.shifts)?;
    let changes = books.store.cash_changes(books.shifts)?;
    let takings = &books.sums.takings;
    let cash_of = |person: Option<&String>| Cash {
        flows: flows
            .iter()
            .filter(|(holder, ..)| person.is_none_or(|person| person == holder))
            .map(|&(_, kind, money)| (kind, money))
            .collect(),
        counts: changes
            .iter()
            .filter(|count| person.is_none() || count.person.as_ref() == person)
            .collect(),
    };
    let mut people: BTreeSet<_> = books.store.cash_keepers(books.shifts, books.shifts.last)?;
    people.extend(changes.iter().filter_map(|count| count.person.clone()));
    let attendants = people.iter().map(|person| {
        let cash = cash_of(Some(person));
        let row = books.kept_by(
            Row::default().with("name", "Name", person.as_str()),
            takings,
            |taking| taking.holder == *person,
        );
        let cash_taken: Money = takings
            .iter()
            .filter(|taking| taking.holder == *person && taking.tender == Tender::Cash)
            .map(|taking| taking.kept())
            .sum();
        let row = row.named(
            ["moved", "paid", "Drops, in and out"],
            books.money(cash.expected() - cash_taken),
        );
        cash.with_counts(books, row, "variance")
    });
    Ok(vec![
        sums(books, &cash_of(None)),
        section(
            [
                "attendants",
                "attendant",
                "Attendants, and others with their own cash",
            ],
            attendants,
        )
        .summing(&[
            "cash",
            "card",
            "account",
            "other",
            "moved",
            "expected",
            "counted",
            "difference",
            "uncounted",
        ]),
        over_and_short(books, &changes),
        counts(books)?,
        moves(books)?,
    ])
}

/// Gives the cash of the open shift, for the window.
pub fn cash_view(store: &Store) -> Stored<CashView> {
    let shift = store
        .current_shift()?
        .map_or(ShiftNumber(0), |shift| shift.number);
    let standings = store.cash_standings(shift, shift)?;
    let holder = |person: Option<String>| {
        let count = standings.iter().find(|count| count.person == person);
        Ok(CashHolder {
            expected: Some(
                store
                    .cash_to_count(shift, person.as_deref(), shift, None)?
                    .into_values()
                    .sum(),
            ),
            counted: count.map(|count| count.counted),
            difference: count.map(|count| difference([count])),
            person,
        })
    };
    let people = store
        .cash_keepers(shift.into(), shift)?
        .into_iter()
        .map(Some);
    // A slip of the shift before is often found only when its cash is counted.
    let recent = Shifts {
        first: ShiftNumber(shift.0.saturating_sub(1)),
        last: shift,
    };
    let mut entries: Vec<_> = store
        .lone_entries(recent)?
        .into_iter()
        .rev()
        .map(|listed| listed.booked)
        .collect();
    let reversed: Vec<_> = entries
        .iter()
        .filter_map(|booked| booked.entry.corrects)
        .collect();
    entries.retain(|booked| booked.entry.corrects.is_none() && !reversed.contains(&booked.id));
    Ok(CashView {
        holders: [None]
            .into_iter()
            .chain(people)
            .map(holder)
            .collect::<Stored<_>>()?,
        entries,
    })
}

/// Gives the counts of a closed shift as they stand today, if they have changed since its close.
/// The shift's report is final, so only the window shows this beside it.
pub fn later_counts(store: &Store, shift: ShiftNumber) -> Stored<Option<TableView>> {
    let today = store.cash_standings(shift, ShiftNumber(u32::MAX))?;
    if today == store.cash_standings(shift, shift)? {
        return Ok(None);
    }
    let site = store.site_facts_at(Some(shift))?;
    let books = Books {
        store,
        shifts: shift.into(),
        site: &site,
        sums: Default::default(),
    };
    let rows = today.iter().map(|count| {
        Row::default()
            .with(
                "",
                "Cash of",
                count.person.as_deref().unwrap_or("the drawer"),
            )
            .with("", "Expected", books.money(count.expected))
            .with("", "Counted", books.money(count.counted))
            .with("", "Over or short", books.money(difference([count])))
            .marked(count.counted != count.expected)
    });
    Ok(Some(
        section(
            [
                "",
                "",
                "This shift's cash, with the counts and corrections since its close",
            ],
            rows,
        )
        .view(),
    ))
}
