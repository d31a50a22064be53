//! Pairing a window by a short code.
//!
//! The code never travels. Each side proves that it knows the code, and the proof covers the
//! certificate that this side sees. A machine in the middle shows another certificate, and so fails.

use std::path::Path;

use jiff::{SignedDuration, Timestamp};
use ring::hmac;
use serde::{Deserialize, Serialize};

use crate::api::Refusal;
use crate::store::{StoreError, Stored, Tokens, random_bytes, update_json};

pub const CODE_MINUTES: i64 = 10;
const FILE: &str = "pairing.json";
const MAX_TRIES: u8 = 5;
/// These 32 signs have no I, L, O or U, which people mistake for others.
const ALPHABET: &str = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";

#[derive(Serialize, Deserialize)]
struct OpenPairing {
    key: CodeKey,
    name: Option<String>,
    until: Timestamp,
    tries: u8,
}

#[derive(Serialize, Deserialize)]
pub(super) struct PairingRequest {
    pub computer: String,
    pub proof: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct PairingGrant {
    pub token: String,
    pub proof: Vec<u8>,
}

#[derive(Clone, Copy)]
pub(super) enum Side {
    Window,
    Station,
}

/// The hash is slow, so that nobody can work out the code from a proof while the code is valid.
#[derive(Serialize, Deserialize)]
pub(super) struct CodeKey([u8; 32]);

impl CodeKey {
    pub fn of(typed: &str) -> Option<Self> {
        let code = typed
            .to_uppercase()
            .replace('O', "0")
            .replace(['I', 'L'], "1")
            .replace(|sign: char| !sign.is_alphanumeric(), "");
        let mut key = [0; 32];
        argon2::Argon2::default()
            .hash_password_into(code.as_bytes(), b"forecourt pairing", &mut key)
            .ok()?;
        Some(Self(key))
    }

    fn signed(&self, side: Side, fingerprint: &str) -> (hmac::Key, Vec<u8>) {
        (
            hmac::Key::new(hmac::HMAC_SHA256, &self.0),
            [&[side as u8], fingerprint.as_bytes()].concat(),
        )
    }

    pub fn prove(&self, side: Side, fingerprint: &str) -> Vec<u8> {
        let (key, message) = self.signed(side, fingerprint);
        hmac::sign(&key, &message).as_ref().into()
    }

    pub fn accepts(&self, side: Side, fingerprint: &str, proof: &[u8]) -> bool {
        let (key, message) = self.signed(side, fingerprint);
        hmac::verify(&key, &message, proof).is_ok()
    }
}

/// Gives a code for one window, and ends any earlier code. Without a `name`, the window's token is
/// named after its computer.
pub fn begin_pairing(data: &Path, name: Option<String>) -> Stored<String> {
    let half = || {
        random_bytes::<5>().map(|bytes| {
            bytes
                .iter()
                .filter_map(|byte| ALPHABET.chars().nth(usize::from(byte % 32)))
                .collect::<String>()
        })
    };
    let code = format!("{}-{}", half()?, half()?);
    let key = CodeKey::of(&code).ok_or(StoreError::NoRandomNumbers)?;
    let until = Timestamp::now()
        .checked_add(SignedDuration::from_mins(CODE_MINUTES))
        .unwrap_or_default();
    update_json(&data.join(FILE), |open| {
        *open = Some(OpenPairing {
            key,
            name,
            until,
            tries: 0,
        });
        Ok(code)
    })
}

fn free_name(tokens: &Tokens, computer: &str) -> Stored<String> {
    let plain: String = computer
        .chars()
        .filter(|sign| sign.is_alphanumeric() || *sign == '-')
        .take(20)
        .collect();
    let mut name = format!("window-{plain}");
    for number in 2.. {
        if !tokens.has_name(&name)? {
            break;
        }
        name = format!("window-{plain}-{number}");
    }
    Ok(name)
}

pub(super) fn grant(
    data: &Path,
    request: &PairingRequest,
    fingerprint: &str,
) -> Result<PairingGrant, Refusal> {
    let path = data.join(FILE);
    let try_code = |open: &mut Option<OpenPairing>| {
        open.take_if(|open| open.tries >= MAX_TRIES || open.until < Timestamp::now());
        open.iter_mut().for_each(|open| open.tries += 1);
        let Some(open) =
            open.take_if(|open| open.key.accepts(Side::Window, fingerprint, &request.proof))
        else {
            return Ok(None);
        };
        let tokens = Tokens::of(data);
        let name = open
            .name
            .map_or_else(|| free_name(&tokens, &request.computer), Ok)?;
        tracing::info!("The window {name} is paired.");
        Ok(Some(PairingGrant {
            token: tokens.add(&name, None)?,
            proof: open.key.prove(Side::Station, fingerprint),
        }))
    };
    if !path.exists() {
        return Err(Refusal::WrongCode);
    }
    update_json(&path, try_code)
        .map_err(|error| Refusal::Storage {
            reason: error.to_string(),
        })?
        .ok_or(Refusal::WrongCode)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn request(code: &str, seen: &str) -> PairingRequest {
        PairingRequest {
            computer: "office".into(),
            proof: CodeKey::of(code).unwrap().prove(Side::Window, seen),
        }
    }

    #[test]
    fn a_code_works_once_and_only_with_the_stations_own_certificate() {
        let folder = tempfile::tempdir().unwrap();
        let code = begin_pairing(folder.path(), None).unwrap();
        let refusal = |code: &str, seen| grant(folder.path(), &request(code, seen), "own").err();
        assert_eq!(
            refusal(&code, "of a machine in the middle"),
            Some(Refusal::WrongCode)
        );
        assert_eq!(refusal(&code.to_lowercase().replace('-', " "), "own"), None);
        assert_eq!(refusal(&code, "own"), Some(Refusal::WrongCode));
        assert!(Tokens::of(folder.path()).has_name("window-office").unwrap());
    }

    #[test]
    fn five_wrong_tries_end_a_code() {
        let folder = tempfile::tempdir().unwrap();
        let code = begin_pairing(folder.path(), None).unwrap();
        let wrong = request("wrong", "");
        for request in [&wrong; 5].into_iter().chain([&request(&code, "")]) {
            assert_eq!(
                grant(folder.path(), request, "").err(),
                Some(Refusal::WrongCode)
            );
        }
    }
}
