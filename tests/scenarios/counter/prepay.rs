//! Prepays, on every kind of pump.

use easy_ext::ext;
use forecourt::api::{EnteredSale, PumpAction};
use forecourt::domain::{GradeId, Limit, Mode, SaleId, SaleKind};
use forecourt::protocol::{Evidence, Reading, Report};

use super::*;
use crate::counter::modes::CounteresRig;
use crate::euros;
use crate::kinds::{KINDS, Kind, with_each_kind};

const REFUND: Command = Command::Refund {
    point: ONE,
    prepay: None,
};
const MOVE: Command = Command::MovePrepay {
    point: ONE,
    prepay: None,
    to: TWO,
};

#[ext(CounterPrepayRig)]
pub impl Rig {
    fn fuel(&mut self, point: PointNumber, kind: &Kind, demand: &str) {
        self.lift(point, kind.diesel_hose(), demand);
        self.await_fuel(point);
        self.finish_delivery(point);
    }

    /// The money taken equals what the sales used, plus what was refunded, plus what the tiles
    /// show.
    #[track_caller]
    fn assert_prepays_add_up(&mut self) {
        let totals = self.store().prepay_totals(ShiftNumber(1).into()).unwrap();
        let used = self
            .sales()
            .into_iter()
            .flat_map(|sale| Some(sale.prepaid?.0.min(sale.figures.money)));
        let open = [ONE, TWO]
            .into_iter()
            .flat_map(|number| self.view(number).prepays);
        let open: Money = open.map(|view| view.prepay.left()).sum();
        assert_eq!((totals.dispensed, totals.owed), (used.sum(), open));
        assert_eq!(totals.taken, totals.dispensed + totals.refunded + open);
    }
}

#[test]
fn the_pump_gives_no_more_than_was_paid_and_the_change_is_refunded_once() {
    with_each_kind(|rig, kind| {
        for (demand, has_change) in [("100", false), ("5", true)] {
            rig.prepay(ONE, "20").unwrap();
            rig.fuel(ONE, kind, demand);
            let sale = rig.sales().pop().unwrap();
            let change = amount("20") - sale.figures.money;
            assert!(
                change >= Money::ZERO && (change > amount("1")) == has_change,
                "{sale:?}"
            );
            assert_eq!(
                (sale.kind, sale.tender()),
                (SaleKind::Prepay, Some(Tender::Cash))
            );
            if !change.is_zero() {
                rig.events.clear();
                rig.restart();
                rig.run_to_rest();
                assert!(rig.events.iter().any(
                    |event| matches!(event, Event::RefundDue(due) if due.money.read(&euros()) == Ok(change))
                ));
                rig.must(REFUND);
            }
            assert_eq!(
                rig.command(REFUND),
                Err(Refusal::NothingOwed { point: ONE })
            );
            rig.assert_prepays_add_up();
        }
    });
}

#[test]
fn a_move_withdraws_the_first_pump_before_it_releases_the_second() {
    with_each_kind(|rig, kind| {
        rig.prepay(ONE, "20").unwrap();
        rig.run_seconds(5);
        rig.must(MOVE);
        assert_eq!(
            rig.authorize(TWO, Terms::default()),
            Err(Refusal::KeptForPrepay { point: TWO })
        );
        rig.run_until("the second is released", |rig| {
            rig.view(TWO).terms.is_some()
        });
        assert_eq!(rig.view(ONE).terms, None);
        rig.lift(ONE, kind.diesel_hose(), "5");
        rig.fuel(TWO, kind, "5");
        assert!(!rig.dispenser(ONE, |dispenser| dispenser.has_delivered()));
        assert_eq!(
            (rig.change_owed(ONE).len(), rig.change_owed(TWO).len()),
            (0, 1)
        );
        rig.assert_prepays_add_up();
    });
}

#[test]
fn a_top_up_raises_the_limit() {
    with_each_kind(|rig, kind| {
        rig.prepay(ONE, "10").unwrap();
        rig.run_seconds(5);
        assert_eq!(
            rig.prepay(ONE, "10"),
            Err(Refusal::AlreadyPrepaid { point: ONE })
        );
        rig.must(Command::TopUp {
            point: ONE,
            money: "10".into(),
        });
        rig.run_to_rest();
        rig.fuel(ONE, kind, "100");
        assert!((amount("19.5")..=amount("20")).contains(&rig.sales()[0].figures.money));
        rig.assert_prepays_add_up();
    });
}

#[test]
fn one_that_is_cancelled_or_lapses_is_owed_whole_and_the_pump_gives_nothing() {
    with_each_kind(|rig, kind| {
        rig.set_rules(|rules| rules.prepay_minutes = Some(1));
        rig.prepay(ONE, "20").unwrap();
        rig.prepay(TWO, "10").unwrap();
        rig.run_seconds(5);
        rig.must(Command::Cancel { point: ONE });
        rig.run_seconds(80);
        rig.assert_alert("Pump 2: The prepay of 10.00 EUR was not used in time");
        for (point, owed) in [(ONE, "20"), (TWO, "10")] {
            rig.lift(point, kind.diesel_hose(), "5");
            rig.run_seconds(5);
            assert_eq!(rig.change_owed(point), [amount(owed)]);
            assert!(!rig.dispenser(point, |dispenser| dispenser.has_delivered()));
        }
    });
}

#[test]
fn the_books_add_up_wherever_the_console_ends_in_a_move_that_races_the_customer() {
    with_each_kind(|rig, kind| {
        for steps in (1..400).step_by(37) {
            rig.prepay(ONE, "10").unwrap();
            rig.run_seconds(3);
            rig.must(MOVE);
            rig.crash_after(steps);
            let sales_before = rig.sales().len();
            for point in [ONE, TWO] {
                rig.lift(point, kind.diesel_hose(), "2");
            }
            rig.run_seconds(40);
            for point in [ONE, TWO] {
                rig.hang_up(point);
            }
            rig.run_to_rest();
            rig.assert_prepays_add_up();
            assert!(
                rig.sales().len() <= sales_before + 1,
                "both pumps delivered at step {steps}"
            );
            for point in [ONE, TWO] {
                let _ = rig.command(Command::Cancel { point });
                rig.run_seconds(8);
                let _ = rig.command(Command::Refund {
                    point,
                    prepay: None,
                });
                assert_eq!(rig.view(point).prepays, []);
            }
        }
    });
}

#[test]
fn a_stopped_prepay_cannot_be_resumed_beside_its_refund_and_can_be_used_again() {
    let mut rig = Rig::usual();
    rig.lift(ONE, 1, "5");
    rig.await_state(ONE, PointState::Calling);
    rig.prepay(ONE, "20").unwrap();
    rig.must(Command::Stop { point: ONE });
    rig.run_to_rest();
    assert_eq!(
        (
            rig.change_owed(ONE),
            rig.command(Command::Resume { point: ONE })
        ),
        (vec![amount("20")], Err(Refusal::NotStopped { point: ONE }))
    );
    assert!(rig.command(Command::AuthorizeCalling).is_err());
    rig.must(MOVE);
    assert_eq!(
        rig.view(TWO).terms.and_then(|terms| terms.limit),
        Some(Limit::Money(amount("20")))
    );
}

#[test]
fn stopping_all_pumps_ends_a_move() {
    let mut rig = Rig::usual();
    rig.prepay(ONE, "20").unwrap();
    rig.run_seconds(5);
    [MOVE, Command::StopAll, Command::EndStop]
        .into_iter()
        .for_each(|command| rig.must(command));
    rig.restart();
    rig.run_to_rest();
    assert_eq!(
        (rig.change_owed(ONE), rig.view(TWO).terms),
        (vec![amount("20")], None)
    );
}

#[test]
fn a_manager_clears_one_at_a_silent_pump_and_its_fuel_is_then_unpaid() {
    let mut rig = Rig::usual();
    rig.prepay(ONE, "20").unwrap();
    rig.run_seconds(5);
    rig.act(ONE, PumpAction::Cable { plugged: false });
    rig.lift(ONE, 2, "5");
    rig.finish_delivery(ONE);
    assert_eq!(rig.command(MOVE), Err(Refusal::Offline { point: ONE }));
    let clear = |reason: &str| Command::Clear {
        point: ONE,
        reason: reason.into(),
    };
    assert!(rig.command(clear(" ")).is_err());
    rig.must(clear("cable cut"));
    assert_eq!(rig.change_owed(ONE), [amount("20")]);
    rig.sell(TWO, 1, "1", Terms::default());

    rig.act(ONE, PumpAction::Cable { plugged: true });
    rig.run_to_rest();
    assert_eq!(rig.view(ONE).unpaid[0].due(), amount("6.95"));
    rig.assert_prepays_add_up();
    assert_eq!(
        rig.command(clear("again")),
        Err(Refusal::NothingToCancel { point: ONE })
    );
    rig.must(Command::SetAside {
        point: ONE,
        prepay: None,
        reason: "customer left".into(),
    });
    assert_eq!(
        (rig.change_owed(ONE), &rig.report(1)["prepays"]["owed"]),
        (vec![], &"20.00".into())
    );
    assert!(
        rig.audit()
            .contains(&"tester clear prepay 1 at point 1: 20.00 EUR: cable cut".into())
    );
}

#[test]
fn an_overrun_is_money_due_and_each_part_has_its_tender() {
    let mut rig = Rig::usual();
    rig.prepay(ONE, "10").unwrap();
    rig.run_seconds(5);
    let mut figures = rig.display(ONE);
    figures.money = amount("10.40");
    figures.volume = amount("7.128");
    let reading = Reading {
        figures: Some(figures),
        concludes: rig
            .store()
            .open_authorizations()
            .unwrap()
            .pop()
            .map(|authorization| authorization.id),
        evidence: Evidence {
            certain: true,
            ..Evidence::default()
        },
        ..Reading::default()
    };
    let now = rig.now();
    rig.station().report(now, ONE, Report::Reading(reading));
    let sale = rig.view(ONE).unpaid.pop().unwrap();
    assert_eq!((sale.due(), rig.change_owed(ONE)), (amount("0.40"), vec![]));
    assert_eq!(rig.report(1)["unpaid"]["money"], "0.40");
    rig.must(Command::pay(sale.id, Tender::Card.into()));
    assert_eq!(rig.tenders(1), ["cash 10.00", "card 0.40"]);
    rig.assert_prepays_add_up();
}

#[test]
fn no_money_is_taken_while_nothing_can_be_saved_or_the_pump_cannot_be_released() {
    let mut rig = Rig::usual();
    assert!(matches!(
        rig.prepay(ONE, "99999"),
        Err(Refusal::MoneyLimitOutOfRange { .. })
    ));
    rig.station().store().refuse_writes(true);
    assert!(matches!(
        rig.prepay(ONE, "20"),
        Err(Refusal::Storage { .. })
    ));
    rig.station().store().refuse_writes(false);
    assert_eq!(
        (rig.view(ONE).prepays, &rig.report(1)["prepays"]["taken"]),
        (vec![], &"0.00".into())
    );
}

#[test]
fn a_move_from_a_pump_that_falls_silent_frees_the_other() {
    let mut rig = Rig::usual();
    rig.prepay(ONE, "20").unwrap();
    rig.run_seconds(5);
    rig.act(ONE, PumpAction::Cable { plugged: false });
    rig.must(MOVE);
    assert!(rig.view(TWO).can_cancel);
    rig.run_to_rest();
    rig.assert_alert("The prepay is not moved");
    assert_eq!(
        (rig.view(TWO).authorize, rig.change_owed(ONE)),
        (Ok(()), vec![])
    );
    let entry = EnteredSale {
        point: ONE,
        grade: GradeId(1),
        volume: "1".into(),
        money: "1.46".into(),
        price: None,
    };
    assert_eq!(
        rig.command(Command::EnterSale(entry)),
        Err(Refusal::SaleStillOpen { point: ONE })
    );
}

#[test]
fn a_closed_pump_takes_no_top_up_and_a_prepaid_sale_becomes_no_drive_off() {
    let mut rig = Rig::usual();
    rig.prepay(ONE, "20").unwrap();
    rig.set_modes(Mode::Closed, Mode::Closed);
    assert_eq!(
        rig.command(Command::TopUp {
            point: ONE,
            money: "5".into()
        }),
        Err(Refusal::Closed { point: ONE })
    );
    rig.fuel(ONE, &KINDS[0], "5");
    let correction = |tender| Command::correct_tender(SaleId(1), tender, "why");
    assert!(rig.command(correction(Tender::DriveOff)).is_err());
    rig.must(correction(Tender::Card));
}
