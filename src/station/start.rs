//! Starting a station from what its database holds.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{
    Attendants, CONSOLE, Clock, Dispatch, Now, Outbox, Review, Sales, ShiftBook, Station, Storage,
    WetStock,
};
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
        let (clock, now) = Clock::start(&store, now)?;
        let prices = store.prices()?;
        let shift = store.current_shift()?;
        let is_new_demo = is_demo && shift.is_none();
        let (shift, first_event) = store.commit(now.utc, CONSOLE, |change| {
            adopt(change, &site, is_demo, &prices)?;
            let today = site.facts.time_zone.to_datetime(now.utc).date();
            let shift =
                shift.map_or_else(|| change.open_shift(ShiftNumber(1), (today, false)), Ok)?;
            Ok((shift, change.add_start_event()?))
        })?;
        let mut station = Self {
            site,
            is_demo,
            now,
            dispatch,
            points: BTreeMap::new(),
            all_stopped: store.all_stopped()?,
            rules: store.rules()?,
            access: Default::default(),
            alerts: Default::default(),
            attendants: Attendants::load(&store)?,
            clock,
            review: Review::new(store.restore_hold()?),
            bays: Default::default(),
            lines: Default::default(),
            prepays: Default::default(),
            prices: Default::default(),
            sales: Sales::load(&store)?,
            stock: WetStock::new(store.stocks(shift.number)?),
            shifts: ShiftBook::load(&store, shift)?,
            storage: Storage::new(store),
            outbox: Outbox::new(first_event),
        };
        station.reload_prices()?;
        station.recover_points()?;
        station.recall_people()?;
        if is_new_demo {
            station.give_the_demo_tanks();
        }
        for scheduled in station.store().scheduled_prices()? {
            station.note_scheduled(scheduled);
        }
        // Before the masters hear of any, so that no pump is given a price that is over.
        station.apply_due_prices();
        station.restore_masters(station.point_numbers());
        station.plan_closes();
        if let Some((operator, ends_day)) = station
            .store()
            .close_asked_for(station.shifts.open().number)?
        {
            station.read_meters_to_close(operator, ends_day);
        }
        Ok(station)
    }
}
