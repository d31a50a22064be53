//! Closing the window.

use egui::{ViewportCommand, ViewportEvent, ViewportId};
use forecourt::api::StationPlace;

use super::*;

impl Window {
    /// Presses the window's own close button, and returns true if nothing holds the window open.
    fn closes(&mut self) -> bool {
        let viewport = self
            .harness
            .input_mut()
            .viewports
            .entry(ViewportId::ROOT)
            .or_default();
        viewport.events.push(ViewportEvent::Close);
        self.harness.step();
        let commands = &self.harness.output().viewport_output[&ViewportId::ROOT].commands;
        let is_held = commands.contains(&ViewportCommand::CancelClose);
        self.draw();
        !is_held
    }

    fn fuelling() -> Self {
        let mut window = Self::usual().calling();
        window.tap("Authorise pump 1");
        window.wait(2);
        window
    }
}

#[test]
fn a_window_that_runs_the_station_asks_before_it_closes_during_a_sale() {
    let mut window = Window::fuelling();
    assert!(!window.closes() && !window.closes());
    assert!(window.shows("A sale is open at pump 1."));
    window.press(Key::Enter);
    assert!(!window.shows("Close Forecourt?"));
    assert!(!window.closes());
    window.tap("Close anyway");
    assert!(window.closes());
}

#[test]
fn a_window_closes_at_once_if_no_sale_is_open_or_the_station_outlives_it() {
    assert!(Window::usual().closes());
    for place in [StationPlace::OnThisComputer, StationPlace::Elsewhere] {
        let mut window = Window::fuelling();
        window.backend().place = place;
        assert!(window.closes());
    }
}
