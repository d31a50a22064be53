//! Prices, shifts, exports, tanks and charts.

use forecourt::domain::{Hose, Level};

use super::*;

#[test]
fn the_price_dialog_shows_each_pump_taking_the_price_and_questions_a_large_move() {
    let mut window = Window::usual().with_manager().calling();
    window.tap("Authorise");
    window.wait(2);
    window.tap("Prices");
    window.tap("New price of Diesel");
    window.type_text("0,139");
    window.tap("Send new prices to the pumps");
    window.press(Key::Enter);
    assert!(
        ["1.389", "0.139", "−90.0 %", "more than 20%"]
            .iter()
            .all(|text| window.shows(text))
    );
    window.tap("Go back");
    window.press(Key::Delete);
    window.type_text("1,399");
    window.press(Key::Enter);
    assert!(window.shows("Price on pump 2: sending"));
    window.wait(3);
    assert!(
        window.shows("Price on pump 1: after sale") && window.shows("Price on pump 2: unchecked")
    );
    window.finish_delivery();
    assert!(window.shows("Every pump has the current prices."));
    assert_eq!(
        window
            .rig()
            .dispenser(ONE, |dispenser| dispenser.price(Hose(2), Level::One)),
        amount("1.399")
    );
    window.tap("History");
    window.await_text("+0.7 %");
}

#[test]
fn a_price_is_set_for_the_morning_and_can_be_cancelled() {
    let mut window = Window::usual().with_manager();
    window.tap("Prices");
    window.type_text("1.499");
    window.type_text("*");
    window.type_text("6.00");
    window.press(Key::Enter);
    assert!(window.shows("Mon 2026-03-02 06:00") && window.shows("+2.7 %"));
    window.press(Key::Enter);
    window.press(Key::Enter);
    assert!(
        window.shows("Type a new price first."),
        "it must not also be sent now"
    );
    window.tap("Set for later (1)");
    window.tap("Cancel set price 1");
    assert!(window.shows("There are none."));
}

#[test]
fn an_imported_list_is_shown_before_it_is_set() {
    let mut window = Window::usual().with_manager();
    let path = window.rig().data().join("list.csv");
    std::fs::write(&path, "Grade;Price\nDiesel;1,409\nUnleaded;soon").unwrap();
    window.tap("Prices");
    window.tap("Import a list…");
    window.type_text(&path.display().to_string());
    window.press(Key::Enter);
    window.await_text("Row 3: \"soon\" is not an amount");
    std::fs::write(
        &path,
        "Grade;Price;From\nDiesel;1,409;2026-02-28\nDiesel;1,399;2026-02-01",
    )
    .unwrap();
    window.press(Key::Enter);
    window.await_text("has passed");
    let diesel = |window: &mut Window| {
        window
            .rig()
            .dispenser(ONE, |dispenser| dispenser.price(Hose(2), Level::One))
    };
    window.wait(3);
    assert_eq!(diesel(&mut window), amount("1.389"));
    window.tap("Set these prices");
    window.wait(5);
    assert_eq!(diesel(&mut window), amount("1.409"));
}

#[test]
fn a_shift_is_counted_closed_and_saved_in_the_default_folder_where_there_is_no_file_dialog() {
    let mut window = Window::usual();
    window.rig().sell(ONE, 2, "10", Terms::default());
    window.rig().pay_all();
    window.tap("Shift");
    window.tap("Close shift…");
    window.type_text("13");
    window.tap("Yes, close shift 1");
    assert!(window.shows("The cash is 0.89 EUR short."));
    window.wait(5);
    window.await_text("closed Sun 2026-03-01 09:01 by cashier");
    window.tap("Money");
    assert!(window.shows("-0.89"));
    for label in ["Export…", "CSV with ;", "Save…"] {
        window.tap(label);
    }
    let folder = window.rig().data().join("exports");
    window.await_text(&folder.display().to_string());
    let sales =
        std::fs::read_to_string(folder.join("2026-03-01-shift-1-sales-semicolon.csv")).unwrap();
    assert!(sales.contains("1;1;2;1,389;10,000;13,89;paid"), "{sales}");
}

#[test]
fn a_tank_is_set_up_and_dipped() {
    let mut window = Window::usual().with_manager();
    window.tap("Tanks");
    window.tap("Add a tank…");
    for (field, text) in [
        ("Capacity", "20000"),
        ("Low at", "2000"),
        ("In it now", "2500"),
        ("Of Diesel", "100"),
    ] {
        window.tap(field);
        window.type_text(text);
    }
    window.tap("Set the tank");
    window.tap("Dip…");
    window.type_text("1.900");
    window.press(Key::Enter);
    assert!(window.shows("could mean 1900 or 1.9"));
    window.press(Key::Delete);
    window.type_text("1900");
    window.press(Key::Enter);
    assert!(window.shows("Low · 1900 L") && window.shows("600 L under the book"));
}

#[test]
fn the_variance_chart_names_the_hose_that_is_furthest_off() {
    let mut window = Window::usual();
    window.rig().dispenser(TWO, |dispenser| {
        dispenser.meters.get_mut(&Hose(1)).unwrap().0 += amount("12.5")
    });
    window.rig().close(Default::default());
    window.tap("Charts");
    window.await_text("There is nothing to show yet.");
    window.type_text("2");
    window.await_text("Pump 2, hose 1: Unleaded is furthest off: 12.5 L in shift 1.");
}
