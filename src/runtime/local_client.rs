//! The client of a window in whose own process the station runs.

use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender, bounded};
use tokio::sync::watch;

use super::{COMMAND_QUEUE, Handle, Published};
use crate::api::{Actor, Call, Client, Command, Queries, Refusal, Reply, Snapshot, StationPlace};

/// `Owned` is whatever runs the station. It is dropped with the client, which ends the station.
pub struct LocalClient<Owned> {
    handle: Handle,
    snapshots: watch::Receiver<Published>,
    shown: Published,
    answer: Sender<(u64, Reply)>,
    replies: Receiver<(u64, Reply)>,
    _owned: Owned,
}

fn own_view(published: &Published) -> Published {
    let snapshot = published.snapshot.for_window(&Actor::own_window().id());
    Published {
        version: published.version,
        snapshot: Arc::new(snapshot),
    }
}

impl<Owned> LocalClient<Owned> {
    pub fn new(handle: Handle, owned: Owned) -> Result<Self, Refusal> {
        let (answer, replies) = bounded(4 * COMMAND_QUEUE);
        let snapshots = handle.watch()?;
        let shown = own_view(&handle.published());
        Ok(Self {
            handle,
            snapshots,
            shown,
            answer,
            replies,
            _owned: owned,
        })
    }
}

impl<Owned: Send> Client for LocalClient<Owned> {
    fn snapshot(&mut self) -> Arc<Snapshot> {
        let latest = self.snapshots.borrow().clone();
        if latest.version != self.shown.version {
            self.shown = own_view(&latest);
        }
        self.shown.snapshot.clone()
    }

    fn lost(&self) -> Option<Refusal> {
        self.handle.ended()
    }

    fn place(&self) -> StationPlace {
        StationPlace::InThisWindow
    }

    fn send(&mut self, ticket: u64, command: Command) {
        let answer = self.answer.clone();
        let call = Call::new(Actor::own_window(), command);
        if let Err(refusal) = self
            .handle
            .send_if_room(call, move |reply| drop(answer.try_send((ticket, reply))))
        {
            let _ = self.answer.try_send((ticket, Err(refusal)));
        }
    }

    fn next_reply(&mut self) -> Option<(u64, Reply)> {
        self.replies.try_recv().ok()
    }

    fn queries(&self) -> Arc<dyn Queries> {
        self.handle.queries()
    }

    fn on_change(&mut self, wake: Box<dyn Fn() + Send + Sync>) {
        self.handle.on_change(wake);
    }
}
