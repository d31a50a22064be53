//! How clients reach a running station.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock};

use crossbeam_channel::{Sender, TrySendError, bounded};
use tokio::sync::{broadcast, watch};

use super::router::Router;
use super::station_worker::StationWorker;
use super::{StationQueries, lock};
use crate::api::{Call, ClientId, Command, EventId, NumberedEvent, Refusal, Reply, Snapshot};
use crate::protocol::{Request, Task};
use crate::sim::Simulator;
use crate::station::Station;
use crate::store::{RequestKey, Stored};

/// A listener that falls further behind than this reads the events about money from the database.
const EVENT_BACKLOG: usize = 4096;
const STOP_KEYS_KEPT: u16 = 2000;

pub(super) enum Input {
    Call(Box<Call>, Box<dyn FnOnce(Reply) + Send>),
    /// The station's thread runs this between two commands.
    Visit(Box<dyn FnOnce(&mut StationWorker) + Send>),
    End,
}

#[derive(Clone)]
pub struct Published {
    /// Each new snapshot has a higher version.
    pub version: u64,
    pub snapshot: Arc<Snapshot>,
}

/// The start of one client's events. No event falls between `last_event` and `live`.
pub struct Subscription {
    pub last_event: EventId,
    pub states: Vec<NumberedEvent>,
    pub live: broadcast::Receiver<Arc<NumberedEvent>>,
}

pub(super) struct Shared {
    /// The station builds snapshots only while this has a receiver.
    pub snapshots: watch::Sender<Published>,
    pub events: broadcast::Sender<Arc<NumberedEvent>>,
    pub queries: Arc<StationQueries>,
    wake: OnceLock<Box<dyn Fn() + Send + Sync>>,
    stop_keys: Mutex<VecDeque<RequestKey>>,
    end: OnceLock<Refusal>,
}

impl Shared {
    pub fn new(station: &Station, simulator: &Simulator, queries: StationQueries) -> Stored<Self> {
        let snapshot = Arc::new(Snapshot {
            simulator: simulator.view(),
            ..station.snapshot()
        });
        Ok(Self {
            snapshots: watch::Sender::new(Published {
                version: 0,
                snapshot,
            }),
            events: broadcast::Sender::new(EVENT_BACKLOG),
            queries: Arc::new(queries),
            wake: OnceLock::new(),
            stop_keys: Mutex::new(station.store().latest_stop_keys(STOP_KEYS_KEPT)?.into()),
            end: OnceLock::new(),
        })
    }

    pub fn wake(&self) {
        self.wake.get().iter().for_each(|wake| wake());
    }

    pub fn end(&self, panic: Option<String>) {
        self.end.get_or_init(|| {
            panic.map_or_else(ended, |message| Refusal::NotRunning {
                reason: format!(
                    "It has failed with this message: {message}. Start it again; no sale is lost."
                ),
            })
        });
        self.wake();
    }

    /// A repeat of an old stop must not stop the next customer.
    fn is_repeated_stop(&self, call: &Call) -> bool {
        let Some(key) = call.idempotency_key.clone() else {
            return false;
        };
        let key = RequestKey {
            client: call.actor.id(),
            key,
        };
        let mut keys = lock(&self.stop_keys);
        if keys.contains(&key) {
            return true;
        } else if keys.len() >= STOP_KEYS_KEPT.into() {
            keys.pop_front();
        }
        keys.push_back(key);
        false
    }
}

fn ended() -> Refusal {
    Refusal::NotRunning {
        reason: "It has been ended.".into(),
    }
}

#[derive(Clone)]
pub struct Handle {
    router: Router,
    inputs: Sender<Input>,
    shared: Arc<Shared>,
}

impl Handle {
    pub(super) fn new(router: Router, inputs: Sender<Input>, shared: Arc<Shared>) -> Self {
        Self {
            router,
            inputs,
            shared,
        }
    }

    /// A stop goes straight to the loops as well, as the station may be waiting for the disk.
    fn hurry_stop(&self, call: &Call) {
        let request = match call.command {
            Command::Stop { point } => Request::Point(point, Task::Stop),
            Command::StopAll => Request::StopAll,
            _ => return,
        };
        if call.actor.may_stop() && !self.shared.is_repeated_stop(call) {
            self.router.send_if_room(&request);
        }
    }

    fn put(&self, input: Input) -> Result<(), Refusal> {
        self.inputs.send(input).map_err(|_| ended())
    }

    /// Waits for room in the queue. `answer` runs on the station's thread, and so must not wait.
    pub fn send(
        &self,
        call: Call,
        answer: impl FnOnce(Reply) + Send + 'static,
    ) -> Result<(), Refusal> {
        self.hurry_stop(&call);
        self.put(Input::Call(call.into(), Box::new(answer)))
    }

    /// Is like [`Self::send`], for a thread that must never wait.
    pub fn send_if_room(
        &self,
        call: Call,
        answer: impl FnOnce(Reply) + Send + 'static,
    ) -> Result<(), Refusal> {
        self.hurry_stop(&call);
        self.inputs
            .try_send(Input::Call(call.into(), Box::new(answer)))
            .map_err(|error| match error {
                TrySendError::Full(_) => Refusal::Busy,
                TrySendError::Disconnected(_) => ended(),
            })
    }

    /// Waits for the reply.
    pub fn call(&self, call: Call) -> Reply {
        let (sender, reply) = bounded(1);
        self.send(call, move |reply| drop(sender.send(reply)))?;
        self.wait_for(&reply)?
    }

    /// A queued input outlives a failed station, so its sender would never be dropped.
    fn wait_for<T>(&self, result: &crossbeam_channel::Receiver<T>) -> Result<T, Refusal> {
        loop {
            match result.recv_timeout(std::time::Duration::from_millis(200)) {
                Err(error) if error.is_timeout() && self.ended().is_none() => {}
                other => return other.map_err(|_| self.ended().unwrap_or_else(ended)),
            }
        }
    }

    fn ask<T: Send + 'static>(
        &self,
        question: impl FnOnce(&mut StationWorker) -> T + Send + 'static,
    ) -> Result<T, Refusal> {
        let (sender, answer) = bounded(1);
        self.put(Input::Visit(Box::new(move |worker| {
            drop(sender.send(question(worker)))
        })))?;
        self.wait_for(&answer)
    }

    /// Runs `action` after the replies to all earlier commands.
    pub fn in_turn(&self, action: impl FnOnce() + Send + 'static) -> Result<(), Refusal> {
        self.put(Input::Visit(Box::new(|_| action())))
    }

    /// Waits for a new snapshot, and gives it with the id of the last event before it.
    pub fn standing(&self) -> Result<(Snapshot, EventId), Refusal> {
        self.ask(|worker| (worker.snapshot(), worker.station.last_event_id()))
    }

    pub fn subscribe(&self) -> Result<Subscription, Refusal> {
        self.ask(|worker| Subscription {
            last_event: worker.station.last_event_id(),
            states: worker.station.state_events(),
            live: worker.shared.events.subscribe(),
        })
    }

    /// Gives the events from now on.
    pub fn listen(&self) -> broadcast::Receiver<Arc<NumberedEvent>> {
        self.shared.events.subscribe()
    }

    /// Waits until the snapshot is up to date. It stays so while the receiver lives.
    pub fn watch(&self) -> Result<watch::Receiver<Published>, Refusal> {
        let receiver = self.shared.snapshots.subscribe();
        self.ask(StationWorker::publish_snapshot).map(|_| receiver)
    }

    /// The snapshot is out of date unless somebody watches.
    pub fn published(&self) -> Published {
        self.shared.snapshots.borrow().clone()
    }

    pub fn queries(&self) -> Arc<StationQueries> {
        self.shared.queries.clone()
    }

    /// Ends the client's locks and reservations.
    pub fn client_left(&self, client: ClientId) {
        let _ = self.put(Input::Visit(Box::new(move |worker| {
            worker.station.client_left(&client)
        })));
    }

    /// Gives the reason once the station's thread has ended.
    pub fn ended(&self) -> Option<Refusal> {
        self.shared.end.get().cloned()
    }

    pub(super) fn on_change(&self, wake: Box<dyn Fn() + Send + Sync>) {
        self.shared.wake.get_or_init(|| wake);
    }

    pub(super) fn ask_to_end(&self) {
        let _ = self.put(Input::End);
    }
}
