//! The client of a window whose station runs in another process.

mod link;
mod target;

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, bounded};
use http_body_util::BodyExt;
use hyper::body::Incoming;
pub use link::Link;
use serde::Deserialize;
use serde_json::Value;
pub use target::Target;
use tokio::sync::mpsc;
use tokio::task::AbortHandle;
use tokio::time::{sleep, timeout};

use self::link::unreachable;
use super::window::{Update, VersionedReply};
use crate::api::{Client, Command, Queries, Refusal, Reply, Snapshot, StationPlace};
use crate::runtime::lock;

/// The station sends a line every 0.4 s, so this much silence means that it is lost.
const SILENCE: Duration = Duration::from_millis(1500);
const RETRY_INTERVAL: Duration = Duration::from_millis(250);
/// A command that is older than this is not sent any more, as the forecourt has changed since.
const COMMAND_LIFE: Duration = Duration::from_secs(5);
const QUEUE: usize = 256;

struct View {
    version: u64,
    snapshot: Arc<Snapshot>,
    lost: Option<Refusal>,
}

struct Shared {
    link: Link,
    view: Mutex<View>,
    unanswered: AtomicUsize,
    answer: Sender<(u64, Reply)>,
    wake: OnceLock<Box<dyn Fn() + Send + Sync>>,
}

struct Queued {
    ticket: u64,
    command: Command,
    since: Instant,
}

pub struct RemoteClient {
    shared: Arc<Shared>,
    commands: mpsc::Sender<Queued>,
    replies: Receiver<(u64, Reply)>,
    follower: AbortHandle,
}

struct SnapshotStream {
    body: Incoming,
    unread: Vec<u8>,
    document: Value,
}

impl SnapshotStream {
    async fn open(link: &Link) -> Result<Self, Refusal> {
        let response = timeout(2 * SILENCE, link.post("/window/snapshots", &(), None)).await;
        Ok(Self {
            body: response.map_err(|_| silent())??.into_body(),
            unread: Vec::new(),
            document: Value::Null,
        })
    }

    /// Gives the next version, with its snapshot unless that is the same as before.
    async fn next(&mut self) -> Result<(u64, Option<Arc<Snapshot>>), Refusal> {
        let end = loop {
            if let Some(end) = self.unread.iter().position(|byte| *byte == b'\n') {
                break end;
            }
            let frame = timeout(SILENCE, self.body.frame())
                .await
                .map_err(|_| silent())?;
            let frame = frame
                .and_then(Result::ok)
                .ok_or_else(|| unreachable("the connection has ended"))?;
            self.unread.extend(frame.into_data().unwrap_or_default());
        };
        let update: Update =
            serde_json::from_slice(self.unread.drain(..=end).as_slice()).map_err(unreachable)?;
        if update.patch.is_empty() {
            return Ok((update.version, None));
        }
        json_patch::patch(&mut self.document, &update.patch).map_err(unreachable)?;
        Ok((
            update.version,
            Some(
                Snapshot::deserialize(&self.document)
                    .map_err(unreachable)?
                    .into(),
            ),
        ))
    }
}

fn silent() -> Refusal {
    unreachable("it has fallen silent")
}

impl Shared {
    fn wake(&self) {
        self.wake.get().iter().for_each(|wake| wake());
    }

    fn reply(&self, ticket: u64, reply: Reply) {
        let _ = self.answer.try_send((ticket, reply));
        self.wake();
    }

    async fn read_until_lost(&self, mut stream: SnapshotStream) -> Refusal {
        loop {
            match stream.next().await {
                Ok((version, Some(snapshot))) => {
                    *lock(&self.view) = View {
                        version,
                        snapshot,
                        lost: None,
                    };
                    self.wake();
                }
                Ok((version, None)) => lock(&self.view).version = version,
                Err(refusal) => return refusal,
            }
        }
    }

    async fn follow(self: Arc<Self>, first: SnapshotStream) {
        let mut opened = Ok(first);
        loop {
            let reason = match opened {
                Ok(stream) => self.read_until_lost(stream).await,
                Err(refusal) => refusal,
            };
            lock(&self.view).lost = Some(reason);
            self.wake();
            sleep(RETRY_INTERVAL).await;
            opened = SnapshotStream::open(&self.link).await;
        }
    }

    /// Every try has the same key, so the station carries the command out once at most.
    async fn deliver(&self, command: &Command, key: &str, since: Instant) -> Reply {
        let VersionedReply { version, reply } = loop {
            let left = COMMAND_LIFE
                .checked_sub(since.elapsed())
                .ok_or(Refusal::NoAnswer)?;
            match timeout(left, self.link.ask("/window/command", command, Some(key))).await {
                Ok(Err(Refusal::Unreachable { .. })) | Err(_) => sleep(RETRY_INTERVAL).await,
                Ok(answer) => break answer?,
            }
        };
        // Whoever reads a reply should already see its effect.
        let answered = Instant::now();
        while lock(&self.view).version < version && answered.elapsed() < SILENCE {
            sleep(Duration::from_millis(2)).await;
        }
        reply
    }

    async fn deliver_in_order(self: Arc<Self>, mut commands: mpsc::Receiver<Queued>) {
        let mut count = 0_u64;
        while let Some(Queued {
            ticket,
            command,
            since,
        }) = commands.recv().await
        {
            count += 1;
            let reply = self.deliver(&command, &count.to_string(), since).await;
            self.unanswered.fetch_sub(1, Relaxed);
            self.reply(ticket, reply);
        }
    }
}

impl RemoteClient {
    /// Waits for the first snapshot.
    pub fn connect(link: Link) -> Result<Self, Refusal> {
        let runtime = link::runtime()?;
        let mut stream = runtime.block_on(SnapshotStream::open(&link))?;
        let (version, snapshot) = runtime.block_on(stream.next())?;
        let view = Mutex::new(View {
            version,
            snapshot: snapshot.ok_or_else(silent)?,
            lost: None,
        });
        let (answer, replies) = bounded(4 * QUEUE);
        let (commands, queue) = mpsc::channel(QUEUE);
        let shared = Arc::new(Shared {
            link,
            view,
            unanswered: AtomicUsize::new(0),
            answer,
            wake: OnceLock::new(),
        });
        runtime.spawn(shared.clone().deliver_in_order(queue));
        let follower = runtime.spawn(shared.clone().follow(stream)).abort_handle();
        Ok(Self {
            shared,
            commands,
            replies,
            follower,
        })
    }
}

impl Drop for RemoteClient {
    fn drop(&mut self) {
        self.follower.abort();
    }
}

impl Client for RemoteClient {
    fn snapshot(&mut self) -> Arc<Snapshot> {
        lock(&self.shared.view).snapshot.clone()
    }

    fn lost(&self) -> Option<Refusal> {
        lock(&self.shared.view).lost.clone()
    }

    fn place(&self) -> StationPlace {
        self.shared.link.place()
    }

    /// A stop is tried even while the station seems lost. If other commands are waiting, the stop
    /// goes out at once, and again in its turn, to follow an authorisation among them.
    fn send(&mut self, ticket: u64, command: Command) {
        if let Some(refusal) = self.lost().filter(|_| !command.is_stop()) {
            return self.shared.reply(ticket, Err(refusal));
        }
        let is_busy = self.shared.unanswered.fetch_add(1, Relaxed) > 0;
        if command.is_stop()
            && is_busy
            && let Ok(runtime) = link::runtime()
        {
            let (link, stop) = (self.shared.link.clone(), command.clone());
            runtime.spawn(async move {
                timeout(COMMAND_LIFE, link.post("/window/command", &stop, None))
                    .await
                    .is_ok()
            });
        }
        if self
            .commands
            .try_send(Queued {
                ticket,
                command,
                since: Instant::now(),
            })
            .is_err()
        {
            self.shared.unanswered.fetch_sub(1, Relaxed);
            self.shared.reply(ticket, Err(Refusal::Busy));
        }
    }

    fn next_reply(&mut self) -> Option<(u64, Reply)> {
        self.replies.try_recv().ok()
    }

    fn queries(&self) -> Arc<dyn Queries> {
        Arc::new(self.shared.link.clone())
    }

    fn on_change(&mut self, wake: Box<dyn Fn() + Send + Sync>) {
        self.shared.wake.get_or_init(|| wake);
    }
}
