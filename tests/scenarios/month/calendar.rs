//! The days and shifts of the month, and the counts of cash that end each shift.

use jiff::ToSpan;
use jiff::civil::{Date, date};
use serde_json::json;

use super::slips::{REASON, YEAR};
use super::station::{ATTENDED, DESK, Episode, RELIEF, Station};
use super::{office, restore, sales, slips};
use crate::figures::{Sums, UNIT, typed};

pub const FIRST_DAY: Date = date(2026, 12, 15);
pub const LAST_DAY: Date = date(2027, 1, 14);
/// The console runs on this day, and closes its empty shifts.
const CLOSED_SUNDAY: Date = date(2026, 12, 27);
/// The console is switched off on these days.
const NEW_YEAR: [Date; 2] = [date(2026, 12, 31), date(2027, 1, 1)];
/// Each person starts a shift with this cash, so that they can pay out before they have taken any.
const FLOAT: i64 = 200 * UNIT;

struct Shift {
    attendant: &'static str,
    /// The shift has a half before the handover and a half after it, which begin at these times.
    halves: [&'static str; 2],
    ends: &'static str,
}

#[rustfmt::skip]
const SHIFTS: [Shift; 2] = [
    Shift { attendant: "Early", halves: ["07:00", "11:00"], ends: "14:00" },
    Shift { attendant: "Late", halves: ["15:00", "19:00"], ends: "22:00" },
];

fn is_open(day: Date) -> bool {
    day != CLOSED_SUNDAY && !NEW_YEAR.contains(&day) && day <= LAST_DAY
}

fn await_timed_close(station: &mut Station, time: &str) {
    let shift = station.shift();
    station.skip_to(time);
    let what = format!("the close of {} {time}", station.truth.today);
    station
        .rig
        .run_until(&what, |rig| rig.station().snapshot().shift.number.0 > shift);
    let report = station.rig.report(shift);
    station.closed_reports.push((shift, report));
    station.rig.events.clear();
}

/// `lost` is the cash that has really gone missing in the shift.
fn count_cash(station: &mut Station, shift: u32, attendant: &'static str, lost: i64) {
    let pockets = std::mem::take(&mut station.truth.pockets);
    for person in [attendant, RELIEF, DESK] {
        let cash = FLOAT + pockets.of(person);
        let is_mistyped = station.random.u8(0..8) == 0;
        station
            .counts
            .add("slip: count mistyped", is_mistyped.into());
        for counted in is_mistyped.then_some(cash * 10).into_iter().chain([cash]) {
            station.cashier(json!({
                "cmd": "count_cash", "shift": shift, "person": (person != DESK).then_some(person),
                "counted": typed(counted), "float": typed(FLOAT),
            }));
        }
    }
    let overbooked: Sums = std::mem::take(&mut station.truth.overbooked);
    station
        .truth
        .day()
        .add("difference", lost - overbooked.total());
}

/// Every slip comes once before any comes again, so that each seed has them all.
fn draw(deck: &mut Vec<&'static Episode>, station: &mut Station) -> &'static Episode {
    if deck.is_empty() {
        deck.extend(slips::ALL.iter().chain(office::ALL));
        station.random.shuffle(deck);
    }
    deck.pop().unwrap()
}

fn work(station: &mut Station, shift: &Shift, deck: &mut Vec<&'static Episode>, has_restore: bool) {
    let lost_before = station.truth.shortages.total();
    for (half, time) in shift.halves.into_iter().enumerate() {
        station.skip_to(time);
        match half {
            0 => station.hand_over(&ATTENDED, shift.attendant),
            _ => {
                let point = station.pick(&ATTENDED[1..]);
                station.hand_over(&[point], RELIEF);
            }
        }
        for _ in 0..station.random.u8(3..=5) {
            let sale = station.pick(sales::USUAL);
            station.play(&sale);
        }
        // A slip whose correction waits for the next day cannot come on the last one.
        if station.truth.today < LAST_DAY {
            for _ in 0..station.random.u8(1..=2) {
                let slip = draw(deck, station);
                station.play(slip);
            }
        }
    }
    if has_restore {
        station.play(&("restore", restore::lose_and_restore));
    }
    let number = station.shift();
    let lost = station.truth.shortages.total() - lost_before;
    let today = station.truth.today;
    let next_shifts_day = today + i64::from(shift.ends == SHIFTS[1].ends).days();
    if is_open(next_shifts_day) && station.random.u8(0..3) == 0 {
        await_timed_close(station, shift.ends);
        station.counts.add("slip: counted after the close", 1);
        station.truth.today = next_shifts_day;
        count_cash(station, number, shift.attendant, lost);
        station.truth.today = today;
    } else {
        count_cash(station, number, shift.attendant, lost);
        await_timed_close(station, shift.ends);
    }
}

/// The manager confirms a clock that is a year ahead, and a sale is made before anybody notices.
fn confirm_a_wrong_clock(station: &mut Station) {
    station.hand_over(&ATTENDED, SHIFTS[0].attendant);
    station.rig.jump_clock(YEAR);
    station.rig.run_seconds(1);
    station.manager(json!({"cmd": "confirm_clock"}));
    station.rig.run_to_rest();
    sales::cash(station);
    station.rig.jump_clock(-YEAR);
    station.rig.run_seconds(1);
    let today = station.truth.today.to_string();
    station.manager(json!({"cmd": "set_business_date", "date": today, "reason": REASON}));
}

pub fn live_the_month(station: &mut Station) {
    let days = || FIRST_DAY.series(1.day()).take_while(|day| *day <= LAST_DAY);
    let open_days: Vec<_> = days().filter(|day| is_open(*day)).collect();
    let restore_day = station.pick(&open_days[1..]);
    let wrong_clock_day = station.pick(&open_days[1..]);
    let mut deck = Vec::new();
    for day in days() {
        station.truth.today = day;
        if NEW_YEAR.contains(&day) {
            station.rig.crash();
            continue;
        } else if day == CLOSED_SUNDAY {
            SHIFTS
                .iter()
                .for_each(|shift| await_timed_close(station, shift.ends));
            continue;
        }
        station.skip_to("06:00");
        if NEW_YEAR.contains(&(day - 1.day())) {
            station.rig.start();
        }
        station.rig.run_to_rest();
        if day == wrong_clock_day {
            station.play(&("slip: wrong clock confirmed", confirm_a_wrong_clock));
        }
        for errand in std::mem::take(&mut station.errands) {
            errand(station);
        }
        work(station, &SHIFTS[0], &mut deck, day == restore_day);
        work(station, &SHIFTS[1], &mut deck, false);
    }
    office::dip_tanks(station);
}
