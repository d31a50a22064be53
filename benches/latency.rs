//! From a command to its first byte, beyond the exchange that was on the wire and the manual's gap.

use std::time::Duration;

use super::station::{Exchange, Pumps, Station, address_of, required_gap};
use super::{millis, percentile};
use crate::domain::{Decimals, GradeId, Level, PointNumber, Price, PriceChange};
use crate::sim::Action;
use crate::station::{Command, PointState};

const MAKES: [&str; 3] = ["two-wire", "tokheim", "pumalan"];

fn is_stop(protocol: &str, message: &[u8]) -> bool {
    match protocol {
        "two-wire" => message[0] >> 4 == 3 || message[0] == 0xFC,
        "tokheim" => message.get(2) == Some(&0xA3) && message[0] >= 0xE0,
        "pumalan" => message.get(5) == Some(&b'T'),
        _ => unreachable!(),
    }
}

fn is_release(protocol: &str, message: &[u8]) -> bool {
    match protocol {
        "two-wire" => message[0] >> 4 == 1,
        "tokheim" => message.get(2) == Some(&0xA5),
        _ => matches!(message.get(5), Some(b'E' | b'G')),
    }
}

/// How long the message at `index` waited, of the time since `given` that the wire was free for it.
fn excess(protocol: &str, exchanges: &[Exchange], given: Duration, index: usize) -> Duration {
    let begins_one = |it: &Exchange| protocol != "pumalan" || it.bytes.len() > 1;
    let next = exchanges
        .iter()
        .position(|it| it.start >= given && begins_one(it))
        .unwrap()
        .min(index);
    let free_at =
        exchanges[next - 1].end + required_gap(protocol, &exchanges[next - 1], &exchanges[index]);
    exchanges[index].start.saturating_sub(free_at.max(given))
}

fn tell(what: &str, times: &mut [Duration]) {
    let [middle, most] = [50, 99].map(|it| millis(percentile(times, it)));
    println!(
        "{what}: median {middle:.1} ms, p99 {most:.1} ms, of {}",
        times.len()
    );
}

fn pause(random: &mut fastrand::Rng) {
    std::thread::sleep(Duration::from_micros(random.u64(250_000..400_000)));
}

/// Half of the loop is fuelling throughout.
fn commands(protocol: &'static str) {
    let (station, mut random) = (
        Station::start(Pumps::new(&[protocol], 16)),
        fastrand::Rng::with_seed(1),
    );
    let (pumps, mut stops, mut releases, mut commits) =
        (&station.pumps, Vec::new(), Vec::new(), Vec::new());
    station.fuel(8);
    while releases.len() < 100 {
        (9..=16).for_each(|it| pumps.lift(it));
        station.wait_until_all(|it| {
            it.number.0 <= 8 || it.authorize.is_ok() && it.state == PointState::Calling
        });
        std::thread::sleep(Duration::from_secs(4));
        for point in 9..=16 {
            pumps.take_exchanges(0);
            pause(&mut random);
            let given = pumps.now(0);
            station.authorize(point).unwrap();
            let committed = pumps.now(0);
            station.wait_until_all(|it| it.number.0 != point || it.state != PointState::Calling);
            pause(&mut random);
            let stopped = pumps.now(0);
            station.command(Command::Stop(PointNumber(point))).unwrap();
            pause(&mut random);
            pause(&mut random);
            let exchanges = pumps.take_exchanges(0);
            // A release opens with a look at the pump's status, as the manuals ask.
            let release = exchanges
                .iter()
                .position(|it| is_release(protocol, &it.bytes));
            let stop = exchanges
                .iter()
                .position(|it| it.start >= stopped && is_stop(protocol, &it.bytes));
            // A computer that stalls in the middle of a message makes two of it.
            let (Some(release), Some(stop)) = (release, stop) else {
                println!("{protocol}: one sample could not be made out on the wire");
                continue;
            };
            let is_anothers = |it: &Exchange| {
                it.start < given
                    || address_of(protocol, &it.bytes).is_some_and(|it| it != point as u8)
            };
            let after = exchanges[..release].iter().rposition(is_anothers).unwrap() + 1;
            let look = (after..=release)
                .find(|it| address_of(protocol, &exchanges[*it].bytes).is_some())
                .unwrap();
            commits.push(committed - given);
            releases.push(excess(protocol, &exchanges, committed, look));
            stops.push(excess(protocol, &exchanges, stopped, stop));
        }
        (9..=16).for_each(|it| assert!(pumps.simulator.act(PointNumber(it), Action::HangUp)));
        station.wait_until_all(|it| {
            it.number.0 <= 8 || it.state == PointState::Idle && it.terms.is_none()
        });
        for sale in station
            .running
            .handle
            .snapshot()
            .sales
            .iter()
            .filter(|it| it.payment.is_none())
        {
            station
                .command(Command::Pay {
                    sale: sale.id,
                    payment: crate::domain::Tender::Cash.into(),
                })
                .unwrap();
        }
    }
    tell(
        &format!("{protocol}: the commit of an authorisation"),
        &mut commits,
    );
    tell(
        &format!("{protocol}: authorise, after its commit"),
        &mut releases,
    );
    tell(&format!("{protocol}: stop"), &mut stops);
}

#[test]
#[ignore = "a benchmark"]
fn authorize_and_stop() {
    let threads = MAKES.map(|it| crate::runtime::spawn("bench", move || commands(it)).unwrap());
    threads.into_iter().for_each(|it| it.join().unwrap());
}

#[test]
#[ignore = "a benchmark"]
fn stop_all_during_a_price_download() {
    let mut pumps = Pumps::new(&MAKES, 16);
    pumps.site.loops[0]
        .options
        .insert("block_timing".into(), "slow".into());
    let (station, mut random, mut times) = (
        Station::start(pumps),
        fastrand::Rng::with_seed(1),
        MAKES.map(|_| Vec::new()),
    );
    for round in 0..40 {
        let price = Price::from_digits(1400 + round, Decimals::new(3));
        let changes = vec![PriceChange {
            grade: GradeId(1),
            level: Level::One,
            price,
            at: None,
        }];
        (0..MAKES.len()).for_each(|it| drop(station.pumps.take_exchanges(it)));
        station
            .command(Command::SetPrices {
                changes,
                confirmed: true,
            })
            .unwrap();
        std::thread::sleep(Duration::from_millis(random.u64(500..1500)));
        let given = [0, 1, 2].map(|it| station.pumps.now(it));
        station.command(Command::StopAll).unwrap();
        station.wait_until_all(|it| it.pending.is_none());
        for (index, protocol) in MAKES.into_iter().enumerate() {
            let exchanges = station.pumps.take_exchanges(index);
            let stop = exchanges
                .iter()
                .position(|it| it.start >= given[index] && is_stop(protocol, &it.bytes))
                .unwrap();
            // Between the words of a block the wire is free, and there is no reply to wait for.
            let before = &exchanges[exchanges
                .iter()
                .position(|it| it.start >= given[index])
                .unwrap()
                - 1];
            let is_ack = protocol == "pumalan"
                && exchanges[stop - 1].bytes.len() == 1
                && exchanges[stop - 2].start < given[index];
            let free_at = if is_ack {
                exchanges[stop - 1].end
            } else {
                before.end
            };
            times[index].push(
                exchanges[stop]
                    .start
                    .saturating_sub(free_at.max(given[index])),
            );
        }
        station.command(Command::ReleaseAll).unwrap();
    }
    MAKES.iter().zip(&mut times).for_each(|(protocol, it)| {
        tell(
            &format!("{protocol}: stop all, after the reply in progress"),
            it,
        )
    });
}
