//! From a command to its first byte, beyond the exchange that was on the wire and the manual's gap.

use std::time::Duration;

use forecourt::api::{Command, PointState, PumpAction};
use forecourt::domain::PointNumber;

use super::station::{Pumps, Station};
use super::wire::{Exchange, address_of, is_authorization, is_stop, required_gap};
use super::{millis, percentile};

const MAKES: [&str; 3] = ["two-wire", "tokheim", "pumalan"];

/// Gives how long the message at `index` waited after `given`, while the wire was free for it.
fn excess(protocol: &str, exchanges: &[Exchange], given: Duration, index: usize) -> Duration {
    let begins_one = |exchange: &Exchange| protocol != "pumalan" || exchange.bytes.len() > 1;
    let next = exchanges
        .iter()
        .position(|exchange| exchange.start >= given && begins_one(exchange))
        .unwrap()
        .min(index);
    let free_at =
        exchanges[next - 1].end + required_gap(protocol, &exchanges[next - 1], &exchanges[index]);
    exchanges[index].start.saturating_sub(free_at.max(given))
}

fn tell(what: &str, times: &mut [Duration]) {
    let [middle, max] = [50, 99].map(|percent| millis(percentile(times, percent)));
    println!(
        "{what}: median {middle:.1} ms, p99 {max:.1} ms, of {}",
        times.len()
    );
}

fn pause(random: &mut fastrand::Rng) {
    std::thread::sleep(Duration::from_micros(random.u64(250_000..400_000)));
}

/// Half of the loop is fuelling throughout.
fn commands(protocol: &'static str) {
    let station = Station::start(Pumps::new(&[protocol], 16));
    let mut random = fastrand::Rng::with_seed(1);
    let pumps = &station.pumps;
    let mut stops = Vec::new();
    let mut authorizations = Vec::new();
    let mut commits = Vec::new();
    station.fuel(8);
    while authorizations.len() < 100 {
        (9..=16).for_each(|number| pumps.lift(number));
        station.wait_until_all(|point| {
            point.number.0 <= 8 || point.authorize.is_ok() && point.state == PointState::Calling
        });
        std::thread::sleep(Duration::from_secs(4));
        for point in 9..=16 {
            pumps.take_exchanges(0);
            pause(&mut random);
            let given = pumps.now(0);
            station.authorize(point).unwrap();
            let committed = pumps.now(0);
            station
                .wait_until_all(|view| view.number.0 != point || view.state != PointState::Calling);
            pause(&mut random);
            let stopped = pumps.now(0);
            station
                .command(Command::Stop {
                    point: PointNumber(point),
                })
                .unwrap();
            pause(&mut random);
            pause(&mut random);
            let exchanges = pumps.take_exchanges(0);
            // A release opens with a look at the pump's status, as the manuals ask.
            let release = exchanges
                .iter()
                .position(|exchange| is_authorization(protocol, &exchange.bytes));
            let stop = exchanges.iter().position(|exchange| {
                exchange.start >= stopped && is_stop(protocol, &exchange.bytes)
            });
            // A computer that stalls in the middle of a message makes two of it.
            let (Some(release), Some(stop)) = (release, stop) else {
                println!("{protocol}: one sample could not be made out on the wire");
                continue;
            };
            let is_anothers = |exchange: &Exchange| {
                exchange.start < given
                    || address_of(protocol, &exchange.bytes)
                        .is_some_and(|address| address != point as u8)
            };
            let after = exchanges[..release].iter().rposition(is_anothers).unwrap() + 1;
            let look = (after..=release)
                .find(|index| address_of(protocol, &exchanges[*index].bytes).is_some())
                .unwrap();
            commits.push(committed - given);
            authorizations.push(excess(protocol, &exchanges, committed, look));
            stops.push(excess(protocol, &exchanges, stopped, stop));
        }
        (9..=16).for_each(|number| {
            assert!(pumps.simulator.act(PointNumber(number), PumpAction::HangUp))
        });
        station.wait_until_all(|point| {
            point.number.0 <= 8 || point.state == PointState::Idle && point.terms.is_none()
        });
        for sale in station
            .snapshot()
            .sales
            .iter()
            .filter(|sale| sale.payment.is_none())
        {
            station
                .command(Command::pay(
                    sale.id,
                    forecourt::domain::Tender::Cash.into(),
                ))
                .unwrap();
        }
    }
    tell(
        &format!("{protocol}: the commit of an authorisation"),
        &mut commits,
    );
    tell(
        &format!("{protocol}: authorise, after its commit"),
        &mut authorizations,
    );
    tell(&format!("{protocol}: stop"), &mut stops);
}

pub fn authorize_and_stop() {
    let threads =
        MAKES.map(|make| forecourt::runtime::spawn("bench", move || commands(make)).unwrap());
    threads
        .into_iter()
        .for_each(|thread| thread.join().unwrap());
}
