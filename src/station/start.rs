//! Starting a station from what its database holds.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use super::point::Point;
use super::prove::proved_settings;
use super::{CONSOLE, Dispatch, LATEST_SALES, Now, Station};
use crate::domain::{
    Compartment, Halt, Level, LoopConfig, PointConfig, PointNumber, ShiftNumber, Site,
};
use crate::protocol::{Protocol, Recollection, Task};
use crate::store::{Change, Outcome, PriceList, Store, StoreError, Stored};

/// What must stay the same for a pump's last figures to be comparable with its next.
pub(super) fn wiring(config: &LoopConfig, point: &PointConfig) -> String {
    let format = &point.format;
    let decimals = [
        Some(format.price_decimals),
        Some(format.money_decimals),
        format.volume_decimals,
    ];
    let decimals = decimals.map(|it| it.map(|it| it.places().to_string()).unwrap_or_default());
    let arm = format
        .options
        .get("arm")
        .filter(|it| **it != 1)
        .map(|it| format!(" arm {it}"));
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
        let (prices, shift) = (store.prices()?, store.current_shift()?);
        let is_new_demo = is_demo && shift.is_none();
        let shift = store.commit(now.utc, CONSOLE, |change| {
            adopt(change, &site, is_demo, &prices)?;
            let today = site.facts.time_zone.to_datetime(now.utc).date();
            shift.map_or_else(|| change.open_shift(ShiftNumber(1), (today, false)), Ok)
        })?;
        let mut station = Self {
            line_faults: vec![None; site.loops.len()],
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
        station.brief_masters(station.point_numbers());
        station.office.kept = station.store.routine()?;
        station.plan_closes();
        if let Some((operator, ends_day)) = station.store.close_asked_for(station.shift.number)? {
            station.read_meters_to_close(operator, ends_day);
        }
        Ok(station)
    }

    /// Every point of the site that the station does not have yet, with what was open at it.
    /// What was open at a point that the site no longer has is ended.
    pub(super) fn recover_points(&mut self) -> Stored {
        let kept = self.point_numbers();
        for config in &self.site.loops {
            let capabilities = Protocol::named(&config.protocol)
                .map_err(StoreError::Mismatch)?
                .set_up(config)
                .capabilities;
            for (own, (number, capabilities)) in config
                .points
                .iter()
                .zip(capabilities)
                .filter(|it| !kept.contains(&it.0.number))
            {
                let mut point =
                    Point::new(own.clone(), capabilities, self.store.point_memory(number)?);
                point.was_halted = self.store.last_authorization_was_halted(number)?;
                let holds = |(hose, settings): &(_, String)| {
                    *settings == proved_settings(config, own, *hose)
                };
                point.proved = self
                    .store
                    .proofs(number)?
                    .into_iter()
                    .filter(holds)
                    .map(|it| it.0)
                    .collect();
                self.points.insert(number, point);
            }
        }
        for (number, modes) in self.store.point_modes()? {
            self.points.entry(number).and_modify(|it| it.modes = modes);
        }
        self.recover_authorizations(&kept)?;
        self.recover_prepays(&kept)?;
        self.recover_bays(&kept)
    }

    fn recover_authorizations(&mut self, kept: &[PointNumber]) -> Stored {
        for authorization in self
            .store
            .open_authorizations()?
            .into_iter()
            .filter(|it| !kept.contains(&it.point))
        {
            let number = authorization.point;
            if let Some(point) = self.points.get_mut(&number) {
                (point.authorization, point.recovering) = (Some(authorization), true);
                continue;
            }
            self.store.commit(self.now.utc, CONSOLE, |change| {
                change.close_authorization(authorization.id, Outcome::Withdrawn)
            })?;
            let message =
                "It was authorised, and is no longer in the site file. Check the pump by hand.";
            self.alert(Some(number), message);
        }
        Ok(())
    }

    fn recover_bays(&mut self, kept: &[PointNumber]) -> Stored {
        for lead in self.points.values().filter_map(Point::lead) {
            self.bays.entry(lead).or_default().last_load = self.store.last_load(Some(lead))?;
        }
        for (lead, order) in self
            .store
            .open_load_orders()?
            .into_iter()
            .filter(|it| !kept.contains(&it.0))
        {
            let is_its_arm =
                |it: &Compartment| self.points.get(&it.point).and_then(Point::lead) == Some(lead);
            if order.plan.compartments.iter().all(is_its_arm) {
                let bay = self.bays.entry(lead).or_default();
                (bay.has_delivered, bay.order) = (order.taken_at.is_some(), Some(order));
                continue;
            }
            self.store.commit(self.now.utc, CONSOLE, |change| {
                change.close_load_order(order.id, Outcome::Withdrawn)
            })?;
            self.alert(Some(lead), "A load was authorised on arms that the site file no longer has. Check the bay by hand.");
        }
        Ok(())
    }

    /// Its points are then as after a restart: what was not written is still in the pumps, unsettled.
    pub fn brief_new_master(&mut self, now: Now, loop_index: usize) {
        self.now = now;
        let configs = self
            .site
            .loops
            .get(loop_index)
            .into_iter()
            .flat_map(|it| &it.points);
        let numbers: Vec<_> = configs.map(|it| it.number).collect();
        for number in &numbers {
            self.points
                .entry(*number)
                .and_modify(Point::forget_its_master);
        }
        self.brief_masters(numbers);
    }

    fn brief_masters(&mut self, mut numbers: Vec<PointNumber>) {
        if self.all_stopped {
            self.send_stop_to_all();
        }
        // A bay's order reaches its master with the lead arm, and must be there before any stop.
        numbers.sort_by_key(|it| !self.bays.contains_key(it));
        for number in numbers {
            let Ok(point) = self.point(number) else {
                continue;
            };
            let authorization = point.authorization.as_ref();
            let load = self.bay_of(point).and_then(|it| it.order.clone());
            let halted = point.stop.is_some() && !self.all_stopped
                || authorization.is_some_and(|it| it.halt.is_some())
                || load.as_ref().is_some_and(|it| it.halted.contains(&number));
            let recollection = Recollection {
                memo: point.memory.memo.clone(),
                last_figures: point.memory.figures,
                last_meters: point
                    .memory
                    .hoses
                    .iter()
                    .map(|(hose, it)| (*hose, it.volume))
                    .collect(),
                repriced: authorization.is_some_and(|it| {
                    self.store.prices_at(it.opened_at).ok().as_ref() != Some(&self.prices)
                }),
                load,
                order: point.order(),
                order_age: authorization.map_or(Duration::ZERO, |it| {
                    self.now.utc.duration_since(it.opened_at).unsigned_abs()
                }),
                order_taken: authorization.is_some_and(|it| it.taken),
            };
            self.send(number, Task::Begin(Box::new(recollection)));
            if halted {
                self.halt(number, Halt::Stop);
            }
            self.send_prices(number);
        }
    }
}
