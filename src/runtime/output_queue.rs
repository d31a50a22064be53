//! The events of `headless` on their way out. A reader that stops reading never holds up the station.

use crossbeam_channel::Sender;
use serde_json::Value;

use crate::api::{Event, EventId, NumberedEvent, Reply};
use crate::station::Station;

pub(super) const QUEUE: usize = 16_384;
/// Running figures give way first, then other events; the rest of the queue is kept for replies.
const MAX_WITH_FLOW: usize = QUEUE / 4;
const MAX_WITH_EVENTS: usize = QUEUE / 2;

pub enum Output {
    /// A reply has the `id` of its command.
    Reply(Value, Reply),
    Event(Event),
}

pub(super) struct OutputQueue {
    queue: Sender<Output>,
    last_sent: EventId,
    /// While any are missed no event goes out, so that the sales stay in their order.
    missed: u64,
}

impl OutputQueue {
    pub fn new(queue: Sender<Output>) -> Self {
        Self {
            queue,
            last_sent: EventId::default(),
            missed: 0,
        }
    }

    fn send(&mut self, numbered: NumberedEvent) {
        self.last_sent = numbered.id;
        let _ = self.queue.try_send(Output::Event(numbered.event));
    }

    pub fn pass(&mut self, numbered: &NumberedEvent) {
        let is_beyond = |limit| self.missed > 0 || self.queue.len() >= limit;
        match numbered.event {
            Event::Flow { .. } if is_beyond(MAX_WITH_FLOW) => {}
            _ if is_beyond(MAX_WITH_EVENTS) => self.missed += 1,
            _ => self.send(numbered.clone()),
        }
    }

    /// The events about money come from the database, a few at a time, and then how things stand.
    pub fn catch_up(&mut self, station: &mut Station) {
        if self.missed == 0 || self.queue.len() >= MAX_WITH_FLOW {
            return;
        }
        match station.stored_events_after(self.last_sent) {
            Ok(stored) if stored.is_empty() => {
                station.repeat_state(std::mem::take(&mut self.missed))
            }
            Ok(stored) => stored.into_iter().for_each(|numbered| self.send(numbered)),
            Err(_) => {}
        }
    }
}
