//! What the office adds to a shift's books: a count of its cash, and a pump's new board.

use crate::api::{Accepted, GradeVolume, MoneyText, Note, Refusal, Reply, TextField};
use crate::domain::{CashCount, Money, PointNumber, ShiftNumber, list_in_words, or_zero};
use crate::station::{Station, plain_text};

impl Station {
    pub(in crate::station) fn read_count(
        &self,
        counted: &MoneyText,
        float: Option<MoneyText>,
    ) -> Result<CashCount, Refusal> {
        let read = |money: &MoneyText| or_zero(money.read(self.notation()));
        Ok(CashCount {
            drawer: read(counted)?,
            float: float.as_ref().map(read).transpose()?.unwrap_or_default(),
        })
    }

    /// A closed shift's report is final, so its count goes into that of the open one.
    pub(in crate::station) fn count_cash(
        &mut self,
        operator: &str,
        of_shift: Option<ShiftNumber>,
        count: CashCount,
    ) -> Reply {
        let shift = self.shifts.open.number;
        let of_shift = of_shift.unwrap_or(shift);
        if !(1..=shift.0).contains(&of_shift.0) {
            return Err(Refusal::NoSuchShift {
                shift: of_shift,
                latest: shift,
            });
        }
        let expected = self.store().cash_expected(of_shift.into())?;
        let notation = self.site.facts.notation.clone();
        let detail = format!(
            "shift {of_shift}: {} with a float of {}",
            notation.money_with_unit(count.drawer),
            notation.money(count.float)
        );
        self.commit(operator, |change| {
            change.add_cash_count(shift, of_shift, count, expected)?;
            change.audit("count_cash", &detail)
        })?;
        self.shifts.float = count.float;
        let over = count.drawer - count.float - expected;
        let by = self.money(over.distance(Money::ZERO));
        Ok(Accepted::with([match over.cmp(&Money::ZERO) {
            std::cmp::Ordering::Less => Note::CashShort { by },
            std::cmp::Ordering::Equal => Note::CashAgrees,
            std::cmp::Ordering::Greater => Note::CashOver { by },
        }]))
    }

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
