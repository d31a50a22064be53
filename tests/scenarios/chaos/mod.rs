//! A whole station under every fault, on virtual time. One seed picks the site, the people and the
//! faults; an auditor then compares the database with what the pumps really delivered.

mod auditor;
mod cash_book;
mod change_audit;
mod client_audit;
mod clients;
mod customers;
mod diary;
mod faults;
mod findings;
mod follower;
mod money_audit;
mod pump_audit;
mod site;
mod slips;
mod staff;
mod watchman;

use std::collections::BTreeMap;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use fastrand::Rng;
use forecourt::sim::Start;

use self::clients::Clients;
use self::customers::Customers;
use self::diary::Diary;
use self::faults::Faults;
use self::follower::Follower;
use self::watchman::Watchman;
use super::{Defect, Rig, setting};

const TURN: Duration = Duration::from_millis(400);
const STORM: Duration = Duration::from_secs(21 * 60);
/// Longer than any customer's patience and any timeout of the console.
const CALM: Duration = Duration::from_secs(8 * 60);
/// The least that a customer takes, in hundredths of a litre.
const SMALLEST_SALE: u64 = 5;
const TEST_SALE: u64 = 200;
const SEEDS_IN_CI: Range<u64> = 0..24;

/// Counts how often each thing happened. A name that begins with "BROKEN" fails the run.
type Counts = BTreeMap<String, u64>;

struct World {
    rig: Rig,
    random: Rng,
    diary: Diary,
    customers: Customers,
    faults: Faults,
    watchman: Watchman,
    clients: Clients,
    follower: Follower,
}

impl World {
    fn turn(&mut self, is_storm: bool) {
        self.faults
            .act(&mut self.rig, &mut self.random, &mut self.diary, is_storm);
        self.customers
            .act(&mut self.rig, &mut self.random, &mut self.diary, is_storm);
        let snapshot = self.rig.station().snapshot();
        self.watchman.look(&self.rig, &snapshot, &mut self.diary);
        staff::act(
            &mut self.rig,
            &snapshot,
            &mut self.random,
            &mut self.clients,
            &mut self.diary,
            is_storm,
        );
        self.clients.act(&mut self.rig, &mut self.diary, is_storm);
        self.rig.run_for(TURN);
        self.follower.act(&mut self.rig, &mut self.diary);
        self.diary.follow(&mut self.rig);
    }

    fn await_recovery(&mut self, until: Duration) {
        while self.rig.time() < until && !(self.faults.are_over() && self.has_recovered()) {
            self.turn(false);
        }
    }

    fn has_recovered(&mut self) -> bool {
        self.customers.are_all_served(&self.rig)
            && self.diary.cash_book.mistyped.is_empty()
            && watchman::is_at_rest(&self.rig.station().snapshot())
    }
}

fn run(seed: u64, defect: Option<Defect>, is_verbose: bool) -> Counts {
    let mut random = Rng::with_seed(seed);
    let (site, kinds) = site::choose(&mut random);
    let start = Start {
        seed,
        traits: true,
        ..Start::default()
    };
    let mut rig = Rig::starting_from(&site, &start);
    rig.defect = defect;
    rig.start();
    // The console has met its pumps before: what they show at the very first sight is history.
    rig.run_seconds(90);
    let diary = Diary::new(&rig, kinds, is_verbose);
    let customers = Customers::new(&rig, TEST_SALE);
    let faults = Faults::new(&mut random);
    let mut world = World {
        rig,
        random,
        diary,
        customers,
        faults,
        watchman: Watchman::default(),
        clients: Clients::new(seed),
        follower: Follower::new(seed),
    };
    // Each pump makes its test sales, which show the decimals of its meters.
    world.await_recovery(CALM);
    world.customers = Customers::new(&world.rig, SMALLEST_SALE);
    world.clients.must_sign_in = seed % 2 == 1;
    slips::set_up(&mut world.rig, world.clients.must_sign_in);
    while world.rig.time() < STORM {
        world.turn(true);
    }
    let early = auditor::money_records(&world.rig);
    world.await_recovery(STORM + CALM);
    // An arm is idle a moment before its record has been read, and its sales are then still to be paid.
    (0..25).for_each(|_| world.turn(false));
    world.await_recovery(STORM + CALM);
    if !world.has_recovered() {
        let points = world.rig.station().snapshot().points.into_iter();
        let states: Vec<_> = points
            .map(|point| {
                (
                    point.number.0,
                    point.state,
                    point.pending,
                    point.terms.is_some(),
                )
            })
            .collect();
        world.diary.broken(
            "a point did not recover",
            format!("{states:?} {:?}", world.customers),
        );
    }
    money_audit::recount(&mut world);
    world.rig.close(Default::default());
    money_audit::audit(&world.rig, &mut world.diary);
    auditor::audit(&world.rig, &early, &mut world.diary);
    world.follower.resume(&mut world.rig, &mut world.diary);
    client_audit::audit(
        &world.rig,
        &world.clients,
        &world.follower,
        &mut world.diary,
    );
    world.diary.end(seed)
}

/// The sums over those seeds, until `is_enough`.
fn run_all(
    seeds: Range<u64>,
    defect: Option<Defect>,
    is_enough: impl Fn(&Counts) -> bool,
) -> Counts {
    let mut sums = Counts::new();
    let is_verbose = seeds.end - seeds.start == 1;
    for seed in seeds {
        let counts = catch_unwind(AssertUnwindSafe(|| run(seed, defect, is_verbose)));
        let counts = counts.unwrap_or_else(|_| [("BROKEN: a panic".into(), 1)].into());
        if !broken(&counts).is_empty() {
            println!(
                "To replay: FORECOURT_SEED={seed} cargo test one_seed -- --ignored --nocapture"
            );
        }
        counts
            .into_iter()
            .chain([("seeds".into(), 1)])
            .for_each(|(name, count)| *sums.entry(name).or_default() += count);
        if is_enough(&sums) {
            break;
        }
    }
    println!("{sums:#?}");
    sums
}

fn broken(counts: &Counts) -> Vec<&str> {
    counts
        .keys()
        .filter_map(|name| name.strip_prefix("BROKEN: "))
        .collect()
}

#[test]
fn every_promise_holds_under_every_fault() {
    let counts = run_all(SEEDS_IN_CI, None, |_| false);
    assert_eq!(broken(&counts), [""; 0]);
    assert!(
        counts["deliveries"] > 5000
            && counts["crashes"] > 200
            && counts["retries: after a crash"] > 0
            && counts["retries: later"] > 200
            && counts["follower: resumes"] > 200,
        "the run did too little"
    );
    for deed in [
        "accepted: assign",
        "accepted: correct_attendant",
        "accepted: correct_prepay",
        "accepted: correct_tender",
        "accepted: customer_payment",
        "accepted: move_cash",
        "accepted: reverse",
        "accepted: void",
        "accepted: write_off",
        "faults: YearAhead",
        "refused for a credit limit",
        "sales of attendants",
        "split payments",
    ] {
        assert!(counts.get(deed) > Some(&10), "too few: {deed}");
    }
}

#[test]
fn the_auditor_catches_each_planted_defect() {
    for (defect, finding) in [
        (Defect::AcknowledgesBeforeCommit, "a delivery is lost"),
        (Defect::NoDuplicateCheck, "a sale is doubled or made up"),
        (Defect::RetriesWithoutLimit, "a limit is exceeded"),
        (Defect::IgnoresKeys, "a command is lost or done twice"),
        (
            Defect::KeepsAPrepaysFirstTender,
            "a tender does not balance",
        ),
        (
            Defect::ForgetsWhoseCashMoves,
            "a person's cash does not balance",
        ),
        (Defect::ForgetsTheCustomer, "a customer does not balance"),
    ] {
        let is_caught = |counts: &Counts| broken(counts).contains(&finding);
        assert!(
            is_caught(&run_all(SEEDS_IN_CI, Some(defect), is_caught)),
            "{defect:?}"
        );
    }
}

#[test]
#[ignore = "replays the seed in FORECOURT_SEED, and tells all that happens"]
fn one_seed() {
    let seed = setting("FORECOURT_SEED", 0);
    assert_eq!(broken(&run_all(seed..seed + 1, None, |_| false)), [""; 0]);
}

#[test]
#[ignore = "goes on from FORECOURT_SEED until FORECOURT_DELIVERIES have been made"]
fn long_run() {
    let first = setting("FORECOURT_SEED", 1000);
    let wanted = setting("FORECOURT_DELIVERIES", 1_000_000);
    let counts = run_all(first..u64::MAX, None, |sums| {
        sums.get("deliveries") >= Some(&wanted)
    });
    assert_eq!(broken(&counts), [""; 0]);
}
