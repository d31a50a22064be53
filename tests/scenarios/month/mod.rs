//! A month of an attended station across New Year, from a seed. The people make slips and correct
//! them, and an auditor sets the exports against what the pumps and the people really did.

mod audit;
mod calendar;
mod office;
mod restore;
mod sales;
mod slips;
mod station;
mod truth;

use std::panic::catch_unwind;

use self::station::Station;
use super::setting;
use crate::figures::{CENT, Sums};

fn run(seed: u64) -> Station {
    let mut station = Station::open(seed);
    calendar::live_the_month(&mut station);
    station
}

#[test]
fn a_month_with_slips_a_closed_sunday_and_a_restore_balances() {
    let mut station = run(0);
    assert_eq!(audit::findings(&station), [""; 0]);
    for (name, ..) in sales::USUAL.iter().chain(slips::ALL).chain(office::ALL) {
        assert!(station.counts.of(name) > 0, "never happened: {name}");
    }

    // The same books must fail against a truth in which a cent has gone to another person.
    station.truth.take("Early", "cash", -CENT);
    station.truth.take("Late", "cash", CENT);
    let findings = audit::findings(&station);
    assert!(findings.iter().any(|finding| finding.starts_with("Late")));
}

#[test]
#[ignore = "runs FORECOURT_SEEDS months, from FORECOURT_SEED on"]
fn many_months() {
    let first = setting("FORECOURT_SEED", 1);
    let mut counts = Sums::default();
    let mut failed = Vec::new();
    for seed in first..first + setting("FORECOURT_SEEDS", 10) {
        let outcome = catch_unwind(|| {
            let station = run(seed);
            (audit::findings(&station), station.counts)
        });
        let (findings, own) = outcome.unwrap_or((vec!["a panic".into()], Sums::default()));
        own.iter().for_each(|(name, count)| counts.add(name, count));
        if !findings.is_empty() {
            println!("seed {seed}: {findings:#?}");
            failed.push(seed);
        }
    }
    println!("{counts:#?}");
    assert_eq!(failed, [0; 0]);
}
