//! Modes by day and night, and the largest sale.

use easy_ext::ext;
use forecourt::api::{Measure, ModeChange, Setting};
use forecourt::domain::{Level, Limit, Mode};

use super::*;
use crate::kinds::with_each_kind;
use crate::{money_limit, volume_limit};

#[ext(CounteresRig)]
pub impl Rig {
    fn set_modes(&mut self, day: Mode, night: Mode) {
        let modes = ModeChange {
            day: Some(day),
            night: Some(night),
            ..ModeChange::default()
        };
        self.must(Command::SetMode(modes));
    }
}

#[test]
fn on_lift_one_lift_is_one_sale_up_to_the_largest() {
    with_each_kind(|rig, kind| {
        rig.set_modes(Mode::OnLift, Mode::OnLift);
        rig.set_rules(|rules| rules.max_money = Some(Setting(Some("10".into()))));
        for _ in 0..2 {
            rig.lift(ONE, kind.diesel_hose(), "100");
            rig.run_seconds(60);
            rig.finish_delivery(ONE);
        }
        let sales = rig.sales();
        assert_eq!(sales.len(), 2);
        assert!(sales.iter().all(|sale| sale.operator == "console"
            && (amount("9.5")..=amount("10")).contains(&sale.figures.money)));
    });
}

#[test]
fn on_lift_a_nozzle_that_is_out_through_a_stop_or_a_restart_waits_for_the_cashier() {
    let interruptions: [fn(&mut Rig); 3] = [
        |rig| rig.must(Command::Stop { point: ONE }),
        |rig| {
            rig.must(Command::StopAll);
            rig.run_to_rest();
            rig.must(Command::EndStop);
        },
        Rig::restart,
    ];
    for interrupt in interruptions {
        let mut rig = Rig::usual();
        rig.set_modes(Mode::OnLift, Mode::OnLift);
        rig.lift(ONE, 1, "10");
        interrupt(&mut rig);
        rig.run_to_rest();
        assert_eq!(rig.view(ONE).state, PointState::Calling);
        assert!(!rig.dispenser(ONE, |dispenser| dispenser.has_delivered()));
    }
}

#[test]
fn the_night_has_its_own_mode_also_after_a_restart() {
    let mut rig = Rig::usual();
    rig.set_modes(Mode::PrepayOnly, Mode::Closed);
    rig.set_rules(|rules| rules.night = Some(Setting(Some("09:02-09:04".into()))));
    rig.restart();
    for (seconds, refusal, takes_prepay) in [
        (30, Refusal::PrepayOnly { point: ONE }, true),
        (100, Refusal::Closed { point: ONE }, false),
        (120, Refusal::PrepayOnly { point: ONE }, true),
    ] {
        rig.run_seconds(seconds);
        assert_eq!(
            (
                rig.authorize(ONE, Terms::default()),
                rig.view(ONE).prepay.is_ok()
            ),
            (Err(refusal), takes_prepay)
        );
    }
}

#[test]
fn a_limit_above_the_largest_sale_is_refused() {
    let mut rig = Rig::usual();
    rig.set_rules(|rules| rules.max_money = Some(Setting(Some("50".into()))));
    let refused = Err(Refusal::AboveLargestSale {
        max: Measure::new("50.00", "EUR"),
    });
    assert_eq!(rig.authorize(ONE, money_limit("50.01")), refused);
    assert_eq!(rig.authorize(ONE, volume_limit("35")), refused);
    assert_eq!(rig.prepay(ONE, "60"), refused);
    rig.authorize(ONE, volume_limit("34")).unwrap();
    assert_eq!(
        rig.view(ONE).terms.unwrap().limit,
        Some(Limit::Volume(amount("34")))
    );
}

#[test]
fn a_point_sells_at_its_own_price_level_unless_another_is_named() {
    let mut rig = Rig::usual();
    let credit = Command::SetMode(ModeChange {
        level: Some(Level::Two),
        ..ModeChange::default()
    });
    assert!(matches!(
        rig.command(credit.clone()),
        Err(Refusal::NoSecondPrice { .. })
    ));
    for grade in [1, 2] {
        rig.set_price(grade, Level::Two, "1.500").unwrap();
    }
    rig.must(credit);
    rig.must(Command::fill_up(ONE));
    rig.authorize(TWO, Terms::default()).unwrap();
    assert_eq!(
        [ONE, TWO].map(|number| rig.view(number).terms.unwrap().level),
        [Level::Two, Level::One]
    );
}

#[test]
fn all_calling_pumps_are_authorised_and_one_that_cannot_be_is_named() {
    let mut rig = Rig::usual();
    assert!(rig.command(Command::AuthorizeCalling).is_err());
    rig.must(Command::SetMode(ModeChange {
        point: Some(TWO),
        day: Some(Mode::PrepayOnly),
        ..ModeChange::default()
    }));
    [ONE, TWO]
        .into_iter()
        .for_each(|number| rig.lift(number, 1, "50"));
    rig.run_seconds(3);
    let note = rig.command(Command::AuthorizeCalling).unwrap().note();
    assert_eq!(note, Some(Refusal::PrepayOnly { point: TWO }.to_string()));
    rig.await_state(ONE, PointState::Fueling);
}

#[test]
fn on_lift_no_pump_releases_itself_again_after_a_stop() {
    with_each_kind(|rig, kind| {
        rig.set_modes(Mode::OnLift, Mode::OnLift);
        rig.lift(ONE, kind.diesel_hose(), "100");
        rig.await_fuel(ONE);
        rig.must(Command::Stop { point: ONE });
        rig.run_to_rest();
        rig.restart();
        rig.run_to_rest();
        if !rig.view(ONE).capabilities.resume {
            rig.hang_up(ONE);
            rig.run_to_rest();
            rig.lift(ONE, kind.diesel_hose(), "100");
            rig.run_to_rest();
        }
        assert_eq!(
            rig.audit()
                .iter()
                .filter(|line| line.starts_with("console authorize"))
                .count(),
            1
        );
        rig.hang_up(ONE);
        rig.run_to_rest();
    });
}
