//! The checks on typed names and texts, which a window can make before a station runs.

use super::{Refusal, TextField};
use crate::domain::{MAX_TYPED_CHARACTERS, Role};

/// The records give this name for what the station does by itself.
pub const CONSOLE: &str = "console";
/// The records give this name while no person is signed in.
pub const NOBODY: &str = "nobody";
/// The demo's people and their PINs. A real site starts with nobody.
pub const DEMO_PEOPLE: [(&str, Role, &str); 2] = [
    ("Cashier", Role::Cashier, "1111"),
    ("Manager", Role::Manager, "9999"),
];
const RESERVED_NAMES: [&str; 3] = [CONSOLE, NOBODY, "headless"];
const MAX_NAME_CHARACTERS: usize = 24;

pub fn check_name(name: &str) -> Result<String, Refusal> {
    let fits = |name: &String| name.chars().count() <= MAX_NAME_CHARACTERS;
    let name = plain_text(TextField::Name, name).ok().filter(fits);
    let name = name.ok_or(Refusal::BadName {
        max_characters: MAX_NAME_CHARACTERS,
    })?;
    match RESERVED_NAMES.contains(&&*name.to_lowercase()) {
        true => Err(Refusal::ReservedName { name }),
        false => Ok(name),
    }
}

/// Checks what a person typed, before it is kept in a record.
pub fn plain_text(field: TextField, typed: &str) -> Result<String, Refusal> {
    let text = typed.trim();
    let fits = (1..=MAX_TYPED_CHARACTERS).contains(&text.chars().count());
    match fits && !text.contains(char::is_control) {
        true => Ok(text.into()),
        false => Err(Refusal::BadText {
            field,
            max_characters: MAX_TYPED_CHARACTERS,
        }),
    }
}
