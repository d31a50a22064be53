//! Where the decimal point sits in a pump's volume meters. No protocol says so reliably, so the
//! first sale shows it. When it moves, what is remembered moves with it, and no meter jumps.

use crate::domain::{Decimals, Figures, Hose, Limit, Meter, Movement, PointFormat, Volume};
use crate::protocol::Reading;
use crate::store::{HoseMemory, PointMemory};

/// A smaller movement is too coarse to tell one power of ten from another.
const MIN_STEPS: i64 = 10;

/// Brings the memory and the reading to the same decimals, and to the right ones if this reading
/// shows them. Gives the power of ten by which the remembered volumes were multiplied.
pub(in crate::station) fn align(
    memory: &mut PointMemory,
    reading: &mut Reading,
    can_learn: bool,
) -> i8 {
    let Some(decimals) = reading.meters.first().map(|meter| meter.volume.decimals) else {
        return 0;
    };
    let mut power = 0;
    if let Some(old) = memory
        .meter_decimals
        .replace(decimals)
        .filter(|old| *old != decimals)
    {
        power = follow_setting(memory, reading, old.places() - decimals.places());
    }
    let may_hold_unseen_sales = reading.evidence.was_away && reading.concludes.is_none();
    if can_learn && !memory.are_meter_decimals_proved && !may_hold_unseen_sales {
        power += learn(memory, reading);
    }
    power
}

/// The master reads the meters with other decimals than they were remembered with.
fn follow_setting(memory: &mut PointMemory, reading: &Reading, power: i8) -> i8 {
    let distance = |power| -> Volume {
        let of_meter = |meter: &Meter| {
            let remembered = memory.hoses.get(&meter.hose)?.volume;
            Some(remembered.times_ten_to(power).distance(meter.volume.value))
        };
        reading.meters.iter().filter_map(of_meter).sum()
    };
    // The old decimals are a guess in data from before they were recorded.
    let power = if distance(power) < distance(0) {
        power
    } else {
        0
    };
    memory.are_meter_decimals_proved = false;
    let decimals = memory.meter_decimals;
    for (hose, remembered) in &mut memory.hoses {
        remembered.volume = remembered
            .volume
            .times_ten_to(power)
            .rounded_down(decimals.unwrap_or(Decimals::new(Decimals::MAX)));
        forget_false_shortfall(*hose, remembered, reading, memory.figures);
    }
    power
}

/// Wrong decimals made the meter seem to lag. It can owe no more than it now shows.
fn forget_false_shortfall(
    hose: Hose,
    remembered: &mut HoseMemory,
    reading: &Reading,
    last: Option<Figures>,
) {
    let meter = reading.meters.iter().find(|meter| meter.hose == hose);
    let moved = match meter.map(|meter| meter.volume.since(remembered.volume)) {
        Some(Movement::Forward(moved)) => moved - new_volume(reading, last, hose),
        _ => Volume::ZERO,
    };
    remembered.unwitnessed_volume = remembered.unwitnessed_volume.min(moved).max(Volume::ZERO);
}

/// The volume of a sale on this hose that the reading brings, as far as that is plain.
fn new_volume(reading: &Reading, last: Option<Figures>, hose: Hose) -> Volume {
    let evidence = reading.evidence;
    let differs = reading
        .figures
        .zip(last)
        .is_some_and(|(shown, last)| shown.volume.distance(last.volume) > Limit::MAX_RUN_ON);
    let is_new = evidence.certain
        || (reading.concludes.is_some() && (evidence.saw_flow || evidence.announced || differs));
    let sale = reading
        .figures
        .filter(|sale| is_new && sale.hose == hose && !evidence.display_lost);
    sale.map(|sale| sale.volume).unwrap_or_default()
}

/// Finds the decimals at which a meter has moved by what was sold on its hose.
fn learn(memory: &mut PointMemory, reading: &mut Reading) -> i8 {
    let Some((hose, decimals, power, stored)) = reading.meters.iter().find_map(|meter| {
        let before = memory.hoses.get(&meter.hose)?;
        let Movement::Forward(moved) = meter.volume.since(before.volume) else {
            return None;
        };
        let new = new_volume(reading, memory.figures, meter.hose);
        let last = memory
            .figures
            .filter(|last| last.hose == meter.hose && new.is_zero())
            .map(|last| last.volume);
        // Earlier sales at the wrong decimals leave a false shortfall, so the latest sale is also tried alone.
        let stored_sales = [
            before.unwitnessed_volume,
            last.unwrap_or_default().min(before.unwitnessed_volume),
        ];
        let others = PointFormat::TOTALS_DECIMALS.1.map(Decimals::new);
        let candidates = [meter.volume.decimals].into_iter().chain(others);
        candidates
            .filter(|_| moved >= meter.volume.step.scaled(MIN_STEPS, 1))
            .find_map(|decimals| {
                let power = meter.volume.decimals.places() - decimals.places();
                let fits = |stored: &Volume| {
                    meter
                        .volume
                        .with_decimals(decimals)
                        .moved_by(before.volume.times_ten_to(power), *stored + new)
                };
                stored_sales
                    .into_iter()
                    .find(fits)
                    .map(|stored| (meter.hose, decimals, power, stored))
            })
    }) else {
        return 0;
    };
    memory.meter_decimals = Some(decimals);
    memory.are_meter_decimals_proved = true;
    if power != 0 {
        for meter in &mut reading.meters {
            meter.volume = meter.volume.with_decimals(decimals);
        }
        for (own, remembered) in &mut memory.hoses {
            remembered.volume = remembered.volume.times_ten_to(power);
            match *own == hose {
                true => remembered.unwitnessed_volume = stored,
                false => forget_false_shortfall(*own, remembered, reading, memory.figures),
            }
        }
    }
    power
}
