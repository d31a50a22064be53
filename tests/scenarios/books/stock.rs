//! Deliveries that are typed twice or late, their cost, and the margin.

use super::*;
use crate::office::OfficeRig;

fn rig_with_tank() -> Rig {
    let mut rig = Rig::at_round_prices();
    rig.add_tank(1, &[(1, "100")], "1000");
    rig
}

#[test]
fn a_delivery_with_the_volume_or_the_note_of_another_is_questioned() {
    let mut rig = rig_with_tank();
    let delivery =
        |volume, note| json!({"cmd": "delivery", "tank": 1, "volume": volume, "note": note});
    assert_eq!(rig.tell(delivery("500", "DN 1")), "");
    assert_eq!(
        rig.ask_by(Actor::own_window(), delivery("500", "DN 2")),
        Err("unconfirmed")
    );
    rig.set_clock("2026-03-09T08:00Z");
    assert_eq!(rig.tell(delivery("500", "DN 2")), "");
    assert_eq!(
        rig.tell(delivery("501", "dn 1")),
        "A delivery of 500 L into this tank is recorded already, on 2026-03-01."
    );
}

#[test]
fn a_dip_that_is_dated_back_is_set_against_the_book_of_its_time() {
    let mut rig = rig_with_tank();
    rig.sell_for("cash", "20");
    rig.set_clock("2026-03-01T12:00Z");
    rig.sell_for("cash", "30");
    rig.tell(json!({"cmd": "delivery", "tank": 1, "volume": "500"}));
    let dip = |at| json!({"cmd": "dip", "tank": 1, "volume": "979", "at": at});
    assert_eq!(rig.ask(dip("2026-03-01 14:00")), Err("not_in_the_past"));
    assert_eq!(
        rig.tell(dip("11:00")),
        "The dip of tank 1 is 1 L under the book."
    );
    assert_eq!(
        rows(
            &rig.whole_report(),
            "tanks",
            "variance variance_percent closing"
        ),
        ["-1.000 -2.00 1449.000"]
    );
}

#[test]
fn a_delivery_that_is_dated_before_a_dip_explains_that_dip_and_adds_no_stock() {
    let mut rig = rig_with_tank();
    rig.set_clock("2026-03-01T12:00Z");
    rig.tell(json!({"cmd": "dip", "tank": 1, "volume": "1498"}));
    rig.tell(json!({"cmd": "delivery", "tank": 1, "volume": "500", "at": "2026-03-01 10:00"}));
    assert_eq!(
        rows(&rig.whole_report(), "tanks", "delivered variance closing"),
        ["500.000 -2.000 1498.000"]
    );
}

#[test]
fn the_margin_follows_the_latest_cost_and_a_closed_shift_keeps_its_own() {
    let mut rig = rig_with_tank();
    rig.sell_for("cash", "20");
    assert_eq!(
        rows(&rig.report(1), "margins", "net cost margin"),
        ["30.00 null null"]
    );
    rig.tell(json!({"cmd": "delivery", "tank": 1, "volume": "1000", "cost": "1200.00"}));
    rig.end_shift();
    rig.tell(json!({"cmd": "delivery", "tank": 1, "volume": "2000", "cost": "2700.00"}));
    rig.sell_for("cash", "10");
    assert_eq!(
        rows(&rig.report(1), "margins", "net cost margin percent"),
        ["30.00 24.00 6.00 20.00"]
    );
    assert_eq!(
        rows(&rig.whole_report(), "margins", "net cost margin"),
        ["45.00 37.50 7.50"]
    );
}
