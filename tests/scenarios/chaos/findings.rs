//! What seeds have found, each by itself.

use forecourt::api::{PointState, PumpAction};
use forecourt::domain::{Hose, Level, SaleFlag, SaleKind, Terms};
use forecourt::sim::Leg;

use crate::kinds::KINDS;
use crate::{ONE, Rig};

fn rig_of(kind: &str) -> Rig {
    Rig::ready(
        &KINDS
            .iter()
            .find(|other| other.simulate == kind)
            .unwrap()
            .site(),
    )
}

/// The first answer of that letter gets two errors that cancel in its check.
fn damage_once(rig: &Rig, letter: u8, places: [usize; 2]) {
    let mut is_due = true;
    rig.pumps.state().faults.tamper(move |leg, bytes| {
        if leg == Leg::FromPump && bytes.get(2) == Some(&letter) && std::mem::take(&mut is_due) {
            places.into_iter().for_each(|place| bytes[place] ^= 0b11);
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
        let swappable =
            (5..bytes.len().saturating_sub(3)).find(|index| bytes[*index] != bytes[index + 1]);
        if let Some(at) = swappable
            .filter(|_| leg == Leg::FromPump && bytes.len() > 18 && std::mem::take(&mut is_due))
        {
            bytes.swap(at, at + 1);
        }
    });
    rig.must(forecourt::api::Command::ReadTotals { point: ONE });
    rig.run_to_rest();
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
        PumpAction::Power { on: false },
        PumpAction::HangUp,
        PumpAction::Power { on: true },
    ] {
        rig.act(ONE, action);
    }
    rig.run_to_rest();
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
        rig.run_to_rest();
        assert_eq!(rig.sales()[0].figures.hose, Hose(2), "{steps}");
    }
}

#[test]
fn an_equal_tokheim_sale_made_out_of_sight_is_found_by_its_meter_before_the_next_is_released() {
    let mut rig = rig_of("tcs");
    rig.sell(ONE, 1, "2", Terms::default());
    rig.lift(ONE, 1, "2");
    rig.await_state(ONE, PointState::Calling);
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.pumps.state().faults.tamper(|leg, bytes| {
        let is_in_sale = leg == Leg::FromPump
            && bytes
                .chunks(2)
                .any(|bytes| matches!(bytes, [0x90 | 0xD0 | 0xF0, _]));
        bytes.retain(|_| !is_in_sale);
    });
    rig.await_fuel(ONE);
    rig.crash();
    rig.pumps.state().faults.correct();
    rig.run_seconds(10);
    rig.lift(ONE, 1, "5");
    rig.start();
    rig.run_to_rest();
    rig.assert_alert("Have it hung up for a moment");
    assert!(rig.authorize(ONE, Terms::default()).is_err());
    rig.hang_up(ONE);
    rig.run_to_rest();
    assert_eq!(
        rig.sales().iter().map(|sale| sale.kind).collect::<Vec<_>>(),
        [SaleKind::PostPay; 2]
    );
    rig.assert_books_agree();
}

#[test]
fn a_two_wire_sale_that_is_read_is_kept_when_noise_releases_the_pump_before_its_totals() {
    let mut rig = rig_of("modern");
    rig.lift(ONE, 1, "2");
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.await_fuel(ONE);
    rig.run_seconds(5);
    let mut totals_asked = 0;
    rig.pumps.state().faults.tamper(move |leg, bytes| {
        if leg == Leg::ToPumps && bytes[..] == [0x51] && totals_asked == 0 {
            bytes[0] = 0x11;
            totals_asked = 1;
        }
    });
    rig.lift(ONE, 1, "3");
    rig.run_until("the second sale", |rig| {
        rig.display(ONE).volume == crate::amount("3")
    });
    rig.finish_delivery(ONE);
    assert_eq!(
        rig.sales().iter().map(|sale| sale.kind).collect::<Vec<_>>(),
        [SaleKind::PostPay, SaleKind::Manual]
    );
    rig.assert_books_agree();
}

#[test]
fn a_pumalan_order_is_not_ended_on_an_answer_that_the_head_only_repeats() {
    let mut rig = rig_of("standard");
    rig.lift(ONE, 1, "2");
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.await_fuel(ONE);
    rig.run_seconds(5);
    let mut is_hung_up = false;
    let mut lost = 0;
    rig.pumps.state().faults.tamper(move |leg, bytes| {
        is_hung_up |= leg == Leg::FromPump
            && bytes.get(2) == Some(&b'S')
            && bytes[4] == b'0'
            && bytes[6] & 3 == 0;
        if leg == Leg::ToPumps && bytes[..] == [0x06] && is_hung_up && lost < 150 {
            lost += 1;
            bytes.clear();
        }
    });
    rig.hang_up(ONE);
    rig.run_to_rest();
    assert_eq!(
        rig.sales().iter().map(|sale| sale.kind).collect::<Vec<_>>(),
        [SaleKind::PostPay]
    );
}

#[test]
fn a_tokheim_board_that_a_stray_answer_made_up_is_forgotten_again() {
    let site = KINDS
        .iter()
        .find(|kind| kind.simulate == "euro")
        .unwrap()
        .site();
    let mut rig = Rig::switched_off(&site);
    // The question to the board, which it lacks, is followed by a status request.
    let mut is_due = true;
    let mut heard = [0; 4];
    rig.pumps.state().faults.tamper(move |leg, bytes| {
        if leg == Leg::ToPumps {
            heard = [heard[1], heard[2], heard[3], bytes[0]];
            if matches!(heard, [0xD0..=0xDF, _, 0xA1, _]) && std::mem::take(&mut is_due) {
                bytes.extend([heard[0] | 0x20, heard[1] & !0x20, 0xA2, 0x5D]);
            }
        }
    });
    rig.start();
    rig.run_seconds(40);
    assert_eq!(rig.alerts(), [""; 0]);
    rig.sell(ONE, 1, "2", Terms::default());
    assert!(rig.sales()[0].meter_volume.is_some());
    rig.assert_books_agree();
}

#[test]
fn a_tokheim_sale_is_not_stored_again_for_an_order_that_was_taken_and_not_used_before_a_crash() {
    let mut rig = rig_of("tcs");
    rig.sell(ONE, 1, "2", Terms::default());
    rig.lift(ONE, 1, "2");
    rig.await_state(ONE, PointState::Calling);
    // The order never arrives, and one answer in place of the pump's says that it is delivering.
    let mut is_ordered = false;
    let mut is_due = true;
    rig.pumps.state().faults.tamper(move |leg, bytes| {
        if leg == Leg::ToPumps && bytes[..] == [0xA5] {
            is_ordered = true;
            bytes.clear();
        } else if leg == Leg::FromPump && is_ordered {
            match std::mem::take(&mut is_due) {
                true => drop(bytes.splice(bytes.len() - 2.., [0xF0, 0x0F])),
                false => bytes.clear(),
            }
        }
    });
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.run_seconds(2);
    rig.crash();
    rig.pumps.state().faults.correct();
    rig.run_seconds(10);
    rig.start();
    rig.run_to_rest();
    rig.hang_up(ONE);
    rig.run_to_rest();
    assert_eq!(rig.sales().len(), 1);
    rig.assert_books_agree();
}
