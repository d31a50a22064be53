//! The loops' lines, and loops that may be talking to another loop's pumps: two of them are on one device, or their plugs
//! are swapped. Authorising one pump would then release another.
//!
//! Such a loop is held. Nothing that it reports is stored, and a master releases no pump until its
//! reading is stored. Stops still pass. The loop is restarted now and then, to look again.

mod evidence;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use self::evidence::{are_anothers, fit_exactly, fit_roughly};
use super::{Now, PendingWrite, Station};
use crate::api::{Accepted, AlertKind, LoopFault, LoopHold, Note, Refusal, Reply};
use crate::domain::{Halt, LoopConfig, PointNumber, list_in_words};
use crate::protocol::{Protocol, Reading};
use crate::store::{Outcome, PointMemory};

const LOOK_INTERVAL: Duration = Duration::from_secs(10);

/// Loops go by their names, which outlast a change of the other loops' settings.
#[derive(Default)]
pub(super) struct Lines {
    /// Why each loop's line is down.
    faults: BTreeMap<String, LoopFault>,
    /// What each loop's port stood for when it was last opened.
    devices: BTreeMap<String, Vec<String>>,
    /// Each loop whose pumps have shown another loop's meters, and that other loop.
    swaps: BTreeMap<String, String>,
    /// Why each held loop is held.
    reasons: BTreeMap<String, LoopHold>,
    to_restart: BTreeSet<String>,
    next_look: Duration,
}

impl Lines {
    /// Gives the hold on the loop, or else the fault of its line.
    pub fn fault_of(&self, config: &LoopConfig) -> Option<LoopFault> {
        let hold = self.reasons.get(&config.name).cloned();
        hold.map(|hold| LoopFault::Held { hold })
            .or_else(|| self.faults.get(&config.name).cloned())
    }
}

/// A gateway takes several connections, so two loops can share it if they ask for different addresses.
fn can_share(one: &LoopConfig, other: &LoopConfig) -> bool {
    let is_network = |config: &LoopConfig| {
        Protocol::named(&config.protocol).is_ok_and(|protocol| protocol.needs_tcp)
    };
    let is_taken = |address| other.points.iter().any(|point| point.address == address);
    is_network(one) && is_network(other) && !one.points.iter().any(|point| is_taken(point.address))
}

impl Station {
    pub fn note_devices(&mut self, now: Now, loop_index: usize, devices: Vec<String>) {
        self.set_time(now);
        if let Some(config) = self.site.loops.get(loop_index) {
            self.lines.devices.insert(config.name.clone(), devices);
            self.review_holds();
        }
    }

    /// `fault` is why the line of that loop is down, or `None` once it is open.
    pub fn line_changed(&mut self, now: Now, loop_index: usize, fault: Option<LoopFault>) {
        self.set_time(now);
        let Some(config) = self.site.loops.get(loop_index) else {
            return;
        };
        let name = config.name.clone();
        // The second loop on one device finds its port in use, which is not the cause.
        let Some(fault) = fault.filter(|_| self.hold_on(config).is_none()) else {
            self.lines.faults.remove(&name);
            return;
        };
        if self
            .lines
            .faults
            .insert(name.clone(), fault.clone())
            .as_ref()
            != Some(&fault)
        {
            self.alert(None, AlertKind::LoopFault { name, fault });
        }
    }

    /// Each of these loops then needs a new master on a newly opened port.
    pub fn take_loops_to_restart(&mut self) -> Vec<usize> {
        let lines = &mut self.lines;
        if self.now.uptime >= lines.next_look {
            lines.to_restart.extend(lines.reasons.keys().cloned());
        }
        if lines.to_restart.is_empty() {
            return Vec::new();
        }
        lines.next_look = self.now.uptime + LOOK_INTERVAL;
        let names = std::mem::take(&mut lines.to_restart);
        let loops = self.site.loops.iter().enumerate();
        loops
            .filter(|(_, config)| names.contains(&config.name))
            .map(|(index, _)| index)
            .collect()
    }

    fn hold_on(&self, config: &LoopConfig) -> Option<&LoopHold> {
        self.lines.reasons.get(&config.name)
    }

    /// The points of the loops whose plugs seem to be swapped.
    pub(super) fn swapped_points(&self) -> Vec<PointNumber> {
        let swaps = &self.lines.swaps;
        let is_swapped =
            |name: &String| swaps.contains_key(name) || swaps.values().any(|other| other == name);
        let points = self
            .site
            .points()
            .filter(|(config, _)| is_swapped(&config.name));
        points.map(|(_, point)| point.number).collect()
    }

    /// Sees what a master has reported before it is stored. False if the point's loop is held.
    pub(super) fn admits(&mut self, number: PointNumber, report: &PendingWrite) -> bool {
        if matches!(report, PendingWrite::Ended(..) | PendingWrite::LoadEnded(_)) {
            return true;
        }
        let site = self.site.clone();
        let Some((config, _)) = site.point(number) else {
            return true;
        };
        let was_held = self.hold_on(config).is_some();
        let memory = self.points.get(&number).map(|point| &point.memory);
        let fits = |test: fn(&Reading, &PointMemory) -> bool| matches!((report, memory), (PendingWrite::Reading(reading), Some(memory)) if test(reading, memory));
        let true_loop = self
            .true_loop_of(number, report)
            .filter(|_| !fits(fit_exactly));
        let is_own = fits(fit_exactly) || fits(fit_roughly);
        if let Some(other) = true_loop {
            self.lines.swaps.insert(config.name.clone(), other);
            self.review_holds();
        } else if is_own && self.lines.swaps.remove(&config.name).is_some() {
            self.review_holds();
        }
        !was_held && self.hold_on(config).is_none()
    }

    /// The other loop that has the pump from which this report plainly comes.
    fn true_loop_of(&self, number: PointNumber, report: &PendingWrite) -> Option<String> {
        let (own_loop, own) = self.site.point(number)?;
        let own_memory = &self.points.get(&number)?.memory;
        let mut twins = self.site.points().filter(|(config, point)| {
            config.name != own_loop.name
                && config.protocol == own_loop.protocol
                && (point.address, point.format.arm()) == (own.address, own.format.arm())
        });
        let is_stored_at =
            |bay, record| matches!(self.store().load_of_record(bay, record), Ok(Some(_)));
        let (config, _) =
            twins.find(|(_, twin)| match (report, self.points.get(&twin.number)) {
                (PendingWrite::Reading(reading), Some(twin)) => {
                    are_anothers(reading, own_memory, &twin.memory)
                }
                (PendingWrite::Load(fetched), _) => {
                    is_stored_at(twin.number, &fetched.record)
                        && !is_stored_at(number, &fetched.record)
                }
                _ => false,
            })?;
        Some(config.name.clone())
    }

    fn reason_to_hold(&self, config: &LoopConfig) -> Option<LoopHold> {
        let Lines { devices, swaps, .. } = &self.lines;
        let devices_of = |config: &LoopConfig| devices.get(&config.name).into_iter().flatten();
        let pair = |other: &str| {
            let mut names = [&*config.name, other];
            names.sort_unstable();
            names.map(String::from)
        };
        let shares_device = |other: &&LoopConfig| {
            other.name != config.name
                && !can_share(config, other)
                && devices_of(other).any(|device| devices_of(config).any(|own| own == device))
        };
        if let Some(other) = self.site.loops.iter().find(shares_device) {
            return Some(LoopHold::OneDevice {
                loops: pair(&other.name),
            });
        }
        let blamed_by = || {
            swaps
                .iter()
                .find(|(_, other)| **other == config.name)
                .map(|(name, _)| name)
        };
        let other = swaps.get(&config.name).or_else(blamed_by)?;
        Some(LoopHold::Swapped { loops: pair(other) })
    }

    /// Call after anything that may begin or end a hold.
    pub(super) fn review_holds(&mut self) {
        let site = self.site.clone();
        let reason =
            |config: &LoopConfig| Some((config.name.clone(), self.reason_to_hold(config)?));
        let reasons: BTreeMap<_, _> = site.loops.iter().filter_map(reason).collect();
        let before = std::mem::replace(&mut self.lines.reasons, reasons.clone());
        for config in &site.loops {
            let reason = reasons.get(&config.name);
            for own in &config.points {
                self.points
                    .entry(own.number)
                    .and_modify(|point| point.hold = reason.cloned());
            }
            // A master must forget its orders as a hold begins, and read every pump again as it ends.
            if reason.is_some() != before.contains_key(&config.name) {
                self.lines.to_restart.insert(config.name.clone());
            }
        }
        let news = reasons
            .values()
            .filter(|reason| !before.values().any(|old| old == *reason));
        // Two held loops have one reason between them.
        let mut raised = Vec::new();
        for reason in news {
            if raised.contains(&reason) {
                continue;
            }
            raised.push(reason);
            self.alert(
                None,
                AlertKind::LoopHeld {
                    hold: reason.clone(),
                },
            );
        }
    }

    /// The settings of this loop have changed, so what was found under the old ones counts no more.
    pub(super) fn forget_crossings_of(&mut self, name: &str) {
        self.lines.faults.remove(name);
        self.lines.devices.remove(name);
        self.lines
            .swaps
            .retain(|own, other| own != name && other != name);
    }

    /// A manager says that the pumps have really changed places, so each is met as a new one.
    pub(super) fn accept_swap(&mut self, operator: &str, reason: &str) -> Reply {
        let numbers = self.swapped_points();
        let has_open_sale = |number: &&PointNumber| {
            self.points
                .get(number)
                .and_then(|point| point.authorization.as_ref())
                .is_some_and(|open| open.halt != Some(Halt::Cancel))
        };
        if let Some(number) = numbers.iter().find(has_open_sale) {
            return Err(Refusal::SwapHasOpenSale { point: *number });
        }
        for number in &numbers {
            if let Some(cancelled) = self
                .point(*number)?
                .authorization
                .as_ref()
                .map(|open| open.id)
            {
                self.as_first_part(|station| {
                    station.end_unsent(*number, cancelled, Outcome::Withdrawn)
                })?;
            }
        }
        let list = list_in_words(&numbers, "and");
        self.commit(operator, |change| {
            numbers
                .iter()
                .try_for_each(|number| change.forget_figures(*number))?;
            change.audit(
                "replace_board",
                &format!("points {list} are other pumps now: {reason}"),
            )
        })?;
        for &number in &numbers {
            self.point_mut(number)?.memory = self.store().point_memory(number)?;
        }
        self.lines.swaps.clear();
        self.review_holds();
        Ok(Accepted::with([Note::MetAsNew { points: numbers }]))
    }
}
