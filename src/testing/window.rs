//! The window's view of a station on virtual time.

use std::collections::VecDeque;
use std::sync::Arc;

use super::Rig;
use crate::api::{Actor, Command, Queries, Refusal, Reply, Snapshot, StationPlace};
use crate::runtime::StationQueries;
use crate::ui::attention::Chime;
use crate::ui::console::Console;
use crate::ui::session::{Backend, Choice, Folders};

pub struct VirtualStation {
    pub rig: Rig,
    replies: VecDeque<(u64, Reply)>,
    folders: Folders,
    queries: Arc<StationQueries>,
    pub chimes: Vec<Chime>,
    pub place: StationPlace,
    /// While this is set, the window has no contact, and each command gets this refusal.
    pub lost: Option<Refusal>,
}

impl Backend for VirtualStation {
    fn snapshot(&mut self) -> Arc<Snapshot> {
        let mut snapshot = self
            .rig
            .station()
            .snapshot()
            .for_window(&Actor::own_window().id());
        snapshot.simulator = self.rig.simulator.view();
        self.queries.set_site(snapshot.site.clone());
        Arc::new(snapshot)
    }

    fn send(&mut self, ticket: u64, command: Command) {
        let reply = match &self.lost {
            Some(refusal) => Err(refusal.clone()),
            None => self.rig.command_by(Actor::own_window(), command),
        };
        for request in self.rig.station().take_simulator_requests() {
            self.rig.simulator.request(request);
        }
        self.replies.push_back((ticket, reply));
    }

    fn next_reply(&mut self) -> Option<(u64, Reply)> {
        self.replies.pop_front()
    }

    fn chime(&mut self, chime: Chime) {
        self.chimes.push(chime);
    }

    fn lost(&self) -> Option<Refusal> {
        self.lost.clone()
    }

    fn place(&self) -> StationPlace {
        self.place
    }

    fn queries(&self) -> Arc<dyn Queries> {
        self.queries.clone()
    }

    fn folders(&self) -> &Folders {
        &self.folders
    }
}

pub fn console_on(rig: Rig) -> Console<VirtualStation> {
    let folders = Folders {
        preferences: rig.data().into(),
        exports: rig.data().join("exports"),
        choose: |_| Choice::Unavailable,
        open: |_| false,
    };
    let monitors = rig.monitors.clone().unwrap_or_default();
    Console::new(VirtualStation {
        queries: Arc::new(StationQueries::new(rig.data().into(), monitors, None)),
        place: StationPlace::InThisWindow,
        lost: None,
        rig,
        replies: VecDeque::new(),
        folders,
        chimes: Vec::new(),
    })
}
