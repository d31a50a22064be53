//! The promises that can only be seen broken as it happens: stops hold, and the screen is true.

use std::collections::BTreeMap;
use std::time::Duration;

use forecourt::api::{PointState, Snapshot};
use forecourt::domain::{PointNumber, Volume};

use super::diary::{Diary, Trouble};
use crate::Rig;

/// A stop may take this long on a clear wire. The time covers a restart, after which pumps are met
/// one by one.
const TIME_TO_STOP: Duration = Duration::from_secs(8);
const TIME_TO_SHOW: Duration = Duration::from_secs(20);

#[derive(Default)]
pub struct Watchman {
    shown: BTreeMap<PointNumber, Volume>,
}

pub fn is_at_rest(snapshot: &Snapshot) -> bool {
    let points_rest = snapshot.points.iter().all(|point| {
        point.state == PointState::Idle
            && point.pending.is_none()
            && point.terms.is_none()
            && point.prepays.is_empty()
            && point.unpaid.is_empty()
            && point
                .arm
                .as_ref()
                .is_none_or(|arm| arm.status.prompt.is_none())
    });
    points_rest
        && snapshot.storage_fault.is_none()
        && !snapshot.all_stopped
        && !snapshot.shift_closing
}

impl Watchman {
    pub fn look(&mut self, rig: &Rig, snapshot: &Snapshot, diary: &mut Diary) {
        let now = diary.now;
        // A stop that the disk could not take holds only as long as the console runs.
        let was_lost = |at: Duration| {
            at < rig.started_at && diary.had(Trouble::DiskFull, PointNumber(1), at..at)
        };
        diary.all_stopped_at = diary
            .all_stopped_at
            .filter(|time| snapshot.all_stopped || !was_lost(*time));
        if diary.all_stopped_at.is_some() && !snapshot.all_stopped {
            diary.all_stopped_at = None;
            diary.broken(
                "the stop of all pumps was forgotten",
                format!("at {now:.1?}"),
            );
        }
        for state in rig.loops.iter().map(|rig_loop| rig_loop.pumps.state()) {
            for pump in &state.pumps {
                let number = pump.config.number;
                let sale = pump.dispenser.sale;
                let volume = sale.map(|figures| figures.volume).unwrap_or_default();
                let is_flowing = self
                    .shown
                    .insert(number, volume)
                    .is_some_and(|amount| amount < volume);
                if sale.is_none() {
                    diary.stopped_at.remove(&number);
                }
                let since = |time| now.saturating_sub(time)..now;
                let stopped_at = diary
                    .all_stopped_at
                    .into_iter()
                    .chain(diary.stopped_at.get(&number).copied())
                    .min();
                let is_overdue = stopped_at.is_some_and(|time| time + TIME_TO_STOP < now);
                if is_flowing
                    && is_overdue
                    && diary
                        .troubles(number, since(TIME_TO_STOP))
                        .all(|(trouble, _)| *trouble == Trouble::DiskFull)
                {
                    diary.broken(
                        "fuel flows after a stop",
                        format!("point {number} at {now:.1?}"),
                    );
                }
                let is_shown_live = !matches!(
                    snapshot.point(number).unwrap().state,
                    PointState::Offline | PointState::Connecting
                );
                let has_crashed = |(trouble, range): &(_, std::ops::Range<_>)| {
                    *trouble == Trouble::PowerCut
                        && range.start + TIME_TO_SHOW < now
                        && now + super::TURN * 2 < range.end
                };
                if is_shown_live && diary.troubles(number, now..now).any(has_crashed) {
                    diary.broken(
                        "a dead pump is shown as live",
                        format!("point {number} at {now:.1?}"),
                    );
                }
            }
        }
    }
}
