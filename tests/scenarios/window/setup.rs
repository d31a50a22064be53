//! The first set-up, later changes, proving and the lines.

use forecourt::api::{PumpAction, Refusal, StationPlace};
use forecourt::domain::{GradeId, Hose, site_file};

use super::welcome::FakeLauncher;
use super::*;
use crate::TWO;
use crate::commissioning::CommissioningRig;

impl<Screen> Window<Screen> {
    #[track_caller]
    fn fill(&mut self, fields: &[(&str, &str)]) {
        for (name, text) in fields {
            self.tap(name);
            self.press(Key::Delete);
            self.type_text(text);
        }
    }

    #[track_caller]
    fn tap_each(&mut self, labels: &[&str]) {
        labels.iter().for_each(|label| self.tap(label));
    }
}

#[test]
fn the_first_start_leads_to_a_site_file_and_lets_no_step_be_skipped() {
    let launcher = FakeLauncher::new(StationPlace::InThisWindow, Refusal::NotSetUp);
    let saved = &launcher.saved;
    let mut window = Window::launched_by(&launcher);
    window.tap("Set up this site");
    window.await_text("Name of the site");
    window.tap("Next");
    assert!(window.shows("Fill in \"Name of the site\""));
    // Tab goes to the next field, and typing replaces the time zone that is offered.
    window.type_text("Hill Road");
    for text in ["mxn", "mexico city"] {
        window.press(Key::Tab);
        window.type_text(text);
    }
    window.tap_each(&["Next", "Next"]);
    assert!(window.shows("Add at least one grade first"));
    for (name, price) in [("Magna", "23,49"), ("Premium", "25.1")] {
        window.tap("Add a grade…");
        window.fill(&[("Name", name), ("Price", price)]);
        window.tap("Add the grade");
    }
    window.tap_each(&[
        "Next",
        "Add a loop…",
        "Simulated pumps",
        "PumaLAN",
        "Look for pumps",
    ]);
    window.await_text("Address 2 · PumaLAN head");
    window.tap("Stop looking");
    window.await_text("Add 2 pumps");
    window.tap_each(&[
        "Address 1 · PumaLAN head, several products",
        "Add 1 pump",
        "Pump 1 · Magna, Premium",
        "Premium",
        "Hose 2",
        "Nothing",
        "Done",
        "Next",
    ]);
    window.fill(&[
        ("Manager's name", "Office"),
        ("PIN", "123"),
        ("PIN again", "123"),
    ]);
    window.tap("Start the console");
    assert!(window.shows("A PIN is 4 to 12 digits") && saved.lock().unwrap().is_none());
    window.fill(&[("PIN", "1234"), ("PIN again", "1234")]);
    window.tap("Start the console");
    window.await_text("Prove the pumps");
    let expected = serde_json::json!({
        "name": "Hill Road", "currency": {"code": "MXN", "decimals": 2}, "volume_unit": "litre", "time_zone": "America/Mexico_City",
        "grades": [{"id": 5, "name": "Magna", "price": "23.49"}, {"id": 6, "name": "Premium", "price": "25.10"}],
        "loops": [{"name": "A", "protocol": "pumalan", "port": "sim", "points": [
            {"number": 1, "address": 2, "grades": [6], "format": {"price_decimals": 2, "money_decimals": 2}},
        ]}],
    });
    assert_eq!(
        site_file::write(&saved.lock().unwrap().take().unwrap())
            .parse::<serde_json::Value>()
            .unwrap(),
        expected
    );
}

#[test]
fn settings_are_not_dropped_unwarned_and_a_sold_grade_keeps_its_id() {
    let mut window = Window::usual().with_manager();
    window.tap_each(&["Set-up", "Settings", "Grades", "Diesel", "Remove"]);
    assert!(window.shows("This grade is on a hose of pump 1 and 2"));
    window.tap_each(&["Back", "Pumps"]);
    for pump in ["Pump 1 · Unleaded, Diesel", "Pump 2 · Unleaded, Diesel"] {
        window.tap_each(&[pump, "Hose 2", "Nothing", "Done"]);
    }
    window.tap_each(&["Grades", "Diesel", "Remove", "Add a grade…"]);
    window.fill(&[("Name", "Gas"), ("Price", "0.799")]);
    window.tap("Add the grade");
    window.press(Key::Escape);
    assert!(window.shows("The changes are not saved"));
    window.tap("Save the settings");
    let grades: Vec<_> = window
        .rig()
        .site
        .grades
        .iter()
        .map(|grade| (grade.id.0, grade.name.clone()))
        .collect();
    assert_eq!(grades, [(1, "Unleaded".into()), (3, "Gas".into())]);
    assert!(window.shows("Save a support bundle"));
}

#[test]
fn a_test_delivery_finds_crossed_hoses_and_one_tap_mends_them() {
    let mut window = Window::usual().with_manager();
    window
        .rig()
        .edit_site(|site| site.loops[0].points[0].grades.reverse())
        .unwrap();
    window.wait(20);
    window.tap_each(&["Set-up", "Prove the pumps", "Prove pump 1"]);
    for (money, price, outcome) in [
        ("2.78", "1.389", "which the console sold as Diesel"),
        ("2.92", "1.459", "The console read just what the pump shows"),
    ] {
        window.tap("Authorise the test");
        window.rig().lift(ONE, 1, "2");
        window.finish_delivery();
        window.fill(&[("Money", money), ("Volume", "2.00"), ("Price", price)]);
        window.tap("Compare");
        assert!(window.shows("Choose the grade that is written on the nozzle"));
        window.tap_each(&["Unleaded", "Compare"]);
        assert!(window.shows(outcome), "{outcome}");
        if window.shows("Mend the settings") {
            window.tap("Mend the settings");
            window.wait(20);
        }
    }
    assert_eq!(
        (
            window.rig().site.loops[0].points[0].grade_on(Hose(1)),
            window.rig().view(ONE).unproved
        ),
        (Some(GradeId(1)), vec![Hose(2)])
    );
    assert_eq!(
        window
            .rig()
            .sales()
            .iter()
            .map(|sale| sale.status())
            .collect::<Vec<_>>(),
        ["test"; 2]
    );
}

#[test]
fn the_traffic_can_be_filtered_paused_and_saved() {
    let mut rig = Rig::switched_off(&crate::kinds::KINDS[0].site());
    rig.monitors = Some(Default::default());
    rig.start();
    rig.run_to_rest();
    let mut window = Window::open(rig, 1024.0, 768.0);
    window.tap_each(&["Set-up", "Lines"]);
    window.await_text("The line works well");
    window.tap_each(&["Traffic", "Pause"]);
    window.type_text("calling");
    window
        .rig()
        .act(TWO, PumpAction::Lift(Hose(1), PumpAction::TANKFUL));
    window.wait(2);
    assert!(!window.shows("from pump 2: calling") && !window.shows("status request"));
    window.tap("Go on");
    window.await_text("from pump 2: calling");
    window.tap("Save");
    window.await_text("Saved as");
    let file = window
        .rig()
        .data()
        .join("exports")
        .read_dir()
        .unwrap()
        .next()
        .unwrap()
        .unwrap()
        .path();
    assert!(std::fs::read_to_string(file).unwrap().contains(" < 72  # "));
}

#[test]
fn a_window_on_another_computer_is_offered_neither_settings_nor_traffic() {
    let mut window = Window::usual().with_manager();
    window.backend().place = StationPlace::Elsewhere;
    window.tap_each(&["Set-up", "Settings"]);
    assert!(!window.shows("Save the settings"));
    window.tap_each(&["Lines", "Traffic"]);
    assert!(
        window.shows("only in a window on the station's own computer") && !window.shows("Pause")
    );
}
