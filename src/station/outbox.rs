//! What the station has for the runtime: numbered events, and work that needs a thread or a file.

use super::{SiteOrder, Station};
use crate::api::{AlertKind, Event, EventId, NumberedEvent, SimulatorRequest};
use crate::store::Stored;

/// A commit adds only a few stored events, and a longer backlog is read in several goes.
const STORED_EVENTS_AT_ONCE: u16 = 500;

pub(super) struct Outbox {
    events: Vec<NumberedEvent>,
    last_id: EventId,
    pub site_order: Option<SiteOrder>,
    pub simulator_requests: Vec<SimulatorRequest>,
}

impl Outbox {
    pub fn new(start: EventId) -> Self {
        Self {
            events: Vec::new(),
            last_id: start,
            site_order: None,
            simulator_requests: Vec::new(),
        }
    }

    fn number(&mut self, event: Event) -> NumberedEvent {
        self.last_id = self.last_id.next();
        NumberedEvent {
            id: self.last_id,
            event,
        }
    }

    pub fn push(&mut self, event: Event) {
        let numbered = self.number(event);
        self.events.push(numbered);
    }

    pub fn extend(&mut self, events: impl IntoIterator<Item = Event>) {
        events.into_iter().for_each(|event| self.push(event));
    }
}

impl Station {
    pub fn take_events(&mut self) -> Vec<NumberedEvent> {
        std::mem::take(&mut self.outbox.events)
    }

    pub fn take_simulator_requests(&mut self) -> Vec<SimulatorRequest> {
        std::mem::take(&mut self.outbox.simulator_requests)
    }

    pub fn last_event_id(&self) -> EventId {
        self.outbox.last_id
    }

    /// Gives the next few of the events about money that came after that one.
    pub fn stored_events_after(&self, last: EventId) -> Stored<Vec<NumberedEvent>> {
        self.store()
            .events_after(last, STORED_EVENTS_AT_ONCE, &self.site.facts)
    }

    /// Events about money come from the database, so a client that resumes gets the very same ones.
    /// What cannot be read now is read after the next commit.
    pub(super) fn pass_on_stored_events(&mut self) {
        for stored in self
            .stored_events_after(self.outbox.last_id)
            .unwrap_or_default()
        {
            self.outbox.last_id = stored.id;
            self.outbox.events.push(stored);
        }
    }

    /// Gives each point's state, for one client that has just begun to listen.
    pub fn state_events(&mut self) -> Vec<NumberedEvent> {
        let state = |point: &super::Point| {
            Some(Event::State {
                point: point.config.number,
                state: point.reported_state?,
            })
        };
        let states = self.points.values().filter_map(state);
        states.map(|event| self.outbox.number(event)).collect()
    }

    /// Tells how things stand again, for a reader of `headless` that has missed events.
    pub fn repeat_state(&mut self, missed: u64) {
        self.announce(None, AlertKind::LinesDropped { count: missed });
        let states = self.state_events();
        self.outbox.events.extend(states);
        self.recall_change_owed(|_| true);
        self.recall_change_in_doubt();
    }
}
