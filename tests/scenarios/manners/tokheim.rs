//! Tokheim pumps with late statuses, moving displays and missing abilities.

use easy_ext::ext;
use forecourt::api::PumpAction;
use forecourt::domain::{Hose, Level, Volume};
use forecourt::sim::{CreditTotals, Leg};

use super::*;
use crate::counter::CounterRig;

fn site(kind: &str, hoses: usize) -> Value {
    site_of("tokheim", kind, hoses, json!({}))
}

#[test]
fn a_prepay_releases_one_customer_however_late_the_status_shows_it() {
    for (kind, lag) in [
        ("tcs", 200),
        ("tcs", 480),
        ("tcs", 900),
        ("262", 900),
        ("162", 900),
    ] {
        let mut rig = rig_with(&site(kind, 1), |traits| traits.status_lag = ms(lag));
        rig.sell_prepaid(ONE, "20.00", "40");
        rig.lift(ONE, 1, "40");
        rig.run_to_rest();
        assert_eq!(rig.view(ONE).state, PointState::Calling, "{kind} {lag}");
        assert_eq!(rig.sold(), ["16.000 20.00"]);
        assert_eq!(
            (rig.sales()[0].kind, rig.view(ONE).prepays),
            (SaleKind::Prepay, vec![])
        );
        rig.assert_clean();
    }
}

#[test]
fn fuel_that_runs_on_after_the_idle_status_is_part_of_the_sale() {
    let mut rig = rig_with(&site("tcs", 1), |traits| {
        (traits.run_on, traits.run_on_time) = (amount("0.010"), ms(250))
    });
    rig.sell_prepaid(ONE, "20.00", "40");
    rig.must(Command::ReadTotals { point: ONE });
    rig.run_to_rest();
    assert_eq!(rig.sold(), ["16.010 20.01"]);
    rig.assert_books_agree();
}

#[test]
fn an_idle_status_in_the_middle_of_a_sale_does_not_end_it() {
    for (kind, pauses) in [("tcs", true), ("tcs", false), ("162", true)] {
        let mut rig = rig_with(&site(kind, 1), |traits| {
            traits.idle_blip = ms(300);
            traits.blip_after = amount("8");
            traits.blip_pauses_fuel = pauses;
        });
        rig.sell(ONE, 1, "16", Terms::default());
        assert_eq!(rig.sold(), ["16.000 20.00"]);
        rig.assert_clean();
    }
}

#[test]
fn a_dry_hang_up_under_an_old_display_is_no_sale() {
    for kind in ["tcs", "262", "162"] {
        let mut rig = rig_with(&site(kind, 1), |traits| traits.late_clearing = true);
        rig.sell(ONE, 1, "8", Terms::default());
        rig.pay_all();
        rig.lift(ONE, 1, "0");
        rig.await_state(ONE, PointState::Calling);
        rig.prepay(ONE, "20.00").unwrap();
        rig.run_seconds(6);
        rig.hang_up(ONE);
        rig.run_to_rest();
        assert_eq!(rig.sold(), ["8.000 10.00"], "{kind}");
        assert_eq!(rig.change_owed(ONE), [amount("20.00")]);
        rig.assert_clean();
    }
}

#[test]
fn a_sale_that_a_power_cut_took_from_the_display_comes_from_the_meters() {
    // The console has seen some of the fuel, or none of it.
    for seconds_seen in [10, 0] {
        let mut rig = rig_with(&site("262", 1), |_| {});
        rig.sell(ONE, 1, "4", Terms::default());
        rig.pay_all();
        rig.lift(ONE, 1, "24");
        rig.await_state(ONE, PointState::Calling);
        rig.prepay(ONE, "50.00").unwrap();
        rig.await_fuel(ONE);
        rig.run_seconds(seconds_seen);
        rig.black_out();
        assert_eq!(rig.sold(), ["4.000 5.00", "24.000 30.00"]);
        assert_eq!(rig.sales()[1].flags, [SaleFlag::FromMeters]);
        assert_eq!(rig.change_owed(ONE), [amount("20.00")]);
    }
}

#[test]
fn a_first_sale_from_a_meter_of_unknown_decimals_has_the_right_money_and_holds_its_change() {
    for places in 0..=2 {
        let mut rig = rig_with(&site("262", 1), |traits| {
            traits.totals_decimals = Some(Decimals::new(places))
        });
        rig.lift(ONE, 1, "24");
        rig.await_state(ONE, PointState::Calling);
        rig.prepay(ONE, "50.00").unwrap();
        rig.await_fuel(ONE);
        rig.run_seconds(10);
        rig.black_out();
        assert_eq!(rig.sold(), ["24.000 30.00"], "{places}");
        assert_eq!(
            rows(&rig.report(1), "doubts", "kind money"),
            ["estimated_sale 20.00"]
        );
    }
}

#[test]
fn an_old_sale_that_is_put_back_on_the_display_is_not_charged_for_a_similar_new_one() {
    let mut rig = rig_with(
        &site_of("tokheim", "262", 1, json!({"totals_decimals": 1})),
        |_| {},
    );
    rig.sell(ONE, 1, "4.08", Terms::default());
    rig.lift(ONE, 1, "4");
    rig.await_state(ONE, PointState::Calling);
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.await_fuel(ONE);
    rig.black_out();
    assert_eq!(rig.sold(), ["4.080 5.10", "4.000 5.00"]);
}

#[test]
fn totals_have_their_own_decimals_whether_or_not_they_are_stated() {
    for (places, is_stated) in [(1, true), (3, true), (1, false), (3, false)] {
        let format = if is_stated {
            json!({"totals_decimals": places})
        } else {
            json!({})
        };
        let site = site_of("tokheim", "tcs", 1, format);
        let mut rig = rig_with(&site, |traits| {
            traits.totals_decimals = Some(Decimals::new(places))
        });
        for _ in 0..2 {
            rig.sell(ONE, 1, "16", Terms::default());
            rig.pay_all();
        }
        assert_eq!(
            rows(&rig.report(1), "meters", "sold unexplained")[0],
            "32.000 0.000"
        );
        assert_eq!(
            rig.view(ONE).totals[0].volume,
            rig.meter().rounded_down(Decimals::new(places))
        );
        rig.assert_clean();
    }
}

#[ext(MannersTokheimRig)]
pub impl Rig {
    fn meter(&self) -> Volume {
        self.dispenser(ONE, |dispenser| dispenser.meter(Hose(1)).0)
    }
}

#[test]
fn credit_totals_that_are_repeated_or_ignored_leave_the_meter_right() {
    for manner in [
        CreditTotals::Own,
        CreditTotals::Repeated,
        CreditTotals::Ignored,
    ] {
        let mut rig = rig_with(&site("tcs", 1), |traits| traits.credit_totals = manner);
        rig.sell(ONE, 1, "16", Terms::default());
        assert_eq!(rig.sales()[0].meter_volume, Some(rig.meter()), "{manner:?}");
        rig.assert_clean();
    }
}

#[test]
fn wide_fields_hold_a_large_sale() {
    let mut rig = rig_with(
        &site_of("tokheim", "tcs", 1, json!({"fields": "wide"})),
        |_| {},
    );
    rig.dispenser(ONE, |dispenser| dispenser.thousandths_a_second = 20_000);
    rig.sell(ONE, 1, "673.78", Terms::default());
    assert_eq!(rig.sold(), ["673.780 842.23"]);
    rig.assert_clean();
}

#[test]
fn wide_fields_without_the_setting_are_refused() {
    let mut rig = rig_with(&site("tcs", 1), |traits| traits.wide = true);
    rig.lift(ONE, 1, "673.78");
    rig.run_to_rest();
    let error = rig.view(ONE).error.unwrap().to_string();
    assert!(error.contains("wide"), "{error}");
    assert!(rig.authorize(ONE, Terms::default()).is_err());
    rig.run_to_rest();
    assert_eq!(rig.sold(), [""; 0]);
    rig.assert_books_agree();
}

#[test]
fn a_spare_hose_gets_no_price_of_zero() {
    for kind in ["tcs", "mmd"] {
        let mut rig = rig_with(&site(kind, 2), |traits| traits.fails_on_zero_price = true);
        rig.sell(ONE, 2, "8", Terms::default());
        assert_eq!(rig.sold(), ["8.000 10.00"]);
        rig.assert_clean();
    }
}

#[test]
fn a_pump_that_gives_no_identity_sells_with_or_without_a_layout() {
    for format in [json!({"layout": "udc"}), json!({})] {
        let mut rig = rig_with(&site_of("tokheim", "tcs", 2, format), |traits| {
            traits.ignores_identity = true
        });
        rig.sell(ONE, 2, "8", Terms::default());
        assert_eq!(rig.sold(), ["8.000 10.00"]);
        rig.assert_clean();
    }
}

#[test]
fn a_pump_with_identity_98_sells_from_a_fourth_hose() {
    let mut rig = rig_with(&site("mmd4", 4), |_| {});
    rig.set_price(2, Level::One, "1.300").unwrap();
    rig.run_to_rest();
    rig.sell(ONE, 4, "10", Terms::default());
    assert_eq!(rig.sold(), ["10.000 13.00"]);
    rig.assert_clean();
}

#[test]
fn a_pump_that_is_deaf_for_a_millisecond_misses_no_command() {
    let polls = |deaf_time| {
        let mut rig = rig_with(&site("tcs", 1), |traits| traits.deaf_time = deaf_time);
        rig.run_seconds(60);
        rig.take_sent();
        rig.run_seconds(60);
        rig.take_sent().len()
    };
    assert_eq!(polls(ms(1)), polls(Duration::ZERO));
}

#[test]
fn a_power_cut_brings_back_the_stored_sale_and_not_its_last_running_figures() {
    let mut rig = rig_with(&site("262", 1), |traits| {
        (traits.run_on, traits.run_on_time) = (amount("0.022"), ms(100))
    });
    rig.lift(ONE, 1, "2");
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.await_fuel(ONE);
    rig.run_seconds(5);
    // While its neighbour's answers are missing, no answer of this pump is trusted.
    let mut is_neighbours_turn = false;
    let mut is_answered = false;
    rig.pumps
        .state()
        .faults
        .tamper(move |leg, bytes| match (leg, bytes.first()) {
            (Leg::ToPumps, Some(first @ (0xF0 | 0xF1))) => is_neighbours_turn = *first == 0xF1,
            (Leg::FromPump, _) if is_neighbours_turn => {
                is_answered = !is_answered;
                bytes.retain(|_| is_answered);
            }
            _ => {}
        });
    rig.run_seconds(1);
    rig.hang_up(ONE);
    rig.run_seconds(15);
    rig.act(ONE, PumpAction::Power { on: false });
    rig.pumps.state().faults.correct();
    rig.run_seconds(5);
    rig.act(ONE, PumpAction::Power { on: true });
    rig.run_seconds(3);
    rig.restart();
    rig.run_to_rest();
    assert_eq!(rig.sold(), ["2.022 2.53"]);
    assert_eq!(rig.display(ONE).volume, amount("2.022"));
}

#[test]
fn a_drip_that_a_power_cut_ends_is_sold_from_the_meters() {
    let mut rig = rig_with(&site("262", 1), |_| {});
    rig.sell(ONE, 1, "4", Terms::default());
    rig.lift(ONE, 1, "0.024");
    rig.await_state(ONE, PointState::Calling);
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.run_until("the release", |rig| {
        rig.dispenser(ONE, |dispenser| dispenser.sale.is_some())
    });
    rig.black_out();
    assert_eq!(rig.sales()[1].figures.money, amount("0.03"));
}

#[test]
fn an_echo_that_a_stray_byte_has_hidden_does_not_pass_for_display_data() {
    let mut rig = Rig::switched_off(&site("262", 1));
    rig.pumps.state().echoes = true;
    rig.start();
    rig.run_to_rest();
    rig.lift(ONE, 1, "2");
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.await_fuel(ONE);
    rig.crash();
    rig.run_seconds(10);
    rig.hang_up(ONE);
    let mut is_due = true;
    rig.pumps.state().faults.tamper(move |leg, bytes| {
        if leg == Leg::Echo && std::mem::take(&mut is_due) {
            bytes.insert(0, 0x55);
        }
    });
    rig.start();
    rig.run_to_rest();
    assert_eq!(rig.sold(), ["2.000 2.50"]);
    rig.assert_clean();
}
