//! Notices that a client has gone, so that its locks and reservations can lapse.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::api::ClientId;
use crate::runtime::lock;

const AFTER_LAST_REQUEST: Duration = Duration::from_secs(30);
/// A client whose stream has broken has this long to come back.
const AFTER_LAST_STREAM: Duration = Duration::from_secs(5);

struct Seen {
    streams: usize,
    gone_at: Instant,
}

#[derive(Clone, Default)]
pub(super) struct Presence(Arc<Mutex<BTreeMap<ClientId, Seen>>>);

/// The client counts as present for as long as this lives.
pub(super) struct OpenStream(Presence, ClientId);

impl Presence {
    fn change(&self, client: ClientId, streams: isize, patience: Duration) {
        let gone_at = Instant::now() + patience;
        let mut clients = lock(&self.0);
        let seen = clients.entry(client).or_insert(Seen {
            streams: 0,
            gone_at,
        });
        *seen = Seen {
            streams: seen.streams.saturating_add_signed(streams),
            gone_at,
        };
    }

    pub fn note_request(&self, client: ClientId) {
        self.change(client, 0, AFTER_LAST_REQUEST);
    }

    pub fn open_stream(&self, client: ClientId) -> OpenStream {
        self.change(client.clone(), 1, AFTER_LAST_STREAM);
        OpenStream(self.clone(), client)
    }

    pub fn take_gone(&self, now: Instant) -> Vec<ClientId> {
        let mut clients = lock(&self.0);
        let gone = clients.extract_if(.., |_, seen| seen.streams == 0 && seen.gone_at <= now);
        gone.map(|(client, _)| client).collect()
    }
}

impl Drop for OpenStream {
    fn drop(&mut self) {
        self.0.change(self.1.clone(), -1, AFTER_LAST_STREAM);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_client_goes_after_its_last_request_or_soon_after_its_last_stream() {
        let presence = Presence::default();
        let [poller, listener] = ["poller", "listener"].map(|name| ClientId(name.into()));
        let after = |seconds| Instant::now() + Duration::from_secs(seconds);
        presence.note_request(poller.clone());
        let stream = presence.open_stream(listener.clone());
        assert_eq!(presence.take_gone(after(10)), []);
        assert_eq!(presence.take_gone(after(3600)), [poller]);
        drop(stream);
        assert_eq!(presence.take_gone(after(5)), [listener]);
    }
}
