//! Slips and their corrections, calendars and clocks, attendants and account customers.

mod accounts;
mod attended;
mod calendar;
mod cash;
mod restore;
mod stock;
mod tenders;
mod typed;

use easy_ext::ext;
use forecourt::api::{Actor, Export, Period, PointState, ProgramRole, PumpAction};
use forecourt::domain::{Close, PointNumber, Terms};
use forecourt::store::Store;
use serde_json::{Value, json};

use super::{ONE, Rig, TWO, amount, rows};

pub fn till() -> Actor {
    Actor::Program {
        name: "till".into(),
        role: ProgramRole::Till,
    }
}

#[ext(BooksRig)]
pub impl Rig {
    /// Both grades cost 1.650 and include 10% of tax, so that 20 L cost 33.00.
    fn at_round_prices() -> Self {
        let mut site = crate::kinds::KINDS[0].site();
        for grade in site["grades"].as_array_mut().unwrap() {
            grade["price"] = "1.650".into();
            grade["tax"] = json!({"name": "VAT", "percent": "10"});
        }
        Self::ready(&site)
    }

    /// Two attendants, of whom the first has both pumps.
    fn attended() -> Self {
        let mut rig = Self::at_round_prices();
        rig.tell(json!({"cmd": "set_person", "name": "Office", "role": "manager", "pin": "9876"}));
        for name in ["Early", "Late"] {
            rig.tell(json!({"cmd": "set_person", "name": name, "role": "attendant"}));
        }
        rig.tell(json!({"cmd": "set_mode", "mode": "attended"}));
        rig.tell(json!({"cmd": "assign", "points": [1, 2], "person": "early"}));
        rig.run_seconds(2);
        rig
    }

    /// A customer takes fuel at a pump that needs no cashier, or that is authorised already.
    #[track_caller]
    fn fill(&mut self, point: PointNumber, litres: &str) {
        self.lift(point, 1, litres);
        self.run_until("a new delivery", |rig| {
            rig.view(point).state == PointState::Fueling
        });
        self.await_fuel(point);
        self.finish_delivery(point);
    }

    #[track_caller]
    fn sell_for(&mut self, tender: &str, litres: &str) {
        self.sell(ONE, 1, litres, Terms::default());
        let sale = self.sales().last().unwrap().id;
        self.tell(json!({"cmd": "pay", "sale": sale, "tender": tender}));
    }

    fn end_shift(&mut self) {
        self.close(Close::default());
    }

    fn end_day(&mut self) {
        self.close(Close {
            ends_day: true,
            count: None,
        });
    }

    fn whole_report(&self) -> Value {
        Store::verify(self.data()).unwrap();
        self.export(Export::Report(Period::All))
    }

    fn sale_rows(&self, keys: &str) -> Vec<String> {
        rows(
            &json!({"sales": self.export(Export::Sales(Period::All))}),
            "sales",
            keys,
        )
    }
}
