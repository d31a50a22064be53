//! Whose meters a reading shows.

use crate::domain::{Meter, Movement, Volume};
use crate::protocol::Reading;
use crate::store::PointMemory;

/// A pump may sell this much on its own while the console is away.
const MAX_UNSEEN_VOLUME: Volume = Volume::from_raw(10_000_000);

/// For each hose that is remembered, the meter as that memory counts it and its movement beyond the
/// stored sales. The movement is absent where the meter has gone back.
fn movements(reading: &Reading, memory: &PointMemory) -> Vec<(Meter, Option<Volume>)> {
    let movement = |meter: &Meter| {
        let before = memory.hoses.get(&meter.hose)?;
        let decimals = memory.meter_decimals.unwrap_or(meter.volume.decimals);
        let volume = meter.volume.with_decimals(decimals);
        let moved = match volume.since(before.volume) {
            Movement::Forward(moved) => Some(moved - before.unwitnessed_volume),
            Movement::Reset => None,
        };
        Some((Meter { volume, ..*meter }, moved))
    };
    reading.meters.iter().filter_map(movement).collect()
}

/// Every meter stands where this memory and the sale on the display put it.
pub(super) fn fit_exactly(reading: &Reading, memory: &PointMemory) -> bool {
    let shown = reading
        .figures
        .map(|figures| figures.volume)
        .unwrap_or_default();
    let fits = |(meter, moved): &(Meter, Option<Volume>)| {
        moved.is_some_and(|moved| {
            [Volume::ZERO, shown]
                .iter()
                .any(|sold| moved.distance(*sold) <= meter.volume.step)
        })
    };
    let movements = movements(reading, memory);
    // New pumps are all alike.
    movements
        .iter()
        .any(|(meter, _)| meter.volume.value > shown)
        && movements.iter().all(fits)
}

/// Every meter is near enough for sales that nobody saw.
pub(super) fn fit_roughly(reading: &Reading, memory: &PointMemory) -> bool {
    let is_near =
        |(_, moved): &(Meter, Option<Volume>)| moved.is_some_and(|moved| moved < MAX_UNSEEN_VOLUME);
    let movements = movements(reading, memory);
    !movements.is_empty() && movements.iter().all(is_near)
}

/// Whether a reading that does not fit `own` plainly comes from the pump that `other` remembers.
pub(super) fn are_anothers(reading: &Reading, own: &PointMemory, other: &PointMemory) -> bool {
    if own.hoses.is_empty() {
        return false;
    }
    if reading.meters.is_empty() {
        return shows_anothers_sale(reading, own, other);
    }
    let is_well_used = reading
        .meters
        .iter()
        .any(|meter| meter.volume.value > MAX_UNSEEN_VOLUME);
    fit_exactly(reading, other)
        || (is_well_used && fit_roughly(reading, other) && !fit_roughly(reading, own))
}

/// Some pumps give no meters while a customer waits. The meters settle the matter once they come.
fn shows_anothers_sale(reading: &Reading, own: &PointMemory, other: &PointMemory) -> bool {
    let Some(shown) = reading.figures.filter(|shown| !shown.is_empty()) else {
        return false;
    };
    let is_last_of =
        |memory: &PointMemory| memory.figures.is_some_and(|last| last.same_amounts(&shown));
    let evidence = reading.evidence;
    let is_unexpected = reading.concludes.is_none() && !evidence.certain && !evidence.saw_flow;
    evidence.was_away && is_unexpected && is_last_of(other) && !is_last_of(own)
}
