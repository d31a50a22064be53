//! The station trades on after a backup, loses its database, and types back what was lost from its
//! receipts. The truth has each of those sales once, as it happened.

use forecourt::api::ProgramRole;
use forecourt::store::Store;
use serde_json::json;

use super::office::change_price;
use super::sales::{PREPAY, TENDERS};
use super::station::{DESK, SELF_SERVICE, Station};
use crate::figures::{UNIT, typed};

pub fn lose_and_restore(station: &mut Station) {
    let folder = tempfile::tempdir().unwrap();
    let backup = folder.path().join("backup.sqlite");
    station.prepay(PREPAY, "cash", None);
    Store::back_up(station.rig.data(), &backup).unwrap();
    let first_lost = station.truth.fills.len();

    let prepaid = station.fill(SELF_SERVICE);
    let refund = json!({"cmd": "refund", "point": SELF_SERVICE});
    station.cashier(refund.clone());
    station.truth.pay(DESK, "cash", prepaid.money);
    let new_price = change_price(station);
    let mut tenders = Vec::new();
    for point in [1, 2, 3, 1, 2, 3, SELF_SERVICE] {
        let fill = station.fill(point);
        let tender = station.pick(&TENDERS);
        station.settle(&fill, tender);
        tenders.push(tender);
    }
    let attendant = station.person_at(1);
    let entries = [
        json!({"cmd": "move_cash", "kind": "safe_drop", "money": "5", "person": attendant}),
        json!({"cmd": "customer_payment", "customer": "BUS", "money": "20", "tender": "cash"}),
    ];
    for entry in entries.clone() {
        station.cashier(entry);
    }
    station.truth.move_cash(attendant, -5 * UNIT);
    station.truth.take(DESK, "cash", 20 * UNIT);
    station.truth.charge("BUS", -20 * UNIT);
    let last_lost = station.last_sale();

    station.rig.crash();
    if station.random.bool() {
        std::fs::write(station.rig.data().join("forecourt.sqlite"), "damaged").unwrap();
    }
    Store::restore(station.rig.data(), &backup, station.rig.now().utc).unwrap();
    station.rig.start();
    station.rig.run_seconds(60);
    assert_eq!(
        station.ask(DESK, ProgramRole::Till, &refund),
        Err("change_in_doubt")
    );

    // The station has read each pump's last sale again, and the manager looks for it in the journal.
    let journal = station.rig.store().latest_sales(20).unwrap();
    let mut read_again: Vec<_> = journal
        .iter()
        .filter(|sale| sale.id.0 >= prepaid.sale)
        .collect();
    for (index, tender) in tenders.into_iter().enumerate().rev() {
        let mut fill = station.truth.fills[first_lost + 1 + index].1;
        let found = read_again
            .iter()
            .position(|sale| (sale.point.0, sale.figures.money.raw()) == (fill.point, fill.money));
        fill.sale = match found {
            Some(index) => read_again.swap_remove(index).id.0,
            None => {
                station.type_sale(&fill);
                station.last_sale()
            }
        };
        assert!(fill.sale > last_lost, "a number is used twice: {fill:?}");
        station.truth.fills[first_lost + 1 + index].1 = fill;
        station.key_tender(&fill, tender);
    }
    station.manager(json!({
        "cmd": "decide_change", "point": SELF_SERVICE, "grade": prepaid.grade,
        "money": typed(PREPAY - prepaid.money), "reason": "The receipt shows the sale.",
    }));
    // A decision gives only money, so the books have the volume that this money buys.
    let volume = prepaid.money * UNIT / prepaid.price / 10 * 10;
    station.truth.day().add("volume", volume - prepaid.volume);
    let sale = station.last_sale();
    let (_, decided) = &mut station.truth.fills[first_lost];
    (decided.sale, decided.volume) = (sale, volume);
    for entry in entries.into_iter().chain([refund]) {
        station.cashier(entry);
    }
    station.manager(new_price);
    station.manager(json!({"cmd": "confirm_restore"}));
    station.rig.run_to_rest();
}
