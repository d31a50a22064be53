//! Mutated traffic against each protocol's parsers, in its decoder and in its running master.
//! A moment of it is part of the tests; FORECOURT_FUZZ_SECONDS makes each target go on for that long.

use std::time::{Duration, Instant};

use fastrand::Rng;
use forecourt::api::{Command, Direction};
use forecourt::domain::{Compartment, LoadPlan, Loading, Preset, Tender, Terms};
use forecourt::protocol::Protocol;
use forecourt::sim::Leg;

use super::kinds::KINDS;
use super::{LINKS, ONE, Rig, bay_site, setting};

const MIN_CASES: u64 = 3000;
const EXTREMES: [&[u8]; 6] = [
    b"9999999999",
    b"0",
    b"-1",
    b"1e99",
    b"\xff\xff\xff\xff",
    b"\0",
];

pub fn run(target: &str, mut case: impl FnMut(&mut Rng)) {
    let seed = setting("FORECOURT_SEED", 1);
    let time = Duration::from_secs(setting("FORECOURT_FUZZ_SECONDS", 0));
    let mut random = Rng::with_seed(seed);
    let began = Instant::now();
    let mut cases = 0;
    while cases < MIN_CASES || began.elapsed() < time {
        case(&mut random);
        cases += 1;
    }
    println!(
        "{target}: {cases} cases from seed {seed} in {:.0?}",
        began.elapsed()
    );
}

/// Half of the changes come in pairs that leave a sum, an exclusive or and a complement as they
/// were, so that the frame passes its check and reaches the code behind it.
fn change(random: &mut Rng, bytes: &mut Vec<u8>) {
    let a = random.usize(..bytes.len().max(1));
    let b = random.usize(..bytes.len().max(1));
    let span = a.min(b)..a.max(b);
    let mask = random.u8(..) >> random.u8(0..8);
    match random.u8(0..12) {
        _ if bytes.is_empty() => bytes.push(mask),
        0 => bytes[a] = random.u8(..),
        1 => drop(bytes.drain(span)),
        2 => bytes.extend_from_within(span),
        3 => bytes.insert(a, random.u8(..)),
        4 => drop(bytes.splice(a..=a, random.choice(EXTREMES).unwrap().iter().copied())),
        5 => bytes[a] ^= mask,
        6 => bytes.swap(a, b),
        7 | 8 => [a, b].into_iter().for_each(|index| bytes[index] ^= mask),
        9 => bytes
            .iter_mut()
            .skip(a & !1)
            .take(2)
            .for_each(|byte| *byte ^= mask),
        10 => [(a, 1), (b, 15)].into_iter().for_each(|(at, step)| {
            bytes[at] = bytes[at] & 0xF0 | bytes[at].wrapping_add(step) & 0x0F
        }),
        _ => drop(bytes.splice(a..a, [mask, mask])),
    }
}

pub fn mutate(random: &mut Rng, corpus: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = random.choice(corpus).unwrap().clone();
    (0..random.u8(0..4)).for_each(|_| change(random, &mut bytes));
    bytes
}

/// Keeps a station selling, whatever its pumps seem to say.
fn keep_busy(rig: &mut Rig, random: &mut Rng) {
    let view = rig.view(ONE);
    let compartments = vec![Compartment {
        point: ONE,
        number: 1,
        recipe: 1,
        preset: Preset::Volume(super::amount("100")),
    }];
    let service = random
        .choice(view.capabilities.services)
        .filter(|service| !service.changes_pump);
    let command = match (random.u8(0..8), view.unpaid.first(), service) {
        (_, Some(sale), _) => Command::pay(sale.id, Tender::Cash.into()),
        (0, _, Some(service)) => Command::Service {
            point: ONE,
            name: service.name.to_string(),
            argument: service.argument.map(|_| "1".into()),
        },
        _ if view.arm.is_some() => Command::authorize_load(
            ONE,
            LoadPlan {
                truck: "T".into(),
                loading: Loading::Top,
                compartments,
            },
        ),
        _ => Command::authorize(ONE, Terms::default()),
    };
    let refusal = rig.command(command).err();
    assert!(
        !matches!(refusal, Some(forecourt::api::Refusal::Storage { .. })),
        "{refusal:?}"
    );
    assert_eq!(rig.station().snapshot().storage_fault, None);
}

fn fuzz_protocol(target: &str, sites: Vec<serde_json::Value>) {
    let mut current = None;
    let mut cases = 0;
    let mut corpus: Vec<(Direction, Vec<u8>)> = Vec::new();
    run(target, |random| {
        if cases % 1500 == 0 {
            let rig = Rig::ready(random.choice(&sites).unwrap());
            let mut own = random.fork();
            rig.simulator.let_customers_arrive(true);
            rig.pumps.state().faults.tamper(move |leg, bytes| {
                // A long answer is rare, and has more in it to go wrong.
                if leg == Leg::FromPump && own.usize(0..60) < bytes.len().min(20) {
                    (0..own.u8(1..4)).for_each(|_| change(&mut own, bytes));
                }
            });
            let decoder = (Protocol::named(&rig.site.loops[0].protocol)
                .unwrap()
                .decoder)();
            current = Some((rig, decoder));
            corpus = Vec::new();
        }
        let (rig, decoder) = current.as_mut().unwrap();
        cases += 1;
        rig.run_for(Duration::from_millis(150));
        if cases % 8 == 1 {
            keep_busy(rig, random);
        }
        rig.events.clear();
        let sent = rig.take_sent();
        let messages = sent.chunk_by(|a, b| b.0 - a.0 < Duration::from_millis(4));
        let answers = std::mem::take(&mut rig.pumps.state().faults.answers);
        let messages = messages.map(|message| {
            (
                Direction::ToPump,
                message.iter().map(|(_, byte)| *byte).collect(),
            )
        });
        for frame in messages.chain(
            answers
                .into_iter()
                .map(|(_, bytes)| (Direction::FromPump, bytes)),
        ) {
            if !corpus.contains(&frame) {
                corpus.push(frame);
            }
        }
        for _ in 0..8 {
            let (direction, frame) = random.choice(&corpus).unwrap();
            let frames = decoder.explain(
                random.bool().then_some(*direction),
                &mutate(random, std::slice::from_ref(frame)),
            );
            assert!(
                frames.iter().all(|(_, meaning)| !meaning.is_empty()),
                "{frames:?}"
            );
        }
    });
}

fn fuzz_pumps(protocol: &str) {
    fuzz_protocol(
        protocol,
        KINDS
            .iter()
            .filter(|kind| kind.protocol == protocol)
            .map(|kind| kind.site())
            .collect(),
    );
}

#[test]
fn fuzz_two_wire() {
    fuzz_pumps("two-wire");
}

#[test]
fn fuzz_tokheim() {
    fuzz_pumps("tokheim");
}

#[test]
fn fuzz_pumalan() {
    fuzz_pumps("pumalan");
}

#[test]
fn fuzz_model_1010() {
    let kinds =
        |link| ["scheduled", "prompting", "blending", "mass"].map(|kind| bay_site(link, kind));
    fuzz_protocol("model 1010", LINKS.into_iter().flat_map(kinds).collect());
}
