//! What the office adds to a shift's books: a count of its cash, and a pump's new board.

use super::{Accepted, Refusal, Reply, Station, plain_text};
use crate::domain::{CashCount, Money, PointNumber, ShiftNumber};

impl Station {
    /// A closed shift's report is final, so its count goes into that of the open one.
    pub(super) fn count_cash(
        &mut self,
        operator: &str,
        of_shift: Option<ShiftNumber>,
        count: CashCount,
    ) -> Reply {
        let shift = self.shift.number;
        let of_shift = of_shift.unwrap_or(shift);
        if of_shift > shift {
            return Err(Refusal::Invalid(format!("There is no shift {of_shift}.")));
        }
        let expected = self.store.cash_expected(of_shift.into())?;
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
        self.float = count.float;
        let over = count.drawer - count.float - expected;
        let words = notation.money_with_unit(over.distance(Money::ZERO));
        let note = match over.cmp(&Money::ZERO) {
            std::cmp::Ordering::Less => format!("The cash is {words} short."),
            std::cmp::Ordering::Equal => "The cash agrees.".into(),
            std::cmp::Ordering::Greater => format!("The cash is {words} over."),
        };
        Ok(Accepted { note: Some(note) })
    }

    /// A new board may start at any count. One that is lower shows as a reset by itself; one that is
    /// higher looks like fuel until a manager says that it was none.
    pub(super) fn replace_board(
        &mut self,
        operator: &str,
        number: PointNumber,
        reason: &str,
    ) -> Reply {
        let point = self.point(number)?;
        let shift = self.shift.number;
        let reason = plain_text("the reason", reason)?;
        if self.swapped_points().contains(&number) {
            return self.accept_swap(operator, &reason);
        }
        let mut jumps = Vec::new();
        for (hose, _) in point.config.hoses() {
            let jump = self.store.last_jump(shift, number, hose)?;
            jumps.extend(self.meter_owner(point, hose).zip(jump));
        }
        if jumps.is_empty() {
            return Err(Refusal::Invalid(format!(
                "No meter of pump {number} has leapt in this shift or the last, so there is nothing to put right."
            )));
        }
        let words = jumps.iter().map(|(owner, jump)| {
            format!("{} of {}", self.stock_words(jump.volume), owner.grade_name)
        });
        let words = crate::domain::list_in_words(words, "and");
        self.commit(operator, |change| {
            jumps
                .iter()
                .try_for_each(|(owner, jump)| change.write_off_jump(shift, owner, *jump))?;
            change.audit(
                "replace_board",
                &format!("point {number}: {words}: {reason}"),
            )
        })?;
        Ok(Accepted {
            note: Some(format!("No longer counted as fuel: {words}.")),
        })
    }
}
