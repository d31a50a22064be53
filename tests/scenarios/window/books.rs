//! Attendants, accounts, questions and corrections, from the window.

use serde_json::json;

use super::*;
use crate::books::BooksRig;
use crate::rows;

fn attended_window() -> Window {
    let mut rig = Rig::attended();
    rig.add_person("Counter", Role::Cashier, "1234");
    rig.sign_in("Counter", "1234").unwrap();
    rig.tell(json!({"cmd": "set_customer", "customer": "H1", "name": "Haulage", "credit_limit": "100", "vehicles": ["AB 1"]}));
    rig.fill(ONE, "20");
    Window::open(rig, 1024.0, 768.0)
}

fn approve(window: &mut Window) {
    window.type_text("9876");
    window.press(Key::Enter);
}

#[test]
fn a_cashier_moves_an_attendants_sale_to_a_customer_who_then_pays() {
    let mut window = attended_window();
    window.tap("Move sale 1");
    window.tap("Account");
    window.await_text("Haulage");
    window.type_text("ab1");
    window.press(Key::Enter);
    window.tap("Charge this account");
    assert!(!window.shows("Payment for pump"));
    assert_eq!(
        window.rig().sale_rows("tender customer vehicle"),
        ["account H1 AB 1"]
    );
    window.tap("Accounts");
    window.await_text("Haulage");
    window.tap("Haulage");
    window.tap("Take a payment…");
    window.type_text("30");
    window.press(Key::Enter);
    window.await_text("owes 3.00 EUR");
    window.tap("Statement…");
    window.press(Key::Enter);
    window.await_text("Payment, Cash");
}

#[test]
fn a_sale_is_split_and_the_rest_is_cash() {
    let mut window = attended_window();
    window.tap("Move sale 1");
    window.tap("Split…");
    window.tap("Card");
    window.type_text("20");
    window.press(Key::Enter);
    assert_eq!(
        rows(&window.rig().report(1), "attendants", "cash card"),
        ["13.00 20.00"]
    );
}

#[test]
fn pumps_are_handed_over_and_an_attendant_is_counted_blind() {
    let mut window = attended_window();
    window
        .rig()
        .tell(json!({"cmd": "set_rules", "blind_count": true}));
    window.tap("Shift");
    assert!(window.shows("only a manager can see this") && !window.shows("Export…"));
    window.press(Key::Escape);
    window.tap("Cash up");
    window.tap("Hand over pumps…");
    window.tap("Hand over pump 1");
    window.tap("Late");
    window.tap("Give them to Late");
    window.await_text("Count the cash of Late");
    window.tap("Count the cash of Early");
    window.type_text("30");
    window.press(Key::Enter);
    window.await_text("30.00");
    assert!(
        window.shows("The count is recorded.")
            && !window.shows("-3.00")
            && !window.shows("Counter · ")
    );
    assert_eq!(
        rows(&window.rig().report(1), "attendants", "name difference"),
        ["Early -3.00", "Late null"]
    );
}

#[test]
fn a_mistyped_sale_needs_a_yes_that_enter_does_not_give_and_is_then_voided() {
    let mut window = attended_window();
    window.press(Key::E);
    window.type_text("2200");
    window.tap("Volume");
    window.type_text("10");
    window.press(Key::Enter);
    window.press(Key::Enter);
    assert!(window.shows("comes to 16.50 EUR") && window.rig().sales().len() == 1);
    window.tap("Yes, record it");
    assert!(!window.shows("Manual sale on pump"));
    window.tap("Receipt");
    window.tap("Void…");
    window.type_text("mistyped");
    window.press(Key::Enter);
    approve(&mut window);
    assert_eq!(window.rig().sale_rows("status"), ["paid", "void"]);
}

#[test]
fn a_jump_of_the_clock_is_a_banner_until_a_person_answers() {
    let mut window = attended_window();
    window.rig().jump_clock(48);
    window.wait(1);
    window.tap("Confirm the clock…");
    assert!(window.shows("Is it 3 March 2026 today?"));
    window.tap("Yes, the clock is right");
    approve(&mut window);
    assert!(!window.shows("Confirm the clock…"));
}
