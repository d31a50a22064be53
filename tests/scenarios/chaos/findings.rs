//! What seeds have found, each by itself.

use crate::domain::{Hose, Level, SaleFlag, Terms};
use crate::scenarios::kinds::KINDS;
use crate::scenarios::{ONE, Rig};
use crate::sim::{Action, Leg};
use crate::station::PointState;

fn rig_of(kind: &str) -> Rig {
    Rig::ready(&KINDS.iter().find(|it| it.simulate == kind).unwrap().site())
}

/// The first answer of that letter gets two errors that cancel in its check.
fn damage_once(rig: &Rig, letter: u8, places: [usize; 2]) {
    let mut is_due = true;
    rig.pumps.state().faults.tamper(move |leg, bytes| {
        if leg == Leg::FromPump && bytes.get(2) == Some(&letter) && std::mem::take(&mut is_due) {
            places.into_iter().for_each(|it| bytes[it] ^= 0b11);
        }
    });
}

#[test]
fn a_pumalan_sale_that_is_damaged_into_another_message_is_not_acknowledged() {
    let mut rig = rig_of("standard");
    damage_once(&rig, b'F', [2, 6]);
    rig.sell(ONE, 1, "2", Terms::default());
    assert_eq!(rig.sales().len(), 1);
    rig.assert_books_agree();
}

#[test]
fn a_pumalan_total_that_is_a_surprise_is_read_again() {
    let mut rig = rig_of("multi");
    let mut is_due = true;
    rig.pumps.state().faults.tamper(move |leg, bytes| {
        let swappable = (5..bytes.len().saturating_sub(3)).find(|it| bytes[*it] != bytes[it + 1]);
        if let Some(at) = swappable
            .filter(|_| leg == Leg::FromPump && bytes.len() > 18 && std::mem::take(&mut is_due))
        {
            bytes.swap(at, at + 1);
        }
    });
    rig.must(crate::station::Command::ReadTotals(ONE));
    rig.settle();
    assert_eq!(
        (rig.alerts(), rig.view(ONE).totals_pending),
        (vec![], false)
    );
}

#[test]
fn a_tokheim_sale_that_a_power_cut_may_have_cut_short_is_flagged() {
    let mut rig = rig_of("mechanical");
    rig.lift(ONE, 1, "20");
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.run_seconds(5);
    for action in [
        Action::Power { on: false },
        Action::HangUp,
        Action::Power { on: true },
    ] {
        rig.act(ONE, action);
    }
    rig.settle();
    assert_eq!(rig.sales()[0].flags, [SaleFlag::PumpError]);
}

#[test]
fn a_tokheim_sale_keeps_its_hose_when_the_next_customer_lifts_another_before_a_crash() {
    for steps in 1..40 {
        let mut rig = rig_of("uk_blender");
        rig.lift(ONE, 2, "2");
        rig.authorize(ONE, Terms::default()).unwrap();
        rig.await_state(ONE, PointState::Fueling);
        rig.set_price(2, Level::One, "1.450").unwrap();
        rig.run_seconds(5);
        rig.lift(ONE, 1, "2");
        rig.crash_after(steps);
        rig.settle();
        assert_eq!(rig.sales()[0].figures.hose, Hose(2), "{steps}");
    }
}
