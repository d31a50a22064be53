//! What the words at the top of a column say of it.

use super::cells::{Cell, Naming, folded};
use crate::domain::Level;

const GRADE: &str = "grade grades product fuel prodotto carburante produkt sorte kraftstoff produit carburant \
    producto combustible produto paliwo топливо gradeid gradename";
const BY_ID: &str = "id gradeid number no";
const BY_NAME: &str = "name gradename";
const PRICE: &str =
    "price prices prezzo preis prix precio preço prijs cena цена price1 price2 unitprice newprice";
const NEW: &str = "new newprice proposed neu neuer nuovo nouveau nuevo";
const CURRENT: &str = "current today aktueller attuale actuel actual";
/// A heading with one of these is of some other price than the one to set.
const OTHER_PRICE: &str = "old previous prev last alt alter vecchio ancien cost purchase wholesale change difference \
    net netto ex excl excluding without ht list";
const TIME: &str = "at time date day hour datetime timestamp when from effective start starts valid scheduled \
    datum uhrzeit ab data ora decorrenza fecha hora heure";
/// A heading that ends with one of these is of some other time than the price's start.
const OTHER_TIME: &str = "to until end ends expiry created updated modified changed bis";

/// Of several price columns, the one with the highest standing is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Standing {
    Current,
    Plain,
    New,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Heading {
    Grade(Option<Naming>),
    /// A heading such as "id" or "product code" names the grade only if no column says "grade".
    MaybeGrade(Naming),
    Price(Option<Level>, Standing),
    Level,
    Time,
    /// A heading such as "valid until" names a time that is not used.
    OtherTime,
}

pub(super) fn heading_of(cell: &Cell) -> Option<Heading> {
    let text = folded(cell.as_str());
    let words: Vec<_> = text
        .split(|character: char| !character.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    let is_in = |list: &str, word: &str| list.split(' ').any(|listed| listed == word);
    let has = |list| words.iter().any(|word| is_in(list, word));
    let is_only = |lists: &[&str]| {
        words
            .iter()
            .all(|word| lists.iter().any(|list| is_in(list, word)))
    };
    // A digit is a level only right after "level" or as the whole of "price 2".
    let has_digit = |digit| {
        words.windows(2).any(|pair| pair == ["level", digit])
            || (words.len() == 2 && words.contains(&digit))
    };
    let level = match () {
        () if has("level2 price2 credit card") || has_digit("2") => Some(Level::Two),
        () if has("level1 price1 cash") || has_digit("1") => Some(Level::One),
        () => None,
    };
    let standing = [(NEW, Standing::New), (CURRENT, Standing::Current)]
        .into_iter()
        .find(|(words, _)| has(*words));
    let naming = [(BY_ID, Naming::Id), (BY_NAME, Naming::Name)]
        .into_iter()
        .find(|(words, _)| has(*words))
        .map(|(_, naming)| naming);
    let last = words.last()?;
    Some(match () {
        // A title is no heading.
        () if words.len() > 6 => return None,
        () if has("level tier pricelevel") && level.is_none() => Heading::Level,
        () if is_in(OTHER_TIME, last)
            || words.first().is_some_and(|word| is_in(OTHER_TIME, word)) =>
        {
            Heading::OtherTime
        }
        () if has(TIME) && (!has(PRICE) || is_in(TIME, last)) => Heading::Time,
        () if has(PRICE) && has(OTHER_PRICE) => return None,
        () if has(PRICE)
            || is_only(&[NEW, "cash credit"])
            || matches!(words[..], ["level", "1" | "2"]) =>
        {
            Heading::Price(
                level,
                standing.map_or(Standing::Plain, |(_, standing)| standing),
            )
        }
        () if has(GRADE) && is_only(&[GRADE, BY_ID, BY_NAME, "type of or"]) => {
            Heading::Grade(naming)
        }
        () if has("code") && is_only(&[GRADE, "code"]) => Heading::MaybeGrade(Naming::Id),
        () => Heading::MaybeGrade(naming.filter(|_| words.len() == 1)?),
    })
}
