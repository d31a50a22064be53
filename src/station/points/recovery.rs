//! Taking up a point from the database, and telling its master: at a start, after a master has
//! failed, and when a loop's settings change.

use std::time::Duration;

use super::Point;
use super::prove::proved_settings;
use crate::api::AlertKind;
use crate::domain::{Halt, PointNumber};
use crate::protocol::{Protocol, RestoredState, Task};
use crate::station::{CONSOLE, Now, Station};
use crate::store::{Outcome, StoreError, Stored};

impl Station {
    /// Every point of the site that the station does not have yet, with what was open at it.
    /// What was open at a point that the site no longer has is ended.
    pub(in crate::station) fn recover_points(&mut self) -> Stored {
        let kept = self.point_numbers();
        for config in &self.site.loops {
            let capabilities = Protocol::named(&config.protocol)
                .map_err(|error| StoreError::Mismatch(error.to_string()))?
                .set_up(config)
                .capabilities;
            for (own, (number, capabilities)) in config
                .points
                .iter()
                .zip(capabilities)
                .filter(|(point, _)| !kept.contains(&point.number))
            {
                let mut point = Point::new(
                    own.clone(),
                    capabilities,
                    self.store().point_memory(number)?,
                );
                point.was_halted = self.store().last_authorization_was_halted(number)?;
                let holds = |(hose, settings): &(_, String)| {
                    *settings == proved_settings(config, own, *hose)
                };
                point.proved = self
                    .store()
                    .proofs(number)?
                    .into_iter()
                    .filter(holds)
                    .map(|(hose, _)| hose)
                    .collect();
                self.points.insert(number, point);
            }
        }
        for (number, modes) in self.store().point_modes()? {
            self.points
                .entry(number)
                .and_modify(|point| point.modes = modes);
        }
        self.recover_authorizations(&kept)?;
        self.recover_prepays(&kept)?;
        self.recall_change_in_doubt();
        self.recover_bays(&kept)
    }

    fn recover_authorizations(&mut self, kept: &[PointNumber]) -> Stored {
        for authorization in self
            .store()
            .open_authorizations()?
            .into_iter()
            .filter(|authorization| !kept.contains(&authorization.point))
        {
            let number = authorization.point;
            if let Some(point) = self.points.get_mut(&number) {
                point.authorization = Some(authorization);
                point.recovering = true;
                continue;
            }
            self.write(CONSOLE, |change| {
                change.close_authorization(authorization.id, Outcome::Withdrawn)
            })?;
            self.alert(Some(number), AlertKind::PointRemoved);
        }
        Ok(())
    }

    /// Its points are then as after a restart: what was not written is still in the pumps, unsettled.
    pub fn restore_master(&mut self, now: Now, loop_index: usize) {
        self.set_time(now);
        let configs = self
            .site
            .loops
            .get(loop_index)
            .into_iter()
            .flat_map(|config| &config.points);
        let numbers: Vec<_> = configs.map(|point| point.number).collect();
        for number in &numbers {
            self.points
                .entry(*number)
                .and_modify(Point::reset_for_new_master);
        }
        self.restore_masters(numbers);
    }

    pub(in crate::station) fn restore_masters(&mut self, mut numbers: Vec<PointNumber>) {
        if self.all_stopped {
            self.send_stop_to_all();
        }
        // A bay's order reaches its master with the lead arm, and must be there before any stop.
        numbers.sort_by_key(|number| !self.bays.is_lead(*number));
        for number in numbers {
            let Ok(point) = self.point(number) else {
                continue;
            };
            let authorization = point.authorization.as_ref();
            let load = self.bays.order_of(point).cloned();
            // A bay's master would send the load again, perhaps to another loop's instrument.
            let load = load.filter(|_| point.hold.is_none());
            let halted = point.stop.is_some() && !self.all_stopped
                || authorization.is_some_and(|authorization| authorization.halt.is_some())
                || load
                    .as_ref()
                    .is_some_and(|order| order.halted.contains(&number));
            let restored = RestoredState {
                memo: point.memory.memo.clone(),
                last_figures: point.memory.figures,
                last_meters: point
                    .memory
                    .hoses
                    .iter()
                    .map(|(hose, memory)| (*hose, memory.volume))
                    .collect(),
                last_money_meters: point
                    .memory
                    .hoses
                    .iter()
                    .filter_map(|(hose, meter)| Some((*hose, meter.money?)))
                    .collect(),
                repriced: authorization.is_some_and(|authorization| {
                    self.store()
                        .prices_at(authorization.opened_at)
                        .ok()
                        .as_ref()
                        != Some(self.prices.current())
                }),
                load,
                stored_records: match self.bays.is_lead(number) {
                    true => self
                        .store()
                        .latest_sound_records(number)
                        .unwrap_or_default(),
                    false => Vec::new(),
                },
                meter_decimals: point.memory.proved_meter_decimals(),
                order: self.standing_order(point),
                order_age: authorization.map_or(Duration::ZERO, |authorization| {
                    self.now
                        .utc
                        .duration_since(authorization.opened_at)
                        .unsigned_abs()
                }),
                console_away_for: self.store().time_since_alive(self.now.utc),
                order_taken: authorization.is_some_and(|authorization| authorization.taken),
            };
            self.send(number, Task::Begin(Box::new(restored)));
            if halted {
                self.halt(number, Halt::Stop);
            }
            self.send_prices(number);
        }
    }
}
