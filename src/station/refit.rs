//! Changing the site's settings while it sells. A loop whose own settings stay is not touched; one
//! that changes goes through what a restart would do to it.

use std::sync::Arc;

use super::point::Point;
use super::start::adopt;
use super::{Accepted, Now, PointState, Refusal, Station};
use crate::domain::{Halt, LoopConfig, Port, Site, list_in_words};
use crate::protocol::check_site;
use crate::store::StoreError;

/// A change that someone with the right to make it has asked for.
pub(crate) struct SiteOrder {
    operator: String,
    site: Site,
}

/// "added 3; changed 1 and 2", or nothing if they are the same.
fn changes<T: PartialEq>(what: &str, [old, new]: [Vec<(String, T)>; 2]) -> Option<String> {
    let twin = |of: &[(String, T)], name: &str| of.iter().position(|it| it.0 == name);
    let added = new.iter().filter(|it| twin(&old, &it.0).is_none());
    let changed = new
        .iter()
        .filter(|it| twin(&old, &it.0).is_some() && !old.contains(it));
    let removed = old.iter().filter(|it| twin(&new, &it.0).is_none());
    let lists = [
        ("added", added.collect::<Vec<_>>()),
        ("changed", changed.collect()),
        ("removed", removed.collect()),
    ];
    let words = |(verb, list): &(&str, Vec<&(String, T)>)| {
        format!(
            "{verb} {}",
            list_in_words(list.iter().map(|it| &it.0), "and")
        )
    };
    let words: Vec<_> = lists
        .iter()
        .filter(|it| !it.1.is_empty())
        .map(words)
        .collect();
    (!words.is_empty()).then(|| format!("{what}: {}", words.join(", ")))
}

fn audit_detail(sites: [&Site; 2]) -> String {
    let bare = |it: &LoopConfig| {
        (
            it.name.clone(),
            LoopConfig {
                points: Vec::new(),
                ..it.clone()
            },
        )
    };
    let parts = [
        changes(
            "site",
            sites.map(|it| vec![("its name, units or time zone".into(), &it.facts)]),
        ),
        changes(
            "receipt",
            sites.map(|it| vec![("its lines or printer".into(), &it.receipts)]),
        ),
        changes(
            "grades",
            sites.map(|it| {
                it.grades
                    .iter()
                    .map(|it| (it.id.to_string(), (&it.name, &it.tax)))
                    .collect()
            }),
        ),
        changes("loops", sites.map(|it| it.loops.iter().map(bare).collect())),
        changes(
            "points",
            sites.map(|it| {
                it.points()
                    .map(|(own, it)| (it.number.to_string(), (&own.name, it)))
                    .collect()
            }),
        ),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join("; ")
}

impl Station {
    pub(super) fn order_site(&mut self, operator: &str, site: Site) -> Accepted {
        self.site_order = Some(SiteOrder {
            operator: operator.into(),
            site,
        });
        Accepted::default()
    }

    /// After each command. The command's true reply is then that of [`Self::change_site`].
    pub fn take_site_order(&mut self) -> Option<SiteOrder> {
        self.site_order.take()
    }

    fn check_can_be_restarted(&self, point: &Point, new: &Site) -> Result<(), Refusal> {
        let number = point.config.number;
        let has_load = self.bay_of(point).is_some_and(|it| it.order.is_some());
        let is_cleared = point
            .authorization
            .as_ref()
            .is_none_or(|it| it.halt == Some(Halt::Cancel));
        match point.state() {
            // A dead port must not stand in the way of its own mending.
            PointState::Offline
                if is_cleared || new.point(number).is_some_and(|it| *it.1 == point.config) =>
            {
                Ok(())
            }
            PointState::Offline => Err(Refusal::SaleStillOpen(number)),
            PointState::Connecting | PointState::Idle | PointState::Calling | PointState::Error
                if point.authorization.is_none()
                    && point.stop.is_none()
                    && !has_load
                    && !point.arm.in_load =>
            {
                Ok(())
            }
            _ => Err(Refusal::LoopInUse(number)),
        }
    }

    fn check_refit(&self, new: &Site) -> Result<(), Refusal> {
        if let Some(fault) = &self.storage_fault {
            return Err(Refusal::Unfit(fault.clone()));
        }
        if self.closing.is_some() {
            return Err(Refusal::AlreadyClosing(self.shift.number));
        }
        if self.is_demo && new.loops.iter().any(|it| it.port != Port::Simulator) {
            return Err(Refusal::Unfit(
                "The demo runs simulated pumps only. Choose the simulator as the port.".into(),
            ));
        }
        self.store
            .check_suits(&new.facts, self.is_demo)
            .map_err(|error| match error {
                StoreError::Mismatch(_) => Refusal::Unfit(
                    "The currency and the unit of volume cannot change once there are sales."
                        .into(),
                ),
                other => other.into(),
            })?;
        let changed = self.site.loops.iter().filter(|it| !new.loops.contains(it));
        changed
            .flat_map(|it| &it.points)
            .try_for_each(|it| self.check_can_be_restarted(self.point(it.number)?, new))
    }

    /// `save` keeps a site for the next start. Each loop that the old site did not have just so then
    /// needs a new master, and [`Self::brief_new_master`].
    pub fn change_site(
        &mut self,
        now: Now,
        mut order: SiteOrder,
        save: impl Fn(&Site) -> Result<(), String>,
    ) -> Result<Arc<Site>, Refusal> {
        self.now = now;
        order
            .site
            .open_at(|grade, level| self.prices.get(&(grade, level)).copied());
        let (old, new) = (
            self.site.clone(),
            Arc::new(check_site(&order.site).map_err(Refusal::Unfit)?),
        );
        self.check_refit(&new)?;
        save(&new).map_err(Refusal::Unfit)?;
        let (is_demo, prices) = (self.is_demo, self.prices.clone());
        let adopted = self.commit(&order.operator, |change| {
            adopt(change, &new, is_demo, &prices)?;
            change.audit("change_site", &audit_detail([&old, &new]))
        });
        adopted.inspect_err(|_| drop(save(&old)))?;

        let fault_of = |config| {
            self.line_faults
                .get(old.loops.iter().position(|it| it == config)?)?
                .clone()
        };
        self.line_faults = new.loops.iter().map(fault_of).collect();
        for point in old
            .loops
            .iter()
            .filter(|it| !new.loops.contains(it))
            .flat_map(|it| &it.points)
        {
            self.points.remove(&point.number);
            self.bays.remove(&point.number);
        }
        self.site = new.clone();
        if let Err(error) = self
            .store
            .prices()
            .map(|it| self.prices = it)
            .and_then(|()| self.recover_points())
        {
            self.alert(None, format!("The new settings are saved, but not all in force ({error}). Restart the console."));
        }
        self.plan_closes();
        Ok(new)
    }
}
