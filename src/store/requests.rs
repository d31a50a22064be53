//! The commands that came with an idempotency key, and their replies.

use rusqlite::{OptionalExtension, params};
use serde_json::json;

use super::{Change, Store, Stored, all_rows};
use crate::api::{Accepted, ClientId, Refusal, Reply};

/// This is over a month of keys for a busy station.
const KEYS_KEPT: i64 = 200_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RequestKey {
    pub client: ClientId,
    pub key: String,
}

#[derive(Clone, Debug)]
pub struct KeyedRequest {
    pub key: RequestKey,
    /// Tells a repeat from another command under the same key.
    pub fingerprint: String,
    pub is_stop: bool,
}

impl Store {
    /// Gives the reply that a request with this key has had, if there was one.
    pub fn earlier_reply(&self, request: &KeyedRequest) -> Stored<Option<Reply>> {
        let sql = "SELECT fingerprint, reply FROM requests WHERE client = ? AND key = ?";
        let found: Option<(String, Option<String>)> = (self.connection.prepare_cached(sql)?)
            .query_row([&request.key.client.0, &request.key.key], |row| {
                row.try_into()
            })
            .optional()?;
        Ok(found.map(|(fingerprint, reply)| match reply {
            _ if fingerprint != request.fingerprint => Err(Refusal::KeyReused),
            None => Ok(Accepted::default()),
            // A later release may not know the note or the code any more.
            Some(json) => {
                serde_json::from_str(&json).unwrap_or(match json.starts_with("{\"Ok\"") {
                    true => Ok(Accepted::default()),
                    false => Err(Refusal::KeyReused),
                })
            }
        }))
    }

    /// Gives the keys of the latest stops, oldest first.
    pub fn latest_stop_keys(&self, count: u16) -> Stored<Vec<RequestKey>> {
        let sql = "SELECT client, key FROM (SELECT * FROM requests WHERE is_stop ORDER BY id DESC LIMIT ?) ORDER BY id";
        all_rows(&self.connection, sql, [count], |row| {
            Ok(RequestKey {
                client: ClientId(row.get(0)?),
                key: row.get(1)?,
            })
        })
    }
}

impl Change<'_> {
    /// Without a `reply`, the request counts as plainly accepted.
    pub fn save_request(&self, request: &KeyedRequest, reply: Option<&Reply>) -> Stored {
        let reply = reply.map(|reply| json!(reply).to_string());
        self.run(
            "INSERT INTO requests VALUES (NULL, ?1, ?2, ?3, ?4, ?5) ON CONFLICT DO UPDATE SET reply = ?5",
            params![request.key.client.0, request.key.key, request.fingerprint, request.is_stop, reply],
        )?;
        self.run(
            "DELETE FROM requests WHERE id <= (SELECT max(id) FROM requests) - ?",
            [KEYS_KEPT],
        )
    }
}
