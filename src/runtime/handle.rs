//! How the window and `headless` reach a running station.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crossbeam_channel::Sender;

use super::router::Router;
use crate::protocol::{Request, Task};
use crate::station::{Actor, Command, Event, Reply, Snapshot};

/// Chosen by the sender of a command, and returned with its reply.
pub type Ticket = serde_json::Value;

pub enum Output {
    Reply(Ticket, Reply),
    /// A line that was no command, answered in its turn.
    Rejected(Ticket, String),
    Event(Event),
}

pub(super) enum Input {
    Command {
        ticket: Ticket,
        actor: Actor,
        command: Command,
    },
    Rejected(Ticket, String),
    End,
}

pub(super) struct Shared {
    pub snapshot: Arc<Snapshot>,
    pub on_change: Option<Box<dyn Fn() + Send>>,
}

impl Shared {
    pub fn new(snapshot: Snapshot) -> Self {
        Self {
            snapshot: Arc::new(snapshot),
            on_change: None,
        }
    }

    pub fn lock(shared: &Mutex<Self>) -> MutexGuard<'_, Self> {
        shared.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Clone)]
pub struct Handle {
    router: Router,
    inputs: Sender<Input>,
    shared: Arc<Mutex<Shared>>,
}

impl Handle {
    pub(super) fn new(router: Router, inputs: Sender<Input>, shared: Arc<Mutex<Shared>>) -> Self {
        Self {
            router,
            inputs,
            shared,
        }
    }

    /// A stop goes straight to the loops as well, as the station may be waiting for the disk.
    /// False if the station has ended.
    pub fn send(&self, ticket: Ticket, actor: Actor, command: Command) -> bool {
        match command {
            Command::Stop(point) => self.router.send_if_room(&Request::Point(point, Task::Stop)),
            Command::StopAll => self.router.send_if_room(&Request::StopAll),
            _ => {}
        }
        self.inputs
            .send(Input::Command {
                ticket,
                actor,
                command,
            })
            .is_ok()
    }

    /// Keeps the answer to a bad line in order with the replies around it.
    pub fn reject(&self, ticket: Ticket, reason: String) -> bool {
        self.inputs.send(Input::Rejected(ticket, reason)).is_ok()
    }

    pub fn snapshot(&self) -> Arc<Snapshot> {
        Shared::lock(&self.shared).snapshot.clone()
    }

    /// Snapshots are kept up to date only once this is set.
    pub fn watch(&self, on_change: impl Fn() + Send + 'static) {
        Shared::lock(&self.shared).on_change = Some(Box::new(on_change));
    }

    pub(super) fn ask_to_end(&self) {
        let _ = self.inputs.send(Input::End);
    }
}
