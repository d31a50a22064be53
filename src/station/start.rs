//! Starting a station from what its database holds.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use super::{CONSOLE, Dispatch, LATEST_SALES, Now, Station};
use crate::domain::{Level, LoopConfig, PointConfig, PriceList, ShiftNumber, Site};
use crate::store::{Change, Store, Stored};

/// What must stay the same for a pump's last figures to be comparable with its next.
pub(super) fn wiring(config: &LoopConfig, point: &PointConfig) -> String {
    let format = &point.format;
    let decimals = [
        Some(format.price_decimals),
        Some(format.money_decimals),
        format.volume_decimals,
    ];
    let decimals = decimals.map(|other| {
        other
            .map(|decimals| decimals.places().to_string())
            .unwrap_or_default()
    });
    let arm = (format.arm() != 1).then(|| format!(" arm {}", format.arm()));
    format!(
        "{} {} {}{}",
        config.protocol,
        point.address,
        decimals.join(","),
        arm.unwrap_or_default()
    )
}

/// A grade that has no price yet gets its opening one.
pub(super) fn adopt(change: &Change, site: &Site, is_demo: bool, prices: &PriceList) -> Stored {
    change.adopt_site(&site.facts, is_demo)?;
    for grade in &site.grades {
        let opening = [Some(grade.opening_price), grade.opening_level2_price];
        for (level, price) in Level::BOTH.into_iter().zip(opening) {
            if let Some(price) = price.filter(|_| !prices.contains_key(&(grade.id, level))) {
                change.set_price(grade.id, level, price)?;
            }
        }
    }
    site.points()
        .try_for_each(|(config, point)| change.adopt_point(point.number, &wiring(config, point)))
}

impl Station {
    pub fn start(
        site: Arc<Site>,
        is_demo: bool,
        mut store: Store,
        dispatch: Dispatch,
        now: Now,
    ) -> Stored<Self> {
        let prices = store.prices()?;
        let shift = store.current_shift()?;
        let is_new_demo = is_demo && shift.is_none();
        let shift = store.commit(now.utc, CONSOLE, |change| {
            adopt(change, &site, is_demo, &prices)?;
            let today = site.facts.time_zone.to_datetime(now.utc).date();
            shift.map_or_else(|| change.open_shift(ShiftNumber(1), (today, false)), Ok)
        })?;
        let mut station = Self {
            line_faults: vec![None; site.loops.len()],
            crossings: Default::default(),
            prices: store.prices()?,
            shift_tally: store.tally(shift.number.into())?,
            scheduled: Vec::new(),
            office: Default::default(),
            float: store.last_float()?,
            stocks: store.stocks(shift.number)?,
            stocks_are_stale: false,
            all_stopped: store.all_stopped()?,
            rules: store.rules()?,
            unpaid: store.unpaid_sales()?,
            latest: store.latest_sales(LATEST_SALES)?.into(),
            site,
            store,
            dispatch,
            now,
            points: BTreeMap::new(),
            site_order: None,
            bays: BTreeMap::new(),
            shift,
            closing: None,
            prepays: Vec::new(),
            is_demo,
            people: Vec::new(),
            signed_in: None,
            to_print: Vec::new(),
            attention: Default::default(),
            alerts: VecDeque::new(),
            events: Vec::new(),
            last_serial: 0,
            storage_fault: None,
            next_write_retry: Duration::ZERO,
        };
        station.recover_points()?;
        station.recall_people()?;
        if is_new_demo {
            station.give_the_demo_tanks();
        }
        for scheduled in station.store.scheduled_prices()? {
            station.note_scheduled(scheduled);
        }
        // Before the masters hear of any, so that no pump is given a price that is over.
        station.apply_due_prices();
        station.restore_masters(station.point_numbers());
        station.office.kept = station.store.routine()?;
        station.plan_closes();
        if let Some((operator, ends_day)) = station.store.close_asked_for(station.shift.number)? {
            station.read_meters_to_close(operator, ends_day);
        }
        Ok(station)
    }
}
