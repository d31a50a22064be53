//! Slow pumps and lines that hold bytes back, in every protocol.

use super::*;
use crate::counter::CounterRig;

const MAKES: [(&str, &str); 3] = [
    ("two-wire", "modern"),
    ("tokheim", "tcs"),
    ("pumalan", "multi"),
];

fn assert_sells(rig: &mut Rig) {
    rig.sell_prepaid(ONE, "20.00", "8");
    assert_eq!(rig.sold(), ["8.000 10.00"]);
    assert_eq!(rig.change_owed(ONE), [amount("10.00")]);
    rig.assert_books_agree();
}

#[test]
fn pumps_sell_behind_a_converter_that_forwards_only_whole_replies() {
    for (protocol, kind) in MAKES {
        let mut rig = Rig::switched_off(&site_of(protocol, kind, 4, json!({})));
        rig.pumps.state().traits.packs = true;
        rig.start();
        rig.run_to_rest();
        assert_sells(&mut rig);
        assert_eq!(rig.alerts(), [""; 0], "{protocol}");
    }
}

#[test]
fn the_waits_grow_to_fit_a_slow_pump() {
    for (protocol, kind) in MAKES {
        let mut rig = rig_with(&site_of(protocol, kind, 2, json!({})), |traits| {
            traits.reply_delay = ms(290)
        });
        assert_sells(&mut rig);
    }
}

#[test]
fn reply_ms_and_gap_ms_are_the_least_waits() {
    for (protocol, kind) in MAKES {
        let mut site = site_of(protocol, kind, 2, json!({}));
        site["loops"][0]["reply_ms"] = 900.into();
        site["loops"][0]["gap_ms"] = 40.into();
        let mut rig = rig_with(&site, |traits| {
            (traits.reply_delay, traits.deaf_time) = (ms(800), ms(35))
        });
        rig.run_seconds(120);
        rig.lift(ONE, 1, "8");
        rig.await_state(ONE, PointState::Calling);
        rig.authorize(ONE, Terms::default()).unwrap();
        rig.await_fuel(ONE);
        rig.finish_delivery(ONE);
        rig.run_seconds(60);
        assert_eq!(rig.sold(), ["8.000 10.00"], "{protocol}");
    }
}

#[test]
fn a_stop_that_was_given_in_a_silence_reaches_every_pump_soon_after_the_line_returns() {
    for (protocol, kind) in [MAKES[0], MAKES[1]] {
        for stop in [
            Command::StopAll,
            Command::Stop {
                point: PointNumber(8),
            },
        ] {
            let mut rig = Rig::ready(&crate::kinds::loop_of(
                protocol,
                &[1],
                &vec![(kind, json!({})); 8],
            ));
            rig.lift(PointNumber(8), 1, "90");
            rig.authorize(PointNumber(8), Terms::default()).unwrap();
            rig.await_fuel(PointNumber(8));
            rig.pumps.state().faults.tamper(|_, bytes| bytes.clear());
            rig.run_seconds(10);
            rig.must(stop);
            rig.run_seconds(17);
            rig.pumps.state().faults.correct();
            rig.run_seconds(2);
            assert!(
                !rig.dispenser(PointNumber(8), |dispenser| dispenser.valve_open),
                "{protocol}"
            );
        }
    }
}
