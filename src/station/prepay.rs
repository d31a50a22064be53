//! Prepays. Each is used by one authorisation at a time, and whatever that does not dispense is owed.

use std::time::Duration;

use super::point::Point;
use super::{Accepted, AuthorizeRequest, CONSOLE, Event, PointState, Refusal, Reply, Station};
use crate::domain::{
    AuthorizationId, Halt, Money, Named, PointNumber, Prepay, PrepayId, PrepayStage, Sale, Tender,
};
use crate::store::{Change, PrepayEntry, Stored};

/// The prepay that an authorisation used, as that authorisation's end leaves it.
pub(super) struct Spent(pub Prepay);

impl Spent {
    /// After the sale, if there is one, in the same commit.
    pub fn write(&mut self, change: &Change, sale: Option<&Sale>) -> Stored {
        self.0.sale = sale.map(|sale| sale.id).or(self.0.sale);
        let entry = sale.map(|sale| {
            (
                sale.shift,
                PrepayEntry::Dispensed(self.0.dispensed, sale.id),
            )
        });
        change.save_prepay(&self.0, entry).map(drop)
    }
}

fn is_delivering(point: &Point) -> bool {
    use PointState::*;
    point.has_delivered() || matches!(point.state(), Fueling | Stopped | Finishing)
}

impl Station {
    pub(super) fn prepay_of(&self, id: AuthorizationId) -> Option<&Prepay> {
        self.prepays
            .iter()
            .find(|prepay| prepay.authorization() == Some(id))
    }

    /// It is kept free for a prepay.
    pub(super) fn is_awaited(&self, number: PointNumber) -> bool {
        self.prepays
            .iter()
            .any(|prepay| prepay.awaited_point() == Some(number))
    }

    pub(super) fn spend_prepay(
        &self,
        id: AuthorizationId,
        sale: Option<&Sale>,
        doubt: Option<&str>,
    ) -> Option<Spent> {
        Some(Spent(
            self.prepay_of(id)?
                .after(sale.map(|sale| sale.figures.money), doubt),
        ))
    }

    pub(super) fn note_spent(&mut self, number: PointNumber, Spent(prepay): Spent) {
        // Resuming would give the same fuel again, beside the refund.
        self.points
            .entry(number)
            .and_modify(|point| point.resumable = None);
        self.note_prepay(prepay);
    }

    pub(super) fn note_prepay(&mut self, prepay: Prepay) {
        let is_news = !self.prepays.contains(&prepay);
        self.prepays.retain(|other| other.id != prepay.id);
        if prepay.is_owed() && is_news {
            self.events.push(Event::RefundDue(prepay.clone()));
        }
        self.prepays
            .extend(Some(prepay).filter(|prepay| prepay.stage != PrepayStage::Closed));
        self.prepays.sort_by_key(|prepay| prepay.id);
    }

    fn change_prepay(
        &mut self,
        operator: &str,
        prepay: &Prepay,
        entry: Option<PrepayEntry>,
        (action, detail): (&str, String),
    ) -> Reply {
        let entry = entry.map(|entry| (self.shift.number, entry));
        let detail = format!("prepay {} at point {}: {detail}", prepay.id, prepay.point);
        let saved = self.commit(operator, |change| {
            change.audit(action, &detail)?;
            change.save_prepay(prepay, entry)
        })?;
        self.note_prepay(saved);
        Ok(Accepted::default())
    }

    pub(super) fn money_words(&self, money: Money) -> String {
        self.site.facts.notation.money_with_unit(money)
    }

    /// The one that is not used up; else the oldest that is owed.
    fn prepay_at(&self, number: PointNumber, id: Option<PrepayId>) -> Result<Prepay, Refusal> {
        let here = self
            .prepays
            .iter()
            .filter(|prepay| prepay.point == number && id.is_none_or(|id| id == prepay.id));
        here.min_by_key(|prepay| (!prepay.is_live(), !prepay.is_owed()))
            .cloned()
            .ok_or(Refusal::NoPrepay(number))
    }

    pub(super) fn prepay(
        &mut self,
        operator: &str,
        number: PointNumber,
        money: Money,
        tender: Tender,
        request: AuthorizeRequest,
    ) -> Reply {
        if !tender.brings_money() {
            return Err(Refusal::Invalid(
                "A prepay is paid by cash, card or account.".into(),
            ));
        }
        if self
            .prepay_at(number, None)
            .is_ok_and(|prepay| prepay.is_live())
        {
            return Err(Refusal::AlreadyPrepaid(number));
        }
        let prepay = Prepay {
            id: PrepayId(0),
            point: number,
            operator: operator.into(),
            tender,
            grade: request.grade,
            level: request.level.unwrap_or(self.point(number)?.modes.level),
            paid: money,
            dispensed: Money::ZERO,
            since: self.now.utc,
            stage: PrepayStage::Waiting,
            sale: None,
            doubt: None,
        };
        self.open_authorization(operator, number, prepay.terms(), Some(prepay))
    }

    /// Whether its money can still be taken to another pump, or added to.
    pub(super) fn check_unused(&self, prepay: &Prepay) -> Result<(), Refusal> {
        if prepay.stage == PrepayStage::InDoubt {
            return Err(Refusal::ChangeInDoubt(prepay.point));
        }
        let point = self
            .points
            .get(&prepay.point)
            .filter(|_| prepay.authorization().is_some());
        point.map_or(Ok(()), Point::check_reachable)?;
        match point.is_some_and(is_delivering) || !prepay.dispensed.is_zero() {
            true => Err(Refusal::PrepayInUse(prepay.point)),
            false => Ok(()),
        }
    }

    /// A pump that is released for it is withdrawn first, and `to` is released only after that.
    fn reroute(
        &mut self,
        operator: &str,
        mut prepay: Prepay,
        to: PointNumber,
        entry: Option<PrepayEntry>,
        audit: (&str, String),
    ) -> Reply {
        self.check_unused(&prepay)?;
        let target = self.point(to)?;
        let authorized = prepay.authorization();
        if authorized.is_none() || to != prepay.point {
            self.check_free_for(target, Some(prepay.id))?;
        } else {
            self.check_allowed(target, Some(prepay.id))?;
        }
        self.terms_for_pump(target, prepay.terms())?;
        prepay.since = self.now.utc;
        match authorized {
            Some(authorization) => {
                prepay.stage = PrepayStage::Authorized {
                    authorization,
                    next: Some(to),
                }
            }
            None => (prepay.point, prepay.stage) = (to, PrepayStage::Waiting),
        }
        self.change_prepay(operator, &prepay, entry, audit)
    }

    pub(super) fn top_up(&mut self, operator: &str, number: PointNumber, money: Money) -> Reply {
        let mut prepay = self.prepay_at(number, None)?;
        prepay.paid += money;
        let to = prepay.awaited_point().unwrap_or(number);
        let audit = (
            "top_up",
            format!("{} by {}", self.money_words(money), prepay.tender.name()),
        );
        self.reroute(operator, prepay, to, Some(PrepayEntry::Taken(money)), audit)
    }

    pub(super) fn move_prepay(
        &mut self,
        operator: &str,
        number: PointNumber,
        id: Option<PrepayId>,
        to: PointNumber,
    ) -> Reply {
        let prepay = self.prepay_at(number, id)?;
        self.reroute(
            operator,
            prepay,
            to,
            None,
            ("move_prepay", format!("to point {to}")),
        )
    }

    /// A stop or a cancel also ends a move or a top-up that is under way, so that no pump is
    /// released after it. It is written down with the stop.
    pub(super) fn hold_prepays(&mut self, number: Option<PointNumber>) {
        let is_concerned = |prepay: &&Prepay| {
            prepay.awaited_point().is_some_and(|awaited| {
                number.is_none_or(|number| [awaited, prepay.point].contains(&number))
            })
        };
        for mut prepay in self
            .prepays
            .iter()
            .filter(is_concerned)
            .cloned()
            .collect::<Vec<_>>()
        {
            prepay.stage = prepay
                .authorization()
                .map_or(PrepayStage::Owed, |authorization| PrepayStage::Authorized {
                    authorization,
                    next: None,
                });
            self.note_prepay(prepay);
        }
    }

    /// The oldest, unless one is named.
    fn owed_at(&self, number: PointNumber, id: Option<PrepayId>) -> Result<Prepay, Refusal> {
        let here = |stage| {
            let is_wanted = |prepay: &&Prepay| {
                prepay.stage == stage
                    && prepay.point == number
                    && id.is_none_or(|id| id == prepay.id)
            };
            self.prepays.iter().find(is_wanted).cloned()
        };
        here(PrepayStage::Owed).ok_or(match here(PrepayStage::InDoubt) {
            Some(_) => Refusal::ChangeInDoubt(number),
            None => Refusal::NothingOwed(number),
        })
    }

    pub(super) fn refund(
        &mut self,
        operator: &str,
        number: PointNumber,
        id: Option<PrepayId>,
    ) -> Reply {
        let mut prepay = self.owed_at(number, id)?;
        let goes_on = |point: &Point| {
            point.authorization.is_none()
                && point.state() == PointState::Fueling
                && point.memory.sale == prepay.sale
        };
        // The pump had only paused, and is delivering more of this very sale.
        if prepay.sale.is_some() && self.points.get(&number).is_some_and(goes_on) {
            return Err(Refusal::InSale(number));
        }
        prepay.stage = PrepayStage::Closed;
        let audit = (
            "refund",
            format!(
                "{} by {}",
                self.money_words(prepay.left()),
                prepay.tender.name()
            ),
        );
        self.change_prepay(
            operator,
            &prepay,
            Some(PrepayEntry::Refunded(prepay.left())),
            audit,
        )
    }

    /// Change that nobody collects leaves the tile, and stays owed in the books.
    pub(super) fn set_aside(
        &mut self,
        operator: &str,
        number: PointNumber,
        id: Option<PrepayId>,
        reason: &str,
    ) -> Reply {
        let mut prepay = self.owed_at(number, id)?;
        let reason = super::plain_text("the reason", reason)?;
        prepay.stage = PrepayStage::Closed;
        let detail = format!("{}: {reason}", self.money_words(prepay.left()));
        self.change_prepay(operator, &prepay, None, ("set_aside", detail))
    }

    /// Frees the customer's money from a pump that cannot confirm anything. If that pump turns out
    /// to have delivered, its sale is unpaid.
    pub(super) fn clear(&mut self, operator: &str, number: PointNumber, reason: &str) -> Reply {
        let reason = super::plain_text("the reason", reason)?;
        if self.point(number)?.authorization.is_none() && !self.is_awaited(number) {
            return Err(Refusal::NothingToCancel(number));
        }
        self.halt(number, Halt::Cancel);
        self.hold_prepays(Some(number));
        self.save_state(
            operator,
            Some(("clear", format!("point {number}: {reason}"))),
        );
        let Some(mut prepay) = self
            .prepay_at(number, None)
            .ok()
            .filter(|prepay| prepay.is_live())
        else {
            return Ok(Accepted::default());
        };
        prepay.stage = PrepayStage::Owed;
        let detail = format!("{}: {reason}", self.money_words(prepay.left()));
        self.change_prepay(operator, &prepay, None, ("clear", detail))
    }

    /// Does what each prepay is waiting for. It needs no memory of its own, so a restart loses nothing.
    pub(super) fn follow_prepays(&mut self) {
        if self.storage_fault.is_some() {
            return;
        }
        let patience = Duration::from_secs(u64::from(self.rules.prepay_minutes) * 60);
        let live: Vec<_> = self
            .prepays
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
                    self.alert(Some(prepay.point), "The prepay is not moved or topped up, as the pump has not confirmed that it is unused.");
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
                let message = format!(
                    "The prepay of {} was not used in time, and is withdrawn.",
                    self.money_words(prepay.paid)
                );
                self.alert(Some(number), message);
            }
        }
    }

    fn authorize_waiting(&mut self, mut prepay: Prepay, has_lapsed: bool) {
        use Refusal::*;
        let number = prepay.point;
        let operator = prepay.operator.clone();
        let outcome = match self.points.get(&number) {
            _ if has_lapsed => Err(Invalid("It was not free in time.".into())),
            Some(point) if point.stop.is_some() && point.state() != PointState::Offline => return,
            _ => self.open_authorization(&operator, number, prepay.terms(), Some(prepay.clone())),
        };
        let Err(refusal) = outcome else { return };
        if !matches!(
            refusal,
            NotHeardYet(_) | Finishing(_) | AlreadyAuthorized(_) | Storage(_)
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
                self.alert(
                    Some(number),
                    format!("The prepay is not released. {refusal} Refund it, or move it."),
                );
            }
        }
    }

    pub(super) fn recover_prepays(&mut self, kept: &[PointNumber]) -> Stored {
        for mut prepay in self
            .store
            .open_prepays()?
            .into_iter()
            .filter(|prepay| !kept.contains(&prepay.point))
        {
            let open = self
                .points
                .get(&prepay.point)
                .and_then(|point| point.authorization.as_ref());
            if prepay
                .authorization()
                .is_some_and(|id| open.is_none_or(|authorization| authorization.id != id))
            {
                prepay.stage = PrepayStage::Owed;
                self.store.commit(self.now.utc, CONSOLE, |change| {
                    change.save_prepay(&prepay, None)
                })?;
            }
            self.note_prepay(prepay);
        }
        Ok(())
    }
}
