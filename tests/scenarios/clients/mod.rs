//! Several programs and windows at one station.

mod claims;
mod keys;
mod rights;
mod stored_events;

use forecourt::api::{Actor, ClientId, Command, PrepayRequest, ProgramRole, Refusal};
use forecourt::domain::{Pin, Role, SaleId, Tender, Terms};

use crate::counter::CounterRig;
use crate::{ONE, Rig, TWO, amount};

const FIRST: SaleId = SaleId(1);

fn program(name: &str, role: ProgramRole) -> Actor {
    Actor::Program {
        name: name.into(),
        role,
    }
}

fn till(name: &str) -> Actor {
    program(name, ProgramRole::Till)
}

fn office() -> Actor {
    program("office", ProgramRole::Manager)
}

fn window(id: &str) -> Actor {
    Actor::Window {
        id: ClientId(id.into()),
        is_local: false,
    }
}

fn pay(tender: Tender) -> Command {
    Command::pay(FIRST, tender.into())
}

fn prepay(money: &str) -> Command {
    Command::Prepay(PrepayRequest {
        point: ONE,
        money: money.into(),
        tender: Tender::Cash,
        grade: None,
        level: None,
        customer: None,
        vehicle: None,
    })
}

fn sign_in(name: &str, pin: &str) -> Command {
    Command::SignIn {
        name: name.into(),
        pin: Pin(pin.into()),
    }
}

/// The first sale is 13.89 at pump 1, and is unpaid.
fn rig_with_a_sale() -> Rig {
    let mut rig = Rig::usual();
    rig.sell(ONE, 2, "10", Terms::default());
    rig
}

/// Mia is a manager at the window "back", and Carl a cashier at the window "front".
fn staff_two_windows(rig: &mut Rig) {
    rig.add_person("Mia", Role::Manager, "9876");
    rig.add_person("Carl", Role::Cashier, "1234");
    rig.command_by(window("back"), sign_in("Mia", "9876"))
        .unwrap();
    rig.command_by(window("front"), sign_in("Carl", "1234"))
        .unwrap();
}
