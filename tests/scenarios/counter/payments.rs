//! Paying afterwards, correcting that, sales by hand, and finding a sale again.

use forecourt::api::{EnteredSale, PaymentFilter, PumpAction, SaleFilter};
use forecourt::domain::{GradeId, Payment, SaleId, SaleKind};

use super::*;
use crate::kinds::with_each_kind;

const FIRST: SaleId = SaleId(1);

fn pay(tender: Tender) -> Command {
    Command::pay(FIRST, tender.into())
}

#[test]
fn the_stack_of_unpaid_sales_can_be_set_to_one() {
    let mut rig = Rig::usual();
    rig.set_rules(|rules| rules.max_unpaid = Some(1));
    rig.restart();
    rig.sell(ONE, 1, "1", Terms::default());
    let refusal = rig.authorize(ONE, Terms::default()).unwrap_err();
    assert_eq!(
        refusal.to_string(),
        "Pump 1 has an unpaid sale. Take payment first."
    );
}

#[test]
fn a_drive_off_is_paid_later_and_a_tender_corrected_without_changing_a_closed_shift() {
    let mut rig = Rig::usual();
    rig.sell(ONE, 2, "10", Terms::default());
    rig.must(Command::pay(
        FIRST,
        Payment {
            note: Some("=red van".into()),
            ..Tender::DriveOff.into()
        },
    ));
    rig.must(Command::close(Default::default()));
    rig.run_to_rest();
    let closed = rig.report(1);
    assert_eq!(
        rig.command(pay(Tender::Test)),
        Err(Refusal::AlreadyPaid { sale: FIRST })
    );
    rig.must(pay(Tender::Cash));
    assert_eq!(
        rig.command(pay(Tender::Cash)),
        Err(Refusal::AlreadyPaid { sale: FIRST })
    );
    rig.must(Command::correct_tender(FIRST, Tender::Card, "wrong key"));
    assert_eq!(
        (rig.report(1), rig.tenders(2)),
        (closed, vec!["card 13.89".into(), "drive_off -13.89".into()])
    );
    for entry in [
        "tester pay sale 1: drive_off: =red van",
        "tester correct_tender sale 1: card: wrong key",
    ] {
        assert!(rig.audit().contains(&entry.into()), "{:?}", rig.audit());
    }
}

#[test]
fn a_sale_typed_in_for_a_silent_pump_is_not_stored_again_when_it_answers() {
    with_each_kind(|rig, kind| {
        rig.lift(ONE, kind.diesel_hose(), "10");
        rig.await_state(ONE, PointState::Calling);
        rig.run_seconds(2);
        rig.authorize(ONE, Terms::default()).unwrap();
        rig.await_fuel(ONE);
        rig.act(ONE, PumpAction::Cable { plugged: false });
        rig.finish_delivery(ONE);
        let shown = rig.display(ONE);
        let entry = Command::EnterSale(EnteredSale {
            point: ONE,
            grade: GradeId(2),
            volume: shown.volume.into(),
            money: shown.money.into(),
            price: Some(shown.price.into()),
        });
        assert_eq!(
            rig.command(entry.clone()),
            Err(Refusal::SaleStillOpen { point: ONE })
        );
        rig.must(Command::Clear {
            point: ONE,
            reason: "cable cut".into(),
        });
        rig.must(entry);
        rig.act(ONE, PumpAction::Cable { plugged: true });
        rig.run_to_rest();
        rig.run_to_rest();
        let kinds: Vec<_> = rig.sales().iter().map(|sale| sale.kind).collect();
        assert_eq!(kinds, [SaleKind::Entered]);
        assert!(
            !rig.alerts()
                .iter()
                .any(|alert| alert.contains("no sale explains"))
        );
        rig.sell(ONE, kind.diesel_hose(), "3", Terms::default());
    });
}

#[test]
fn the_journal_finds_sales_by_each_thing_that_is_remembered_of_them() {
    let mut rig = Rig::usual();
    for (point, hose, demand) in [(ONE, 1, "1"), (TWO, 2, "10"), (ONE, 2, "20")] {
        rig.sell(point, hose, demand, Terms::default());
    }
    rig.command_by(Actor::with_data_folder("Night_till"), pay(Tender::Card))
        .unwrap();
    let times: Vec<_> = rig.sales().iter().map(|sale| sale.at).collect();
    let found = |set: &dyn Fn(&mut SaleFilter)| {
        let mut filter = SaleFilter::default();
        set(&mut filter);
        rig.store()
            .search_sales(&filter, 2)
            .unwrap()
            .iter()
            .map(|sale| sale.id.0)
            .collect::<Vec<_>>()
    };
    assert_eq!(found(&|_| {}), [3, 2]);
    assert_eq!(found(&|filter| filter.before = Some(SaleId(2))), [1]);
    assert_eq!(
        found(&|filter| filter.time = Some((times[1], times[2]))),
        [2]
    );
    assert_eq!(found(&|filter| filter.point = Some(ONE)), [3, 1]);
    assert_eq!(
        found(&|filter| (filter.point, filter.grade) = (Some(ONE), Some(GradeId(2)))),
        [3]
    );
    assert_eq!(
        found(&|filter| filter.money = Some((amount("1.46"), amount("13.89")))),
        [2, 1]
    );
    assert_eq!(
        found(&|filter| filter.payment = Some(PaymentFilter::By(Tender::Card))),
        [1]
    );
    assert_eq!(
        found(&|filter| (filter.payment, filter.point) = (Some(PaymentFilter::Unpaid), Some(ONE))),
        [3]
    );
    assert_eq!(
        found(&|filter| filter.operator = Some("night_".into())),
        [1]
    );
    assert_eq!(
        found(&|filter| filter.operator = Some("%' OR 1 --".into())),
        [0; 0]
    );
}

#[test]
fn what_goes_on_too_long_is_told_once() {
    let mut rig = Rig::usual();
    rig.sell(ONE, 2, "10", Terms::default());
    rig.lift(TWO, 1, "5");
    rig.run_seconds(400);
    [ONE, TWO]
        .into_iter()
        .for_each(|number| rig.act(number, PumpAction::Cable { plugged: false }));
    rig.run_seconds(60);
    let told = [
        "Pump 2: The nozzle has been out for a long time. Check that it is hung up.",
        "Pump 1: Sale 1 of 13.89 EUR has been unpaid for 5 min.",
        "Loop A: no pump answers. Check their power and the loop's cable; Set-up has more under Lines.",
    ];
    assert_eq!(rig.alerts(), told);
}
