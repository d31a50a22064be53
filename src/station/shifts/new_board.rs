//! A pump's new board, whose meters must not count as fuel.

use crate::api::{Accepted, GradeVolume, Note, Refusal, Reply, TextField};
use crate::domain::{PointNumber, list_in_words};
use crate::station::{Station, plain_text};

impl Station {
    /// A new board may start at any count. One that is lower shows as a reset by itself; one that is
    /// higher looks like fuel until a manager says that it was none.
    pub(in crate::station) fn replace_board(
        &mut self,
        operator: &str,
        number: PointNumber,
        reason: &str,
    ) -> Reply {
        let point = self.point(number)?;
        let shift = self.shifts.open.number;
        let reason = plain_text(TextField::Reason, reason)?;
        if self.swapped_points().contains(&number) {
            return self.accept_swap(operator, &reason);
        }
        let mut jumps = Vec::new();
        for (hose, _) in point.config.hoses() {
            let jump = self.store().last_jump(shift, number, hose)?;
            jumps.extend(self.meter_owner(point, hose).zip(jump));
        }
        if jumps.is_empty() {
            return Err(Refusal::NoMeterJump { point: number });
        }
        let volumes: Vec<_> = jumps
            .iter()
            .map(|(owner, jump)| GradeVolume {
                grade: owner.grade_name.clone(),
                volume: self.stock_volume(jump.volume),
            })
            .collect();
        let words = list_in_words(&volumes, "and");
        self.commit(operator, |change| {
            jumps
                .iter()
                .try_for_each(|(owner, jump)| change.write_off_jump(shift, owner, *jump))?;
            change.audit(
                "replace_board",
                &format!("point {number}: {words}: {reason}"),
            )
        })?;
        Ok(Accepted::with([Note::NoLongerFuel { jumps: volumes }]))
    }
}
