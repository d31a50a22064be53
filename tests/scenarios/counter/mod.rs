//! The cashier's counter.

mod modes;
mod payments;
mod people;
mod prepay;
mod receipts;

use easy_ext::ext;
use forecourt::api::{
    Actor, Command, Event, Export, PointState, PrepayRequest, Refusal, Reply, RuleChange,
};
use forecourt::domain::{Money, Pin, PointNumber, Role, ShiftNumber, Tender, Terms};
use serde_json::Value;

use super::{ONE, Rig, TWO, amount};

#[ext(CounterRig)]
pub impl Rig {
    fn add_person(&mut self, name: &str, role: Role, pin: &str) {
        self.must(Command::SetPerson {
            name: name.into(),
            role,
            pin: Some(Pin(pin.into())),
        });
    }

    fn sign_in(&mut self, name: &str, pin: &str) -> Reply {
        self.command_by(
            Actor::own_window(),
            Command::SignIn {
                name: name.into(),
                pin: Pin(pin.into()),
            },
        )
    }

    fn prepay(&mut self, point: PointNumber, money: &str) -> Reply {
        self.command(Command::Prepay(PrepayRequest {
            point,
            money: money.into(),
            tender: Tender::Cash,
            grade: None,
            level: None,
            customer: None,
            vehicle: None,
        }))
    }

    fn set_rules(&mut self, set: impl FnOnce(&mut RuleChange)) {
        let mut rules = RuleChange::default();
        set(&mut rules);
        self.must(Command::SetRules(rules));
    }

    fn change_owed(&mut self, point: PointNumber) -> Vec<Money> {
        self.view(point)
            .change_owed()
            .map(|prepay| prepay.left())
            .collect()
    }

    /// Gives each entry as "operator action detail".
    fn audit(&self) -> Vec<String> {
        let words = |value: &Value| {
            ["operator", "action", "detail"]
                .map(|key| value[key].as_str().unwrap())
                .join(" ")
        };
        self.export(Export::Audit)
            .as_array()
            .unwrap()
            .iter()
            .map(words)
            .collect()
    }

    /// Gives each tender as "tender money".
    fn tenders(&self, shift: u32) -> Vec<String> {
        let words = |value: &Value| {
            ["tender", "money"]
                .map(|key| value[key].as_str().unwrap())
                .join(" ")
        };
        self.report(shift)["tenders"]
            .as_array()
            .unwrap()
            .iter()
            .map(words)
            .collect()
    }
}
