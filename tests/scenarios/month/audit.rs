//! Sets the JSON exports against the truth. It uses nothing else of the station's.

use std::fmt::Debug;

use forecourt::api::{Export, Period};
use forecourt::domain::{CustomerId, PointNumber};
use jiff::ToSpan;
use jiff::civil::{Date, date};
use serde_json::Value;

use super::calendar::{FIRST_DAY, LAST_DAY};
use super::station::{ATTENDANTS, CUSTOMERS, DESK, SELF_SERVICE, Station};
use super::truth::Truth;
use crate::Rig;
use crate::figures::{Sums, UNIT, cash_by_person, read};

const MONTH: Period = Period::Days(FIRST_DAY, LAST_DAY);
const TENDERS: [&str; 4] = ["cash", "card", "account", "Wallet"];
/// A restore can leave each meter's last digit unexplained. One meter counts whole litres, and
/// three count hundredths.
const METER_STEPS: i64 = UNIT + 3 * UNIT / 100;

struct Audit<'a> {
    rig: &'a Rig,
    truth: &'a Truth,
    month: Value,
    findings: Vec<String>,
}

fn list(rows: &Value) -> &[Value] {
    rows.as_array().unwrap()
}

fn sum(rows: &Value, field: &str) -> i64 {
    list(rows).iter().map(|row| read(&row[field])).sum()
}

/// A row of a day or of a person has a column for each tender, and calls the site's own `other`.
fn tender_columns(row: &Value) -> impl Iterator<Item = (&'static str, i64)> {
    let columns = ["cash", "card", "account", "other"];
    TENDERS
        .into_iter()
        .zip(columns.map(|name| read(&row[name])))
}

fn sales_of(row: &Value) -> [(&'static str, i64); 3] {
    [
        ("sales", row["sales"].as_i64().unwrap_or(0)),
        ("volume", read(&row["volume"])),
        ("money", read(&row["money"])),
    ]
}

fn figures_of(report: &Value) -> Sums {
    let mut sums = Sums::of_rows(&report["takings"], "tender", "money");
    let difference = ("difference", read(&report["cash"]["difference"]));
    for (name, figure) in sales_of(report).into_iter().chain([difference]) {
        sums.add(name, figure);
    }
    sums
}

impl Audit<'_> {
    fn expect<T: PartialEq + Debug>(&mut self, what: &str, booked: T, right: T) {
        if booked != right {
            let finding = format!("{what}: booked {booked:?}, right {right:?}");
            self.findings.push(finding.replace('"', ""));
        }
    }

    fn days(&mut self) {
        let rows = self.month["days"].clone();
        for day in FIRST_DAY.series(1.day()).take_while(|day| *day <= LAST_DAY) {
            let right = self.truth.days.get(&day).cloned().unwrap_or_default();
            let mut own = list(&rows).iter();
            let Some(row) = own.find(|row| row["business_date"] == day.to_string()) else {
                self.expect(&format!("{day} has no row"), Sums::default(), right);
                continue;
            };
            let booked = sales_of(row).into_iter().chain(tender_columns(row));
            let booked = booked.chain([("difference", read(&row["difference"]))]);
            self.expect(&format!("the row of {day}"), &booked.collect(), &right);
            let report = self.rig.export(Export::Report(Period::Days(day, day)));
            self.expect(&format!("the report of {day}"), figures_of(&report), right);
        }
    }

    fn tenders(&mut self) {
        let truth = self.truth;
        let right: Sums = truth.days.values().flat_map(Sums::iter).collect();
        self.expect("the month", figures_of(&self.month), right);
        let sold = Sums::of_rows(&self.month["tenders"], "tender", "money");
        self.expect("sales by tender", &sold, &truth.sold);
        let payments = self.rig.export(Export::Payments(MONTH));
        let sold = Sums::of_rows(&payments, "tender", "sold");
        self.expect("the payments' sales", &sold, &truth.sold);
        let drive_offs = sum(&self.month["outstanding_drive_offs"], "money");
        self.expect("drive-offs", drive_offs, truth.sold.of("drive_off"));
        let change = ["owed", "written_off"].map(|name| (name, read(&self.month["prepays"][name])));
        self.expect("change", &change.into_iter().collect(), &truth.change);
        let set_aside = sum(&self.month["set_aside"], "money");
        self.expect("change set aside", set_aside, truth.change.of("owed"));
        self.expect("unpaid", read(&self.month["unpaid"]["money"]), 0);
    }

    fn people(&mut self) {
        let truth = self.truth;
        let cash = cash_by_person(&self.rig.export(Export::Payments(MONTH)));
        let cash_of = |person| truth.people[person].of("cash") + truth.people[person].of("moved");
        let right: Sums = truth
            .people
            .keys()
            .map(|name| (*name, cash_of(name)))
            .collect();
        self.expect(
            "expected cash",
            read(&self.month["cash"]["expected"]),
            right.total(),
        );
        self.expect("cash by person", cash, right);
        self.expect(
            "cash in no count",
            read(&self.month["cash"]["uncounted"]),
            0,
        );
        let short = Sums::of_rows(&self.month["over_short"], "name", "difference");
        self.expect("over or short", &short, &truth.shortages);
        for person in ATTENDANTS.iter().chain([&DESK]) {
            let rows = &self.month[if *person == DESK {
                "cashiers"
            } else {
                "attendants"
            }];
            let is_own = |row: &&Value| row["name"] == *person || row["operator"] == *person;
            let row = list(rows).iter().find(is_own).unwrap().clone();
            let booked = TENDERS.map(|tender| truth.people[person].of(tender));
            let columns: Vec<_> = tender_columns(&row).map(|(_, money)| money).collect();
            self.expect(&format!("{person}'s tenders"), &columns[..], &booked[..]);
            if *person != DESK {
                let lost = truth.shortages.of(person);
                let booked = ["expected", "counted", "difference"].map(|name| read(&row[name]));
                let right = [cash_of(person), cash_of(person) + lost, lost];
                self.expect(&format!("{person}'s cash"), booked, right);
            }
        }
    }

    fn customers(&mut self) {
        let debts = self.rig.export(Export::Debts);
        let moved = Sums::of_rows(&self.month["customers"], "customer", "closing");
        for customer in CUSTOMERS {
            let truth = self.truth;
            let own = || truth.accounts.iter().filter(|entry| entry.1 == customer);
            let until = |end: Date| {
                own()
                    .filter(|entry| entry.0 <= end)
                    .map(|entry| entry.2)
                    .sum::<i64>()
            };
            let id = CustomerId::try_from(customer.to_string()).unwrap();
            for [from, to] in [
                [FIRST_DAY, date(2026, 12, 31)],
                [date(2027, 1, 1), LAST_DAY],
            ] {
                let statement = self
                    .rig
                    .export(Export::Statement(id, Period::Days(from, to)));
                let [opening, closing] = [until(from - 1.day()), until(to)];
                let booked = [
                    read(&statement["opening"]),
                    sum(&statement["entries"], "money"),
                    read(&statement["closing"]),
                ];
                let what = format!("the statement of {customer} from {from}");
                self.expect(&what, booked, [opening, closing - opening, closing]);
            }
            // Payments cover the oldest charges first. Only the first day is over 30 days ago.
            let balance = truth.balance(customer);
            let recent = own().filter(|(day, _, money)| *day > FIRST_DAY && *money > 0);
            let old = (balance - recent.map(|entry| entry.2).sum::<i64>()).max(0);
            let booked = ["balance", "up_to_30_days", "up_to_60_days"]
                .map(|name| Sums::of_rows(&debts["customers"], "customer", name).of(customer));
            self.expect(
                &format!("the debt of {customer}"),
                booked,
                [balance, balance - old, old],
            );
            self.expect(
                &format!("{customer} in the report"),
                moved.of(customer),
                balance,
            );
        }
    }

    fn sales(&mut self) {
        let truth = self.truth;
        let sales = self.rig.export(Export::Sales(MONTH));
        let standing = list(&sales).iter().filter(|sale| sale["status"] != "void");
        let booked: Vec<_> = standing
            .map(|sale| {
                let numbers = ["id", "point", "grade"].map(|name| sale[name].as_i64().unwrap());
                let figures = ["volume", "money", "tax"].map(|name| read(&sale[name]));
                (
                    numbers,
                    sale["business_date"].as_str().unwrap().to_string(),
                    figures,
                )
            })
            .collect();
        let right: Vec<_> = truth
            .fills
            .iter()
            .map(|(day, fill)| {
                let tax = if truth.tests.contains(&fill.sale) {
                    0
                } else {
                    fill.tax()
                };
                let numbers = [fill.sale, fill.point.into(), fill.grade.into()];
                (numbers, day.to_string(), [fill.volume, fill.money, tax])
            })
            .collect();
        let extra: Vec<_> = booked.iter().filter(|sale| !right.contains(sale)).collect();
        let missing: Vec<_> = right.iter().filter(|sale| !booked.contains(sale)).collect();
        self.expect("sales that differ", extra, missing);
        let tax = right.iter().map(|(.., [_, _, tax])| tax).sum();
        self.expect("tax", sum(&self.month["taxes"], "tax"), tax);
        let net = truth.sold.total() - truth.sold.of("test");
        self.expect("net sales", read(&self.month["net_sales"]["money"]), net);
        for point in 1..=SELF_SERVICE {
            let delivered = self.rig.dispenser(PointNumber(point), |pump| {
                pump.delivered
                    .iter()
                    .map(|figures| figures.money.raw())
                    .sum::<i64>()
            });
            let row = list(&self.month["points"])
                .iter()
                .find(|row| row["point"] == point);
            self.expect(
                &format!("pump {point}"),
                read(&row.unwrap()["money"]),
                delivered,
            );
        }
    }

    fn tanks(&mut self) {
        // The tanks are dipped after the last close.
        let all = self.rig.export(Export::Report(Period::All));
        for (grade, row) in (1..).zip(list(&all["tanks"])) {
            let tank = &self.truth.tanks[usize::from(grade) - 1];
            let unexplained = read(&row["unexplained"]);
            let booked = ["delivered", "sold", "closing", "variance"].map(|name| read(&row[name]));
            let (drawn, stock) = (self.truth.drawn(grade), self.truth.stock(grade));
            let right = [
                tank.of("delivered"),
                drawn,
                stock,
                unexplained - tank.of("leaked"),
            ];
            self.expect(&format!("tank {grade}"), booked, right);
            let within = unexplained.clamp(-METER_STEPS, METER_STEPS);
            self.expect(&format!("unexplained in tank {grade}"), unexplained, within);
        }
    }
}

/// Gives each difference between the books and the truth.
pub fn findings(station: &Station) -> Vec<String> {
    let mut audit = Audit {
        rig: &station.rig,
        truth: &station.truth,
        month: station.rig.export(Export::Report(MONTH)),
        findings: Vec::new(),
    };
    audit.days();
    audit.tenders();
    audit.people();
    audit.customers();
    audit.sales();
    audit.tanks();
    for (shift, closed) in &station.closed_reports {
        let now = station.rig.report(*shift);
        for (key, was) in closed.as_object().unwrap() {
            audit.expect(&format!("{key} of closed shift {shift}"), &now[key], was);
        }
    }
    audit.findings
}
