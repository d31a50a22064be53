//! The ways in which a sale can be paid, or closed without payment.

use std::borrow::Cow;
use std::fmt;

use arrayvec::ArrayString;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

const MAX_NAME_CHARACTERS: usize = 20;
const MAX_NAME_BYTES: usize = 4 * MAX_NAME_CHARACTERS;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub enum Tender {
    Cash,
    Card,
    Account,
    /// The site has added this tender, such as a wallet or a voucher.
    Own(ArrayString<MAX_NAME_BYTES>),
    /// The customer left without paying.
    DriveOff,
    /// The sale was a pump test, and the fuel went back to the tank.
    Test,
    /// The sale was typed in by mistake, and counts nowhere.
    Void,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "use cash, card, account, drive_off, test, or the short name of one of the site's own tenders"
)]
pub struct NotATender;

impl Tender {
    /// Every site takes money by these tenders.
    pub const PAYING: [Self; 3] = [Self::Cash, Self::Card, Self::Account];
    /// These tenders close a real sale without money.
    pub const UNPAID: [Self; 2] = [Self::DriveOff, Self::Test];

    pub fn brings_money(self) -> bool {
        matches!(self, Self::Cash | Self::Card | Self::Account | Self::Own(_))
    }

    /// The fuel of such a sale is still in the tank, and bears no tax.
    pub fn sells_nothing(self) -> bool {
        matches!(self, Self::Test | Self::Void)
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Cash => "cash",
            Self::Card => "card",
            Self::Account => "account",
            Self::Own(name) => name,
            Self::DriveOff => "drive_off",
            Self::Test => "test",
            Self::Void => "void",
        }
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.name().to_lowercase() == name.to_lowercase()
    }
}

impl TryFrom<String> for Tender {
    type Error = NotATender;

    fn try_from(name: String) -> Result<Self, NotATender> {
        let name = name.trim_matches(' ');
        let mut built_in = Self::PAYING
            .into_iter()
            .chain(Self::UNPAID)
            .chain([Self::Void]);
        let own = ArrayString::from(name).ok();
        let own = own.filter(|name| {
            (1..=MAX_NAME_CHARACTERS).contains(&name.chars().count())
                && !name.contains(char::is_control)
        });
        built_in
            .find(|tender| tender.is_named(name.trim()))
            .or(own.map(Self::Own))
            .ok_or(NotATender)
    }
}

impl From<Tender> for String {
    fn from(tender: Tender) -> Self {
        tender.name().into()
    }
}

impl fmt::Display for Tender {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl JsonSchema for Tender {
    fn schema_name() -> Cow<'static, str> {
        "Tender".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        const CONTROL: &str = r"\x00-\x1f\x7f-\x9f";
        json_schema!({
            "description": "`cash`, `card`, `account`, `drive_off`, `test`, or one of the site's own tenders. A voided sale has `void`.",
            "type": "string",
            "pattern": format!("^ *[^ {CONTROL}]([^{CONTROL}]{{0,{}}}[^ {CONTROL}])? *$", MAX_NAME_CHARACTERS - 2),
            "examples": ["cash"],
        })
    }
}
