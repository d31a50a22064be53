//! A site of one or two loops, each with a mixture of its protocol's kinds.

use std::collections::BTreeMap;

use fastrand::Rng;
use forecourt::domain::PointNumber;
use serde_json::{Value, json};

use crate::LINKS;
use crate::kinds::KINDS;

/// Gives each point's protocol, and the kind of pump that the simulator plays.
pub type Kinds = BTreeMap<PointNumber, (&'static str, &'static str)>;

pub fn choose(random: &mut Rng) -> (Value, Kinds) {
    let mut kinds = Kinds::new();
    let mut loops = Vec::new();
    for index in 0..random.usize(1..=2) {
        let is_bay = index == 1 && random.u8(0..3) == 0;
        let protocol = random
            .choice(if is_bay {
                LINKS
            } else {
                ["two-wire", "tokheim", "pumalan"]
            })
            .unwrap();
        let own: Vec<_> = KINDS
            .iter()
            .filter(|kind| kind.protocol == protocol)
            .collect();
        let mut points = Vec::new();
        for place in 1..=if is_bay { 2 } else { random.u8(3..=10) } {
            let number = kinds.len() as u16 + 1;
            let (address, simulate, format, grades) = match random.choice(&own) {
                Some(kind) => (
                    place,
                    kind.simulate,
                    serde_json::from_str(kind.format).unwrap(),
                    &[1, 2][2 - kind.hoses..],
                ),
                None => (1, "scheduled", json!({"arm": place}), &[2][..]),
            };
            kinds.insert(PointNumber(number), (protocol, simulate));
            points.push(json!({"number": number, "address": address, "grades": grades, "simulate": simulate, "format": format}));
        }
        loops.push(json!({"name": index.to_string(), "protocol": protocol, "port": "sim", "points": points}));
    }
    let mut site = KINDS[0].site();
    site["loops"] = loops.into();
    (site, kinds)
}
