//! A day of three shifts on every protocol, against what the simulated pumps themselves counted.

use std::collections::BTreeMap;

use forecourt::api::PointState;
use forecourt::domain::{
    Compartment, Figures, LoadPlan, Loading, Money, Named, PointNumber, Preset,
};

use super::*;
use crate::kinds::every_protocol;

const WRAPPING: PointNumber = ONE;
const OFF_LINE: PointNumber = TWO;

/// Serves whoever calls and takes their money, for that long.
fn work(rig: &mut Rig, seconds: u64) {
    for _ in 0..seconds / 3 {
        for point in rig.station().snapshot().points {
            if point.state == PointState::Calling {
                let compartments = vec![Compartment {
                    point: point.number,
                    number: 1,
                    recipe: 1,
                    preset: Preset::Volume(amount("300")),
                }];
                let plan = LoadPlan {
                    truck: "T1".into(),
                    loading: Loading::Top,
                    compartments,
                };
                let _ = match point.arm {
                    Some(_) => rig.command(Command::authorize_load(point.number, plan)),
                    None => rig.authorize(point.number, Terms::default()),
                };
            }
            point
                .unpaid
                .iter()
                .for_each(|sale| rig.pay(sale.id.0, Tender::PAYING[sale.id.0 as usize % 3]));
        }
        rig.run_seconds(3);
    }
}

fn quieten(rig: &mut Rig) {
    rig.simulator.let_customers_arrive(false);
    work(rig, 150);
}

/// The volume that left each hose.
fn simulators_count(rig: &Rig) -> BTreeMap<(u16, u8), Volume> {
    let mut count = BTreeMap::<_, Volume>::new();
    for state in rig.loops.iter().map(|rig_loop| rig_loop.pumps.state()) {
        for pump in &state.pumps {
            for figures in &pump.dispenser.delivered {
                *count
                    .entry((pump.config.number.0, figures.hose.0))
                    .or_default() += figures.volume;
            }
        }
        for bay in &state.bays {
            let gross = bay
                .instrument
                .delivered
                .iter()
                .map(|batch| Volume::from_raw(batch.gross.raw()));
            count.insert((bay.points[0].number.0, 1), gross.sum());
        }
    }
    count
}

/// The rows of the meters' table as point, hose, metered, sold and unexplained.
fn meters_in(format: Format, bytes: Vec<u8>) -> Vec<[String; 5]> {
    let text = || String::from_utf8(bytes.clone()).unwrap();
    let pick = |cells: Vec<String>, at: [usize; 5]| at.map(|at| cells[at].clone());
    match format {
        Format::Json => {
            let rows = rows(
                &serde_json::from_slice(&bytes).unwrap(),
                "meters",
                "point hose metered sold unexplained",
            );
            rows.iter()
                .map(|row| pick(row.split(' ').map(String::from).collect(), [0, 1, 2, 3, 4]))
                .collect()
        }
        Format::Csv | Format::CsvSemicolon => {
            let text = if format == Format::Csv {
                text()
            } else {
                text().replace(',', ".").replace(';', ",")
            };
            let lines = text
                .lines()
                .map(|line| line.split(',').map(String::from).collect::<Vec<_>>());
            lines
                .filter(|row| row[2] == "meter")
                .map(|row| pick(row, [3, 4, 12, 13, 15]))
                .collect()
        }
        Format::Xlsx => {
            let rows = workbook(bytes)
                .swap_remove(3)
                .into_iter()
                .filter(|cells| matches!(cells[0], Data::Float(_)));
            rows.map(|cells| pick(cells.iter().map(Data::to_string).collect(), [0, 1, 5, 6, 8]))
                .collect()
        }
        Format::Html => {
            let page = text();
            let table = page
                .split("Meters against sales")
                .nth(1)
                .unwrap()
                .split("</table>")
                .next()
                .unwrap();
            let cell = |markup: &str| markup.split(['>', '<']).nth(1).unwrap().to_owned();
            let rows = table
                .split("<tr")
                .skip(2)
                .map(|row| row.split("<td").skip(1).map(cell).collect());
            rows.map(|row| pick(row, [0, 1, 5, 6, 8])).collect()
        }
    }
}

#[test]
fn a_day_with_a_price_change_a_wrap_and_fuel_taken_off_line_reconciles_in_every_format() {
    let mut rig = Rig::switched_off(&every_protocol());
    rig.dispenser(WRAPPING, |dispenser| {
        dispenser
            .meters
            .values_mut()
            .for_each(|(volume, _)| *volume = amount("999990"))
    });
    rig.start();
    rig.run_seconds(60);
    rig.add_tank(1, &[(1, "100"), (2, "100")], "20000");
    rig.simulator.let_customers_arrive(true);
    work(&mut rig, 400);
    rig.close(Close::default());
    rig.set_price(2, Level::One, "1.419").unwrap();
    work(&mut rig, 400);
    rig.close(Close::default());
    quieten(&mut rig);
    // The pump keeps only the last of these, so the first is a loss that the meter has to show.
    rig.crash();
    for (volume, money) in [("25", "36.48"), ("10", "14.59")] {
        let sale = Figures {
            hose: Hose(1),
            level: Level::One,
            price: amount("1.459"),
            volume: amount(volume),
            money: amount(money),
        };
        rig.dispenser(OFF_LINE, |dispenser| dispenser.record(sale));
    }
    rig.start();
    rig.simulator.let_customers_arrive(true);
    work(&mut rig, 300);
    quieten(&mut rig);
    rig.close(Close {
        ends_day: true,
        count: None,
    });

    let count = simulators_count(&rig);
    let date = "2026-03-01".parse().unwrap();
    let (day, lost): (_, Volume) = (Period::Days(date, date), amount("25"));
    assert!(
        count.values().all(|volume| !volume.is_zero()) && count.len() == 15,
        "{count:?}"
    );
    for &format in Format::ALL {
        let rows = meters_in(format, rig.export_as(Export::Report(day), format));
        assert_eq!(rows.len(), count.len(), "{format:?}");
        for ([point, hose, metered, sold, unexplained], (key, delivered)) in rows.iter().zip(&count)
        {
            let unseen = if *key == (OFF_LINE.0, 1) {
                lost
            } else {
                Volume::ZERO
            };
            let what = format!("{format:?} {key:?}");
            assert_eq!(
                (point.parse(), hose.parse(), amount(sold)),
                (Ok(key.0), Ok(key.1), *delivered - unseen),
                "{what}"
            );
            // The meters of PumaLAN heads and of arms count whole litres, and the others hundredths.
            assert!(
                delivered.distance(amount(metered)) < amount(if key.0 > 4 { "1" } else { "0.01" }),
                "{what}: {metered}"
            );
            assert!(
                unseen.distance(amount(&format!("0{unexplained}"))) <= amount("0.01"),
                "{what}: {unexplained}"
            );
        }
    }

    let whole = rig.export(Export::Report(day));
    let shifts = [1, 2, 3].map(|shift| rig.report(shift));
    let of = |value: &Value, key: &str| amount::<u8>(value[key].as_str().unwrap()).raw();
    let pumps = rig.loops.iter().flat_map(|rig_loop| {
        rig_loop
            .pumps
            .state()
            .pumps
            .iter()
            .flat_map(|pump| pump.dispenser.delivered.clone())
            .collect::<Vec<_>>()
    });
    let by_pumps = whole["points"].as_array().unwrap()[..6]
        .iter()
        .map(|value| of(value, "money"))
        .sum::<i64>();
    assert_eq!(
        by_pumps,
        (pumps.map(|figures| figures.money).sum::<Money>() - amount("36.48")).raw()
    );
    for key in ["money", "volume"] {
        assert_eq!(
            shifts.iter().map(|value| of(value, key)).sum::<i64>(),
            of(&whole, key)
        );
        for list in ["grades", "prices", "points", "hoses", "cashiers", "tenders"] {
            assert_eq!(
                whole[list]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(|value| of(value, key))
                    .sum::<i64>(),
                of(&whole, key),
                "{list}"
            );
        }
    }
    assert_eq!(
        rows(&whole, "prices", "grade price"),
        ["1 1.459", "2 1.389", "2 1.419"]
    );
    assert!(
        of(&whole["meters"][0], "closing") < of(&whole["meters"][0], "opening"),
        "the meter has wrapped"
    );
    let left: Volume = amount("20000") - count.values().copied().sum();
    assert!(rig.books()[0].distance(left) <= amount("0.01"));
    // Each sale is on the same side of a close as its meter reading.
    for row in shifts[..2]
        .iter()
        .flat_map(|value| rows(value, "meters", "variance"))
    {
        assert!(
            amount::<u8>(row.trim_start_matches('-')) < amount("1"),
            "{row}"
        );
    }
}
