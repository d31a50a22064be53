//! Records that are not settled, and the ring that comes round to them.

use easy_ext::ext;
use forecourt::sim::Leg;

use super::*;

#[ext(BaysRingRig)]
pub impl Rig {
    /// The instrument holds records 1 to `count`, of which only the first is not acknowledged.
    fn fill_ring(&mut self, count: u32) {
        self.load_alone();
        self.instrument(|instrument| {
            let first = instrument.records.transactions[&1].clone();
            for number in 2..=count {
                let mut record = first.clone();
                record.number = number;
                record.settled = true;
                instrument.records.transactions.insert(number, record);
            }
            instrument.records.last_transaction = count;
        });
    }

    fn is_settled(&self, number: u32) -> bool {
        self.instrument(|instrument| instrument.records.transactions[&number].settled)
    }
}

fn met_with_history(link: &str, records: u32) -> Rig {
    let mut rig = Rig::switched_off(&bay_site(link, "scheduled"));
    rig.fill_ring(records);
    rig.start();
    rig.run_to_rest();
    rig
}

#[test]
fn an_old_record_is_named_before_it_blocks_the_bay_and_a_manager_stores_and_frees_it() {
    for link in LINKS {
        let mut rig = met_with_history(link, 999);
        rig.assert_alert("If record 1 is not acknowledged, it blocks the bay after one more load");
        rig.load(SHORT);
        rig.assert_alert("If record 1 is not acknowledged, it blocks the bay now");
        rig.bring_tanker();
        assert_eq!(rig.instrument(|instrument| instrument.stage), Stage::Idle);

        rig.service(ONE, "store_load", "1");
        rig.run_to_rest();
        assert!(rig.is_settled(1));
        rig.load(SHORT);
        assert_eq!(
            rig.stored_quantities(),
            ["100", "400", "400", "100"].map(amount)
        );
    }
}

#[test]
fn history_that_is_far_from_the_end_of_the_ring_raises_no_alert() {
    assert_eq!(met_with_history(LINKS[0], 699).alerts(), [""; 0]);
    met_with_history(LINKS[0], 700).assert_alert("after 300 more loads");
}

#[test]
fn a_manager_frees_all_history_at_once_and_a_restart_does_not_end_that() {
    let mut rig = met_with_history(LINKS[0], 1000);
    assert_eq!(
        rig.service(ONE, "settle", "all"),
        ["Result: The console frees 1000 records as soon as no tanker is at the bay."]
    );
    rig.restart();
    rig.run_seconds(400);
    assert!(rig.is_settled(1));
    assert_eq!(
        (rig.view(ONE).arm.unwrap().status.alarms, rig.sales()),
        (vec![], vec![])
    );
}

#[test]
fn a_record_whose_settling_fails_is_settled_later_even_after_further_loads_and_a_restart() {
    let mut rig = slip("scheduled");
    let mut last = 0;
    rig.pumps.state().faults.tamper(move |leg, bytes| {
        if leg == Leg::ToPumps && [std::mem::replace(&mut last, bytes[0]), bytes[0]] == *b"TS" {
            bytes.clear();
        }
    });
    rig.load(SHORT);
    rig.load(SHORT);
    assert!(!rig.is_settled(1));
    rig.pumps.state().faults.correct();
    rig.restart();
    rig.run_to_rest();
    assert!(rig.is_settled(1) && rig.is_settled(2));
}

#[test]
fn a_record_with_a_blank_batch_is_not_settled_until_that_batch_is_stored() {
    on_each_link(|rig| {
        rig.crash();
        rig.load_alone();
        let batch = rig.instrument(|instrument| instrument.records.batches.remove(&0).unwrap());
        rig.start();
        rig.run_to_rest();
        assert_eq!((rig.sales().len(), rig.is_settled(1)), (1, false));
        rig.assert_alert("a compartment may be missing");

        rig.instrument(|instrument| {
            instrument.records.batches.insert(0, batch);
            instrument.delivered.reverse();
        });
        rig.run_seconds(120);
        assert_eq!((rig.sales().len(), rig.is_settled(1)), (2, true));
    });
}
