//! Amounts as whole ten-thousandths, for the auditors that do without the station's arithmetic.

use std::collections::BTreeMap;

use serde_json::Value;

pub const CENT: i64 = 100;
/// One euro or one litre.
pub const UNIT: i64 = 10_000;

/// Sums by name. A sum of zero is left out, so that a missing row and a row of zero are equal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sums(BTreeMap<String, i64>);

impl Sums {
    /// Adds up one field of an export's rows, by another field.
    pub fn of_rows(rows: &Value, name: &str, field: &str) -> Self {
        let rows = rows.as_array().unwrap().iter();
        rows.map(|row| (row[name].as_str().unwrap(), read(&row[field])))
            .collect()
    }

    pub fn add(&mut self, name: &str, amount: i64) {
        *self.0.entry(name.into()).or_default() += amount;
        self.0.retain(|_, sum| *sum != 0);
    }

    pub fn of(&self, name: &str) -> i64 {
        self.0.get(name).copied().unwrap_or(0)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, i64)> {
        self.0.iter().map(|(name, sum)| (name.as_str(), *sum))
    }

    pub fn total(&self) -> i64 {
        self.0.values().sum()
    }
}

impl<'a> FromIterator<(&'a str, i64)> for Sums {
    fn from_iter<T: IntoIterator<Item = (&'a str, i64)>>(amounts: T) -> Self {
        let mut sums = Self::default();
        for (name, amount) in amounts {
            sums.add(name, amount);
        }
        sums
    }
}

/// Reads a decimal string of an export. Null counts as zero.
pub fn read(figure: &Value) -> i64 {
    if figure.is_null() {
        return 0;
    }
    let text = figure.as_str().unwrap();
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    format!("{whole}{fraction:0<4}").parse().unwrap()
}

/// Writes an amount that is not below zero, as a person types it.
pub fn typed(amount: i64) -> String {
    let text = format!("{}.{:04}", amount / UNIT, amount % UNIT);
    text.trim_end_matches('0').trim_end_matches('.').into()
}

/// Gives the cash of each person in an export of payments.
pub fn cash_by_person(payments: &Value) -> Sums {
    let entries = payments.as_array().unwrap().iter();
    entries
        .filter(|entry| entry["tender"] == "cash")
        .map(|entry| (entry["person"].as_str().unwrap(), read(&entry["money"])))
        .collect()
}
