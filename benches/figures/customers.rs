//! The waits that a customer feels, on a full loop of each make. They are taken on virtual time, so
//! they count the wire and the master's own waits, and neither the computer nor its disk.

use std::time::Duration;

use fastrand::Rng;
use forecourt::api::{Command, Event, PointState, PointView, PriceStatus};
use forecourt::domain::{Level, PointNumber, Terms};
use forecourt::protocol::Protocol;
use forecourt::testing::Rig;
use forecourt::testing::kinds::{KINDS, loop_of};
use serde_json::json;

use super::floors::floors;
use super::wire::{Exchange, is_authorization, is_stop, take_exchanges};
use super::{millis, percentile};

const SAMPLES: u16 = 100;

struct Bench {
    rig: Rig,
    protocol: &'static str,
    pumps: u16,
    random: Rng,
}

impl Bench {
    fn new(protocol: &'static str, pumps: u16) -> Self {
        let kind = KINDS.iter().find(|kind| kind.protocol == protocol).unwrap();
        let points = vec![(kind.simulate, json!({})); pumps.into()];
        Self {
            rig: Rig::switched_off(&loop_of(protocol, &[1, 2], &points)),
            protocol,
            pumps,
            random: Rng::with_seed(1),
        }
    }

    fn time_until_all(&mut self, is_so: impl Fn(&PointView) -> bool) -> Duration {
        let began = self.rig.time();
        self.rig.run_until("all pumps are ready", |rig| {
            rig.station().snapshot().points.iter().all(&is_so)
        });
        self.rig.time() - began
    }

    fn time_until_priced(&mut self) -> Duration {
        self.time_until_all(|point| {
            point
                .prices
                .iter()
                .all(|(_, _, standing)| *standing == PriceStatus::Confirmed)
        })
    }

    fn exchanges(&self) -> Vec<Exchange> {
        take_exchanges(self.protocol, &self.rig.pumps)
    }

    /// The times at which the last byte of each such message arrived.
    fn arrivals(&self, is_wanted: fn(&str, &[u8]) -> bool) -> Vec<Duration> {
        let byte_time = Protocol::named(self.protocol).unwrap().serial.byte_time();
        let wanted = self
            .exchanges()
            .into_iter()
            .filter(|exchange| is_wanted(self.protocol, &exchange.bytes));
        wanted
            .map(|exchange| exchange.start + byte_time * exchange.bytes.len() as u32)
            .collect()
    }

    fn pause(&mut self, max_millis: u64) -> Duration {
        Duration::from_micros(self.random.u64(..max_millis * 1000))
    }

    /// A command that has just been given reaches the master in the middle of whatever it is doing.
    fn press_within(&mut self, max_millis: u64) -> Duration {
        let pressed_at = self.rig.time() + self.pause(max_millis);
        self.exchanges();
        self.rig.hold_requests_until(pressed_at);
        pressed_at
    }

    /// Every pump calls, and the cashier authorises each as soon as its tile shows that.
    fn restart(&mut self) -> [Duration; 2] {
        for number in (1..=self.pumps).map(PointNumber) {
            self.rig
                .dispenser(number, |dispenser| dispenser.thousandths_a_second = 50);
            self.rig.lift(number, 1, "600");
        }
        self.time_until_all(|point| point.state == PointState::Calling);
        self.rig.downtime = Duration::from_millis(200);
        self.rig.restart();
        self.exchanges();
        let began = self.rig.time();
        self.rig.run_until("all pumps deliver", |rig| {
            let points = rig.station().snapshot().points;
            for point in points
                .iter()
                .filter(|point| point.state == PointState::Calling && point.authorize.is_ok())
            {
                rig.authorize(point.number, Terms::default()).unwrap();
            }
            points
                .iter()
                .all(|point| point.state == PointState::Fueling)
        });
        let authorizations = self.arrivals(is_authorization);
        [
            authorizations[0] - began,
            authorizations[authorizations.len() - 1] - began,
        ]
    }

    /// Gives the time from the press to the release, and from the hang-up to the sale.
    fn sell(&mut self, number: PointNumber) -> [Duration; 2] {
        let pressed = self.release(number);
        self.rig.events.clear();
        self.rig.hang_up(number);
        let hung_up_at = self.rig.time();
        self.rig.run_until("the sale", |rig| {
            rig.events
                .iter()
                .any(|event| matches!(event, Event::Sale { .. }))
        });
        let shown = self.rig.time() - hung_up_at;
        self.rig.pay_all();
        [pressed, shown]
    }

    fn release(&mut self, number: PointNumber) -> Duration {
        self.rig.lift(number, 1, "600");
        self.rig.await_state(number, PointState::Calling);
        self.rig.run_seconds(3);
        self.rig.authorize(number, Terms::default()).unwrap();
        let pressed_at = self.press_within(2000);
        self.rig.await_state(number, PointState::Fueling);
        let pause = self.pause(5000);
        self.rig.run_for(Duration::from_secs(3) + pause);
        self.arrivals(is_authorization)[0] - pressed_at
    }

    /// The press comes while a finished sale is being read, or just before or after.
    fn stop_all(&mut self) -> Duration {
        let last = PointNumber(self.pumps);
        self.start_half_of_the_pumps();
        self.release(last);
        self.rig.hang_up(last);
        self.rig.must(Command::StopAll);
        let pressed_at = self.press_within(2000);
        self.rig.run_seconds(8);
        let stops = self.arrivals(is_stop);
        let last_stop = if self.protocol == "pumalan" {
            usize::from(self.pumps) - 1
        } else {
            0
        };
        self.rig.must(Command::EndStop);
        self.end_sales(1);
        stops[last_stop] - pressed_at
    }

    fn start_half_of_the_pumps(&mut self) {
        let half = self.pumps / 2;
        for number in (1..=half).map(PointNumber) {
            self.rig.lift(number, 1, "600");
            self.rig.authorize(number, Terms::default()).unwrap();
        }
        self.time_until_all(|point| point.number.0 > half || point.state == PointState::Fueling);
    }

    fn end_sales(&mut self, first: u16) {
        (first..=self.pumps).for_each(|number| self.rig.hang_up(PointNumber(number)));
        self.rig.run_seconds(60);
        self.rig.pay_all();
    }

    fn tell(&self, what: &str, time: Duration, floor: Duration) {
        println!(
            "{} {}, {what}: {:.0} ms, {:.2} of the floor of {:.0} ms",
            self.pumps,
            self.protocol,
            millis(time),
            time.div_duration_f64(floor),
            millis(floor)
        );
    }

    fn tell_spread(&self, what: &str, times: &mut [Duration], floor: Duration) {
        self.tell(&format!("{what}, median"), percentile(times, 50), floor);
        self.tell(&format!("{what}, worst"), percentile(times, 100), floor);
    }
}

pub fn customers_waits() {
    for (protocol, pumps) in [("two-wire", 16), ("tokheim", 16), ("pumalan", 32)] {
        let mut bench = Bench::new(protocol, pumps);
        let floors = floors(protocol, pumps.into());
        bench.rig.start();
        let first_start = bench.time_until_priced();
        bench.tell("first start", first_start, floors.first_start);
        bench.rig.run_seconds(60);
        bench.rig.set_price(1, Level::One, "1.499").unwrap();
        let price_change = bench.time_until_priced();
        bench.tell("price change", price_change, floors.price_change);

        let [first, last] = bench.restart();
        println!(
            "{pumps} {protocol}, restart to the first release: {:.0} ms",
            millis(first)
        );
        bench.tell(
            "restart to the last release",
            last,
            floors.last_authorization,
        );

        let half = pumps / 2;
        bench.end_sales(half + 1);
        let sell = |sample: u16| bench.sell(PointNumber(half + 1 + sample % half)).into();
        let (mut presses, mut hang_ups): (Vec<_>, Vec<_>) = (0..SAMPLES)
            .map(sell)
            .collect::<Vec<(_, _)>>()
            .into_iter()
            .unzip();
        bench.tell_spread("hang-up to the sale", &mut hang_ups, floors.hang_up);
        bench.tell_spread("press to the release", &mut presses, floors.press);

        bench.end_sales(1);
        let mut stops: Vec<_> = (0..SAMPLES / 2).map(|_| bench.stop_all()).collect();
        bench.tell_spread("stop all", &mut stops, floors.stop_all);
    }
}
