//! From a request's token to the actor that sent it.

use std::collections::VecDeque;
use std::net::IpAddr;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use axum::extract::FromRequestParts;
use axum::http::request::Parts;

use super::response::{bad_request, blocking, header_text};
use super::server::Peer;
use super::{Host, VERSION, VERSION_HEADER, WINDOW_HEADER};
use crate::api::{Actor, ClientId, Refusal};
use crate::runtime::lock;
use crate::store::{Tokens, sha256_hex};

const WRONG_TOKENS_A_MINUTE: usize = 10;
const WRONG_TOKENS_REMEMBERED: usize = 4096;
const PENALTY: Duration = Duration::from_millis(250);

#[derive(Default)]
pub(super) struct WrongTokens(Mutex<VecDeque<(IpAddr, Instant)>>);

impl WrongTokens {
    /// A right token is never held up, as one badly set up till must not lock out the others.
    pub async fn refuse(&self, address: IpAddr, refusal: Refusal) -> Refusal {
        let count = {
            let mut tries = lock(&self.0);
            tries.retain(|(_, time)| time.elapsed() < Duration::from_secs(60));
            tries.truncate(WRONG_TOKENS_REMEMBERED);
            tries.push_front((address, Instant::now()));
            tries.iter().filter(|(other, _)| *other == address).count()
        };
        if count <= WRONG_TOKENS_A_MINUTE {
            return refusal;
        }
        tokio::time::sleep(PENALTY).await;
        Refusal::TooManyWrongTokens
    }
}

/// A client with a valid token.
#[derive(Clone)]
pub(super) struct Caller {
    pub actor: Actor,
    /// This is absent for the token in the address file, which cannot be revoked.
    token: Option<String>,
}

impl Caller {
    /// A stream asks this again and again, so that revoking a token also ends its streams.
    pub async fn is_revoked(&self, host: &Host) -> bool {
        let Some(token) = self.token.clone() else {
            return false;
        };
        let tokens = Tokens::of(&host.data);
        blocking(move || Ok(matches!(tokens.find(&token), Ok(None)))).await == Ok(true)
    }

    pub fn is_local_window(&self) -> bool {
        matches!(self.actor, Actor::Window { is_local: true, .. })
    }
}

/// The id is public, as every snapshot has the holders of locks, so it is the secret's hash.
fn window(parts: &Parts, peer: &Peer) -> Result<Actor, Refusal> {
    let version = header_text(&parts.headers, VERSION_HEADER).unwrap_or_default();
    if version != VERSION {
        return Err(Refusal::OtherVersion {
            station: VERSION.into(),
            window: version,
        });
    }
    let secret =
        header_text(&parts.headers, WINDOW_HEADER).ok_or(bad_request("The window has no id."))?;
    Ok(Actor::Window {
        id: ClientId(format!("window {}", sha256_hex(secret))),
        is_local: peer.is_local,
    })
}

impl FromRequestParts<Arc<Host>> for Caller {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, host: &Arc<Host>) -> Result<Self, Refusal> {
        let peer = parts
            .extensions
            .get::<Peer>()
            .cloned()
            .ok_or(Refusal::NoToken)?;
        let header = header_text(&parts.headers, "authorization").ok_or(Refusal::NoToken)?;
        let bearer = header
            .split_once(' ')
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
        let secret = bearer.ok_or(Refusal::NoToken)?.1.trim().to_owned();
        // Comparing hashes takes a time that tells nothing about the token.
        let (program, token) =
            if peer.is_local && sha256_hex(&secret) == sha256_hex(&host.local_token) {
                (None, None)
            } else {
                let (tokens, wanted) = (Tokens::of(&host.data), secret.clone());
                let find = move || {
                    tokens.find(&wanted).map_err(|error| Refusal::NotRead {
                        reason: error.to_string(),
                    })
                };
                let Some(token) = blocking(find).await? else {
                    return Err(host
                        .wrong_tokens
                        .refuse(peer.address, Refusal::WrongToken)
                        .await);
                };
                (
                    token.role.map(|role| Actor::Program {
                        name: token.name,
                        role,
                    }),
                    Some(secret),
                )
            };
        let actor = match (program, parts.uri.path().starts_with("/v1/")) {
            (Some(program), true) => program,
            (None, false) => window(parts, &peer)?,
            _ => return Err(Refusal::NotAllowed),
        };
        peer.trust();
        host.presence.note_request(actor.id());
        Ok(Self { actor, token })
    }
}
