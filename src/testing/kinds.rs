//! Sites for the scenarios, and every kind of pump that the conformance suite runs against.

use serde_json::{Value, json};

use super::amount;
use crate::domain::Price;

pub struct Kind {
    pub protocol: &'static str,
    pub simulate: &'static str,
    /// The point's `format`, as JSON.
    pub format: &'static str,
    pub hoses: usize,
}

const fn kind(
    protocol: &'static str,
    simulate: &'static str,
    hoses: usize,
    format: &'static str,
) -> Kind {
    Kind {
        protocol,
        simulate,
        format,
        hoses,
    }
}

#[rustfmt::skip]
pub const KINDS: &[Kind] = &[
    kind("two-wire", "modern", 2, "{}"),
    kind("two-wire", "blender", 2, r#"{"money_digits": 5, "live": "volume"}"#),
    kind("two-wire", "modular", 2, "{}"),
    kind("two-wire", "classic", 2, "{}"),
    kind("two-wire", "china", 2, r#"{"family": "china"}"#),
    kind("tokheim", "tcs", 2, "{}"),
    kind("tokheim", "island", 2, "{}"),
    kind("tokheim", "electronic_blender", 2, "{}"),
    kind("tokheim", "variable_blender", 2, r#"{"blends": [100, 25]}"#),
    kind("tokheim", "taiwan", 2, r#"{"taiwan": true}"#),
    kind("tokheim", "mmd", 2, "{}"),
    kind("tokheim", "162", 2, "{}"),
    kind("tokheim", "262", 1, "{}"),
    kind("tokheim", "euro", 1, "{}"),
    kind("tokheim", "uk_blender", 2, "{}"),
    kind("tokheim", "mechanical", 1, "{}"),
    kind("tokheim", "mmd4", 2, "{}"),
    kind("tokheim", "tcs", 2, r#"{"fields": "wide"}"#),
    kind("pumalan", "multi", 2, "{}"),
    kind("pumalan", "standard", 1, "{}"),
    kind("pumalan", "extended", 1, r#"{"credit_mode": "legacy"}"#),
    kind("pumalan", "counting", 1, r#"{"credit_mode": "prepaid"}"#),
    kind("pumalan", "mixer", 1, "{}"),
];

impl Kind {
    /// Points 1 and 2. The last hose of each sells grade 2, and any other grade 1.
    pub fn site(&self) -> Value {
        let point = (
            self.simulate,
            serde_json::from_str::<Value>(self.format).unwrap(),
        );
        loop_of(
            self.protocol,
            &[1, 2][2 - self.hoses..],
            &[point.clone(), point],
        )
    }

    /// Gives the price at which the pump sells when it is given this price. A mixer adds its oil.
    pub fn price(&self, given: &str) -> Price {
        amount(given) + amount(if self.is_mixer() { "0.060" } else { "0" })
    }

    /// A mixer takes money limits in steps of 10.00 only.
    pub fn is_mixer(&self) -> bool {
        self.simulate == "mixer"
    }

    pub fn diesel_hose(&self) -> u8 {
        self.hoses as u8
    }
}

/// A site whose one loop has these keys.
pub fn site_with(mut config: Value) -> Value {
    config["name"] = "A".into();
    config["port"] = "sim".into();
    json!({
        "name": "Harbour Road",
        "currency": { "code": "EUR", "decimals": 2 },
        "volume_unit": "litre",
        "time_zone": "Europe/Rome",
        "grades": [
            { "id": 1, "name": "Unleaded", "price": "1.459" },
            { "id": 2, "name": "Diesel", "price": "1.389" },
        ],
        "loops": [config],
    })
}

/// A site with one loop, whose points are these kinds and formats, numbered from 1.
pub fn loop_of(protocol: &str, grades: &[u8], points: &[(&str, Value)]) -> Value {
    let point = |(number, (kind, format)): (u8, &(&str, Value))| json!({"number": number, "address": number, "grades": grades, "simulate": kind, "format": format});
    site_with(
        json!({"protocol": protocol, "points": (1..).zip(points).map(point).collect::<Vec<_>>()}),
    )
}

/// Goes on after a failure, so that one run names every kind that fails.
pub fn with_each_kind(case: fn(&mut super::Rig, &Kind)) {
    let fails = |kind: &&Kind| {
        let outcome = std::panic::catch_unwind(|| {
            println!("{} {}", kind.protocol, kind.simulate);
            let mut rig = super::Rig::ready(&kind.site());
            case(&mut rig, kind);
            rig.assert_books_agree();
        });
        outcome.is_err()
    };
    let failed: Vec<_> = KINDS
        .iter()
        .filter(fails)
        .map(|kind| kind.simulate)
        .collect();
    assert_eq!(failed, [""; 0]);
}

/// Points 1 to 6 are two pumps of each make, and 7 to 9 an arm on each link of the Model 1010.
pub fn every_protocol() -> Value {
    let mut numbers = 1..;
    let mut config = |protocol: &str| {
        let (count, grades) = if protocol.starts_with("1010") {
            (1, json!([2]))
        } else {
            (2, json!([1, 2]))
        };
        let point =
            |address| json!({"number": numbers.next(), "address": address, "grades": grades});
        json!({"name": protocol, "protocol": protocol, "port": "sim", "points": (1..=count).map(point).collect::<Value>()})
    };
    let mut site = KINDS[0].site();
    site["loops"] = ["two-wire", "tokheim", "pumalan"]
        .into_iter()
        .chain(LINKS)
        .map(&mut config)
        .collect();
    site
}

pub const LINKS: [&str; 3] = ["1010-slip", "1010-modbus-rtu", "1010-modbus-tcp"];
