//! Each usual fault of a line gets its own advice, and each point its own counts.

use std::io::Read;
use std::time::Duration;

use forecourt::api::{Counters, PumpAction, Symptom};
use forecourt::domain::{Role, site_file};
use forecourt::line::{Monitor, Monitors, parse_trace_line};
use forecourt::protocol::Transcript;
use forecourt::report::Bundle;
use forecourt::sim::Leg;

use super::*;
use crate::counter::CounterRig;
use crate::{LINKS, bay_site};

fn monitored(site: &Value) -> (Rig, Monitor) {
    let mut rig = Rig::switched_off(site);
    let monitors = Monitors::default();
    rig.monitors = Some(monitors.clone());
    rig.start();
    rig.run_to_rest();
    let monitor = monitors.of(&rig.site.loops[0].name);
    (rig, monitor)
}

fn a_site_of_each_protocol() -> impl Iterator<Item = Value> {
    let pumps = ["two-wire", "tokheim", "pumalan"].map(|name| {
        KINDS
            .iter()
            .find(|kind| kind.protocol == name)
            .unwrap()
            .site()
    });
    pumps
        .into_iter()
        .chain(LINKS.map(|link| bay_site(link, "scheduled")))
}

#[test]
fn each_fault_of_a_line_has_its_symptom_in_every_protocol() {
    type Tamper = fn(Leg, &mut Vec<u8>);
    for site in a_site_of_each_protocol() {
        let (mut rig, monitor) = monitored(&site);
        let protocol = &site["loops"][0]["protocol"];
        let echoes = rig.pumps.state().echoes;
        assert_eq!(monitor.symptom(), None, "{protocol}");
        let cases: [(Tamper, _); 4] = [
            (|_, bytes| bytes.clear(), Some(Symptom::NothingAtAll)),
            (
                |leg, bytes| bytes.retain(|_| leg == Leg::Echo),
                Some(if echoes {
                    Symptom::EchoButNoPump
                } else {
                    Symptom::NothingAtAll
                }),
            ),
            (
                |leg, bytes| {
                    bytes
                        .iter_mut()
                        .filter(|_| leg == Leg::FromPump)
                        .for_each(|byte| *byte = 0xFE)
                },
                Some(Symptom::OnlyGarbage),
            ),
            (|_, _| {}, None),
        ];
        for (tamper, symptom) in cases {
            rig.pumps.state().faults.tamper(tamper);
            rig.run_seconds(60);
            assert_eq!(monitor.symptom(), symptom, "{protocol}");
        }
        rig.pumps.state().traits.lump = Duration::from_millis(16);
        rig.run_seconds(30);
        assert_eq!(
            monitor.symptom(),
            (protocol != "1010-modbus-tcp").then_some(Symptom::SlowAdapter),
            "{protocol}"
        );
    }
}

#[test]
fn a_point_is_charged_with_its_own_timeouts_bad_frames_and_retries() {
    for site in a_site_of_each_protocol() {
        let (mut rig, monitor) = monitored(&site);
        let before = monitor.counters(ONE);
        let neighbour = monitor.counters(TWO);
        let troubles = |counters: Counters, since: Counters| {
            (
                counters.timeouts - since.timeouts,
                counters.bad_frames - since.bad_frames,
                counters.retries - since.retries,
            )
        };
        for is_garbled in [false, true] {
            let own = monitor.clone();
            let mut is_due = true;
            let mut counted = own.counters(ONE).messages;
            rig.pumps.state().faults.tamper(move |leg, bytes| {
                let is_ones = leg == Leg::FromPump
                    && std::mem::replace(&mut counted, own.counters(ONE).messages) == counted - 1;
                if is_ones && std::mem::take(&mut is_due) {
                    *bytes = if is_garbled {
                        vec![0xFE; bytes.len()]
                    } else {
                        Vec::new()
                    };
                }
            });
            rig.run_seconds(5);
        }
        let protocol = &site["loops"][0]["protocol"];
        let (timeouts, bad_frames, retries) = troubles(monitor.counters(ONE), before);
        assert_eq!(
            (timeouts + bad_frames == retries, bad_frames, timeouts > 0),
            (true, 1, true),
            "{protocol}"
        );
        assert_eq!(
            troubles(monitor.counters(TWO), neighbour),
            (0, 0, 0),
            "{protocol}"
        );
    }
}

#[test]
fn the_cycle_time_is_that_between_two_polls() {
    let (mut rig, monitor) = monitored(&KINDS[0].site());
    rig.take_sent();
    rig.run_seconds(1);
    let polls: Vec<_> = rig
        .take_sent()
        .into_iter()
        .filter(|(_, byte)| *byte == 0x01)
        .map(|(time, _)| time)
        .collect();
    assert_eq!(monitor.counters(ONE).cycle, Some(polls[1] - polls[0]));
}

#[test]
fn a_transcript_marks_what_is_new_and_is_read_back_as_a_trace() {
    for site in a_site_of_each_protocol() {
        let (mut rig, monitor) = monitored(&site);
        let mut transcript = Transcript::new(Protocol::named(&rig.site.loops[0].protocol).unwrap());
        rig.run_to_rest();
        transcript.catch_up(&monitor);
        let mut news_after = |rig: &mut Rig| {
            transcript.remarks.clear();
            rig.run_seconds(3);
            transcript.catch_up(&monitor);
            transcript
                .remarks
                .iter()
                .filter(|remark| !remark.is_repeat)
                .count()
        };
        assert_eq!(news_after(&mut rig), 0, "{}", site["loops"][0]["protocol"]);
        rig.act(ONE, PumpAction::Lift(Hose(1), amount("5")));
        assert!(news_after(&mut rig) > 0);
        let text = transcript.text(&rig.site.facts.time_zone);
        let read: Vec<_> = text
            .lines()
            .flat_map(|line| parse_trace_line(line).unwrap())
            .collect();
        assert_eq!(
            read,
            transcript
                .remarks
                .iter()
                .map(|remark| (Some(remark.traffic.direction), remark.traffic.bytes.clone()))
                .collect::<Vec<_>>()
        );
    }
}

#[test]
fn a_support_bundle_has_no_pin_in_any_form() {
    let (mut rig, _) = monitored(&every_protocol());
    rig.add_person("Office", Role::Manager, "918273");
    rig.service(PointNumber(7), "CP", "DR 1 918273");
    let path = rig.data().join("bundle.zip");
    let monitors = rig.monitors.clone().unwrap();
    Bundle {
        data: rig.data(),
        site_file: site_file::write(&rig.site).into(),
        lines: Some((&rig.site, &monitors)),
    }
    .write(&path)
    .unwrap();
    let mut zip = zip::ZipArchive::new(std::fs::File::open(path).unwrap()).unwrap();
    let mut all = String::new();
    for index in 0..zip.len() {
        zip.by_index(index)
            .unwrap()
            .read_to_string(&mut all)
            .unwrap();
    }
    assert_eq!(zip.len(), 9);
    for part in [
        "The database is sound",
        "Harbour Road",
        "# Point 7: ",
        "to pump 1: status request",
    ] {
        assert!(all.contains(part), "{part}");
    }
    for secret in ["918273", "39 31 38 32 37 33", "argon2"] {
        assert!(!all.contains(secret), "{secret}");
    }
}
