//! Reads the price in a cell, with the signs, units and fractions that people write around it.

use super::Remark;
use super::cells::{Cell, folded};
use super::currency::{Sign, is_unit};
use crate::domain::{AmountError, Decimals, Notation, Price};

/// Two readings of one text differ at least tenfold, so only one of them can be within this factor
/// of the price in force.
const NEAR_FACTOR: i64 = 3;
const HUNDREDTHS: i64 = 100;

/// A price as the cell has it, before the site's prices decide between its readings.
pub(super) struct WrittenPrice {
    sign: Option<Sign>,
    number: Number,
}

enum Number {
    Sure(Price),
    /// The mark of "12.950" may group thousands or may be a decimal point.
    Doubtful {
        as_thousands: Price,
        as_decimal: Price,
        error: AmountError,
    },
}

/// What is known about a price apart from its cell.
#[derive(Clone, Copy)]
pub(super) struct Expected<'a> {
    pub notation: &'a Notation,
    pub in_force: Option<Price>,
    /// The column's heading has this sign, which counts for each cell that has none of its own.
    pub heading_sign: Option<Sign>,
}

impl Expected<'_> {
    pub fn is_near(&self, price: Price) -> bool {
        let is_within = |one: Price, other: Price| one.raw() / NEAR_FACTOR <= other.raw();
        self.in_force
            .is_some_and(|in_force| is_within(price, in_force) && is_within(in_force, price))
    }
}

pub(super) fn looks_like_a_price(cell: &Cell, notation: &Notation) -> bool {
    cell.has_digit() && WrittenPrice::of(cell, notation).is_ok()
}

pub(super) fn read_price(
    cell: &Cell,
    expected: Expected,
    remarks: &mut Vec<Remark>,
) -> Result<Price, AmountError> {
    let notation = expected.notation;
    let written = WrittenPrice::of(cell, notation)?;
    let sign = written.sign.or(expected.heading_sign);
    if let Some(sign) = sign.filter(|sign| !sign.belongs_to(notation)) {
        remarks.push(Remark::OtherCurrency {
            sign: sign.text,
            currency: notation.currency.clone(),
        });
    }
    match sign {
        Some(sign) if sign.is_hundredth => {
            written.number.in_hundredths(cell, sign, expected, remarks)
        }
        _ => written.number.in_whole_units(sign, expected),
    }
}

impl Number {
    fn of(text: &str) -> Result<Self, AmountError> {
        if let Some(plain) = with_tenths(text)
            .or_else(|| ungrouped(text))
            .or_else(|| without_exponent(text))
        {
            return Notation::read_written(&plain).map(Self::Sure);
        }
        let error = match Notation::read_preset(text) {
            Ok(price) => return Ok(Self::Sure(price)),
            Err(error) => error,
        };
        let AmountError::Ambiguous {
            as_thousands,
            as_decimal,
            ..
        } = &error
        else {
            return Err(error);
        };
        Ok(Self::Doubtful {
            as_thousands: Notation::read_written(as_thousands)?,
            as_decimal: Notation::read_written(as_decimal)?,
            error,
        })
    }

    fn in_whole_units(self, sign: Option<Sign>, expected: Expected) -> Result<Price, AmountError> {
        let decimals = expected.notation.price_decimals;
        match self {
            Self::Sure(price) => Ok(price),
            Self::Doubtful {
                as_thousands,
                as_decimal,
                error,
            } => {
                let fits = as_decimal.rounded_down(decimals) == as_decimal;
                if fits && expected.is_near(as_decimal) {
                    Ok(as_decimal)
                } else if expected.is_near(as_thousands) || sign.is_some_and(Sign::has_no_cents) {
                    Ok(as_thousands)
                } else if decimals.places() >= 3 {
                    Ok(as_decimal)
                } else {
                    Err(error)
                }
            }
        }
    }

    /// Some sites keep their own prices in pence or cents. The number is then taken as it stands.
    fn in_hundredths(
        self,
        cell: &Cell,
        sign: Sign,
        expected: Expected,
        remarks: &mut Vec<Remark>,
    ) -> Result<Price, AmountError> {
        let divided = |price: Price| {
            (price.raw() % HUNDREDTHS == 0).then(|| Price::from_raw(price.raw() / HUNDREDTHS))
        };
        let (readings, otherwise) = match self {
            Self::Sure(price) => {
                let too_precise = AmountError::TooPrecise {
                    typed: cell.as_str().into(),
                    max: Decimals::MAX - 2,
                };
                (vec![price], divided(price).ok_or(too_precise))
            }
            Self::Doubtful {
                as_thousands,
                as_decimal,
                error,
            } => (vec![as_thousands, as_decimal], Err(error)),
        };
        let is_near = |price: &Price| expected.is_near(*price);
        if let Some(price) = readings.iter().copied().filter_map(divided).find(is_near) {
            return Ok(price);
        }
        match readings.into_iter().find(is_near) {
            Some(price) => {
                remarks.push(Remark::NotDivided { sign: sign.text });
                Ok(price)
            }
            None => otherwise,
        }
    }
}

impl WrittenPrice {
    fn of(cell: &Cell, notation: &Notation) -> Result<Self, AmountError> {
        let Cell::Text(text) = cell else {
            let number = Number::Sure(Notation::read_written(cell.as_str())?);
            return Ok(Self { sign: None, number });
        };
        let not_a_number = || AmountError::NotANumber(text.chars().take(24).collect());
        let text = folded(text);
        let (before, number, after) = around_the_number(&text).ok_or_else(not_a_number)?;
        let mut sign = None;
        for (words, is_before) in [(before, true), (without_unit(after, notation), false)] {
            for word in words.split_whitespace() {
                let found = Sign::of(word.trim_end_matches('.'), notation)
                    .filter(|found| !(found.is_hundredth && is_before))
                    .ok_or_else(not_a_number)?;
                // In "145.9p GBP" the pence say more than the code does.
                sign = sign.filter(|sign: &Sign| sign.is_hundredth).or(Some(found));
            }
        }
        let number = Number::of(number).map_err(|error| match error {
            AmountError::NotANumber(_) => not_a_number(),
            error => error,
        })?;
        Ok(Self { sign, number })
    }
}

/// Splits a text into what stands before its number, the number, and what follows.
fn around_the_number(text: &str) -> Option<(&str, &str, &str)> {
    let is_digit = |character: char| character.is_ascii_digit();
    let (up_to_end, after) = text.split_at_checked(text.rfind(is_digit)? + 1)?;
    let before = up_to_end.get(..text.find(is_digit)?)?;
    // The point in "$.99" belongs to the number, and the point in "Rs.99" to the sign.
    let before = before
        .strip_suffix(['.', ','])
        .filter(|rest| !rest.ends_with(char::is_alphabetic))
        .unwrap_or(before);
    // A dash stands for no cents, as in "Rp 12.950,-".
    let after = [",-", ".-", "/-", ",–", ".–"]
        .into_iter()
        .find_map(|dash| after.strip_prefix(dash))
        .unwrap_or(after);
    Some((before, up_to_end.get(before.len()..)?, after))
}

/// Only the site's own unit is removed, so that a price for another unit is refused.
fn without_unit<'a>(text: &'a str, notation: &Notation) -> &'a str {
    text.rsplit_once('/')
        .or_else(|| text.rsplit_once("per "))
        .filter(|(_, unit)| is_unit(unit.trim().trim_end_matches('.'), notation))
        .map_or(text, |(before, _)| before)
}

/// Writes "3.45 9/10" as "3.459", and the cents "345 9/10" as "345.9".
fn with_tenths(text: &str) -> Option<String> {
    let rest = text.strip_suffix("10")?.strip_suffix(['/', '⁄'])?;
    let (joined, tenths) = rest.split_at_checked(rest.len().checked_sub(1)?)?;
    let number = joined.trim_end_matches([' ', '-']);
    match number.split_once(['.', ',']) {
        Some((whole, cents)) => (cents.len() == 2).then(|| format!("{whole}.{cents}{tenths}")),
        None => (number != joined).then(|| format!("{number}.{tenths}")),
    }
}

/// Writes "1.479e+00", as a spreadsheet's scientific format saves it, as "1.479".
fn without_exponent(text: &str) -> Option<String> {
    let (digits, exponent) = text.split_once("e+")?;
    let (whole, fraction) = digits.split_once(['.', ','])?;
    let places = usize::from(exponent.parse::<u8>().ok()?);
    let fraction = format!("{fraction:0<places$}");
    let (moved, rest) = fraction.split_at_checked(places)?;
    Some(format!("{whole}{moved}.{rest}"))
}

/// "1 459,50" or "1,459.50" as "1459.50". `None` unless its thousands are surely grouped.
fn ungrouped(text: &str) -> Option<String> {
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let mark = text
        .chars()
        .find(|character| !character.is_ascii_digit())
        .filter(|character| " '’.,".contains(*character))?;
    let (whole, fraction) = text
        .split_once(|character| character != mark && ".,".contains(character))
        .unwrap_or((text, ""));
    let groups: Vec<_> = whole.split(mark).collect();
    let (first, others) = groups.split_first()?;
    let is_sure = !".,".contains(mark) || !fraction.is_empty() || others.len() > 1;
    let is_grouped = (1..=3).contains(&first.len())
        && others
            .iter()
            .all(|other| other.len() == 3 && is_digits(other));
    (is_sure && is_grouped && is_digits(fraction))
        .then(|| format!("{}.{fraction}", groups.concat()))
}
