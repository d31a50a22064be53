//! The questions that the preview of a price list asks.

use forecourt::domain::{GradeId, Level, Price};

use super::*;

const SPANISH: &str = "Producto;Precio anterior;Precio actual\nDiesel;1,389;";
const PRICE_QUESTION: &str = "Which column holds the price";

impl Window {
    /// Call this with the dialog "Prices" open.
    fn import(&mut self, text: &str) {
        let path = self.rig().data().join("list.csv");
        std::fs::write(&path, text).unwrap();
        self.tap("Import a list…");
        self.type_text(&path.display().to_string());
        self.press(Key::Enter);
    }

    fn diesel_price(&mut self) -> Price {
        self.rig().station().snapshot().prices[&(GradeId(2), Level::One)]
    }
}

fn window_with_prices_open() -> Window {
    let mut window = Window::usual().with_manager();
    window.tap("Prices");
    window
}

#[test]
fn the_chosen_column_is_remembered_across_a_restart_and_can_be_changed() {
    let mut window = window_with_prices_open();
    window.import(&format!("{SPANISH}1,409"));
    window.await_text(PRICE_QUESTION);
    assert!(window.shows("Diesel 1.389 (as now)") && window.shows("Diesel 1.409 (+1.4 %)"));
    window.press(Key::Enter);
    assert!(window.shows(PRICE_QUESTION), "Enter must choose nothing");
    window.tap("Column C: Precio actual");
    window.tap("Set these prices");
    assert_eq!(window.diesel_price(), amount("1.409"));

    window.rig().restart();
    window.rig().run_to_rest();
    window.rig().sign_in("Office", "9876").unwrap();
    window.draw();
    window.import(&format!("{SPANISH}1,419"));
    window.await_text("from \"Precio actual\", as chosen before");
    window.tap("Other columns…");
    window.tap("Column B: Precio anterior");
    window.tap("Set these prices");
    assert_eq!(window.diesel_price(), amount("1.389"));
    window.import(&format!("{SPANISH}1,419"));
    window.await_text("from \"Precio anterior\", as chosen before");
    window.press(Key::Escape);
    window.import("Producto;Precio anterior;Precio actual\nDiesel;-;1,429");
    window.await_text("chosen before do not fit");
    window.tap("Column C: Precio actual");
    window.tap("Set these prices");
    assert_eq!(window.diesel_price(), amount("1.429"));
}

#[test]
fn a_choice_whose_prices_were_not_set_is_not_remembered() {
    let mut window = window_with_prices_open();
    window.import(&format!("{SPANISH}1,409"));
    window.await_text(PRICE_QUESTION);
    window.tap("Column B: Precio anterior");
    window.press(Key::Escape);
    window.import(&format!("{SPANISH}1,409"));
    window.await_text(PRICE_QUESTION);
    assert!(!window.shows("chosen before"));
}

#[test]
fn a_start_that_the_heading_leaves_open_is_typed_in() {
    let mut window = window_with_prices_open();
    window.import("Grade;Price tomorrow\nDiesel;1,409");
    window.await_text(PRICE_QUESTION);
    window.tap("Column B: Price tomorrow");
    window.tap("At a set time…");
    window.type_text("6.00");
    window.press(Key::Enter);
    assert!(window.shows("Mon 2026-03-02 06:00"));
    window.tap("Set these prices");
    assert_eq!(window.diesel_price(), amount("1.389"));
    assert!(window.shows("Set for later (1)"));
}
