//! The window against a real station on virtual time. Widgets are found by their labels.

mod books;
mod closing;
mod console;
mod counter;
mod in_view;
mod lost;
mod office;
mod price_lists;
mod setup;
mod shared;
mod welcome;

use egui::accesskit::Role as Widget;
use egui::{Event, Key, Rect, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use forecourt::api::Command;
use forecourt::domain::{Role, Tender, Terms};
use forecourt::testing::{VirtualStation, console_on};
use forecourt::ui::attention::Chime;
use forecourt::ui::console::Console;
use forecourt::ui::tokens;

use crate::counter::CounterRig;
use crate::{ONE, Rig, TWO, amount};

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
            harness: builder.build_ui_state(
                |ui, console: &mut Console<_>| {
                    console.guard_closing(ui.ctx());
                    console.show(ui);
                },
                console,
            ),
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
        self.rig().sign_in("Office", "9876").unwrap();
        self.draw();
        self
    }

    fn backend(&mut self) -> &mut VirtualStation {
        &mut self.harness.state_mut().backend
    }

    fn rig(&mut self) -> &mut Rig {
        &mut self.backend().rig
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
                // A dialog that has only just opened has not found its place yet.
                return self.draw();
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
