//! Every kind of pump that the conformance suite runs against.

use serde_json::{Value, json};

use super::rig::site_with;

pub struct Kind {
    pub protocol: &'static str,
    pub simulate: &'static str,
    /// The point's `format`, as JSON.
    pub format: &'static str,
    pub hoses: usize,
}

const fn two_wire(simulate: &'static str, format: &'static str) -> Kind {
    Kind {
        protocol: "two-wire",
        simulate,
        format,
        hoses: 2,
    }
}

pub const KINDS: &[Kind] = &[
    two_wire("modern", "{}"),
    two_wire("blender", r#"{"money_digits": 5, "live": "volume"}"#),
    two_wire("modular", "{}"),
    two_wire("classic", "{}"),
    two_wire("china", r#"{"family": "china"}"#),
];

impl Kind {
    /// Points 1 and 2. The last hose of each sells grade 2, and any other grade 1.
    pub fn site(&self) -> Value {
        let format: Value = serde_json::from_str(self.format).unwrap();
        let grades = &[1, 2][2 - self.hoses..];
        let point = |number| json!({"number": number, "address": number, "grades": grades, "simulate": self.simulate, "format": format});
        site_with(json!({"protocol": self.protocol, "points": [point(1), point(2)]}))
    }

    pub fn diesel_hose(&self) -> u8 {
        self.hoses as u8
    }
}
