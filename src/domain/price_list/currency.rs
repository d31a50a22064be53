//! The signs of currencies and the names of units, as they stand beside a price or in a heading.

use crate::domain::{Notation, VolumeUnit};

/// Each sign of a hundredth comes with the currencies whose hundredth it can stand for.
const HUNDREDTHS: [(&str, &str); 3] = [
    ("p pence ppl", "GBP GIP FKP"),
    (
        "c ¢ ct cts cent cents cpl cpg",
        "EUR USD CAD AUD NZD ZAR NAD SGD",
    ),
    ("sen", "MYR"),
];

/// Each sign comes with the currencies that it can stand for.
const SIGNS: [(&str, &str); 42] = [
    ("€ euro euros", "EUR"),
    ("£", "GBP EGP GIP FKP"),
    ("r$", "BRL"),
    ("us$", "USD"),
    ("a$ au$", "AUD"),
    ("c$ ca$", "CAD NIO"),
    ("nz$", "NZD"),
    ("n$", "NAD"),
    ("$", "USD CAD AUD NZD MXN ARS CLP COP SGD HKD TWD UYU NAD"),
    ("¥", "JPY CNY"),
    ("円", "JPY"),
    ("元", "CNY TWD"),
    ("₽ руб р", "RUB BYN"),
    ("₴ грн", "UAH"),
    ("₸ тг", "KZT"),
    ("лв", "BGN"),
    ("₹", "INR"),
    ("rs", "INR PKR LKR NPR MUR"),
    ("৳ tk", "BDT"),
    ("₺ tl", "TRY"),
    ("₩ 원", "KRW"),
    ("₪", "ILS"),
    ("₱", "PHP"),
    ("p", "PHP BWP RUB"),
    ("₫ đ", "VND"),
    ("฿", "THB"),
    ("rp", "IDR"),
    ("rm", "MYR"),
    ("r", "ZAR"),
    ("₦ n", "NGN"),
    ("₵ gh₵ gh¢", "GHS"),
    ("ksh", "KES"),
    ("tsh", "TZS"),
    ("ush", "UGX"),
    ("s/", "PEN"),
    ("bs", "BOB VES"),
    ("₲ gs", "PYG"),
    ("zł", "PLN"),
    ("kč", "CZK"),
    ("ft", "HUF"),
    ("kr", "SEK NOK DKK ISK"),
    ("lei", "RON MDL"),
];

/// Nobody writes a price in these currencies with decimals.
const WITHOUT_CENTS: [&str; 6] = ["IDR", "VND", "KRW", "PYG", "UGX", "TZS"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Sign {
    /// The text is empty for the site's own currency code.
    pub text: &'static str,
    /// The sign stands for pence or cents.
    pub is_hundredth: bool,
    currencies: &'static str,
}

impl Sign {
    /// Takes a folded word. Of several meanings, the one in the site's currency wins.
    pub fn of(word: &str, notation: &Notation) -> Option<Self> {
        if word.eq_ignore_ascii_case(&notation.currency) {
            let code = WITHOUT_CENTS
                .into_iter()
                .find(|code| *code == notation.currency);
            return Some(Self {
                text: "",
                is_hundredth: false,
                currencies: code.unwrap_or_default(),
            });
        }
        let hundredths = HUNDREDTHS.iter().map(|entry| (entry, true));
        hundredths
            .chain(SIGNS.iter().map(|entry| (entry, false)))
            .filter_map(|((texts, currencies), is_hundredth)| {
                Some(Self {
                    text: texts.split(' ').find(|text| *text == word)?,
                    is_hundredth,
                    currencies,
                })
            })
            .min_by_key(|sign| !sign.belongs_to(notation))
    }

    pub fn belongs_to(self, notation: &Notation) -> bool {
        let mut codes = self.currencies.split(' ');
        self.text.is_empty() || codes.any(|code| code == notation.currency)
    }

    pub fn has_no_cents(self) -> bool {
        WITHOUT_CENTS.contains(&self.currencies)
    }
}

/// Says whether a folded word names the unit in which the site sells.
pub(super) fn is_unit(word: &str, notation: &Notation) -> bool {
    let names = match notation.unit {
        VolumeUnit::Litre => "l lt ltr litre litres liter liters litro litr л литр",
        VolumeUnit::Gallon | VolumeUnit::ImperialGallon => "gal gallon gallons galón",
    };
    names.split(' ').any(|name| name == word)
}
