//! Pumps that are slower and odder than the plainest reading of their manuals.

pub mod books;
mod lines;
mod pumalan;
mod tokheim;
mod two_wire;

use std::time::Duration;

use easy_ext::ext;
use forecourt::api::{Command, Event, Export, Period, PointState, PumpAction};
use forecourt::domain::{Decimals, Money, PointNumber, SaleFlag, SaleKind, Terms};
use forecourt::sim::Traits;
use serde_json::{Value, json};

use super::kinds::loop_of;
use super::{ONE, Rig, TWO, amount, rows};
use crate::counter::CounterRig;

const fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

/// Two pumps of one kind. Both grades cost 1.250, so 16 L are 20.00.
fn site_of(protocol: &str, kind: &str, hoses: usize, format: Value) -> Value {
    let point = (kind, format);
    let mut site = loop_of(
        protocol,
        &[1, 2, 1, 2, 1, 2][..hoses],
        &[point.clone(), point],
    );
    for grade in 0..2 {
        site["grades"][grade]["price"] = "1.250".into();
    }
    site
}

/// The console meets pumps that already have these traits.
fn rig_with(site: &Value, set: impl Fn(&mut Traits)) -> Rig {
    let mut rig = Rig::switched_off(site);
    for pump in &mut rig.pumps.state().pumps {
        set(&mut pump.dispenser.traits);
    }
    rig.start();
    rig.run_to_rest();
    rig
}

#[ext(MannersRig)]
pub impl Rig {
    /// Each sale as its volume and its money.
    fn sold(&self) -> Vec<String> {
        rows(
            &json!({"sales": self.export(Export::Sales(Period::All))}),
            "sales",
            "volume money",
        )
    }

    /// A whole sale to a customer who pays first and would take `demand`.
    #[track_caller]
    fn sell_prepaid(&mut self, point: PointNumber, money: &str, demand: &str) {
        self.lift(point, 1, demand);
        self.await_state(point, PointState::Calling);
        self.prepay(point, money).unwrap();
        self.await_fuel(point);
        self.finish_delivery(point);
    }

    /// A prepay of 20.00 has waited at pump 1, and the next customer there gets just that.
    #[track_caller]
    fn assert_next_lift_gets_the_prepay(&mut self) {
        self.lift(ONE, 1, "40");
        self.await_fuel(ONE);
        self.finish_delivery(ONE);
        assert_eq!(self.sold(), ["16.000 20.00"]);
        assert_eq!(self.view(ONE).prepays, []);
        self.assert_clean();
    }

    /// The pump and the console lose power together, and the customer hangs up in the dark.
    fn black_out(&mut self) {
        self.crash();
        self.run_seconds(60);
        self.act(ONE, PumpAction::Power { on: false });
        self.hang_up(ONE);
        self.run_seconds(5);
        self.act(ONE, PumpAction::Power { on: true });
        self.start();
        self.run_to_rest();
    }

    /// The books agree, and nothing in them asks for a manager's eye.
    #[track_caller]
    fn assert_clean(&self) {
        self.assert_books_agree();
        let report = self.report(1);
        assert_eq!(rows(&report, "doubts", "kind"), [""; 0]);
        assert!(
            self.sales().iter().all(|sale| sale.flags.is_empty()),
            "{:#?}",
            self.sales()
        );
        let alerts = self.alerts();
        let is_false =
            |alert: &&String| alert.contains("no sale explains") || alert.contains("cable");
        assert_eq!(alerts.iter().find(is_false), None);
    }
}
