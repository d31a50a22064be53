//! Selling, totals, service and loads.

use forecourt::api::{PointState, PumpAction};
use forecourt::domain::Hose;
use forecourt::ui::tokens::TARGET;
use serde_json::json;

use super::*;
use crate::bays::BaysRig;
use crate::{LINKS, bay_site, site_with};

#[test]
fn a_calling_pump_is_authorised_with_one_tap_and_paid_with_two() {
    let mut window = Window::usual().calling();
    window.tap("Authorise pump 1");
    assert!(window.shows("Pump 1: Sending…"));
    window.wait(2);
    assert!(window.shows("Pump 1: Fuelling"));
    window.finish_delivery();
    window.tap("Pay 13.89 on pump 1, sale 1");
    window.tap("Cash");
    assert_eq!(window.rig().sales()[0].tender(), Some(Tender::Cash));
    assert!(window.shows("Pump 1: Idle") && !window.shows("Payment for pump 1"));
}

#[test]
fn a_calling_pump_is_authorised_with_one_key() {
    let mut window = Window::usual();
    window.rig().lift(TWO, 1, "10");
    window.wait(2);
    window.press(Key::Space);
    window.wait(2);
    assert!(window.shows("Pump 2: Fuelling") && window.shows("Pump 1: Idle"));
}

#[test]
fn a_preset_is_made_on_the_keypad() {
    let mut window = Window::usual().calling();
    for label in [
        "Preset…",
        "Key 7",
        "Key 9",
        "Erase",
        "Key .",
        "Key 5",
        "Diesel",
        "Authorise up to 7.50 EUR",
    ] {
        window.tap(label);
    }
    window.finish_delivery();
    assert_eq!(window.rig().sales()[0].figures.money, amount("7.50"));
}

#[test]
fn an_empty_or_ambiguous_preset_is_refused_with_its_reason() {
    let mut window = Window::usual().calling();
    window.press(Key::P);
    window.press(Key::Enter);
    assert!(window.shows("Type an amount"));
    window.type_text("1,000");
    window.press(Key::Enter);
    assert!(window.shows("could mean 1000 or 1"));
    assert_eq!(window.rig().view(ONE).terms, None);
    for label in ["Volume", "10 L", "Authorise up to 10.00 L"] {
        window.tap(label);
    }
    assert!(window.shows("Up to 10.00 L"));
}

#[test]
fn a_second_tap_on_stop_does_not_resume() {
    let mut window = Window::usual().calling();
    window.tap("Authorise");
    window.wait(3);
    for _ in 0..2 {
        window.tap("Stop");
        window.wait(1);
    }
    assert!(window.shows("Pump 1: Stopped"));
    window.tap("Resume");
    window.wait(1);
    assert!(window.shows("Pump 1: Fuelling"));
}

#[test]
fn stop_all_works_over_every_dialog_and_names_a_silent_pump() {
    for opener in [
        Key::P,
        Key::Y,
        Key::F1,
        Key::F2,
        Key::F3,
        Key::F4,
        Key::F5,
        Key::F6,
        Key::F8,
    ] {
        let mut window = Window::usual();
        window.rig().act(TWO, PumpAction::Cable { plugged: false });
        window.press(opener);
        window.tap("Stop all pumps");
        window.wait(5);
        assert!(window.shows("Stop not confirmed by pump 2"));
        window.tap("End the stop");
        assert!(!window.rig().station().snapshot().all_stopped);
    }
}

#[test]
fn a_refused_key_says_why() {
    let mut window = Window::usual();
    window.type_text("2");
    window.press(Key::R);
    assert!(window.shows("Pump 2 is not stopped, so there is nothing to resume."));
}

#[test]
fn the_totals_dialog_reads_the_meters_anew() {
    let mut window = Window::usual();
    window.rig().dispenser(ONE, |dispenser| {
        dispenser
            .meters
            .insert(Hose(1), (amount("412323.83"), amount("805059.11")))
    });
    window.tap("Totals");
    assert!(window.shows("reading…"));
    window.wait(3);
    assert!(window.shows("412323.83 L") && window.shows("805059.11 EUR"));
}

#[test]
fn the_service_panel_shows_an_answer_in_words() {
    let mut window = Window::usual();
    window.tap("Service…");
    window.tap("Type and settings");
    window.wait(2);
    assert!(window.shows("2 grades, each on its own hose"));
}

#[test]
fn a_pump_with_no_running_figures_no_resume_and_no_meter_says_so() {
    let point = json!({"number": 1, "address": 1, "grades": [2], "simulate": "standard"});
    let rig = Rig::ready(&site_with(
        json!({"protocol": "pumalan", "points": [point]}),
    ));
    let mut window = Window::open(rig, 1024.0, 768.0);
    window.rig().lift(ONE, 1, "10");
    window.wait(2);
    window.tap("Authorise pump 1");
    window.wait(3);
    assert!(
        window.shows("This pump gives no running figures") && window.shows("A stop ends the sale")
    );
    window.tap("Totals");
    assert!(window.shows("no meter"));
}

#[test]
fn a_service_command_that_changes_the_pump_asks_first() {
    let point = json!({"number": 1, "address": 1, "grades": [1, 2]});
    let rig = Rig::ready(&site_with(
        json!({"protocol": "pumalan", "points": [point]}),
    ));
    let mut window = Window::open(rig, 1024.0, 768.0).with_manager();
    for label in ["Service…", "Set a parameter", "Key 7", "Space", "Key 3"] {
        window.tap(label);
    }
    assert!(window.shows("This changes the equipment"));
    window.tap("Send");
    window.wait(1);
    assert_eq!(
        window.rig().service(ONE, "parameter", "7"),
        ["Parameter 7: 3"]
    );
}

#[test]
fn the_simulator_panel_lifts_a_nozzle_and_pulls_a_cable() {
    let mut window = Window::usual();
    window.tap("Simulator");
    for (label, state) in [
        ("Lift nozzle 2", PointState::Calling),
        ("Hang up", PointState::Idle),
        ("Pull cable", PointState::Offline),
        ("Plug in", PointState::Idle),
    ] {
        window.tap(label);
        window.wait(5);
        assert_eq!(window.rig().view(ONE).state, state);
    }
}

#[test]
fn every_button_is_a_fingertip_wide_and_inside_the_smallest_window() {
    let mut window = Window::usual();
    for _ in 0..2 {
        window.rig().sell(ONE, 1, "3", Terms::default());
    }
    let screen = Rect::from_min_size(egui::Pos2::ZERO, vec2(1024.0, 768.0));
    for key in [
        Key::Escape,
        Key::P,
        Key::T,
        Key::B,
        Key::E,
        Key::X,
        Key::F1,
        Key::F2,
        Key::F3,
        Key::F4,
        Key::F5,
        Key::F6,
        Key::F7,
    ] {
        window.press(Key::Escape);
        window.press(key);
        for (label, place) in window.buttons() {
            assert!(
                place.size().min_elem() >= TARGET && screen.contains_rect(place),
                "{label}: {place:?}"
            );
        }
    }
}

#[test]
fn sixteen_points_are_all_in_view_in_half_of_a_full_hd_screen() {
    let points: Vec<_> = (1..=16)
        .map(|number| json!({"number": number, "address": number, "grades": [1]}))
        .collect();
    let rig = Rig::ready(&site_with(
        json!({"protocol": "two-wire", "points": points}),
    ));
    let window = Window::open(rig, 1920.0, 680.0);
    let tiles = window
        .buttons()
        .into_iter()
        .filter(|(label, _)| label.starts_with("Pump "));
    assert_eq!(
        tiles
            .filter(|(_, rect)| rect.bottom() < 680.0 - 160.0)
            .count(),
        16
    );
}

#[test]
fn three_compartments_go_from_the_load_dialog_to_their_bill_of_lading_on_each_link() {
    for link in LINKS {
        let mut window = Window::open(Rig::ready(&bay_site(link, "scheduled")), 1024.0, 768.0);
        window.rig().bring_tanker();
        window.wait(2);
        window.tap("Load at arm 1");
        window.tap("Key A");
        window.type_text("B 123");
        window.tap("Bottom loading");
        window.tap("Quantity of row 1");
        window.type_text("500");
        for (row, quantity) in [(2, "300"), (3, "2.000")] {
            window.tap("Add a compartment");
            window.type_text(quantity);
            window.tap(&format!("Arm of row {row}"));
        }
        window.tap("Authorise 3 compartments");
        assert!(window.shows("Row 3: \"2.000\" could mean 2000 or 2."));
        window.press(Key::Delete);
        window.type_text("200");
        window.tap("Recipe of row 3");
        window.tap("Key 4");
        window.tap("Authorise 3 compartments");
        window.wait(8);
        assert!(window.shows("Arm 1: Loading") && window.shows("Arm 2: Authorised"));
        window.rig().finish_load();
        window.draw();

        window.tap("Bill at arm 2");
        window.await_text("1410.00 EUR");
        window.await_text("AB 123");
        window.tap("Print…");
        window.await_text("bill-of-lading-1.html");
        let page =
            std::fs::read_to_string(window.rig().data().join("exports/bill-of-lading-1.html"))
                .unwrap();
        assert!(
            page.contains("Arm 1, recipe 4, batch 2") && page.contains("<dd>bottom</dd>"),
            "{page}"
        );
        window.tap("Account");
        let tenders: Vec<_> = window
            .rig()
            .sales()
            .iter()
            .map(|sale| sale.tender())
            .collect();
        assert_eq!(tenders, [Some(Tender::Account); 3]);
    }
}

#[test]
fn a_driver_is_refused_from_the_side_panel_with_a_reason() {
    let mut window = Window::open(
        Rig::ready(&bay_site("1010-slip", "prompting")),
        1024.0,
        768.0,
    );
    window.rig().bring_tanker();
    window.wait(2);
    assert!(window.shows("Driver 4711"));
    window.tap("Refuse…");
    window.type_text("NO PERMIT");
    window.tap("Send");
    window.wait(2);
    assert!(!window.shows("Send"));
    assert_eq!(
        window.rig().simulator.view().pumps[0]
            .bay
            .as_ref()
            .unwrap()
            .text,
        "NO PERMIT"
    );
}
