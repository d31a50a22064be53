//! What the pumps really delivered, and what the people really did with the money. A slip changes
//! nothing here, except that it moves figures between days if it is corrected on a later day.

use std::collections::BTreeMap;

use jiff::civil::Date;

use crate::figures::{CENT, Sums};

pub const TAX_PERCENT: i64 = 22;

/// A delivery of a pump, under the number that its receipt has.
#[derive(Clone, Copy, Debug)]
pub struct Fill {
    pub sale: i64,
    pub point: u16,
    /// Each grade has the hose and the tank of the same number.
    pub grade: u8,
    pub price: i64,
    pub volume: i64,
    pub money: i64,
}

impl Fill {
    pub fn tax(&self) -> i64 {
        let divisor = 100 + TAX_PERCENT;
        (2 * self.money / CENT * TAX_PERCENT + divisor) / (2 * divisor) * CENT
    }
}

#[derive(Default)]
pub struct Truth {
    pub today: Date,
    pub fills: Vec<(Date, Fill)>,
    /// These sales were pump tests, whose fuel went back.
    pub tests: Vec<i64>,
    /// Each day's `sales`, `volume`, `money` and `difference`, and the money kept by each tender.
    pub days: BTreeMap<Date, Sums>,
    /// The money that each person kept by each tender, and the cash that they `moved`.
    pub people: BTreeMap<&'static str, Sums>,
    /// The cash that each person has in hand since their last count.
    pub pockets: Sums,
    /// Slips that nobody has found yet have booked this much more cash to each person.
    pub overbooked: Sums,
    /// The cash that each person has really lost.
    pub shortages: Sums,
    /// The money of the fuel, by the tender that paid for it.
    pub sold: Sums,
    /// Each charge, or below zero each payment, of a customer.
    pub accounts: Vec<(Date, &'static str, i64)>,
    /// The change that is `owed`, and that was `written_off`.
    pub change: Sums,
    /// The fuel that was `delivered` to each tank, and that has `leaked` from it.
    pub tanks: [Sums; 2],
}

impl Truth {
    pub fn day(&mut self) -> &mut Sums {
        self.days.entry(self.today).or_default()
    }

    /// A `sign` of -1 takes a sale out of the day's figures.
    pub fn count_sale(&mut self, fill: &Fill, sign: i64) {
        for (name, figure) in [("sales", 1), ("volume", fill.volume), ("money", fill.money)] {
            self.day().add(name, sign * figure);
        }
    }

    pub fn take(&mut self, person: &'static str, tender: &str, money: i64) {
        self.day().add(tender, money);
        self.people.entry(person).or_default().add(tender, money);
        if tender == "cash" {
            self.pockets.add(person, money);
        }
    }

    pub fn pay(&mut self, person: &'static str, tender: &str, money: i64) {
        self.take(person, tender, money);
        self.sold.add(tender, money);
    }

    pub fn move_cash(&mut self, person: &'static str, money: i64) {
        self.people.entry(person).or_default().add("moved", money);
        self.pockets.add(person, money);
    }

    pub fn charge(&mut self, customer: &'static str, money: i64) {
        self.accounts.push((self.today, customer, money));
    }

    pub fn balance(&self, customer: &str) -> i64 {
        let own = self.accounts.iter().filter(|entry| entry.1 == customer);
        own.map(|(.., money)| money).sum()
    }

    /// Gives the fuel of a grade that has left the station.
    pub fn drawn(&self, grade: u8) -> i64 {
        let fills = self.fills.iter().map(|(_, fill)| fill);
        fills
            .filter(|fill| fill.grade == grade && !self.tests.contains(&fill.sale))
            .map(|fill| fill.volume)
            .sum()
    }

    pub fn stock(&self, grade: u8) -> i64 {
        let tank = &self.tanks[usize::from(grade) - 1];
        tank.of("opening") + tank.of("delivered") - tank.of("leaked") - self.drawn(grade)
    }

    pub fn tank(&mut self, grade: u8) -> &mut Sums {
        &mut self.tanks[usize::from(grade) - 1]
    }
}
