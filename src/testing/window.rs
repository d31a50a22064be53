//! The window's view of a station on virtual time.

use std::collections::VecDeque;
use std::sync::Arc;

use super::Rig;
use crate::sim::Simulator;
use crate::station::{Actor, Command, Reply, Snapshot};
use crate::ui::attention::Chime;
use crate::ui::console::Console;
use crate::ui::session::{Backend, Choice, Folders};

pub struct VirtualStation {
    pub rig: Rig,
    replies: VecDeque<(u64, Reply)>,
    folders: Folders,
    pub chimes: Vec<Chime>,
}

impl Backend for VirtualStation {
    fn snapshot(&mut self) -> Arc<Snapshot> {
        Arc::new(self.rig.station().snapshot())
    }

    fn send(&mut self, ticket: u64, command: Command) {
        self.replies
            .push_back((ticket, self.rig.command_by(Actor::Window, command)));
    }

    fn next_reply(&mut self) -> Option<(u64, Reply)> {
        self.replies.pop_front()
    }

    fn chime(&mut self, chime: Chime) {
        self.chimes.push(chime);
    }

    fn has_ended(&self) -> bool {
        false
    }

    fn simulator(&self) -> &Simulator {
        &self.rig.simulator
    }

    fn monitors(&self) -> crate::line::Monitors {
        self.rig.monitors.clone().unwrap_or_default()
    }

    fn folders(&self) -> &Folders {
        &self.folders
    }
}

pub fn console_on(rig: Rig) -> Console<VirtualStation> {
    let folders = Folders {
        data: rig.data().into(),
        exports: rig.data().join("exports"),
        choose: |_| Choice::Unavailable,
        open: |_| false,
    };
    Console::new(VirtualStation {
        rig,
        replies: VecDeque::new(),
        folders,
        chimes: Vec::new(),
    })
}
