//! The station's way to its database, and what happens while that cannot be written.

use std::time::Duration;

use super::{CONSOLE, Station};
use crate::api::{Accepted, AlertKind, Refusal, Reply};
use crate::store::{Change, KeyedRequest, Store, Stored};

const WRITE_RETRY_INTERVAL: Duration = Duration::from_secs(1);

const DISK_INTERVAL: Duration = Duration::from_secs(2);

pub(super) struct Storage {
    store: Store,
    /// Why the last write failed. It stays until all that it held up is written.
    fault: Option<Refusal>,
    next_retry: Duration,
    is_disk_full: bool,
    next_look_at_disk: Duration,
    /// The key of the command in hand, until a commit has taken it along.
    unsaved_request: Option<KeyedRequest>,
}

impl Storage {
    pub fn new(store: Store) -> Self {
        Self {
            is_disk_full: store.look_at_disk(),
            next_look_at_disk: Duration::ZERO,
            store,
            fault: None,
            next_retry: Duration::ZERO,
            unsaved_request: None,
        }
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    pub fn is_disk_full(&self) -> bool {
        self.is_disk_full
    }

    pub fn fault(&self) -> Option<&Refusal> {
        self.fault.as_ref()
    }
}

impl Station {
    pub fn store(&self) -> &Store {
        &self.storage.store
    }

    /// A failure here raises no alert. It is for the start, which a failure ends.
    pub(super) fn write<T>(
        &mut self,
        operator: &str,
        write: impl FnOnce(&Change) -> Stored<T>,
    ) -> Stored<T> {
        let Storage {
            store,
            unsaved_request,
            ..
        } = &mut self.storage;
        let written = store.commit(self.now.utc, operator, |change| {
            let written = write(change)?;
            unsaved_request
                .iter()
                .try_for_each(|request| change.save_request(request, None))?;
            Ok(written)
        });
        self.stock.mark_stale();
        if written.is_ok() {
            *unsaved_request = None;
            self.pass_on_stored_events();
        }
        written
    }

    pub(super) fn commit<T>(
        &mut self,
        operator: &str,
        write: impl FnOnce(&Change) -> Stored<T>,
    ) -> Result<T, Refusal> {
        let written = self.write(operator, write).map_err(Refusal::from);
        if let Err(refusal) = &written {
            self.storage.next_retry = self.now.uptime + WRITE_RETRY_INTERVAL;
            if self.storage.fault.replace(refusal.clone()).is_none() {
                self.announce(
                    None,
                    AlertKind::Storage {
                        refusal: refusal.clone(),
                    },
                );
            }
        }
        written
    }

    /// Carries out a command once for its key. The key is written in the command's own commit, so
    /// that no crash can store the one without the other.
    pub(super) fn once(
        &mut self,
        request: KeyedRequest,
        execute: impl FnOnce(&mut Self) -> Reply,
    ) -> Reply {
        match self.store().earlier_reply(&request) {
            // A client's mistake with its keys must not keep a pump running.
            Ok(Some(Err(Refusal::KeyReused))) if request.is_stop => return execute(self),
            Ok(Some(reply)) => return reply,
            Err(error) if !request.is_stop => return Err(error.into()),
            _ => {}
        }
        self.storage.unsaved_request = Some(request.clone());
        let reply = execute(self);
        let is_saved = self.storage.unsaved_request.take().is_none();
        // A command that the disk refused was not done, so its repeat may try again.
        let may_be_repeated = !is_saved && matches!(reply, Err(Refusal::Storage { .. }));
        if !may_be_repeated && (!is_saved || reply != Ok(Accepted::default())) {
            // A failure has raised its alert, and the reply is true all the same.
            let _ = self.commit(CONSOLE, |change| {
                change.save_request(&request, Some(&reply))
            });
        }
        reply
    }

    /// Does a first part of a command that is safe to repeat. The command's key waits for a later
    /// commit, so that a crash after this part does not pass for the whole.
    pub(super) fn as_first_part<T>(&mut self, part: impl FnOnce(&mut Self) -> T) -> T {
        let request = self.storage.unsaved_request.take();
        let outcome = part(self);
        self.storage.unsaved_request = request;
        outcome
    }

    pub(super) fn look_after_storage(&mut self) {
        self.storage.store.note_alive(self.now.utc);
        if self.now.uptime >= self.storage.next_look_at_disk {
            self.storage.next_look_at_disk = self.now.uptime + DISK_INTERVAL;
            self.storage.is_disk_full = self.storage.store.look_at_disk();
        }
        if self.storage.fault.is_some() && self.now.uptime >= self.storage.next_retry {
            self.retry_writes();
        }
    }

    fn retry_writes(&mut self) {
        if !self.save_state(CONSOLE, None) {
            return;
        }
        for number in self.point_numbers() {
            self.commit_backlog(number);
        }
        if self.points.values().all(|point| point.backlog.is_empty()) {
            self.storage.fault = None;
        }
    }
}
