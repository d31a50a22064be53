//! A test delivery finds crossed hoses and misplaced decimal points, and says how to mend them.

use forecourt::api::DisplayReading;
use forecourt::domain::{PointConfig, Tender};
use forecourt::protocol::Difference;

use super::*;

/// The installer types what the pump really shows; `lifted` is the hose, which truly has that grade.
fn test(rig: &mut Rig, lifted: u8, price_tens: i8) -> Option<Difference> {
    rig.sell(ONE, lifted, "2.5", Terms::default());
    let display = rig.display(ONE);
    let sale = rig.sales().pop().unwrap();
    let money = Some((display.money, Decimals::new(2)));
    let shown = DisplayReading {
        grade: GradeId(lifted.into()),
        volume: display.volume,
        money,
        price: Some(display.price.times_ten_to(price_tens)),
    };
    let (config, point) = rig.site.point(ONE).unwrap();
    let difference = Protocol::named(&config.protocol)
        .unwrap()
        .compare(&rig.site, point, &sale, &shown);
    rig.must(Command::Prove {
        sale: sale.id,
        shown,
    });
    assert_eq!(rig.sales().pop().unwrap().tender(), Some(Tender::Test));
    difference
}

fn set_point(rig: &mut Rig, edit: impl FnOnce(&mut PointConfig)) {
    rig.edit_site(|site| edit(&mut site.loops[0].points[0]))
        .unwrap();
    rig.run_to_rest();
}

#[test]
fn a_proof_lasts_through_a_restart_and_ends_with_the_settings_that_it_was_for() {
    let mut rig = Rig::usual();
    assert_eq!(
        (test(&mut rig, 2, 0), rig.view(ONE).unproved),
        (None, vec![Hose(1)])
    );
    assert_eq!(
        (test(&mut rig, 1, 0), rig.view(ONE).unproved),
        (None, vec![])
    );
    rig.restart();
    rig.run_to_rest();
    assert_eq!(
        (rig.view(ONE).unproved, rig.view(TWO).unproved),
        (vec![], vec![Hose(1), Hose(2)])
    );
    set_point(&mut rig, |point| point.grades[1] = Some(GradeId(1)));
    assert_eq!(rig.view(ONE).unproved, [Hose(2)]);
    set_point(&mut rig, |point| {
        point.format.money_decimals = Decimals::new(1)
    });
    assert_eq!(rig.view(ONE).unproved, [Hose(1), Hose(2)]);
}

#[test]
fn each_common_fault_is_named_and_its_mending_proves() {
    type Fault = fn(&mut PointConfig);
    let cases: [(&str, &str, Value, Fault, &str); 8] = [
        (
            "two-wire",
            "modern",
            json!({}),
            |point| point.grades.reverse(),
            "The Unleaded nozzle is the pump's hose 1, which the console sold as Diesel.",
        ),
        (
            "two-wire",
            "modern",
            json!({"money_digits": 5}),
            |point| point.format.options["money_digits"] = 6.into(),
            "money is 3.65 on the pump, and 36.5",
        ),
        (
            "two-wire",
            "modern",
            json!({"money_digits": 6}),
            |point| point.format.options["money_digits"] = 5.into(),
            "money is 3.65 on the pump, and 0.36",
        ),
        (
            "two-wire",
            "china",
            json!({"family": "china", "volume_decimals": 2}),
            |point| point.format.volume_decimals = None,
            "volume is 2.500 on the pump, and 0.250",
        ),
        (
            "tokheim",
            "tcs",
            json!({}),
            |point| point.format.money_decimals = Decimals::new(1),
            "money is 3.65 on the pump, and 36.50",
        ),
        (
            "tokheim",
            "tcs",
            json!({"volume_decimals": 2}),
            |point| point.format.volume_decimals = None,
            "volume is 2.500 on the pump, and 0.250",
        ),
        (
            "pumalan",
            "multi",
            json!({}),
            |point| point.format.money_decimals = Decimals::new(3),
            "money is 3.65 on the pump, and 0.365",
        ),
        (
            "pumalan",
            "multi",
            json!({}),
            |point| point.grades.reverse(),
            "sold as Diesel",
        ),
    ];
    for (protocol, kind, format, fault, finding) in cases {
        let mut rig = Rig::ready(&loop_of(protocol, &[1, 2], &[(kind, format)]));
        set_point(&mut rig, fault);
        let Difference {
            findings,
            corrected,
        } = test(&mut rig, 1, 0).expect(finding);
        assert!(
            findings.len() == 1 && findings[0].contains(finding),
            "{findings:?}"
        );
        assert_eq!(rig.view(ONE).unproved.len(), 2);
        set_point(&mut rig, |point| *point = corrected.unwrap());
        assert_eq!(
            (test(&mut rig, 1, 0), rig.view(ONE).unproved),
            (None, vec![Hose(2)]),
            "{finding}"
        );
    }
}

#[test]
fn a_price_that_the_pump_cannot_show_is_not_mended_into_the_settings() {
    let mut rig = Rig::usual();
    let corrected = test(&mut rig, 1, 1).unwrap().corrected.unwrap();
    assert_eq!(corrected.format.price_decimals, Decimals::new(2));
    let refusal = rig
        .edit_site(|site| site.loops[0].points = vec![corrected])
        .unwrap_err()
        .to_string();
    assert!(
        refusal.contains("the price 1.459 of grade 1 (Unleaded) is too long for the pump"),
        "{refusal}"
    );
}

#[test]
fn other_digits_have_no_mending() {
    let mut rig = Rig::usual();
    rig.sell(ONE, 1, "2.5", Terms::default());
    let shown = DisplayReading {
        grade: GradeId(1),
        volume: amount("3.1"),
        money: None,
        price: None,
    };
    let difference = Protocol::named("two-wire").unwrap().compare(
        &rig.site,
        &rig.site.loops[0].points[0],
        &rig.sales()[0],
        &shown,
    );
    assert_eq!(difference.unwrap().corrected, None);
}
