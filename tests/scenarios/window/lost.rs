//! A window that has lost its station.

use std::time::Duration;

use forecourt::api::Refusal;

use super::*;

fn unreachable() -> Option<Refusal> {
    Some(Refusal::Unreachable {
        reason: "the connection was refused".into(),
    })
}

#[test]
fn a_lost_station_replaces_every_tile_until_it_is_back() {
    let mut window = Window::usual().calling();
    window.tap("Authorise pump 1");
    window.wait(2);
    window.backend().lost = unreachable();
    window.draw();
    for words in [
        "No contact with the station",
        "the connection was refused",
        "own emergency stop",
        "They are old",
        "open at pump 1",
    ] {
        assert!(window.shows(words), "{words}");
    }
    assert!(!window.shows("Pump 1") && !window.shows("Loop A"));
    window.backend().lost = None;
    window.draw();
    assert!(window.shows("Pump 1: Fuelling") && !window.shows("No contact"));
}

#[test]
fn a_stop_that_cannot_reach_the_station_is_seen_to_fail() {
    let mut window = Window::usual();
    window.backend().lost = Some(Refusal::NotRunning {
        reason: "It panicked.".into(),
    });
    window.draw();
    let mentions = |window: &Window| {
        window
            .harness
            .query_all_by_label_contains("It panicked.")
            .count()
    };
    let before = mentions(&window);
    window.tap("Stop all pumps");
    assert!(before > 0 && mentions(&window) > before);
}

#[test]
fn a_dialog_keeps_what_was_typed_and_takes_no_keys_while_the_station_is_lost() {
    let mut window = Window::usual().with_a_sale();
    window.type_text("/");
    window.type_text("20");
    window.backend().lost = unreachable();
    window.type_text("5");
    assert!(!window.shows("Payment for pump 1"));
    window.backend().lost = None;
    window.draw();
    assert!(window.shows("Change 6.11 EUR"));
}

#[test]
fn the_loss_sounds_one_alarm_and_an_old_call_stays_silent() {
    let mut window = Window::usual().calling();
    window.backend().lost = unreachable();
    let context = window.harness.ctx.clone();
    for second in [0, 30, 60] {
        window
            .harness
            .state_mut()
            .call_attention(&context, Duration::from_secs(second));
    }
    assert_eq!(window.backend().chimes, [Chime::Alarm]);
}
