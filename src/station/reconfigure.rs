//! Changing the site's settings while it sells. A loop whose own settings stay is not touched; one
//! that changes goes through what a restart would do to it.

use std::sync::Arc;

use super::access::Operator;
use super::start::{adopt, wiring};
use super::{Now, Point, Station};
use crate::api::{Accepted, Actor, AlertKind, PointState, Refusal, Reply};
use crate::domain::{Halt, LoopConfig, PointNumber, Port, Site, site_changes};
use crate::protocol::{Protocol, check_site};
use crate::store::{Change, StoreError, Stored};

/// A change that someone with the right to make it has asked for.
pub struct SiteOrder {
    operator: String,
    site: Site,
}

/// What a change means for what is known of a point's pump.
#[derive(Clone, Copy, PartialEq, Eq)]
enum PointChange {
    Kept,
    /// The same pump, whose figures read otherwise from now on.
    Reread,
    /// Another pump has its number.
    Replaced,
    Removed,
}

/// A `swapped` point is known to be on the wrong line, so another port leads back to its own pump.
fn change_of(number: PointNumber, old: &Site, new: &Site, swapped: &[PointNumber]) -> PointChange {
    let Some(((was_on, was), (is_on, is))) = old.point(number).zip(new.point(number)) else {
        return PointChange::Removed;
    };
    let has_arms =
        |config: &LoopConfig| Protocol::named(&config.protocol).is_ok_and(Protocol::has_arms);
    let is_same_make = was_on.protocol == is_on.protocol || (has_arms(was_on) && has_arms(is_on));
    // A port that is new to the site is the same line under another name.
    let is_known_line = [&was_on.port, &is_on.port].contains(&&Port::Simulator)
        || old.loops.iter().any(|config| config.port == is_on.port);
    if !is_same_make
        || (was.address, was.format.arm()) != (is.address, is.format.arm())
        || (was_on.port != is_on.port && is_known_line && !swapped.contains(&number))
    {
        PointChange::Replaced
    } else if was.format != is.format {
        PointChange::Reread
    } else {
        PointChange::Kept
    }
}

/// Another pump's meters, set against this one's, would show a sale and fuel that never were.
fn forget_what_no_longer_holds(
    change: &Change,
    old: &Site,
    new: &Site,
    swapped: &[PointNumber],
) -> Stored {
    for number in old.points().map(|(_, point)| point.number) {
        match change_of(number, old, new, swapped) {
            // An instrument's records are the same over any of its links.
            PointChange::Kept => new.point(number).iter().try_for_each(|(config, point)| {
                change.rewire_point(number, &wiring(config, point))
            })?,
            PointChange::Reread => change.forget_figures(number)?,
            PointChange::Replaced => change.forget_pump(number)?,
            PointChange::Removed => change
                .forget_pump(number)
                .and_then(|()| change.remove_point_modes(number))?,
        }
    }
    Ok(())
}

impl Station {
    pub(super) fn order_site(&mut self, operator: &Operator, site: Site) -> Reply {
        if matches!(
            operator.actor,
            Actor::Window {
                is_local: false,
                ..
            }
        ) {
            return Err(Refusal::OnlyAtTheStation);
        }
        self.outbox.site_order = Some(SiteOrder {
            operator: operator.name.clone(),
            site,
        });
        Ok(Accepted::default())
    }

    /// After each command. The command's true reply is then that of [`Self::change_site`].
    pub fn take_site_order(&mut self) -> Option<SiteOrder> {
        self.outbox.site_order.take()
    }

    fn check_can_be_restarted(&self, point: &Point, new: &Site) -> Result<(), Refusal> {
        let number = point.config.number;
        let load = self.bays.order_of(point);
        let is_cleared = point
            .authorization
            .as_ref()
            .is_none_or(|authorization| authorization.halt == Some(Halt::Cancel))
            && load.is_none_or(|order| order.halted.contains(&number));
        let is_kept =
            change_of(number, &self.site, new, &self.swapped_points()) == PointChange::Kept;
        let state = point
            .hold
            .as_ref()
            .map_or(point.state(), |_| PointState::Offline);
        match state {
            // A dead port must not stand in the way of its own mending.
            PointState::Offline if is_cleared || is_kept => Ok(()),
            PointState::Offline => Err(Refusal::SaleStillOpen { point: number }),
            PointState::Connecting | PointState::Idle | PointState::Calling | PointState::Error
                if point.authorization.is_none()
                    && point.stop.is_none()
                    && load.is_none()
                    && !point.arm.in_load =>
            {
                Ok(())
            }
            _ => Err(Refusal::LoopInUse { point: number }),
        }
    }

    fn check_new_site(&self, new: &Site) -> Result<(), Refusal> {
        if let Some(fault) = self.storage.fault() {
            return Err(fault.clone());
        }
        if self.shifts.is_closing() {
            return Err(Refusal::AlreadyClosing {
                shift: self.shifts.open().number,
            });
        }
        if self.is_demo
            && new
                .loops
                .iter()
                .any(|config| config.port != Port::Simulator)
        {
            return Err(Refusal::DemoNeedsSimulator);
        }
        let units = |site: &Site| {
            (
                site.facts.notation.currency.clone(),
                site.facts.notation.unit,
            )
        };
        if self.is_demo && units(new) != units(&self.site) {
            return Err(Refusal::DemoKeepsUnits);
        }
        self.store()
            .check_suits(&new.facts, self.is_demo)
            .map_err(|error| match error {
                StoreError::Mismatch(_) => Refusal::UnitsFixed,
                other => other.into(),
            })?;
        let changed = self
            .site
            .loops
            .iter()
            .filter(|config| !new.loops.contains(config));
        changed
            .flat_map(|config| &config.points)
            .try_for_each(|point| self.check_can_be_restarted(self.point(point.number)?, new))
    }

    /// `save` keeps a site for the next start. Each loop that the old site did not have just so then
    /// needs a new master, and [`Self::restore_master`].
    pub fn change_site(
        &mut self,
        now: Now,
        mut order: SiteOrder,
        save: impl FnOnce(&Site) -> Result<(), Refusal>,
    ) -> Result<Arc<Site>, Refusal> {
        self.set_time(now);
        order
            .site
            .open_at(|grade, level| self.prices.current().get(&(grade, level)).copied());
        let old = self.site.clone();
        let new = Arc::new(check_site(&order.site).map_err(|faults| Refusal::BadSite {
            faults: faults.to_string(),
        })?);
        self.check_new_site(&new)?;
        save(&new)?;
        let is_demo = self.is_demo;
        let prices = self.prices.current().clone();
        let swapped = self.swapped_points();
        self.commit(&order.operator, |change| {
            forget_what_no_longer_holds(change, &old, &new, &swapped)?;
            adopt(change, &new, is_demo, &prices)?;
            change.audit("change_site", &site_changes([&old, &new]))
        })?;

        let mut dropped = Vec::new();
        for point in old
            .loops
            .iter()
            .filter(|config| !new.loops.contains(config))
            .flat_map(|config| &config.points)
        {
            dropped.extend(self.points.remove(&point.number));
            self.bays.forget(point.number);
        }
        self.site = new.clone();
        if let Err(error) = self.reload_prices().and_then(|()| self.recover_points()) {
            self.alert(
                None,
                AlertKind::SettingsNotInForce {
                    reason: error.to_string(),
                },
            );
        }
        // A stop that the pump has not confirmed is still owed to it.
        for was in dropped {
            self.points
                .entry(was.config.number)
                .and_modify(|point| (point.stop, point.was_halted) = (was.stop, was.was_halted));
        }
        for config in old
            .loops
            .iter()
            .filter(|config| !new.loops.contains(config))
        {
            self.forget_crossings_of(&config.name);
        }
        self.review_holds();
        self.plan_closes();
        Ok(new)
    }
}
