//! PumaLAN heads that count whole litres, keep their own prices or give up a call.

use forecourt::domain::{Hose, Level};

use super::*;
use crate::counter::CounterRig;

#[test]
fn totals_are_whole_litres() {
    let mut rig = Rig::switched_off(&site_of("pumalan", "multi", 2, json!({})));
    rig.dispenser(ONE, |dispenser| {
        dispenser
            .meters
            .insert(Hose(1), (amount("123523"), Money::ZERO))
    });
    rig.start();
    rig.run_to_rest();
    assert_eq!(rig.view(ONE).totals[0].volume, amount("123523"));
    rig.sell(ONE, 1, "16.4", Terms::default());
    assert_eq!(rig.view(ONE).totals[0].volume, amount("123539"));
    rig.assert_clean();
}

#[test]
fn a_mixer_that_ignores_prices_or_enabling_stays_online_and_sells() {
    for (prices, enabling) in [(true, false), (false, true), (true, true)] {
        let mut rig = rig_with(&site_of("pumalan", "mixer", 1, json!({})), |traits| {
            traits.ignores_price_messages = prices;
            traits.ignores_enabling = enabling;
        });
        rig.sell(ONE, 1, "10", Terms::default());
        assert_eq!(rig.sold(), ["10.000 13.10"]);
        assert!(!rig.events.contains(&Event::State {
            point: ONE,
            state: PointState::Offline
        }));
        rig.assert_books_agree();
    }
}

#[test]
fn a_head_that_keeps_its_own_prices_sells_at_them() {
    let mut rig = rig_with(
        &site_of("pumalan", "multi", 2, json!({"own_prices": true})),
        |_| {},
    );
    rig.set_price(1, Level::One, "1.300").unwrap();
    rig.run_to_rest();
    rig.sell(ONE, 1, "8", Terms::default());
    assert_eq!(rig.sold(), ["8.000 10.00"]);
    rig.assert_clean();
}

#[test]
fn head_32_sells() {
    let mut site = site_of("pumalan", "multi", 2, json!({}));
    site["loops"][0]["points"][0]["address"] = 32.into();
    let mut rig = rig_with(&site, |_| {});
    rig.sell(ONE, 1, "8", Terms::default());
    assert_eq!(rig.sold(), ["8.000 10.00"]);
    rig.assert_clean();
}

#[test]
fn a_prepay_waits_for_the_next_lift_if_the_call_was_given_up_unseen() {
    for kind in ["multi", "standard"] {
        let mut rig = rig_with(&site_of("pumalan", kind, 1, json!({})), |_| {});
        rig.lift(ONE, 1, "40");
        rig.await_state(ONE, PointState::Calling);
        rig.crash();
        rig.run_seconds(10);
        rig.start();
        rig.run_to_rest();
        rig.prepay(ONE, "20.00").unwrap();
        rig.run_seconds(60);
        assert_eq!(rig.change_owed(ONE), [], "{kind}");
        assert_eq!(rig.view(ONE).state, PointState::Calling);
        rig.assert_alert("gave up its call");
        let is_credit =
            |bytes: &[(Duration, u8)]| bytes[0].1 == 0x02 && b"EG".contains(&bytes[2].1);
        assert!(!rig.take_sent().windows(3).any(is_credit));
        rig.hang_up(ONE);
        rig.run_to_rest();
        rig.assert_next_lift_gets_the_prepay();
    }
}

#[test]
fn a_late_end_of_delivery_belongs_to_its_order_though_the_next_customer_has_lifted() {
    let mut rig = rig_with(&site_of("pumalan", "counting", 1, json!({})), |traits| {
        traits.late_end = ms(2000)
    });
    rig.lift(ONE, 1, "1.82");
    rig.await_state(ONE, PointState::Calling);
    rig.restart();
    rig.await_state(ONE, PointState::Calling);
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.run_until("the credit", |rig| {
        rig.dispenser(ONE, |dispenser| dispenser.sale.is_some())
    });
    rig.crash();
    rig.run_seconds(4);
    rig.hang_up(ONE);
    rig.start();
    rig.run_for(ms(600));
    rig.lift(ONE, 1, "5");
    rig.run_to_rest();
    assert_eq!(rig.sold(), ["1.820 2.28"]);
    assert_eq!(rig.sales()[0].kind, SaleKind::PostPay);
    rig.assert_clean();
}
