//! What prepays do by themselves: they wait for a pump, lapse, and are taken up after a restart.

use std::time::Duration;

use super::is_delivering;
use crate::api::{AlertKind, PointState, Refusal};
use crate::domain::{Halt, PointNumber, Prepay, PrepayStage};
use crate::station::points::Payer;
use crate::station::{CONSOLE, Point, Station};
use crate::store::Stored;

impl Station {
    /// Does what each prepay is waiting for. It needs no memory of its own, so a restart loses nothing.
    pub(in crate::station) fn follow_prepays(&mut self) {
        if self.storage.fault().is_some() {
            return;
        }
        let patience = Duration::from_secs(u64::from(self.rules.prepay_minutes) * 60);
        let live: Vec<_> = self
            .prepays
            .open
            .iter()
            .filter(|prepay| prepay.is_live())
            .cloned()
            .collect();
        for prepay in live {
            let has_lapsed = self.now.since(prepay.since) >= patience;
            let is_silent = self
                .points
                .get(&prepay.point)
                .is_some_and(|point| point.state() == PointState::Offline);
            match prepay.stage {
                PrepayStage::Authorized { next: Some(_), .. } if is_silent || has_lapsed => {
                    self.hold_prepays(Some(prepay.point));
                    self.save_state(CONSOLE, None);
                    self.alert(Some(prepay.point), AlertKind::PrepayNotMoved);
                }
                PrepayStage::Authorized { next, .. } if next.is_some() || has_lapsed => {
                    self.withdraw(&prepay, next.is_none())
                }
                PrepayStage::Waiting => self.authorize_waiting(prepay, has_lapsed),
                _ => {}
            }
        }
    }

    fn withdraw(&mut self, prepay: &Prepay, has_lapsed: bool) {
        let number = prepay.point;
        let is_due = |point: &Point| {
            let is_withdrawn = point
                .authorization
                .as_ref()
                .is_none_or(|authorization| authorization.halt == Some(Halt::Cancel));
            // A pump that is not heard may be in the middle of this very sale.
            !is_withdrawn
                && !is_delivering(point)
                && point.check_reachable().is_ok()
                && point.backlog.is_empty()
        };
        if self.points.get(&number).is_some_and(is_due) {
            self.halt(number, Halt::Cancel);
            self.save_state(
                CONSOLE,
                Some(("cancel", format!("prepay {} at point {number}", prepay.id))),
            );
            if has_lapsed {
                self.alert(
                    Some(number),
                    AlertKind::PrepayLapsed {
                        paid: self.money(prepay.paid),
                    },
                );
            }
        }
    }

    fn authorize_waiting(&mut self, mut prepay: Prepay, has_lapsed: bool) {
        use Refusal::*;
        let number = prepay.point;
        let operator = prepay.operator.clone();
        let outcome = match self.points.get(&number) {
            _ if has_lapsed => Err(NotFreeInTime),
            Some(point) if point.stop.is_some() && point.state() != PointState::Offline => return,
            _ => self.open_authorization(
                &operator,
                number,
                prepay.terms(),
                Payer::Prepaid(prepay.clone().into()),
            ),
        };
        let Err(refusal) = outcome else { return };
        if !matches!(
            refusal,
            NotHeardYet { .. } | Finishing { .. } | AlreadyAuthorized { .. } | Storage { .. }
        ) {
            prepay.stage = PrepayStage::Owed;
            if self
                .change_prepay(
                    CONSOLE,
                    &prepay,
                    None,
                    ("withdraw_prepay", refusal.to_string()),
                )
                .is_ok()
            {
                self.alert(Some(number), AlertKind::PrepayNotAuthorized { refusal });
            }
        }
    }

    pub(in crate::station) fn recover_prepays(&mut self, kept: &[PointNumber]) -> Stored {
        self.reload_set_aside()?;
        for mut prepay in self
            .store()
            .open_prepays()?
            .into_iter()
            .filter(|prepay| !kept.contains(&prepay.point))
        {
            let was_owed = prepay.is_owed();
            let id = prepay.id;
            let open = self
                .points
                .get(&prepay.point)
                .and_then(|point| point.authorization.as_ref());
            if prepay
                .authorization()
                .is_some_and(|id| open.is_none_or(|authorization| authorization.id != id))
            {
                prepay.stage = PrepayStage::Owed;
                self.write(CONSOLE, |change| change.save_prepay(&prepay, None))?;
            }
            self.note_prepay(prepay);
            self.recall_change_owed(|prepay| was_owed && prepay.id == id);
        }
        Ok(())
    }
}
