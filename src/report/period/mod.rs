//! The report of a shift, a day or a range of days.

mod accounts;
mod cash;
mod days;
mod evidence;
mod layout;
mod meters;
mod money;
mod net_sales;
mod sales;

pub use cash::{cash_view, later_counts};
pub use layout::{Row, Section, Shape};

use super::{Cell, ReportError};
use crate::api::{ExportProgress, Period, Refusal, ReportView, Topic};
use crate::domain::{
    Amount, Decimals, Money, Named, Price, Quantity, Shift, Shifts, SiteInfo, Tally, Tender, Volume,
};
use crate::store::{NetSales, SalesGroup, Store, Stored, Taking, TaxedAmount};

#[derive(Clone, Debug)]
pub struct Report {
    pub title: String,
    pub site: SiteInfo,
    pub last: Shift,
    pub facts: Row,
    pub headlines: Row,
    pub sections: Vec<Section>,
    /// A report that is not of a period has these columns in CSV.
    pub own_columns: Option<&'static [&'static str]>,
}

/// The keys of the sums, for a section that adds them up.
const SUMS: &[&str] = &["sales", "volume", "money"];

type ReadPart = fn(&Books) -> Stored<Vec<Section>>;

/// Every section of a report is read from these records.
struct Books<'a> {
    store: &'a Store,
    shifts: Shifts,
    site: &'a SiteInfo,
    sums: Sums,
}

/// Several sections need these sums, and a year of them is slow to read.
#[derive(Default)]
struct Sums {
    groups: Vec<SalesGroup>,
    net_sales: Vec<NetSales>,
    takings: Vec<Taking>,
    taxed: Vec<TaxedAmount>,
}

impl Sums {
    fn read(store: &Store, shifts: Shifts) -> Stored<Self> {
        Ok(Self {
            groups: store.sales_groups(shifts)?,
            net_sales: store.net_sales(shifts)?,
            takings: store.takings(shifts)?,
            taxed: store.taxed_amounts(shifts)?,
        })
    }
}

impl Books<'_> {
    fn money(&self, money: Money) -> Cell {
        Cell::Decimal(self.site.notation.money(money))
    }

    fn volume(&self, volume: Volume) -> Cell {
        Cell::Decimal(self.site.notation.volume(volume))
    }

    fn price(&self, price: Price) -> Cell {
        Cell::Decimal(self.site.notation.price(price))
    }

    /// Gives `part` in percent of `whole`, cut to two places.
    fn percent<Kind: Copy>(&self, part: Amount<Kind>, whole: Amount<Kind>) -> Option<Cell> {
        let percent: Quantity = Quantity::ALL_PERCENT.scaled(part.raw(), whole.raw());
        let places = Decimals::new(2);
        (whole.raw() > 0).then(|| Cell::Decimal(percent.cut_to(places).text(places)))
    }

    fn time(&self, time: jiff::Timestamp) -> Cell {
        Cell::local(time, self.site)
    }

    fn sums(&self, row: Row, tally: Tally) -> Row {
        row.with("sales", "Sales", Cell::Count(tally.sales))
            .with("volume", "Volume", self.volume(tally.volume))
            .with("money", "Amount", self.money(tally.money))
    }

    /// Adds the money that the wanted takings kept by each tender. The site's own tenders share a column.
    fn kept_by(&self, row: Row, takings: &[Taking], is_wanted: impl Fn(&Taking) -> bool) -> Row {
        let kept = |is_tender: &dyn Fn(Tender) -> bool| {
            let own = takings
                .iter()
                .filter(|taking| is_wanted(taking) && is_tender(taking.tender));
            self.money(own.map(Taking::kept).sum())
        };
        row.with("cash", "Cash", kept(&|tender| tender == Tender::Cash))
            .with("card", "Card", kept(&|tender| tender == Tender::Card))
            .with(
                "account",
                "Account",
                kept(&|tender| tender == Tender::Account),
            )
            .with(
                "other",
                "Other",
                kept(&|tender| matches!(tender, Tender::Own(_))),
            )
    }

    fn facts(&self, first: &Shift, last: &Shift) -> Row {
        let (closed_at, closed_by) = last.closed.clone().unzip();
        let shifts = format!("{} to {}", first.number, last.number);
        let is_one = first.number == last.number;
        Row::default()
            .with("site", "", self.site.name.as_str())
            .with("shift", "", last.number)
            .with("first_shift", "", first.number)
            .with("", if is_one { "" } else { "Shifts" }, shifts)
            .with(
                "business_date",
                if is_one { "Business date" } else { "" },
                Cell::Date(last.business_date),
            )
            .with("first_business_date", "", Cell::Date(first.business_date))
            .with("opened_at", "", Cell::Utc(first.opened_at))
            .with("opened_local", "Opened", self.time(first.opened_at))
            .with("closed_at", "", closed_at.map(Cell::Utc))
            .with("closed_local", "", closed_at.map(|time| self.time(time)))
            .with(
                "",
                "Closed",
                closed_at.map_or("still open".into(), |time| self.time(time)),
            )
            .with("closed_by", "Closed by", closed_by)
            .with(
                "day_closed",
                "",
                Cell::Flag(last.ends_day && closed_at.is_some()),
            )
            .with("currency", "", self.site.notation.currency.as_str())
            .with("volume_unit", "", self.site.notation.unit.name())
    }

    fn total(&self, total: Tally, first: &Shift, last: &Shift) -> Section {
        let opened = self.time(first.opened_at).text();
        let period = match &last.closed {
            Some((closed, _)) => format!("from {opened} to {}", self.time(*closed).text()),
            None => format!("from {opened}, still open"),
        };
        let row = Row::default()
            .named(["", "name", ""], self.site.name.as_str())
            .named(["", "note", ""], period);
        Section::list(Topic::Sales, ["", "total", ""], [self.sums(row, total)]).shaped(Shape::Total)
    }
}

impl Report {
    pub fn read(
        store: &Store,
        period: Period,
        progress: &ExportProgress,
    ) -> Result<Self, ReportError> {
        let shifts = period.shifts(store)?.ok_or(Refusal::NoShifts { period })?;
        let find = |number| {
            Ok::<_, ReportError>(store.shift(number)?.ok_or(Refusal::NoShifts { period })?)
        };
        let first = find(shifts.first)?;
        let last = find(shifts.last)?;
        let site = store.site_facts_at(Some(shifts.last))?;
        let books = Books {
            store,
            shifts,
            site: &site,
            sums: Sums::read(store, shifts)?,
        };
        let total = store.tally(shifts)?;
        let parts: [ReadPart; 11] = [
            days::sections,
            net_sales::sections,
            sales::sections,
            money::sections,
            cash::sections,
            accounts::sections,
            money::carried_over,
            meters::sections,
            cash::stints,
            meters::stock,
            evidence::sections,
        ];
        let mut sections = vec![books.total(total, &first, &last)];
        progress.begin(parts.len() as u64);
        for part in parts {
            sections.extend(part(&books)?);
            progress.advance(1)?;
        }
        let unpaid = store
            .carried_sales(shifts.last)?
            .iter()
            .map(|mention| mention.due)
            .sum();
        let headlines = Row::default()
            .with("", "Sold", books.money(total.money))
            .with(
                "",
                "Net sales",
                books.money(net_sales::total(&books.sums.net_sales).money),
            )
            .with("volume", "Volume", books.volume(total.volume))
            .with("", "Sales", Cell::Count(total.sales))
            .with("", "Unpaid", books.money(unpaid));
        let facts = books.facts(&first, &last);
        let title = format!(
            "{period}{}",
            if last.closed.is_none() {
                ", so far"
            } else {
                ""
            }
        );
        Ok(Self {
            title,
            site,
            last,
            facts,
            headlines,
            sections,
            own_columns: None,
        })
    }

    /// The sections that people see.
    pub fn about(&self, topic: Topic) -> impl Iterator<Item = &Section> {
        self.sections
            .iter()
            .filter(move |section| section.topic == topic && section.is_shown())
    }

    pub fn view(&self, period: Period) -> ReportView {
        let notation = &self.site.notation;
        let headline = |entry: &layout::Entry| {
            let unit = match (&entry.cell, entry.key) {
                (Cell::Decimal(_), "volume") => notation.unit.symbol(),
                (Cell::Decimal(_), _) => &notation.currency,
                _ => "",
            };
            (entry.title.into(), format!("{} {unit}", entry.cell.text()))
        };
        let sections = self.sections.iter().filter(|section| section.is_shown());
        ReportView {
            period,
            last_shift: self.last.clone(),
            headlines: self.headlines.shown().map(headline).collect(),
            tables: sections.map(Section::view).collect(),
        }
    }

    pub fn units(&self) -> String {
        super::units_of(&self.site)
    }
}
