//! The series of the charts.

use std::collections::BTreeMap;

use jiff::Timestamp;

use crate::api::{HoseSeries, Hours};
use crate::domain::{Hose, PointNumber, ShiftNumber, Shifts, Volume};
use crate::store::{Store, Stored};

/// About a month of three shifts a day.
const SHIFTS_SHOWN: u32 = 90;
/// A hose this much slower than at its best is worth a look.
const SLOWER_PERMILLE: i64 = 850;
/// Fewer sales in a shift say more about the customers than about the filter.
const MIN_SALES: usize = 3;

pub fn sales_by_hour(store: &Store, from: Timestamp) -> Stored<Hours> {
    let zone = store.site_facts()?.time_zone;
    let mut hours = Hours::new();
    for (grade_name, at, volume) in store.volume_by_quarter(from)? {
        let hour = usize::from(zone.to_datetime(at).hour().unsigned_abs());
        hours
            .entry(grade_name)
            .or_default()
            .get_mut(hour)
            .into_iter()
            .for_each(|amount| *amount += volume);
    }
    Ok(hours)
}

fn recent(latest: ShiftNumber) -> Shifts {
    Shifts {
        first: ShiftNumber(latest.0.saturating_sub(SHIFTS_SHOWN) + 1),
        last: latest,
    }
}

type ByHose<T> = BTreeMap<(PointNumber, Hose), (String, T)>;

/// A shift in which the pump was not read, or its meter was reset, has no value.
pub fn variance_by_hose(store: &Store, latest: ShiftNumber) -> Stored<Vec<HoseSeries>> {
    let mut hoses = ByHose::<Vec<_>>::new();
    for shift in (recent(latest).first.0..=latest.0).map(ShiftNumber) {
        let unread = store.unread_points(shift)?;
        for totals in store.hose_totals(shift.into())? {
            let is_known = !totals.was_reset && !unread.contains(&totals.owner.point);
            let (name, values) = hoses.entry((totals.owner.point, totals.hose)).or_default();
            *name = totals.owner.grade_name;
            values.extend(is_known.then_some((shift, totals.metered - totals.sold)));
        }
    }
    let series = |((point, hose), (grade_name, values))| HoseSeries {
        point,
        hose,
        grade_name,
        values,
        slowed_percent: None,
    };
    Ok(hoses.into_iter().map(series).collect())
}

/// The median of each shift's sales, in volume a minute.
pub fn flow_by_hose(store: &Store, latest: ShiftNumber) -> Stored<Vec<HoseSeries>> {
    let mut hoses = ByHose::<BTreeMap<ShiftNumber, Vec<Volume>>>::new();
    for rate in store.flow_rates(recent(latest))? {
        let (name, shifts) = hoses.entry((rate.point, rate.hose)).or_default();
        *name = rate.grade_name;
        shifts.entry(rate.shift).or_default().push(rate.per_minute);
    }
    let median = |rates: &Vec<Volume>| {
        let mut rates = rates.clone();
        rates.sort();
        rates.get(rates.len() / 2).copied().unwrap_or_default()
    };
    let series = hoses
        .into_iter()
        .map(|((point, hose), (grade_name, shifts))| {
            let sure: Vec<_> = shifts
                .values()
                .filter(|rates| rates.len() >= MIN_SALES)
                .map(median)
                .collect();
            let permille = sure
                .last()
                .zip(sure.iter().max())
                .map(|(last, best)| last.permille_of(*best));
            HoseSeries {
                point,
                hose,
                grade_name,
                values: shifts
                    .iter()
                    .map(|(shift, rates)| (*shift, median(rates)))
                    .collect(),
                slowed_percent: permille
                    .filter(|permille| *permille <= SLOWER_PERMILLE)
                    .map(|permille| (1005 - permille) / 10),
            }
        });
    Ok(series.collect())
}
