//! Prices at a set time, and their history.

use easy_ext::ext;
use forecourt::api::Refusal;
use forecourt::domain::{Price, PriceChange, ScheduleId};

use super::*;
use crate::counter::CounterRig;

#[ext(OfficePricesRig)]
pub impl Rig {
    fn schedule(&mut self, price: &str, at: &str) -> Reply {
        let change = PriceChange {
            grade: GradeId(1),
            level: Level::One,
            price: amount(price),
            at: Some(at.parse().unwrap()),
        };
        self.command(Command::SetPrices {
            changes: vec![change],
            confirmed: false,
        })
    }

    fn price_at_pump(&self) -> Price {
        self.dispenser(ONE, |dispenser| dispenser.price(Hose(1), Level::One))
    }
}

#[test]
fn a_set_price_waits_for_its_time_and_then_for_the_end_of_the_sale() {
    let mut rig = Rig::usual();
    rig.schedule("1.499", "2026-03-29T06:00+02:00").unwrap();
    rig.restart();
    rig.set_clock("2026-03-29T03:59:00Z");
    rig.run_to_rest();
    rig.lift(ONE, 1, "40");
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.run_seconds(30);
    assert_eq!(
        rig.dispenser(TWO, |dispenser| dispenser.price(Hose(1), Level::One)),
        amount("1.459")
    );
    rig.run_seconds(15);
    assert_eq!(
        rig.dispenser(TWO, |dispenser| dispenser.price(Hose(1), Level::One)),
        amount("1.499")
    );
    rig.finish_delivery(ONE);
    rig.sell(ONE, 1, "10", Terms::default());
    let sales = rig
        .sales()
        .into_iter()
        .map(|sale| (sale.figures.price, sale.flags));
    assert_eq!(
        sales.collect::<Vec<_>>(),
        [(amount("1.459"), vec![]), (amount("1.499"), vec![])]
    );
    let history = json!({ "all": rig.export(Export::Prices) });
    assert_eq!(
        rows(&history, "all", "local_time operator old_price price")[2],
        "2026-03-29 06:00:00 tester 1.459 1.499"
    );
    assert_eq!(
        rows(&rig.report(1), "prices", "price sales volume"),
        ["1.459 1 40.000", "1.499 1 10.000"]
    );
}

#[test]
fn prices_that_came_due_while_the_console_was_off_are_made_in_their_order() {
    let mut rig = Rig::usual();
    for (price, at) in [
        ("1.600", "2026-03-03T00:00Z"),
        ("1.500", "2026-03-02T00:00Z"),
        ("1.700", "2026-03-09T00:00Z"),
    ] {
        rig.schedule(price, at).unwrap();
    }
    rig.crash();
    rig.set_clock("2026-03-04T00:00Z");
    rig.events.clear();
    rig.start();
    rig.run_to_rest();
    let told = |event: &Event| matches!(event, Event::Price { grade: GradeId(1), price, .. } if *price != "1.600".into());
    assert_eq!(
        (rig.price_at_pump(), rig.events.iter().any(told)),
        (amount("1.600"), false)
    );
    assert_eq!(rig.station().snapshot().scheduled.len(), 1);
}

#[test]
fn a_set_price_can_be_replaced_or_cancelled() {
    let mut rig = Rig::usual();
    rig.schedule("1.500", "2026-03-02T00:00Z").unwrap();
    rig.schedule("1.510", "2026-03-02T00:00Z").unwrap();
    rig.schedule("1.600", "2026-03-03T00:00Z").unwrap();
    rig.must(Command::CancelPrice {
        schedule: ScheduleId(3),
    });
    assert!(
        rig.command(Command::CancelPrice {
            schedule: ScheduleId(1)
        })
        .is_err()
    );
    rig.set_clock("2026-03-04T00:00Z");
    rig.restart();
    rig.run_to_rest();
    assert_eq!(
        (
            rig.price_at_pump(),
            rig.store().price_history().unwrap().len()
        ),
        (amount("1.510"), 3)
    );
    assert!(
        rig.audit()
            .contains(&"tester cancel_price Unleaded, level 1, 1.600 from 2026-03-03 01:00".into())
    );
}

#[test]
fn a_set_price_is_checked_like_any_other_and_against_the_one_before_it() {
    let mut rig = Rig::usual();
    let mut refusal = |price, at| rig.schedule(price, at).unwrap_err().to_string();
    assert!(
        refusal("1.4595", "2026-03-02T00:00Z").starts_with("Pump 1 cannot show a price of 1.4595")
    );
    assert!(refusal("1.500", "2026-03-01T07:00Z").contains("that time has passed"));
    assert!(refusal("1.500", "2062-03-01T07:00Z").contains("over a year away"));
    rig.schedule("1.700", "2026-03-02T00:00Z").unwrap();
    let large = Refusal::LargePriceMove {
        grade: "Unleaded".into(),
        old: "1.700".into(),
        new: "1.300".into(),
    };
    assert_eq!(rig.schedule("1.300", "2026-03-03T00:00Z"), Err(large));
    rig.schedule("2.000", "2026-03-03T00:00Z").unwrap();
}

#[test]
fn a_price_that_came_due_on_a_full_disk_is_made_before_the_next_sale() {
    let mut rig = Rig::usual();
    rig.schedule("1.500", "2026-03-01T08:01Z").unwrap();
    rig.station().store().refuse_writes(true);
    rig.run_seconds(60);
    assert_eq!(rig.price_at_pump(), amount("1.459"));
    rig.station().store().refuse_writes(false);
    rig.lift(ONE, 1, "10");
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.await_fuel(ONE);
    assert_eq!(rig.display(ONE).price, amount("1.500"));
}
