//! Fetching an instrument's records, whatever has happened to it, and what becomes of them.

use easy_ext::ext;
use forecourt::api::{BillOfLading, Export, Period};
use forecourt::domain::{Format, GradeId, LoadId, Sale, SaleFlag, SaleKind, ShiftNumber, Volume};
use jiff::ToSpan;

use super::*;

#[ext(BaysRecordsRig)]
pub impl Rig {
    /// Loads that are not this console's to store.
    fn make_history(&mut self, loads: usize) {
        let delivered = self.instrument(|instrument| instrument.delivered.len());
        (0..loads).for_each(|_| self.load_alone());
        self.instrument(|instrument| instrument.delivered.truncate(delivered));
    }

    fn store_a_damaged_first_record(&mut self) {
        self.crash();
        self.load_alone();
        self.instrument(|instrument| {
            instrument
                .records
                .transactions
                .get_mut(&1)
                .unwrap()
                .checksum_fails = true
        });
        self.start();
        self.run_to_rest();
    }

    fn clear_instrument(&mut self) {
        self.instrument(|instrument| {
            (instrument.records, instrument.totals) = (Default::default(), vec![amount("0"); 2])
        });
    }

    fn move_its_clock(&mut self, days: i64) {
        self.instrument(|instrument| instrument.clock_at_zero += days.days());
    }
}

#[test]
fn each_batch_is_a_sale_with_its_figures_beside_it_and_reaches_the_shift_report() {
    on_each_link(|rig| {
        let before = rig.instrument(|instrument| instrument.totals[1].raw() / 10_000);
        rig.load(THREE);
        let sales = rig.export(Export::Sales(Period::All));
        let sale = &sales[1];
        let batch = &sales[1]["batch"];
        assert_eq!(
            json!([
                sale["point"],
                sale["grade"],
                sale["volume"],
                sale["price"],
                sale["money"],
                sale["computed"],
                sale["flags"]
            ]),
            json!([2, 1, "300.000", "1.459", "437.70", true, []])
        );
        assert_eq!(
            json!([
                batch["load"],
                batch["truck"],
                batch["compartment"],
                batch["net"],
                batch["temperature"],
                batch["density"],
                batch["additives"][0]
            ]),
            json!([1, "AB 123", 2, "298.3", "21.5", "835.2", "75.0"])
        );
        assert_eq!(batch["gross_meter_after"], format!("{}.0", before + 300));
        rig.must(Command::close(Default::default()));
        rig.run_to_rest();
        let report = rig.export(Export::Report(Period::Shift(ShiftNumber(1))));
        assert_eq!(
            json!([report["volume"], report["money"], report["unread_points"]]),
            json!(["1000.000", "1410.00", []])
        );
        assert_eq!(
            json!([
                report["meters"][0]["metered"],
                report["meters"][0]["variance"]
            ]),
            json!(["700.000", "0.000"])
        );
        assert_eq!(rig.alerts(), [""; 0]);
    });
}

#[test]
fn a_shift_closed_in_a_load_leaves_all_of_that_load_to_the_next() {
    on_each_link(|rig| {
        rig.begin_load(THREE);
        rig.must(Command::close(Default::default()));
        rig.finish_load();
        let [first, second] =
            [1, 2].map(|shift| rig.export(Export::Report(Period::Shift(ShiftNumber(shift)))));
        assert_eq!(
            json!([first["sales"], first["unread_points"], second["sales"]]),
            json!([0, [], 3])
        );
        assert_eq!(second["meters"][1]["variance"], "0.000");
    });
}

#[test]
fn what_an_instrument_holds_when_it_is_first_met_is_history_and_is_not_settled() {
    for link in LINKS {
        let mut rig = Rig::switched_off(&bay_site(link, "scheduled"));
        rig.make_history(2);
        rig.bring_tanker();
        rig.start();
        rig.load(SHORT);
        rig.assert_batches_agree();
        let settled = rig.instrument(|instrument| {
            instrument
                .records
                .transactions
                .values()
                .map(|transaction| transaction.settled)
                .collect::<Vec<_>>()
        });
        assert_eq!(settled, [false, false, true]);

        for _ in 0..2 {
            rig.service(ONE, "store_load", "2");
            rig.run_to_rest();
        }
        assert_eq!(rig.stored_quantities(), ["100", "400", "400"].map(amount));
        assert!(
            !rig.alerts().iter().any(|alert| alert.contains("meter")),
            "{:?}",
            rig.alerts()
        );
    }
}

#[test]
fn loads_made_alone_or_while_the_console_was_down_are_fetched_across_the_batch_wrap() {
    on_each_link(|rig| {
        rig.instrument(|instrument| instrument.records.next_batch = 9997);
        rig.load_alone();
        rig.run_to_rest();
        rig.crash();
        rig.load_alone();
        rig.load_alone();
        rig.start();
        rig.run_to_rest();
        let sales = rig.sales();
        let numbers: Vec<_> = sales
            .iter()
            .map(|sale| sale.batch.as_ref().unwrap().batch.number)
            .collect();
        assert_eq!(numbers, [9997, 9998, 9999, 0, 1, 2]);
        assert!(
            sales
                .iter()
                .all(|sale| sale.kind == SaleKind::Manual && sale.flags.is_empty())
        );
    });
}

#[test]
fn transaction_numbers_beyond_one_register_are_fetched() {
    on_each_link(|rig| {
        rig.instrument(|instrument| instrument.records.last_transaction = 1_234_566);
        rig.run_seconds(90);
        rig.load(SHORT);
        assert!(rig.instrument(|instrument| instrument.records.transactions[&1_234_567].settled));
    });
}

#[test]
fn a_record_whose_checksum_fails_is_kept_and_flagged() {
    on_each_link(|rig| {
        rig.store_a_damaged_first_record();
        rig.restart();
        rig.run_to_rest();
        assert!(
            rig.sales()
                .iter()
                .all(|sale| sale.flags == [SaleFlag::DamagedRecord])
        );
    });
    let mut rig = Rig::ready(&bay_site("1010-slip", "scheduled"));
    rig.crash();
    rig.load_alone();
    rig.instrument(|instrument| {
        instrument
            .records
            .batches
            .get_mut(&1)
            .unwrap()
            .checksum_fails = true
    });
    rig.start();
    rig.run_to_rest();
    let flags: Vec<_> = rig.sales().into_iter().map(|sale| sale.flags).collect();
    assert_eq!(flags, [vec![], vec![SaleFlag::DamagedRecord]]);
}

#[test]
fn a_record_that_is_gone_is_named_and_does_not_hold_up_the_next() {
    on_each_link(|rig| {
        rig.crash();
        rig.make_history(1);
        rig.load_alone();
        rig.instrument(|instrument| instrument.records.transactions.remove(&1));
        rig.start();
        rig.run_to_rest();
        rig.assert_alert("Transaction 1 could not be read");
        rig.assert_alert("Diesel meter moved by 400.000 L that no sale explains");
    });
}

#[test]
fn a_cleared_instrument_hides_no_load_however_many_it_has_made_since() {
    for (loads_since, days) in [(0, 0), (1, 0), (2, 0), (3, 0), (2, -9000)] {
        on_each_link(|rig| {
            rig.load(SHORT);
            rig.load(SHORT);
            rig.crash();
            rig.clear_instrument();
            rig.move_its_clock(days);
            (0..loads_since).for_each(|_| rig.load_alone());
            rig.start();
            rig.run_to_rest();
            rig.assert_alert("cleared or replaced");
            rig.load(THREE);
            assert_eq!(rig.sales().last().unwrap().kind, SaleKind::PostPay);
        });
    }
}

#[test]
fn a_replacement_brings_its_new_loads_and_not_its_history_and_the_old_one_doubles_nothing() {
    on_each_link(|rig| {
        rig.load(SHORT);
        rig.load(SHORT);
        rig.crash();
        let original = rig.instrument(|instrument| std::mem::take(&mut instrument.records));
        rig.move_its_clock(-30);
        rig.make_history(3);
        rig.move_its_clock(30);
        rig.load_alone();
        rig.start();
        rig.run_to_rest();
        rig.assert_alert("up to 3 are dated before the last stored load");
        rig.assert_batches_agree();

        rig.crash();
        rig.instrument(|instrument| instrument.records = original);
        rig.move_its_clock(-9000);
        rig.start();
        rig.run_to_rest();
        rig.load(SHORT);
    });
}

#[test]
fn a_ratio_blend_is_the_sum_of_both_meters() {
    on_each_link_of("blending", |rig| {
        for _ in 0..3 {
            rig.load(&[(ONE, "333"), (ONE, "117")]);
        }
        assert_eq!((rig.sales().len(), rig.alerts()), (6, vec![]));
    });
}

#[test]
fn a_mass_is_asked_for_as_such_and_is_never_added_to_a_volume() {
    on_each_link_of("mass", |rig| {
        let refusal = rig.authorize_load(plan(SHORT)).unwrap_err();
        assert_eq!(
            refusal.to_string(),
            "Arm 1 counts in kg. Give compartment 1 a mass."
        );
        let mut by_mass = plan(SHORT);
        by_mass.compartments[0].preset = Preset::Mass(amount("250"));
        rig.authorize_load(by_mass).unwrap();
        rig.bring_tanker();
        rig.finish_load();
        assert_eq!(rig.sales()[0].figures.volume, Volume::ZERO);
        let report = rig.export(Export::Report(Period::Shift(ShiftNumber(1))));
        assert_eq!(
            json!([report["volume"], report["money"]]),
            json!(["0.000", "347.25"])
        );
        let mass = json!({"grade": 2, "name": "Diesel", "unit": "kilogram", "sales": 1, "mass": "250.000", "money": "347.25"});
        assert_eq!(report["masses"], json!([mass]));
        let meter = &report["meters"][0];
        assert_eq!(
            json!([meter["mass_unit"], meter["sold"], meter["variance"]]),
            json!(["kilogram", "250.000", "0.000"])
        );
    });
}

#[test]
fn grades_go_by_recipe_and_an_arm_that_the_site_file_lacks_loses_no_batch() {
    let mut site = bay_site("1010-slip", "scheduled");
    site["loops"][0]["points"] = json!([{"number": 1, "address": 1, "grades": [2, 1]}]);
    let mut rig = Rig::ready(&site);
    rig.instrument(|instrument| instrument.totals.push(amount("0")));
    rig.load(&[(ONE, "50"), (ONE, "60"), (ONE, "70")]);
    rig.load_alone();
    rig.run_to_rest();
    let grades: Vec<_> = rig.sales().iter().map(|sale| sale.grade).collect();
    assert_eq!(
        grades,
        [Some(2), Some(1), Some(2), Some(2), None].map(|id| id.map(GradeId))
    );
    assert_eq!(rig.sales()[4].grade_name, "Arm 2");
}

#[test]
fn the_bill_of_lading_keeps_a_trucks_number_as_text() {
    let mut rig = Rig::ready(&bay_site("1010-slip", "scheduled"));
    rig.authorize_load(LoadPlan {
        truck: "=<b>'1".into(),
        ..plan(THREE)
    })
    .unwrap();
    rig.bring_tanker();
    rig.finish_load();
    let store = rig.store();
    let mut page = Vec::new();
    let mut csv = Vec::new();
    let bill = BillOfLading::read(&store, LoadId(1)).unwrap();
    assert_eq!(
        (&*bill.gross[0], &*bill.net[0], &*bill.money),
        ("1000.0 L", "994.4 L", "1410.00 EUR")
    );
    bill.write_html(&mut page).unwrap();
    assert!(
        String::from_utf8(page)
            .unwrap()
            .contains("<dd>=&lt;b&gt;'1</dd>")
    );
    Export::Sales(Period::All)
        .write(&store, Format::Csv, &mut csv, &Default::default())
        .unwrap();
    assert!(
        String::from_utf8(csv)
            .unwrap()
            .contains(",true,,694.50,,,1,'=<b>'1,0,1,1,litre,500.0,500.0,497.2,")
    );
    let error = BillOfLading::read(&store, LoadId(2)).unwrap_err();
    assert_eq!(error.to_string(), "There is no load 2. So far there are 1.");
}

#[test]
fn a_batch_that_cannot_be_read_leaves_its_record_unsettled_and_joins_its_load_later() {
    on_each_link(|rig| {
        rig.begin_load(THREE);
        rig.await_stage(Stage::AwaitsDisconnection);
        let batch = rig.instrument(|instrument| instrument.records.batches.remove(&2).unwrap());
        rig.finish_load();
        rig.run_seconds(60);
        let is_settled =
            |rig: &Rig| rig.instrument(|instrument| instrument.records.transactions[&1].settled);
        assert_eq!((rig.sales().len(), is_settled(rig)), (2, false));
        rig.assert_alert("a compartment may be missing");

        rig.instrument(|instrument| instrument.records.batches.insert(2, batch));
        rig.service(ONE, "store_load", "1");
        rig.run_to_rest();
        let load = rig.store().load(LoadId(1)).unwrap().unwrap();
        assert_eq!(
            (load.sales.len(), load.sales[2].kind, is_settled(rig)),
            (3, SaleKind::PostPay, true)
        );
    });
}

#[test]
fn a_stored_batch_that_is_damaged_later_is_not_stored_again() {
    let mut rig = slip("scheduled");
    rig.load(SHORT);
    rig.instrument(|instrument| {
        let batch = instrument.records.batches.get_mut(&0).unwrap();
        batch.checksum_fails = true;
        batch.gross = amount("108");
    });
    rig.service(ONE, "store_load", "1");
    rig.run_to_rest();
    rig.assert_batches_agree();
}

#[test]
fn a_clearing_is_noticed_after_a_damaged_record() {
    on_each_link(|rig| {
        rig.store_a_damaged_first_record();
        rig.crash();
        rig.clear_instrument();
        (0..2).for_each(|_| rig.load_alone());
        rig.start();
        rig.run_to_rest();
        rig.assert_alert("cleared or replaced");
    });
}

#[test]
fn the_search_of_a_cleared_instrument_goes_past_a_record_that_cannot_be_read() {
    on_each_link(|rig| {
        (0..3).for_each(|_| rig.load(SHORT));
        rig.crash();
        rig.clear_instrument();
        rig.load_alone();
        rig.make_history(1);
        rig.instrument(|instrument| instrument.records.transactions.remove(&2));
        rig.start();
        rig.run_seconds(150);
        rig.assert_alert("Arm 1: Transaction 2 could not be read");
    });
}

#[test]
fn loads_keep_their_orders_on_an_instrument_that_counts_each_as_its_tanker_connects() {
    on_each_link(|rig| {
        for truck in ["FIRST", "SECOND"] {
            rig.bring_tanker();
            rig.instrument(|instrument| instrument.records.last_transaction += 1);
            rig.await_state(ONE, PointState::Calling);
            rig.run_seconds(1);
            rig.authorize_load(LoadPlan {
                truck: truck.into(),
                ..plan(SHORT)
            })
            .unwrap();
            rig.await_stage(Stage::AwaitsDisconnection);
            rig.instrument(|instrument| {
                instrument.records.last_transaction -= 1;
                instrument
                    .records
                    .batches
                    .values_mut()
                    .last()
                    .unwrap()
                    .transaction -= 1;
            });
            rig.hang_up(ONE);
        }
        rig.run_to_rest();
        let told = |sale: &Sale| (sale.batch.as_ref().unwrap().truck.clone(), sale.kind);
        assert_eq!(
            rig.sales().iter().map(told).collect::<Vec<_>>(),
            ["FIRST", "SECOND"].map(|truck| (truck.to_owned(), SaleKind::PostPay))
        );
    });
}

#[test]
fn a_slip_record_with_errors_that_cancel_in_its_check_is_stored_as_the_instrument_has_it() {
    // The transaction's number, its first batch's gross quantity, and the truck.
    for (field, place) in [
        (&b"\x000000001\x00"[..], 6),
        (b"\x00000500.0\x00", 4),
        (b"\x00AB 123\x00", 4),
    ] {
        let mut rig = slip("scheduled");
        rig.begin_load(THREE);
        let (damaged, was_damaged) = std::sync::mpsc::sync_channel(1);
        rig.pumps.state().faults.tamper(move |_, bytes| {
            let is_record = matches!(bytes.get(3..5), Some(b"SY" | b"ST"));
            let found = bytes.windows(field.len()).position(|bytes| bytes == field);
            if let Some(at) = found.filter(|_| is_record && damaged.try_send(()).is_ok()) {
                bytes.swap(at + place, at + place + 1);
            }
        });
        rig.finish_load();
        rig.crash();
        rig.start();
        rig.run_to_rest();
        assert_eq!(was_damaged.try_recv(), Ok(()), "{field:?}");
        rig.assert_batches_agree();
        let first = rig.sales().remove(0);
        assert_eq!(
            (first.batch.unwrap().truck.as_str(), first.flags),
            ("AB 123", vec![])
        );
    }
}
