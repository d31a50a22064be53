//! What a scan finds, and that it leaves the pumps as they were.

use forecourt::api::Found;
use forecourt::domain::PointFormat;
use forecourt::line::Wire;
use forecourt::sim::Leg;

use super::*;
use crate::{LINKS, bay_site};

fn scan(rig: &Rig, assumed: &PointFormat) -> Vec<Found> {
    let config = &rig.site.loops[0];
    let protocol = Protocol::named(&config.protocol).unwrap();
    let wire = &mut Wire::new(
        Box::new(rig.pumps.clone()),
        protocol.serial.byte_time(),
        config,
        None,
    );
    (1..=5)
        .flat_map(|address| protocol.survey(config, address, assumed, wire).unwrap())
        .collect()
}

#[test]
fn every_kind_of_pump_is_found_with_its_hoses_and_is_not_changed() {
    for (kind, echoes) in KINDS.iter().flat_map(|kind| [(kind, true), (kind, false)]) {
        let mut rig = Rig::switched_off(&kind.site());
        rig.pumps.state().echoes = echoes;
        rig.lift(TWO, 1, "5");
        let state = |rig: &Rig| {
            [ONE, TWO].map(|point| {
                rig.dispenser(point, |dispenser| {
                    (
                        dispenser.prices.clone(),
                        dispenser.display(),
                        dispenser.sale,
                        dispenser.breaches.clone(),
                    )
                })
            })
        };
        let before = state(&rig);
        let found = scan(&rig, &PointFormat::default());
        assert_eq!(
            found.iter().map(|found| found.address).collect::<Vec<_>>(),
            [1, 2],
            "{}",
            kind.simulate
        );
        let hoses = match kind.simulate {
            "162" => None,
            _ if kind.format.contains("wide") => None,
            "uk_blender" => Some(3),
            _ => Some(kind.hoses as u8),
        };
        assert_eq!(
            (found[0].hoses, state(&rig)),
            (hoses, before),
            "{}",
            kind.simulate
        );
    }
}

#[test]
fn each_arm_of_an_instrument_is_found_on_every_link() {
    for link in LINKS {
        let found = scan(
            &Rig::switched_off(&bay_site(link, "scheduled")),
            &PointFormat::default(),
        );
        let arms: Vec<_> = found
            .iter()
            .map(|found| (found.address, found.format.options["arm"].clone()))
            .collect();
        assert_eq!(arms, [(1, json!(1)), (1, json!(2))], "{link}");
    }
}

#[test]
fn a_sale_that_a_pumalan_head_holds_is_still_there_after_a_scan() {
    let mut rig = Rig::ready(&loop_of("pumalan", &[1], &[("standard", json!({}))]));
    rig.lift(ONE, 1, "2");
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.await_fuel(ONE);
    rig.crash();
    rig.finish_delivery(ONE);
    assert_eq!(
        (
            scan(&rig, &PointFormat::default()).len(),
            scan(&rig, &PointFormat::default()).len()
        ),
        (1, 1)
    );
    rig.start();
    rig.run_to_rest();
    assert_eq!(rig.sales().len(), 1);
    rig.assert_books_agree();
}

#[test]
fn the_format_comes_from_the_pump_or_else_from_its_last_sale() {
    let tenths = PointFormat {
        money_decimals: Decimals::new(1),
        ..PointFormat::default()
    };
    let told = scan(
        &Rig::switched_off(&loop_of("tokheim", &[1], &[("tcs", json!({}))])),
        &tenths,
    )
    .remove(0);
    assert_eq!(
        told.hoses_and_format(Protocol::named("tokheim").unwrap()),
        "1 hose; decimals: price 3, money 2, volume 3"
    );

    let mut rig = Rig::ready(&loop_of(
        "tokheim",
        &[1],
        &[("262", json!({"volume_decimals": 2}))],
    ));
    rig.sell(ONE, 1, "7.25", Terms::default());
    rig.crash();
    let worked_out = scan(&rig, &PointFormat::default()).remove(0);
    assert_eq!(
        (
            worked_out.format.volume_decimals,
            worked_out.last_sale.unwrap().volume
        ),
        (Some(Decimals::new(2)), amount("7.25"))
    );

    let five = scan(
        &Rig::switched_off(&loop_of(
            "two-wire",
            &[1],
            &[("modern", json!({"money_digits": 5}))],
        )),
        &PointFormat::default(),
    )
    .remove(0);
    assert_eq!(five.format.options["money_digits"], 5);
}

#[test]
fn garbage_is_no_pump() {
    for protocol in ["two-wire", "tokheim", "pumalan"] {
        let kind = KINDS.iter().find(|kind| kind.protocol == protocol).unwrap();
        let rig = Rig::switched_off(&kind.site());
        let mut random = fastrand::Rng::with_seed(3);
        rig.pumps.state().faults.tamper(move |leg, bytes| {
            bytes
                .iter_mut()
                .filter(|_| leg == Leg::FromPump)
                .for_each(|byte| *byte = random.u8(..))
        });
        assert_eq!(scan(&rig, &PointFormat::default()), [], "{protocol}");
    }
}
