//! Cash that moves without a sale, and the counts of cash.

use std::cmp::Ordering;

use super::access::Operator;
use super::{Station, plain_text};
use crate::api::{Accepted, CashMoveRequest, MoneyText, Note, Refusal, Reply, TextField};
use crate::domain::{CashCount, Entry, EntryId, Money, Named, ShiftNumber, or_zero};

impl Station {
    /// Gives the name under which a person's cash is booked. A till and a person who has been
    /// removed are known by the cash that they took.
    fn holder_named(&self, typed: &str, shift: ShiftNumber) -> Result<String, Refusal> {
        self.access.name_of(typed).or_else(|unknown| {
            let mut holders = self.store().cash_by_holder(shift, shift, None)?.into_keys();
            holders
                .find(|holder| holder.to_lowercase() == typed.trim().to_lowercase())
                .ok_or(unknown)
        })
    }

    pub(super) fn move_cash(&mut self, operator: &Operator, request: CashMoveRequest) -> Reply {
        let shift = self.known_shift(request.shift)?;
        let money = request.money.read(self.notation())?;
        let entry = Entry {
            holder: request
                .person
                .map(|name| self.holder_named(&name, shift))
                .transpose()?,
            note: request
                .note
                .map(|note| plain_text(TextField::Note, &note))
                .transpose()?,
            of_shift: Some(shift),
            ..request.kind.entry(money)
        };
        let mut accepted = operator.question(
            self.more_than_held(operator, &entry, shift)?
                .into_iter()
                .collect(),
        )?;
        let operator = operator.name.as_str();
        let detail = format!(
            "{} of {}",
            self.money(money),
            entry.holder.as_deref().unwrap_or(operator)
        );
        self.book(operator, &entry, (request.kind.name(), detail))?;
        accepted
            .notes
            .extend((shift != self.shifts.open().number).then_some(Note::CountAgain { shift }));
        Ok(accepted)
    }

    /// The question would tell a person who counts blind how much cash is expected.
    fn more_than_held(
        &self,
        operator: &Operator,
        entry: &Entry,
        shift: ShiftNumber,
    ) -> Result<Option<Note>, Refusal> {
        let open = self.shifts.open().number;
        let holder = entry.holder.as_deref().unwrap_or(&operator.name);
        let person = self
            .store()
            .cash_keepers(shift.into(), open)?
            .contains(holder)
            .then_some(holder);
        let held: Money = self
            .store()
            .cash_to_count(shift, person, open, None)?
            .into_values()
            .sum();
        let is_too_much =
            entry.money < Money::ZERO && held + self.shifts.float() + entry.money < Money::ZERO;
        Ok(
            (is_too_much && !self.counts_blind(operator)).then(|| Note::MoreThanTaken {
                taken: self.money(held),
            }),
        )
    }

    fn counts_blind(&self, operator: &Operator) -> bool {
        self.rules.blind_count && !self.access.is_manager(operator)
    }

    pub(super) fn book(
        &mut self,
        operator: &str,
        entry: &Entry,
        (action, detail): (&str, String),
    ) -> Result<(), Refusal> {
        let shift = self.shifts.open().number;
        self.commit(operator, |change| {
            let id = change.book(shift, entry)?;
            change.audit(action, &format!("entry {id}: {detail}"))
        })
    }

    pub(super) fn reverse(&mut self, operator: &str, id: EntryId, reason: &str) -> Reply {
        let booked = self
            .store()
            .entry(id)?
            .ok_or(Refusal::NoSuchEntry { entry: id })?;
        if !booked.entry.kind.stands_alone()
            || booked.entry.corrects.is_some()
            || self.store().is_corrected(&booked)?
        {
            return Err(Refusal::NotReversible { entry: id });
        }
        let reason = plain_text(TextField::Reason, reason)?;
        let detail = format!("reverses entry {id}: {reason}");
        let reversal = Entry {
            corrects: Some(id),
            note: Some(reason),
            ..booked.entry.reversed()
        };
        self.book(operator, &reversal, ("reverse", detail))?;
        Ok(Accepted::default())
    }

    pub(super) fn read_count(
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
    pub(super) fn count_cash(
        &mut self,
        operator: &Operator,
        of_shift: Option<ShiftNumber>,
        person: Option<&str>,
        count: CashCount,
    ) -> Reply {
        let shift = self.shifts.open().number;
        let of_shift = self.known_shift(of_shift)?;
        let person = person
            .map(|name| self.holder_named(name, of_shift))
            .transpose()?;
        let person = person.as_deref();
        let asked = operator.question(Vec::from_iter(
            (count.drawer < count.float).then_some(Note::BelowFloat),
        ))?;
        let expected = self
            .store()
            .cash_to_count(of_shift, person, shift, None)?
            .into_values()
            .sum();
        let detail = format!(
            "shift {of_shift}{}: {} with a float of {}",
            person.map(|name| format!(", {name}")).unwrap_or_default(),
            self.money(count.drawer),
            self.notation().money(count.float)
        );
        self.commit(&operator.name, |change| {
            change.add_cash_count(shift, of_shift, person, count, expected)?;
            change.audit("count_cash", &detail)
        })?;
        if person.is_none() {
            self.shifts.note_float(count.float);
        }
        let over = count.drawer - count.float - expected;
        let by = self.money(over.distance(Money::ZERO));
        let outcome = match over.cmp(&Money::ZERO) {
            _ if self.counts_blind(operator) => Note::CountRecorded,
            Ordering::Less => Note::CashShort { by },
            Ordering::Equal => Note::CashAgrees,
            Ordering::Greater => Note::CashOver { by },
        };
        Ok(Accepted::with([outcome].into_iter().chain(asked.notes)))
    }
}
