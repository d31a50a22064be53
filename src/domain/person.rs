//! Who may work the console, and the PIN by which they show it.

use std::fmt;
use std::time::Duration;

use argon2::Argon2;
use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};
use jiff::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

const FREE_TRIES: u32 = 3;
const FIRST_WAIT: Duration = Duration::from_secs(5);
const MAX_WAIT: Duration = Duration::from_secs(15 * 60);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Role {
    /// An attendant serves at the pumps, and has no rights at a window.
    Attendant,
    Cashier,
    Manager,
}

/// A PIN as it was typed, of 4 to 12 digits. No log can show it, as it does not print itself.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct Pin(pub String);

impl fmt::Debug for Pin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Pin")
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[serde(rename_all = "snake_case")]
pub enum PinError {
    #[error("A PIN is 4 to 12 digits.")]
    NotDigits,
    #[error("The PIN could not be stored: {0}.")]
    NotHashed(String),
}

impl Pin {
    pub fn check(&self) -> Result<(), PinError> {
        let is_fit =
            (4..=12).contains(&self.0.len()) && self.0.bytes().all(|byte| byte.is_ascii_digit());
        if is_fit {
            Ok(())
        } else {
            Err(PinError::NotDigits)
        }
    }

    /// Each hash gets a fresh salt.
    pub fn hash(&self) -> Result<String, PinError> {
        self.check()?;
        let hash = Argon2::default().hash_password(self.0.as_bytes());
        hash.map(|hash| hash.to_string())
            .map_err(|error| PinError::NotHashed(error.to_string()))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Person {
    pub name: String,
    pub role: Role,
    /// The hash is empty for an attendant who has no PIN.
    pub pin_hash: String,
    /// Wrong PINs in a row.
    pub failures: u32,
    pub failed_at: Option<Timestamp>,
}

impl Person {
    pub fn new(name: &str, role: Role, pin_hash: String) -> Self {
        Self {
            name: name.into(),
            role,
            pin_hash,
            failures: 0,
            failed_at: None,
        }
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.name.to_lowercase() == name.trim().to_lowercase()
    }

    pub fn has_pin(&self, pin: &Pin) -> bool {
        PasswordHash::new(&self.pin_hash).is_ok_and(|hash| {
            Argon2::default()
                .verify_password(pin.0.as_bytes(), &hash)
                .is_ok()
        })
    }

    /// The wait doubles with each wrong PIN. A clock that was put back must not lock anyone out for
    /// days.
    pub fn wait_before_next_try(&self, now: Timestamp) -> Duration {
        let (Some(doublings), Some(failed_at)) =
            (self.failures.checked_sub(FREE_TRIES), self.failed_at)
        else {
            return Duration::ZERO;
        };
        let wait = FIRST_WAIT.saturating_mul(2_u32.saturating_pow(doublings));
        wait.min(MAX_WAIT)
            .saturating_sub(now.duration_since(failed_at).unsigned_abs())
    }
}
