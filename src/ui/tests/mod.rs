//! The window against a real station on virtual time. Widgets are found by their labels.

#[path = "../../../benches/window.rs"]
mod benches;
mod console;
mod counter;
mod office;
mod setup;

use std::collections::VecDeque;
use std::sync::Arc;

use egui::accesskit::Role as Widget;
use egui::{Event, Key, Rect, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

use super::attention::Chime;
use super::console::Console;
use super::session::{Backend, Choice, Folders};
use super::tokens;
use crate::domain::{Role, Tender, Terms};
use crate::scenarios::{ONE, Rig, TWO, amount};
use crate::sim::{Action, Simulator};
use crate::station::{Actor, Command, Reply, Snapshot};

struct VirtualStation {
    rig: Rig,
    replies: VecDeque<(u64, Reply)>,
    folders: Folders,
    chimes: Vec<Chime>,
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

fn console_on(rig: Rig) -> Console<VirtualStation> {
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

struct Window<Screen: 'static = Console<VirtualStation>> {
    harness: Harness<'static, Screen>,
    touches: usize,
}

impl Window {
    fn open(rig: Rig, width: f32, height: f32) -> Self {
        let console = console_on(rig);
        let builder = Harness::builder()
            .with_size(vec2(width, height))
            .with_context_setup(tokens::install);
        let mut window = Self {
            harness: builder
                .build_ui_state(|ui, console: &mut Console<_>| console.show(ui), console),
            touches: 0,
        };
        window.draw();
        window
    }

    fn usual() -> Self {
        Self::open(Rig::usual(), 1024.0, 768.0)
    }

    fn with_manager(mut self) -> Self {
        self.rig().add_person("Office", Role::Manager, "9876");
        self
    }

    fn rig(&mut self) -> &mut Rig {
        &mut self.harness.state_mut().backend.rig
    }

    fn wait(&mut self, seconds: u64) {
        self.rig().run_seconds(seconds);
        self.draw();
    }

    fn calling(mut self) -> Self {
        self.rig().lift(ONE, 2, "10");
        self.wait(2);
        self
    }

    fn finish_delivery(&mut self) {
        self.rig().await_fuel(ONE);
        self.rig().finish_delivery(ONE);
        self.draw();
    }
}

impl<Screen> Window<Screen> {
    fn draw(&mut self) {
        self.harness.run_steps(4);
    }

    #[track_caller]
    fn tap(&mut self, label: &str) {
        self.harness
            .get_by_role_and_label(Widget::Button, label)
            .click();
        self.touches += 1;
        self.draw();
    }

    fn press(&mut self, key: Key) {
        self.harness.key_press(key);
        self.touches += 1;
        self.draw();
    }

    fn type_text(&mut self, text: &str) {
        self.harness.event(Event::Text(text.into()));
        self.touches += text.len();
        self.draw();
    }

    fn shows(&self, text: &str) -> bool {
        self.harness
            .query_all_by_label_contains(text)
            .next()
            .is_some()
    }

    /// For what a background thread brings.
    #[track_caller]
    fn await_text(&mut self, text: &str) {
        for _ in 0..3000 {
            self.draw();
            if self.shows(text) {
                return;
            }
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        panic!("never shown: {text}");
    }

    fn buttons(&self) -> Vec<(String, Rect)> {
        let buttons = self.harness.query_all_by_role(Widget::Button);
        buttons
            .map(|node| {
                (
                    node.accesskit_node().label().unwrap_or_default(),
                    node.rect(),
                )
            })
            .collect()
    }
}
