//! Every pump stays in view and within reach, on a crowded screen and behind a dialog.

use forecourt::api::PointState;
use serde_json::json;

use super::*;
use crate::kinds::KINDS;

fn window_with(count: u16, width: f32, height: f32) -> Window {
    let point =
        |number: u16| json!({"number": number, "address": (number - 1) % 16 + 1, "grades": [1]});
    let points: Vec<_> = (1..=count).map(point).collect();
    let config = |(index, points)| json!({"name": format!("L{index}"), "protocol": "two-wire", "port": "sim", "points": points});
    let mut site = KINDS[0].site();
    site["loops"] = points.chunks(16).enumerate().map(config).collect();
    let mut rig = Rig::ready(&site);
    rig.lift(forecourt::domain::PointNumber(count), 1, "50");
    rig.run_seconds(5);
    Window::open(rig, width, height)
}

fn points_in_view(window: &Window, bottom: f32) -> usize {
    let is_in_view = |(label, place): &&(String, Rect)| {
        label.starts_with("Pump ")
            && place.bottom() <= bottom
            && place.size().min_elem() >= tokens::TARGET
    };
    window.buttons().iter().filter(is_in_view).count()
}

#[test]
fn compact_tiles_keep_every_point_in_view_with_one_tap_to_authorise() {
    for (count, width, height) in [(32, 1024.0, 768.0), (64, 1920.0, 1080.0)] {
        let mut window = window_with(count, width, height);
        assert_eq!(points_in_view(&window, height - 160.0), usize::from(count));
        window.tap(&format!("Authorise pump {count}"));
        assert!(window.shows(&format!("Pump {count}: Sending…")));
    }
}

#[test]
fn a_calling_pump_is_never_the_one_that_is_left_out() {
    let mut window = window_with(160, 1024.0, 768.0);
    for _ in ["in the grid", "in the strip"] {
        let mut buttons = window.buttons().into_iter();
        assert!(
            buttons.any(|(label, place)| label == "Pump 160: Calling" && place.bottom() < 200.0)
        );
        window.press(Key::F1);
    }
}

#[test]
fn a_pump_is_stopped_in_two_touches_from_every_dialog() {
    let mut window = Window::usual().with_manager();
    window.rig().lift(TWO, 1, "900");
    window.wait(2);
    window.tap("Authorise pump 2");
    let office = [
        Key::F1,
        Key::F2,
        Key::F3,
        Key::F4,
        Key::F5,
        Key::F6,
        Key::F7,
        Key::F8,
        Key::H,
        Key::N,
        Key::K,
        Key::G,
        Key::U,
    ];
    for opener in [Key::P, Key::Y, Key::E, Key::V].into_iter().chain(office) {
        window.wait(3);
        window.tap("Pump 1: Idle");
        window.press(opener);
        window.tap("Pump 2: Fuelling");
        window.tap("Stop pump 2");
        window.wait(2);
        assert_eq!(
            window.rig().view(TWO).state,
            PointState::Stopped,
            "{opener:?}"
        );
        window.press(Key::Escape);
        window.tap("Resume");
    }
}

#[test]
fn a_half_typed_prepay_survives_authorising_another_pump() {
    let mut window = Window::usual();
    window.press(Key::Y);
    window.type_text("2");
    window.rig().lift(TWO, 1, "10");
    window.wait(2);
    window.tap("Pump 2: Calling");
    window.tap("Authorise pump 2");
    window.type_text("5");
    window.press(Key::Enter);
    assert_eq!(
        window.rig().view(ONE).open_prepay().unwrap().paid,
        amount("25")
    );
    assert!(window.rig().view(TWO).terms.is_some());
}

#[test]
fn a_button_that_has_only_just_appeared_ignores_a_tap_and_never_takes_anothers_place() {
    let mut window = Window::usual();
    window.rig().sell(ONE, 1, "2", Terms::default());
    window.draw();
    let place_of = |window: &Window, start| {
        window
            .buttons()
            .into_iter()
            .find(|(label, _)| label.starts_with(start))
            .unwrap()
            .1
    };
    let pay = place_of(&window, "Pay 2.92");
    window.rig().pay_all();
    window.rig().lift(ONE, 1, "10");
    window.rig().run_seconds(2);
    window.harness.step();
    let authorize = place_of(&window, "Authorise pump 1");
    assert!(!authorize.intersects(pay));
    let click = |pressed| Event::PointerButton {
        pos: authorize.center(),
        button: egui::PointerButton::Primary,
        pressed,
        modifiers: Default::default(),
    };
    window.harness.input_mut().events.extend([
        Event::PointerMoved(authorize.center()),
        click(true),
        click(false),
    ]);
    window.draw();
    assert_eq!(window.rig().view(ONE).terms, None);
    window.tap("Authorise pump 1");
    assert!(window.rig().view(ONE).terms.is_some());
}
