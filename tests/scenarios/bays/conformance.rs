//! The cases of the pumps' conformance suite that apply to a bay, with a load in place of a sale.

use std::time::Duration;

use forecourt::api::PointState::{Authorized, Calling, Error, Fueling, Idle, Offline, Stopped};
use forecourt::api::{Event, PriceStatus, PumpAction, Refusal};
use forecourt::domain::{Level, SaleKind, Terms};
use forecourt::sim::Leg;

use super::*;

#[test]
fn no_fuel_flows_without_a_decision_and_a_load_is_used_once() {
    on_each_link(|rig| {
        rig.load(SHORT);
        rig.bring_tanker();
        rig.run_to_rest();
        assert_eq!(
            (rig.view(ONE).state, rig.view(TWO).state),
            (Calling, Calling)
        );
        assert_eq!(
            rig.authorize(ONE, Terms::default()),
            Err(Refusal::NeedsLoad { point: ONE })
        );
        rig.restart();
        rig.run_to_rest();
        assert_eq!(
            rig.instrument(|instrument| instrument.stage),
            Stage::AsksForLoad
        );
    });
}

#[test]
fn a_load_may_be_authorised_before_the_tanker_comes() {
    on_each_link(|rig| {
        rig.authorize_load(plan(SHORT)).unwrap();
        rig.await_state(ONE, Authorized);
        assert_eq!(
            rig.authorize_load(plan(SHORT)),
            Err(Refusal::OfAnArm {
                refusal: Refusal::AlreadyAuthorized { point: ONE }.into()
            })
        );
        rig.restart();
        rig.run_to_rest();
        assert_eq!(
            (rig.view(ONE).state, rig.view(TWO).state),
            (Authorized, Idle)
        );
        rig.bring_tanker();
        rig.finish_load();
        assert_eq!(rig.sales()[0].kind, SaleKind::PostPay);
    });
}

#[test]
fn a_cancelled_load_gives_no_fuel_whether_or_not_the_instrument_had_it() {
    on_each_link(|rig| {
        rig.authorize_load(plan(THREE)).unwrap();
        rig.await_state(ONE, Authorized);
        rig.must(Command::Cancel { point: TWO });
        rig.await_state(ONE, Idle);
        rig.bring_tanker();
        rig.await_state(ONE, Calling);
        rig.authorize_load(plan(THREE)).unwrap();
        rig.await_stage(Stage::AwaitsStart);
        rig.must(Command::Cancel { point: ONE });
        rig.finish_load();
        assert_eq!(
            (
                rig.view(ONE).state,
                rig.view(ONE).pending,
                rig.sales().len()
            ),
            (Idle, None, 0)
        );
        rig.begin_load(SHORT);
        assert_eq!(
            rig.command(Command::Cancel { point: ONE }),
            Err(Refusal::OfAnArm {
                refusal: Refusal::AlreadyDelivering { point: ONE }.into()
            })
        );
        rig.finish_load();
    });
}

#[track_caller]
fn assert_fuel_is_halted(rig: &mut Rig) {
    rig.run_for(Duration::from_millis(700));
    let loaded = rig.instrument(|instrument| instrument.batch.gross);
    rig.run_seconds(8);
    assert_eq!(rig.instrument(|instrument| instrument.batch.gross), loaded);
    assert!(loaded < amount("200"));
}

#[test]
fn stop_halts_the_fuel_and_resume_keeps_the_preset() {
    on_each_link(|rig| {
        rig.begin_load(LONG);
        rig.must(Command::Stop { point: ONE });
        assert_fuel_is_halted(rig);
        assert_eq!(
            (rig.view(ONE).state, rig.view(ONE).pending),
            (Stopped, None)
        );
        rig.restart();
        assert_fuel_is_halted(rig);
        rig.must(Command::Resume { point: ONE });
        rig.await_state(ONE, Fueling);
        rig.finish_load();
        assert_eq!(rig.stored_quantities(), [amount("2000"), amount("100")]);
    });
}

#[test]
fn a_stop_that_a_crash_kept_from_the_instrument_goes_out_after_the_restart() {
    on_each_link(|rig| {
        rig.begin_load(LONG);
        rig.must(Command::Stop { point: ONE });
        rig.restart();
        rig.run_seconds(3);
        assert_eq!(rig.instrument(|instrument| instrument.stage), Stage::Paused);
    });
}

#[test]
fn a_load_that_comes_on_the_heels_of_a_stop_gives_way_to_it_and_can_be_given_again() {
    on_each_link(|rig| {
        rig.bring_tanker();
        rig.await_state(ONE, Calling);
        rig.must(Command::Stop { point: ONE });
        rig.authorize_load(plan(SHORT)).unwrap();
        rig.run_seconds(5);
        rig.assert_alert("A stop of its arm was still under way");
        assert_eq!(
            (rig.view(ONE).state, rig.view(ONE).pending),
            (Calling, None)
        );
        rig.authorize_load(plan(SHORT)).unwrap();
        rig.finish_load();
        assert_eq!(rig.stored_quantities(), [amount("100")]);
    });
}

#[test]
fn stop_all_is_an_emergency_stop_and_holds_across_a_restart_until_released_and_reset() {
    on_each_link(|rig| {
        rig.begin_load(LONG);
        rig.must(Command::StopAll);
        assert_fuel_is_halted(rig);
        assert_eq!(rig.station().snapshot().unconfirmed_stops(), []);
        rig.restart();
        rig.run_to_rest();
        assert_eq!(rig.authorize_load(plan(SHORT)), Err(Refusal::AllStopped));
        assert!(rig.service(ONE, "manager_reset", "")[0].starts_with("All pumps are stopped"));
        rig.must(Command::EndStop);
        rig.run_to_rest();
        assert_eq!(rig.view(TWO).state, Error);
        assert_eq!(
            rig.sales()[0].pump_error.as_deref(),
            Some("an emergency stop (error 1)")
        );
        assert_eq!(rig.service(ONE, "manager_reset", ""), ["Result: done"]);
        rig.await_state(TWO, Idle);
        rig.load(SHORT);
    });
}

#[test]
fn stop_all_also_halts_an_instrument_in_stand_alone_mode() {
    let mut rig = Rig::ready(&bay_site("1010-slip", "scheduled"));
    rig.act(ONE, PumpAction::ManualMode { on: true });
    rig.bring_tanker();
    rig.await_state(ONE, Fueling);
    rig.must(Command::StopAll);
    assert_fuel_is_halted(&mut rig);
    assert_eq!(rig.station().snapshot().unconfirmed_stops(), []);
}

#[test]
fn two_equal_loads_are_two_loads() {
    on_each_link(|rig| {
        rig.load(SHORT);
        rig.load(SHORT);
        rig.restart();
        rig.run_to_rest();
        assert_eq!(rig.view(ONE).unpaid, rig.sales());
        assert_eq!((rig.sales().len(), rig.alerts()), (2, vec![]));
    });
}

#[test]
fn a_price_change_waits_for_the_end_of_the_load_and_reaches_one_that_is_kept_for_its_tanker() {
    on_each_link(|rig| {
        rig.begin_load(THREE);
        rig.set_price(2, Level::One, "1.499").unwrap();
        rig.run_seconds(3);
        assert_eq!(rig.view(ONE).prices[0].2, PriceStatus::Waiting);
        rig.restart();
        rig.finish_load();
        rig.authorize_load(plan(SHORT)).unwrap();
        rig.await_state(ONE, Authorized);
        rig.set_price(2, Level::One, "1.509").unwrap();
        rig.run_seconds(3);
        assert_eq!(rig.view(ONE).prices[0].2, PriceStatus::Confirmed);
        rig.bring_tanker();
        rig.finish_load();
        let prices: Vec<_> = rig.sales().iter().map(|sale| sale.figures.price).collect();
        assert_eq!(prices, ["1.389", "1.459", "1.389", "1.509"].map(amount));
    });
}

#[test]
fn totals_follow_the_loads_across_their_wrap() {
    on_each_link(|rig| {
        rig.instrument(|instrument| instrument.totals[0] = amount("99999950"));
        rig.must(Command::ReadTotals { point: ONE });
        rig.run_to_rest();
        rig.events.clear();
        rig.load(SHORT);
        rig.must(Command::ReadTotals { point: ONE });
        rig.run_to_rest();
        let Some(Event::Totals { point: ONE, totals }) = rig.events.last() else {
            panic!("{:?}", rig.events.last())
        };
        assert_eq!(
            (totals[0].volume.as_ref().unwrap().read(), rig.alerts()),
            (Ok(amount("50")), vec![])
        );
    });
}

#[test]
fn a_power_cut_in_a_load_loses_nothing() {
    on_each_link(|rig| {
        rig.begin_load(LONG);
        rig.act(ONE, PumpAction::Power { on: false });
        rig.await_state(TWO, Offline);
        rig.act(ONE, PumpAction::Power { on: true });
        rig.run_to_rest();
        assert_eq!(
            rig.sales()[0].pump_error.as_deref(),
            Some("a power failure (error 10)")
        );
        assert_eq!(
            rig.view(ONE).arm.unwrap().status.offers,
            ["clear_power_flag"]
        );
        assert_eq!(rig.service(ONE, "clear_power_flag", ""), ["Result: done"]);
        rig.load(SHORT);
        assert_eq!(rig.view(ONE).arm.unwrap().status.alarms, [""; 0]);
    });
}

#[test]
fn a_load_that_ends_while_the_console_is_down_is_stored_even_with_the_next_tanker_waiting() {
    on_each_link(|rig| {
        rig.begin_load(SHORT);
        rig.crash();
        rig.await_stage(Stage::PostLoad);
        rig.hang_up(ONE);
        rig.bring_tanker();
        rig.start();
        rig.await_state(ONE, Calling);
        rig.authorize_load(LoadPlan {
            truck: "NEXT".into(),
            ..plan(SHORT)
        })
        .unwrap();
        rig.finish_load();
        let sales: Vec<_> = rig
            .sales()
            .into_iter()
            .map(|sale| (sale.operator, sale.batch.unwrap().truck))
            .collect();
        assert_eq!(
            sales,
            [
                ("tester".into(), "AB 123".into()),
                ("tester".into(), "NEXT".into())
            ]
        );
    });
}

#[test]
fn thirty_dead_units_are_offline_and_do_not_keep_the_other_from_loading_or_stopping() {
    for link in LINKS {
        let mut site = bay_site(link, "scheduled");
        let dead = (2..=31)
            .map(|address| json!({"number": address + 1, "address": address, "grades": [1]}));
        site["loops"][0]["points"]
            .as_array_mut()
            .unwrap()
            .extend(dead);
        let mut rig = Rig::switched_off(&site);
        (3..=32)
            .for_each(|point| rig.act(PointNumber(point), PumpAction::Cable { plugged: false }));
        rig.start();
        rig.await_state(PointNumber(32), Offline);
        rig.load(THREE);
        rig.begin_load(LONG);
        rig.must(Command::StopAll);
        assert_fuel_is_halted(&mut rig);
        rig.run_to_rest();
        assert_eq!(rig.station().snapshot().unconfirmed_stops().len(), 30);
        rig.assert_batches_agree();
    }
}

#[test]
fn echo_is_found_whether_or_not_the_line_has_it() {
    on_each_link(|rig| {
        for (echoes, restart) in [(true, true), (false, false), (true, false), (false, true)] {
            rig.pumps.state().echoes = echoes;
            if restart {
                rig.restart();
            }
            rig.run_to_rest();
            rig.load(SHORT);
        }
        assert_eq!(rig.sales().len(), 4);
    });
}

#[test]
fn nothing_is_settled_or_released_until_the_load_is_on_the_disk() {
    on_each_link(|rig| {
        let is_settled =
            |rig: &Rig| rig.instrument(|instrument| instrument.records.transactions[&1].settled);
        rig.begin_load(SHORT);
        rig.station().store().refuse_writes(true);
        rig.finish_load();
        rig.assert_alert("Nothing can be saved");
        assert!(!is_settled(rig) && rig.authorize_load(plan(SHORT)).is_err());
        rig.station().store().refuse_writes(false);
        rig.run_to_rest();
        assert!(is_settled(rig));
        assert_eq!(rig.sales()[0].kind, SaleKind::PostPay);
    });
}

/// The console crashes before each message and each report, first of the authorisation and then of
/// the ending.
#[test]
fn a_crash_at_any_step_loses_no_load_doubles_none_and_leaves_none_unsettled() {
    on_each_link(|rig| {
        for (while_ending, step) in (1..30)
            .map(|step| (false, step))
            .chain((1..60).map(|step| (true, step)))
        {
            rig.bring_tanker();
            rig.await_state(ONE, Calling);
            rig.authorize_load(plan(&[(ONE, "40"), (TWO, "40")]))
                .unwrap();
            if while_ending {
                rig.await_stage(Stage::Idle);
            }
            rig.crash_after(step);
            rig.await_stage(Stage::Idle);
            rig.run_seconds(14);
            rig.assert_batches_agree();
            let last = rig.sales().pop().unwrap();
            assert!(
                last.kind == SaleKind::PostPay && last.flags.is_empty(),
                "step {step}: {last:?}"
            );
            assert!(
                rig.instrument(|instrument| instrument
                    .records
                    .transactions
                    .values()
                    .all(|transaction| transaction.settled)),
                "step {step}"
            );
            rig.pay_all();
        }
        assert_eq!(rig.sales().len(), 2 * 88);
    });
}

#[test]
fn lost_and_damaged_answers_alter_no_load_and_send_none_twice() {
    on_each_link(|rig| {
        let mut random = fastrand::Rng::with_seed(7);
        let has_check = !rig.site.loops[0].protocol.ends_with("tcp");
        rig.pumps.state().faults.tamper(move |leg, answer| {
            let position = random.usize(0..answer.len());
            match random.u8(0..20) {
                _ if leg != Leg::FromPump => {}
                0 => answer.clear(),
                1 => answer.truncate(position),
                2 if has_check => drop(answer.remove(position)),
                3 if has_check => answer[position] ^= 1,
                _ => {}
            }
        });
        for _ in 0..8 {
            rig.load(THREE);
        }
        assert_eq!(
            rig.sales()
                .iter()
                .filter(|sale| sale.kind == SaleKind::PostPay && sale.flags.is_empty())
                .count(),
            24
        );
    });
}

/// A quarter of an hour of tankers, on a serial wire that damages one byte in 1000.
#[test]
fn noisy_trade_agrees_with_the_instrument() {
    for link in &LINKS[..2] {
        let mut rig = Rig::ready(&bay_site(link, "scheduled"));
        rig.pumps.state().faults.add_noise(1, 1000);
        rig.simulator.let_customers_arrive(true);
        for _ in 0..300 {
            rig.run_seconds(3);
            if rig.view(ONE).state == Calling {
                let _ = rig.authorize_load(plan(THREE));
            }
        }
        rig.pumps.state().faults.correct();
        rig.simulator.let_customers_arrive(false);
        rig.hang_up(ONE);
        rig.run_to_rest();
        assert!(
            rig.sales().len() > 15,
            "{link}: only {} sales",
            rig.sales().len()
        );
        rig.assert_batches_agree();
    }
}
