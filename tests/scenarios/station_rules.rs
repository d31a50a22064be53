//! The station's rules that do not depend on a protocol.

use forecourt::api::{Command, Pending, PointState, Refusal};
use forecourt::domain::{
    Figures, GradeId, Hose, Level, Limit, PointNumber, SaleFlag, SaleId, SaleKind, Tender, Terms,
};
use forecourt::store::StoreError;

use super::{ONE, Rig, TWO, amount};

fn stand_alone_sale(volume: &str, money: &str) -> Figures {
    Figures {
        hose: Hose(1),
        level: Level::One,
        price: amount("1.459"),
        volume: amount(volume),
        money: amount(money),
    }
}

#[test]
fn a_command_is_pending_until_the_pump_confirms_it() {
    let mut rig = Rig::usual();
    rig.authorize(ONE, Terms::default()).unwrap();
    assert_eq!(
        (rig.view(ONE).state, rig.view(ONE).pending),
        (PointState::Idle, Some(Pending::Authorize))
    );
    assert_eq!(rig.store().open_authorizations().unwrap().len(), 1);
    rig.run_seconds(1);
    assert_eq!(
        (rig.view(ONE).state, rig.view(ONE).pending),
        (PointState::Authorized, None)
    );
}

#[test]
fn a_third_sale_waits_until_one_of_two_is_paid_and_a_sale_is_paid_once() {
    let mut rig = Rig::usual();
    for demand in ["1", "2"] {
        rig.sell(ONE, 1, demand, Terms::default());
    }
    assert_eq!(
        rig.authorize(ONE, Terms::default()),
        Err(Refusal::TooManyUnpaid {
            point: ONE,
            unpaid: 2
        })
    );
    let pay = |sale| Command::pay(SaleId(sale), Tender::Card.into());
    rig.must(pay(2));
    rig.restart();
    rig.run_to_rest();
    assert_eq!(
        rig.command(pay(2)),
        Err(Refusal::AlreadyPaid { sale: SaleId(2) })
    );
    assert_eq!(
        rig.command(pay(3)),
        Err(Refusal::NoSuchSale { sale: SaleId(3) })
    );
    let statuses: Vec<_> = rig.sales().iter().map(|sale| sale.status()).collect();
    assert_eq!(statuses, ["unpaid", "paid"]);
    rig.authorize(ONE, Terms::default()).unwrap();
}

#[test]
fn a_limit_finer_than_the_pump_is_rounded_down_and_said_so() {
    let mut rig = Rig::usual();
    let terms = Terms {
        limit: Some(Limit::Volume(amount("3.339"))),
        ..Terms::default()
    };
    let note = rig.authorize(ONE, terms).unwrap().note().unwrap();
    assert_eq!(
        note,
        "The limit was rounded down to 3.33 L, as the pump has no finer steps."
    );
    rig.lift(ONE, 1, "50");
    rig.await_fuel(ONE);
    rig.finish_delivery(ONE);
    assert_eq!(rig.sales()[0].figures.volume, amount("3.33"));
}

#[test]
fn a_price_that_moves_over_a_fifth_or_does_not_fit_is_refused() {
    let mut rig = Rig::usual();
    let refusal = rig
        .set_price(1, Level::One, "0.146")
        .unwrap_err()
        .to_string();
    assert!(
        refusal.starts_with("Unleaded would go from 1.459 to 0.146"),
        "{refusal}"
    );
    for price in ["14.59", "1.4595"] {
        let refusal = rig.set_price(1, Level::One, price);
        assert!(matches!(
            refusal,
            Err(Refusal::PriceOutOfRange { point: ONE, .. })
        ));
    }
    assert_eq!(
        rig.set_price(9, Level::One, "1"),
        Err(Refusal::NoSuchGrade { grade: GradeId(9) })
    );
    assert!(rig.set_price(1, Level::One, "1.751").is_err());
    rig.set_price(1, Level::One, "1.750").unwrap();
}

#[test]
fn of_sales_made_while_the_console_was_away_the_last_is_stored_and_the_rest_are_shown() {
    let mut rig = Rig::usual();
    rig.crash();
    let last = stand_alone_sale("10", "14.59");
    rig.dispenser(ONE, |dispenser| {
        dispenser.record(stand_alone_sale("25", "36.48"))
    });
    rig.dispenser(ONE, |dispenser| dispenser.record(last));
    rig.start();
    rig.run_to_rest();
    let stored: Vec<_> = rig
        .sales()
        .iter()
        .map(|sale| (sale.figures, sale.kind))
        .collect();
    assert_eq!(stored, [(last, SaleKind::Manual)]);
    rig.assert_alert("Pump 1: The Unleaded meter moved by 25.000 L that no sale explains.");
}

#[test]
fn figures_that_do_not_multiply_are_kept_and_flagged() {
    let mut rig = Rig::usual();
    let odd = stand_alone_sale("10", "15.59");
    rig.dispenser(ONE, |dispenser| dispenser.record(odd));
    rig.must(Command::ReadTotals { point: ONE });
    rig.run_to_rest();
    assert_eq!(
        (rig.sales()[0].figures, &rig.sales()[0].flags[..]),
        (odd, &[SaleFlag::MoneyMismatch][..])
    );
}

#[test]
fn an_authorisation_that_never_left_lapses_after_a_long_outage() {
    let mut rig = Rig::usual();
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.crash();
    rig.run_seconds(3600);
    rig.lift(ONE, 1, "10");
    rig.start();
    rig.run_to_rest();
    assert!(rig.display(ONE).is_empty());
    rig.assert_alert("Pump 1: Not authorised.");
}

#[test]
fn an_authorisation_is_not_sent_after_a_restart_to_a_pump_whose_customer_has_left() {
    let mut rig = Rig::usual();
    rig.lift(ONE, 1, "10");
    rig.await_state(ONE, PointState::Calling);
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.crash();
    rig.hang_up(ONE);
    rig.start();
    rig.run_to_rest();
    assert_eq!(
        (rig.view(ONE).state, rig.view(ONE).terms),
        (PointState::Idle, None)
    );
}

#[test]
fn a_stop_that_never_left_is_sent_after_the_restart() {
    let mut rig = Rig::usual();
    rig.lift(ONE, 1, "50");
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.await_fuel(ONE);
    rig.must(Command::Stop { point: ONE });
    rig.restart();
    rig.run_seconds(1);
    assert_eq!(rig.view(ONE).state, PointState::Stopped);
}

#[test]
fn a_point_moved_to_another_address_does_not_take_that_pumps_history_for_a_sale() {
    let mut rig = Rig::usual();
    rig.sell(ONE, 1, "3", Terms::default());
    rig.sell(TWO, 1, "4", Terms::default());
    rig.site.loops[0].points[0].number = TWO;
    rig.site.loops[0].points[1].number = ONE;
    rig.restart();
    rig.run_to_rest();
    assert_eq!((rig.sales().len(), rig.alerts()), (2, vec![]));
}

#[test]
fn data_is_not_shared_between_the_demo_and_a_site_or_between_currencies() {
    let mut rig = Rig::usual();
    rig.sell(ONE, 1, "3", Terms::default());
    rig.crash();
    assert!(matches!(rig.try_start(true), Err(StoreError::Mismatch(_))));
    rig.site.facts.notation.currency = "USD".into();
    let refusal = rig.try_start(false).unwrap_err().to_string();
    assert!(
        refusal.contains("are in EUR and litre, but the site file says USD"),
        "{refusal}"
    );
}

#[test]
fn a_command_for_a_point_that_is_not_there_is_refused() {
    let mut rig = Rig::usual();
    let point = PointNumber(9);
    for command in [
        Command::Stop { point },
        Command::Resume { point },
        Command::Cancel { point },
        Command::ReadTotals { point },
    ] {
        assert_eq!(rig.command(command), Err(Refusal::NoSuchPoint { point }));
    }
}
