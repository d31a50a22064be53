//! The tokens of tills and of paired windows. Only their hashes are kept.
//!
//! They are not in the database, so that restoring a backup cannot bring back a revoked token.

use std::path::{Path, PathBuf};

use jiff::Timestamp;
use ring::digest::{SHA256, digest};
use ring::rand::{SecureRandom, SystemRandom};
use serde::{Deserialize, Serialize};

use super::private_file::{read_json, update_json};
use super::{StoreError, Stored};
use crate::api::ProgramRole;

const FILE: &str = "tokens.json";
const MAX_TOKENS: usize = 1000;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Token {
    pub name: String,
    /// A paired window has no role: its rights are those of the person who signs in at it.
    pub role: Option<ProgramRole>,
    pub hash: String,
    pub added_at: Timestamp,
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// A token is too long to guess, so a fast hash is as safe for it as a slow one.
pub fn sha256_hex(bytes: impl AsRef<[u8]>) -> String {
    hex(digest(&SHA256, bytes.as_ref()).as_ref())
}

pub fn random_bytes<const COUNT: usize>() -> Stored<[u8; COUNT]> {
    let mut bytes = [0; COUNT];
    SystemRandom::new()
        .fill(&mut bytes)
        .or(Err(StoreError::NoRandomNumbers))?;
    Ok(bytes)
}

pub fn new_secret() -> Stored<String> {
    Ok(hex(&random_bytes::<24>()?))
}

/// The tokens of one data folder. Each call reads the file, so a change counts at once.
#[derive(Clone)]
pub struct Tokens(PathBuf);

impl Token {
    fn is_named(&self, name: &str) -> bool {
        self.name.to_lowercase() == name.trim().to_lowercase()
    }
}

impl Tokens {
    pub fn of(data: &Path) -> Self {
        Self(data.join(FILE))
    }

    pub fn list(&self) -> Stored<Vec<Token>> {
        Ok(read_json(&self.0)?.unwrap_or_default())
    }

    pub fn find(&self, secret: &str) -> Stored<Option<Token>> {
        let hash = sha256_hex(secret);
        Ok(self.list()?.into_iter().find(|token| token.hash == hash))
    }

    pub fn has_name(&self, name: &str) -> Stored<bool> {
        Ok(self.list()?.iter().any(|token| token.is_named(name)))
    }

    /// Gives the new token, which cannot be found out again.
    pub fn add(&self, name: &str, role: Option<ProgramRole>) -> Stored<String> {
        let secret = format!("fc_{}", new_secret()?);
        update_json(&self.0, |tokens: &mut Vec<Token>| {
            if tokens.iter().any(|token| token.is_named(name)) {
                return Err(StoreError::TokenExists(name.into()));
            } else if tokens.len() >= MAX_TOKENS {
                return Err(StoreError::TooManyTokens(MAX_TOKENS));
            }
            tokens.push(Token {
                name: name.into(),
                role,
                hash: sha256_hex(&secret),
                added_at: Timestamp::now(),
            });
            Ok(secret)
        })
    }

    pub fn revoke(&self, name: &str) -> Stored {
        // This comes first, as a change would make a mistyped folder.
        if !self.has_name(name)? {
            return Err(StoreError::NoSuchToken(name.into()));
        }
        update_json(&self.0, |tokens: &mut Vec<Token>| {
            tokens.retain(|token| !token.is_named(name));
            Ok(())
        })
    }
}
