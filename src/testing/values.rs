//! Values and settings that tests of every kind need.

use std::path::Path;

use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;

use crate::domain::{Amount, Decimals, Limit, Notation, Terms, VolumeUnit};
use crate::line::parse_trace_line;

/// The same cases on every run, so that a failure can be repeated.
pub fn seeded() -> Config {
    Config {
        rng_seed: RngSeed::Fixed(0x5787),
        failure_persistence: None,
        cases: 512,
        ..Config::default()
    }
}

pub fn euros() -> Notation {
    Notation {
        currency: "EUR".into(),
        unit: VolumeUnit::Litre,
        money_decimals: Decimals::new(2),
        price_decimals: Decimals::new(3),
    }
}

/// Money, volume or price, as the place that takes it needs.
pub fn amount<Kind: Copy>(text: &str) -> Amount<Kind> {
    let places = text
        .split_once('.')
        .map_or(0, |(_, fraction)| fraction.len());
    Amount::from_digits(
        text.replace('.', "").parse().unwrap(),
        Decimals::new(places as i8),
    )
}

pub fn money_limit(money: &str) -> Terms {
    Terms {
        limit: Some(Limit::Money(amount(money))),
        ..Terms::default()
    }
}

pub fn volume_limit(volume: &str) -> Terms {
    Terms {
        limit: Some(Limit::Volume(amount(volume))),
        ..Terms::default()
    }
}

pub fn bytes(hex: &str) -> Vec<u8> {
    parse_trace_line(hex)
        .unwrap()
        .into_iter()
        .flat_map(|(_, bytes)| bytes)
        .collect()
}

/// The frames of a capture from a working station, which is kept beside the project.
pub fn captured_frames(name: &str) -> Option<Vec<Vec<u8>>> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../shared/captures")
        .join(name);
    let Ok(text) = std::fs::read_to_string(path) else {
        // Written past the test harness, which hides the output of a test that passes.
        let note = format!("skipped: the capture {name} is not beside the project\n");
        std::io::Write::write_all(&mut std::io::stderr(), note.as_bytes()).unwrap();
        return None;
    };
    Some(
        text.lines()
            .map(bytes)
            .filter(|bytes| !bytes.is_empty())
            .collect(),
    )
}

/// Each row of a report's list, as these fields with spaces between.
pub fn rows(report: &Value, list: &str, keys: &str) -> Vec<String> {
    let word = |value: &Value| value.as_str().map_or(value.to_string(), String::from);
    let row = |row: &Value| {
        keys.split(' ')
            .map(|key| word(&row[key]))
            .collect::<Vec<_>>()
            .join(" ")
    };
    report[list].as_array().map_or_else(
        || vec![row(&report[list])],
        |list| list.iter().map(row).collect(),
    )
}

/// A number from the environment, for a run that is started by hand.
pub fn setting(name: &str, usual: u64) -> u64 {
    std::env::var(name).map_or(usual, |value| value.parse().unwrap())
}
