//! A window that shares its station with a till: locked sales and reserved points.

use forecourt::api::{Actor, ProgramRole, Refusal, Reply};
use forecourt::domain::SaleId;

use super::*;

const SALE: SaleId = SaleId(1);
const LOCK: Command = Command::LockSale { sale: SALE };

impl Window {
    fn till(&mut self, command: Command) -> Reply {
        let till = Actor::Program {
            name: "Shop till".into(),
            role: ProgramRole::Till,
        };
        let reply = self.rig().command_by(till, command);
        self.draw();
        reply
    }

    fn holds_the_sale(&mut self) -> bool {
        let snapshot = self.rig().station().snapshot();
        snapshot
            .locks
            .get(&SALE)
            .is_some_and(|holder| holder.client == Actor::own_window().id())
    }
}

#[test]
fn the_pay_dialog_locks_its_sale_until_it_closes() {
    let mut window = Window::usual().with_a_sale();
    window.type_text("/");
    assert!(matches!(window.till(LOCK), Err(Refusal::SaleLocked { .. })));
    window.tap("Drive-off…");
    assert!(window.holds_the_sale());
    window.press(Key::Escape);
    assert!(!window.shows("Dismiss"));
    window.till(LOCK).unwrap();
}

#[test]
fn a_sale_that_a_till_holds_names_the_till_and_cannot_be_paid() {
    let mut window = Window::usual().with_a_sale();
    window.till(LOCK).unwrap();
    window.tap("Pay 13.89 on pump 1, sale 1, locked by Shop till");
    window.press(Key::Enter);
    assert!(window.shows("Shop till is taking payment for sale 1.") && !window.shows("Cash given"));
    assert_eq!(window.rig().sales()[0].tender(), None);
    window
        .till(Command::pay(SALE, Tender::Card.into()))
        .unwrap();
    assert!(
        window.shows(&Refusal::AlreadyPaid { sale: SALE }.to_string())
            && !window.shows("Cash given")
    );
}

#[test]
fn a_manager_unlocks_a_sale_and_the_cashier_takes_its_payment() {
    let mut window = Window::usual().with_a_sale().with_manager().with_cashier();
    window.till(LOCK).unwrap();
    window.type_text("/");
    window.tap("Unlock the sale");
    window.type_text("9876");
    window.press(Key::Enter);
    assert!(window.holds_the_sale());
    window.tap("Cash");
    assert_eq!(window.rig().sales()[0].tender(), Some(Tender::Cash));
    assert!(!window.shows("Payment for pump 1"));
}

#[test]
fn an_open_pay_dialog_locks_its_sale_again_when_the_station_is_back() {
    let mut window = Window::usual().with_a_sale();
    window.type_text("/");
    window.backend().lost = Some(Refusal::NoAnswer);
    window
        .rig()
        .station()
        .client_left(&Actor::own_window().id());
    window.draw();
    window.backend().lost = None;
    window.draw();
    assert!(window.holds_the_sale());
}

#[test]
fn a_reserved_pump_names_its_till_and_can_still_be_stopped() {
    let mut window = Window::usual().calling();
    window.till(Command::Reserve { point: ONE }).unwrap();
    assert!(window.shows("Reserved by Shop till") && !window.shows("Authorise"));
    window.till(Command::fill_up(ONE)).unwrap();
    window.wait(3);
    window.tap("Stop");
    window.wait(1);
    assert!(window.shows("Pump 1: Stopped"));
}
