//! What the words at the top of a column say of it.

use super::cells::{Cell, folded};
use super::currency::{Sign, is_unit};
use super::grades::Naming;
use super::heading_date::{Bound, HeadingDate};
use super::words::{Word, Words, is};
use crate::domain::{Level, Notation};

/// A longer text is a title.
const MAX_WORDS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Heading {
    Grade(Option<Naming>),
    /// A heading such as "id" or "product code" names the grade only if no column says "grade".
    MaybeGrade(Naming),
    /// Every word is known, and says that this is a price to set. A new price comes before others.
    Price {
        level: Option<Level>,
        is_new: bool,
    },
    /// The heading names a price, but also has words that are not known.
    MaybePrice(Option<Level>),
    /// Every word is known, and says that this is another price, such as the old one.
    OtherPrice,
    Level,
    MaybeLevel,
    Time,
    MaybeTime,
    /// A heading such as "valid until" names a time that is not used.
    OtherTime,
    Unknown,
}

impl Heading {
    /// Says whether every word of the heading is understood.
    pub fn is_known(self) -> bool {
        !matches!(
            self,
            Self::MaybePrice(_) | Self::MaybeLevel | Self::MaybeTime | Self::Unknown
        )
    }
}

fn grade_heading(words: &Words) -> Option<Heading> {
    let naming = [(Word::Id, Naming::Id), (Word::Name, Naming::Name)]
        .into_iter()
        .find(|(kind, _)| words.has(*kind))
        .map(|(_, naming)| naming);
    if words.has(Word::Grade) && words.are_only(&[Word::Grade, Word::Id, Word::Name, Word::Filler])
    {
        Some(Heading::Grade(naming))
    } else if words.has(Word::Code) && words.are_only(&[Word::Grade, Word::Code]) {
        Some(Heading::MaybeGrade(Naming::Id))
    } else {
        naming
            .filter(|_| words.0.len() == 1)
            .map(Heading::MaybeGrade)
    }
}

fn level_of(words: &Words) -> Option<Level> {
    // A digit is a level only right after "level" or as the whole of "price 2".
    let has_digit = |digit| {
        words.0.windows(2).any(|pair| pair == ["level", digit])
            || (words.0.len() == 2 && words.0.contains(&digit))
    };
    if words.has(Word::LevelTwo) || has_digit("2") {
        Some(Level::Two)
    } else if words.has(Word::LevelOne) || has_digit("1") {
        Some(Level::One)
    } else {
        None
    }
}

fn names_a_price(words: &Words) -> bool {
    words.has(Word::Price)
        || words.are_only(&[Word::New, Word::LevelOne, Word::LevelTwo])
        || matches!(words.0[..], ["level", "1" | "2"])
}

/// Says whether these cells have known words for both a grade and a price.
pub(super) fn is_header<'a>(cells: impl Iterator<Item = &'a Cell>) -> bool {
    let texts: Vec<_> = cells.map(|cell| folded(cell.as_str())).collect();
    let headings = || {
        let words = texts.iter().map(|text| Words::of(text));
        words.filter(|words| words.0.len() <= MAX_WORDS)
    };
    headings().any(|words| grade_heading(&words).is_some())
        && headings().any(|words| names_a_price(&words) && !words.has(Word::OtherPrice))
}

/// Gives the sign of pence or cents in a heading such as "Price (p/l)".
pub(super) fn hundredths_in(cell: &Cell, notation: &Notation) -> Option<Sign> {
    let text = folded(cell.as_str());
    let words = Words::of(&text).0.into_iter();
    words
        .filter_map(|word| Sign::of(word, notation))
        .find(|sign| sign.is_hundredth && sign.belongs_to(notation))
}

fn price_heading(words: &Words, date: &HeadingDate, notation: &Notation) -> Heading {
    let level = level_of(words);
    let is_dated = !date.dates.is_empty();
    let is_other = words.has(Word::OtherPrice) || date.bound == Bound::End;
    let is_allowed = |word: &str| {
        is_unit(word, notation)
            || Sign::of(word, notation).is_some_and(|sign| sign.belongs_to(notation))
            || (level.is_some() && ["1", "2"].contains(&word))
            || ((is(Word::Tax, word) || word.ends_with('%'))
                && (is_other || words.has(Word::Including)))
            || (is_dated
                && [Word::From, Word::Until, Word::Time]
                    .iter()
                    .any(|kind| is(*kind, word)))
    };
    let kinds = [
        Word::Price,
        Word::Grade,
        Word::New,
        Word::Current,
        Word::OtherPrice,
        Word::Retail,
        Word::Including,
        Word::Level,
        Word::LevelOne,
        Word::LevelTwo,
        Word::Filler,
    ];
    let is_start = date.bound == Bound::Start;
    let is_new = words.has(Word::New) || is_start;
    let has_loose_time = (is_dated || date.time.is_some()) && date.bound == Bound::Unsaid;
    // "New list price" may well be the price to set, so its words settle nothing.
    if !words.are_all(&kinds, is_allowed) || has_loose_time || (is_other && is_new) {
        Heading::MaybePrice(level)
    } else if is_other {
        Heading::OtherPrice
    } else {
        Heading::Price { level, is_new }
    }
}

pub(super) fn heading_of(cell: &Cell, notation: &Notation) -> Heading {
    let date = HeadingDate::of(cell);
    let words = Words::of(&date.rest);
    let is_at = |kind, word: Option<&&str>| word.is_some_and(|word| is(kind, word));
    let known_if = |kinds: &[Word], known, maybe| match words.are_only(kinds) {
        true => known,
        false => maybe,
    };
    if !date.dates.is_empty() {
        price_heading(&words, &date, notation)
    } else if words.has(Word::Level) && level_of(&words).is_none() {
        let kinds = [Word::Level, Word::Price, Word::Filler, Word::Id];
        known_if(&kinds, Heading::Level, Heading::MaybeLevel)
    } else if is_at(Word::Until, words.0.last()) || is_at(Word::Until, words.0.first()) {
        Heading::OtherTime
    } else if words.has(Word::Time)
        && date.time.is_none()
        && (!words.has(Word::Price) || is_at(Word::Time, words.0.last()))
    {
        let kinds = [Word::Time, Word::From, Word::Price, Word::New, Word::Filler];
        known_if(&kinds, Heading::Time, Heading::MaybeTime)
    } else if names_a_price(&words) {
        price_heading(&words, &date, notation)
    } else if words.are_only(&[Word::OtherPrice, Word::Current]) {
        Heading::OtherPrice
    } else {
        grade_heading(&words).unwrap_or(Heading::Unknown)
    }
}
