//! What every protocol and every kind of pump must do. Each case is written once.

use std::time::Duration;

use forecourt::api::PointState::{Authorized, Calling, Fueling, Idle, Offline, Stopped};
use forecourt::api::{Command, Event, PriceStatus, PumpAction, Refusal, SaleRecord};
use forecourt::domain::{GradeId, Hose, Level, Limit, Money, SaleKind, Terms, Volume};
use forecourt::sim::Leg;

use super::kinds::{Kind, with_each_kind};
use super::{ONE, Rig, TWO, amount, money_limit};

/// Makes each function a test that runs it against every kind.
macro_rules! for_every_kind {
    ($($case:ident),* $(,)?) => {
        mod every_kind {
            $(#[test]
            fn $case() {
                super::with_each_kind(super::$case);
            })*
        }
    };
}

for_every_kind!(
    a_fill_up_is_stored_once,
    no_fuel_flows_without_a_decision,
    a_money_limit_is_kept,
    a_volume_limit_is_kept,
    an_authorisation_may_come_before_the_lift,
    a_cancelled_authorisation_gives_no_fuel,
    a_grade_restriction_is_kept,
    hanging_up_without_fuel_is_no_sale_and_uses_the_authorisation,
    stop_halts_the_fuel_and_resume_keeps_the_limit,
    a_stop_before_any_fuel_never_loses_the_limit,
    stop_all_holds_across_a_restart_until_released,
    two_equal_sales_are_two_sales,
    a_price_change_waits_for_the_end_of_the_sale,
    a_price_change_reaches_a_pump_that_is_authorised_and_not_lifted,
    totals_follow_the_sales_across_their_wrap,
    a_power_cut_in_a_sale_loses_nothing,
    a_sale_that_ends_while_the_console_is_down_is_stored,
    a_dead_address_is_offline_and_the_others_sell,
    echo_is_found_whether_or_not_the_line_has_it,
    damaged_and_truncated_answers_alter_no_sale,
    nothing_is_released_until_the_sale_is_on_the_disk,
    a_crash_at_any_step_loses_no_sale_doubles_none_and_keeps_the_limit,
    noisy_trade_agrees_with_the_pumps,
);

/// A pump that can only limit volume ends a cent or so short, and a coarse one some cents.
#[track_caller]
fn assert_ended_at(rig: &Rig, limit: &str) {
    let (money, limit): (Money, Money) = (rig.sales().last().unwrap().figures.money, amount(limit));
    assert!(
        money <= limit && limit - money <= amount("0.15"),
        "{money:?} for a limit of {limit:?}"
    );
}

fn a_fill_up_is_stored_once(rig: &mut Rig, kind: &Kind) {
    rig.events.clear();
    rig.sell(ONE, kind.diesel_hose(), "10", Terms::default());
    let [sale] = &rig.sales()[..] else {
        panic!("{:?}", rig.sales())
    };
    assert_eq!(
        (sale.grade, sale.kind, &sale.flags[..]),
        (Some(GradeId(2)), SaleKind::PostPay, &[][..])
    );
    let figures = sale.figures;
    assert_eq!(
        (figures.price, figures.volume, figures.money),
        (
            kind.price("1.389"),
            amount("10"),
            figures.volume.cost_at(kind.price("1.389"))
        )
    );
    let story: Vec<_> = (rig.events.iter())
        .filter(|event| {
            !matches!(
                event,
                Event::Flow { .. }
                    | Event::State {
                        state: Authorized,
                        ..
                    }
            )
        })
        .cloned()
        .collect();
    let state = |state| Event::State { point: ONE, state };
    assert_eq!(
        story,
        [
            state(Calling),
            state(Fueling),
            Event::Sale {
                sale: SaleRecord::new(sale, &rig.site.facts).into()
            },
            state(Idle)
        ]
    );
    let flows = rig
        .events
        .iter()
        .filter(|event| matches!(event, Event::Flow { .. }))
        .count();
    assert_eq!(flows > 5, rig.view(ONE).capabilities.live_figures);
}

fn no_fuel_flows_without_a_decision(rig: &mut Rig, _: &Kind) {
    rig.lift(ONE, 1, "10");
    rig.run_to_rest();
    assert_eq!(rig.view(ONE).state, Calling);
    assert!(rig.display(ONE).is_empty());
}

fn a_money_limit_is_kept(rig: &mut Rig, kind: &Kind) {
    for limit in ["20.00", if kind.is_mixer() { "10.00" } else { "7.35" }] {
        rig.sell(ONE, kind.diesel_hose(), "50", money_limit(limit));
        assert_ended_at(rig, limit);
    }
    assert!(rig.sales().iter().all(|sale| sale.flags.is_empty()));
}

fn a_volume_limit_is_kept(rig: &mut Rig, kind: &Kind) {
    let terms = Terms {
        limit: Some(Limit::Volume(amount("5.5"))),
        grade: Some(GradeId(2)),
        level: Level::One,
    };
    rig.sell(ONE, kind.diesel_hose(), "50", terms);
    let volume: Volume = rig.sales()[0].figures.volume;
    assert!(
        volume <= amount("5.5") && volume >= amount("5.49"),
        "{volume:?}"
    );
}

fn an_authorisation_may_come_before_the_lift(rig: &mut Rig, kind: &Kind) {
    rig.authorize(ONE, money_limit("10.00")).unwrap();
    rig.await_state(ONE, Authorized);
    assert_eq!(
        rig.authorize(ONE, Terms::default()),
        Err(Refusal::AlreadyAuthorized { point: ONE })
    );
    rig.restart();
    rig.run_to_rest();
    assert_eq!(rig.view(ONE).state, Authorized);
    rig.lift(ONE, kind.diesel_hose(), "50");
    rig.await_fuel(ONE);
    rig.finish_delivery(ONE);
    assert_ended_at(rig, "10.00");
}

fn a_cancelled_authorisation_gives_no_fuel(rig: &mut Rig, kind: &Kind) {
    rig.authorize(ONE, money_limit("5.00")).unwrap();
    rig.await_state(ONE, Authorized);
    rig.must(Command::Cancel { point: ONE });
    rig.await_state(ONE, Idle);
    no_fuel_flows_without_a_decision(rig, kind);
    rig.sell(ONE, kind.diesel_hose(), "50", money_limit("10.00"));
    assert_ended_at(rig, "10.00");
}

fn a_grade_restriction_is_kept(rig: &mut Rig, kind: &Kind) {
    for limit in [None, Some(Limit::Money(amount("10.00")))] {
        let terms = Terms {
            limit,
            grade: Some(GradeId(2)),
            level: Level::One,
        };
        if kind.hoses > 1 {
            rig.authorize(ONE, terms).unwrap();
            rig.await_state(ONE, Authorized);
            rig.lift(ONE, 1, "10");
            rig.run_to_rest();
            assert!(!rig.dispenser(ONE, |dispenser| dispenser.has_delivered()));
            rig.hang_up(ONE);
            rig.run_to_rest();
            // On some pumps the wrong nozzle has used the authorisation up.
            let _ = rig.command(Command::Cancel { point: ONE });
            rig.run_to_rest();
        }
        rig.sell(ONE, kind.diesel_hose(), "8", terms);
    }
    assert_eq!(rig.sales()[0].figures.volume, amount("8"));
    assert_ended_at(rig, "10.00");
}

fn hanging_up_without_fuel_is_no_sale_and_uses_the_authorisation(rig: &mut Rig, kind: &Kind) {
    rig.sell(ONE, kind.diesel_hose(), "3", Terms::default());
    rig.lift(ONE, kind.diesel_hose(), "0");
    rig.await_state(ONE, Calling);
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.run_to_rest();
    rig.hang_up(ONE);
    rig.await_state(ONE, Idle);
    rig.lift(ONE, kind.diesel_hose(), "10");
    rig.run_to_rest();
    assert_eq!((rig.view(ONE).state, rig.sales().len()), (Calling, 1));
}

fn begin_fueling(rig: &mut Rig, kind: &Kind, terms: Terms) {
    rig.lift(ONE, kind.diesel_hose(), "12");
    rig.await_state(ONE, Calling);
    rig.authorize(ONE, terms).unwrap();
    rig.await_fuel(ONE);
    rig.run_seconds(2);
}

#[track_caller]
fn assert_fuel_is_halted(rig: &mut Rig) {
    rig.run_for(Duration::from_millis(700));
    let shown = rig.display(ONE);
    rig.run_seconds(5);
    assert_eq!(rig.display(ONE), shown);
    assert!(shown.volume < amount("6"));
}

fn stop_halts_the_fuel_and_resume_keeps_the_limit(rig: &mut Rig, kind: &Kind) {
    begin_fueling(rig, kind, money_limit("10.00"));
    rig.must(Command::Stop { point: ONE });
    assert_fuel_is_halted(rig);
    let view = rig.view(ONE);
    assert_eq!(view.pending, None);
    if !view.capabilities.resume {
        assert!(rig.command(Command::Resume { point: ONE }).is_err());
        return rig.finish_delivery(ONE);
    }
    assert_eq!(view.state, Stopped);
    rig.must(Command::Resume { point: ONE });
    rig.await_state(ONE, Fueling);
    rig.finish_delivery(ONE);
    assert_ended_at(rig, "10.00");
}

fn a_stop_before_any_fuel_never_loses_the_limit(rig: &mut Rig, kind: &Kind) {
    rig.sell(ONE, kind.diesel_hose(), "9", Terms::default());
    rig.lift(ONE, kind.diesel_hose(), "0");
    rig.await_state(ONE, Calling);
    rig.authorize(ONE, money_limit("10.00")).unwrap();
    rig.run_to_rest();
    rig.must(Command::Stop { point: ONE });
    rig.run_to_rest();
    rig.dispenser(ONE, |dispenser| dispenser.demand = amount("50"));
    let refused = rig.command(Command::Resume { point: ONE }).is_err();
    rig.run_to_rest();
    rig.finish_delivery(ONE);
    match rig.sales().len() {
        2 => assert_ended_at(rig, "10.00"),
        _ if refused => {}
        _ => rig.assert_alert("Not resumed"),
    }
}

fn stop_all_holds_across_a_restart_until_released(rig: &mut Rig, kind: &Kind) {
    rig.authorize(TWO, Terms::default()).unwrap();
    begin_fueling(rig, kind, Terms::default());
    rig.must(Command::StopAll);
    assert_eq!(rig.station().snapshot().unconfirmed_stops(), [ONE, TWO]);
    assert_fuel_is_halted(rig);
    assert_eq!(rig.station().snapshot().unconfirmed_stops(), []);
    rig.restart();
    rig.lift(TWO, 1, "10");
    rig.run_to_rest();
    assert!(rig.display(TWO).is_empty());
    assert_eq!(
        rig.authorize(TWO, Terms::default()),
        Err(Refusal::AllStopped)
    );
    rig.must(Command::EndStop);
    assert_fuel_is_halted(rig);
    rig.finish_delivery(ONE);
    rig.sell(TWO, 1, "2", Terms::default());
    assert_eq!(rig.sales().len(), 2);
}

fn two_equal_sales_are_two_sales(rig: &mut Rig, kind: &Kind) {
    for _ in 0..2 {
        rig.sell(ONE, kind.diesel_hose(), "4", Terms::default());
    }
    rig.restart();
    rig.run_to_rest();
    let sales = rig.sales();
    assert_eq!((sales.len(), sales[0].figures), (2, sales[1].figures));
    assert_eq!(rig.view(ONE).unpaid, sales);
}

fn a_price_change_waits_for_the_end_of_the_sale(rig: &mut Rig, kind: &Kind) {
    begin_fueling(rig, kind, Terms::default());
    rig.set_price(2, Level::One, "1.499").unwrap();
    rig.run_seconds(8);
    let standing = |rig: &mut Rig, point| rig.view(point).prices.last().unwrap().2.clone();
    assert_eq!(standing(rig, ONE), PriceStatus::Waiting);
    // While fuel flows on its loop, a Two-Wire pump's prices are not read back.
    let beside_a_sale = match kind.protocol {
        "two-wire" => PriceStatus::Sent,
        _ => PriceStatus::Confirmed,
    };
    assert_eq!(standing(rig, TWO), beside_a_sale);
    rig.finish_delivery(ONE);
    assert_eq!(standing(rig, TWO), PriceStatus::Confirmed);
    let grade = GradeId(2);
    let price = "1.499".into();
    assert!(rig.events.contains(&Event::Price {
        point: ONE,
        grade,
        level: Level::One,
        price
    }));
    rig.restart();
    rig.run_to_rest();
    rig.sell(ONE, kind.diesel_hose(), "2", Terms::default());
    let prices: Vec<_> = rig
        .sales()
        .iter()
        .map(|sale| (sale.figures.price, sale.flags.len()))
        .collect();
    assert_eq!(prices, [(kind.price("1.389"), 0), (kind.price("1.499"), 0)]);
}

fn a_price_change_reaches_a_pump_that_is_authorised_and_not_lifted(rig: &mut Rig, kind: &Kind) {
    rig.authorize(ONE, money_limit("10.00")).unwrap();
    rig.await_state(ONE, Authorized);
    rig.set_price(2, Level::One, "1.499").unwrap();
    rig.run_to_rest();
    rig.lift(ONE, kind.diesel_hose(), "50");
    rig.await_fuel(ONE);
    rig.finish_delivery(ONE);
    assert_eq!(rig.sales()[0].figures.price, kind.price("1.499"));
    assert_ended_at(rig, "10.00");
}

fn totals_follow_the_sales_across_their_wrap(rig: &mut Rig, kind: &Kind) {
    if !rig.view(ONE).capabilities.meters {
        return assert_eq!(
            rig.command(Command::ReadTotals { point: ONE }),
            Err(Refusal::NoMeter { point: ONE })
        );
    }
    // Nines in every digit that any pump has.
    let hose = Hose(kind.diesel_hose());
    let nearly_full = (amount("9999999998"), amount("9999999998"));
    rig.dispenser(ONE, |dispenser| dispenser.meters.insert(hose, nearly_full));
    rig.must(Command::ReadTotals { point: ONE });
    rig.run_to_rest();
    rig.events.clear();
    for _ in 0..2 {
        rig.sell(ONE, hose.0, "5", Terms::default());
    }
    rig.must(Command::ReadTotals { point: ONE });
    rig.run_to_rest();
    let Some(Event::Totals { point: ONE, totals }) = rig.events.last() else {
        panic!("{:?}", rig.events.last())
    };
    assert_eq!(
        totals
            .last()
            .map(|total| (total.grade, total.volume.as_ref().unwrap().read())),
        Some((GradeId(2), Ok(amount("8"))))
    );
    assert_eq!(rig.alerts(), [""; 0]);
}

fn a_power_cut_in_a_sale_loses_nothing(rig: &mut Rig, kind: &Kind) {
    rig.set_price(2, Level::One, "1.499").unwrap();
    rig.run_to_rest();
    begin_fueling(rig, kind, Terms::default());
    // The tank is full, so the last running figures are the final ones.
    rig.run_to_rest();
    rig.act(ONE, PumpAction::Power { on: false });
    rig.await_state(ONE, Offline);
    rig.hang_up(ONE);
    rig.act(ONE, PumpAction::Power { on: true });
    rig.run_to_rest();
    rig.sell(ONE, kind.diesel_hose(), "2", Terms::default());
    let prices: Vec<_> = rig.sales().iter().map(|sale| sale.figures.price).collect();
    assert_eq!(prices, [kind.price("1.499"); 2]);
}

fn a_sale_that_ends_while_the_console_is_down_is_stored(rig: &mut Rig, kind: &Kind) {
    // These have neither a meter nor an end of sale, so an equal sale would only be a doubt.
    let is_blind = ["162", "uk_blender", "mechanical"].contains(&kind.simulate);
    for demand in ["2", if is_blind { "3" } else { "2" }] {
        rig.lift(ONE, kind.diesel_hose(), demand);
        rig.await_state(ONE, Calling);
        rig.authorize(ONE, Terms::default()).unwrap();
        rig.await_fuel(ONE);
        rig.crash();
        rig.finish_delivery(ONE);
        rig.start();
        rig.run_to_rest();
    }
    let sales: Vec<_> = rig
        .sales()
        .into_iter()
        .map(|sale| (sale.kind, sale.operator))
        .collect();
    assert_eq!(sales, vec![(SaleKind::PostPay, "tester".to_owned()); 2]);
}

fn a_dead_address_is_offline_and_the_others_sell(rig: &mut Rig, kind: &Kind) {
    rig.act(TWO, PumpAction::Cable { plugged: false });
    rig.run_seconds(5);
    assert_eq!(
        rig.authorize(TWO, Terms::default()),
        Err(Refusal::Offline { point: TWO })
    );
    rig.must(Command::Stop { point: TWO });
    rig.sell(ONE, kind.diesel_hose(), "3", Terms::default());
    rig.assert_alert("Pump 2: The stop is not confirmed");
    rig.act(TWO, PumpAction::Cable { plugged: true });
    rig.run_to_rest();
    assert_eq!((rig.view(TWO).state, rig.view(TWO).pending), (Idle, None));
}

fn echo_is_found_whether_or_not_the_line_has_it(rig: &mut Rig, kind: &Kind) {
    for (echoes, restart) in [(false, true), (true, false), (false, false), (true, true)] {
        rig.pumps.state().echoes = echoes;
        rig.pumps.state().traits.lump = Duration::from_millis(if restart { 16 } else { 0 });
        if restart {
            rig.restart();
        }
        rig.run_to_rest();
        rig.sell(ONE, kind.diesel_hose(), "50", money_limit("10.00"));
        assert_ended_at(rig, "10.00");
        rig.pay_all();
    }
}

fn damaged_and_truncated_answers_alter_no_sale(rig: &mut Rig, kind: &Kind) {
    let mut random = fastrand::Rng::with_seed(7);
    rig.pumps.state().faults.tamper(move |leg, answer| {
        let position = random.usize(0..answer.len());
        match random.u8(0..16) {
            _ if leg != Leg::FromPump || answer.len() < 8 => {}
            0 => answer.truncate(position),
            1 => drop(answer.remove(position)),
            2 => answer[position] ^= 1,
            _ => {}
        }
    });
    for demand in ["3", "3", "4.5", "3", "1.25", "3"] {
        rig.sell(ONE, kind.diesel_hose(), demand, Terms::default());
        rig.pay_all();
    }
    assert_eq!(rig.sales().len(), 6);
}

fn nothing_is_released_until_the_sale_is_on_the_disk(rig: &mut Rig, kind: &Kind) {
    begin_fueling(rig, kind, Terms::default());
    rig.station().store().refuse_writes(true);
    rig.must(Command::Stop { point: ONE });
    assert_fuel_is_halted(rig);
    rig.finish_delivery(ONE);
    rig.assert_alert("Nothing can be saved");
    assert!(rig.authorize(ONE, Terms::default()).is_err());
    assert!(matches!(
        rig.authorize(TWO, Terms::default()),
        Err(Refusal::Storage { .. })
    ));
    assert_eq!(rig.sales(), []);
    rig.station().store().refuse_writes(false);
    rig.run_to_rest();
    assert_eq!(
        (rig.sales().len(), rig.station().snapshot().storage_fault),
        (1, None)
    );
}

/// Equal sales, with a crash before each message and each report of the authorisation, and then
/// of the ending.
fn a_crash_at_any_step_loses_no_sale_doubles_none_and_keeps_the_limit(rig: &mut Rig, kind: &Kind) {
    let terms = Terms {
        limit: Some(Limit::Volume(amount("2"))),
        grade: Some(GradeId(2)),
        level: Level::One,
    };
    for (while_ending, step) in [false, true]
        .into_iter()
        .flat_map(|flag| (1..40).map(move |step| (flag, step)))
    {
        // In the second half the tank is full before the limit, so that the hanging up ends the sale.
        rig.lift(
            ONE,
            kind.diesel_hose(),
            if while_ending { "1.5" } else { "50" },
        );
        rig.await_state(ONE, Calling);
        rig.authorize(ONE, terms).unwrap();
        if !while_ending {
            rig.crash_after(step);
        }
        // Without a meter to show that it is unused, an authorisation lapses and is given again.
        // A meter that is given only with the nozzle in has the customer hang up first.
        rig.events.clear();
        rig.run_until("fuel flows", |rig| {
            if rig
                .alerts()
                .iter()
                .any(|alert| alert.contains("Have it hung up for a moment"))
            {
                rig.events.clear();
                rig.hang_up(ONE);
                rig.run_to_rest();
                rig.lift(ONE, kind.diesel_hose(), "50");
            }
            let has_lapsed = rig.view(ONE).state == Calling && rig.view(ONE).authorize.is_ok();
            if has_lapsed && !rig.dispenser(ONE, |dispenser| dispenser.has_delivered()) {
                rig.assert_alert("authorise again");
                rig.authorize(ONE, terms).unwrap();
            }
            rig.dispenser(ONE, |dispenser| dispenser.has_delivered())
        });
        rig.run_seconds(5);
        rig.hang_up(ONE);
        if while_ending {
            rig.crash_after(step);
        }
        rig.run_until("the sale", |rig| {
            !rig.has_crash_ahead() && !rig.view(ONE).unpaid.is_empty()
        });
        rig.await_state(ONE, Idle);
        rig.run_seconds(2);
        rig.assert_books_agree();
        let sale = rig.sales().pop().unwrap();
        assert!(
            sale.figures.volume <= amount("2") && sale.kind == SaleKind::PostPay,
            "step {step}: {sale:?}"
        );
        rig.pay_all();
    }
}

/// A quarter of an hour of random customers, on a wire that damages one byte in 300.
fn noisy_trade_agrees_with_the_pumps(rig: &mut Rig, _: &Kind) {
    rig.pumps.state().faults.add_noise(1, 300);
    rig.simulator.let_customers_arrive(true);
    for _ in 0..300 {
        rig.run_seconds(3);
        for point in [ONE, TWO] {
            let view = rig.view(point);
            if view.state == Calling && view.authorize.is_ok() {
                rig.authorize(point, money_limit("30.00")).unwrap();
            }
            if !view.unpaid.is_empty() {
                rig.pay_all();
            }
        }
    }
    rig.pumps.state().faults.correct();
    rig.simulator.let_customers_arrive(false);
    rig.run_seconds(150);
    // Noise can turn one command into another that the manual forbids just then.
    rig.pumps
        .state()
        .pumps
        .iter_mut()
        .for_each(|pump| pump.dispenser.breaches.clear());
    let sales = rig.sales();
    assert!(sales.len() > 12, "only {} sales", sales.len());
    let over: Vec<_> = sales
        .iter()
        .filter(|sale| sale.figures.money > amount("30.00"))
        .collect();
    assert_eq!(over, [&sales[0]; 0]);
}
