//! The words that are known in a heading. A heading with any other word leads to a question, so a
//! word that is missing here costs one answer and never a wrong price.

use std::collections::HashSet;
use std::sync::LazyLock;

use strum::VariantArray;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, VariantArray)]
pub(super) enum Word {
    Grade,
    Id,
    Name,
    Code,
    Price,
    New,
    Current,
    /// The heading is of some other price than the one to set.
    OtherPrice,
    /// The word says that a price is the one which the customer pays.
    Retail,
    Including,
    Tax,
    Level,
    LevelOne,
    LevelTwo,
    Time,
    /// The word stands before the date on which a price starts.
    From,
    /// The heading is of some other time than the price's start.
    Until,
    /// The word names a day without giving its date.
    Day,
    /// The word changes nothing in a heading's meaning.
    Filler,
}

impl Word {
    fn list(self) -> &'static str {
        match self {
            Self::Grade => {
                "grade grades product products fuel prodotto carburante produkt sorte kraftstoff produit \
                 carburant producto combustible produto combustível paliwo топливо gradeid gradename"
            }
            Self::Id => "id gradeid number no",
            Self::Name => "name gradename",
            Self::Code => "code",
            Self::Price => {
                "price prices prezzo preis prix precio preço prijs cena цена price1 price2 unitprice newprice"
            }
            Self::New => {
                "new newprice proposed neu neuer nuovo nouveau nuevo novo nieuwe nowa новая"
            }
            Self::Current => "current today aktueller attuale actuel actual atual",
            Self::OtherPrice => {
                "old previous prev last alt alter vecchio ancien cost purchase wholesale change difference \
                 net netto ex excl excluding without ht list"
            }
            Self::Retail => {
                "pump retail selling sell sale sales unit gross brutto ttc vendita vente venta venda \
                 unitario unitaire"
            }
            Self::Including => "inc incl including included with inkl mit con com incluido inclusa",
            Self::Tax => "vat tax taxes gst mwst iva tva btw",
            Self::Level => "level tier pricelevel",
            Self::LevelOne => "level1 price1 cash",
            Self::LevelTwo => "level2 price2 credit card",
            Self::Time => {
                "at time date day hour datetime timestamp when from effective start starts valid scheduled \
                 datum uhrzeit ab data ora decorrenza fecha hora heure"
            }
            Self::From => "from effective start starts starting wef ab dal desde vanaf od с",
            Self::Until => {
                "to until till end ends expiry created updated modified changed bis hasta"
            }
            Self::Day => {
                "tomorrow tonight next monday tuesday wednesday thursday friday saturday sunday january \
                 february march april may june july august september october november december"
            }
            Self::Filler => {
                "of or and the type per in at as local gültig pro je al di de du au par por en e y за \
                 dd mm yyyy hh"
            }
        }
    }
}

static KNOWN: LazyLock<HashSet<(Word, &str)>> = LazyLock::new(|| {
    let entries = |kind: &Word| {
        let kind = *kind;
        kind.list().split(' ').map(move |word| (kind, word))
    };
    Word::VARIANTS.iter().flat_map(entries).collect()
});

/// Takes a folded word.
pub(super) fn is(kind: Word, word: &str) -> bool {
    KNOWN.contains(&(kind, word))
}

/// The words of a folded text. A sign such as "€" or "%" is a word of its own.
pub(super) struct Words<'a>(pub Vec<&'a str>);

impl<'a> Words<'a> {
    pub fn of(text: &'a str) -> Self {
        let is_gap = |character: char| " _-–—.,:;/\\|()[]{}*#'’\"".contains(character);
        let words = text
            .split(is_gap)
            // A dollar sign stays with its letters, as in "R$".
            .flat_map(|word| word.split_inclusive(['$', '€', '£']))
            .filter(|word| !word.is_empty());
        Self(words.collect())
    }

    pub fn has(&self, kind: Word) -> bool {
        self.0.iter().any(|word| is(kind, word))
    }

    /// Says whether every word is of one of these kinds, or else passes `is_allowed`.
    pub fn are_all(&self, kinds: &[Word], is_allowed: impl Fn(&str) -> bool) -> bool {
        let is_known = |word: &&str| kinds.iter().any(|kind| is(*kind, word)) || is_allowed(word);
        !self.0.is_empty() && self.0.iter().all(is_known)
    }

    pub fn are_only(&self, kinds: &[Word]) -> bool {
        self.are_all(kinds, |_| false)
    }
}
