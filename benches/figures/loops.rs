//! How long a poll cycle takes: on a full loop, with dead addresses, and on a site of 256 points.

use std::io::Write;
use std::process::Stdio;
use std::time::{Duration, Instant};

use forecourt::api::{Command, PointState, PumpAction};
use forecourt::domain::{Compartment, LoadPlan, Loading, PointNumber, Preset};
use forecourt::testing::amount;

use super::station::{Pumps, Station};
use super::wire::{cycle_starts, required_gap};
use super::{megabytes, millis, program};

const WINDOW: Duration = Duration::from_secs(20);

pub struct Cycle {
    pub mean: Duration,
    longest: Duration,
    /// The bytes, the pumps' delays and the manual's gaps of the mean cycle.
    floor: Duration,
}

pub fn watch(pumps: &Pumps) -> Vec<Cycle> {
    (0..pumps.loops.len()).for_each(|index| drop(pumps.take_exchanges(index)));
    // Long enough for a few cycles of instruments that are all loading.
    std::thread::sleep(
        WINDOW
            * if pumps.site.loops[0].protocol.starts_with("1010") {
                2
            } else {
                1
            },
    );
    let cycle = |(index, config): (usize, &forecourt::domain::LoopConfig)| {
        let exchanges = pumps.take_exchanges(index);
        let starts = cycle_starts(&config.protocol, &exchanges);
        let whole = &exchanges[starts[0]..=*starts.last().unwrap()];
        let count = starts.len() as u32 - 1;
        let floor: Duration = whole
            .windows(2)
            .map(|exchanges| {
                exchanges[0].end - exchanges[0].start
                    + required_gap(&config.protocol, &exchanges[0], &exchanges[1])
            })
            .sum();
        let longest = starts
            .windows(2)
            .map(|pair| exchanges[pair[1]].start - exchanges[pair[0]].start)
            .max()
            .unwrap();
        Cycle {
            mean: (whole.last().unwrap().start - whole[0].start) / count,
            longest,
            floor: floor / count,
        }
    };
    pumps.site.loops.iter().enumerate().map(cycle).collect()
}

fn full_loop(protocol: &str, count: u8) {
    let station = Station::start(Pumps::new(&[protocol], count));
    let tell = |what| {
        let Cycle { mean, floor, .. } = watch(&station.pumps).remove(0);
        println!(
            "cycle, {count} {protocol}, {what}: {:.0} ms, {:.3} of the floor",
            millis(mean),
            mean.div_duration_f64(floor)
        );
    };
    std::thread::sleep(WINDOW);
    tell("idle");
    if protocol.starts_with("1010") {
        (1..=count.into()).for_each(|number| station.pumps.lift(number));
        station.wait_until_all(|point| point.state == PointState::Calling);
        for point in (1..=count.into()).map(PointNumber) {
            let compartments = vec![Compartment {
                point,
                number: 1,
                recipe: 1,
                preset: Preset::Volume(amount("30000")),
            }];
            station
                .command(Command::authorize_load(
                    point,
                    LoadPlan {
                        truck: "T".into(),
                        loading: Loading::Top,
                        compartments,
                    },
                ))
                .unwrap();
        }
        station.wait_until_all(|point| point.state == PointState::Fueling);
    } else {
        station.fuel(count.into());
    }
    tell("all fuelling");
}

fn dead_addresses(protocol: &str) {
    let [whole, half_dead] = [8, 16].map(|count| {
        let pumps = Pumps::new(&[protocol], count);
        (9..=count.into()).for_each(|number| {
            assert!(
                pumps
                    .simulator
                    .act(PointNumber(number), PumpAction::Power { on: false })
            )
        });
        Station::start(pumps)
    });
    let [whole, half_dead] = [whole, half_dead].map(|station| watch(&station.pumps).remove(0));
    println!(
        "dead addresses, {protocol}: 8 live take {:.0} ms and at most {:.0} ms; beside 8 dead, {:.0} ms and at most {:.0} ms",
        millis(whole.mean),
        millis(whole.longest),
        millis(half_dead.mean),
        millis(half_dead.longest)
    );
}

fn at_once<T: Send + 'static>(cases: impl IntoIterator<Item = T>, measure: fn(T)) {
    let threads: Vec<_> = cases
        .into_iter()
        .map(|item| forecourt::runtime::spawn("bench", move || measure(item)).unwrap())
        .collect();
    threads
        .into_iter()
        .for_each(|thread| thread.join().unwrap());
}

pub fn poll_cycles() {
    let loops = [
        ("two-wire", 16),
        ("tokheim", 16),
        ("pumalan", 31),
        ("1010-slip", 31),
        ("1010-modbus-rtu", 31),
    ];
    at_once(loops, |(protocol, count)| full_loop(protocol, count));
}

pub fn dead_ones() {
    at_once(
        [
            "two-wire",
            "tokheim",
            "pumalan",
            "1010-slip",
            "1010-modbus-rtu",
        ],
        dead_addresses,
    );
}

fn processor_time(process: u32) -> Duration {
    let stat = std::fs::read_to_string(format!("/proc/{process}/stat")).unwrap();
    let ticks: u64 = stat
        .split(' ')
        .skip(13)
        .take(2)
        .map(|ticks| ticks.parse::<u64>().unwrap())
        .sum();
    Duration::from_millis(ticks * 10)
}

/// The built program on so many loops of 16, by turns of each make, with every pump fuelling.
fn big_site(loops: usize, has_window: bool) -> Vec<Cycle> {
    let protocols: Vec<_> = ["two-wire", "tokheim", "pumalan"]
        .into_iter()
        .cycle()
        .take(loops)
        .collect();
    let pumps = Pumps::new(&protocols, 16);
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("site.json"), pumps.site_file.to_string()).unwrap();
    let start = |arguments: &str| {
        program()
            .args(arguments.split(' '))
            .current_dir(&folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .spawn()
            .unwrap()
    };
    let mut console = start("headless --site site.json --data data");
    writeln!(
        console.stdin.as_mut().unwrap(),
        r#"{{"cmd":"set_mode","mode":"on_lift"}}"#
    )
    .unwrap();
    std::thread::sleep(3 * WINDOW);
    (1..=16 * loops as u16).for_each(|number| pumps.lift(number));
    std::thread::sleep(WINDOW);
    assert!(
        pumps
            .simulator
            .pumps()
            .iter()
            .all(|pump| !pump.volume.is_zero())
    );
    let used = processor_time(console.id());
    let began = Instant::now();
    let cycles = watch(&pumps);
    let share = (processor_time(console.id()) - used).div_duration_f64(began.elapsed());
    println!(
        "{} points, headless: {:.1}% of a core, {:.0} MB",
        16 * loops,
        share * 100.0,
        megabytes(console.id(), "VmHWM").unwrap()
    );
    console.kill().and(console.wait()).unwrap();
    if has_window {
        let mut console = start("--site site.json --data data");
        std::thread::sleep(WINDOW);
        println!(
            "{} points, with the window: {:.0} MB",
            16 * loops,
            megabytes(console.id(), "VmHWM").unwrap()
        );
        console.kill().and(console.wait()).unwrap();
    }
    cycles
}

pub fn many_loops() {
    let alone = forecourt::runtime::spawn("bench", || big_site(3, false)).unwrap();
    let together = big_site(16, std::env::var_os("DISPLAY").is_some());
    let alone = alone.join().unwrap();
    let ratios = together
        .iter()
        .zip(alone.iter().cycle())
        .map(|(cycle, alone)| cycle.mean.div_duration_f64(alone.mean));
    println!(
        "256 points: the slowest cycle is {:.3} of that of the same loop as the only one of its make",
        ratios.fold(0.0, f64::max)
    );
}
